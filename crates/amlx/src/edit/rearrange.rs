//! Removing and renaming parts.

use std::collections::{BTreeSet, HashMap, HashSet};

use amlx_text::{Setting, advice, quoted};
use opc::toolkit::Findings;

use super::possible_references::optional_files_left_out;
use super::{EditOptions, Editor, Revision, new_name, no_such_part};
use crate::check::Checker;
use crate::graph::Graph;
use crate::graph::inheritance::Inheritance;
use crate::naming::names::PartId;
use crate::naming::pattern::{Patterns, names_meant};
use crate::scan::{Expected, Syntax};
use crate::{ChangeKind, Finding, Input, Notice, Outcome, PartName, Refusal, Result, Role, rules};

/// Returns the folder that `text` names, as in `/a/`, if any part lies in it.
fn folder_meant(editor: &Editor, text: &str) -> Option<String> {
    names_meant(text)
        .map(|name| format!("{name}/"))
        .find(|folder| !editor.moved_folder(folder, folder).is_empty())
}

/// Returns the part that `text` names, or else the parts in that folder, or else the parts that `text`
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
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("plant.amlx");
/// let files = amlx::Input::files([("plant.aml", "<CAEXFile/>"), ("notes.txt", "Draft")]);
/// amlx::pack([files], &path, &Default::default())?;
///
/// let outcome = amlx::remove(&path, ["*.txt"], &Default::default())?;
/// assert_eq!(outcome.parts().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if a name matches no part. Unless it is [forced](EditOptions::force), it refuses to remove a part
/// that a remaining document needs, the last root or the last entry point. Also fails as
/// [every edit](EditOptions#errors) can.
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
    let is_staying = |id| !doomed.contains(&id);
    let notices = optional_files_left_out(edit.editor.graph(), is_staying);
    edit.editor.notify(notices);
    for id in doomed {
        edit.editor.remove(id, "");
    }
    edit.finish()
}

