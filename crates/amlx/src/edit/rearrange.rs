//! Removing and renaming parts.

use std::collections::{BTreeSet, HashMap, HashSet};

use amlx_text::{Setting, advice, quoted};
use opc::Findings;

use super::{EditOptions, Editor, Revision, new_name, no_such_part};
use crate::check::Checker;
use crate::graph::Graph;
use crate::graph::inheritance::Inheritance;
use crate::naming::names::PartId;
use crate::naming::pattern::{Patterns, names_meant};
use crate::scan::{Expected, Syntax};
use crate::{ChangeKind, Finding, Input, Notice, Outcome, PartName, Refusal, Result, Role, rules};

/// The folder that `text` names, as in `/a/`, if any part lies in it.
fn folder_meant(editor: &Editor, text: &str) -> Option<String> {
    names_meant(text)
        .map(|name| format!("{name}/"))
        .find(|folder| !editor.moved_folder(folder, folder).is_empty())
}

/// The part that `text` names, or else those in the folder that it names, or else those that it
/// matches as a pattern. A name without a wildcard never reaches into other folders.
fn parts_meant(editor: &Editor, text: &str) -> Vec<PartId> {
    let graph = editor.graph();
    if let Some(id) = graph.names().find_typed(text) {
        return vec![id];
    }
    if let Some(folder) = folder_meant(editor, text) {
        return editor.moved_folder(&folder, &folder).into_iter().map(|(id, _)| id).collect();
    }
    if !text.contains(['*', '?', '[', '{']) {
        return Vec::new();
    }
    let pattern = Patterns::new(&[text.to_owned()]);
    graph
        .live()
        .filter(|(_, node)| pattern.matches(&node.name.to_path()))
        .map(|(id, _)| id)
        .collect()
}

/// Removes parts with their relationships. Each is given by its name, its folder or a pattern.
///
/// It refuses to remove a part that a remaining document needs, the last root or the last entry point, unless it is forced.
pub fn remove(
    container: impl Into<Input>,
    parts: impl IntoIterator<Item = impl AsRef<str>>,
    options: &EditOptions,
) -> Result<Outcome> {
    let mut edit = Revision::open_whole(&container.into(), options)?;
    let mut doomed = BTreeSet::new();
    for text in parts {
        let meant = parts_meant(&edit.editor, text.as_ref());
        if meant.is_empty() {
            return Err(no_such_part(text.as_ref()));
        }
        doomed.extend(meant);
    }
    if !options.force {
        refuse_needed(edit.editor.graph(), &doomed)?;
    }
    for id in doomed {
        edit.editor.remove(id, "");
    }
    edit.finish()
}

fn refuse_needed(graph: &Graph, doomed: &BTreeSet<PartId>) -> Result<()> {
    let mut findings = Findings::new(graph.limits());
    let remaining = || graph.live().filter(|(id, _)| !doomed.contains(id)).map(|(_, node)| node);
    for node in remaining() {
        for (reference, _, link) in
            node.references().filter(|(reference, ..)| reference.kind.is_needed())
        {
            if let Some(id) = link.file().filter(|id| doomed.contains(id)) {
                let finding = Finding::new(
                    rules::MISSING_TARGET,
                    format!("{} is still referred to", graph[id].name.quoted()),
                );
                findings.push_across_parts(
                    finding
                        .with_help("Change or remove this document first.")
                        .at(&node.name, reference.position),
                );
            }
        }
    }
    let (kind, fault) = if !findings.is_empty() {
        (Refusal::Incomplete, "be incomplete")
    } else if graph.has_entry_point() && !remaining().any(|node| node.is_entry_point) {
        (Refusal::NoEntryPoint, "have no entry point")
    } else if graph.has_root() && remaining().all(|node| node.role != Role::Root) {
        (Refusal::NoEntryPoint, "have no root")
    } else {
        return Ok(());
    };
    let reason = advice![
        "nothing was removed: the container would ",
        fault,
        "; pass ",
        Setting::Force,
        " to remove it anyway"
    ];
    Err(kind.because(reason, Checker::new(graph).excerpted(findings.finish())))
}

