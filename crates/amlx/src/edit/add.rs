//! Adding files, and what they need, to a container.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use amlx_fs::real_path;
use amlx_text::{Setting, advice, quoted};

use super::content_types::set_content_types;
use super::intake::{OnClash, Taken, find_equals, name_beside};
use super::{EditOptions, Revision, folded_file_name, name_taken, new_name};
use crate::check::{Checker, is_unreadable};
use crate::graph::{Graph, Node, Origin};
use crate::load::{FilePatterns, Loader};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside, is_rooted, resolve};
use crate::source::setters;
use crate::{Error, Input, MediaType, Notice, Outcome, PartName, Refusal, Result, Role};

/// What to make of the files that are added.
#[derive(Debug, Clone, Default)]
pub struct AddOptions {
    edit: EditOptions,
    name: Option<String>,
    role: Option<Role>,
    content_types: Vec<(String, MediaType)>,
    allow_missing: bool,
}

impl AddOptions {
    setters! {
        /// How to change the container.
        set edit(edit: EditOptions);
        /// The part name for the one file that is added, or the folder for it if it ends in a slash.
        /// What the file needs keeps its place relative to it.
        some name, maybe_name(name: impl Into<String>);
        /// The role for the files that are named, where their content leaves a choice.
        some role, maybe_role(role: Role);
        /// Adds a file even if something that it needs is missing.
        set allow_missing(allow_missing: bool);
    }

    /// Sets the content type of the added files that match a part name or a pattern, such as `*.step`.
    ///
    /// The pattern is compared with the names that the files get in the container. Other parts keep
    /// their types. If several patterns match a file, the last one counts. Adding fails if a pattern
    /// matches none of the files.
    #[must_use]
    pub fn content_type(mut self, pattern: impl Into<String>, media_type: MediaType) -> Self {
        self.content_types.push((pattern.into(), media_type));
        self
    }

    /// Calls [`content_type`](Self::content_type) for each pattern and its type.
    #[must_use]
    pub fn content_types(
        self,
        types: impl IntoIterator<Item = (impl Into<String>, MediaType)>,
    ) -> Self {
        types
            .into_iter()
            .fold(self, |options, (pattern, media_type)| options.content_type(pattern, media_type))
    }
}

/// Adds files and folders, and the files that they need.
///
/// Part names are paths below the base, which by default is the folder that holds the input. A
/// single file whose name the container misses takes the place of that missing part.
pub fn add(
    container: impl Into<Input>,
    files: impl IntoIterator<Item = impl Into<Input>>,
    options: &AddOptions,
) -> Result<Outcome> {
    let inputs: Vec<Input> = files.into_iter().map(Into::into).collect();
    if options.name.is_some() && inputs.len() != 1 {
        return Err(Error::Usage("a part name is for one part, so it takes one path".to_owned()));
    }
    let mut edit = Revision::open_whole(&container.into(), &options.edit)?;
    let mut all_taken: Vec<Taken> = Vec::new();
    for input in &inputs {
        let mut incoming = read_incoming(&mut edit, input, options)?;
        name_incoming(&mut incoming, input, edit.editor.graph(), options)?;
        if options.edit.read.base.is_none() {
            refuse_unclear_root(&incoming, edit.editor.graph())?;
        }
        refuse_clashes(&incoming, input, edit.editor.graph(), &all_taken, options)?;
        let on_clash = if options.edit.force { OnClash::Replace } else { OnClash::Refuse };
        let taken = edit.editor.take_in(incoming, &[], on_clash, &all_taken)?;
        all_taken.extend(taken);
    }
    let editor = &mut edit.editor;
    let named: HashSet<PartId> =
        all_taken.iter().filter(|file| file.was_asked_for).map(|file| file.id).collect();
    let added: HashSet<PartId> =
        all_taken.iter().filter(|file| file.is_new).map(|file| file.id).collect();
    if let Some(role) = options.role {
        for file in all_taken.iter().filter(|file| file.was_asked_for) {
            editor.set_role(file.id, role)?;
        }
    }
    let is_taken = |id| named.contains(&id) || added.contains(&id);
    set_content_types(editor.loader().graph_mut(), &options.content_types, is_taken)?;
    editor.close_gaps(&named);
    editor.loader().explore()?;
    if options.role.is_none() && !editor.graph().is_foreign() {
        for id in editor.graph().root_candidates() {
            if added.contains(&id) && editor.graph()[id].declared.role().is_none() {
                editor.set_role(id, Role::Root)?;
            }
        }
    }
    if !options.allow_missing {
        refuse_unmet_needs(editor.graph(), &added)?;
    }
    if options.name.is_none() {
        editor.notify(namesakes(editor.graph(), &added));
    }
    edit.finish()
}

