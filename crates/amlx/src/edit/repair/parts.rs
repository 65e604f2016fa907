//! What mending does to the graph. What it does to relationships, types and text is up to the plan.

use std::collections::{HashMap, HashSet};

use amlx_fs::is_litter;
use amlx_text::quoted;
use opc::Standing;
use opc::rules::{
    DANGLING_RELATIONSHIP, INVALID_PART_NAME, ORPHAN_RELATIONSHIPS, PART_NAME_PREFIX,
    RELATIONSHIP_ID, RELATIONSHIP_TARGET, UNTYPED_PART,
};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::edit::{Editor, Search};
use crate::load::wrapping_folder;
use crate::naming::names::PartId;
use crate::naming::resolve::Quirk;
use crate::{ChangeKind, Finding, PartName, Refusal, Result, Role, rules};

/// Mends all that has one right answer, and brings in what `search` finds.
pub(crate) fn repair_parts(editor: &mut Editor, search: &Search) -> Result<()> {
    for finding in editor.refuse_loss(|finding| finding.rule() == PART_NAME_PREFIX)? {
        if is_mended_by_writing(&finding) {
            let part = finding.place().map_or("/", |place| place.part());
            let in_documents =
                [rules::MALFORMED_DOCUMENT, rules::ENCODING_MISMATCH, rules::ENGINE_XML];
            let kind = if in_documents.contains(&finding.rule()) {
                ChangeKind::Document
            } else {
                ChangeKind::Packaging
            };
            editor.record(kind, part, format!("mended: {}", finding.message()));
        }
    }
    drop_copies(editor)?;
    record_joined_pieces(editor);
    drop_litter(editor);
    leave_wrapping_folder(editor)?;
    compose_names(editor)?;
    search.bring_in(editor)?;
    editor.loader().graph_mut().assign_roles();
    find_root(editor)
}

/// Whether a fault no longer exists once the archive and its package XML are written anew. For the
/// others, the plan tells what it does.
fn is_mended_by_writing(finding: &Finding) -> bool {
    let told_by_plan = [
        DANGLING_RELATIONSHIP,
        ORPHAN_RELATIONSHIPS,
        RELATIONSHIP_ID,
        RELATIONSHIP_TARGET,
        UNTYPED_PART,
    ];
    let part = finding.place().map_or("/", |place| place.part());
    let is_renamed_part = finding.rule() == INVALID_PART_NAME
        && !part.to_ascii_lowercase().ends_with(".rels")
        && !part.contains("Content_Types");
    finding.is_fixable() && !told_by_plan.contains(&finding.rule()) && !is_renamed_part
}

/// Of two items with one name, the second can go if it holds the same bytes.
fn drop_copies(editor: &mut Editor) -> Result<()> {
    let Some(package) = editor.graph().package() else { return Ok(()) };
    let mut copies = Vec::new();
    for (id, part) in package.parts().iter().enumerate() {
        if part.standing() == Standing::Shadowed
            && let Some(first) = package.part(part.name())
        {
            if first.content().fingerprint()? != part.content().fingerprint()? {
                let name = quoted(part.item_name());
                let reason = format!("nothing was written: two different items are named {name}");
                return Err(Refusal::WouldLoseData.because(reason, Vec::new()));
            }
            copies.push(id);
        }
    }
    for id in copies {
        editor.loader().graph_mut().remove(id);
    }
    Ok(())
}

fn record_joined_pieces(editor: &mut Editor) {
    let Some(package) = editor.graph().package() else { return };
    let items = package.parts().iter().chain(package.package_xml());
    let split: Vec<String> = items
        .filter(|item| item.content().is_interleaved())
        .map(|item| item.label().to_owned())
        .collect();
    for label in split {
        editor.record(ChangeKind::Packaging, label, "its pieces are joined");
    }
}

