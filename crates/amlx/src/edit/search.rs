//! Finding the files that a project lacks in folders that the user names.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use amlx_fs::{clutter_in, real_path};
use opc::folder::{Listed, Listing};

use super::intake::{OnClash, name_beside};
use super::{Editor, folded_file_name};
use crate::check::is_unreadable;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::source::Source;
use crate::{Error, Input, Limits, PartName, Refusal, Result};

/// The files of the searched folders, by folded path and by folded file name.
#[derive(Default)]
pub(crate) struct Search {
    files: Vec<Listed>,
    /// Which of the files each searched folder holds.
    folders: Vec<Range<usize>>,
    by_path: HashMap<String, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
}

/// What a missing part turns out to be.
enum Found {
    /// By its index among the files.
    File(usize),
    /// The file is a part already, under another name.
    Part(PartId),
}

impl Search {
    pub fn list(inputs: &[Input], limits: &Limits) -> Result<Self> {
        let (mut search, mut walked, mut seen) = (Self::default(), HashSet::new(), HashSet::new());
        let is_content = |path: &str| clutter_in(path).is_none();
        for input in inputs {
            let listing = match &input.0 {
                Source::Files(files) => {
                    input.require_distinct_paths()?;
                    Listing::of_files(files, is_content)
                }
                Source::Content { content, .. } => {
                    Listing::of_files(&[(input.title(), content.clone())], |_| true)
                }
                Source::Path(folder) => {
                    let real = real_folder(folder)?;
                    if !walked.insert(real.clone()) {
                        continue;
                    }
                    Listing::of_folder(&real, &real, limits, is_content)?
                }
            };
            let first = search.files.len();
            search.folders.push(first..first + listing.files.len());
            for file in listing.files {
                // Searched folders may overlap, and then list one file twice.
                let is_new = file.content.path().is_none_or(|path| seen.insert(path.to_owned()));
                search.add(file, is_new);
            }
        }
        Ok(search)
    }

    fn add(&mut self, file: Listed, counts_by_name: bool) {
        self.by_path.entry(file.name.folded()).or_default().push(self.files.len());
        if counts_by_name {
            self.by_name.entry(folded_file_name(&file.name)).or_default().push(self.files.len());
        }
        self.files.push(file);
    }

    /// Adds each missing file under the name that is asked for, with the files that it needs from where it lies.
    /// Then it searches for what those still lack.
    pub fn bring_in(&self, editor: &mut Editor) -> Result<()> {
        if self.files.is_empty() {
            return Ok(());
        }
        let mut stand_ins: HashMap<PartName, PartId> = HashMap::new();
        let mut known = 0;
        let missed_at_first = wanted(editor.graph());
        while known < editor.graph().nodes().len() {
            known = editor.graph().nodes().len();
            let mut files = BTreeMap::new();
            for (name, found) in self.find_all(wanted(editor.graph()), editor.graph())? {
                match found {
                    Found::Part(id) => _ = stand_ins.insert(name, id),
                    Found::File(index) => _ = files.entry(index).or_insert(name),
                }
            }
            for folder in &self.folders {
                let found: Vec<_> = files
                    .range(folder.clone())
                    .map(|(&index, name)| (&self.files[index], name))
                    .collect();
                if !found.is_empty() {
                    take_from(&self.files[folder.clone()], &found, &missed_at_first, editor)?;
                }
            }
        }
        editor.redirect(&stand_ins);
        Ok(())
    }

