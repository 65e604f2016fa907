//! Reads local and central ZIP headers as they are stored (APPNOTE 4.3.7 and 4.3.12).
//!
//! The `zip` crate gives one merged view of an item. Both headers are needed to find where they
//! differ.

use std::io;

use super::Scanner;

pub(super) const LOCAL_SIGNATURE: &[u8] = b"PK\x03\x04";
pub(super) const CENTRAL_SIGNATURE: &[u8] = b"PK\x01\x02";
pub(super) const DESCRIPTOR_SIGNATURE: &[u8] = b"PK\x07\x08";

const ZIP64_FIELD: u64 = 0x0001;
/// The value of a 32-bit size whose real value is in the Zip64 field.
pub(super) const IN_ZIP64: u64 = 0xFFFF_FFFF;

/// Returns the little-endian number of `width` bytes at offset `at`, or 0 past the end.
pub(super) fn number(bytes: &[u8], at: usize, width: usize) -> u64 {
    let field = bytes.get(at..at + width).unwrap_or_default();
    field.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// The local header before an item's data, or the item's central header in the directory.
pub(crate) struct Header {
    pub(super) name: Vec<u8>,
    pub(super) flags: u64,
    pub(super) method: u64,
    pub(super) crc: u64,
    pub(super) compressed_size: u64,
    pub(super) size: u64,
    pub(super) has_comment: bool,
    /// The length of the whole header, with the name, the extra fields and the comment.
    pub(super) length: u64,
    /// The extra fields.
    extra: Vec<u8>,
}

impl Header {
    pub const LOCAL_LENGTH: usize = 30;
    pub const CENTRAL_LENGTH: usize = 46;

    /// Returns the whole length of the local header whose fixed fields are `fixed`, or `None` if
    /// these bytes are no local header.
    pub fn local_length(fixed: &[u8]) -> Option<u64> {
        if fixed.len() != Self::LOCAL_LENGTH || !fixed.starts_with(LOCAL_SIGNATURE) {
            return None;
        }
        let name_length = number(fixed, 26, 2);
        let extra_length = number(fixed, 28, 2);
        Some(Self::LOCAL_LENGTH as u64 + name_length + extra_length)
    }

    /// Reads the local header at `offset`. Returns `None` if no header starts there.
    pub(super) fn local(scanner: &mut Scanner, offset: u64) -> io::Result<Option<Self>> {
        let fixed = scanner.bytes_at(offset, Self::LOCAL_LENGTH)?;
        let Some(length) = Self::local_length(&fixed) else { return Ok(None) };
        let mut header = Self::read(scanner, &fixed[6..], length)?;
        let mut zip64_sizes = header.field(ZIP64_FIELD).unwrap_or_default().to_vec();
        for size in [&mut header.size, &mut header.compressed_size] {
            if *size == IN_ZIP64 && zip64_sizes.len() >= 8 {
                *size = number(&zip64_sizes, 0, 8);
                zip64_sizes.drain(..8);
            }
        }
        Ok(Some(header))
    }

    /// Reads the central header at `offset`.
    pub(super) fn central(scanner: &mut Scanner, offset: u64) -> io::Result<Self> {
        let fixed = scanner.bytes_at(offset, Self::CENTRAL_LENGTH)?;
        let name_length = number(&fixed, 28, 2);
        let extra_length = number(&fixed, 30, 2);
        let comment_length = number(&fixed, 32, 2);
        let length = Self::CENTRAL_LENGTH as u64 + name_length + extra_length + comment_length;
        let header = Self::read(scanner, fixed.get(8..).unwrap_or_default(), length)?;
        Ok(Self { has_comment: comment_length > 0, ..header })
    }

    /// Reads the fields that both headers share, which start with the flags. The scanner must be at
    /// the name.
    fn read(scanner: &mut Scanner, shared: &[u8], length: u64) -> io::Result<Self> {
        Ok(Self {
            flags: number(shared, 0, 2),
            method: number(shared, 2, 2),
            crc: number(shared, 8, 4),
            compressed_size: number(shared, 12, 4),
            size: number(shared, 16, 4),
            name: scanner.bytes_at(scanner.position, number(shared, 20, 2) as usize)?,
            extra: scanner.bytes_at(scanner.position, number(shared, 22, 2) as usize)?,
            has_comment: false,
            length,
        })
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.flags & 1 != 0
    }

    /// Whether the CRC and the sizes follow the data, in a data descriptor.
    pub(super) fn has_descriptor(&self) -> bool {
        self.flags & 8 != 0
    }

    pub(super) fn is_zip64(&self) -> bool {
        self.field(ZIP64_FIELD).is_some()
    }

    /// Whether the name is in an unknown code page: the name is not ASCII, and is not marked as
    /// UTF-8.
    pub(super) fn has_legacy_name(&self) -> bool {
        !self.name.is_ascii() && self.flags & 0x800 == 0
    }

    /// Returns the offset, the id and the data of each extra field. The offset counts from the
    /// first extra field.
    pub(super) fn fields(&self) -> impl Iterator<Item = (usize, u64, &[u8])> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let start = next;
            let length = number(&self.extra, start + 2, 2) as usize;
            let data = self.extra.get(start + 4..)?.get(..length)?;
            next += 4 + data.len();
            Some((start, number(&self.extra, start, 2), data))
        })
    }

    /// Returns the data of the extra field with this id.
    pub(super) fn field(&self, id: u64) -> Option<&[u8]> {
        self.fields().find(|&(_, field_id, _)| field_id == id).map(|(_, _, data)| data)
    }

    pub(super) fn method(&self) -> Method {
        if self.is_encrypted() {
            return Method::Encrypted;
        }
        match self.method {
            0 => Method::Stored,
            8 => Method::Deflated,
            9 => Method::Deflate64,
            other => Method::Other(other as u16),
        }
    }
}

