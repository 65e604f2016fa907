//! Reads a ZIP item: inflates its data, and verifies its size and its CRC.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::Arc;

use deflate64::Deflate64Decoder;
use flate2::bufread::DeflateDecoder;
use libdeflater::Decompressor;
use percent_encoding::percent_decode_str;

use super::read_ahead::ReadAhead;
use super::{Bytes, Header, Method};
use crate::chunks::buffered;
use crate::{Error, Result};

/// Parts up to this size are inflated and deflated whole, which is up to twice as fast as streaming.
pub(crate) const WHOLE: u64 = 4 << 20;

/// A range of bytes within a file or within memory.
#[derive(Clone)]
pub(crate) struct Extent {
    pub bytes: Bytes,
    pub offset: u64,
    pub length: u64,
}

/// Where an item's compressed bytes lie.
#[derive(Clone)]
pub(crate) enum Data {
    /// The data follows the local header that starts at `offset`.
    AfterHeader { bytes: Bytes, offset: u64 },
    /// The data is these ranges, one after the other.
    Extents(Vec<Extent>),
}

/// A ZIP item: its compressed data, and what its header states about the data.
#[derive(Clone)]
pub(crate) struct Item {
    pub name: Arc<str>,
    pub data: Data,
    pub method: Method,
    pub crc: u32,
    pub size: u64,
    pub compressed_size: u64,
}

const CUT_OFF: &str = "its data is cut off";

thread_local! {
    static DECOMPRESSOR: RefCell<Decompressor> = RefCell::new(Decompressor::new());
}

impl Item {
    /// Returns a stream of the inflated bytes. The stream fails if the size or the CRC is wrong.
    pub fn reader(&self) -> Result<Box<dyn BufRead + Send>> {
        let raw = self.raw()?;
        if self.size.max(self.compressed_size) <= WHOLE
            && self.method != Method::Deflate64
            && let Some(bytes) = self.read_whole(raw.clone())
        {
            return Ok(Box::new(Cursor::new(bytes)));
        }
        let inflated: Box<dyn Read + Send> = match self.method {
            Method::Deflated if self.compressed_size > 0 => {
                Box::new(DeflateDecoder::new(buffered(raw, self.compressed_size)))
            }
            Method::Deflate64 if self.compressed_size > 0 => {
                Box::new(Deflate64Decoder::with_buffer(buffered(raw, self.compressed_size)))
            }
            _ => Box::new(raw),
        };
        let verified = VerifyingReader {
            inflated,
            item: self.clone(),
            crc: crc32fast::Hasher::new(),
            size: 0,
        };
        if self.size > WHOLE && self.method == Method::Deflated && rayon::current_num_threads() > 1
        {
            return Ok(Box::new(ReadAhead::start(verified)?));
        }
        Ok(buffered(verified, self.size))
    }

    /// Reads and inflates a small item in one step. Returns `None` on any fault. The streaming
    /// reader then meets the same fault and names it.
    fn read_whole(&self, mut raw: RawReader) -> Option<Vec<u8>> {
        let mut bytes = vec![0; self.compressed_size as usize];
        raw.read_exact(&mut bytes).ok()?;
        if self.method == Method::Deflated {
            let deflated = std::mem::replace(&mut bytes, vec![0; self.size as usize]);
            let size = DECOMPRESSOR.with_borrow_mut(|decompressor| {
                decompressor.deflate_decompress(&deflated, &mut bytes)
            });
            bytes.truncate(size.ok()?);
        }
        if bytes.len() as u64 != self.size || crc32fast::hash(&bytes) != self.crc {
            return None;
        }
        Some(bytes)
    }

    /// Whether every ZIP reader accepts the compressed bytes as they are. Zero bytes are not a
    /// valid deflate stream.
    pub fn can_be_copied(&self) -> bool {
        self.method != Method::Deflate64
            && (self.method != Method::Deflated || self.compressed_size > 0)
    }

    /// Returns a stream of the compressed bytes.
    pub fn raw(&self) -> Result<RawReader> {
        self.refuse_unsupported_method()?;
        let extents = match &self.data {
            Data::Extents(extents) => extents.clone(),
            Data::AfterHeader { bytes, offset } => vec![self.data_after_header(bytes, *offset)?],
        };
        Ok(RawReader { extents: extents.into(), name: self.name.clone() })
    }

