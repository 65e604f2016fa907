//! What edits have decided about content types, relationships and the text of documents.
//!
//! The package in a graph stays as it was read. An edit notes here what is to differ from it, and the
//! plan writes the result without knowing which operation has asked for it.

use std::collections::{HashMap, HashSet};

use opc::{CoreProperties, Package, Relationship};

use super::Graph;
use crate::naming::names::PartId;
use crate::naming::resolve::Quirk;
use crate::{MediaType, PartName, Role};

/// The decisions of edits that no node and no link can hold. All are empty in a graph that was only read.
#[derive(Debug, Default)]
pub(crate) struct Amendments {
    /// The content types that replace the stored or the usual ones.
    pub content_types: HashMap<PartId, MediaType>,
    /// The documents whose defects of XML and non-portable references are to be corrected.
    pub corrected_documents: HashSet<PartId>,
    pub relationships: HashMap<RelationshipKey, RelationshipEdit>,
    /// For a source that the package does not hold: the part that takes over its relationships,
    /// or `None` if they are dropped.
    pub new_sources: HashMap<PartName, Option<PartId>>,
    /// The invalid relationships parts whose faults are already in the list of changes.
    pub reported_relationships_parts: HashSet<PartName>,
    /// The parts that get relationships although they are not new.
    pub parts_to_relate: HashSet<PartId>,
    /// Whether existing relationships are completed with the spellings of their type that are missing.
    pub completes_spellings: bool,
    /// The relationships of a graph that is put together from other graphs, and so has no package.
    /// Only the [parts to relate](Self::parts_to_relate) get further ones.
    pub given_relationships: Option<Vec<GivenRelationship>>,
    /// The core properties that the parts of such a graph hold.
    pub core_properties: CoreProperties,
}

/// A relationship between the parts of a graph, whatever names they get.
#[derive(Debug, Clone)]
pub(crate) struct GivenRelationship {
    /// `None` stands for the package.
    pub source: Option<PartId>,
    pub relationship: Relationship,
    /// `None` if the Target is external or missing.
    pub target: Option<PartId>,
}

/// Names one relationship of the package. Its Id cannot do that, since Ids may be missing or repeated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RelationshipKey {
    /// The index among the relationships parts of the package.
    pub part: usize,
    /// The index within that part.
    pub index: usize,
}

/// What becomes of one relationship of the package.
#[derive(Debug)]
pub(crate) enum RelationshipEdit {
    Remove,
    Replace { relationship: Relationship, target: Option<PartId> },
}

/// Finds the parts that the names in package XML stand for after an edit.
pub(crate) struct RelationshipTargets<'a> {
    graph: &'a Graph,
    /// Each part by its name in the package.
    stored: HashMap<&'a PartName, PartId>,
    /// The parts that external Targets have been redirected to.
    redirected: HashMap<&'a str, PartId>,
}

impl<'a> RelationshipTargets<'a> {
    pub fn new(graph: &'a Graph, package: &'a Package) -> Self {
        // In reverse, so that the first of two parts with one name wins.
        let parts = package.parts().iter().enumerate().rev();
        let stored = parts.map(|(id, part)| (part.name(), id)).collect();
        let mut redirected = HashMap::new();
        for external in graph.external_targets() {
            if external.link.quirk() == Some(Quirk::Redirected)
                && let Some(id) = external.link.file()
            {
                redirected.insert(external.value.as_str(), id);
            }
        }
        Self { graph, stored, redirected }
    }

    /// Returns the part that has this name in the package.
    pub fn stored(&self, name: &PartName) -> Option<PartId> {
        self.stored.get(name).copied()
    }

    /// Returns the part that had the name of the Target, or else the part that has it now.
    pub fn target_of(&self, relationship: &Relationship) -> Option<PartId> {
        if relationship.is_external() {
            // Only a relationship of an AutomationML type is redirected.
            Role::meant_by(relationship.relationship_type())?;
            return self.redirected.get(relationship.target()).copied();
        }
        let name = relationship.target_part()?;
        if name.is_package_xml() {
            return None;
        }
        self.stored(name).or_else(|| self.graph.names().get(name))
    }
}
