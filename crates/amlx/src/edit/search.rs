//! `--search DIR`: finding the files that a container lacks.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use opc::Content;
use opc::internal::{Listed, is_hidden, walk};

use super::Edit;
use crate::names::PartId;
use crate::project::{Node, Reading};
use crate::resolve::Link;
use crate::scan::Depth;
use crate::{Change, ChangeKind, Error, Limits, PartName, Result};

/// The files of the searched folders, by folded file name.
pub(super) struct Search(HashMap<String, Vec<Listed>>);

fn file_name(name: &PartName) -> String {
    name.folded().rsplit('/').next().unwrap_or_default().to_owned()
}

impl Search {
    pub fn list(folders: &[PathBuf], limits: &Limits) -> Result<Self> {
        let mut files: HashMap<String, Vec<Listed>> = HashMap::new();
        for folder in folders {
            let real = folder.canonicalize().map_err(opc::Error::reading(folder))?;
            if !real.is_dir() {
                return Err(Error::Usage(format!(
                    "--search needs a folder, and {} is none",
                    folder.display()
                )));
            }
            for file in walk(&real, &real, limits, |path| !is_hidden(path))?.files {
                files.entry(file_name(&file.name)).or_default().push(file);
            }
        }
        Ok(Self(files))
    }

    /// The only file at one of `paths`, or else the only one of that name.
    fn find(&self, paths: &[PartName]) -> Option<&Listed> {
        let namesakes = self.0.get(&file_name(paths.first()?))?;
        let at = |path: &PartName| {
            namesakes.iter().filter(|file| file.name.folded() == path.folded()).collect::<Vec<_>>()
        };
        let candidates = paths
            .iter()
            .map(at)
            .find(|found| !found.is_empty())
            .unwrap_or_else(|| namesakes.iter().collect());
        // Searched folders may overlap, and then list one file twice.
        candidates
            .first()
            .copied()
            .filter(|first| candidates.iter().all(|other| other.path == first.path))
    }

    /// Adds each missing file under the name that is asked for, and then what those files lack.
    pub fn bring_in(&self, edit: &mut Edit) -> Result<()> {
        let mut origins: HashMap<PartId, &PartName> = HashMap::new();
        let mut searched = 0;
        while searched < edit.project.nodes.len() && !self.0.is_empty() {
            let project = &mut edit.project;
            let dangling = project.dangling_targets().flatten().filter(|_| searched == 0);
            let mut wanted: BTreeMap<PartName, Vec<PartName>> =
                dangling.map(|name| (name.clone(), vec![name.clone()])).collect();
            for (id, node) in project.nodes.iter().enumerate().skip(searched) {
                for name in node.needed_links().filter_map(Link::expected) {
                    // What a found file needs most likely lies beside it.
                    let beside = origins
                        .get(&id)
                        .and_then(|origin| origin.resolve(&node.name.reference_to(name)));
                    wanted
                        .entry(name.clone())
                        .or_insert_with(|| beside.into_iter().chain([name.clone()]).collect());
                }
            }
            searched = project.nodes.len();
            for (name, paths) in wanted {
                if let Some(file) = self.find(&paths).filter(|_| project.names.get(&name).is_none())
                {
                    edit.changes.push(Change::new(
                        ChangeKind::Added,
                        &name,
                        format!("from {}", file.path.display()),
                    ));
                    origins.insert(
                        project.insert(Node::new(
                            name,
                            Content::from_listed_file(file.path.clone(), file.size),
                        ))?,
                        &file.name,
                    );
                }
            }
            project.explore(Reading {
                depth: Depth::References,
                compressor: Some(&edit.compressor),
            })?;
        }
        edit.project.relink()
    }
}
