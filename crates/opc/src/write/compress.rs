//! Compressing a part while someone else looks at the same bytes, so that a file is read only once.
//!
//! A small part goes whole to libdeflate. A large one is cut into chunks that zlib-rs deflates side
//! by side, since libdeflate cannot leave a stream open. The cuts depend on the size alone.

use std::cell::RefCell;
use std::io::{self, BufRead, Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crossbeam_channel::{Sender, bounded};
use flate2::{Compress, Compression, FlushCompress};
use libdeflater::CompressionLvl;

use super::spool::Spool;
use crate::archive::{Data, Extent, Item, Method, WHOLE};
use crate::chunks::{drain, read_buffered};
use crate::{Content, Error, Result};

const CHUNK: usize = 1 << 20;
const QUEUED_CHUNKS: usize = 4;
/// More helpers than this only wait for the one thread that reads.
const MOST_HELPERS: usize = 8;
/// An empty last block, which ends a stream of flushed chunks.
const END_OF_STREAM: &[u8] = &[0x03, 0x00];
/// PNG, JPEG, gzip and 7z.
const COMPRESSED_FORMATS: [&[u8]; 4] =
    [b"\x89PNG\r\n", b"\xFF\xD8\xFF", b"\x1F\x8B\x08", b"7z\xBC\xAF"];
const SAMPLE: usize = 4 << 10;
const SAMPLES: usize = 6;

thread_local! {
    static WHOLE_DEFLATER: RefCell<Option<(u8, libdeflater::Compressor)>> = const { RefCell::new(None) };
}

/// Turns content into compressed content that a writer can copy.
#[derive(Debug)]
pub struct Compressor {
    level: u8,
    spool: Spool,
    /// Shared by all large parts, so that their helpers together stay within the thread count.
    idle_helpers: AtomicUsize,
}

struct Compressed {
    index: usize,
    extent: Extent,
    crc: crc32fast::Hasher,
}

impl Compressor {
    /// What does not fit in memory waits in a nameless file in `folder`, or else among the system's
    /// temporary files. Where the system has no files, all stays in memory.
    pub fn new(level: u8, folder: Option<PathBuf>) -> Self {
        let idle_helpers = AtomicUsize::new(rayon::current_num_threads() - 1);
        Self { level: level.min(9), spool: Spool::new(folder), idle_helpers }
    }

    /// Compresses `content`. `observe` reads as much of the same bytes as it likes.
    pub fn compress<T>(
        &self,
        content: &Content,
        observe: impl FnOnce(&mut dyn BufRead) -> T,
    ) -> Result<(Content, T)> {
        self.compress_stream(&mut content.unbuffered()?, content.size(), observe)
    }

    /// As [`compress`](Self::compress), from a stream of about `expected_size` bytes.
    pub fn compress_stream<T>(
        &self,
        source: &mut dyn Read,
        expected_size: u64,
        observe: impl FnOnce(&mut dyn BufRead) -> T,
    ) -> Result<(Content, T)> {
        let head = read_up_to(source, WHOLE as usize + 1, expected_size.min(WHOLE) as usize + 1)?;
        let deflates = self.level > 0 && is_compressible(&head);
        if head.len() as u64 > WHOLE {
            return self.compress_chunks(&mut Cursor::new(head).chain(source), deflates, observe);
        }
        let observed = observe(&mut head.as_slice());
        let deflated = deflates.then(|| deflate_whole(&head, self.level)).flatten();
        let method = if deflated.is_some() { Method::Deflated } else { Method::Stored };
        let extent = self.spool.put(deflated.as_ref().unwrap_or(&head))?;
        Ok((content(vec![extent], method, crc32fast::hash(&head), head.len() as u64), observed))
    }

    fn compress_chunks<T>(
        &self,
        source: &mut dyn Read,
        deflates: bool,
        observe: impl FnOnce(&mut dyn BufRead) -> T,
    ) -> Result<(Content, T)> {
        let claim = |idle: usize| Some(idle.saturating_sub(MOST_HELPERS));
        let helpers = self
            .idle_helpers
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim)
            .unwrap_or(0)
            .min(MOST_HELPERS);
        let (queue, queued) =
            bounded::<(usize, Arc<Vec<u8>>)>(if helpers > 0 { QUEUED_CHUNKS } else { 0 });
        let outcome = thread::scope(|scope| {
            let help = || {
                let mut deflater = ChunkDeflater::new(self, deflates);
                queued
                    .iter()
                    .map(|(index, chunk)| deflater.compress(index, &chunk))
                    .collect::<Result<Vec<_>>>()
            };
            // A helper that cannot start leaves more for the others.
            let threads: Vec<_> = (0..helpers)
                .filter_map(|_| thread::Builder::new().spawn_scoped(scope, help).ok())
                .collect();
            let deflater = ChunkDeflater::new(self, deflates);
            let mut tee = Tee {
                source,
                queue,
                deflater,
                done: Vec::new(),
                chunk: Arc::default(),
                consumed: 0,
                chunks: 0,
                size: 0,
                failure: None,
            };
            let observed = observe(&mut tee);
            let drained = drain(&mut tee);
            let Tee { queue, mut done, size, failure, .. } = tee;
            drop(queue);
            failure.map_or(drained, Err)?;
            done.extend(help()?);
            for thread in threads {
                done.extend(
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
                );
            }
            Result::<_>::Ok((done, size, observed))
        });
        self.idle_helpers.fetch_add(helpers, Ordering::Relaxed);
        let (mut done, size, observed) = outcome?;
        done.sort_by_key(|chunk| chunk.index);
        let mut crc = crc32fast::Hasher::new();
        done.iter().for_each(|chunk| crc.combine(&chunk.crc));
        let mut extents: Vec<Extent> = done.into_iter().map(|chunk| chunk.extent).collect();
        if deflates {
            extents.push(self.spool.put(END_OF_STREAM)?);
        }
        let method = if deflates { Method::Deflated } else { Method::Stored };
        Ok((content(extents, method, crc.finalize(), size), observed))
    }
}

