//! The paths that a user names: what kind of input each is, and where it lies.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use opc::internal::{CONTENT_TYPES_ITEM, folder_of};

use crate::scan::looks_like_xml;
use crate::{Error, Result};

/// Whether a path is to be read as an archive rather than as a document or a folder.
pub(super) fn is_archive(path: &Path) -> Result<bool> {
    let metadata = path.metadata().map_err(opc::Error::reading(path))?;
    if !metadata.is_file() {
        return Ok(!metadata.is_dir());
    }
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(512).read_to_end(&mut head))
        .map_err(opc::Error::reading(path))?;
    let has_extension = |known: &str| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known))
    };
    let is_document = looks_like_xml(&head) || (has_extension("aml") && !head.starts_with(b"PK"));
    Ok(!is_document || ["amlx", "mtp", "zip"].into_iter().any(has_extension))
}

pub(super) fn is_unpacked(path: &Path) -> bool {
    let is_content_types =
        |entry: std::fs::DirEntry| entry.file_name().eq_ignore_ascii_case(CONTENT_TYPES_ITEM);
    path.join(CONTENT_TYPES_ITEM).is_file()
        || path.read_dir().is_ok_and(|entries| entries.flatten().any(is_content_types))
}

/// An absolute path without links, except that a file may itself be one.
pub(super) fn locate(path: &Path) -> Result<PathBuf> {
    let is_folder = path.metadata().map_err(opc::Error::reading(path))?.is_dir();
    Ok(if is_folder { path.canonicalize() } else { locate_in_folder(path) }
        .map_err(opc::Error::reading(path))?)
}

pub(super) fn locate_in_folder(file: &Path) -> std::io::Result<PathBuf> {
    Ok(folder_of(file).canonicalize()?.join(file.file_name().unwrap_or_default()))
}

/// The base is never widened beyond an input's own folder unasked, since it bounds what a document can pull in.
pub(super) fn base_for(inputs: &[PathBuf], given: Option<&Path>) -> Result<PathBuf> {
    let folders =
        || inputs.iter().map(|input| if input.is_dir() { input } else { folder_of(input) });
    let base = match given {
        Some(given) => given.canonicalize().map_err(opc::Error::reading(given))?,
        None => folders()
            .min_by_key(|folder| folder.components().count())
            .unwrap_or(Path::new(""))
            .to_owned(),
    };
    let Some(stray) = inputs.iter().find(|input| !input.starts_with(&base)) else {
        return Ok(base);
    };
    let common = base
        .ancestors()
        .find(|above| inputs.iter().all(|input| input.starts_with(above)))
        .unwrap_or(&base);
    Err(Error::Usage(format!(
        "{} lies outside the base {}; pass --base {}",
        stray.display(),
        base.display(),
        common.display()
    )))
}

pub(super) fn path_below(base: &Path, path: &Path) -> Result<String> {
    let segments: Option<Vec<&str>> =
        path.strip_prefix(base).unwrap_or(path).iter().map(|segment| segment.to_str()).collect();
    segments
        .map(|segments| segments.join("/"))
        .ok_or_else(|| Error::Usage(format!("the name of {} is not Unicode", path.display())))
}
