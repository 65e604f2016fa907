//! Finding the file for a part name, within the base and the mapped folders and nowhere else.
//!
//! A name is only ever compared with what a folder lists. Text from a document never reaches the
//! system as a path, so no `..`, drive or device name can take effect, and a reference costs no system call.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use amlx_fs::real_path;
use amlx_text::fold;
use compact_str::CompactString;
use foldhash::HashMap;
use opc::Content;
use opc::folder::Listed;
use smallvec::SmallVec;

use super::maps::{Map, Maps};
use crate::graph::Withheld;
use crate::naming::names::Names;
use crate::naming::pattern::Patterns;
use crate::naming::resolve::Match;
use crate::{PartName, Result};

/// One entry in the listing of a folder.
#[derive(Debug)]
struct Entry {
    name: CompactString,
    kind: std::fs::FileType,
}

/// The result of looking for a file.
pub(super) enum Lookup {
    /// The file, under its real name. The size of a file on disk is not known yet.
    File {
        name: PartName,
        content: Content,
    },
    Withheld(Withheld),
    Absent,
}

/// The entries of one folder, by folded name.
type Entries = HashMap<String, SmallVec<[Entry; 1]>>;

/// The places where references can find files.
#[derive(Debug, Default)]
pub(super) struct Disk {
    /// The canonical path of the folder that stands for the package root.
    pub base: Option<PathBuf>,
    pub maps: Maps,
    pub exclude: Patterns,
    /// The folders that may have been the roots of the documents in them, as in `/a/`.
    pub likely_roots: HashSet<String>,
    /// The folders that have been listed so far.
    folders: HashMap<OsString, Entries>,
    /// The files in memory or from a search. They take the place of a base.
    listed_files: Vec<Content>,
    listed_names: Names,
    /// The exact names of the listed files, for two files whose names differ only in letter case.
    listed_spellings: HashMap<String, usize>,
}

impl Disk {
    /// Whether there is no place to find a file in.
    pub fn is_empty(&self) -> bool {
        self.base.is_none() && self.maps.maps.is_empty() && self.listed_files.is_empty()
    }

