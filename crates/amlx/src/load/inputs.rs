//! The paths that a user names: what kind of input each is, and where it lies.

use std::path::{Path, PathBuf};

use amlx_fs::{folder_of, real_path};
use amlx_text::{Setting, advice};
use opc::Content;
use opc::identifiers::CONTENT_TYPES_ITEM;

use crate::scan::{Kind, guess, head_of};
use crate::source::Source;
use crate::{Error, Input, PartName, Result};

/// Returns the part name for a document in memory. A name without an extension gets the one that fits.
pub(super) fn document_name(name: &Path, content: &Content) -> Result<PartName> {
    let mut path = name.to_string_lossy().into_owned();
    if name.extension().is_none() {
        path += if guess(&head_of(content)?) == Kind::Caex { ".aml" } else { ".xml" };
    }
    Ok(PartName::from_path(&path)?)
}

/// Whether the input is a folder that holds `[Content_Types].xml`.
pub(super) fn is_unpacked(input: &Input) -> bool {
    match &input.0 {
        Source::Path(path) => {
            let Ok(entries) = path.read_dir() else { return false };
            entries
                .flatten()
                .any(|entry| entry.file_name().eq_ignore_ascii_case(CONTENT_TYPES_ITEM))
        }
        Source::Files { files, .. } => {
            files.iter().any(|(path, _)| path.eq_ignore_ascii_case(CONTENT_TYPES_ITEM))
        }
        Source::Content { .. } => false,
    }
}

/// Returns the absolute path with all links resolved. A file that is itself a link stays that link.
pub(super) fn locate(path: &Path) -> Result<PathBuf> {
    let is_folder = path.metadata().map_err(opc::Error::reading(path))?.is_dir();
    let located = if is_folder { real_path(path) } else { locate_in_folder(path) };
    Ok(located.map_err(opc::Error::reading(path))?)
}

fn locate_in_folder(file: &Path) -> std::io::Result<PathBuf> {
    Ok(real_path(folder_of(file))?.join(file.file_name().unwrap_or_default()))
}

/// Returns the base: the given folder, or else the highest folder of an input. Fails if an input is outside it.
///
/// The base bounds which files a document can bring in, so only the user may make it wider.
pub(super) fn base_for(inputs: &[PathBuf], given: Option<&Path>) -> Result<Option<PathBuf>> {
    let folders =
        || inputs.iter().map(|input| if input.is_dir() { input } else { folder_of(input) });
    let base = match given {
        Some(given) => real_path(given).map_err(opc::Error::reading(given))?,
        None => match folders().min_by_key(|folder| folder.components().count()) {
            Some(highest) => highest.to_owned(),
            None => return Ok(None),
        },
    };
    let Some(stray) = inputs.iter().find(|input| !input.starts_with(&base)) else {
        return Ok(Some(base));
    };
    let common = base
        .ancestors()
        .find(|above| inputs.iter().all(|input| input.starts_with(above)))
        .unwrap_or(&base);
    let fact = format!("{} is outside the base {}; pass ", stray.display(), base.display());
    Err(Error::NeedsOption(advice![fact, Setting::Base.to(common.to_string_lossy())]))
}

/// Returns `path` relative to `base`, with `/` between the segments.
pub(super) fn path_below(base: &Path, path: &Path) -> Result<String> {
    let segments: Option<Vec<&str>> =
        path.strip_prefix(base).unwrap_or(path).iter().map(|segment| segment.to_str()).collect();
    segments
        .map(|segments| segments.join("/"))
        .ok_or_else(|| Error::Usage(format!("the name of {} is not Unicode", path.display())))
}

/// Returns the base as the user has spelt it. That path may go through a link or a drive letter.
pub(super) fn spelt_base(
    inputs: &[Input],
    given: Option<&Path>,
    base: Option<&Path>,
) -> Option<PathBuf> {
    let named = std::path::absolute(given.or_else(|| inputs.first()?.path())?).ok()?;
    let spelt = named.ancestors().find(|folder| real_path(folder).ok().as_deref() == base)?;
    Some(spelt.to_owned())
}
