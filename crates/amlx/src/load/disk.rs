//! Finding the file for a part name, within the base and the mapped folders and nowhere else.
//!
//! A name is only ever compared with what a folder lists. Text from a document never reaches the
//! system as a path, so no `..`, drive or device name can take effect, and a reference costs no system call.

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

#[derive(Debug)]
struct Entry {
    name: CompactString,
    kind: std::fs::FileType,
}

pub(super) enum Lookup {
    /// The size of a file on disk is not known yet.
    File {
        name: PartName,
        content: Content,
    },
    Withheld(Withheld),
    Absent,
}

/// The entries of one folder, by folded name.
type Entries = HashMap<String, SmallVec<[Entry; 1]>>;

#[derive(Debug, Default)]
pub(super) struct Disk {
    /// Canonical.
    pub base: Option<PathBuf>,
    pub maps: Maps,
    pub exclude: Patterns,
    /// The folders seen so far.
    folders: HashMap<OsString, Entries>,
    /// Files in memory, which stand in for a base.
    at_hand: Vec<Content>,
    names_at_hand: Names,
    /// For two files whose names differ in letter case alone.
    spellings_at_hand: HashMap<String, usize>,
}

impl Disk {
    pub fn is_empty(&self) -> bool {
        self.base.is_none() && self.maps.maps.is_empty() && self.at_hand.is_empty()
    }

    pub fn keep_at_hand(&mut self, files: &[Listed]) {
        for file in files {
            self.names_at_hand.insert(&file.name, self.at_hand.len());
            self.spellings_at_hand.insert(file.name.to_string(), self.at_hand.len());
            self.at_hand.push(file.content.clone());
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

    pub fn find(&mut self, name: &PartName, how: Match) -> Result<Lookup> {
        let exact = self.spellings_at_hand.get(name.as_str()).map(|&index| (index, name.clone()));
        match exact.or_else(|| self.names_at_hand.find(name, how)) {
            Some((index, name)) => Ok(Lookup::File { name, content: self.at_hand[index].clone() }),
            None => self.find_on_disk(name, how),
        }
    }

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

/// A file holds nothing. A folder that cannot be listed is an error, since it may hold anything.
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

/// The exact name, or else the only one that is close enough.
fn choose<'a>(entries: &'a [Entry], segment: &str, how: Match) -> Option<&'a Entry> {
    entries.iter().find(|entry| entry.name == segment).or_else(|| {
        let mut close = entries
            .iter()
            .filter(|entry| how == Match::Folded || entry.name.eq_ignore_ascii_case(segment));
        close.next().filter(|_| close.next().is_none())
    })
}
