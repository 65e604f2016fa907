//! Searching the folders that the user names for the missing files of a project.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use amlx_fs::{ignored_prefix, real_path};
use opc::folder::{Listed, Listing};

use super::intake::{OnClash, name_beside};
use super::possible_references::left_behind_by;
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
enum SearchHit {
    /// The file at this index in the search.
    File(usize),
    /// The file is a part already, under another name.
    Part(PartId),
}

impl Search {
    /// Lists the files of the searched folders, without the ignored files.
    pub fn list(inputs: &[Input], limits: &Limits) -> Result<Self> {
        let mut search = Self::default();
        let mut listed_folders = HashSet::new();
        let mut listed_files = HashSet::new();
        let is_content = |path: &str| ignored_prefix(path).is_none();
        for input in inputs {
            let listing = match &input.0 {
                Source::Files { files, .. } => {
                    input.require_distinct_paths()?;
                    Listing::of_files(files, is_content)
                }
                Source::Content { content, .. } => {
                    Listing::of_files(&[(input.title(), content.clone())], |_| true)
                }
                Source::Path(folder) => {
                    let real = real_folder(folder)?;
                    if !listed_folders.insert(real.clone()) {
                        continue;
                    }
                    Listing::of_folder(&real, &real, limits, is_content)?
                }
            };
            let first = search.files.len();
            search.folders.push(first..first + listing.files.len());
            for file in listing.files {
                // Searched folders may overlap, and then list one file twice.
                let is_new =
                    file.content.path().is_none_or(|path| listed_files.insert(path.to_owned()));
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

    /// Adds each missing file under the name that is asked for, with the files that it needs from its
    /// own folder. Then searches again for the files that the added files are missing.
    pub fn bring_in(&self, editor: &mut Editor) -> Result<()> {
        if self.files.is_empty() {
            return Ok(());
        }
        let mut substitutes: HashMap<PartName, PartId> = HashMap::new();
        let missing_at_first = wanted(editor.graph());
        let mut part_count = 0;
        while part_count < editor.graph().nodes().len() {
            part_count = editor.graph().nodes().len();
            let mut files = BTreeMap::new();
            for (name, hit) in self.find_all(wanted(editor.graph()), editor.graph())? {
                match hit {
                    SearchHit::Part(id) => {
                        substitutes.insert(name, id);
                    }
                    SearchHit::File(index) => {
                        files.entry(index).or_insert(name);
                    }
                }
            }
            for folder in &self.folders {
                let in_folder = files.range(folder.clone());
                let found: Vec<_> =
                    in_folder.map(|(&index, name)| (&self.files[index], name)).collect();
                if !found.is_empty() {
                    take_from(&self.files[folder.clone()], &found, &missing_at_first, editor)?;
                }
            }
        }
        editor.redirect(&substitutes);
        Ok(())
    }

    /// Finds for each wanted part the only file at its path, or else the only file of its name.
    ///
    /// A name decides only if no other part, present or wanted, could be meant by that file.
    fn find_all(
        &self,
        wanted: BTreeSet<PartName>,
        graph: &Graph,
    ) -> Result<Vec<(PartName, SearchHit)>> {
        let mut wanted_counts: HashMap<String, usize> = HashMap::new();
        for name in &wanted {
            *wanted_counts.entry(folded_file_name(name)).or_default() += 1;
        }
        let mut parts_by_file_name: HashMap<String, Vec<PartId>> = HashMap::new();
        for (id, node) in graph.live() {
            parts_by_file_name.entry(folded_file_name(&node.name)).or_default().push(id);
        }

        let mut hits = Vec::new();
        for name in wanted {
            let file_name = folded_file_name(&name);
            let at_path = self.by_path.get(&name.folded());
            let is_at_path = at_path.is_some();
            let candidates = if !is_at_path && wanted_counts[&file_name] == 1 {
                self.by_name.get(&file_name)
            } else {
                at_path
            };
            let Some(&[index]) = candidates.map(Vec::as_slice) else { continue };
            let file = &self.files[index];
            let namesakes = parts_by_file_name.get(&file_name).map_or(&[][..], Vec::as_slice);
            let may_be_a_part = !is_at_path || is_in_base(graph, file);
            if may_be_a_part && let Some(id) = same_part(graph, file, namesakes)? {
                hits.push((name, SearchHit::Part(id)));
            } else if is_at_path || !is_version_of_a_part(graph, file, namesakes) {
                hits.push((name, SearchHit::File(index)));
            }
        }
        Ok(hits)
    }
}

fn is_in_base(graph: &Graph, file: &Listed) -> bool {
    let Some(base) = &graph.surroundings().folder else { return false };
    file.content.path().is_some_and(|path| path.starts_with(base))
}

fn real_folder(folder: &Path) -> Result<PathBuf> {
    let real = real_path(folder).map_err(opc::Error::reading(folder))?;
    if !real.is_dir() {
        return Err(Error::Usage(format!(
            "{} is not a folder, so it cannot be searched",
            folder.display()
        )));
    }
    Ok(real)
}

/// Takes in the `found` files of one searched folder, each under its new name.
fn take_from(
    folder: &[Listed],
    found: &[(&Listed, &PartName)],
    missing_at_first: &BTreeSet<PartName>,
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
    editor.notify(left_behind_by(&graph));
    let is_certain = find_certain(found, &graph, editor.graph(), missing_at_first)?;
    let mut nodes = graph.into_nodes();
    let origins: Vec<String> = nodes.iter().map(origin).collect();
    name_beside(&mut nodes, found.iter().map(|&(_, name)| name.clone()).enumerate().collect());
    let taken = editor.take_in(nodes, &origins, OnClash::Rename, &[])?;
    let mut certain = HashSet::new();
    for (taken, is_certain) in taken.iter().zip(is_certain) {
        if is_certain {
            certain.insert(taken.id);
        }
    }
    editor.close_gaps(&certain);
    editor.loader().explore()
}

/// Tells for each found file whether it can be taken without a warning. `found_graph` has these files first.
///
/// A hit by name alone is a guess. It gets a warning if the file is known to have another use, or if
/// it is a found file that needs it and did not have it beside it.
fn find_certain(
    found: &[(&Listed, &PartName)],
    found_graph: &Graph,
    project: &Graph,
    missing_at_first: &BTreeSet<PartName>,
) -> Result<Vec<bool>> {
    let is_guess = |file: &Listed, name: &PartName| !has_path_of(&file.name.folded(), name);
    let guesses = found.iter().filter(|(file, name)| is_guess(file, name));
    let sizes: HashSet<u64> = guesses.map(|(file, _)| file.content.size()).collect();
    let mut fingerprints_of_parts = HashSet::new();
    for (_, node) in project.live().filter(|(_, node)| sizes.contains(&node.content.size())) {
        // A damaged part has its own finding.
        fingerprints_of_parts.extend(node.content.fingerprint().ok());
    }
    let mut names_outside = HashSet::new();
    for location in project.live().flat_map(|(_, node)| node.outside_needs()) {
        names_outside.extend(location.rsplit(['/', '\\']).next().map(amlx_text::fold));
    }
    let is_referred_to = found_graph.referred_to();
    let mut is_certain = Vec::new();
    for (index, (file, name)) in found.iter().enumerate() {
        if !is_guess(file, name) {
            is_certain.push(true);
            continue;
        }
        let has_other_use = is_referred_to[index]
            || names_outside.contains(&folded_file_name(&file.name))
            || fingerprints_of_parts.contains(&file.content.fingerprint()?);
        is_certain.push(missing_at_first.contains(name) && !has_other_use);
    }
    Ok(is_certain)
}

/// Returns the names of the missing parts to search for.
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
/// The file is then another version of that part, and not the missing file of the same name.
fn is_version_of_a_part(graph: &Graph, file: &Listed, namesakes: &[PartId]) -> bool {
    let path = file.name.folded();
    namesakes.iter().any(|&id| has_path_of(&path, &graph[id].name))
}

/// Whether a folded path is that of `part`, or ends in it. A bare file name at the end is not enough.
pub(super) fn has_path_of(path: &str, part: &PartName) -> bool {
    path == part.folded() || (part.folder() != "/" && path.ends_with(&part.folded()))
}

/// Returns the first of `candidates` that has the same bytes as the file.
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
