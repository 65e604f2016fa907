//! Finding the file for a part name, within the base and the mapped folders and nowhere else.
//!
//! A name is only ever compared with what a folder lists. Text from a document never reaches the
//! system as a path, so no `..`, drive or device name can take effect, and a reference costs no system call.

use std::collections::HashMap;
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
    /// The entries of each folder seen so far, by folded name.
    folders: HashMap<PathBuf, HashMap<String, Vec<Entry>>>,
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
        self.exclude.matches(relative) || self.output.as_deref() == Some(path)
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
                    || self.base.as_ref().is_some_and(|base| base.join(&mount[1..]).exists())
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
            if !self.folders.contains_key(&path) {
                self.folders.insert(path.clone(), list(&path));
            }
            let Some(entry) = self.folders[&path]
                .get(&fold(segment))
                .and_then(|entries| choose(entries, segment, how))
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
        match PartName::from_path(&real) {
            Ok(_) if is_file && self.leaves_out(&real, &path) => {
                Lookup::Withheld("The file is there, but is excluded or is the output.")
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
                Some((folder.strip_prefix(self.base.as_ref()?).ok()?, entries))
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
            entries.entry(fold(&name)).or_default().push(Entry { name, kind });
        }
    }
    entries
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
