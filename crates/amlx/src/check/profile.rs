//! Sets of rules that are off unless they are asked for.

use opc::Findings;

use super::{conformance, uafx};
use crate::graph::Graph;
use crate::{Result, Rule};

/// A set of rules that a check applies only if it is asked to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// What IEC 62714-1 demands of the model. Real exports break much of it without harm to a hand-off.
    Conformance,
    /// What OPC 10000-83 demands of an OPC UA FX descriptor. It rests on the specification alone.
    Uafx,
}

impl Profile {
    /// Every profile.
    pub const ALL: &[Self] = &[Self::Conformance, Self::Uafx];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Conformance => "conformance",
            Self::Uafx => "uafx",
        }
    }

    /// Its rules.
    pub fn rules(self) -> &'static [Rule] {
        match self {
            Self::Conformance => conformance::rules::CONFORMANCE,
            Self::Uafx => uafx::rules::UAFX,
        }
    }

    /// The profile that a rule belongs to, if any.
    pub fn of(rule: Rule) -> Option<Self> {
        Self::ALL.iter().copied().find(|profile| profile.rules().contains(&rule))
    }

    pub(super) fn check(self, graph: &Graph) -> Result<Findings> {
        match self {
            Self::Conformance => conformance::check(graph),
            Self::Uafx => uafx::check(graph),
        }
    }
}
