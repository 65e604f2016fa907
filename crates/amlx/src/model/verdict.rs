//! The four verdicts, which say whether a receiver can work with a container.

use std::fmt;

/// Whether a receiver can work with a container. The verdicts are ordered from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The container has one of these faults:
    ///
    /// - It is not a readable archive.
    /// - A part has a wrong CRC or size.
    /// - Two items have the same name.
    /// - There is no CAEX entry point.
    /// - A CAEX, COLLADA or PLCopen part is not well-formed.
    /// - A part that has to be CAEX is not.
    Damaged,
    /// A needed reference or an internal relationship names a file that is missing, or that is only
    /// a placeholder.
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

    /// Explains the verdict in words for people.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Damaged => {
                "The archive or a document in it cannot be read to its end, or there is no CAEX document to start from."
            }
            Self::Incomplete => {
                "A file that a document needs is missing, or is only an empty or broken placeholder."
            }
            Self::EnvironmentDependent => {
                "A file that a document needs is outside the container: at a URL, or at a path on some machine."
            }
            Self::SelfContained => {
                "Every reference that amlx follows leads to a file inside. Warnings name what it could not follow."
            }
        }
    }

    /// Returns the name in kebab case, such as `self-contained`.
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
