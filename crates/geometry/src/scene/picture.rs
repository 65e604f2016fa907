//! The pictures of textures. They are embedded as they are, so their structure has to be sound.

use img_parts::Bytes;
use img_parts::jpeg::{Jpeg, markers};
use img_parts::png::Png;

/// A PNG or JPEG file.
pub(crate) struct Picture {
    pub bytes: Bytes,
    pub media_type: &'static str,
}

/// Why a file is no [`Picture`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Unusable {
    OtherFormat,
    Damaged,
}

impl Picture {
    /// Follows the chunks or segments of a file to their end. It does not decode the pixels.
    pub fn new(bytes: Vec<u8>) -> Result<Self, Unusable> {
        let bytes = Bytes::from(bytes);
        let (media_type, is_whole) = if bytes.starts_with(b"\x89PNG\r\n\x1a\n") {
            ("image/png", is_whole_png(&bytes))
        } else if bytes.starts_with(b"\xFF\xD8\xFF") {
            ("image/jpeg", is_whole_jpeg(&bytes))
        } else {
            return Err(Unusable::OtherFormat);
        };
        if is_whole { Ok(Self { bytes, media_type }) } else { Err(Unusable::Damaged) }
    }
}

fn is_whole_png(bytes: &Bytes) -> bool {
    // This also verifies the CRC of each chunk.
    let Ok(png) = Png::from_bytes(bytes.clone()) else { return false };
    let has = |kind: &[u8; 4]| png.chunk_by_type(*kind).is_some();
    has(b"IHDR") && has(b"IDAT") && has(b"IEND")
}

fn is_whole_jpeg(bytes: &Bytes) -> bool {
    let Ok(jpeg) = Jpeg::from_bytes(bytes.clone()) else { return false };
    let Some(scan) = jpeg.segment_by_marker(markers::SOS) else { return false };
    // A thumbnail before the scan has an end marker of its own, which does not count.
    let data = &bytes[bytes.len() - (scan.len_with_entropy() - scan.len())..];
    data.windows(2).rev().any(|pair| pair == [markers::P, markers::EOI])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jpeg_that_is_cut_off_is_damaged_although_its_thumbnail_is_whole() {
        let thumbnail = b"\xFF\xE1\x00\x08\xFF\xD8\xFF\xDA\xFF\xD9";
        let jpeg = [&b"\xFF\xD8"[..], thumbnail, b"\xFF\xDA\x00\x02pixels\xFF\xD9"].concat();
        for length in 3..jpeg.len() {
            assert_eq!(Picture::new(jpeg[..length].to_vec()).err(), Some(Unusable::Damaged));
        }
        assert_eq!(Picture::new(jpeg).unwrap().media_type, "image/jpeg");
    }
}
