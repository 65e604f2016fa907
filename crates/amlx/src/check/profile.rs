//! Profiles: sets of rules that a check applies only on request.

use opc::toolkit::Findings;

use super::{conformance, uafx};
use crate::graph::Graph;
use crate::source::RunContext;
use crate::{Result, Rule};

/// A set of rules that a check applies only on request. See
/// [`CheckOptions::profile`](crate::CheckOptions::profile).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// What IEC 62714-1 requires of the model. Real exports break many of these rules without harm
    /// to a hand-off.
    Conformance,
    /// What OPC 10000-83 requires of an OPC UA FX descriptor. These rules are based on the
    /// specification alone.
    Uafx,
}

impl Profile {
    /// Every profile.
    pub const ALL: &[Self] = &[Self::Conformance, Self::Uafx];

    /// Returns the name of the profile in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Conformance => "conformance",
            Self::Uafx => "uafx",
        }
    }

    /// Returns the rules of the profile.
    pub fn rules(self) -> &'static [Rule] {
        match self {
            Self::Conformance => conformance::rules::CONFORMANCE,
            Self::Uafx => uafx::rules::UAFX,
        }
    }

    /// Returns the profile that a rule belongs to, or `None` for a rule that always applies.
    pub fn of(rule: Rule) -> Option<Self> {
        Self::ALL.iter().copied().find(|profile| profile.rules().contains(&rule))
    }

    pub(super) fn check(self, graph: &Graph, context: &RunContext) -> Result<Findings> {
        match self {
            Self::Conformance => conformance::check(graph),
            Self::Uafx => uafx::check(graph, context),
        }
    }
}
