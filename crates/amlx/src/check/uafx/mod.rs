//! The profile `uafx`: what OPC 10000-83 demands of an OPC UA FX descriptor.

mod manifest;
mod models;
mod package;
pub(crate) mod rules;
mod signatures;

use std::collections::HashSet;

use opc::uri::scheme;
use opc::{Findings, Package, Relationship};

use super::Checker;
use crate::graph::{Graph, Node};
use crate::load::Nest;
use crate::model::uafx::MANIFEST;
use crate::{Error, Result, Role};

/// Whether a package claims to be a descriptor.
pub(crate) fn has_manifest(package: &Package) -> bool {
    package.relationships(None).iter().any(|related| related.relationship_type() == MANIFEST)
}

/// A descriptor has to relate a library at a URL (7.4), whatever Aml.Engine makes of that.
pub(super) fn demands_external(graph: &Graph, relationship: &Relationship) -> bool {
    Role::from_relationship_type(relationship.relationship_type()) == Some(Role::Library)
        && scheme(relationship.target()).is_some_and(|scheme| scheme.len() > 1)
        && graph.package().is_some_and(has_manifest)
}

pub(crate) fn check(graph: &Graph) -> Result<Findings> {
    Ok(check_descriptor(graph, &mut Nest::around(graph))?.0)
}

/// Also gives the names of the libraries that it holds, those of its embedded descriptors too. Loading
/// has refused a nest that is too deep.
fn check_descriptor(graph: &Graph, nest: &mut Nest) -> Result<(Findings, HashSet<String>)> {
    let (mut findings, mut embedded_libraries) = (Findings::new(graph.limits()), HashSet::new());
    let is_descriptor = |node: &Node| {
        node.declared.is_embedded_descriptor && node.kind().is_some() && !node.is_void()
    };
    for (id, node) in graph.live().filter(|(_, node)| is_descriptor(node) && !graph.is_foreign()) {
        let inner = match nest.open(graph, id) {
            // The other rules tell that.
            Err(Error::Package(error)) if error.is_damage() => continue,
            opened => opened?,
        };
        let (found, libraries) = check_descriptor(&inner, nest)?;
        let found = Checker::new(&inner).excerpted(found.finish());
        findings.extend(found.into_iter().map(|finding| finding.within(node.name.as_str())));
        embedded_libraries.extend(libraries);
    }
    package::check(graph, &mut findings);
    manifest::check(graph, &mut findings)?;
    signatures::check(graph, &mut findings)?;
    let libraries = models::check(graph, embedded_libraries, &mut findings)?;
    Ok((findings, libraries))
}
