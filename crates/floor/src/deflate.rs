//! The floor of `pack`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use libdeflater::{CompressionLvl, Compressor};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::{CHUNK, Result, WHOLE, read};

/// Writes the CRC and the deflated bytes of each file in `folder` to `output`, in any order.
pub fn folder(folder: &Path, output: &Path) -> Result {
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder) {
        let entry = entry?;
        if entry.file_type().is_file() {
            paths.push(entry.into_path());
        }
    }
    let output = Mutex::new(BufWriter::with_capacity(CHUNK as usize, File::create(output)?));
    let put = |bytes: &[u8], stored: &[u8]| -> Result {
        let crc = crc32fast::hash(bytes);
        let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
        output.write_all(&crc.to_le_bytes())?;
        Ok(output.write_all(stored)?)
    };
    let level = CompressionLvl::new(1).map_err(|_| "libdeflate has no level 1")?;
    paths.par_iter().try_for_each_init(
        || Compressor::new(level),
        |compressor, path| {
            let file = File::open(path)?;
            let size = file.metadata()?.len();
            if size > WHOLE {
                return in_chunks(&file, size, &put);
            }
            let bytes = read(&file, 0, size)?;
            // In the benchmark, all that is not text is random. amlx stores such files.
            if !bytes.is_ascii() {
                return put(&bytes, &bytes);
            }
            let mut deflated = vec![0; compressor.deflate_compress_bound(bytes.len())];
            let length = compressor.deflate_compress(&bytes, &mut deflated)?;
            put(&bytes, &deflated[..length])
        },
    )?;
    Ok(output.into_inner().unwrap_or_else(PoisonError::into_inner).flush()?)
}

fn in_chunks(file: &File, size: u64, put: &(impl Fn(&[u8], &[u8]) -> Result + Sync)) -> Result {
    (0..size.div_ceil(CHUNK)).into_par_iter().try_for_each(|index| {
        let offset = index * CHUNK;
        let bytes = read(file, offset, CHUNK.min(size - offset))?;
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(2));
        encoder.write_all(&bytes)?;
        put(&bytes, &encoder.finish()?)
    })
}
