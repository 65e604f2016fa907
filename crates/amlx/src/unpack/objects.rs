//! The files of the objects that are to be unpacked.

use std::collections::HashSet;

use amlx_text::quoted;
use opc::Findings;

use crate::check::Judge;
use crate::graph::Graph;
use crate::naming::resolve::Link;
use crate::plant::{Keep, Need, Plant};
use crate::{Finding, Result, rules};

pub(super) struct ObjectFiles {
    /// For each part, whether one of the objects refers to it.
    pub is_needed: Vec<bool>,
    /// What they need and the container lacks.
    pub unmet: Vec<Finding>,
}

pub(super) fn files_of(graph: &Graph, names: &[String]) -> Result<ObjectFiles> {
    let plant = Plant::read(graph, Keep::Objects)?;
    let mut is_needed = vec![false; graph.nodes().len()];
    let (mut unmet, mut seen) = (Findings::new(graph.limits()), HashSet::new());
    for name in names {
        for need in plant.needs_below(plant.find(name)?)? {
            if let Some(file) = need.link.file() {
                is_needed[file] = true;
            } else if seen.insert((need.owner.document.part, need.mention.position.offset())) {
                unmet.push_across_parts(
                    absent(need).at(&need.document().name, need.mention.position),
                );
            }
        }
    }
    // A document that breaks off may hide objects and classes.
    let judge = Judge::new(graph);
    let mut all =
        judge.faults_in(|id| graph[id].caex().is_some() && graph[id].whole_document().is_none());
    all.retain(|finding| finding.rule() == rules::MALFORMED_DOCUMENT);
    all.extend(judge.excerpted(unmet.finish()));
    Ok(ObjectFiles { is_needed, unmet: all })
}

fn absent(need: Need) -> Finding {
    match need.link {
        Link::Outside(_) => Finding::new(
            rules::OUTSIDE_REFERENCE,
            format!("{} is outside the container", quoted(need.value)),
        ),
        link => {
            let path = link.expected().map_or(need.value.into(), |name| name.to_path());
            Finding::new(rules::MISSING_TARGET, format!("the file {} is missing", quoted(&path)))
        }
    }
}
