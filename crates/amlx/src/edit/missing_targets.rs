//! Removing the relationships to missing parts that are no longer wanted.

use std::collections::HashSet;

use crate::PartName;
use crate::graph::{Graph, RelationshipEdit, RelationshipKey, RelationshipTargets};
use crate::naming::resolve::Link;

/// Removes the relationships to each missing part for which `is_obsolete` holds. One to a lost root
/// stays, since nothing else shows that loss.
pub(super) fn remove_relationships_to(graph: &mut Graph, is_obsolete: impl Fn(&PartName) -> bool) {
    if !graph.had_missing_targets() {
        return;
    }
    let Some(package) = graph.package() else { return };
    let targets = RelationshipTargets::new(graph, package);
    let mut obsolete = Vec::new();
    for (part_index, part) in package.relationships_parts().iter().enumerate() {
        for (index, relationship) in part.relationships.iter().enumerate() {
            let Some(name) = relationship.target_part() else { continue };
            let is_missing = !relationship.is_external()
                && !name.is_package_xml()
                && targets.target_of(relationship).is_none();
            if !is_missing || !is_obsolete(name) {
                continue;
            }
            if part.source.is_some() || !graph.is_lost_root(None, relationship) {
                obsolete.push(RelationshipKey { part: part_index, index });
            }
        }
    }
    for key in obsolete {
        // A repair may have found the part that the relationship means.
        graph.amendments_mut().relationships.entry(key).or_insert(RelationshipEdit::Remove);
    }
}

/// Makes package XML follow what the user has done to the files of an unpacked package.
pub(super) fn follow_folder_changes(graph: &mut Graph) {
    if graph.is_rearranged() {
        graph.redirect_external_targets();
    }
    if graph.dangling_targets().next().is_some() {
        // Where a file is gone, a file that nothing relates is most likely the same one under a new name.
        let unrelated = graph.live().filter(|(_, node)| !node.declared.is_related);
        let unrelated: Vec<_> = unrelated.map(|(id, _)| id).collect();
        graph.amendments_mut().parts_to_relate.extend(unrelated);
    }
    if graph.had_missing_targets() {
        let links = graph.live().flat_map(|(_, node)| node.needed_links());
        let needed: HashSet<PartName> = links.filter_map(Link::expected).cloned().collect();
        remove_relationships_to(graph, |name| !needed.contains(name));
    }
}
