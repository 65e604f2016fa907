//! Reads Info-ZIP's Unicode Path field (APPNOTE 4.6.9).
//!
//! A reader has to ignore a field that is too short or empty. But the `zip` crate refuses the whole
//! archive for a short field, and takes an empty field as the name. So this module hides the field
//! from `zip`, and reads the field itself.

use std::io::{self, Read, Seek, SeekFrom};

use super::Scanner;
use super::header::{CENTRAL_SIGNATURE, Header, number};

const PATH_FIELD: u64 = 0x7075;
const COMMENT_FIELD: u64 = 0x6375;

/// Returns the name in the Unicode Path field, if the field is complete and was made for the name
/// that the header has now.
pub(super) fn unicode_name(header: &Header) -> Option<&str> {
    let field = header.field(PATH_FIELD)?;
    let is_current = field.first() == Some(&1)
        && number(field, 1, 4) == u64::from(crc32fast::hash(&header.name));
    let name = str::from_utf8(field.get(5..)?).ok()?;
    if !is_current || name.is_empty() {
        return None;
    }
    Some(name)
}

/// Reads an archive, but replaces the ids of the directory's Unicode fields with an id that means
/// nothing.
pub(super) struct WithoutUnicodeFields {
    scanner: Scanner,
    /// The offsets of the ids to replace in the header that is being read.
    hidden: Vec<u64>,
}

impl WithoutUnicodeFields {
    pub fn new(scanner: Scanner) -> Self {
        Self { scanner, hidden: Vec::new() }
    }

    /// Notes where the Unicode fields of the central header at `header_offset` are.
    fn find_fields(&mut self, header_offset: u64) -> io::Result<()> {
        let position = self.scanner.position;
        let header = Header::central(&mut self.scanner, header_offset)?;
        self.hidden.clear();
        let fields_start = header_offset + (Header::CENTRAL_LENGTH + header.name.len()) as u64;
        for (offset, id, _) in header.fields() {
            if id == PATH_FIELD || id == COMMENT_FIELD {
                self.hidden.push(fields_start + offset as u64);
            }
        }
        self.scanner.position = position;
        Ok(())
    }
}

impl Read for WithoutUnicodeFields {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let start = self.scanner.position;
        // Filling all of `out` lets a signature be seen wherever the scanner's blocks end.
        let mut read = 0;
        while let more @ 1.. = self.scanner.read(&mut out[read..])? {
            read += more;
        }
        if out[..read].starts_with(CENTRAL_SIGNATURE) {
            self.find_fields(start)?;
        }
        let range = start..start + read as u64;
        for offset in &self.hidden {
            if range.contains(offset) {
                out[(offset - start) as usize] = 0xFF;
            }
        }
        Ok(read)
    }
}

impl Seek for WithoutUnicodeFields {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.scanner.seek(to)
    }
}
