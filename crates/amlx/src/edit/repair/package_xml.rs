//! Repairing content types, relationships and the text of documents.
//!
//! This is the last step of a repair, since it depends on the final names and roles of all parts.

use opc::Relationship;
use opc::toolkit::RelationshipsPart;
use opc::uri::scheme;

use crate::Role;
use crate::graph::{Amendments, Graph, RelationshipEdit, RelationshipKey, RelationshipTargets};
use crate::model::role::is_lost_on_engine;
use crate::naming::names::{PartId, at_root};

/// Notes in the graph every correction that has one right answer.
pub(crate) fn repair_package_xml(graph: &mut Graph) {
    graph.redirect_external_targets();
    let mut amendments = std::mem::take(graph.amendments_mut());
    if !graph.is_foreign() {
        correct_content_types(graph, &mut amendments);
        correct_documents(graph, &mut amendments);
    }
    correct_relationships(graph, &mut amendments);
    relate_from_package(graph, &mut amendments);
    // PLCopen parts get the spelling of Aml.Engine too.
    amendments.completes_spellings = true;
    *graph.amendments_mut() = amendments;
}

/// Replaces each content type that does not fit the content, unless the user has chosen a type.
fn correct_content_types(graph: &Graph, amendments: &mut Amendments) {
    for (id, node) in graph.live() {
        if node.content_type.as_ref().is_some_and(|stored| !node.accepts_type(stored)) {
            amendments.content_types.entry(id).or_insert_with(|| node.fitting_type());
        }
    }
}

/// Marks the documents that have a defect of XML, or a reference that only a lenient reader follows.
fn correct_documents(graph: &Graph, amendments: &mut Amendments) {
    for (id, node) in graph.live() {
        let Some(document) = node.document() else { continue };
        let has_defects = !document.rare_details().repairs.is_empty();
        if has_defects || node.links.iter().any(|link| link.quirk().is_some()) {
            amendments.corrected_documents.insert(id);
        }
    }
}

/// Has the package relate each part that nothing relates, or that only other parts relate under an AutomationML type.
fn relate_from_package(graph: &Graph, amendments: &mut Amendments) {
    for (id, node) in graph.live() {
        let declared = node.declared;
        if declared.by_package.is_none() && (!declared.is_related || declared.by_parts.is_some()) {
            amendments.parts_to_relate.insert(id);
        }
    }
}

fn correct_relationships(graph: &Graph, amendments: &mut Amendments) {
    let Some(package) = graph.package() else { return };
    let targets = RelationshipTargets::new(graph, package);
    for (part_index, part) in package.relationships_parts().iter().enumerate() {
        if !part.is_sound {
            amendments.reported_relationships_parts.insert(part.item.name().clone());
        }
        // Relationships without a source go to a part that the repair has found, and to no other.
        if let Some(source) = &part.source
            && package.part(source).is_none()
        {
            let found = graph.names().get(source).filter(|&id| graph[id].is_new());
            amendments.new_sources.insert(source.clone(), found);
        }
        for (index, relationship) in part.relationships.iter().enumerate() {
            if let Some(edit) = correction(graph, &targets, part, relationship) {
                amendments.relationships.insert(RelationshipKey { part: part_index, index }, edit);
            }
        }
    }
}

/// Returns the edit that corrects one relationship, or `None` if the relationship stays as it is.
fn correction(
    graph: &Graph,
    targets: &RelationshipTargets,
    part: &RelationshipsPart,
    old: &Relationship,
) -> Option<RelationshipEdit> {
    let named_target = targets.target_of(old);
    let Some(target) = named_target.or_else(|| lenient_target(graph, part, old)) else {
        return correction_without_target(graph, part, old);
    };
    let node = &graph[target];
    let mut new = old.clone();
    let is_automationml = Role::meant_by(old.relationship_type()).is_some();
    if is_automationml && is_lost_on_engine(part.source.as_ref(), old) {
        new = new.with_target(node.name.clone());
    }
    if let Some(fitting) = node.better_relationship_type(old, part.source.is_none()) {
        new = new.with_type(fitting.into());
    }
    if named_target.is_some() && new == *old {
        return None;
    }
    Some(RelationshipEdit::Replace { relationship: new, target: Some(target) })
}

/// Resolves a Target as leniently as a reference: from its source, and then from the root.
/// Aml.Engine reads every Target from the root, so tools may have written it that way.
fn lenient_target(graph: &Graph, part: &RelationshipsPart, old: &Relationship) -> Option<PartId> {
    if old.is_external() || old.target_part().is_some_and(|name| name.is_package_xml()) {
        return None;
    }
    if let Some(source) = &part.source
        && let Some(target) = graph.resolve_known(source, old.target()).file()
    {
        return Some(target);
    }
    graph.resolve_known(&at_root(), old.target()).file()
}

fn correction_without_target(
    graph: &Graph,
    part: &RelationshipsPart,
    old: &Relationship,
) -> Option<RelationshipEdit> {
    if old.is_external() {
        return None;
    }
    if old.target_part().is_none() && scheme(old.target()).is_some() {
        let relationship = Relationship::external(old.id(), old.relationship_type(), old.target());
        return Some(RelationshipEdit::Replace { relationship, target: None });
    }
    // Without this relationship, nothing would show that the container has lost its root.
    if part.source.is_none() && graph.is_lost_root(None, old) {
        return None;
    }
    Some(RelationshipEdit::Remove)
}
