//! Containers within a container. Each is judged and then let go, so that only one is in memory at a time.

use std::collections::{BTreeMap, BTreeSet};

use opc::Findings;

use super::{Checker, verdict};
use crate::graph::{Embedded, Graph, Shortfall, outside_location};
use crate::load::Nest;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::Expected;
use crate::{Error, Finding, Limit, Result, Severity, Verdict, rules};

/// Which containers to look into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Which {
    All,
    /// Those that a document needs or that are related as embedded descriptors. Only they bear on the
    /// verdict and can give errors.
    Counting,
}

/// Notes in the graph what the containers among its parts hold.
pub(crate) fn look_inside(graph: &mut Graph, which: Which) -> Result<()> {
    if !graph.live().any(|(_, node)| node.is_container()) {
        return Ok(());
    }
    Search { which, nest: Nest::around(graph) }.look_inside(graph, 1, true)
}

struct Judged {
    verdict: Verdict,
    findings: Vec<Finding>,
    shortfall: Shortfall,
}

struct Search {
    which: Which,
    nest: Nest,
}

impl Search {
    fn look_inside(&mut self, graph: &mut Graph, level: u64, outer_counts: bool) -> Result<()> {
        let (is_needed, limits) = (graph.needed_by_others(), graph.limits());
        let (mut worst, mut findings) = (None, Findings::new(limits));
        let mut contents = BTreeMap::new();
        for (id, node) in
            graph.live().filter(|(_, node)| node.is_container() && !graph.is_foreign())
        {
            let counts = is_needed[id] || node.declared.is_embedded_descriptor;
            let is_told_already =
                node.kind().is_none() || node.is_void() || node.scanned_as() == Expected::Stray;
            if is_told_already || (!counts && self.which == Which::Counting) {
                continue;
            }
            if level > limits.get(Limit::Nesting) {
                if counts && outer_counts {
                    return Err(limits.exceeded(Limit::Nesting, node.name.quoted()).into());
                }
                let message = format!("{} is not looked into", node.name.quoted());
                findings
                    .push(Finding::new(rules::UNCHECKED_CONTAINER, message).in_part(&node.name));
                continue;
            }
            let Judged { verdict, findings: found, shortfall } =
                self.judge(graph, id, level, counts && outer_counts)?;
            contents.insert(id, shortfall);
            if counts {
                worst = Some(worst.map_or(verdict, |known: Verdict| known.min(verdict)));
            }
            let found = found
                .into_iter()
                .filter_map(|finding| if counts { Some(finding) } else { harmless(finding) });
            findings.extend(found.map(|finding| finding.within(node.name.as_str())));
        }
        graph.set_embedded(Embedded { verdict: worst, findings: findings.finish(), contents });
        Ok(())
    }

    fn judge(&mut self, outer: &Graph, id: PartId, level: u64, counts: bool) -> Result<Judged> {
        let mut inner = match self.nest.open(outer, id) {
            Err(Error::Package(error)) => {
                return Ok(Judged {
                    verdict: Verdict::Damaged,
                    findings: vec![Finding::from_damage(error)?],
                    shortfall: Shortfall { is_damaged: true, ..Shortfall::default() },
                });
            }
            opened => opened?,
        };
        self.look_inside(&mut inner, level + 1, counts)?;
        let verdict = verdict(&inner);
        let findings = Checker::new(&inner).findings()?;
        Ok(Judged { verdict, findings, shortfall: shortfall(&inner, verdict) })
    }
}

fn shortfall(graph: &Graph, verdict: Verdict) -> Shortfall {
    let is_needed = graph.needed_by_others();
    let mut missing: BTreeSet<_> = graph.dangling_targets().flatten().cloned().collect();
    let mut outside = BTreeSet::new();
    for target in graph.external_targets() {
        if matches!(target.link, Link::Outside(_)) {
            outside.insert(outside_location(&target.value));
        }
    }
    for (id, node) in graph.live() {
        missing.extend(node.needed_links().filter_map(Link::expected).cloned());
        outside.extend(node.outside_needs());
        if is_needed[id] && node.is_void() {
            missing.insert(node.name.clone());
        }
        if let Some(within) = graph.embedded().contents.get(&id)
            && (is_needed[id] || node.declared.is_embedded_descriptor)
        {
            missing.extend(within.missing.iter().map(|inner| node.name_within(inner)));
            outside.extend(within.outside.iter().cloned());
        }
    }
    Shortfall {
        is_damaged: verdict == Verdict::Damaged,
        missing: Vec::from_iter(missing),
        outside: Vec::from_iter(outside),
    }
}

/// A container that is merely packed along fails nothing, not even a required verdict.
fn harmless(finding: Finding) -> Option<Finding> {
    let severity = finding.severity().min(Severity::Warning);
    (finding.rule() != rules::OUTSIDE_REFERENCE).then(|| finding.with_severity(severity))
}
