//! The floor of a job: the time that its deflating or inflating and its file access take alone.
//!
//! The benchmark runs this program beside amlx. It uses the same libraries for deflate, on all
//! cores. It reads no XML and guards against nothing, so give it only the benchmark's files.

mod deflate;
mod inflate;

use std::fs::File;
use std::path::Path;

use amlx_fs::ReadAt;
use rayon::prelude::*;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The largest part that amlx gives to libdeflate as a whole. A larger part goes to zlib-rs.
const WHOLE: u64 = 4 << 20;
/// The size of the chunks of a larger part.
const CHUNK: u64 = 1 << 20;

fn main() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        ["pack", folder, output] => deflate::folder(Path::new(folder), Path::new(output)),
        ["check", ref containers @ ..] => {
            containers.par_iter().try_for_each(|path| inflate::container(Path::new(path), None))
        }
        ["unpack", path, folder] => inflate::container(Path::new(path), Some(Path::new(folder))),
        _ => {
            Err("usage: pack FOLDER OUTPUT, check CONTAINER..., or unpack CONTAINER FOLDER".into())
        }
    }
}

fn read(file: &File, offset: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.read_exact_at(offset, &mut bytes)?;
    Ok(bytes)
}
