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

/// What a package is. It is decided once, and nothing changes it unasked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PackageKind {
    Container,
    /// A plain ZIP archive, or loose files.
    Plain,
    /// An OPC package of another format, whatever documents it carries along.
    Foreign,
}

impl PackageKind {
    pub fn of(package: &Package, nodes: &[Node], names: &Names) -> Self {
        if !has_package_xml(package) {
            return Self::Plain;
        }
        let types = || package.all_relationships().map(|(_, one)| one.relationship_type());
        if types().any(|kind| Role::meant_by(kind).is_some() || kind.contains("automationml.org")) {
            return Self::Container;
        }
        if known_format(package).is_some()
            || !nodes.iter().any(is_typed_caex) && types().any(is_of_other_format)
        {
            return Self::Foreign;
        }
        // A format has a part of its own. Where there are only documents and their files, it is a
        // container that has lost its relationships.
        let is_used: HashSet<PartId> = nodes.iter().flat_map(Node::targets).collect();
        let is_own = |name: &PartName| {
            names.get(name).is_some_and(|id| !is_typed_caex(&nodes[id]) && !is_used.contains(&id))
        };
        let has_own_part = package.all_relationships().any(|(_, one)| {
            is_of_other_format(one.relationship_type()) && one.target_part().is_some_and(is_own)
        });
        let holds_caex = nodes.iter().any(|node| node.kind() == Some(Kind::Caex));
        if has_own_part || !holds_caex { Self::Foreign } else { Self::Container }
    }
}

/// OPC's own relationships, as to the core properties, belong to no format.
fn is_of_other_format(relationship_type: &str) -> bool {
    !relationship_type.starts_with(OPC_RELATIONSHIPS)
}

fn is_typed_caex(node: &Node) -> bool {
    node.kind() == Some(Kind::Caex)
        && node.content_type.as_ref().and_then(Role::from_media_type) == Some(Role::Library)
}

/// What a package of a well-known format is, by the relationships that it starts from.
pub(crate) fn known_format(package: &Package) -> Option<&'static str> {
    const FORMATS: [(&str, &str); 5] = [
        ("admin-shell.io", "an Asset Administration Shell package (.aasx)"),
        ("3dmanufacturing", "a 3MF package"),
        ("officeDocument", "an Office document"),
        ("packaging/2010/07/manifest", "a NuGet package"),
        ("fixedrepresentation", "an XPS document"),
    ];
    let has =
        |mark| package.relationships(None).iter().any(|one| one.relationship_type().contains(mark));
    FORMATS.into_iter().find(|&(mark, _)| has(mark)).map(|(_, format)| format)
}

/// The parts that are about the package and not of it: signatures, core properties, thumbnails and a
/// descriptor's manifest.
pub(crate) fn service_parts(package: &Package) -> HashSet<&PartName> {
    let is_service = |kind: &str| !is_of_other_format(kind) || kind == MANIFEST;
    let relationships =
        package.all_relationships().filter(|(_, one)| is_service(one.relationship_type()));
    relationships.filter_map(|(_, one)| one.target_part()).collect()
}
