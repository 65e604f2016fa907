//! The profile `uafx`: what OPC 10000-83 demands of an OPC UA FX descriptor.

mod manifest;
mod models;
mod package;
pub(crate) mod rules;
mod signatures;

use std::collections::HashSet;

use opc::Findings;

use super::Judge;
use crate::graph::{Graph, Node};
use crate::load::Nest;
use crate::{Error, Result};

pub(super) fn check(graph: &Graph) -> Result<Findings> {
    Ok(check_descriptor(graph, &mut Nest::around(graph))?.0)
}

/// Also gives the names of the libraries that it holds, those of its embedded descriptors too. Loading
/// has refused a nest that is too deep.
fn check_descriptor(graph: &Graph, nest: &mut Nest) -> Result<(Findings, HashSet<String>)> {
    let (mut findings, mut embedded_libraries) = (Findings::new(graph.limits()), HashSet::new());
    let is_descriptor = |node: &Node| {
        node.declared.is_embedded_descriptor && node.kind.is_some() && !node.is_void()
    };
    for (id, node) in graph.live().filter(|(_, node)| is_descriptor(node) && !graph.is_foreign()) {
        let inner = match nest.open(graph, id) {
            // The other rules tell that.
            Err(Error::Package(error)) if error.is_damage() => continue,
            opened => opened?,
        };
        let (found, libraries) = check_descriptor(&inner, nest)?;
        let found = Judge::new(&inner).excerpted(found.finish());
        findings.extend(found.into_iter().map(|finding| finding.within(node.name.as_str())));
        embedded_libraries.extend(libraries);
    }
    package::check(graph, &mut findings);
    manifest::check(graph, &mut findings)?;
    signatures::check(graph, &mut findings)?;
    let libraries = models::check(graph, embedded_libraries, &mut findings)?;
    Ok((findings, libraries))
}
