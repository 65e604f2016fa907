//! Adding files, and what they need, to a container.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use opc::internal::resolve_path;

use super::{EditOptions, Revision, folded_file_name, new_name};
use crate::names::PartId;
use crate::options::setters;
use crate::project::{Loose, Node};
use crate::resolve::{Link, Outside};
use crate::{Change, ChangeKind, Error, Outcome, PartName, Project, Result, Role, rules};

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
    container: impl AsRef<Path>,
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &AddOptions,
) -> Result<Outcome> {
    let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
    if options.name.is_some() && paths.len() != 1 {
        return Err(Error::Usage("--as names one part, so it takes one path".to_owned()));
    }
    let mut edit = Revision::open_whole(container.as_ref(), &options.edit)?;
    let mut added = HashSet::new();
    for path in &paths {
        let incoming = read_incoming(&edit, path, options)?;
        added.extend(merge(&mut edit, incoming, options)?);
    }
    let project = &mut edit.project;
    project.relink()?;
    if options.role.is_none() {
        let is_fresh =
            |id: &PartId| added.contains(id) && project.nodes[*id].declared.role().is_none();
        let roots: Vec<PartId> = project.root_candidates().into_iter().filter(is_fresh).collect();
        roots.into_iter().try_for_each(|id| project.cast(id, Role::Root))?;
    }
    let lacks = |node: &Node| {
        node.needed_links()
            .any(|link| matches!(link, Link::Missing { .. } | Link::Outside(Outside::Climbs(_))))
    };
    if !options.allow_missing && added.iter().any(|&id| lacks(&project.nodes[id])) {
        let findings = project.faults_in(|id| added.contains(&id));
        let reason = "nothing was added: needed files are not at hand; pass a --base that holds them, or --allow-missing";
        return Err(Error::refused(reason, findings));
    }
    edit.finish(false)
}

/// The file or folder with all that it needs, under the names that they are to have.
fn read_incoming(edit: &Revision, path: &Path, options: &AddOptions) -> Result<Vec<Node>> {
    let read = &options.edit.read;
    let has_base = read.base.is_some();
    let loose =
        Loose { inputs: &[path.to_owned()], output: Some(&edit.output), ..Loose::default() };
    let incoming = Project::from_files(loose, read, edit.reading())?;
    let faults = incoming
        .findings
        .iter()
        .filter(|finding| finding.rule() != rules::ENCODING_MISMATCH)
        .cloned()
        .collect::<Vec<_>>();
    if incoming.package.is_some() || !faults.is_empty() {
        return Err(Error::refused(
            format!("nothing was added: {} cannot go into a container as it is", path.display()),
            incoming.excerpted(faults),
        ));
    }
    let mut nodes = incoming.nodes;
    if path.is_dir() {
        let real = path.canonicalize().map_err(opc::Error::reading(path))?;
        let own_name = real.file_name().unwrap_or_default().to_string_lossy().replace('%', "%25");
        let folder = options.name.clone().or((!has_base).then_some(own_name)).unwrap_or_default();
        for node in &mut nodes {
            node.name =
                new_name(&format!("{}{}", folder.trim_end_matches(['/', '\\']), node.name))?;
        }
    } else if let Some(old) = nodes.first().map(|node| node.name.clone()) {
        let new = match &options.name {
            Some(folder) if folder.ends_with(['/', '\\']) => {
                new_name(&format!("{folder}{}", old.file_name()))?
            }
            Some(name) => new_name(name)?,
            None if has_base => old.clone(),
            None => awaited(&edit.project, &old).unwrap_or(old.clone()),
        };
        for node in
            nodes.iter_mut().skip(1).filter(|node| !node.name.as_str().starts_with("/external/"))
        {
            let beside = resolve_path(new.folder(), &old.reference_to(&node.name));
            node.name = beside.name.filter(|_| beside.climbs == 0).unwrap_or(node.name.clone());
        }
        nodes[0].name = new;
    }
    Ok(nodes)
}

/// The one missing part that has this file's name.
fn awaited(project: &Project, name: &PartName) -> Option<PartName> {
    let missing =
        project.live().flat_map(|(_, node)| node.needed_links()).filter_map(Link::expected);
    let wanted = folded_file_name(name);
    let candidates: HashSet<&PartName> =
        missing.filter(|missing| folded_file_name(missing) == wanted).collect();
    candidates.iter().next().filter(|_| candidates.len() == 1).map(|&name| name.clone())
}

/// Gives the parts that have new content.
fn merge(
    edit: &mut Revision,
    mut incoming: Vec<Node>,
    options: &AddOptions,
) -> Result<Vec<PartId>> {
    let project = &mut edit.project;
    let mut names = HashSet::new();
    let (mut keeps, mut is_named) = (Vec::new(), Vec::new());
    let is_folder = incoming.iter().all(|node| !node.is_input);
    for node in &mut incoming {
        if !names.insert(node.name.clone()) {
            return Err(Error::Usage(format!(
                "two of the files would both be named `{}`",
                node.name
            )));
        }
        let old = project.names.get(&node.name).map(|id| &project.nodes[id]);
        let is_same = old.map_or(Ok(false), |old| {
            old.content.fingerprint().and_then(|old| Ok(old == node.content.fingerprint()?))
        })?;
        if old.is_some() && !options.edit.force && (node.is_input || !is_same) {
            return Err(Error::refused(
                format!("nothing was added: `{}` exists; pass --force to replace it", node.name),
                Vec::new(),
            ));
        }
        if !is_same {
            edit.changes.push(Change::new(
                if old.is_some() { ChangeKind::Replaced } else { ChangeKind::Added },
                &node.name,
                "",
            ));
        }
        keeps.push(is_same);
        is_named.push(std::mem::take(&mut node.is_input) || is_folder);
        node.role = node.role.by_content();
    }
    let ids = project.merge(incoming, &keeps);
    if let Some(role) = options.role {
        ids.iter()
            .zip(is_named)
            .filter(|&(_, is_named)| is_named)
            .try_for_each(|(&id, _)| project.cast(id, role))?;
    }
    Ok(ids.into_iter().zip(keeps).filter(|&(_, keeps)| !keeps).map(|(id, _)| id).collect())
}