fn refuse_unmet_needs(graph: &Graph, added: &HashSet<PartId>) -> Result<()> {
    let is_unmet = |link: &Link<PartId>| {
        matches!(link, Link::Missing { .. } | Link::Outside(Outside::Climbs(_)))
    };
    if !added.iter().any(|&id| graph[id].needed_links().any(is_unmet)) {
        return Ok(());
    }
    let reason = advice![
        "nothing was added: needed files are not at hand; set ",
        Setting::Base,
        " to a folder that holds them, or pass ",
        Setting::AllowMissing
    ];
    Err(Refusal::Incomplete
        .because(reason, Checker::new(graph).faults_in(|id| added.contains(&id))))
}

/// A new part that nothing needs, with the file name of one that is in use, was most likely meant to replace it.
fn namesakes(graph: &Graph, added: &HashSet<PartId>) -> Vec<Notice> {
    let is_needed = graph.needed_by_others();
    let mut in_use = HashMap::new();
    for (_, node) in graph
        .live()
        .filter(|&(id, node)| !added.contains(&id) && (is_needed[id] || node.role == Role::Root))
    {
        in_use.entry(folded_file_name(&node.name)).or_insert(&node.name);
    }
    let mut notices = Vec::new();
    for (_, node) in graph
        .live()
        .filter(|&(id, node)| added.contains(&id) && !is_needed[id] && !node.declared.is_related)
    {
        notices.extend(
            in_use
                .get(&folded_file_name(&node.name))
                .map(|used| Notice::namesake(&node.name, used)),
        );
    }
    notices
}

/// The file or folder with all that it needs.
fn read_incoming(edit: &mut Revision, input: &Input, options: &AddOptions) -> Result<Vec<Node>> {
    let (read, reading) =
        (edit.writer.guarding(&options.edit.read), edit.writer.reading(options.edit.depth()));
    let loader =
        Loader::from_loose(std::slice::from_ref(input), FilePatterns::default(), &read, reading)?;
    edit.editor.notify(loader.left_out().into_iter().chain(loader.notices()));

    let incoming = loader.into_graph();
    if incoming.package().is_some() {
        let name = input.name().display();
        let reason = format!(
            "nothing was added: {name} is an unpacked container; pack it first, or add its root document"
        );
        return Err(Refusal::WouldLoseData.because(reason, Vec::new()));
    }
    if is_unreadable(&incoming) || incoming.findings().has(opc::rules::SKIPPED_FILE) {
        return Err(Refusal::WouldLoseData.because(
            format!(
                "nothing was added: {} cannot go into a container as it is",
                input.name().display()
            ),
            Checker::new(&incoming).excerpted(incoming.findings().clone().finish()),
        ));
    }
    Ok(incoming.into_nodes())
}

