//! The four verdicts.

use std::fmt;

/// Whether a receiver can work with a container. Ordered from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It is not a readable archive, a part fails its CRC or size, two items claim one name, there is
    /// no CAEX entry point, a CAEX, COLLADA or PLCopen part is not well-formed, or what has to be CAEX is not.
    Damaged,
    /// A needed reference or an internal relationship names something that is missing, or a mere placeholder.
    Incomplete,
    /// A needed reference leads outside.
    EnvironmentDependent,
    /// Every needed reference resolves to a part.
    SelfContained,
}

impl Verdict {
    /// The kebab-case name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Damaged => "damaged",
            Self::Incomplete => "incomplete",
            Self::EnvironmentDependent => "environment-dependent",
            Self::SelfContained => "self-contained",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