    fn refuse_unsupported_method(&self) -> Result<()> {
        let reason = match self.method {
            Method::Stored | Method::Deflated | Method::Deflate64 => return Ok(()),
            Method::Encrypted => "it is encrypted".to_owned(),
            Method::Other(number) => {
                format!(
                    "its compression method, {}, is neither store nor deflate",
                    method_name(number)
                )
            }
        };
        Err(Error::Unsupported { item: self.name.to_string(), reason })
    }

    /// Reads the local header at `offset`, to find where the data starts.
    fn data_after_header(&self, bytes: &Bytes, offset: u64) -> Result<Extent> {
        let mut fixed = [0; Header::LOCAL_LENGTH];
        let header = Extent { bytes: bytes.clone(), offset, length: fixed.len() as u64 };
        RawReader { extents: [header].into(), name: self.name.clone() }.read_exact(&mut fixed)?;
        let Some(header_length) = Header::local_length(&fixed) else {
            return Err(damaged(&self.name, "its header is not where the directory says"));
        };
        Ok(Extent {
            bytes: bytes.clone(),
            offset: offset + header_length,
            length: self.compressed_size,
        })
    }
}

fn method_name(number: u16) -> String {
    match number {
        12 => "bzip2".to_owned(),
        14 => "LZMA".to_owned(),
        93 => "Zstandard".to_owned(),
        95 => "xz".to_owned(),
        98 => "PPMd".to_owned(),
        _ => format!("number {number}"),
    }
}

fn damaged(item: &str, reason: impl Into<String>) -> Error {
    Error::Damaged {
        item: percent_decode_str(item).decode_utf8_lossy().into_owned(),
        reason: reason.into(),
    }
}

/// Reads extents one after the other, without inflating them.
#[derive(Clone)]
pub(crate) struct RawReader {
    /// The bytes that are still to be read.
    extents: VecDeque<Extent>,
    name: Arc<str>,
}

impl RawReader {
    pub fn of(extent: Extent) -> Self {
        Self { extents: [extent].into(), name: Arc::default() }
    }
}

impl Read for RawReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.extents.pop_front_if(|extent| extent.length == 0).is_some() {}
        let Some(extent) = self.extents.front_mut() else { return Ok(0) };
        if out.is_empty() {
            return Ok(0);
        }
        let wanted = extent.length.min(out.len() as u64) as usize;
        // Sizes and offsets are below 2^63 (M3.20), and the system refuses to read further out.
        if extent.offset >= 1 << 62 {
            return Err(damaged(&self.name, CUT_OFF).into());
        }
        let read = extent.bytes.read_at(extent.offset, &mut out[..wanted]).map_err(Error::Io)?;
        if read == 0 {
            return Err(damaged(&self.name, CUT_OFF).into());
        }
        extent.offset += read as u64;
        extent.length -= read as u64;
        Ok(read)
    }
}

/// Verifies the size and the CRC of an item while the item is read. This reader never yields more
/// than the stated size, so a limit on stated sizes also holds for real sizes.
struct VerifyingReader {
    inflated: Box<dyn Read + Send>,
    item: Item,
    crc: crc32fast::Hasher,
    size: u64,
}

impl Read for VerifyingReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Item { name, size: stated, crc, .. } = &self.item;
        let read = self.inflated.read(out).map_err(|error| match error.downcast::<Error>() {
            Ok(typed) => typed,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => damaged(name, CUT_OFF),
            Err(_) => damaged(name, "its data does not inflate"),
        })?;
        self.crc.update(&out[..read]);
        self.size += read as u64;
        let has_ended = read == 0 && !out.is_empty();
        let actual = self.crc.clone().finalize();
        let fault = if self.size > *stated {
            format!("it holds more than the {stated} bytes that its header states")
        } else if has_ended && self.size < *stated {
            format!("it holds {} of the {stated} bytes that its header states", self.size)
        } else if has_ended && actual != *crc {
            format!("its CRC is {actual:08x}, but its header states {crc:08x}")
        } else {
            return Ok(read);
        };
        Err(damaged(name, fault).into())
    }
}
