//! Adding files, and what they need, to a container.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use amlx_fs::real_path;
use amlx_text::{Setting, advice, fold, quoted};

use super::content_types::set_content_types;
use super::intake::{OnClash, TakenFile, find_equals, name_beside};
use super::possible_references::left_behind_by;
use super::search::has_path_of;
use super::{EditOptions, Revision, folded_file_name, name_taken, new_name};
use crate::check::{Checker, is_unreadable};
use crate::graph::{Graph, Node, Origin};
use crate::load::{FilePatterns, Loader};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside, is_rooted, resolve};
use crate::source::setters;
use crate::{Error, Input, MediaType, Notice, Outcome, PartName, Refusal, Result, Role};

/// The options of [`add`].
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
        /// Sets how to change the container.
        set edit(edit: EditOptions);
        /// Sets the part name of the one file that is added. A name that ends in a slash is the folder for that file.
        /// The files that it needs keep their places relative to it.
        some name, maybe_name(name: impl Into<String>);
        /// Sets the role of the files that are named, where their content leaves a choice.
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
/// single file with the file name of a missing part takes the place of that part.
///
/// ```
/// use amlx::{AddOptions, Input, MediaType};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("plant.amlx");
/// # amlx::pack([Input::bytes("plant.aml", "<CAEXFile/>")], &path, &Default::default())?;
///
/// let options = AddOptions::default().content_type("*.md", MediaType::new("text/markdown")?);
/// let outcome = amlx::add(&path, [Input::bytes("notes.md", "# Notes")], &options)?;
/// assert_eq!(outcome.parts().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if a file cannot be read, if a part has its name already, if a file that it needs is missing,
/// or if an option does not fit the files. Also fails as [every edit](EditOptions#errors) can.
pub fn add(
    container: impl Into<Input>,
    files: impl IntoIterator<Item = impl Into<Input>>,
    options: &AddOptions,
) -> Result<Outcome> {
    let inputs: Vec<Input> = files.into_iter().map(Into::into).collect();
    if options.name.is_some() && inputs.len() != 1 {
        return Err(Error::Usage("a part name can be given for only one path".to_owned()));
    }
    let mut edit = Revision::open_whole(&container.into(), &options.edit)?;
    let mut taken_files: Vec<TakenFile> = Vec::new();
    for input in &inputs {
        let taken = take_input(&mut edit, input, &taken_files, options)?;
        taken_files.extend(taken);
    }
    let editor = &mut edit.editor;
    let named: HashSet<PartId> =
        taken_files.iter().filter(|file| file.was_asked_for).map(|file| file.id).collect();
    let added: HashSet<PartId> =
        taken_files.iter().filter(|file| file.is_new).map(|file| file.id).collect();
    if let Some(role) = options.role {
        for file in taken_files.iter().filter(|file| file.was_asked_for) {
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

/// Takes one input into the container. `earlier` holds the files that the same call has taken before.
fn take_input(
    edit: &mut Revision,
    input: &Input,
    earlier: &[TakenFile],
    options: &AddOptions,
) -> Result<Vec<TakenFile>> {
    let mut incoming = read_incoming(edit, input, options)?;
    let container = edit.editor.graph();
    if input.is_folder() {
        name_files_of_folder(&mut incoming, input, options)?;
    } else {
        name_single_file(&mut incoming, input, container, options)?;
    }
    if options.edit.read.base.is_none() {
        refuse_unclear_root(&incoming, container)?;
    }
    refuse_clashes(&incoming, input, container, earlier, options)?;
    let on_clash = if options.edit.force { OnClash::Replace } else { OnClash::Refuse };
    edit.editor.take_in(incoming, &[], on_clash, earlier)
}

/// Refuses if an added file needs a file that is missing or above the base.
fn refuse_unmet_needs(graph: &Graph, added: &HashSet<PartId>) -> Result<()> {
    let is_unmet = |link: &Link<PartId>| {
        matches!(link, Link::Missing { .. } | Link::Outside(Outside::Climbs(_)))
    };
    if !added.iter().any(|&id| graph[id].needed_links().any(is_unmet)) {
        return Ok(());
    }
    let reason = advice![
        "nothing was added: needed files are missing; set ",
        Setting::Base,
        " to a folder that holds them, or pass ",
        Setting::AllowMissing
    ];
    Err(Refusal::Incomplete
        .because(reason, Checker::new(graph).faults_in(|id| added.contains(&id))))
}

/// Warns of each added part that nothing needs and that has the file name of a part in use. The user
/// most likely meant to replace that part.
fn namesakes(graph: &Graph, added: &HashSet<PartId>) -> Vec<Notice> {
    let is_needed = graph.needed_by_others();
    let mut in_use = HashMap::new();
    for (id, node) in graph.live() {
        if !added.contains(&id) && (is_needed[id] || node.role == Role::Root) {
            in_use.entry(folded_file_name(&node.name)).or_insert(&node.name);
        }
    }
    let mut notices = Vec::new();
    for (id, node) in graph.live() {
        let is_unused = added.contains(&id) && !is_needed[id] && !node.declared.is_related;
        if is_unused && let Some(used) = in_use.get(&folded_file_name(&node.name)) {
            notices.push(Notice::namesake(&node.name, used));
        }
    }
    notices
}

/// Reads a file or a folder with all that it needs.
fn read_incoming(edit: &mut Revision, input: &Input, options: &AddOptions) -> Result<Vec<Node>> {
    let read = edit.writer.guarding(&options.edit.read);
    let reading = edit.writer.reading(options.edit.depth());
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
                "nothing was added: some files of {} cannot be read or cannot become parts",
                input.name().display()
            ),
            Checker::new(&incoming).excerpted(incoming.findings().clone().finish()),
        ));
    }
    edit.editor.notify(left_behind_by(&incoming));
    Ok(incoming.into_nodes())
}

