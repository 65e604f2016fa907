//! Finding the files that a project lacks in folders that the user names.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use amlx_fs::{clutter_in, real_path};
use opc::folder::{Listed, Listing};

use super::{Editor, folded_file_name};
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::source::Source;
use crate::{ChangeKind, Error, Input, Limits, PartName, Result};

/// For each missing part, the paths at which it is likely to lie.
type Wanted = BTreeMap<PartName, Vec<PartName>>;

/// The files of the searched folders, by folded path and by folded file name.
#[derive(Default)]
pub(crate) struct Search {
    files: Vec<Listed>,
    by_path: HashMap<String, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
}

/// What a missing part turns out to be.
enum Found<'a> {
    File(&'a Listed),
    /// The file is a part already, under another name.
    Part(PartId),
}

impl Search {
    pub fn list(inputs: &[Input], limits: &Limits) -> Result<Self> {
        let (mut search, mut walked, mut seen) = (Self::default(), HashSet::new(), HashSet::new());
        let is_content = |path: &str| clutter_in(path).is_none();
        for input in inputs {
            let listing = match &input.0 {
                Source::Files(files) => Listing::of_files(files, is_content),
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

    /// Adds each missing file under the name that is asked for, and then what those files lack.
    pub fn bring_in(&self, editor: &mut Editor) -> Result<()> {
        if self.files.is_empty() {
            return Ok(());
        }
        let mut origins: HashMap<PartId, &PartName> = HashMap::new();
        let mut stand_ins: HashMap<PartName, PartId> = HashMap::new();
        let mut known = 0;
        while known < editor.graph().nodes().len() {
            known = editor.graph().nodes().len();
            let wanted = wanted(editor.graph(), &origins);
            for (name, found) in self.find_all(wanted, editor.graph())? {
                match found {
                    Found::Part(id) => _ = stand_ins.insert(name, id),
                    Found::File(file) => {
                        let origin = file
                            .content
                            .path()
                            .map_or_else(|| file.name.to_path(), |path| path.to_string_lossy());
                        editor.record(ChangeKind::Added, &name, format!("from {origin}"));
                        let id = editor.loader().insert(Node::new(name, file.content.clone()))?;
                        origins.insert(id, &file.name);
                    }
                }
            }
            editor.loader().explore()?;
            editor.loader().relink()?;
        }
        editor.redirect(&stand_ins);
        Ok(())
    }

    /// For each wanted part, the only file at one of its paths, or else the only one of its name.
    /// A name decides only if no other part, there or wanted, has a claim to that file.
    fn find_all(&self, wanted: Wanted, graph: &Graph) -> Result<Vec<(PartName, Found<'_>)>> {
        let mut claims: HashMap<String, usize> = HashMap::new();
        for name in wanted.keys() {
            *claims.entry(folded_file_name(name)).or_default() += 1;
        }
        let mut namesakes: HashMap<String, Vec<PartId>> = HashMap::new();
        for (id, node) in graph.live() {
            namesakes.entry(folded_file_name(&node.name)).or_default().push(id);
        }

        let mut all = Vec::new();
        for (name, paths) in wanted {
            let file_name = folded_file_name(&name);
            let at_path = paths.iter().find_map(|path| self.by_path.get(&path.folded()));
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
            } else if at_path.is_some() || graph.names().get(&file.name).is_none() {
                all.push((name, Found::File(file)));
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

/// What the parts lack. `origins` tells where those that were found have lain.
fn wanted(graph: &Graph, origins: &HashMap<PartId, &PartName>) -> Wanted {
    let mut wanted = Wanted::new();
    wanted
        .extend(graph.dangling_targets().flatten().map(|name| (name.clone(), vec![name.clone()])));
    for (id, node) in graph.live() {
        for name in node.needed_links().filter_map(Link::expected) {
            // What a found file needs most likely lies beside it.
            let beside =
                origins.get(&id).and_then(|origin| origin.resolve(&node.name.reference_to(name)));
            wanted
                .entry(name.clone())
                .or_insert_with(|| beside.into_iter().chain([name.clone()]).collect());
        }
    }
    // What the user has left out on purpose stays out.
    wanted.retain(|name, _| {
        graph.names().get(name).is_none() && !graph.surroundings().withheld.contains_key(name)
    });
    wanted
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
