//! One difference between two hand-offs: in a part, a relationship or a reference.

use std::time::Duration;

use amlx_text::mask_passwords;
use amlx_xml::decode_all;
use opc::Content;
use similar::TextDiff;

use super::Comparison;
use super::edges::Edge;
use super::sides::Sides;
use crate::{PartName, Result, Status};

/// The size in bytes of the largest text that gets a patch. Texts are compared in memory.
const LARGEST_TEXT: u64 = 32 << 20;
/// How long to search for the shortest patch. After this time the patch is still correct, but it
/// may be longer.
const PATCH_TIMEOUT: Duration = Duration::from_secs(10);

/// What a difference is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subject {
    /// A part's name, bytes or content type.
    Part,
    /// A relationship, by its source, type and target.
    Relationship,
    /// A reference, by its document and where it leads.
    Reference,
}

/// How something differs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The part, relationship, reference or object exists only on the new side.
    Added,
    /// The part, relationship, reference or object exists only on the old side.
    Removed,
    /// A part has other bytes or another content type, or a relationship another `TargetMode`.
    Changed,
    /// A part has another name, or an object has another name under the same parent.
    ///
    /// A part counts as renamed if it has the same bytes, has the same file name in another folder,
    /// is the only root on both sides, or is the same library.
    Renamed,
    /// An object has another parent.
    Moved,
}

impl DifferenceKind {
    /// Returns the name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
            Self::Renamed => "renamed",
            Self::Moved => "moved",
        }
    }
}

/// The name and the bytes of a part on one side.
#[derive(Debug, Clone)]
pub(super) struct NamedContent {
    pub name: PartName,
    pub content: Content,
}

impl NamedContent {
    /// Returns the decoded text, or `None` if the content is binary or too large for a patch.
    fn text(&self) -> Result<Option<String>> {
        if self.content.size() > LARGEST_TEXT {
            return Ok(None);
        }
        Ok(decode_all(&mut self.content.reader()?)?)
    }
}

/// One difference between two hand-offs.
#[derive(Debug, Clone)]
pub struct Difference {
    subject: Subject,
    kind: DifferenceKind,
    part: String,
    /// The type of a relationship, or the status of a reference.
    label: Option<String>,
    target: Option<String>,
    detail: String,
    comparison: Option<Comparison>,
    /// The old part and the new part. Both are `None` for a relationship or a reference.
    sides: Sides<Option<NamedContent>>,
}

impl Difference {
    pub(super) fn of_part(
        kind: DifferenceKind,
        sides: Sides<Option<NamedContent>>,
        detail: String,
        comparison: Option<Comparison>,
    ) -> Self {
        let newest = sides.new.as_ref().or(sides.old.as_ref());
        let part = newest.map(|part| part.name.to_string()).unwrap_or_default();
        Self {
            subject: Subject::Part,
            kind,
            part,
            label: None,
            target: None,
            detail,
            comparison,
            sides,
        }
    }

    pub(super) fn of_edge(subject: Subject, kind: DifferenceKind, edge: Edge) -> Self {
        let Edge { source, label, target } = edge;
        let target = mask_passwords(target);
        let detail = format!("{} {target}", crate::model::role::short_type(&label));
        Self {
            subject,
            kind,
            part: source,
            label: Some(label),
            target: Some(target),
            detail,
            comparison: None,
            sides: Sides::default(),
        }
    }

    /// Describes a relationship whose `TargetMode` has changed. `is_external` is the new mode.
    pub(super) fn of_target_mode(edge: Edge, is_external: bool) -> Self {
        let mut difference = Self::of_edge(Subject::Relationship, DifferenceKind::Changed, edge);
        difference.detail +=
            if is_external { ", internal -> external" } else { ", external -> internal" };
        difference
    }

    /// Returns the old and the new name of a renamed part.
    pub(super) fn rename(&self) -> Option<(PartName, PartName)> {
        let old_name = self.former_name()?;
        let new = self.sides.new.as_ref()?;
        Some((old_name.clone(), new.name.clone()))
    }

    /// Returns whether the difference is about a part, a relationship or a reference.
    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// Returns how the subject differs.
    pub fn kind(&self) -> DifferenceKind {
        self.kind
    }

    /// Returns the newest name of the part. For a relationship or a reference this is its source,
    /// and `/` stands for the package.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// Returns the old name of a renamed part.
    pub fn former_name(&self) -> Option<&PartName> {
        if self.kind != DifferenceKind::Renamed {
            return None;
        }
        Some(&self.sides.old.as_ref()?.name)
    }

    /// Returns the type, if the subject is a relationship.
    pub fn relationship_type(&self) -> Option<&str> {
        if self.subject != Subject::Relationship {
            return None;
        }
        self.label.as_deref()
    }

    /// Returns the status, if the subject is a reference.
    pub fn status(&self) -> Option<Status> {
        if self.subject != Subject::Reference {
            return None;
        }
        let label = self.label.as_deref()?;
        [Status::Inside, Status::Outside, Status::Missing]
            .into_iter()
            .find(|status| status.name() == label)
    }

    /// Returns where the relationship or the reference leads.
    pub fn target(&self) -> Option<&str> {
        self.target.as_deref()
    }

    /// Returns a description of the difference for people to read.
    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// Returns how much is known about the change to a part.
    ///
    /// The result is `None` for a part that was added, removed or only renamed, and for a
    /// relationship or a reference.
    pub fn comparison(&self) -> Option<Comparison> {
        self.comparison
    }

    /// Returns a unified diff of a part that both sides have.
    ///
    /// The result is `None` if the text is the same on both sides, or if the part is binary or
    /// larger than 32 MiB.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Package`](crate::Error::Package) if the part cannot be read again.
    pub fn patch(&self) -> Result<Option<String>> {
        let Sides { old: Some(old), new: Some(new) } = &self.sides else { return Ok(None) };
        let Some(old_text) = old.text()? else { return Ok(None) };
        let Some(new_text) = new.text()? else { return Ok(None) };
        if old_text == new_text {
            return Ok(None);
        }
        let lines = TextDiff::configure().timeout(PATCH_TIMEOUT).diff_lines(&old_text, &new_text);
        let old_header = format!("a/{}", old.name.to_path());
        let new_header = format!("b/{}", new.name.to_path());
        let patch = lines.unified_diff().header(&old_header, &new_header).to_string();
        Ok(Some(mask_passwords(patch)))
    }
}