/// How the data of an item is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Stored,
    Deflated,
    /// OPC does not allow this method, but the archiver of Windows uses it for large files.
    Deflate64,
    Encrypted,
    Other(u16),
}

/// Returns a local header without a name. The `zip` crate copies data that is already deflated only
/// if such a header comes before the data.
pub(crate) fn local_header_for(
    method: Method,
    crc: u32,
    size: u64,
    compressed_size: u64,
) -> Vec<u8> {
    const VERSION_FOR_DOS: u16 = 20;
    const FIRST_OF_JANUARY_1980: u16 = 0x21;
    const ZIP64_DATA_LENGTH: u16 = 16;
    let is_zip64 = size.max(compressed_size) >= IN_ZIP64;
    let as_32_bits = |size: u64| if is_zip64 { u32::MAX } else { size as u32 };
    let method = if method == Method::Deflated { 8 } else { 0 };
    let flags = 0;
    let time = 0;
    let name_length = 0;
    let extra_length = if is_zip64 { 4 + ZIP64_DATA_LENGTH } else { 0 };

    let mut header = Vec::with_capacity(Header::LOCAL_LENGTH);
    header.extend_from_slice(LOCAL_SIGNATURE);
    for field in [VERSION_FOR_DOS, flags, method, time, FIRST_OF_JANUARY_1980] {
        header.extend(field.to_le_bytes());
    }
    for field in [crc, as_32_bits(compressed_size), as_32_bits(size)] {
        header.extend(field.to_le_bytes());
    }
    for field in [name_length, extra_length] {
        header.extend(field.to_le_bytes());
    }
    if is_zip64 {
        header.extend((ZIP64_FIELD as u16).to_le_bytes());
        header.extend(ZIP64_DATA_LENGTH.to_le_bytes());
        header.extend(size.to_le_bytes());
        header.extend(compressed_size.to_le_bytes());
    }
    header
}
