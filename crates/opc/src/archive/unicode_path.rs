//! Info-ZIP's Unicode Path field (APPNOTE 4.6.9).
//!
//! `zip` refuses a whole archive for a field that is too short, and takes an empty one for the name,
//! where a reader has to ignore both. So the field is hidden from it, and read here.

use std::io::{self, Read, Seek, SeekFrom};

use super::Scanner;
use super::header::{CENTRAL_SIGNATURE, Header, number};

const PATH_FIELD: u64 = 0x7075;
const COMMENT_FIELD: u64 = 0x6375;

/// The name that the field gives, if it is whole and belongs to the header's own name.
pub(super) fn unicode_name(header: &Header) -> Option<&str> {
    let field = header.field(PATH_FIELD)?;
    let is_current = field.first() == Some(&1)
        && number(field, 1, 4) == u64::from(crc32fast::hash(&header.name));
    str::from_utf8(field.get(5..)?).ok().filter(|name| is_current && !name.is_empty())
}

/// Reads an archive in which the directory's Unicode fields have an id that means nothing.
pub(super) struct WithoutUnicodeFields {
    scanner: Scanner,
    /// Where the ids stand in the header that is being read.
    hidden: Vec<u64>,
}

impl WithoutUnicodeFields {
    pub fn new(scanner: Scanner) -> Self {
        Self { scanner, hidden: Vec::new() }
    }

    fn find_fields(&mut self, header_offset: u64) -> io::Result<()> {
        let position = self.scanner.position;
        let header = Header::central(&mut self.scanner, header_offset)?;
        self.hidden.clear();
        for (at, id, _) in header.fields() {
            if id == PATH_FIELD || id == COMMENT_FIELD {
                self.hidden
                    .push(header_offset + (Header::CENTRAL_LENGTH + header.name.len() + at) as u64);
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
        for offset in
            self.hidden.iter().filter(|offset| (start..start + read as u64).contains(offset))
        {
            out[(offset - start) as usize] = 0xFF;
        }
        Ok(read)
    }
}

impl Seek for WithoutUnicodeFields {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.scanner.seek(to)
    }
}
