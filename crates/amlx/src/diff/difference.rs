//! One difference between two hand-offs.

use std::time::Duration;

use amlx_text::mask_passwords;
use amlx_xml::decode_all;
use opc::Content;
use similar::TextDiff;

use super::Comparison;
use crate::{PartName, Result, Status};

/// Texts are compared in memory, so larger ones get no patch.
const LARGEST_TEXT: u64 = 32 << 20;
/// After this long the patch is still right, but no longer the shortest.
const PATIENCE: Duration = Duration::from_secs(10);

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
    /// Only the new side has it.
    Added,
    /// Only the old side has it.
    Removed,
    /// A part has other bytes or another content type, or a relationship another `TargetMode`.
    Changed,
    /// A part has the same bytes under another name, has its file name in another folder, is the
    /// only root on both sides, or is the same library. An object has another name under the same parent.
    Renamed,
    /// An object has another parent.
    Moved,
}

impl DifferenceKind {
    /// The name in lower case.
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

/// One difference between two hand-offs.
#[derive(Debug, Clone)]
pub struct Difference {
    subject: Subject,
    kind: DifferenceKind,
    part: String,
    /// For a relationship its type, and for a reference its status.
    label: Option<String>,
    target: Option<String>,
    detail: String,
    comparison: Option<Comparison>,
    /// The old part and the new one.
    sides: [Option<(PartName, Content)>; 2],
}

impl Difference {
    pub(super) fn of_part(
        kind: DifferenceKind,
        sides: [Option<(PartName, Content)>; 2],
        detail: String,
        comparison: Option<Comparison>,
    ) -> Self {
        let part =
            sides.iter().flatten().last().map(|(name, _)| name.to_string()).unwrap_or_default();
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

    pub(super) fn of_edge(
        subject: Subject,
        kind: DifferenceKind,
        [source, label, target]: [String; 3],
    ) -> Self {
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
            sides: [None, None],
        }
    }

    pub(super) fn of_target_mode(edge: [String; 3], is_external: bool) -> Self {
        let mut difference = Self::of_edge(Subject::Relationship, DifferenceKind::Changed, edge);
        difference.detail +=
            if is_external { ", internal -> external" } else { ", external -> internal" };
        difference
    }

    pub(super) fn rename(&self) -> Option<(PartName, PartName)> {
        let [Some((old, _)), Some((new, _))] = &self.sides else { return None };
        (self.kind == DifferenceKind::Renamed).then(|| (old.clone(), new.clone()))
    }

    /// What it is about.
    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// How it differs.
    pub fn kind(&self) -> DifferenceKind {
        self.kind
    }

    /// The part under its newest name, or the source of the relationship or reference (`/` for the package).
    pub fn part(&self) -> &str {
        &self.part
    }

    /// The name that a renamed part had.
    pub fn former_name(&self) -> Option<&PartName> {
        self.sides[0]
            .as_ref()
            .map(|(name, _)| name)
            .filter(|_| self.kind == DifferenceKind::Renamed)
    }

    /// The type of a relationship.
    pub fn relationship_type(&self) -> Option<&str> {
        self.label.as_deref().filter(|_| self.subject == Subject::Relationship)
    }

    /// The status of a reference.
    pub fn status(&self) -> Option<Status> {
        let label = self.label.as_deref().filter(|_| self.subject == Subject::Reference)?;
        [Status::Inside, Status::Outside, Status::Missing]
            .into_iter()
            .find(|status| status.name() == label)
    }

    /// Where a relationship or reference leads.
    pub fn target(&self) -> Option<&str> {
        self.target.as_deref()
    }

    /// What differs, for people.
    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// How much is known of the way in which a part has changed. `None` for one that was added,
    /// removed or merely renamed, and for a relationship or reference.
    pub fn comparison(&self) -> Option<Comparison> {
        self.comparison
    }

    /// A unified diff of a part that both sides have. `None` if its text is the same, if it is binary,
    /// or if it is larger than 32 MiB.
    pub fn patch(&self) -> Result<Option<String>> {
        let [Some(old), Some(new)] = &self.sides else { return Ok(None) };
        let text = |content: &Content| -> Result<_> {
            Ok(if content.size() <= LARGEST_TEXT {
                decode_all(&mut content.reader()?)?
            } else {
                None
            })
        };
        let Some((before, after)) =
            text(&old.1)?.zip(text(&new.1)?).filter(|(before, after)| before != after)
        else {
            return Ok(None);
        };
        let lines = TextDiff::configure().timeout(PATIENCE).diff_lines(&before, &after);
        Ok(Some(mask_passwords(
            lines
                .unified_diff()
                .header(&format!("a/{}", old.0.to_path()), &format!("b/{}", new.0.to_path()))
                .to_string(),
        )))
    }
}
