//! Finds contents with equal bytes, and reads as little as it can for that.

use std::collections::HashMap;
use std::io::BufRead;

use rayon::prelude::*;

use crate::chunks::buffered;
use crate::{Content, Result};

/// Returns for each content the index of the first content that has the same bytes.
///
/// ZIP items are told apart by their sizes and CRCs. Items that were compressed alike are not inflated.
///
/// ```
/// let contents = ["a", "b", "a"].map(opc::Content::from);
/// assert_eq!(opc::toolkit::first_equals(&contents)?, [0, 1, 0]);
/// # Ok::<(), opc::Error>(())
/// ```
///
/// # Errors
///
/// Fails if a content cannot be read.
pub fn first_equals(contents: &[Content]) -> Result<Vec<usize>> {
    let have_crcs = contents.iter().all(|content| content.item().is_some());
    let mut groups: HashMap<(u64, u32), Vec<usize>> = HashMap::new();
    for (index, content) in contents.iter().enumerate() {
        let crc = match content.item() {
            Some(item) if have_crcs => item.crc,
            _ => 0,
        };
        groups.entry((content.size(), crc)).or_default().push(index);
    }
    let groups: Vec<Vec<usize>> = groups.into_values().filter(|group| group.len() > 1).collect();
    let compared = groups.par_iter().map(|group| first_equals_in(group, contents));
    let compared: Vec<Vec<usize>> = compared.collect::<Result<_>>()?;

    let mut firsts: Vec<usize> = (0..contents.len()).collect();
    for (&index, &first) in groups.iter().flatten().zip(compared.iter().flatten()) {
        firsts[index] = first;
    }
    Ok(firsts)
}

/// As [`first_equals`], for the indexes of contents that may be equal.
fn first_equals_in(group: &[usize], contents: &[Content]) -> Result<Vec<usize>> {
    let leader = group[0];
    let mut firsts = vec![leader];
    let mut by_fingerprint = HashMap::new();
    for &index in &group[1..] {
        if are_compressed_alike(&contents[leader], &contents[index])? {
            firsts.push(leader);
            continue;
        }
        if by_fingerprint.is_empty() {
            by_fingerprint.insert(contents[leader].fingerprint()?, leader);
        }
        firsts.push(*by_fingerprint.entry(contents[index].fingerprint()?).or_insert(index));
    }
    Ok(firsts)
}

/// Whether two contents are ZIP items with the same compressed bytes.
fn are_compressed_alike(first: &Content, second: &Content) -> Result<bool> {
    let Some((first, second)) = first.item().zip(second.item()) else { return Ok(false) };
    if first.method != second.method || first.compressed_size != second.compressed_size {
        return Ok(false);
    }
    let mut first_bytes = buffered(first.raw()?, first.compressed_size);
    let mut second_bytes = buffered(second.raw()?, second.compressed_size);
    loop {
        let first_chunk = first_bytes.fill_buf()?;
        let second_chunk = second_bytes.fill_buf()?;
        let length = first_chunk.len().min(second_chunk.len());
        if length == 0 {
            return Ok(first_chunk.len() == second_chunk.len());
        }
        if first_chunk[..length] != second_chunk[..length] {
            return Ok(false);
        }
        first_bytes.consume(length);
        second_bytes.consume(length);
    }
}