/// Leaves out the litter that came with a package, unless something refers to it.
fn drop_litter(editor: &mut Editor) {
    let is_referred_to = editor.graph().referred_to();
    let mut names = Vec::new();
    for (id, is_referred_to) in is_referred_to.into_iter().enumerate() {
        let node = &editor.graph()[id];
        // In another format, only relationships tell what is in use.
        let is_used = is_referred_to || (editor.graph().is_foreign() && node.declared.is_related);
        let is_waste = is_litter(&node.name.to_path()) || node.is_trash();
        if !node.is_removed() && !node.is_new() && !is_used && is_waste {
            names.push(node.name.to_path().into_owned());
            editor.loader().graph_mut().remove(id);
        }
    }
    if !names.is_empty() {
        editor.record(
            ChangeKind::Removed,
            "/",
            format!("litter: {}", crate::model::notice::listed(&names)),
        );
    }
}

/// Takes a plain archive's files out of the one folder that holds them.
fn leave_wrapping_folder(editor: &mut Editor) -> Result<()> {
    let Some(folder) = editor.graph().package().and_then(wrapping_folder) else { return Ok(()) };
    editor.rename(&editor.moved_folder(&folder, "/"));
    editor.loader().relink()
}

/// Finder stores `ö` as `o` and two dots. Where documents write one character, the parts take that
/// name, rather than the documents a spelling that nobody can type.
fn compose_names(editor: &mut Editor) -> Result<()> {
    let graph = editor.graph();
    let is_composed = |id: PartId| is_nfc(&graph[id].name.to_path());
    let (mut is_asked_for, mut is_spelt_so) = (false, HashSet::new());
    for link in graph.live().flat_map(|(_, node)| &node.links) {
        match link.file().filter(|&id| !is_composed(id)) {
            Some(_) if link.quirk() == Some(Quirk::OtherCaseOrForm) => is_asked_for = true,
            Some(id) if link.quirk().is_none() => _ = is_spelt_so.insert(id),
            _ => {}
        }
    }
    let mut renames = HashMap::new();
    for (id, node) in graph.live().filter(|&(id, _)| is_asked_for && !is_composed(id)) {
        let name = PartName::from_path(&node.name.to_path().nfc().collect::<String>())?;
        // A neighbour in a folder of such a name finds the part without spelling that.
        let keeps_name = is_spelt_so.contains(&id)
            && !is_nfc(node.name.to_path().rsplit('/').next().unwrap_or_default());
        if !keeps_name && graph.names().get(&name).is_none() {
            renames.entry(name).or_insert(id);
        }
    }
    editor.rename(&renames.into_iter().map(|(name, id)| (id, name)).collect::<Vec<_>>());
    Ok(())
}

/// Makes entry points of the documents that were meant to be, and a root of the one that can be.
pub(crate) fn find_root(editor: &mut Editor) -> Result<()> {
    let graph = editor.graph();
    let mut means_a_root = false;
    let mut meant: Vec<(PartId, Role)> = Vec::new();
    for one in graph.package().into_iter().flat_map(|package| package.relationships(None)) {
        // A slip in the type or the mode still tells which document was meant.
        let Some(role) = Role::meant_by(one.relationship_type()).filter(|role| role.is_caex())
        else {
            continue;
        };
        means_a_root |= role == Role::Root;
        let target = match one.target_part() {
            Some(name) => graph.names().get(name),
            None => graph
                .external_targets()
                .iter()
                .find(|known| known.value == one.target())
                .and_then(|known| known.link.file()),
        };
        meant.extend(
            target
                .filter(|&id| graph[id].role.is_caex() && !graph[id].is_entry_point)
                .map(|id| (id, role)),
        );
    }
    for (id, role) in meant {
        let node = &mut editor.loader().graph_mut()[id];
        (node.role, node.is_entry_point) = (role, true);
    }

    let graph = editor.graph();
    let has_libraries = graph.live().any(|(_, node)| node.is_entry_point && !node.is_new());
    let has_unrelated_root =
        graph.root_candidates().iter().any(|&id| graph[id].declared.by_package.is_none());
    let is_library_set = has_libraries && !means_a_root && !has_unrelated_root;
    match graph.clear_root() {
        Some(id) if !graph.has_root() && graph.has_package_xml() && !is_library_set => {
            editor.set_role(id, Role::Root)
        }
        _ => Ok(()),
    }
}