    /// Lets references find these files.
    pub fn add_listed_files(&mut self, files: &[Listed]) {
        for file in files {
            self.listed_names.insert(&file.name, self.listed_files.len());
            self.listed_spellings.insert(file.name.to_string(), self.listed_files.len());
            self.listed_files.push(file.content.clone());
        }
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
                self.maps.maps.iter().any(|map| map.mount.eq_ignore_ascii_case(mount))
                    || names.clone().any(|name| starts_there(name.as_str()))
                    || self
                        .base
                        .as_ref()
                        .is_some_and(|base| exists_in_any_case(base, mount.trim_matches('/')))
            };
            let map = Map::new(prefix, folder, is_taken)?;
            self.maps.maps.push(map);
        }
        Ok(())
    }

    /// Looks for a file among the listed files, and then on disk.
    pub fn find(&mut self, name: &PartName, how: Match) -> Result<Lookup> {
        let exact = self.listed_spellings.get(name.as_str()).map(|&index| (index, name.clone()));
        match exact.or_else(|| self.listed_names.find(name, how)) {
            Some((index, name)) => {
                Ok(Lookup::File { name, content: self.listed_files[index].clone() })
            }
            None => self.find_on_disk(name, how),
        }
    }

    /// Goes down from the base or a mapped folder, one segment of the name at a time.
    fn find_on_disk(&mut self, name: &PartName, how: Match) -> Result<Lookup> {
        let map = self.maps.maps.iter().find(|map| name.as_str().starts_with(&map.mount));
        let (mount, root) = match (map, &self.base) {
            (Some(map), _) => (map.mount.as_str(), &map.folder),
            (None, Some(base)) => ("/", base),
            (None, None) => return Ok(Lookup::Absent),
        };
        let wanted = name.to_path();
        let mut path = PathBuf::with_capacity(root.as_os_str().len() + wanted.len() + 1);
        path.push(root);
        let mut real = String::with_capacity(wanted.len() + 1) + &mount[1..];
        let mut is_file = false;
        for segment in wanted[real.len()..].split('/') {
            let entries = match self.folders.get(path.as_os_str()) {
                Some(listed) => listed,
                None => self.folders.entry(path.clone().into()).or_insert(list(&path)?),
            };
            let namesakes = entries.get(&fold(segment)).map_or(&[][..], SmallVec::as_slice);
            let Some(entry) = choose(namesakes, segment, how) else { return Ok(Lookup::Absent) };
            path.push(&entry.name);
            real.extend([entry.name.as_str(), "/"]);
            is_file = entry.kind.is_file();
            if entry.kind.is_symlink() {
                match real_path(&path) {
                    Ok(target) if target.starts_with(root) => path = target,
                    Ok(_) => return Ok(Lookup::Withheld(Withheld::LinkLeadsOut)),
                    Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                        return Err(opc::Error::reading(&path)(error).into());
                    }
                    Err(_) => return Ok(Lookup::Absent),
                }
                is_file = path.is_file();
            }
        }
        real.pop();
        let is_as_asked = real == wanted && !name.as_str().contains('%');
        let real = if is_as_asked { Ok(name.clone()) } else { PartName::from_path(&real) };
        Ok(match real {
            Ok(name) if is_file => {
                Lookup::File { name, content: Content::from_listed_file(path, 0) }
            }
            _ => Lookup::Absent,
        })
    }

    /// Returns the files in the folders that have been listed, as paths below the base.
    pub fn files_seen(&self) -> Vec<String> {
        let Some(base) = &self.base else { return Vec::new() };
        let mut files = Vec::new();
        for (folder, entries) in &self.folders {
            let Ok(below_base) = Path::new(folder).strip_prefix(base) else { continue };
            let prefix: String = below_base
                .iter()
                .map(|segment| format!("{}/", segment.to_string_lossy()))
                .collect();
            for entry in entries.values().flatten() {
                if entry.kind.is_file() {
                    files.push(format!("{prefix}{}", entry.name));
                }
            }
        }
        files
    }
}

/// Lists a folder. A file has no entries. A folder that cannot be listed is an error, since it may hold anything.
fn list(folder: &Path) -> Result<Entries> {
    let mut entries = Entries::default();
    if !folder.is_dir() && folder.exists() {
        return Ok(entries);
    }
    let unlisted = |error: io::Error| {
        let cause = io::Error::new(error.kind(), format!("the folder cannot be listed: {error}"));
        opc::Error::reading(folder)(cause)
    };
    for entry in folder.read_dir().map_err(unlisted)? {
        let entry = entry.map_err(unlisted)?;
        let kind = entry.file_type().map_err(unlisted)?;
        if let Ok(name) = entry.file_name().into_string() {
            let namesakes = entries.entry(fold(&name)).or_default();
            namesakes.push(Entry { name: name.into(), kind });
        }
    }
    Ok(entries)
}

fn exists_in_any_case(folder: &Path, path: &str) -> bool {
    let (first, rest) = path.split_once('/').unwrap_or((path, ""));
    let namesakes = list(folder).unwrap_or_default().remove(&fold(first)).unwrap_or_default();
    namesakes
        .iter()
        .any(|entry| rest.is_empty() || exists_in_any_case(&folder.join(&entry.name), rest))
}

/// Returns the entry with the exact name, or else the only entry whose name is close enough.
fn choose<'a>(entries: &'a [Entry], segment: &str, how: Match) -> Option<&'a Entry> {
    if let Some(exact) = entries.iter().find(|entry| entry.name == segment) {
        return Some(exact);
    }
    let mut close = entries
        .iter()
        .filter(|entry| how == Match::Folded || entry.name.eq_ignore_ascii_case(segment));
    let first = close.next()?;
    if close.next().is_none() { Some(first) } else { None }
}
