//! Compresses a part while the caller reads the same bytes, so that the file is read only once.
//!
//! A small part goes to libdeflate as a whole. A large part is cut into chunks that zlib-rs
//! deflates in parallel, because libdeflate cannot leave a stream open. The cuts depend only on the
//! size.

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
use crate::chunks::{buffered, for_each_chunk};
use crate::chunks::{drain, read_buffered};
use crate::{Content, Error, Result};

const CHUNK: usize = 1 << 20;
const QUEUED_CHUNKS: usize = 4;
/// The most helper threads for one part. Further helpers would only wait for the thread that reads.
const MAX_HELPERS: usize = 8;
/// An empty last block, which ends a stream of flushed chunks.
const END_OF_STREAM: &[u8] = &[0x03, 0x00];
/// The first bytes of formats that are compressed already: PNG, JPEG, gzip and 7z.
const COMPRESSED_FORMATS: [&[u8]; 4] =
    [b"\x89PNG\r\n", b"\xFF\xD8\xFF", b"\x1F\x8B\x08", b"7z\xBC\xAF"];
/// The length of one sample that tests whether data can be compressed.
const SAMPLE: usize = 4 << 10;
const SAMPLES: usize = 6;

thread_local! {
    /// This thread's deflater for small parts, and its level.
    static WHOLE_DEFLATER: RefCell<Option<(u8, libdeflater::Compressor)>> = const { RefCell::new(None) };
}

/// Turns content into compressed content that a writer can copy.
#[derive(Debug)]
pub struct Compressor {
    level: u8,
    spool: Spool,
    /// How many helper threads may still be started. All large parts share this number, so that
    /// their helpers together stay within the thread count.
    idle_helpers: AtomicUsize,
}

/// A chunk that waits for a helper, with its index within the part.
type QueuedChunk = (usize, Arc<Vec<u8>>);

/// One compressed chunk of a large part.
struct CompressedChunk {
    index: usize,
    extent: Extent,
    crc: crc32fast::Hasher,
}

impl Compressor {
    /// Returns a compressor for a level from 0 (store) to 9.
    ///
    /// Data that does not fit in memory waits in a temporary file in `folder`, or by default in the
    /// system's folder for such files. On a system without files, all data stays in memory.
    pub fn new(level: u8, folder: Option<PathBuf>) -> Self {
        let idle_helpers = AtomicUsize::new(rayon::current_num_threads() - 1);
        Self { level: level.min(9), spool: Spool::new(folder), idle_helpers }
    }

    /// Compresses `content`. Meanwhile `observe` may read as much of the same bytes as it needs.
    /// Returns the compressed content and the result of `observe`.
    ///
    /// # Errors
    ///
    /// Fails if `content` cannot be read, or the temporary file cannot be written.
    pub fn compress<T>(
        &self,
        content: &Content,
        observe: impl FnOnce(&mut dyn BufRead) -> T,
    ) -> Result<(Content, T)> {
        self.compress_stream(&mut content.unbuffered()?, content.size(), observe)
    }

    /// Does the same as [`compress`](Self::compress) for a stream of about `expected_size` bytes.
    ///
    /// # Errors
    ///
    /// Fails if `source` cannot be read, or the temporary file cannot be written.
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
        let deflated = if deflates { deflate_whole(&head, self.level) } else { None };
        let method = if deflated.is_some() { Method::Deflated } else { Method::Stored };
        let extent = self.spool.put(deflated.as_ref().unwrap_or(&head))?;
        Ok((
            compressed_content(vec![extent], method, crc32fast::hash(&head), head.len() as u64),
            observed,
        ))
    }

    /// Copies the compressed bytes of a ZIP item to this compressor's store, so that their archive
    /// can be closed. Any other content is returned as it is.
    ///
    /// # Errors
    ///
    /// Fails if `content` cannot be read, or the temporary file cannot be written.
    pub fn take_over(&self, content: &Content) -> Result<Content> {
        let Some(item) = content.item() else { return Ok(content.clone()) };
        let mut extents = Vec::new();
        for_each_chunk(&mut buffered(item.raw()?, item.compressed_size), |chunk| {
            extents.push(self.spool.put(chunk)?);
            Ok(())
        })?;
        Ok(Content::from_item(Item { data: Data::Extents(extents), ..item.clone() }))
    }

    /// Compresses a large part in chunks, with as many helper threads as are idle.
    fn compress_chunks<T>(
        &self,
        source: &mut dyn Read,
        deflates: bool,
        observe: impl FnOnce(&mut dyn BufRead) -> T,
    ) -> Result<(Content, T)> {
        let helpers = self.claim_helpers();
        let (queue, queued) = bounded::<QueuedChunk>(if helpers > 0 { QUEUED_CHUNKS } else { 0 });
        let compress_queued = || {
            let mut deflater = ChunkDeflater::new(self, deflates);
            queued
                .iter()
                .map(|(index, chunk)| deflater.compress(index, &chunk))
                .collect::<Result<Vec<_>>>()
        };
        let outcome = thread::scope(|scope| {
            // If a helper cannot start, the other threads do its work.
            let threads: Vec<_> = (0..helpers)
                .filter_map(|_| thread::Builder::new().spawn_scoped(scope, compress_queued).ok())
                .collect();
            let mut tee = Tee::new(source, queue, ChunkDeflater::new(self, deflates));
            let observed = observe(&mut tee);
            let (mut chunks, size) = tee.finish()?;
            chunks.extend(compress_queued()?);
            for thread in threads {
                chunks.extend(
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
                );
            }
            Result::<_>::Ok((chunks, size, observed))
        });
        self.idle_helpers.fetch_add(helpers, Ordering::Relaxed);
        let (chunks, size, observed) = outcome?;
        Ok((self.join_chunks(chunks, size, deflates)?, observed))
    }

    /// Takes up to [`MAX_HELPERS`] from the idle helpers, and returns how many were taken.
    fn claim_helpers(&self) -> usize {
        let claim = |idle: usize| Some(idle.saturating_sub(MAX_HELPERS));
        let idle = self.idle_helpers.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim);
        idle.unwrap_or(0).min(MAX_HELPERS)
    }

    /// Joins compressed chunks, in their original order, to the content of one item.
    fn join_chunks(
        &self,
        mut chunks: Vec<CompressedChunk>,
        size: u64,
        deflates: bool,
    ) -> Result<Content> {
        chunks.sort_by_key(|chunk| chunk.index);
        let mut crc = crc32fast::Hasher::new();
        let mut extents = Vec::with_capacity(chunks.len() + 1);
        for chunk in chunks {
            crc.combine(&chunk.crc);
            extents.push(chunk.extent);
        }
        if deflates {
            extents.push(self.spool.put(END_OF_STREAM)?);
        }
        let method = if deflates { Method::Deflated } else { Method::Stored };
        Ok(compressed_content(extents, method, crc.finalize(), size))
    }
}

