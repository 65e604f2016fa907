//! Local and central headers as they are stored (APPNOTE 4.3.7 and 4.3.12).
//!
//! `zip` gives one reconciled view of an item. Telling where the two headers differ takes both.

use std::io;

use super::Scanner;

pub(super) const LOCAL_SIGNATURE: &[u8] = b"PK\x03\x04";
pub(super) const CENTRAL_SIGNATURE: &[u8] = b"PK\x01\x02";
pub(super) const DESCRIPTOR_SIGNATURE: &[u8] = b"PK\x07\x08";

const ZIP64_FIELD: u64 = 0x0001;
/// In a 32-bit size: see the Zip64 field.
pub(super) const IN_ZIP64: u64 = 0xFFFF_FFFF;

/// The little-endian number of `width` bytes at `at`, or 0 past the end.
pub(super) fn number(bytes: &[u8], at: usize, width: usize) -> u64 {
    bytes
        .get(at..at + width)
        .unwrap_or_default()
        .iter()
        .rev()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

pub(crate) struct Header {
    pub(super) name: Vec<u8>,
    pub(super) flags: u64,
    pub(super) method: u64,
    pub(super) crc: u64,
    pub(super) compressed_size: u64,
    pub(super) size: u64,
    pub(super) has_comment: bool,
    /// With name, extra fields and comment.
    pub(super) length: u64,
    extra: Vec<u8>,
}

impl Header {
    pub const LOCAL_LENGTH: usize = 30;
    pub const CENTRAL_LENGTH: usize = 46;

    /// The whole length of the local header that starts with `fixed`, if one does.
    pub fn local_length(fixed: &[u8]) -> Option<u64> {
        let whole = fixed.len() == Self::LOCAL_LENGTH && fixed.starts_with(LOCAL_SIGNATURE);
        whole.then(|| Self::LOCAL_LENGTH as u64 + number(fixed, 26, 2) + number(fixed, 28, 2))
    }

    pub(super) fn local(scanner: &mut Scanner, offset: u64) -> io::Result<Option<Self>> {
        let fixed = scanner.bytes_at(offset, Self::LOCAL_LENGTH)?;
        let Some(length) = Self::local_length(&fixed) else { return Ok(None) };
        let mut header = Self::read(scanner, &fixed[6..], length)?;
        let mut wide = header.field(ZIP64_FIELD).unwrap_or_default().to_vec();
        for size in [&mut header.size, &mut header.compressed_size] {
            if *size == IN_ZIP64 && wide.len() >= 8 {
                *size = number(&wide, 0, 8);
                wide.drain(..8);
            }
        }
        Ok(Some(header))
    }

    pub(super) fn central(scanner: &mut Scanner, offset: u64) -> io::Result<Self> {
        let fixed = scanner.bytes_at(offset, Self::CENTRAL_LENGTH)?;
        let comment = number(&fixed, 32, 2);
        let length =
            Self::CENTRAL_LENGTH as u64 + number(&fixed, 28, 2) + number(&fixed, 30, 2) + comment;
        Ok(Self {
            has_comment: comment > 0,
            ..Self::read(scanner, fixed.get(8..).unwrap_or_default(), length)?
        })
    }

    /// From the flags on, both headers have the same fields. The scanner stands at the name.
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

    pub(super) fn has_descriptor(&self) -> bool {
        self.flags & 8 != 0
    }

    pub(super) fn is_zip64(&self) -> bool {
        self.field(ZIP64_FIELD).is_some()
    }

    /// Whether the name is in some code page: it is not ASCII, and is not marked as UTF-8.
    pub(super) fn has_legacy_name(&self) -> bool {
        !self.name.is_ascii() && self.flags & 0x800 == 0
    }

    /// Each extra field: where it starts among them, its id and its data.
    pub(super) fn fields(&self) -> impl Iterator<Item = (usize, u64, &[u8])> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let start = next;
            let data =
                self.extra.get(start + 4..)?.get(..number(&self.extra, start + 2, 2) as usize)?;
            next += 4 + data.len();
            Some((start, number(&self.extra, start, 2), data))
        })
    }

    /// The data of the extra field with this id.
    pub(super) fn field(&self, id: u64) -> Option<&[u8]> {
        self.fields().find(|field| field.1 == id).map(|(_, _, data)| data)
    }

    pub(super) fn method(&self) -> Method {
        match self.method {
            _ if self.is_encrypted() => Method::Encrypted,
            0 => Method::Stored,
            8 => Method::Deflated,
            9 => Method::Deflate64,
            other => Method::Other(other as u16),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Stored,
    Deflated,
    /// Not allowed in OPC, but Windows' own archiver takes it for large files.
    Deflate64,
    Encrypted,
    Other(u16),
}

/// A nameless local header. `zip` takes data that is already deflated only from behind one.
pub(crate) fn local_header_for(
    method: Method,
    crc: u32,
    size: u64,
    compressed_size: u64,
) -> Vec<u8> {
    const VERSION_FOR_DOS: u16 = 20;
    const FIRST_OF_JANUARY_1980: u16 = 0x21;
    let wide = size.max(compressed_size) >= IN_ZIP64;
    let narrow = |size: u64| if wide { u32::MAX } else { size as u32 };
    let method = if method == Method::Deflated { 8 } else { 0 };
    let mut header = Vec::with_capacity(Header::LOCAL_LENGTH);
    header.extend_from_slice(LOCAL_SIGNATURE);
    header.extend(
        [VERSION_FOR_DOS, 0, method, 0, FIRST_OF_JANUARY_1980]
            .into_iter()
            .flat_map(u16::to_le_bytes),
    );
    header.extend(
        [crc, narrow(compressed_size), narrow(size)].into_iter().flat_map(u32::to_le_bytes),
    );
    header.extend([0, if wide { 20 } else { 0 }].into_iter().flat_map(u16::to_le_bytes));
    if wide {
        header.extend([ZIP64_FIELD as u16, 16].into_iter().flat_map(u16::to_le_bytes));
        header.extend([size, compressed_size].into_iter().flat_map(u64::to_le_bytes));
    }
    header
}
