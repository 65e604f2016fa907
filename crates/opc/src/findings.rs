//! Collecting findings: repeats fold into one, and memory stays bounded.

use std::cmp::{Ordering, Reverse};
use std::collections::HashMap;

use amlx_text::advice;

use crate::{Finding, Limit, Limits, Rule, Severity};

/// The findings of a check under way.
#[derive(Debug, Clone)]
pub struct Findings {
    by_rule: HashMap<Rule, Bucket>,
    most: usize,
    most_places: usize,
}

#[derive(Debug, Clone, Default)]
struct Bucket {
    kept: Vec<Finding>,
    /// The index in `kept`, by part and message.
    seen: HashMap<(String, String), usize>,
    omitted: u64,
    worst_omitted: Option<Severity>,
}

impl Bucket {
    fn omit(&mut self, count: u64, severity: Option<Severity>) {
        self.omitted += count;
        self.worst_omitted = self.worst_omitted.max(severity);
    }

    /// Keeps the first findings in report order, so that the order of arrival plays no part.
    fn trim(&mut self, most: usize) {
        self.seen.clear();
        self.kept.sort_by(report_order);
        for finding in self.kept.split_off(most.min(self.kept.len())) {
            self.omit(finding.count(), Some(finding.severity()));
        }
    }
}

impl Findings {
    /// None yet. The limits say how many findings and places are kept.
    pub fn new(limits: &Limits) -> Self {
        Self {
            by_rule: HashMap::new(),
            most: limits.count(Limit::Findings),
            most_places: limits.count(Limit::Places),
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

    fn push_under(&mut self, part: String, finding: Finding) {
        let bucket = self.by_rule.entry(finding.rule()).or_default();
        let key = (part, finding.message().to_owned());
        if let Some(&index) = bucket.seen.get(&key) {
            bucket.kept[index].absorb(finding, self.most_places);
        } else if bucket.kept.len() < self.most {
            bucket.seen.insert(key, bucket.kept.len());
            bucket.kept.push(finding);
        } else {
            bucket.omit(finding.count(), Some(finding.severity()));
        }
    }

    /// [Pushes](Self::push) each.
    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        findings.into_iter().for_each(|finding| self.push(finding));
    }

    /// Takes in findings that were collected apart, as on another thread.
    pub fn merge(&mut self, other: Self) {
        for (rule, theirs) in other.by_rule {
            let ours = self.by_rule.entry(rule).or_default();
            ours.kept.extend(theirs.kept);
            ours.omit(theirs.omitted, theirs.worst_omitted);
            if ours.kept.len() / 2 > self.most {
                ours.trim(self.most);
            }
        }
    }

    /// Changes the findings of a rule that `applies` picks.
    pub fn amend(
        &mut self,
        rule: Rule,
        applies: impl Fn(&Finding) -> bool,
        change: impl Fn(Finding) -> Finding,
    ) {
        for finding in self
            .by_rule
            .get_mut(&rule)
            .into_iter()
            .flat_map(|bucket| &mut bucket.kept)
            .filter(|finding| applies(finding))
        {
            *finding = change(finding.clone());
        }
    }

    /// Drops the findings that `keeps` does not accept. Those that were only counted stay counted,
    /// as long as one of their rule is left.
    pub fn retain(&mut self, keeps: impl Fn(&Finding) -> bool) {
        self.by_rule.retain(|_, bucket| {
            bucket.seen.clear();
            bucket.kept.retain(&keeps);
            !bucket.kept.is_empty() || (self.most == 0 && bucket.omitted > 0)
        });
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.by_rule.is_empty()
    }

    /// Whether a rule has been broken.
    pub fn has(&self, rule: Rule) -> bool {
        self.by_rule.contains_key(&rule)
    }

    /// Those that are kept, in no order.
    pub fn iter(&self) -> impl Iterator<Item = &Finding> {
        self.by_rule.values().flat_map(|bucket| &bucket.kept)
    }

    /// The findings in report order, and for each rule past the limit one that counts the rest.
    pub fn finish(self) -> Vec<Finding> {
        let (mut all, mut overflow) = (Vec::new(), Vec::new());
        for (rule, mut bucket) in self.by_rule {
            bucket.trim(self.most);
            all.append(&mut bucket.kept);
            if let Some(severity) = bucket.worst_omitted {
                let more = Finding::new(
                    rule,
                    format!("{} more of this rule were counted but not kept", bucket.omitted),
                )
                .with_help(advice![
                    "Raise ",
                    Limit::Findings.remedy(),
                    " to see them."
                ]);
                overflow.push(more.with_severity(severity).times(bucket.omitted));
            }
        }
        all.sort_by(report_order);
        overflow.sort_by(report_order);
        all.append(&mut overflow);
        all
    }
}

fn report_order(a: &Finding, b: &Finding) -> Ordering {
    fn key(finding: &Finding) -> impl Ord {
        (Reverse(finding.severity()), finding.place(), finding.rule().name(), finding.message())
    }
    key(a).cmp(&key(b))
}
