//! Collects findings. Repeats are folded into one finding, and the memory stays bounded.

use std::cmp::{Ordering, Reverse};
use std::collections::HashMap;

use amlx_text::advice;

use crate::{Finding, Limit, Limits, Rule, Severity};

/// The findings of a check that is in progress. See the [module](crate::toolkit) for an example.
#[derive(Debug, Clone)]
pub struct Findings {
    by_rule: HashMap<Rule, RuleFindings>,
    max_per_rule: usize,
    max_places: usize,
}

/// The findings of one rule.
#[derive(Debug, Clone, Default)]
struct RuleFindings {
    kept: Vec<Finding>,
    /// The index in `kept` for each pair of part and message.
    seen: HashMap<(String, String), usize>,
    /// How many occurrences were past the limit, and were only counted.
    omitted: u64,
    worst_omitted: Option<Severity>,
}

impl RuleFindings {
    fn omit(&mut self, count: u64, severity: Option<Severity>) {
        self.omitted += count;
        self.worst_omitted = self.worst_omitted.max(severity);
    }

    /// Keeps the findings that come first in report order, so that the order of arrival does not
    /// matter.
    fn trim(&mut self, max_per_rule: usize) {
        self.seen.clear();
        self.kept.sort_by(report_order);
        for finding in self.kept.split_off(max_per_rule.min(self.kept.len())) {
            self.omit(finding.count(), Some(finding.severity()));
        }
    }
}

impl Findings {
    /// Returns an empty collection. The limits say how many findings and places are kept.
    pub fn new(limits: &Limits) -> Self {
        Self {
            by_rule: HashMap::new(),
            max_per_rule: limits.count(Limit::Findings),
            max_places: limits.count(Limit::Places),
        }
    }

    /// Adds a finding, or counts it as a repeat of one with the same message in the same part.
    pub fn push(&mut self, finding: Finding) {
        let part = finding.place().map(|place| place.part().to_owned());
        self.push_under(part.unwrap_or_default(), finding);
    }

    /// Adds a finding, or counts it as a repeat of one with the same message in any part.
    pub fn push_across_parts(&mut self, finding: Finding) {
        self.push_under(String::new(), finding);
    }

    /// Adds a finding, or counts it as a repeat of one that was added with the same `part` and
    /// message.
    fn push_under(&mut self, part: String, finding: Finding) {
        let of_rule = self.by_rule.entry(finding.rule()).or_default();
        let key = (part, finding.message().to_owned());
        if let Some(&index) = of_rule.seen.get(&key) {
            of_rule.kept[index].absorb(finding, self.max_places);
        } else if of_rule.kept.len() < self.max_per_rule {
            of_rule.seen.insert(key, of_rule.kept.len());
            of_rule.kept.push(finding);
        } else {
            of_rule.omit(finding.count(), Some(finding.severity()));
        }
    }

    /// [Pushes](Self::push) each of `findings`.
    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            self.push(finding);
        }
    }

    /// Adds findings that were collected separately, as on another thread.
    pub fn merge(&mut self, other: Self) {
        for (rule, other_of_rule) in other.by_rule {
            let of_rule = self.by_rule.entry(rule).or_default();
            of_rule.kept.extend(other_of_rule.kept);
            of_rule.omit(other_of_rule.omitted, other_of_rule.worst_omitted);
            if of_rule.kept.len() / 2 > self.max_per_rule {
                of_rule.trim(self.max_per_rule);
            }
        }
    }

    /// Applies `change` to the findings of a rule that `applies` accepts.
    pub fn amend(
        &mut self,
        rule: Rule,
        applies: impl Fn(&Finding) -> bool,
        change: impl Fn(Finding) -> Finding,
    ) {
        let Some(of_rule) = self.by_rule.get_mut(&rule) else { return };
        for finding in &mut of_rule.kept {
            if applies(finding) {
                *finding = change(finding.clone());
            }
        }
    }

    /// Drops the findings that `keeps` does not accept. Findings that were only counted stay
    /// counted, as long as a finding of their rule is left.
    pub fn retain(&mut self, keeps: impl Fn(&Finding) -> bool) {
        self.by_rule.retain(|_, of_rule| {
            of_rule.seen.clear();
            of_rule.kept.retain(&keeps);
            !of_rule.kept.is_empty() || (self.max_per_rule == 0 && of_rule.omitted > 0)
        });
    }

    /// Whether there is no finding.
    pub fn is_empty(&self) -> bool {
        self.by_rule.is_empty()
    }

    /// Whether a rule has been broken.
    pub fn has(&self, rule: Rule) -> bool {
        self.by_rule.contains_key(&rule)
    }

    /// Returns the findings that are kept, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &Finding> {
        self.by_rule.values().flat_map(|of_rule| &of_rule.kept)
    }

    /// Returns the findings in report order. For each rule that is past the limit, one more finding
    /// at the end counts the rest.
    pub fn finish(self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut overflow = Vec::new();
        for (rule, mut of_rule) in self.by_rule {
            of_rule.trim(self.max_per_rule);
            findings.append(&mut of_rule.kept);
            if let Some(severity) = of_rule.worst_omitted {
                let message = format!(
                    "{} more findings of this rule were counted but not kept",
                    of_rule.omitted
                );
                let help = advice!["Raise ", Limit::Findings.remedy(), " to see them."];
                let summary = Finding::new(rule, message).with_help(help);
                overflow.push(summary.with_severity(severity).times(of_rule.omitted));
            }
        }
        findings.sort_by(report_order);
        overflow.sort_by(report_order);
        findings.append(&mut overflow);
        findings
    }
}

/// Orders findings by severity, the worst first, and then by place, rule and message.
fn report_order(a: &Finding, b: &Finding) -> Ordering {
    fn key(finding: &Finding) -> impl Ord {
        // The object of a place does not count, since some findings get theirs only later.
        let place = finding.place().map(|place| (place.part(), place.position()));
        (Reverse(finding.severity()), place, finding.rule().name(), finding.message())
    }
    key(a).cmp(&key(b))
}
