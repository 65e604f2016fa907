//! The ZIP layer (ISO/IEC 29500-2, 7.3 and Annex B): reads the directory of an archive, and the
//! items that the directory lists.

mod bytes;
mod cause;
mod code_page;
mod header;
mod item;
mod layout;
mod read_ahead;
mod salvage;
mod unicode_path;

use std::io;
use std::sync::Arc;

pub(crate) use bytes::{Bytes, Locked, Scanner};
pub use code_page::CodePage;
use code_page::decode_name;
use header::Header;
pub(crate) use header::{Method, local_header_for};
pub(crate) use item::{Data, Extent, Item, RawReader, WHOLE};
use unicode_path::{WithoutUnicodeFields, unicode_name};
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;

use crate::{Error, Limit, Limits, Result};

/// The DOS file attribute that marks a volume label.
const VOLUME_LABEL_ATTRIBUTE: u32 = 0x08;

/// One record of the ZIP directory.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The name as it is stored, if the code page of the name is not known.
    pub legacy_name: Option<Box<[u8]>>,
    pub item: Item,
    /// Where the item's local header starts.
    pub header_offset: u64,
    /// Where this record starts. `None` for an entry that was salvaged without a directory.
    directory_offset: Option<u64>,
    /// Whether the item is marked as a symbolic link.
    pub is_link: bool,
    /// Whether a Unicode field gives the item another name than the name that most readers use.
    #[cfg_attr(
        not(feature = "verifying"),
        expect(dead_code, reason = "only verifying a signature needs it")
    )]
    pub has_two_names: bool,
    is_volume_label: bool,
}

/// Returns an item's name. If the encoding of the name is a guess, also returns the stored bytes.
fn name_in(header: &Header) -> (Arc<str>, Option<Box<[u8]>>) {
    if let Some(name) = unicode_name(header) {
        return (name.into(), None);
    }
    if !header.has_legacy_name()
        && let Ok(name) = str::from_utf8(&header.name)
    {
        return (name.into(), None);
    }
    (decode_name(&header.name, None).into(), Some(header.name.as_slice().into()))
}

impl Entry {
    pub fn name(&self) -> &str {
        &self.item.name
    }

    /// Whether the entry is a folder or a volume label, and thus no file (M3.7).
    pub fn is_folder_or_label(&self) -> bool {
        self.item.size == 0 && (self.name().ends_with(['/', '\\']) || self.is_volume_label)
    }
}

/// An open ZIP archive.
pub(crate) struct Archive {
    pub bytes: Bytes,
    pub length: u64,
    pub entries: Vec<Entry>,
    /// The code page in which the legacy names were read, if the caller has given one.
    pub code_page: Option<CodePage>,
}

impl Archive {
    /// Reads the directory of the archive in the first `length` of `bytes`.
    pub fn open(bytes: Bytes, length: u64, limits: &Limits) -> Result<Self> {
        let unreadable = |error| unreadable(error, &bytes, length);
        let mut headers = Scanner::new(bytes.clone(), length);
        let scanner = WithoutUnicodeFields::new(Scanner::new(bytes.clone(), length));
        let mut directory =
            ZipIterable::try_new(scanner, zip::read::Config::default()).map_err(unreadable)?;
        let count = directory.len();
        limits.enforce(Limit::Parts, count as u64, || format!("an archive of {count} items"))?;
        let mut entries = Vec::with_capacity(count);
        for record in directory.files().map_err(unreadable)? {
            let record = record.map_err(unreadable)?;
            let header = Header::central(&mut headers, record.central_header_start())?;
            let (name, legacy_name) = name_in(&header);
            entries.push(Entry {
                item: Item {
                    name,
                    data: Data::AfterHeader { bytes: bytes.clone(), offset: record.header_start() },
                    method: header.method(),
                    crc: record.crc32(),
                    size: record.size(),
                    compressed_size: record.compressed_size(),
                },
                legacy_name,
                header_offset: record.header_start(),
                directory_offset: Some(record.central_header_start()),
                is_link: record.is_symlink(),
                has_two_names: unicode_name(&header)
                    .is_some_and(|name| name.as_bytes() != header.name),
                is_volume_label: record.external_attributes() & VOLUME_LABEL_ATTRIBUTE != 0,
            });
        }
        Ok(Self { bytes, length, entries, code_page: None })
    }

    /// Returns the same archive with its legacy names read in the code page `page`.
    pub fn decoded_as(&self, page: CodePage) -> Self {
        let mut entries = self.entries.clone();
        for entry in &mut entries {
            if let Some(bytes) = &entry.legacy_name {
                entry.item.name = decode_name(bytes, Some(page)).into();
            }
        }
        Self { bytes: self.bytes.clone(), length: self.length, entries, code_page: Some(page) }
    }
}

/// Returns the error for an archive whose directory cannot be read. The first bytes of the file
/// show the likely cause better than the error of `zip` does.
fn unreadable(error: ZipError, bytes: &Bytes, length: u64) -> Error {
    if let ZipError::Io(error) = &error
        && !matches!(
            error.kind(),
            io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData
        )
    {
        return Error::Io(io::Error::new(error.kind(), error.to_string()));
    }
    if length == 0 {
        return Error::NotAnArchive("the file is empty".to_owned());
    }
    if matches!(error, ZipError::UnsupportedArchive(_)) {
        let cause = "it spans several disks or uses another feature that OPC excludes";
        return Error::NotAnArchive(cause.to_owned());
    }
    let mut head = [0; 512];
    let read = bytes.read_at(0, &mut head).unwrap_or(0);
    Error::NotAnArchive(cause::by_start(&head[..read]))
}
