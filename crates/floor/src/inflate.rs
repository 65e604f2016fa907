//! The floor of `check` and of `unpack`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;
use std::thread;

use libdeflater::Decompressor;
use rayon::prelude::*;
use zip::read::{ZipFileEntry, ZipReadOptions};
use zip::{CompressionMethod, ZipArchive};

use crate::{CHUNK, Result, WHOLE, read};

/// The length of a local header of ZIP, up to its name. It ends with two lengths of 16 bits.
const LOCAL_HEADER: u64 = 30;

/// Inflates each item and verifies its CRC. With a `folder`, it writes the items there.
pub fn container(path: &Path, folder: Option<&Path>) -> Result {
    let file = File::open(path)?;
    let directory = ZipArchive::new(BufReader::new(&file))?.metadata();
    let mut items = Vec::new();
    for index in 0..directory.len() {
        let entry = directory.entry(index)?;
        if entry.is_dir() {
            continue;
        }
        let destination = match folder {
            Some(folder) => Some(folder.join(entry.enclosed_name().ok_or("a name is unsafe")?)),
            None => None,
        };
        items.push((entry, destination));
    }
    let folders: BTreeSet<&Path> =
        items.iter().filter_map(|(_, destination)| destination.as_ref()?.parent()).collect();
    folders.into_iter().try_for_each(fs::create_dir_all)?;

    items.into_par_iter().try_for_each_init(Decompressor::new, |inflater, (entry, destination)| {
        if entry.size() > WHOLE {
            return as_stream(path, entry, destination);
        }
        let bytes = as_whole(&file, &entry, inflater)?;
        if let Some(destination) = destination {
            fs::write(destination, bytes)?;
        }
        Ok(())
    })
}

fn as_whole(file: &File, entry: &ZipFileEntry, inflater: &mut Decompressor) -> Result<Vec<u8>> {
    let lengths = read(file, entry.header_start() + LOCAL_HEADER - 4, 4)?;
    let name_length = u64::from(u16::from_le_bytes([lengths[0], lengths[1]]));
    let extra_length = u64::from(u16::from_le_bytes([lengths[2], lengths[3]]));
    let start = entry.header_start() + LOCAL_HEADER + name_length + extra_length;
    let mut bytes = read(file, start, entry.compressed_size())?;
    if entry.compression() == CompressionMethod::Deflated && !bytes.is_empty() {
        let mut inflated = vec![0; entry.size() as usize];
        inflater.deflate_decompress(&bytes, &mut inflated)?;
        bytes = inflated;
    }
    if crc32fast::hash(&bytes) != entry.crc32() {
        return Err("an item has a wrong CRC".into());
    }
    Ok(bytes)
}

/// Only one thread can inflate a stream. A second thread writes what it has inflated.
fn as_stream(path: &Path, entry: ZipFileEntry, destination: Option<PathBuf>) -> Result {
    let mut archive = BufReader::with_capacity(CHUNK as usize, File::open(path)?);
    let mut item = entry.with_reader(&mut archive, ZipReadOptions::new())?;
    let mut chunk = vec![0; CHUNK as usize];
    let Some(destination) = destination else {
        while item.read(&mut chunk)? > 0 {}
        return Ok(());
    };
    let mut output = File::create(destination)?;
    let (sender, chunks) = sync_channel::<Vec<u8>>(8);
    let writer = thread::spawn(move || -> io::Result<()> {
        chunks.into_iter().try_for_each(|chunk| output.write_all(&chunk))
    });
    loop {
        let length = item.read(&mut chunk)?;
        if length == 0 || sender.send(chunk[..length].to_vec()).is_err() {
            break;
        }
    }
    drop(sender);
    Ok(writer.join().map_err(|_| "the thread that writes has failed")??)
}
