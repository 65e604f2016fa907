//! `--search DIR`: finding the files that a container lacks.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use opc::Content;
use opc::internal::{Listed, is_hidden, walk};

use super::{Revision, folded_file_name};
use crate::names::PartId;
use crate::project::{Node, Reading};
use crate::resolve::Link;
use crate::scan::Depth;
use crate::{Change, ChangeKind, Error, Limits, PartName, Project, Result};

/// The files of the searched folders, by folded path and by folded file name.
#[derive(Default)]
pub(super) struct Search {
    files: Vec<Listed>,
    by_path: HashMap<String, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
}

impl Search {
    pub fn list(folders: &[PathBuf], limits: &Limits) -> Result<Self> {
        let (mut search, mut walked, mut seen) = (Self::default(), HashSet::new(), HashSet::new());
        for folder in folders {
            let real = folder.canonicalize().map_err(opc::Error::reading(folder))?;
            if !real.is_dir() {
                return Err(Error::Usage(format!(
                    "--search needs a folder, and {} is none",
                    folder.display()
                )));
            }
            if !walked.insert(real.clone()) {
                continue;
            }
            for file in walk(&real, &real, limits, |path| !is_hidden(path))?.files {
                search.by_path.entry(file.name.folded()).or_default().push(search.files.len());
                // Searched folders may overlap, and then list one file twice.
                if seen.insert(file.path.clone()) {
                    search
                        .by_name
                        .entry(folded_file_name(&file.name))
                        .or_default()
                        .push(search.files.len());
                }
                search.files.push(file);
            }
        }
        Ok(search)
    }

    /// For each wanted part, the only file at one of its paths, or else the only one of its name.
    /// A name decides only if no other part, there or wanted, has a claim to that file.
    fn find<'a>(
        &'a self,
        wanted: BTreeMap<PartName, Vec<PartName>>,
        project: &Project,
    ) -> Vec<(PartName, &'a Listed)> {
        let mut claims: HashMap<String, usize> = HashMap::new();
        wanted.keys().for_each(|name| *claims.entry(folded_file_name(name)).or_default() += 1);
        let only = |indices: &Vec<usize>| {
            if let [index] = indices[..] { Some(&self.files[index]) } else { None }
        };
        let file_for = |name: &PartName, paths: &[PartName]| match paths
            .iter()
            .find_map(|path| self.by_path.get(&path.folded()))
        {
            Some(at_path) => only(at_path),
            None => only(self.by_name.get(&folded_file_name(name))?).filter(|file| {
                claims[&folded_file_name(name)] == 1 && project.names.get(&file.name).is_none()
            }),
        };
        wanted
            .into_iter()
            .filter_map(|(name, paths)| file_for(&name, &paths).map(|file| (name, file)))
            .collect()
    }

    /// Adds each missing file under the name that is asked for, and then what those files lack.
    pub fn bring_in(&self, edit: &mut Revision) -> Result<()> {
        let mut origins: HashMap<PartId, &PartName> = HashMap::new();
        let mut searched = 0;
        while searched < edit.project.nodes.len() && !self.files.is_empty() {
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
            wanted.retain(|name, _| project.names.get(name).is_none());
            for (name, file) in self.find(wanted, project) {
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
            project.explore(Reading {
                depth: Depth::References,
                compressor: Some(&edit.compressor),
            })?;
        }
        edit.project.relink()
    }
}
