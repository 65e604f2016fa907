//! Gives access to the bytes of a part, whether they are in an archive, in a file or in memory.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use amlx_fs::ReadAt;

use crate::archive::{Bytes, Extent, Item, RawReader};
use crate::chunks::{buffered, for_each_chunk};
use crate::{Error, Limit, Limits, Result};

/// Data that has to wait stays in memory up to this size. More data goes to a temporary file.
pub(crate) const IN_MEMORY: u64 = 32 << 20;

/// A handle on the bytes of a part. It is cheap to clone, and reads nothing until you ask for bytes.
///
/// Bytes and text convert into content. For a large file, use [`from_file`](Self::from_file).
///
/// ```
/// let content = opc::Content::from("Hello");
/// assert_eq!(content.size(), 5);
/// assert_eq!(content.to_vec()?, b"Hello");
/// # Ok::<(), opc::Error>(())
/// ```
#[derive(Clone)]
pub struct Content(Arc<Store>);

/// Where the bytes are.
enum Store {
    Item(Item),
    /// The pieces of an interleaved part, in their order.
    Pieces(Vec<Content>),
    File {
        path: PathBuf,
        size: u64,
    },
    Memory(SharedBytes),
    /// A source of the caller that can be read at any offset, or the temporary file of a stream
    /// that was too large for memory.
    Source(Extent),
}

