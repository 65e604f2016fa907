//! Listing the files of a folder without ever leaving it.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::text::quoted;
use crate::{Error, Finding, Limit, Limits, PartName, Result, rules};

/// A regular file.
#[derive(Debug)]
pub struct Listed {
    /// For its path below the folder.
    pub name: PartName,
    pub path: PathBuf,
    pub size: u64,
}

/// Something in the folder that cannot be a part.
#[derive(Debug)]
pub struct Skipped {
    pub path: String,
    reason: String,
    help: &'static str,
}

impl Skipped {
    pub fn finding(&self) -> Finding {
        Finding::new(
            rules::SKIPPED_FILE,
            format!("{} is left out: {}", quoted(&self.path), self.reason),
        )
        .with_help(self.help)
    }
}

#[derive(Debug, Default)]
pub struct Listing {
    pub files: Vec<Listed>,
    pub skipped: Vec<Skipped>,
}

/// Whether a relative path has a segment that starts with a dot.
pub fn is_hidden(path: &str) -> bool {
    path.split('/').any(|segment| segment.starts_with('.'))
}

/// Lists what `wanted` accepts by its path below `root`, in the order of the names. Links are
/// followed as long as they stay within `boundary`, which is canonical.
pub fn walk(
    root: &Path,
    boundary: &Path,
    limits: &Limits,
    wanted: impl Fn(&str) -> bool,
) -> Result<Listing> {
    let mut listing = Listing::default();
    let mut entries = WalkDir::new(root).min_depth(1).follow_links(true).into_iter();
    let mut visited = 0;
    while let Some(entry) = entries.next() {
        // Folders count too, since links can make a small tree endless in all but name.
        visited += 1;
        limits.enforce(Limit::Parts, visited, || format!("the folder {}", root.display()))?;
        let path = entry
            .as_ref()
            .map_or_else(|error| error.path().unwrap_or(root), |entry| entry.path())
            .to_owned();
        let segments = path.strip_prefix(root).unwrap_or(&path);
        let relative =
            segments.iter().map(|segment| segment.to_string_lossy()).collect::<Vec<_>>().join("/");
        let is_folder = entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
        let rename = "Rename it, or leave it out with --exclude.";
        let skip = match entry {
            _ if path != root && !wanted(&relative) => None,
            Err(_) if path.is_symlink() => Some((
                "it is a link that leads nowhere or in a circle".to_owned(),
                "Remove the link.",
            )),
            Err(error) => return Err(Error::reading(&path)(io::Error::from(error))),
            Ok(entry)
                if entry.path_is_symlink()
                    && !path.canonicalize().is_ok_and(|real| real.starts_with(boundary)) =>
            {
                Some((
                    "it is a link that leads out of the base folder".to_owned(),
                    "Copy its target here, or pass a --base that holds both.",
                ))
            }
            Ok(_) if is_folder => continue,
            Ok(entry) if !entry.file_type().is_file() => {
                Some(("it is not a regular file".to_owned(), "Remove it."))
            }
            Ok(_) if segments.to_str().is_none() => {
                Some(("its name is not Unicode".to_owned(), rename))
            }
            Ok(entry) => match PartName::from_path(&relative) {
                Err(Error::InvalidName { reason, .. }) => Some((reason.to_owned(), rename)),
                name => {
                    let size = entry
                        .metadata()
                        .map_err(|error| Error::reading(&path)(error.into()))?
                        .len();
                    listing.files.push(Listed { name: name?, path, size });
                    continue;
                }
            },
        };
        listing.skipped.extend(skip.map(|(reason, help)| Skipped { path: relative, reason, help }));
        if is_folder {
            entries.skip_current_dir();
        }
    }
    listing.files.sort_by(|a, b| a.name.as_str().cmp(b.name.as_str()));
    listing.skipped.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(listing)
}