/// Gives the files of a folder the names that they are to have in the container.
fn name_files_of_folder(nodes: &mut [Node], input: &Input, options: &AddOptions) -> Result<()> {
    let base = options.edit.read.base.as_deref();
    let prefix = match (&options.name, input.path()) {
        (Some(name), _) => name.clone(),
        (None, Some(path)) if base.is_none() => folder_name(path)?,
        (None, _) => String::new(),
    };
    let below_base = folder_below_base(input, base);
    for node in nodes {
        // A file outside the folder is only here because a file in the folder needs it.
        let is_in_folder = below_base
            .as_ref()
            .is_none_or(|folder| Path::new(&*node.name.to_path()).starts_with(folder));
        node.origin = if is_in_folder { Origin::Input } else { Origin::File };
        node.name = new_name(&format!("{}{}", prefix.trim_end_matches(['/', '\\']), node.name))?;
    }
    Ok(())
}

/// Returns the path of an input folder relative to the base, if the user has given a base.
fn folder_below_base(input: &Input, base: Option<&Path>) -> Option<PathBuf> {
    let base = real_path(base?).ok()?;
    let folder = real_path(input.path()?).ok()?;
    Some(folder.strip_prefix(base).ok()?.to_owned())
}

/// Gives a file, which is the first node, and the files that it needs their names in the container.
fn name_single_file(
    nodes: &mut [Node],
    input: &Input,
    container: &Graph,
    options: &AddOptions,
) -> Result<()> {
    let Some(file) = nodes.first() else { return Ok(()) };
    let name = match &options.name {
        Some(folder) if folder.ends_with(['/', '\\']) => {
            new_name(&format!("{folder}{}", file.name.file_name()))?
        }
        Some(name) => new_name(name)?,
        None if options.edit.read.base.is_some() => file.name.clone(),
        None => match missing_namesake(container, &file.name) {
            Some(missing) => part_at_path_of(input, container, &missing).unwrap_or(missing),
            None => file.name.clone(),
        },
    };
    name_beside(nodes, vec![(0, name)]);
    Ok(())
}

/// Returns the last segment of a folder's real path, escaped for [`new_name`].
fn folder_name(folder: &Path) -> Result<String> {
    let real = real_path(folder).map_err(opc::Error::reading(folder))?;
    Ok(real.file_name().unwrap_or_default().to_string_lossy().replace('%', "%25"))
}

/// Returns the missing part that has the same file name as `name`, if there is exactly one.
fn missing_namesake(graph: &Graph, name: &PartName) -> Option<PartName> {
    let missing = graph.live().flat_map(|(_, node)| node.needed_links()).filter_map(Link::expected);
    let wanted = folded_file_name(name);
    let candidates: HashSet<&PartName> =
        missing.filter(|missing| folded_file_name(missing) == wanted).collect();
    if candidates.len() != 1 {
        return None;
    }
    candidates.into_iter().next().cloned()
}

/// Returns the part whose name is the end of the input's path, as `/abb/manual.pdf` is of `new/abb/manual.pdf`.
/// The input is then a new version of that part, and not the `missing` file of the same name.
fn part_at_path_of(input: &Input, graph: &Graph, missing: &PartName) -> Option<PartName> {
    let path = fold(&real_path(input.path()?).ok()?.to_string_lossy().replace('\\', "/"));
    if has_path_of(&path, missing) {
        return None;
    }
    let (_, node) = graph.live().find(|(_, node)| has_path_of(&path, &node.name))?;
    Some(node.name.clone())
}

/// Refuses a reference from the root that may mean two files.
///
/// Without a base, `/x` starts at the folder of the input. If that folder is not going to be the root,
/// and the container has another `/x`, either file may be meant.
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

/// Refuses the inputs whose names are taken. Forcing lets a file replace a part of the container, but never another input of the same call.
fn refuse_clashes(
    incoming: &[Node],
    input: &Input,
    graph: &Graph,
    earlier: &[TakenFile],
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
                    "nothing was added: two of the files would both be named {}; add them one at a time with ",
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