/// Refuses to remove parts that the rest of the container cannot do without.
fn refuse_needed(graph: &Graph, doomed: &BTreeSet<PartId>) -> Result<()> {
    let mut findings = Findings::new(graph.limits());
    let remaining = || graph.live().filter(|(id, _)| !doomed.contains(id)).map(|(_, node)| node);
    for node in remaining() {
        for (reference, _, link) in node.references() {
            if reference.kind.is_needed()
                && let Some(id) = link.file()
                && doomed.contains(&id)
            {
                let message = format!("{} is still referred to", graph[id].name.quoted());
                let finding = Finding::new(rules::MISSING_TARGET, message)
                    .with_help("Change or remove this document first.");
                findings.push_across_parts(finding.at(&node.name, reference.position));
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
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("plant.amlx");
/// let plant = r#"<CAEXFile><ExternalReference Path="lib.aml" Alias="Lib"/></CAEXFile>"#;
/// let files = amlx::Input::files([("plant.aml", plant), ("lib.aml", "<CAEXFile/>")]);
/// amlx::pack([files], &path, &Default::default())?;
///
/// let outcome = amlx::rename(&path, "lib.aml", "libraries/", &Default::default())?;
/// assert_eq!(outcome.verdict(), Some(amlx::Verdict::SelfContained));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if `from` names no part or folder, or if `to` is no valid name. Unless it is
/// [forced](EditOptions::force), it refuses to replace a part. Also fails as
/// [every edit](EditOptions#errors) can.
pub fn rename(
    container: impl Into<Input>,
    from: &str,
    to: &str,
    options: &EditOptions,
) -> Result<Outcome> {
    let mut edit = Revision::open_whole(&container.into(), options)?;
    let editor = &mut edit.editor;
    let destination = MoveTarget::parse(editor, to)?;
    let moved_part = editor.graph().names().find_typed(from);
    let mut renames = if let Some(id) = moved_part {
        vec![(id, destination.name_for(editor.graph()[id].name.as_str())?)]
    } else if let Some(folder) = folder_meant(editor, from) {
        let new_folder = destination.folder_for(editor, &folder)?;
        editor.move_missing(&folder, &new_folder);
        editor.moved_folder(&folder, &new_folder)
    } else {
        return Err(no_such_part(from));
    };
    renames.retain(|(id, name)| editor.graph()[*id].name.as_str() != name.as_str());

    let successors = replaced_parts(editor, &renames, options.force)?;
    editor.notify(unknown_references(editor.graph(), &renames));
    editor.notify(no_longer_followed(editor.graph(), &renames));
    editor.notify(unclear_in_plain_text(editor.graph(), &renames));
    editor.supersede(&successors)?;
    editor.rename(&renames);
    // Giving one file exactly the name of a missing part is a way to supply that part. Any other move
    // hits such a name only by chance.
    let names_both_files = moved_part.is_some() && destination.folder.is_none();
    if names_both_files && let [(id, _)] = renames[..] {
        editor.close_gaps(&HashSet::from([id]));
    }
    edit.finish()
}

/// What the user has given as the target of a move.
struct MoveTarget<'a> {
    /// The text without the slashes at its end.
    path: &'a str,
    /// The folder to move into, as in `/a/`. `None` if the text is the new name itself.
    folder: Option<String>,
}

impl<'a> MoveTarget<'a> {
    fn parse(editor: &Editor, text: &'a str) -> Result<Self> {
        let path = text.trim_end_matches(['/', '\\']);
        let folder = if path.is_empty() {
            Some("/".to_owned())
        } else if let Some(existing) = folder_meant(editor, text) {
            Some(existing)
        } else if text.ends_with(['/', '\\']) {
            Some(format!("{}/", new_name(path)?))
        } else {
            None
        };
        Ok(Self { path, folder })
    }

    /// Returns the new name of a part, or of a folder that is given without its last slash.
    fn name_for(&self, old: &str) -> Result<PartName> {
        // A folder does not move into itself. It gets the letter case that the user has typed.
        if let Some(folder) = &self.folder
            && !folder.trim_end_matches('/').eq_ignore_ascii_case(old)
        {
            return new_name(&format!("{folder}{}", old.rsplit('/').next().unwrap_or_default()));
        }
        new_name(self.path)
    }

    /// Returns the new name of a folder, as in `/b/`.
    fn folder_for(&self, editor: &Editor, old: &str) -> Result<String> {
        // `a/` to `b/` renames the folder unless `b` exists, as `mv` does.
        if let Some(folder) = &self.folder
            && folder != "/"
            && folder_meant(editor, folder).is_none()
        {
            return Ok(folder.clone());
        }
        Ok(format!("{}/", self.name_for(old.trim_end_matches('/'))?))
    }
}

/// Returns each part whose name a moved part takes, with that moved part. Refuses any unless `is_forced`.
fn replaced_parts(
    editor: &mut Editor,
    renames: &[(PartId, PartName)],
    is_forced: bool,
) -> Result<HashMap<PartId, PartId>> {
    let moving: HashSet<PartId> = renames.iter().map(|&(id, _)| id).collect();
    let is_referred_to = editor.graph().referred_to();
    let mut successors = HashMap::new();
    for (id, name) in renames {
        let Some(holder) = editor.graph().names().get(name) else { continue };
        if moving.contains(&holder) {
            continue;
        }
        if !is_forced {
            let fact = format!(
                "nothing was moved: {} exists; choose another name, or pass ",
                name.quoted()
            );
            let reason = advice![fact, Setting::Force, " to replace it"];
            return Err(Refusal::PartExists.because(reason, Vec::new()));
        }
        successors.insert(holder, *id);
        editor.record(ChangeKind::Replaced, name, "");
        if is_referred_to[holder] && is_referred_to[*id] {
            let moved = editor.graph()[*id].name.quoted();
            editor.notify([Notice::warning(format!(
                "both parts were in use; the references to {} now lead to the content of {moved}",
                name.quoted()
            ))]);
        }
    }
    Ok(successors)
}

/// Warns of moved documents that may have references of unknown types. Such references cannot be rewritten.
fn unknown_references(graph: &Graph, renames: &[(PartId, PartName)]) -> Vec<Notice> {
    let inheritance = Inheritance::new(graph);
    let mut notices = Vec::new();
    for (id, new_name) in renames {
        if graph[*id].name.folder() != new_name.folder() && inheritance.may_hide_references(*id) {
            notices.push(Notice::warning(format!(
                "{} uses attribute types of a missing library; if these attributes name files, the names are not rewritten",
                new_name.quoted()
            )));
        }
    }
    notices
}

/// Warns of files that get another extension. glTF and OBJ are recognised by their extension, so another one hides their references.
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
                "{} names other files; under the name {} these references are no longer followed, checked or rewritten",
                node.name.quoted(),
                new_name.quoted()
            )));
        }
    }
    notices
}

/// Warns of new names with a space or a `#` that an OBJ or MTL file has to spell. These formats cannot
/// escape the two characters, and their readers treat them differently.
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
