//! Finds the items of an archive that has lost its directory, by their local headers.

use std::io::{self, BufRead, Read};

use flate2::bufread::DeflateDecoder;

use super::header::{DESCRIPTOR_SIGNATURE, Header, LOCAL_SIGNATURE, number};
use super::{Archive, Bytes, Data, Entry, Item, Method, Scanner, name_in};
use crate::{Limit, Limits, Result};

impl Archive {
    /// Lists an item for each local header in the first `length` of `bytes`.
    pub fn salvage(bytes: Bytes, length: u64, limits: &Limits) -> Result<Self> {
        let mut scanner = Scanner::new(bytes.clone(), length);
        let mut entries = Vec::new();
        while let Some(offset) = find(&mut scanner, LOCAL_SIGNATURE)?
            && let Some(header) = Header::local(&mut scanner, offset)?
        {
            let (name, legacy_name) = name_in(&header);
            let mut item = Item {
                name,
                data: Data::AfterHeader { bytes: bytes.clone(), offset },
                method: header.method(),
                crc: header.crc as u32,
                size: header.size,
                compressed_size: header.compressed_size,
            };
            if header.has_descriptor() {
                measure(&mut scanner, &mut item, limits)?;
            } else {
                scanner.position = scanner.position.saturating_add(item.compressed_size);
            }
            entries.push(Entry {
                item,
                legacy_name,
                header_offset: offset,
                directory_offset: None,
                is_link: false,
                has_two_names: false,
                is_volume_label: false,
            });
            limits.enforce(Limit::Parts, entries.len() as u64, || "the archive".to_owned())?;
        }
        Ok(Self { bytes, length, entries, code_page: None })
    }
}

/// Finds the sizes and the CRC of an item that states them after its data. If the end of the data
/// cannot be found, the item gets a size that makes reading it fail.
fn measure(scanner: &mut Scanner, item: &mut Item, limits: &Limits) -> Result<()> {
    let start = scanner.position;
    let end = if item.method == Method::Deflated {
        let largest_size = limits.get(Limit::PartSize).saturating_add(1);
        let size =
            io::copy(&mut DeflateDecoder::new(&mut *scanner).take(largest_size), &mut io::sink());
        item.size = size.unwrap_or(1);
        limits.enforce(Limit::PartSize, item.size, || format!("item `{}`", item.name))?;
        scanner.position
    } else {
        let end = find(scanner, DESCRIPTOR_SIGNATURE)?.unwrap_or(start);
        item.size = (end - start).max(u64::from(scanner.position > end));
        end
    };
    item.compressed_size = end - start;
    let descriptor = scanner.bytes_at(end, 8)?;
    let fields = descriptor.strip_prefix(DESCRIPTOR_SIGNATURE).unwrap_or(&descriptor);
    item.crc = number(fields, 0, 4) as u32;
    scanner.position = end;
    Ok(())
}

/// Moves the scanner to the next occurrence of `signature` and returns its offset. If there is
/// none, moves to the end.
fn find(scanner: &mut Scanner, signature: &[u8]) -> io::Result<Option<u64>> {
    loop {
        let block = scanner.fill_buf()?;
        if block.is_empty() {
            return Ok(None);
        }
        let block_length = block.len() as u64;
        let Some(index) = memchr::memchr(signature[0], block) else {
            scanner.position += block_length;
            continue;
        };
        let offset = scanner.position + index as u64;
        if scanner.bytes_at(offset, signature.len())? == signature {
            scanner.position = offset;
            return Ok(Some(offset));
        }
        scanner.position = offset + 1;
    }
}
