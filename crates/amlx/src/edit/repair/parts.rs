//! Repairing the parts of a graph: which parts there are, their names, and which of them is the root.

use std::collections::{HashMap, HashSet};

use amlx_fs::is_junk;
use amlx_text::quoted;
use opc::Relationship;
use opc::rules::{
    DANGLING_RELATIONSHIP, INVALID_PART_NAME, ORPHAN_RELATIONSHIPS, PART_NAME_PREFIX,
    RELATIONSHIP_ID, RELATIONSHIP_TARGET, UNTYPED_PART,
};
use opc::toolkit::NameStatus;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::edit::{Editor, Search};
use crate::graph::Graph;
use crate::load::wrapping_folder;
use crate::naming::names::PartId;
use crate::naming::resolve::Quirk;
use crate::{ChangeKind, Finding, PartName, Refusal, Result, Role, rules};

/// Makes every correction to the parts that has one right answer, and brings in what `search` finds.
pub(crate) fn repair_parts(editor: &mut Editor, search: &Search) -> Result<()> {
    for finding in editor.refuse_loss(|finding| finding.rule() == PART_NAME_PREFIX)? {
        if is_repaired_by_writing(&finding) {
            let part = finding.place().map_or("/", |place| place.part());
            let in_documents =
                [rules::MALFORMED_DOCUMENT, rules::ENCODING_MISMATCH, rules::ENGINE_XML];
            let kind = if in_documents.contains(&finding.rule()) {
                ChangeKind::Document
            } else {
                ChangeKind::Packaging
            };
            editor.record(kind, part, format!("repaired: {}", finding.message()));
        }
    }
    drop_copies(editor)?;
    record_joined_pieces(editor);
    drop_junk_files(editor);
    leave_wrapping_folder(editor)?;
    compose_names(editor)?;
    search.bring_in(editor)?;
    editor.loader().graph_mut().assign_roles();
    find_root(editor)
}

/// Whether a fault disappears without a further record once the archive and its package XML are written
/// anew. For the other faults, the plan records what it writes.
fn is_repaired_by_writing(finding: &Finding) -> bool {
    let recorded_by_plan = [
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
    finding.is_fixable() && !recorded_by_plan.contains(&finding.rule()) && !is_renamed_part
}

/// Removes the second of two items with one name. Refuses if their bytes differ.
fn drop_copies(editor: &mut Editor) -> Result<()> {
    let Some(package) = editor.graph().package() else { return Ok(()) };
    let mut copies = Vec::new();
    for (id, part) in package.parts().iter().enumerate() {
        if part.name_status() == NameStatus::Shadowed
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
    let mut split = Vec::new();
    for part in package.parts().iter().chain(package.package_xml()) {
        if part.content().is_interleaved() {
            split.push(part.label().to_owned());
        }
    }
    for label in split {
        editor.record(ChangeKind::Packaging, label, "its pieces are joined");
    }
}

/// Removes the junk files that came with a package, unless something refers to them.
fn drop_junk_files(editor: &mut Editor) {
    let is_referred_to = editor.graph().referred_to();
    let mut names = Vec::new();
    for (id, is_referred_to) in is_referred_to.into_iter().enumerate() {
        let node = &editor.graph()[id];
        // In another format, only relationships tell what is in use.
        let is_used = is_referred_to || (editor.graph().is_foreign() && node.declared.is_related);
        let is_junk = is_junk(&node.name.to_path()) || node.is_trash();
        if !node.is_removed() && !node.is_new() && !is_used && is_junk {
            names.push(node.name.to_path().into_owned());
            editor.loader().graph_mut().remove(id);
        }
    }
    if !names.is_empty() {
        editor.record(
            ChangeKind::Removed,
            "/",
            format!("junk files: {}", crate::model::notice::listed(&names)),
        );
    }
}

/// Takes a plain archive's files out of the one folder that holds them.
fn leave_wrapping_folder(editor: &mut Editor) -> Result<()> {
    let Some(folder) = editor.graph().package().and_then(wrapping_folder) else { return Ok(()) };
    editor.rename(&editor.moved_folder(&folder, "/"));
    editor.loader().relink()
}

/// Renames parts to the composed form of Unicode, if documents write their names in that form.
///
/// Finder stores `ö` as `o` and two dots. The other repair would give the documents a spelling that nobody can type.
fn compose_names(editor: &mut Editor) -> Result<()> {
    let graph = editor.graph();
    let is_decomposed = |id: PartId| !is_nfc(&graph[id].name.to_path());
    let mut is_composed_form_used = false;
    let mut spelt_decomposed = HashSet::new();
    for link in graph.live().flat_map(|(_, node)| &node.links) {
        let Some(id) = link.file() else { continue };
        if !is_decomposed(id) {
            continue;
        }
        match link.quirk() {
            Some(Quirk::OtherCaseOrForm) => is_composed_form_used = true,
            None => {
                spelt_decomposed.insert(id);
            }
            Some(_) => {}
        }
    }
    if !is_composed_form_used {
        return Ok(());
    }
    let mut renames = HashMap::new();
    for (id, node) in graph.live().filter(|&(id, _)| is_decomposed(id)) {
        let path = node.name.to_path();
        let name = PartName::from_path(&path.nfc().collect::<String>())?;
        // Only the file name counts: a document in the same folder finds the part without spelling that folder.
        let keeps_name =
            spelt_decomposed.contains(&id) && !is_nfc(path.rsplit('/').next().unwrap_or_default());
        if !keeps_name && graph.names().get(&name).is_none() {
            renames.entry(name).or_insert(id);
        }
    }
    editor.rename(&renames.into_iter().map(|(name, id)| (id, name)).collect::<Vec<_>>());
    Ok(())
}

/// Returns the part that a package relationship leads to, even if its mode is external by mistake.
fn target_meant_by(graph: &Graph, relationship: &Relationship) -> Option<PartId> {
    if let Some(name) = relationship.target_part() {
        return graph.names().get(name);
    }
    let mut externals = graph.external_targets().iter();
    externals.find(|external| external.value == relationship.target())?.link.file()
}

/// Makes entry points of the documents that were meant to be. If there is no root and only one
/// document can be the root, that document becomes it.
pub(crate) fn find_root(editor: &mut Editor) -> Result<()> {
    let graph = editor.graph();
    let relationships = graph.package().map_or(&[][..], |package| package.relationships(None));
    let mut means_a_root = false;
    let mut entry_points: Vec<(PartId, Role)> = Vec::new();
    for relationship in relationships {
        // A relationship with a mistake in its type or its mode still shows which document was meant.
        let Some(role) = Role::meant_by(relationship.relationship_type()) else { continue };
        means_a_root |= role == Role::Root;
        if role.is_caex()
            && let Some(id) = target_meant_by(graph, relationship)
            && graph[id].role.is_caex()
            && !graph[id].is_entry_point
        {
            entry_points.push((id, role));
        }
    }
    for (id, role) in entry_points {
        let node = &mut editor.loader().graph_mut()[id];
        node.role = role;
        node.is_entry_point = true;
    }

    let graph = editor.graph();
    let has_libraries = graph.live().any(|(_, node)| node.is_entry_point && !node.is_new());
    let has_unrelated_root =
        graph.root_candidates().iter().any(|&id| graph[id].declared.by_package.is_none());
    let is_library_set = has_libraries && !means_a_root && !has_unrelated_root;
    match graph.only_possible_root() {
        Some(id) if !graph.has_root() && graph.has_package_xml() && !is_library_set => {
            editor.set_role(id, Role::Root)
        }
        _ => Ok(()),
    }
}