/// Gives the files the names that they are to have in the container.
fn name_incoming(
    nodes: &mut [Node],
    input: &Input,
    container: &Graph,
    options: &AddOptions,
) -> Result<()> {
    let has_base = options.edit.read.base.is_some();
    if input.is_folder() {
        let folder = match (&options.name, input.path()) {
            (Some(name), _) => name.clone(),
            (None, Some(path)) if !has_base => own_name(path)?,
            (None, _) => String::new(),
        };
        // What lies outside the folder has merely come along.
        let base = options.edit.read.base.as_deref().and_then(|base| real_path(base).ok());
        let within = input.path().and_then(|path| real_path(path).ok());
        let below_base = base
            .zip(within)
            .and_then(|(base, within)| Some(within.strip_prefix(base).ok()?.to_owned()));
        for node in nodes {
            let is_in_folder = below_base
                .as_ref()
                .is_none_or(|folder| Path::new(&*node.name.to_path()).starts_with(folder));
            node.origin = if is_in_folder { Origin::Input } else { Origin::File };
            node.name =
                new_name(&format!("{}{}", folder.trim_end_matches(['/', '\\']), node.name))?;
        }
        return Ok(());
    }
    let Some(file) = nodes.first() else { return Ok(()) };
    let new = match &options.name {
        Some(folder) if folder.ends_with(['/', '\\']) => {
            new_name(&format!("{folder}{}", file.name.file_name()))?
        }
        Some(name) => new_name(name)?,
        None if has_base => file.name.clone(),
        None => awaited(container, &file.name).unwrap_or(file.name.clone()),
    };
    name_beside(nodes, vec![(0, new)]);
    Ok(())
}

fn own_name(folder: &Path) -> Result<String> {
    let real = real_path(folder).map_err(opc::Error::reading(folder))?;
    Ok(real.file_name().unwrap_or_default().to_string_lossy().replace('%', "%25"))
}

/// The one missing part that has this file's name.
fn awaited(graph: &Graph, name: &PartName) -> Option<PartName> {
    let missing = graph.live().flat_map(|(_, node)| node.needed_links()).filter_map(Link::expected);
    let wanted = folded_file_name(name);
    let candidates: HashSet<&PartName> =
        missing.filter(|missing| folded_file_name(missing) == wanted).collect();
    candidates.iter().next().filter(|_| candidates.len() == 1).map(|&name| name.clone())
}

/// Without a base, `/x` is taken to start at the folder of the input. If that folder is not going to be
/// the root, and the container has another `/x`, either file may be meant.
fn refuse_unclear_root(incoming: &[Node], container: &Graph) -> Result<()> {
    for node in incoming {
        for (_, value, link) in node.references().filter(|(_, value, _)| is_rooted(value)) {
            let Some(beside) = link.file().map(|id| &incoming[id]) else { continue };
            let in_container =
                resolve(&node.name, value, |name, how| container.names().find(name, how));
            let Some(part) = in_container.file().map(|id| &container[id]) else { continue };
            if part.name == beside.name
                || part.content.fingerprint()? == beside.content.fingerprint()?
            {
                continue;
            }
            let fact = format!(
                "nothing was added: {} in {} may mean the part {}, or the file that would become {}; set ",
                quoted(value),
                node.name.quoted(),
                part.name.quoted(),
                beside.name.quoted()
            );
            let reason = advice![fact, Setting::Base, " to the folder where its paths start"];
            return Err(Refusal::PartExists.because(reason, Vec::new()));
        }
    }
    Ok(())
}

/// Forcing lets a file replace a part of the container, but never another input of the same call.
fn refuse_clashes(
    incoming: &[Node],
    input: &Input,
    graph: &Graph,
    earlier: &[Taken],
    options: &AddOptions,
) -> Result<()> {
    let earlier: HashSet<PartId> = earlier.iter().map(|file| file.id).collect();
    let is_equal = find_equals(graph, incoming, OnClash::Refuse)?;
    let mut names = HashSet::new();
    for (node, is_equal) in incoming.iter().zip(is_equal).filter(|(node, _)| node.is_input()) {
        let holder = graph.names().get(&node.name);
        let is_from_this_call = holder.is_some_and(|id| earlier.contains(&id));
        if !names.insert(&node.name) || (is_from_this_call && !is_equal) {
            let reason = advice![
                format!(
                    "nothing was added: two of the files would both be named {}; add each on its own with ",
                    node.name.quoted()
                ),
                Setting::Name,
                ", or set ",
                Setting::Base,
                " to a folder that holds both"
            ];
            return Err(Refusal::PartExists.because(reason, Vec::new()));
        }
        if holder.is_some() && !is_from_this_call && !options.edit.force && !input.is_folder() {
            return Err(name_taken(&node.name));
        }
    }
    Ok(())
}
