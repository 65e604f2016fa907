//! The record of the parts that look like hidden files or junk files once they are unpacked.
//!
//! Without the record, nothing tells `.signature.p7s`, which was a part, from a `.env` that
//! appeared later. The record is a text file at the top of the folder, with one escaped part name
//! on each line.

use std::collections::BTreeSet;
use std::path::Path;

use amlx_fs::ignored_prefix;

use crate::{Content, Limit, Limits, PartName, Result};

const NAME: &str = ".amlx_items";
const HEADING: &str = "# These files came out of the package. They are packed again although they are hidden or look like junk files.\n";

/// The paths in a folder that are packed although they are hidden or look like junk files.
#[derive(Debug, Default)]
pub struct Record(BTreeSet<String>);

impl Record {
    /// Returns the name of the record, among the names at the top of a folder. If the package has
    /// an item of the usual name, plus signs are added to the record's name. So the longest name is
    /// the record.
    fn name_among<'a>(names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        names.filter(|name| name.trim_end_matches('+') == NAME).max_by_key(|name| name.len())
    }

    /// Reads the record at the top of a folder. The result is empty if the folder has no record.
    ///
    /// # Errors
    ///
    /// Fails if the record cannot be read, or is past [`Limit::PackageXml`].
    pub fn of_folder(folder: &Path, limits: &Limits) -> Result<Self> {
        let mut names = Vec::new();
        // A folder that cannot be read is reported later, when it is listed.
        let Ok(entries) = folder.read_dir() else { return Ok(Self::default()) };
        for entry in entries.flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_file())
                && let Ok(name) = entry.file_name().into_string()
            {
                names.push(name);
            }
        }
        match Self::name_among(names.iter().map(String::as_str)) {
            Some(name) => Self::read(&Content::from_file(folder.join(name))?, limits),
            None => Ok(Self::default()),
        }
    }

    /// Reads the record among `files`. The result is empty if there is no record.
    ///
    /// # Errors
    ///
    /// Fails if the record cannot be read, or is past [`Limit::PackageXml`].
    pub fn of_files(files: &[(String, Content)], limits: &Limits) -> Result<Self> {
        let name = Self::name_among(files.iter().map(|(path, _)| path.as_str()));
        match files.iter().find(|(path, _)| Some(path.as_str()) == name) {
            Some((_, content)) => Self::read(content, limits),
            None => Ok(Self::default()),
        }
    }

    fn read(content: &Content, limits: &Limits) -> Result<Self> {
        limits.enforce(Limit::PackageXml, content.size(), || format!("`{NAME}`"))?;
        let mut paths = BTreeSet::new();
        for line in String::from_utf8_lossy(&content.to_vec()?).lines() {
            if let Ok(name) = PartName::new(line) {
                paths.insert(name.to_path().into_owned());
            }
        }
        Ok(Self(paths))
    }

    /// Records a path if it looks like a hidden file or a junk file. Returns whether the path was
    /// added.
    pub fn add(&mut self, path: &str) -> bool {
        ignored_prefix(path).is_some() && self.0.insert(path.to_owned())
    }

    /// Whether `path` is recorded, or is a folder that holds a recorded path.
    pub fn covers(&self, path: &str) -> bool {
        if self.0.is_empty() {
            return false;
        }
        let folder = format!("{path}/");
        self.0.contains(path)
            || self.0.range(folder.clone()..).next().is_some_and(|next| next.starts_with(&folder))
    }

    /// Returns the name and the text of the file to write.
    pub fn to_file(&self) -> (String, String) {
        let longest = Self::name_among(self.0.iter().map(String::as_str));
        let name = longest.map_or(NAME.to_owned(), |taken| format!("{taken}+"));
        let mut text = HEADING.to_owned();
        for part in self.0.iter().filter_map(|path| PartName::from_path(path).ok()) {
            text.extend([part.as_str(), "\n"]);
        }
        (name, text)
    }

    /// Whether a path is that of a record, or of a temporary file that an interrupted run has left.
    /// The user need not be told when such a file is left out.
    pub fn is_our_own(path: &str) -> bool {
        path.starts_with(NAME) || path.split('/').any(|segment| segment.starts_with(".amlx-"))
    }
}