fn content(extents: Vec<Extent>, method: Method, crc: u32, size: u64) -> Content {
    let compressed_size = extents.iter().map(|extent| extent.length).sum();
    Content::from_item(Item {
        name: Arc::default(),
        data: Data::Extents(extents),
        method,
        crc,
        size,
        compressed_size,
    })
}

fn read_up_to(source: &mut dyn Read, most: usize, expected: usize) -> Result<Vec<u8>> {
    let (mut bytes, mut filled) = (vec![0; expected], 0);
    while filled < most {
        if filled == bytes.len() {
            bytes.resize(most.min(filled * 2), 0);
        }
        match source.read(&mut bytes[filled..])? {
            0 => break,
            read => filled += read,
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// Judges by the format, or else by how well a few samples deflate.
fn is_compressible(head: &[u8]) -> bool {
    if COMPRESSED_FORMATS.iter().any(|signature| head.starts_with(signature)) {
        return false;
    }
    if head.len() < 4 * SAMPLES * SAMPLE || head[..SAMPLE].is_ascii() {
        return true;
    }
    let samples: Vec<u8> = head
        .chunks_exact(head.len() / SAMPLES)
        .flat_map(|stretch| &stretch[stretch.len() - SAMPLE..])
        .copied()
        .collect();
    deflate_whole(&samples, 1).is_some()
}

/// `None` unless deflating saves a fiftieth.
fn deflate_whole(bytes: &[u8], level: u8) -> Option<Vec<u8>> {
    WHOLE_DEFLATER.with_borrow_mut(|cached| {
        let (_, deflater) = match cached.take().filter(|(cached_level, _)| *cached_level == level) {
            Some(same) => cached.insert(same),
            None => cached.insert((
                level,
                libdeflater::Compressor::new(CompressionLvl::new(level.into()).ok()?),
            )),
        };
        let mut deflated = vec![0; bytes.len() - bytes.len() / 50];
        let length = deflater.deflate_compress(bytes, &mut deflated).ok()?;
        deflated.truncate(length);
        (length < bytes.len()).then_some(deflated)
    })
}

struct ChunkDeflater<'a> {
    compressor: &'a Compressor,
    deflates: bool,
    out: Vec<u8>,
}

impl<'a> ChunkDeflater<'a> {
    fn new(compressor: &'a Compressor, deflates: bool) -> Self {
        // Deflate grows data by a few bytes a block at the worst.
        Self { compressor, deflates, out: vec![0; if deflates { CHUNK + CHUNK / 4 } else { 0 }] }
    }

    fn compress(&mut self, index: usize, chunk: &[u8]) -> Result<Compressed> {
        let mut crc = crc32fast::Hasher::new();
        crc.update(chunk);
        let mut data = chunk;
        if self.deflates {
            // zlib's level 1 has fixed codes only and comes out over a third larger than libdeflate's.
            // The state is new each time: a reset one keeps old data that can sway the output.
            let mut deflater =
                Compress::new(Compression::new(self.compressor.level.max(2).into()), false);
            deflater
                .compress(chunk, &mut self.out, FlushCompress::Sync)
                .map_err(|error| Error::Io(error.into()))?;
            data = &self.out[..deflater.total_out() as usize];
        }
        Ok(Compressed { index, extent: self.compressor.spool.put(data)?, crc })
    }
}

/// Hands each chunk that is read to the helpers, and compresses it itself when they are behind.
struct Tee<'a> {
    source: &'a mut dyn Read,
    queue: Sender<(usize, Arc<Vec<u8>>)>,
    deflater: ChunkDeflater<'a>,
    done: Vec<Compressed>,
    chunk: Arc<Vec<u8>>,
    consumed: usize,
    chunks: usize,
    size: u64,
    /// Kept here, since the observer may swallow it.
    failure: Option<Error>,
}

impl Tee<'_> {
    fn next_chunk(&mut self) -> Result<()> {
        (self.chunk, self.consumed) = (Arc::new(read_up_to(self.source, CHUNK, CHUNK)?), 0);
        if !self.chunk.is_empty() && self.queue.try_send((self.chunks, self.chunk.clone())).is_err()
        {
            self.done.push(self.deflater.compress(self.chunks, &self.chunk)?);
        }
        self.chunks += 1;
        self.size += self.chunk.len() as u64;
        Ok(())
    }
}

impl BufRead for Tee<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let has_ended = self.chunks > 0 && self.chunk.len() < CHUNK;
        if self.consumed == self.chunk.len() && !has_ended && self.failure.is_none() {
            self.failure = self.next_chunk().err();
        }
        match self.failure {
            Some(_) => Err(io::Error::other("compressing has failed")),
            None => Ok(&self.chunk[self.consumed..]),
        }
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for Tee<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}
