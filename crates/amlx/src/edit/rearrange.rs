//! Removing and renaming parts.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use opc::internal::{Findings, quoted};

use super::{EditOptions, Revision, new_name, no_such_part};
use crate::names::PartId;
use crate::pattern::names_meant;
use crate::{Change, ChangeKind, Error, Finding, Outcome, PartName, Project, Result, Role, rules};

/// The folder that `text` names, as in `/a/`, if any part lies in it.
fn folder_meant(project: &Project, text: &str) -> Option<String> {
    names_meant(text)
        .map(|name| format!("{name}/"))
        .find(|folder| !project.moved_folder(folder, folder).is_empty())
}

/// Removes parts, or folders of parts, with their relationships.
///
/// It refuses to remove a part that a remaining document needs, the last root or the last entry point, unless it is forced.
pub fn remove(
    container: impl AsRef<Path>,
    parts: impl IntoIterator<Item = impl AsRef<str>>,
    options: &EditOptions,
) -> Result<Outcome> {
    let mut edit = Revision::open_whole(container.as_ref(), options)?;
    let project = &mut edit.project;
    let mut doomed = Vec::new();
    for text in parts {
        if let Some(id) = project.names.find_typed(text.as_ref()) {
            doomed.push(id);
            continue;
        }
        let folder =
            folder_meant(project, text.as_ref()).ok_or_else(|| no_such_part(text.as_ref()))?;
        doomed.extend(project.moved_folder(&folder, &folder).into_iter().map(|(id, _)| id));
    }
    doomed.sort_unstable();
    doomed.dedup();
    if !options.force {
        refuse_needed(project, &doomed.iter().copied().collect())?;
    }
    for id in doomed {
        project.remove(id);
        edit.changes.push(Change::new(ChangeKind::Removed, &project.nodes[id].name, ""));
    }
    edit.finish(false)
}

fn refuse_needed(project: &Project, doomed: &HashSet<PartId>) -> Result<()> {
    let mut findings = Findings::new(&project.options.limits);
    let remaining = || project.live().filter(|(id, _)| !doomed.contains(id)).map(|(_, node)| node);
    for node in remaining() {
        for (mention, _, link) in node.mentions().filter(|(mention, ..)| mention.kind.is_needed()) {
            if let Some(id) = link.file().filter(|id| doomed.contains(id)) {
                let finding = Finding::new(
                    rules::MISSING_TARGET,
                    format!("{} is still referred to", quoted(project.nodes[id].name.as_str())),
                );
                findings.push_across_parts(
                    finding
                        .with_help("Change or remove this document first.")
                        .at(&node.name, mention.position),
                );
            }
        }
    }
    let fault = match findings.is_empty() {
        false => "the container would be incomplete",
        true if project.has_entry_point() && !remaining().any(|node| node.is_entry_point) => {
            "the container would have no entry point"
        }
        true if project.has_root() && remaining().all(|node| node.role != Role::Root) => {
            "the container would have no root"
        }
        true => return Ok(()),
    };
    Err(Error::refused(
        format!("nothing was removed: {fault}; pass --force to remove it anyway"),
        project.finished(findings),
    ))
}

/// Renames a part or a folder, and rewrites every reference to it and from it.
///
/// If `to` ends in a slash or is a folder that holds parts, `from` moves into it.
pub fn rename(
    container: impl AsRef<Path>,
    from: &str,
    to: &str,
    options: &EditOptions,
) -> Result<Outcome> {
    let mut edit = Revision::open_whole(container.as_ref(), options)?;
    let project = &mut edit.project;
    let into = match folder_meant(project, to) {
        _ if to.trim_matches(['/', '\\']).is_empty() => Some("/".to_owned()),
        None if to.ends_with(['/', '\\']) => {
            Some(format!("{}/", new_name(to.trim_end_matches(['/', '\\']))?))
        }
        existing => existing,
    };
    let destination = |old: &str| match into
        .as_ref()
        .filter(|folder| !folder.trim_end_matches('/').eq_ignore_ascii_case(old))
    {
        Some(folder) => {
            new_name(&format!("{folder}{}", old.rsplit('/').next().unwrap_or_default()))
        }
        None => new_name(to.trim_end_matches(['/', '\\'])),
    };
    let renames = match (project.names.find_typed(from), folder_meant(project, from)) {
        (Some(id), _) => vec![(id, destination(project.nodes[id].name.as_str())?)],
        (None, Some(folder)) => {
            // `a/` to `b/` renames the folder unless `b` is there, as `mv` does.
            let is_new_folder = into
                .as_ref()
                .is_some_and(|into| into != "/" && folder_meant(project, into).is_none());
            let new = if is_new_folder {
                into.clone().unwrap_or_default()
            } else {
                format!("{}/", destination(folder.trim_end_matches('/'))?)
            };
            project.move_missing(&folder, &new);
            project.moved_folder(&folder, &new)
        }
        (None, None) => return Err(no_such_part(from)),
    };
    let renames: Vec<(PartId, PartName)> = renames
        .into_iter()
        .filter(|(id, name)| project.nodes[*id].name.as_str() != name.as_str())
        .collect();
    let moving: HashSet<PartId> = renames.iter().map(|&(id, _)| id).collect();
    let mut successors = HashMap::new();
    for (id, name) in &renames {
        let Some(taken) = project.names.get(name).filter(|taken| !moving.contains(taken)) else {
            continue;
        };
        if !options.force {
            return Err(Error::refused(
                format!("nothing was moved: `{name}` exists; pass --force to replace it"),
                Vec::new(),
            ));
        }
        successors.insert(taken, *id);
        edit.changes.push(Change::new(ChangeKind::Replaced, name, ""));
    }
    project.supersede(&successors)?;
    project.rename(&renames);
    edit.finish(false)
}
