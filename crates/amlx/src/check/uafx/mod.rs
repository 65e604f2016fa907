//! The profile `uafx`: what OPC 10000-83 requires of an OPC UA FX descriptor. The clause numbers in
//! these modules are from that specification.

mod manifest;
mod models;
mod package;
pub(crate) mod rules;
mod signatures;

use std::collections::HashSet;

use opc::toolkit::Findings;
use opc::uri::scheme;
use opc::{Package, Relationship};

use super::Checker;
use crate::graph::{Graph, Node};
use crate::load::EmbeddedOpener;
use crate::model::uafx::MANIFEST;
use crate::source::RunContext;
use crate::{Error, Result, Role};

/// Returns whether a package relates a manifest, and so claims to be a descriptor.
pub(crate) fn has_manifest(package: &Package) -> bool {
    package.relationships(None).iter().any(|related| related.relationship_type() == MANIFEST)
}

/// Returns whether the specification requires this relationship to be external. A descriptor must
/// relate a library that lies at a URL (7.4), even though Aml.Engine fails on that.
pub(super) fn demands_external(graph: &Graph, relationship: &Relationship) -> bool {
    Role::from_relationship_type(relationship.relationship_type()) == Some(Role::Library)
        && scheme(relationship.target()).is_some_and(|scheme| scheme.len() > 1)
        && graph.package().is_some_and(has_manifest)
}

pub(crate) fn check(graph: &Graph, context: &RunContext) -> Result<Findings> {
    let (findings, _libraries) =
        check_descriptor(graph, context, &mut EmbeddedOpener::around(graph, &context.progress))?;
    Ok(findings)
}

/// Checks a descriptor and the descriptors embedded in it. Returns the findings, and the names of
/// all libraries that these descriptors hold.
///
/// The recursion ends, because loading has already refused containers that are nested too deeply.
fn check_descriptor(
    graph: &Graph,
    context: &RunContext,
    opener: &mut EmbeddedOpener,
) -> Result<(Findings, HashSet<String>)> {
    let mut findings = Findings::new(graph.limits());
    let mut embedded_libraries = HashSet::new();
    let is_descriptor = |node: &Node| {
        node.declared.is_embedded_descriptor && node.kind().is_some() && !node.counts_as_missing()
    };
    for (id, node) in graph.live().filter(|(_, node)| is_descriptor(node) && !graph.is_foreign()) {
        let inner = match opener.open(graph, id) {
            // The general rules report a damaged embedded container.
            Err(Error::Package(error)) if error.is_damage() => continue,
            opened => opened?,
        };
        let (inner_findings, libraries) =
            check_descriptor(&inner, &RunContext::new(&context.progress), opener)?;
        let inner_findings = Checker::new(&inner).excerpted(inner_findings.finish());
        findings
            .extend(inner_findings.into_iter().map(|finding| finding.within(node.name.as_str())));
        embedded_libraries.extend(libraries);
    }
    package::check(graph, &mut findings);
    manifest::check(graph, &mut findings)?;
    signatures::check(graph, &context.digester, &mut findings)?;
    let libraries = models::check(graph, embedded_libraries, &mut findings)?;
    Ok((findings, libraries))
}
