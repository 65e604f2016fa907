//! Telling a container from a plain archive and from a package of another format.

use std::collections::HashSet;

use opc::Package;

use super::declared::has_package_xml;
use super::node::Node;
use crate::model::uafx::MANIFEST;
use crate::naming::names::{Names, PartId};
use crate::scan::Kind;
use crate::{PartName, Role};

const OPC_RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/package/2006/relationships/";

/// What a package is. This is decided when the package is read, and changes only if the user asks for that.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PackageKind {
    Container,
    /// A plain ZIP archive, or loose files.
    Plain,
    /// An OPC package of another format, even if it holds CAEX documents.
    Foreign,
}

impl PackageKind {
    /// Decides by the relationships, and where those are not clear, by the scanned `nodes`.
    pub fn of(package: &Package, nodes: &[Node], names: &Names) -> Self {
        if !has_package_xml(package) {
            return Self::Plain;
        }
        let types = || {
            package.all_relationships().map(|(_, relationship)| relationship.relationship_type())
        };
        if types().any(is_of_automationml) {
            return Self::Container;
        }
        if known_format(package).is_some() {
            return Self::Foreign;
        }
        if !nodes.iter().any(is_typed_caex) && types().any(is_of_other_format) {
            return Self::Foreign;
        }
        // A package with only documents and their files is a container that has lost its relationships.
        let holds_caex = nodes.iter().any(|node| node.kind() == Some(Kind::Caex));
        if !holds_caex || has_part_of_other_format(package, nodes, names) {
            Self::Foreign
        } else {
            Self::Container
        }
    }
}

/// Whether a relationship of another format leads to a part that is no CAEX document and that no document uses.
fn has_part_of_other_format(package: &Package, nodes: &[Node], names: &Names) -> bool {
    let used: HashSet<PartId> = nodes.iter().flat_map(Node::targets).collect();
    let is_unused = |name: &PartName| {
        names.get(name).is_some_and(|id| !is_typed_caex(&nodes[id]) && !used.contains(&id))
    };
    package.all_relationships().any(|(_, relationship)| {
        is_of_other_format(relationship.relationship_type())
            && relationship.target_part().is_some_and(is_unused)
    })
}

fn is_of_automationml(relationship_type: &str) -> bool {
    Role::meant_by(relationship_type).is_some() || relationship_type.contains("automationml.org")
}

/// Whether a type belongs to some format. OPC's own types, such as that of the core properties, belong to none.
fn is_of_other_format(relationship_type: &str) -> bool {
    !relationship_type.starts_with(OPC_RELATIONSHIPS)
}

/// Whether both the content and the content type say that a part is a CAEX document.
fn is_typed_caex(node: &Node) -> bool {
    node.kind() == Some(Kind::Caex)
        && node.content_type.as_ref().and_then(Role::from_media_type) == Some(Role::Library)
}

/// Names the format of a package, if its package relationships show a well-known one.
pub(crate) fn known_format(package: &Package) -> Option<&'static str> {
    const FORMATS: [(&str, &str); 5] = [
        ("admin-shell.io", "an Asset Administration Shell package (.aasx)"),
        ("3dmanufacturing", "a 3MF package"),
        ("officeDocument", "an Office document"),
        ("packaging/2010/07/manifest", "a NuGet package"),
        ("fixedrepresentation", "an XPS document"),
    ];
    let relationships = package.relationships(None);
    for (mark, format) in FORMATS {
        if relationships.iter().any(|relationship| relationship.relationship_type().contains(mark))
        {
            return Some(format);
        }
    }
    None
}

/// Returns the parts that describe the package and are not its content: signatures, core properties,
/// thumbnails and the manifest of a descriptor.
pub(crate) fn service_parts(package: &Package) -> HashSet<&PartName> {
    let mut names = HashSet::new();
    for (_, relationship) in package.all_relationships() {
        let relationship_type = relationship.relationship_type();
        if !is_of_other_format(relationship_type) || relationship_type == MANIFEST {
            names.extend(relationship.target_part());
        }
    }
    names
}
