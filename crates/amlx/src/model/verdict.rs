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
    /// Every verdict, from worst to best.
    pub const ALL: &[Self] =
        &[Self::Damaged, Self::Incomplete, Self::EnvironmentDependent, Self::SelfContained];

    /// What it says about a container, for people.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Damaged => {
                "The archive or a document in it cannot be read to its end, or there is no CAEX document to start from."
            }
            Self::Incomplete => {
                "A file that a document needs is missing, or is only an empty or broken stand-in."
            }
            Self::EnvironmentDependent => {
                "A file that a document needs lies outside: at a URL, or at a path on some machine."
            }
            Self::SelfContained => {
                "Every reference that amlx follows leads to a file inside. Warnings name what it could not follow."
            }
        }
    }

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
