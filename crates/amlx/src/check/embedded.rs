//! Checking embedded containers. Each is checked and then dropped, so that only one is in memory at a time.

use std::collections::{BTreeMap, BTreeSet};

use opc::toolkit::Findings;

use super::{Checker, verdict};
use crate::graph::{Embedded, EmbeddedNeeds, Graph, outside_location};
use crate::load::EmbeddedOpener;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::Expected;
use crate::source::{Progress, RunContext};
use crate::{Error, Finding, Limit, Result, Severity, Verdict, rules};

/// Which embedded containers to look into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EmbeddedScope {
    All,
    /// The containers that a document needs or that are related as embedded descriptors. Only these
    /// count for the verdict and can give errors.
    Counting,
}

/// Checks the containers among the parts, and notes the results in the graph.
pub(crate) fn look_inside(
    graph: &mut Graph,
    which: EmbeddedScope,
    progress: &Progress,
) -> Result<()> {
    if !graph.live().any(|(_, node)| node.is_container()) {
        return Ok(());
    }
    let opener = EmbeddedOpener::around(graph, progress);
    EmbeddedChecker { which, opener, progress }.look_inside(graph, 1, true)
}

/// The result of checking one embedded container.
struct CheckedContainer {
    verdict: Verdict,
    findings: Vec<Finding>,
    needs: EmbeddedNeeds,
}

struct EmbeddedChecker<'a> {
    which: EmbeddedScope,
    opener: EmbeddedOpener,
    progress: &'a Progress,
}

impl EmbeddedChecker<'_> {
    /// `level` is the depth of the containers in `graph`. `outer_counts` says whether `graph` itself
    /// counts for the verdict of the outermost container.
    fn look_inside(&mut self, graph: &mut Graph, level: u64, outer_counts: bool) -> Result<()> {
        if graph.is_foreign() {
            return Ok(());
        }
        let is_needed = graph.needed_by_others();
        let limits = graph.limits();
        let mut worst: Option<Verdict> = None;
        let mut findings = Findings::new(limits);
        let mut contents = BTreeMap::new();
        for (id, node) in graph.live().filter(|(_, node)| node.is_container()) {
            let counts = is_needed[id] || node.declared.is_embedded_descriptor;
            let is_reported_elsewhere = node.kind().is_none()
                || node.counts_as_missing()
                || node.scanned_as() == Expected::Stray;
            if is_reported_elsewhere || (!counts && self.which == EmbeddedScope::Counting) {
                continue;
            }
            if level > limits.get(Limit::Nesting) {
                if counts && outer_counts {
                    return Err(limits.exceeded(Limit::Nesting, node.name.quoted()).into());
                }
                let message = format!("{} is not checked", node.name.quoted());
                findings
                    .push(Finding::new(rules::UNCHECKED_CONTAINER, message).in_part(&node.name));
                continue;
            }
            let checked = self.check(graph, id, level, counts && outer_counts)?;
            contents.insert(id, checked.needs);
            if counts && worst.is_none_or(|worst| checked.verdict < worst) {
                worst = Some(checked.verdict);
            }
            let inner_findings =
                if counts { checked.findings } else { without_errors(checked.findings) };
            findings.extend(
                inner_findings.into_iter().map(|finding| finding.within(node.name.as_str())),
            );
        }
        graph.set_embedded(Embedded { verdict: worst, findings: findings.finish(), contents });
        Ok(())
    }

    fn check(
        &mut self,
        outer: &Graph,
        id: PartId,
        level: u64,
        counts: bool,
    ) -> Result<CheckedContainer> {
        let mut inner = match self.opener.open(outer, id) {
            Err(Error::Package(error)) => {
                return Ok(CheckedContainer {
                    verdict: Verdict::Damaged,
                    findings: vec![Finding::from_damage(error)?],
                    needs: EmbeddedNeeds { is_damaged: true, ..EmbeddedNeeds::default() },
                });
            }
            opened => opened?,
        };
        self.look_inside(&mut inner, level + 1, counts)?;
        let verdict = verdict(&inner);
        let findings = Checker::new(&inner).findings(&RunContext::new(self.progress))?;
        Ok(CheckedContainer { verdict, findings, needs: needs(&inner, verdict) })
    }
}

/// Collects what a container needs and does not hold, including the needs of the containers in it.
fn needs(graph: &Graph, verdict: Verdict) -> EmbeddedNeeds {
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
        if is_needed[id] && node.counts_as_missing() {
            missing.insert(node.name.clone());
        }
        if let Some(within) = graph.embedded().contents.get(&id)
            && (is_needed[id] || node.declared.is_embedded_descriptor)
        {
            missing.extend(within.missing.iter().map(|inner| node.name_within(inner)));
            outside.extend(within.outside.iter().cloned());
        }
    }
    EmbeddedNeeds {
        is_damaged: verdict == Verdict::Damaged,
        missing: Vec::from_iter(missing),
        outside: Vec::from_iter(outside),
    }
}

/// Weakens the findings of a container that nothing needs. Such a container fails no check, not even
/// one for a required verdict.
fn without_errors(findings: Vec<Finding>) -> Vec<Finding> {
    let mut weakened = Vec::new();
    for finding in findings {
        if finding.rule() != rules::OUTSIDE_REFERENCE {
            let severity = finding.severity().min(Severity::Warning);
            weakened.push(finding.with_severity(severity));
        }
    }
    weakened
}