/// Renames a part or a folder, and rewrites every reference to it and from it.
///
/// If `to` ends in a slash or is a folder that holds parts, `from` moves into it.
pub fn rename(
    container: impl Into<Input>,
    from: &str,
    to: &str,
    options: &EditOptions,
) -> Result<Outcome> {
    let mut edit = Revision::open_whole(&container.into(), options)?;
    let editor = &mut edit.editor;
    let into = match folder_meant(editor, to) {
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
    let names_both_files = into.is_none() && editor.graph().names().find_typed(from).is_some();
    let renames = match (editor.graph().names().find_typed(from), folder_meant(editor, from)) {
        (Some(id), _) => vec![(id, destination(editor.graph()[id].name.as_str())?)],
        (None, Some(folder)) => {
            // `a/` to `b/` renames the folder unless `b` is there, as `mv` does.
            let is_new_folder = into
                .as_ref()
                .is_some_and(|into| into != "/" && folder_meant(editor, into).is_none());
            let new = if is_new_folder {
                into.clone().unwrap_or_default()
            } else {
                format!("{}/", destination(folder.trim_end_matches('/'))?)
            };
            editor.move_missing(&folder, &new);
            editor.moved_folder(&folder, &new)
        }
        (None, None) => return Err(no_such_part(from)),
    };
    let renames: Vec<(PartId, PartName)> = renames
        .into_iter()
        .filter(|(id, name)| editor.graph()[*id].name.as_str() != name.as_str())
        .collect();
    let moving: HashSet<PartId> = renames.iter().map(|&(id, _)| id).collect();
    let mut successors = HashMap::new();
    for (id, name) in &renames {
        let Some(taken) = editor.graph().names().get(name).filter(|taken| !moving.contains(taken))
        else {
            continue;
        };
        if !options.force {
            let fact = format!(
                "nothing was moved: {} exists; choose another name, or pass ",
                name.quoted()
            );
            let reason = advice![fact, Setting::Force, " to replace it"];
            return Err(Refusal::PartExists.because(reason, Vec::new()));
        }
        successors.insert(taken, *id);
        editor.record(ChangeKind::Replaced, name, "");
    }
    editor.notify(unknown_references(editor.graph(), &renames));
    editor.notify(no_longer_followed(editor.graph(), &renames));
    editor.notify(unclear_in_plain_text(editor.graph(), &renames));
    editor.supersede(&successors)?;
    editor.rename(&renames);
    // Giving one file the very name that is missing is a way to mend that. Any other move may only hit it by chance.
    if names_both_files && let [(id, _)] = renames[..] {
        editor.close_gaps(&HashSet::from([id]));
    }
    edit.finish()
}

/// A reference that is not known as one cannot be rewritten.
fn unknown_references(graph: &Graph, renames: &[(PartId, PartName)]) -> Vec<Notice> {
    let inheritance = Inheritance::new(graph);
    let changes_folder =
        |(id, name): &&(PartId, PartName)| graph[*id].name.folder() != name.folder();
    let doubtful = renames
        .iter()
        .filter(changes_folder)
        .filter(|(id, _)| inheritance.may_hide_references(*id));
    let warning = |name: &PartName| {
        Notice::warning(format!(
            "{} uses attribute types of a library that is not there; if they name files, those names are not rewritten",
            name.quoted()
        ))
    };
    doubtful.map(|(_, name)| warning(name)).collect()
}

/// glTF and OBJ are known by the ending of their names, so another ending hides their references.
fn no_longer_followed(graph: &Graph, renames: &[(PartId, PartName)]) -> Vec<Notice> {
    let mut notices = Vec::new();
    for (id, new_name) in renames {
        let node = &graph[*id];
        let is_known_by_name = node.syntax() != Syntax::Xml && node.references().next().is_some();
        let is_still_followed = match Expected::by_name(new_name, true) {
            Expected::Gltf | Expected::BinaryGltf => node.syntax() == Syntax::Json,
            Expected::Anything => node.scanned_as() == Expected::Materials,
            expected => expected == node.scanned_as(),
        };
        if is_known_by_name && !is_still_followed {
            notices.push(Notice::warning(format!(
                "{} names other files; under the name {} they are no longer followed, checked or rewritten",
                node.name.quoted(),
                new_name.quoted()
            )));
        }
    }
    notices
}

/// OBJ has no way to escape a space or a `#`, and its readers differ in how they take them.
fn unclear_in_plain_text(graph: &Graph, renames: &[(PartId, PartName)]) -> Vec<Notice> {
    let plain_texts = graph.live().filter(|(_, node)| node.syntax() == Syntax::Paths);
    let named: HashSet<PartId> = plain_texts.flat_map(|(_, node)| node.targets()).collect();
    let is_unclear = |name: &PartName| name.to_path().contains([' ', '#']);
    let mut notices = Vec::new();
    for (id, new_name) in renames {
        if named.contains(id) && is_unclear(new_name) && !is_unclear(&graph[*id].name) {
            notices.push(Notice::warning(format!(
                "an OBJ or MTL file names {}; some readers of these formats fail on a space or a # in a path",
                quoted(&new_name.to_path())
            )));
        }
    }
    notices
}
