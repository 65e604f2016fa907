//! Paths on the command line: wildcards, and `-` for standard input and output.

use std::fs::File;
use std::io::{self, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};

use amlx::{Error, Limit, Limits, Result};
use tempfile::TempDir;

use crate::console::Console;

pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Expands `*` and `?`, which cmd.exe and PowerShell leave to the program.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let matches = |path: &PathBuf| {
        let pattern = as_pattern(path.to_str().filter(|_| path.symlink_metadata().is_err())?)?;
        let options = glob::MatchOptions {
            case_sensitive: !cfg!(windows),
            require_literal_separator: true,
            require_literal_leading_dot: true,
        };
        Some(glob::glob_with(&pattern, options).ok()?.flatten().collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    };
    paths.iter().flat_map(|path| matches(path).unwrap_or_else(|| vec![path.clone()])).collect()
}

/// The pattern that a path stands for, if it has a wildcard. Brackets are letters, as on Windows,
/// and the `?` of the prefix `\\?\` is none.
fn as_pattern(path: &str) -> Option<String> {
    let (prefix, rest) = path.split_at(if path.starts_with(r"\\?\") { 4 } else { 0 });
    rest.contains(['*', '?']).then(|| format!("{prefix}{}", rest.replace('[', "[[]")))
}

/// A path to read. Standard input is copied to a file first, since a ZIP archive is read from its end.
pub struct Input {
    pub path: PathBuf,
    /// What to call it.
    pub label: String,
    copy: Option<TempDir>,
}

impl Input {
    pub fn new(path: &Path, limits: &Limits) -> Result<Self> {
        let label = path.display().to_string();
        if !is_stream(path) {
            return Ok(Self { path: path.to_owned(), label, copy: None });
        }
        if io::stdin().is_terminal() {
            return Err(Error::Usage(
                "`-` reads a container from standard input, which is a terminal".to_owned(),
            ));
        }
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("stdin.amlx");
        let size = io::copy(
            &mut io::stdin().lock().take(limits.get(Limit::TotalSize).saturating_add(1)),
            &mut File::create(&path)?,
        )?;
        limits.enforce(Limit::TotalSize, size, || "standard input".to_owned())?;
        Ok(Self { path, label, copy: Some(folder) })
    }

    /// For a command that takes one path: a wildcard must match just one.
    pub fn single(path: &Path, limits: &Limits) -> Result<Self> {
        match expand(&[path.to_owned()]).as_slice() {
            [only] => Self::new(only, limits),
            several => Err(Error::Usage(format!(
                "{} matches {} paths, and this command takes one",
                path.display(),
                several.len()
            ))),
        }
    }

    pub fn is_stream(&self) -> bool {
        self.copy.is_some()
    }
}

/// A path to write a container to. For standard output that is a file, which is sent once it is whole.
pub struct Output {
    pub path: PathBuf,
    pub label: String,
    staged: Option<TempDir>,
}

impl Output {
    pub fn new(path: &Path, out: &Console) -> Result<Self> {
        if !is_stream(path) {
            return Ok(Self {
                path: path.to_owned(),
                label: path.display().to_string(),
                staged: None,
            });
        }
        if out.is_terminal {
            return Err(Error::Usage(
                "`-o -` writes a container to standard output, which is a terminal".to_owned(),
            ));
        }
        let folder = tempfile::tempdir()?;
        Ok(Self {
            path: folder.path().join("stdout.amlx"),
            label: "standard output".to_owned(),
            staged: Some(folder),
        })
    }

    pub fn is_stream(&self) -> bool {
        self.staged.is_some()
    }

    pub fn deliver(&self, out: &mut Console) -> Result<()> {
        if self.is_stream() && self.path.exists() {
            out.copy(BufReader::new(File::open(&self.path)?))?;
        }
        Ok(())
    }
}

/// A path below the current folder as a relative one, which is shorter and which editors can open.
pub fn nearby(path: &Path) -> PathBuf {
    let here = std::env::current_dir().and_then(|here| here.canonicalize()).unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).to_owned()
}

#[cfg(test)]
mod tests {
    use super::as_pattern;

    #[test]
    fn windows_paths_are_patterns_only_by_their_own_wildcards() {
        assert_eq!(as_pattern(r"\\?\C:\plant\cell.amlx"), None);
        assert_eq!(as_pattern(r"\\server\share\a[1].amlx"), None);
        assert_eq!(
            as_pattern(r"\\?\C:\plant[2]\*.amlx").as_deref(),
            Some(r"\\?\C:\plant[[]2]\*.amlx")
        );
    }
}
