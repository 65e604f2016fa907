//! What writing a container has done.

use std::fmt;

use amlx_text::mask_passwords;

use crate::{Finding, Notice, Part, Severity, Verdict, rules};

/// What sort of change was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// A part was added.
    Added,
    /// A part got new content.
    Replaced,
    /// A part was removed.
    Removed,
    /// A part or its ZIP item got another name.
    Renamed,
    /// A reference within a document was rewritten.
    Reference,
    /// A part got another content type.
    ContentType,
    /// A relationship was added, removed or corrected.
    Relationship,
    /// A fault of the archive or its package XML went away by writing it anew.
    Packaging,
    /// A slip in the XML of a document was mended. Only this and a reference change a part's bytes.
    Document,
}

impl ChangeKind {
    /// The kebab-case name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Replaced => "replaced",
            Self::Removed => "removed",
            Self::Renamed => "renamed",
            Self::Reference => "reference",
            Self::ContentType => "content-type",
            Self::Relationship => "relationship",
            Self::Document => "document",
            Self::Packaging => "packaging",
        }
    }
}

/// One difference between the input and what was written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change {
    kind: ChangeKind,
    part: String,
    detail: String,
}

impl Change {
    pub(crate) fn new(kind: ChangeKind, part: impl ToString, detail: impl Into<String>) -> Self {
        Self { kind, part: part.to_string(), detail: mask_passwords(detail.into()) }
    }

    /// What sort of change it is.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The part that it concerns, or `/` for the package.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// What was done, for people. It may be empty.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {}{}{}",
            self.kind.name(),
            self.part,
            if self.detail.is_empty() { "" } else { ": " },
            self.detail
        )
    }
}

/// What an operation that writes a container has done, or in a dry run would do.
#[derive(Debug, Clone)]
pub struct Outcome {
    pub(crate) verdict: Option<Verdict>,
    pub(crate) parts: Vec<Part>,
    pub(crate) changes: Vec<Change>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) passed: bool,
    pub(crate) non_portable: u64,
}

impl Outcome {
    /// The verdict on what was written; `None` for an OPC package that is not AutomationML.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// The parts that were written, by name.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// How the result differs from the input.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// What a check of the result finds, and what had to be left out of it. Packing passes over the
    /// rules about the model within documents, which give no errors.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that whoever gets the result has to hear of: errors, warnings, and all that is outside.
    pub fn concerns(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| {
            finding.severity() >= Severity::Warning || finding.rule() == rules::OUTSIDE_REFERENCE
        })
    }

    /// Whether the result has no error, apart from those that packing was told to allow.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// What else there is to know about the run.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// How many references remain that only a lenient reader follows.
    pub fn non_portable_references(&self) -> u64 {
        self.non_portable
    }
}