fn compressed_content(extents: Vec<Extent>, method: Method, crc: u32, size: u64) -> Content {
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

/// Reads `max_length` bytes, or fewer if `source` ends. The buffer starts with `expected` bytes.
fn read_up_to(source: &mut dyn Read, max_length: usize, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; expected];
    let mut filled = 0;
    while filled < max_length {
        if filled == bytes.len() {
            bytes.resize(max_length.min(filled * 2), 0);
        }
        match source.read(&mut bytes[filled..])? {
            0 => break,
            read => filled += read,
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// Whether data that starts with `head` is worth deflating. The format decides, or else how well a
/// few samples deflate.
fn is_compressible(head: &[u8]) -> bool {
    if COMPRESSED_FORMATS.iter().any(|signature| head.starts_with(signature)) {
        return false;
    }
    // Sampling does not pay for a small part, and text always compresses.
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

/// Deflates `bytes` in one step. Returns `None` if that saves less than 2 %.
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
        if length < bytes.len() { Some(deflated) } else { None }
    })
}

/// Compresses chunks on one thread, and puts them into the spool.
struct ChunkDeflater<'a> {
    compressor: &'a Compressor,
    deflates: bool,
    out: Vec<u8>,
}

impl<'a> ChunkDeflater<'a> {
    fn new(compressor: &'a Compressor, deflates: bool) -> Self {
        // In the worst case, deflate adds a few bytes to each block.
        Self { compressor, deflates, out: vec![0; if deflates { CHUNK + CHUNK / 4 } else { 0 }] }
    }

    fn compress(&mut self, index: usize, chunk: &[u8]) -> Result<CompressedChunk> {
        let mut crc = crc32fast::Hasher::new();
        crc.update(chunk);
        let mut data = chunk;
        if self.deflates {
            // zlib's level 1 has fixed codes only and comes out over a third larger than libdeflate's.
            // Each chunk gets a new state, since a reset state keeps old data that can change the output.
            let mut deflater =
                Compress::new(Compression::new(self.compressor.level.max(2).into()), false);
            deflater
                .compress(chunk, &mut self.out, FlushCompress::Sync)
                .map_err(|error| Error::Io(error.into()))?;
            data = &self.out[..deflater.total_out() as usize];
        }
        Ok(CompressedChunk { index, extent: self.compressor.spool.put(data)?, crc })
    }
}

/// The reader that the observer gets. It hands each chunk to the helpers as well, and compresses
/// the chunk itself when their queue is full.
struct Tee<'a> {
    source: &'a mut dyn Read,
    queue: Sender<QueuedChunk>,
    deflater: ChunkDeflater<'a>,
    /// The chunks that this reader has compressed itself.
    done: Vec<CompressedChunk>,
    /// The current chunk, of which the observer has taken `consumed` bytes.
    chunk: Arc<Vec<u8>>,
    consumed: usize,
    /// How many chunks have been read.
    chunks: usize,
    size: u64,
    /// The first error. It is kept here because the observer may ignore a failed read.
    failure: Option<Error>,
}

impl<'a> Tee<'a> {
    fn new(
        source: &'a mut dyn Read,
        queue: Sender<QueuedChunk>,
        deflater: ChunkDeflater<'a>,
    ) -> Self {
        Self {
            source,
            queue,
            deflater,
            done: Vec::new(),
            chunk: Arc::default(),
            consumed: 0,
            chunks: 0,
            size: 0,
            failure: None,
        }
    }

    /// Reads the rest of the source and closes the queue. Returns the chunks that this reader has
    /// compressed itself, and the size of the source.
    fn finish(mut self) -> Result<(Vec<CompressedChunk>, u64)> {
        let drained = drain(&mut self);
        if let Some(error) = self.failure {
            return Err(error);
        }
        drained?;
        Ok((self.done, self.size))
    }

    fn next_chunk(&mut self) -> Result<()> {
        self.chunk = Arc::new(read_up_to(self.source, CHUNK, CHUNK)?);
        self.consumed = 0;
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
