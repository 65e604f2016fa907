//! The pictures of textures. They are embedded as they are, so their structure has to be sound.

use img_parts::Bytes;
use img_parts::jpeg::{Jpeg, markers};
use img_parts::png::Png;

/// No picture of any format is shorter than this.
const SHORTEST_FILE: usize = 4;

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
        // A transfer as text changes the line ends that follow these four bytes.
        let (media_type, is_whole) = if bytes.starts_with(b"\x89PNG") {
            ("image/png", is_whole_png(&bytes))
        } else if bytes.starts_with(b"\xFF\xD8\xFF") {
            ("image/jpeg", is_whole_jpeg(&bytes))
        } else if bytes.len() < SHORTEST_FILE {
            return Err(Unusable::Damaged);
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
    let has = |marker: u8| jpeg.segment_by_marker(marker).is_some();
    // The marker of Huffman tables lies among those of the frame headers.
    let mut frames = (markers::SOF0..=markers::SOF15).filter(|&marker| marker != markers::DHT);
    if !has(markers::DQT) || !frames.any(has) {
        return false;
    }
    // A thumbnail before the scan has an end marker of its own, which does not count.
    let data = &bytes[bytes.len() - (scan.len_with_entropy() - scan.len())..];
    data.windows(2).rev().any(|pair| pair == [markers::P, markers::EOI])
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLES: &[u8] = b"\xFF\xDB\x00\x02";
    const FRAME: &[u8] = b"\xFF\xC0\x00\x02";

    fn jpeg(segments: &[&[u8]]) -> Vec<u8> {
        [b"\xFF\xD8", &segments.concat()[..], b"\xFF\xDA\x00\x02pixels\xFF\xD9"].concat()
    }

    fn is_damaged(bytes: &[u8]) -> bool {
        Picture::new(bytes.to_vec()).err() == Some(Unusable::Damaged)
    }

    #[test]
    fn a_jpeg_that_is_cut_off_is_damaged_although_its_thumbnail_is_whole() {
        let whole = jpeg(&[b"\xFF\xE1\x00\x08\xFF\xD8\xFF\xDA\xFF\xD9", TABLES, FRAME]);
        for length in 0..whole.len() {
            assert!(is_damaged(&whole[..length]), "{length}");
        }
        assert_eq!(Picture::new(whole).unwrap().media_type, "image/jpeg");
    }

    #[test]
    fn a_jpeg_needs_its_tables_and_its_frame_header() {
        assert!(is_damaged(&jpeg(&[TABLES])));
        assert!(is_damaged(&jpeg(&[FRAME])));
    }

    #[test]
    fn a_png_whose_line_ends_were_converted_is_damaged() {
        assert!(is_damaged(b"\x89PNG\n\x1a\n\0\0\0\rIHDR"));
    }
}
