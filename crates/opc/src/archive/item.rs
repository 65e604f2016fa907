//! Reading a ZIP item: inflating it, and holding it to its size and CRC.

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

#[derive(Clone)]
pub(crate) struct Extent {
    pub bytes: Bytes,
    pub offset: u64,
    pub length: u64,
}

/// Where an item's compressed bytes lie.
#[derive(Clone)]
pub(crate) enum Data {
    AfterHeader { bytes: Bytes, offset: u64 },
    Extents(Vec<Extent>),
}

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
        let verified =
            Verified { inflated, item: self.clone(), crc: crc32fast::Hasher::new(), size: 0 };
        if self.size > WHOLE && self.method == Method::Deflated && rayon::current_num_threads() > 1
        {
            return Ok(Box::new(ReadAhead::start(verified)?));
        }
        Ok(buffered(verified, self.size))
    }

    /// `None` on any fault, which the streaming reader then meets and names.
    fn read_whole(&self, mut raw: Raw) -> Option<Vec<u8>> {
        let mut bytes = vec![0; self.compressed_size as usize];
        raw.read_exact(&mut bytes).ok()?;
        if self.method == Method::Deflated {
            let deflated = std::mem::replace(&mut bytes, vec![0; self.size as usize]);
            let size = DECOMPRESSOR.with_borrow_mut(|decompressor| {
                decompressor.deflate_decompress(&deflated, &mut bytes)
            });
            bytes.truncate(size.ok()?);
        }
        (bytes.len() as u64 == self.size && crc32fast::hash(&bytes) == self.crc).then_some(bytes)
    }

    /// Whether every reader takes its compressed bytes. No bytes at all are no deflate stream.
    pub fn can_be_copied(&self) -> bool {
        self.method != Method::Deflate64
            && (self.method != Method::Deflated || self.compressed_size > 0)
    }

    /// The compressed bytes.
    pub fn raw(&self) -> Result<Raw> {
        let unsupported = |reason: &str| Error::Unsupported {
            item: self.name.to_string(),
            reason: reason.to_owned(),
        };
        let extents = match (&self.data, self.method) {
            (_, Method::Encrypted) => return Err(unsupported("it is encrypted")),
            (_, Method::Other(number)) => {
                let method = match number {
                    12 => "bzip2".to_owned(),
                    14 => "LZMA".to_owned(),
                    93 => "Zstandard".to_owned(),
                    95 => "xz".to_owned(),
                    98 => "PPMd".to_owned(),
                    _ => format!("number {number}"),
                };
                return Err(unsupported(&format!(
                    "its compression method, {method}, is neither store nor deflate"
                )));
            }
            (Data::Extents(extents), _) => extents.clone(),
            (Data::AfterHeader { bytes, offset }, _) => {
                let mut fixed = [0; Header::LOCAL_LENGTH];
                let header =
                    Extent { bytes: bytes.clone(), offset: *offset, length: fixed.len() as u64 };
                Raw { extents: [header].into(), name: self.name.clone() }.read_exact(&mut fixed)?;
                let length = Header::local_length(&fixed);
                let length = length.ok_or_else(|| {
                    damaged(&self.name, "its header is not where the directory says")
                })?;
                vec![Extent {
                    bytes: bytes.clone(),
                    offset: offset + length,
                    length: self.compressed_size,
                }]
            }
        };
        Ok(Raw { extents: extents.into(), name: self.name.clone() })
    }
}

fn damaged(item: &str, reason: impl Into<String>) -> Error {
    Error::Damaged {
        item: percent_decode_str(item).decode_utf8_lossy().into_owned(),
        reason: reason.into(),
    }
}

#[derive(Clone)]
pub(crate) struct Raw {
    extents: VecDeque<Extent>,
    name: Arc<str>,
}

impl Raw {
    pub fn of(extent: Extent) -> Self {
        Self { extents: [extent].into(), name: Arc::default() }
    }
}

impl Read for Raw {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.extents.pop_front_if(|extent| extent.length == 0).is_some() {}
        let Some(extent) = self.extents.front_mut().filter(|_| !out.is_empty()) else {
            return Ok(0);
        };
        let wanted = extent.length.min(out.len() as u64) as usize;
        // Sizes and offsets are below 2^63 (M3.20), and the system refuses to read further out.
        let read = match extent.offset < 1 << 62 {
            true => extent.bytes.read_at(extent.offset, &mut out[..wanted]).map_err(Error::Io)?,
            false => 0,
        };
        if read == 0 {
            return Err(damaged(&self.name, CUT_OFF).into());
        }
        extent.offset += read as u64;
        extent.length -= read as u64;
        Ok(read)
    }
}

/// Never yields more than the stated size, so limits on stated sizes hold for the real ones.
struct Verified {
    inflated: Box<dyn Read + Send>,
    item: Item,
    crc: crc32fast::Hasher,
    size: u64,
}

impl Read for Verified {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Item { name, size: stated, crc, .. } = &self.item;
        let read = self.inflated.read(out).map_err(|error| match error.downcast::<Error>() {
            Ok(known) => known,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => damaged(name, CUT_OFF),
            Err(_) => damaged(name, "its data does not inflate"),
        })?;
        self.crc.update(&out[..read]);
        self.size += read as u64;
        let ended = read == 0 && !out.is_empty();
        let fault = match self.crc.clone().finalize() {
            _ if self.size > *stated => format!("it holds more than the {stated} bytes stated"),
            _ if ended && self.size < *stated => {
                format!("it holds {} of the {stated} bytes stated", self.size)
            }
            actual if ended && actual != *crc => {
                format!("its CRC is {actual:08x}, not {crc:08x} as stated")
            }
            _ => return Ok(read),
        };
        Err(damaged(name, fault).into())
    }
}
