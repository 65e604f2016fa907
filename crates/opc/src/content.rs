//! The bytes of a part, wherever they lie: in an archive, in a file or in memory.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use amlx_fs::ReadAt;

use crate::archive::{Bytes, Extent, Item, Raw};
use crate::chunks::{buffered, for_each_chunk};
use crate::{Error, Limit, Limits, Result};

/// Data that has to wait stays in memory up to this size, and goes to a nameless file then.
pub(crate) const IN_MEMORY: u64 = 32 << 20;

/// A cheap handle on the bytes of a part. Nothing is read until it is asked for.
#[derive(Clone)]
pub struct Content(Arc<Store>);

enum Store {
    Item(Item),
    Pieces(Vec<Content>),
    File {
        path: PathBuf,
        size: u64,
    },
    Memory(Shared),
    /// What the caller reads at any offset, or a stream that was too large for memory, in a nameless file.
    Source(Extent),
}

/// Bytes that many readers can hold at once.
#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Content {
    /// Content held in memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self(Arc::new(Store::Memory(Shared(Arc::new(bytes.into())))))
    }

    /// The first `size` bytes of anything that can be read at an offset. They are not copied.
    pub fn from_source(source: impl ReadAt + Send + Sync + 'static, size: u64) -> Self {
        Self::from_shared(Arc::new(source), size)
    }

    pub(crate) fn from_shared(bytes: Bytes, length: u64) -> Self {
        Self(Arc::new(Store::Source(Extent { bytes, offset: 0, length })))
    }

    /// All that a stream yields, up to the limit on the total size. Past 32 MiB it is kept in a
    /// nameless temporary file, where the system has files.
    pub fn from_reader(reader: impl Read, limits: &Limits) -> Result<Self> {
        let mut reader = reader.take(limits.get(Limit::TotalSize).saturating_add(1));
        let mut head = Vec::new();
        reader.by_ref().take(IN_MEMORY).read_to_end(&mut head)?;
        let content = if (head.len() as u64) < IN_MEMORY || cfg!(target_family = "wasm") {
            reader.read_to_end(&mut head)?;
            Self::from_bytes(head)
        } else {
            let mut file = tempfile::tempfile()?;
            let length = io::copy(&mut head.as_slice().chain(reader), &mut file)?;
            Self::from_source(file, length)
        };
        limits.enforce(Limit::TotalSize, content.size(), || "the stream".to_owned())?;
        Ok(content)
    }

    /// The bytes in a form that can be read at any offset, as an archive needs.
    pub(crate) fn random_access(&self, limits: &Limits) -> Result<(Bytes, u64)> {
        match &*self.0 {
            Store::File { path, .. } => open_file(path),
            Store::Memory(bytes) => Ok((bytes.0.clone(), self.size())),
            Store::Source(extent) => Ok((extent.bytes.clone(), extent.length)),
            Store::Item(_) | Store::Pieces(_) => {
                Self::from_reader(self.reader()?, limits)?.random_access(limits)
            }
        }
    }

    /// The content of a file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self::from_listed_file(
            path.to_owned(),
            path.metadata().map_err(Error::reading(path))?.len(),
        ))
    }

    /// A file whose size is known already.
    pub fn from_listed_file(path: PathBuf, size: u64) -> Self {
        Self(Arc::new(Store::File { path, size }))
    }

    pub(crate) fn from_item(item: Item) -> Self {
        Self(Arc::new(Store::Item(item)))
    }

    pub(crate) fn from_pieces(pieces: Vec<Self>) -> Self {
        Self(Arc::new(Store::Pieces(pieces)))
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        match &*self.0 {
            Store::Item(item) => item.size,
            Store::Pieces(pieces) => pieces.iter().map(Self::size).fold(0, u64::saturating_add),
            Store::File { size, .. } => *size,
            Store::Memory(bytes) => bytes.0.len() as u64,
            Store::Source(extent) => extent.length,
        }
    }

    /// The bytes it takes in an archive; the same as [`size`](Self::size) outside one.
    pub fn compressed_size(&self) -> u64 {
        match &*self.0 {
            Store::Item(item) => item.compressed_size,
            Store::Pieces(pieces) => {
                pieces.iter().map(Self::compressed_size).fold(0, u64::saturating_add)
            }
            _ => self.size(),
        }
    }

    /// A stream of the bytes. One from an archive fails at its end at the latest if size or CRC
    /// are wrong; [`Error::from`] gives the typed cause of any failure.
    pub fn reader(&self) -> Result<impl BufRead + Send + use<>> {
        self.boxed_reader()
    }

    /// All the bytes at once, however many: look at the [`size`](Self::size) of what you do not trust.
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader()?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The SHA-256 digest, by which parts are compared.
    pub fn fingerprint(&self) -> Result<Vec<u8>> {
        self.digest::<sha2::Sha256>(|_| Ok(()))
    }

    /// Whether the directories of their archives show that the two differ, so that neither has to be read.
    pub fn is_known_to_differ(&self, other: &Self) -> bool {
        self.size() != other.size()
            || self.item().zip(other.item()).is_some_and(|(a, b)| a.crc != b.crc)
    }

    /// `watch` is told the length of each chunk.
    pub(crate) fn digest<D: sha2::Digest>(
        &self,
        watch: impl Fn(usize) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut hasher = D::new();
        for_each_chunk(&mut self.reader()?, |chunk| {
            hasher.update(chunk);
            watch(chunk.len())
        })?;
        Ok(hasher.finalize().to_vec())
    }

    /// The same for all handles on the same bytes, as long as one of them lives.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn boxed_reader(&self) -> Result<Box<dyn BufRead + Send>> {
        match &*self.0 {
            Store::Item(item) => item.reader(),
            Store::Pieces(_) | Store::File { .. } | Store::Source(_) => {
                Ok(buffered(self.unbuffered()?, self.size()))
            }
            Store::Memory(bytes) => Ok(Box::new(Cursor::new(bytes.clone()))),
        }
    }

    /// As [`reader`](Self::reader), for a caller that brings its own buffer.
    pub fn unbuffered(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match &*self.0 {
            Store::Pieces(pieces) => Box::new(Pieces {
                current: Box::new(io::empty()),
                later: pieces.clone().into_iter(),
            }),
            Store::File { path, .. } => Box::new(NamedFile {
                file: File::open(path).map_err(Error::reading(path))?,
                path: path.clone(),
            }),
            Store::Source(extent) => Box::new(Raw::of(extent.clone())),
            Store::Item(_) | Store::Memory(_) => Box::new(self.boxed_reader()?),
        })
    }

    /// The ZIP item that holds all of it.
    pub(crate) fn item(&self) -> Option<&Item> {
        if let Store::Item(item) = &*self.0 { Some(item) } else { None }
    }

    /// Whether a writer copies it as it is, instead of compressing it.
    pub fn is_compressed(&self) -> bool {
        self.item().is_some_and(Item::can_be_copied)
    }

    /// The file that holds it.
    pub fn path(&self) -> Option<&Path> {
        if let Store::File { path, .. } = &*self.0 { Some(path) } else { None }
    }

    /// Whether it is put together from interleaved pieces.
    pub fn is_interleaved(&self) -> bool {
        matches!(*self.0, Store::Pieces(_))
    }

    /// Whether both are handles on the same bytes.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl From<Vec<u8>> for Content {
    fn from(bytes: Vec<u8>) -> Self {
        Self::from_bytes(bytes)
    }
}