    /// For each wanted part, the only file at its path, or else the only one of its name.
    /// A name decides only if no other part, there or wanted, has a claim to that file.
    fn find_all(
        &self,
        wanted: BTreeSet<PartName>,
        graph: &Graph,
    ) -> Result<Vec<(PartName, Found)>> {
        let mut claims: HashMap<String, usize> = HashMap::new();
        for name in &wanted {
            *claims.entry(folded_file_name(name)).or_default() += 1;
        }
        let mut namesakes: HashMap<String, Vec<PartId>> = HashMap::new();
        for (id, node) in graph.live() {
            namesakes.entry(folded_file_name(&node.name)).or_default().push(id);
        }

        let mut all = Vec::new();
        for name in wanted {
            let file_name = folded_file_name(&name);
            let at_path = self.by_path.get(&name.folded());
            let by_name = self.by_name.get(&file_name).filter(|_| claims[&file_name] == 1);
            let Some(&[index]) = at_path.or(by_name).map(Vec::as_slice) else { continue };
            let file = &self.files[index];
            let is_in_base = file
                .content
                .path()
                .zip(graph.surroundings().folder.as_ref())
                .is_some_and(|(path, base)| path.starts_with(base));
            let candidates = namesakes.get(&file_name).filter(|_| at_path.is_none() || is_in_base);
            if let Some(id) = same_part(graph, file, candidates.map_or(&[], Vec::as_slice))? {
                all.push((name, Found::Part(id)));
            } else if at_path.is_some()
                || !is_state_of_a_part(graph, file, namesakes.get(&file_name))
            {
                all.push((name, Found::File(index)));
            }
        }
        Ok(all)
    }
}

fn real_folder(folder: &Path) -> Result<PathBuf> {
    let real = real_path(folder).map_err(opc::Error::reading(folder))?;
    if !real.is_dir() {
        return Err(Error::Usage(format!(
            "only a folder can be searched, and {} is none",
            folder.display()
        )));
    }
    Ok(real)
}

/// Takes in the `found` files of one searched folder, each under its new name.
fn take_from(
    folder: &[Listed],
    found: &[(&Listed, &PartName)],
    missed_at_first: &BTreeSet<PartName>,
    editor: &mut Editor,
) -> Result<()> {
    let graph = editor.loader().load_found(folder, found)?;
    if is_unreadable(&graph) {
        let reason = "nothing was written: the files that were found cannot go into one container";
        return Err(Refusal::WouldLoseData.because(reason, graph.findings().clone().finish()));
    }
    let paths: HashMap<&str, &Path> =
        folder.iter().filter_map(|file| Some((file.name.as_str(), file.content.path()?))).collect();
    let origin = |node: &Node| match paths.get(node.name.as_str()) {
        Some(path) => path.to_string_lossy().into_owned(),
        None => node.name.to_path().into_owned(),
    };
    let mut nodes = graph.into_nodes();
    let origins: Vec<String> = nodes.iter().map(origin).collect();
    name_beside(&mut nodes, found.iter().map(|&(_, name)| name.clone()).enumerate().collect());
    let taken = editor.take_in(nodes, &origins, OnClash::Rename, &[])?;
    // What a found file lacks was not beside it. A file that has only the name of that is a guess, and is told.
    let mut certain = HashSet::new();
    for (taken, (file, name)) in taken.iter().zip(found) {
        if missed_at_first.contains(name) || file.name.folded() == name.folded() {
            certain.insert(taken.id);
        }
    }
    editor.close_gaps(&certain);
    editor.loader().explore()
}

/// The names of the parts that are missing.
fn wanted(graph: &Graph) -> BTreeSet<PartName> {
    let links = graph.live().flat_map(|(_, node)| node.needed_links());
    let missing = links.filter_map(Link::expected).chain(graph.dangling_targets().flatten());
    let mut wanted: BTreeSet<PartName> = missing.cloned().collect();
    // What the user has left out on purpose stays out.
    wanted.retain(|name| {
        graph.names().get(name).is_none() && !graph.surroundings().withheld.contains_key(name)
    });
    wanted
}

/// Whether the file's path ends in that of a part, as `backup/kuka/base.stl` does in `kuka/base.stl`.
/// It is then another state of that part, and not the missing file of the same name.
fn is_state_of_a_part(graph: &Graph, file: &Listed, namesakes: Option<&Vec<PartId>>) -> bool {
    let path = file.name.folded();
    namesakes.into_iter().flatten().any(|&id| {
        let part = &graph[id].name;
        path == part.folded() || (part.folder() != "/" && path.ends_with(&part.folded()))
    })
}

/// The one of `candidates` that has the file's bytes.
fn same_part(graph: &Graph, file: &Listed, candidates: &[PartId]) -> Result<Option<PartId>> {
    for &id in candidates {
        let content = &graph[id].content;
        if content.size() == file.content.size()
            && content.fingerprint()? == file.content.fingerprint()?
        {
            return Ok(Some(id));
        }
    }
    Ok(None)
}
