//! Adding files, and what they need, to a container.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use amlx_fs::real_path;
use amlx_text::{Remedy, advice};
use opc::uri::resolve_path;

use super::{EditOptions, Editor, Revision, folded_file_name, name_taken, new_name};
use crate::check::{Judge, is_unreadable};
use crate::graph::{Graph, Node};
use crate::load::{Loader, Selection};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside};
use crate::source::setters;
use crate::{ChangeKind, Error, Input, Notice, Outcome, PartName, Refusal, Result, Role};

/// What to make of the files that are added.
#[derive(Debug, Clone, Default)]
pub struct AddOptions {
    edit: EditOptions,
    name: Option<String>,
    role: Option<Role>,
    allow_missing: bool,
}

impl AddOptions {
    setters! {
        /// How to change the container.
        set edit(edit: EditOptions);
        /// The part name for the one file that is added, or the folder for it if it ends in a slash.
        /// What the file needs keeps its place relative to it.
        some name(name: impl Into<String>);
        /// The role for the files that are named, where their content leaves a choice.
        some role(role: Role);
        /// Adds a file even if something that it needs is missing.
        set allow_missing(allow_missing: bool);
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
    let mut added = HashSet::new();
    for input in &inputs {
        let mut incoming = read_incoming(&mut edit, input, options)?;
        name_incoming(&mut incoming, input, edit.editor.graph(), options)?;
        added.extend(merge(&mut edit.editor, incoming, options)?);
    }
    let editor = &mut edit.editor;
    editor.loader().relink()?;
    editor.loader().explore()?;
    if options.role.is_none() && !editor.graph().is_foreign() {
        for id in editor.graph().root_candidates() {
            if added.contains(&id) && editor.graph()[id].declared.role().is_none() {
                editor.cast(id, Role::Root)?;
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
        Remedy::set("base"),
        " to a folder that holds them, or pass ",
        Remedy::set("allow_missing")
    ];
    Err(Refusal::Incomplete.because(reason, Judge::new(graph).faults_in(|id| added.contains(&id))))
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
        (edit.delivery.guarding(&options.edit.read), edit.delivery.reading(options.edit.depth()));
    let loader =
        Loader::from_loose(std::slice::from_ref(input), Selection::default(), &read, reading)?;
    edit.editor.notify(loader.left_out().into_iter().chain(loader.idle_options()));

    let incoming = loader.into_graph();
    if incoming.package().is_some()
        || is_unreadable(&incoming)
        || incoming.findings().has(opc::rules::SKIPPED_FILE)
    {
        return Err(Refusal::WouldLoseData.because(
            format!(
                "nothing was added: {} cannot go into a container as it is",
                input.name().display()
            ),
            Judge::new(&incoming).excerpted(incoming.findings().clone().finish()),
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
        for node in nodes {
            node.name =
                new_name(&format!("{}{}", folder.trim_end_matches(['/', '\\']), node.name))?;
        }
        return Ok(());
    }
    let Some((file, needed)) = nodes.split_first_mut() else { return Ok(()) };
    let new = match &options.name {
        Some(folder) if folder.ends_with(['/', '\\']) => {
            new_name(&format!("{folder}{}", file.name.file_name()))?
        }
        Some(name) => new_name(name)?,
        None if has_base => file.name.clone(),
        None => awaited(container, &file.name).unwrap_or(file.name.clone()),
    };
    for node in needed.iter_mut().filter(|node| !node.name.as_str().starts_with("/external/")) {
        let beside = resolve_path(new.folder(), &file.name.reference_to(&node.name));
        node.name = beside.name.filter(|_| beside.climbs == 0).unwrap_or(node.name.clone());
    }
    file.name = new;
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

/// Gives the parts that have new content.
fn merge(
    editor: &mut Editor,
    mut incoming: Vec<Node>,
    options: &AddOptions,
) -> Result<Vec<PartId>> {
    let mut names = HashSet::new();
    let (mut keeps, mut is_named) = (Vec::new(), Vec::new());
    let is_folder = incoming.iter().all(|node| !node.is_input);
    for node in &mut incoming {
        if !names.insert(node.name.clone()) {
            return Err(Error::Usage(format!(
                "two of the files would both be named {}",
                node.name.quoted()
            )));
        }
        let old = editor.graph().names().get(&node.name);
        let is_same = match old {
            Some(id) => editor.graph()[id].content.fingerprint()? == node.content.fingerprint()?,
            None => false,
        };
        if old.is_some() && !options.edit.force && (node.is_input || !is_same) {
            return Err(name_taken("added", &node.name));
        }
        if !is_same {
            editor.record(
                if old.is_some() { ChangeKind::Replaced } else { ChangeKind::Added },
                &node.name,
                "",
            );
        }
        keeps.push(is_same);
        is_named.push(std::mem::take(&mut node.is_input) || is_folder);
        node.role = node.role.by_content();
    }

    let mut changed = Vec::new();
    for (index, id) in editor.merge(incoming, &keeps).into_iter().enumerate() {
        if let Some(role) = options.role.filter(|_| is_named[index]) {
            editor.cast(id, role)?;
        }
        if !keeps[index] {
            changed.push(id);
        }
    }
    Ok(changed)
}
