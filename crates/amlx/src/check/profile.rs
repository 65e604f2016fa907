//! Sets of rules that are off unless they are asked for.

use opc::Findings;

use super::conformance;
use crate::graph::Graph;
use crate::{Result, Rule};

/// A set of rules that a check applies only if it is asked to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// What IEC 62714-1 demands of the model. Real exports break much of it without harm to a hand-off.
    Conformance,
}

impl Profile {
    /// Every profile.
    pub const ALL: &[Self] = &[Self::Conformance];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Conformance => "conformance",
        }
    }

    /// Its rules.
    pub fn rules(self) -> &'static [Rule] {
        match self {
            Self::Conformance => conformance::rules::ALL,
        }
    }

    /// The profile that a rule belongs to, if any.
    pub fn of(rule: Rule) -> Option<Self> {
        Self::ALL.iter().copied().find(|profile| profile.rules().contains(&rule))
    }

    pub(super) fn check(self, graph: &Graph) -> Result<Findings> {
        match self {
            Self::Conformance => conformance::check(graph),
        }
    }
}