/// Bytes that many readers can hold at once.
#[derive(Clone)]
struct SharedBytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Content {
    /// Returns content that is held in memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self(Arc::new(Store::Memory(SharedBytes(Arc::new(bytes.into())))))
    }

    /// Returns the first `size` bytes of anything that can be read at an offset. The bytes are not
    /// copied.
    pub fn from_source(source: impl ReadAt + Send + Sync + 'static, size: u64) -> Self {
        Self::from_shared(Arc::new(source), size)
    }

    pub(crate) fn from_shared(bytes: Bytes, length: u64) -> Self {
        Self(Arc::new(Store::Source(Extent { bytes, offset: 0, length })))
    }

    /// Reads a stream to its end. A stream of more than 32 MiB is kept in a temporary file, if the
    /// system has files.
    ///
    /// # Errors
    ///
    /// Fails if the stream cannot be read or is past [`Limit::TotalSize`], or if the temporary file
    /// cannot be written.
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

    /// Returns the bytes in a form that can be read at any offset, as an archive needs, and their
    /// length.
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

    /// Returns the content of a file. The file is opened each time that the content is read.
    ///
    /// # Errors
    ///
    /// Fails if the size of the file cannot be read, as when the file is missing.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let size = path.metadata().map_err(Error::reading(path))?.len();
        Ok(Self::from_listed_file(path.to_owned(), size))
    }

    /// Returns the content of a file whose size is known already.
    pub fn from_listed_file(path: PathBuf, size: u64) -> Self {
        Self(Arc::new(Store::File { path, size }))
    }

    pub(crate) fn from_item(item: Item) -> Self {
        Self(Arc::new(Store::Item(item)))
    }

    pub(crate) fn from_pieces(pieces: Vec<Self>) -> Self {
        Self(Arc::new(Store::Pieces(pieces)))
    }

    /// Returns the size in bytes.
    pub fn size(&self) -> u64 {
        match &*self.0 {
            Store::Item(item) => item.size,
            Store::Pieces(pieces) => pieces.iter().map(Self::size).fold(0, u64::saturating_add),
            Store::File { size, .. } => *size,
            Store::Memory(bytes) => bytes.0.len() as u64,
            Store::Source(extent) => extent.length,
        }
    }

    /// Returns how many bytes the content takes in its archive. Outside an archive, this is the
    /// [`size`](Self::size).
    pub fn compressed_size(&self) -> u64 {
        match &*self.0 {
            Store::Item(item) => item.compressed_size,
            Store::Pieces(pieces) => {
                pieces.iter().map(Self::compressed_size).fold(0, u64::saturating_add)
            }
            _ => self.size(),
        }
    }

    /// Returns a stream of the bytes. If the size or the CRC of a ZIP item is wrong, the stream
    /// fails at its end at the latest. [`Error::from`] gives the typed cause of any failure of the
    /// stream.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be opened, or if the item has no header, is encrypted or has an
    /// unsupported compression method.
    pub fn reader(&self) -> Result<impl BufRead + Send + use<>> {
        self.boxed_reader()
    }

    /// Returns all the bytes at once, with no limit. Check the [`size`](Self::size) of content that
    /// you do not trust.
    ///
    /// # Errors
    ///
    /// Fails if the bytes cannot be read, or are damaged.
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader()?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Returns the SHA-256 digest, by which parts are compared.
    ///
    /// # Errors
    ///
    /// Fails if the bytes cannot be read, or are damaged.
    pub fn fingerprint(&self) -> Result<Vec<u8>> {
        self.digest::<sha2::Sha256>(|_| Ok(()))
    }

    /// Whether the stated sizes or CRCs show that two contents differ, so that neither has to be
    /// read.
    pub fn is_known_to_differ(&self, other: &Self) -> bool {
        self.size() != other.size()
            || self.item().zip(other.item()).is_some_and(|(a, b)| a.crc != b.crc)
    }

    /// Returns the digest of the bytes. `watch` gets the length of each chunk, and can stop the
    /// work.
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

    /// Returns a number that is the same for all handles on the same bytes, as long as one handle
    /// exists.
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

    /// Returns a stream as [`reader`](Self::reader) does, for a caller that has its own buffer.
    ///
    /// # Errors
    ///
    /// Fails as [`reader`](Self::reader) does.
    pub fn unbuffered(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match &*self.0 {
            Store::Pieces(pieces) => Box::new(PiecesReader {
                current: Box::new(io::empty()),
                later: pieces.clone().into_iter(),
            }),
            Store::File { path, .. } => Box::new(NamedFile {
                file: File::open(path).map_err(Error::reading(path))?,
                path: path.clone(),
            }),
            Store::Source(extent) => Box::new(RawReader::of(extent.clone())),
            Store::Item(_) | Store::Memory(_) => Box::new(self.boxed_reader()?),
        })
    }

    /// Returns the ZIP item, if one item holds the whole content.
    pub(crate) fn item(&self) -> Option<&Item> {
        if let Store::Item(item) = &*self.0 { Some(item) } else { None }
    }

    /// Whether a writer copies the content as it is, instead of compressing it.
    pub fn is_compressed(&self) -> bool {
        self.item().is_some_and(Item::can_be_copied)
    }

    /// Returns the path, if the content is a file.
    pub fn path(&self) -> Option<&Path> {
        if let Store::File { path, .. } = &*self.0 { Some(path) } else { None }
    }

    /// Whether the content is joined from interleaved pieces.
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

/// A file whose read errors name its path.
struct NamedFile {
    file: File,
    path: PathBuf,
}

impl Read for NamedFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        Ok(self.file.read(out).map_err(Error::reading(&self.path))?)
    }
}

/// Reads the pieces of an interleaved part one after the other.
struct PiecesReader {
    current: Box<dyn Read + Send>,
    later: std::vec::IntoIter<Content>,
}

impl Read for PiecesReader {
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

/// Opens a regular file, and returns it with its length.
fn open_file(path: &Path) -> Result<(Bytes, u64)> {
    // Opening a pipe would wait for its other end.
    if !path.metadata().map_err(Error::reading(path))?.is_file() {
        return Err(Error::reading(path)(std::io::Error::other("it is not a regular file")));
    }
    let file = File::open(path).map_err(Error::reading(path))?;
    let metadata = file.metadata().map_err(Error::reading(path))?;
    Ok((Arc::new(file), metadata.len()))
}