impl From<&[u8]> for Content {
    fn from(bytes: &[u8]) -> Self {
        Self::from_bytes(bytes)
    }
}

impl<const N: usize> From<&[u8; N]> for Content {
    fn from(bytes: &[u8; N]) -> Self {
        Self::from_bytes(bytes)
    }
}

impl From<String> for Content {
    fn from(text: String) -> Self {
        Self::from_bytes(text)
    }
}

impl From<&str> for Content {
    fn from(text: &str) -> Self {
        Self::from_bytes(text)
    }
}

impl fmt::Debug for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Content").field("size", &self.size()).finish_non_exhaustive()
    }
}

struct NamedFile {
    file: File,
    path: PathBuf,
}

impl Read for NamedFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        Ok(self.file.read(out).map_err(Error::reading(&self.path))?)
    }
}

struct Pieces {
    current: Box<dyn Read + Send>,
    later: std::vec::IntoIter<Content>,
}

impl Read for Pieces {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.current.read(out)?;
            if read > 0 || out.is_empty() {
                return Ok(read);
            }
            let Some(next) = self.later.next() else { return Ok(0) };
            self.current = next.unbuffered()?;
        }
    }
}

fn open_file(path: &Path) -> Result<(Bytes, u64)> {
    // Opening a pipe would wait for its other end.
    if !path.metadata().map_err(Error::reading(path))?.is_file() {
        return Err(Error::reading(path)(std::io::Error::other("it is not a regular file")));
    }
    let file = File::open(path).map_err(Error::reading(path))?;
    let metadata = file.metadata().map_err(Error::reading(path))?;
    Ok((Arc::new(file), metadata.len()))
}
