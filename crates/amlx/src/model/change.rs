//! The outcome of an operation that writes a container, and the changes that it lists.

use std::fmt;

use amlx_text::mask_passwords;

use crate::{Finding, Notice, Part, Severity, Verdict, rules};

/// The kind of a [`Change`].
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
    /// A fault of the archive or of its package XML went away because the package was written anew.
    Packaging,
    /// A defect in the XML of a document was repaired. Only this kind and
    /// [`Reference`](Self::Reference) edit the bytes of a part.
    Document,
    /// A file is not stored again, because a part has the same bytes and needs the same files.
    Shared,
}

impl ChangeKind {
    /// Returns the name in kebab case, such as `content-type`.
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
            Self::Shared => "shared",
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
    /// Makes a change. Any password in a URL within `detail` is masked.
    pub(crate) fn new(kind: ChangeKind, part: impl ToString, detail: impl Into<String>) -> Self {
        Self { kind, part: part.to_string(), detail: mask_passwords(detail.into()) }
    }

    /// Adds the name of the input that the change is about, for an operation that has several inputs.
    pub(crate) fn about(self, input: &str) -> Self {
        let separator = if self.detail.is_empty() { "" } else { "; " };
        Self { detail: format!("in {input}{separator}{}", self.detail), ..self }
    }

    /// The kind of the change.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The part that was changed, or `/` for the package.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// What was done, in words for people. The text may be empty.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind.name(), self.part)?;
        if !self.detail.is_empty() {
            write!(f, ": {}", self.detail)?;
        }
        Ok(())
    }
}

/// What an operation that writes a container has done, or in a dry run would do.
///
/// An operation can succeed and still write a container that its receiver cannot use, so look at
/// [`verdict`](Self::verdict) and [`concerns`](Self::concerns).
///
/// ```
/// use amlx::{Buffer, Input, PackOptions, Verdict};
///
/// let plant = r#"<CAEXFile SchemaVersion="2.15" FileName="plant.aml">
///   <ExternalReference Path="https://example.org/roles.aml" Alias="Roles"/>
/// </CAEXFile>"#;
/// let files = Input::files([("plant.aml", plant)]);
/// let outcome = amlx::pack([files], Buffer::default(), &PackOptions::default())?;
///
/// assert_eq!(outcome.verdict(), Some(Verdict::EnvironmentDependent));
/// assert!(outcome.concerns().any(|finding| finding.rule() == amlx::rules::OUTSIDE_REFERENCE));
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "the container may be incomplete; look at `verdict` and `concerns`"]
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

    /// What a check of the result finds, and what had to be left out of the result.
    ///
    /// Packing skips the rules about the model within documents. Those rules give no errors.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that the receiver of the result has to know of: errors, warnings, and every
    /// reference that leads outside.
    pub fn concerns(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| {
            finding.severity() >= Severity::Warning || finding.rule() == rules::OUTSIDE_REFERENCE
        })
    }

    /// Whether the result has no error, apart from those that packing was told to allow.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// The notices about the run itself, such as an option that had no effect.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// How many references remain that only a lenient reader follows.
    pub fn non_portable_references(&self) -> u64 {
        self.non_portable
    }
}
