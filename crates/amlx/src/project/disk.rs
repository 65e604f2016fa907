//! Finding the file for a part name, within the base and the mapped folders and nowhere else.
//!
//! A name is only ever compared with what a folder lists. Text from a document never reaches the
//! system as a path, so no `..`, drive or device name can take effect, and a reference costs no system call.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use opc::internal::fold;

use super::maps::Map;
use crate::pattern::Patterns;
use crate::resolve::Match;
use crate::{PartName, Result};

#[derive(Debug)]
struct Entry {
    name: String,
    kind: std::fs::FileType,
}

pub(super) enum Lookup {
    File {
        name: PartName,
        path: PathBuf,
    },
    /// The file is there, but is not to be read. The text says why.
    Withheld(&'static str),
    Absent,
}

#[derive(Debug, Default)]
pub(super) struct Disk {
    base: Option<PathBuf>,
    pub maps: Vec<Map>,
    exclude: Patterns,
    output: Option<PathBuf>,
    /// The folders seen so far, each with its entries by folded name.
    folders: HashMap<OsString, HashMap<String, Vec<Entry>>>,
    /// Whether a reference has led to the output, which writing would destroy.
    pub is_output_needed: bool,
    /// Why a file that is there counts as missing.
    pub withheld: HashMap<PartName, &'static str>,
}

impl Disk {
    /// All paths are canonical.
    pub fn new(base: PathBuf, exclude: Patterns, output: Option<PathBuf>) -> Self {
        Self { base: Some(base), exclude, output, ..Self::default() }
    }

    pub fn base(&self) -> Option<&Path> {
        self.base.as_deref()
    }

    pub fn is_empty(&self) -> bool {
        self.base.is_none() && self.maps.is_empty()
    }

    pub fn leaves_out(&self, relative: &str, path: &Path) -> bool {
        self.exclude.matches(relative)
            || self
                .output
                .as_ref()
                .is_some_and(|output| output.file_name() == path.file_name() && output == path)
    }

    /// Gives each map a folder under `/external/` that neither `names` nor the base has.
    pub fn mount_maps<'a>(
        &mut self,
        maps: &[(String, PathBuf)],
        names: impl Iterator<Item = &'a PartName> + Clone,
    ) -> Result<()> {
        for (prefix, folder) in maps {
            let is_taken = |mount: &str| {
                let starts_there = |name: &str| {
                    format!("{name}/")
                        .get(..mount.len())
                        .is_some_and(|start| start.eq_ignore_ascii_case(mount))
                };
                self.maps.iter().any(|map| map.mount.eq_ignore_ascii_case(mount))
                    || names.clone().any(|name| starts_there(name.as_str()))
                    || self
                        .base
                        .as_ref()
                        .is_some_and(|base| exists_in_any_case(base, mount.trim_matches('/')))
            };
            let map = Map::new(prefix, folder, is_taken)?;
            self.maps.push(map);
        }
        Ok(())
    }

    pub fn find(&mut self, name: &PartName, how: Match) -> Lookup {
        let map = self.maps.iter().find(|map| name.as_str().starts_with(&map.mount));
        let Some((mount, root)) = map
            .map(|map| (map.mount.as_str(), &map.folder))
            .or(self.base.as_ref().map(|base| ("/", base)))
        else {
            return Lookup::Absent;
        };
        let (wanted, mut path, mut real) = (name.to_path(), root.clone(), mount[1..].to_owned());
        let mut is_file = false;
        for segment in wanted[real.len()..].split('/') {
            let entries = match self.folders.get(path.as_os_str()) {
                Some(listed) => listed,
                None => self.folders.entry(path.clone().into()).or_insert_with(|| list(&path)),
            };
            let Some(entry) =
                entries.get(&fold(segment)).and_then(|namesakes| choose(namesakes, segment, how))
            else {
                return Lookup::Absent;
            };
            path.push(&entry.name);
            real.extend([&entry.name, "/"]);
            is_file = entry.kind.is_file();
            if entry.kind.is_symlink() {
                match path.canonicalize() {
                    Ok(target) if target.starts_with(root) => path = target,
                    Ok(_) => {
                        return Lookup::Withheld(
                            "A link leads from there out of the base. Pass a --base that holds its target, or copy the file.",
                        );
                    }
                    Err(_) => return Lookup::Absent,
                }
                is_file = path.is_file();
            }
        }
        real.pop();
        match if real == wanted && !name.as_str().contains('%') {
            Ok(name.clone())
        } else {
            PartName::from_path(&real)
        } {
            Ok(_) if is_file && self.leaves_out(&real, &path) => {
                self.is_output_needed |= self.output.as_ref() == Some(&path);
                Lookup::Withheld("The file is there, but --exclude leaves it out.")
            }
            Ok(name) if is_file => Lookup::File { name, path },
            _ => Lookup::Absent,
        }
    }

    /// The files in the folders that have been looked into, as paths below the base.
    pub fn files_seen(&self) -> impl Iterator<Item = String> {
        self.folders
            .iter()
            .filter_map(|(folder, entries)| {
                Some((Path::new(folder).strip_prefix(self.base.as_ref()?).ok()?, entries))
            })
            .flat_map(|(folder, entries)| {
                let prefix: String = folder
                    .iter()
                    .map(|segment| format!("{}/", segment.to_string_lossy()))
                    .collect();
                entries
                    .values()
                    .flatten()
                    .filter(|entry| entry.kind.is_file())
                    .map(move |entry| format!("{prefix}{}", entry.name))
            })
    }
}

/// A folder that cannot be listed holds nothing.
fn list(folder: &Path) -> HashMap<String, Vec<Entry>> {
    let mut entries: HashMap<String, Vec<Entry>> = HashMap::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if let (Ok(name), Ok(kind)) = (entry.file_name().into_string(), entry.file_type()) {
            entries
                .entry(fold(&name))
                .or_insert_with(|| Vec::with_capacity(1))
                .push(Entry { name, kind });
        }
    }
    entries
}

fn exists_in_any_case(folder: &Path, path: &str) -> bool {
    let (first, rest) = path.split_once('/').unwrap_or((path, ""));
    let namesakes = list(folder).remove(&fold(first)).unwrap_or_default();
    namesakes
        .iter()
        .any(|entry| rest.is_empty() || exists_in_any_case(&folder.join(&entry.name), rest))
}

/// The exact name, or else the only one that is close enough.
fn choose<'a>(entries: &'a [Entry], segment: &str, how: Match) -> Option<&'a Entry> {
    entries.iter().find(|entry| entry.name == segment).or_else(|| {
        let mut close = entries
            .iter()
            .filter(|entry| how == Match::Folded || entry.name.eq_ignore_ascii_case(segment));
        close.next().filter(|_| close.next().is_none())
    })
}
