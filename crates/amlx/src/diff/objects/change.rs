//! One change to the plant.

use std::fmt;

use amlx_text::mask_passwords;

use super::class_paths::CLASS_PATH_KEYS;
use crate::plant::exact::is_text_element;
use crate::{DifferenceKind, PartName};

/// In characters, in a line for people.
const LONGEST_VALUE: usize = 60;

/// An element, interface, link, class or attribute that was added, removed, changed, moved or renamed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ObjectChange {
    pub(super) kind: DifferenceKind,
    pub(super) sort: &'static str,
    pub(super) part: PartName,
    pub(super) path: String,
    pub(super) former_path: Option<String>,
    pub(super) property: Option<String>,
    pub(super) old: Option<String>,
    pub(super) new: Option<String>,
    pub(super) count: usize,
    pub(super) namesake: Option<String>,
    /// What lies below an added or removed property, beside its own value.
    pub(super) contents: Option<String>,
}

impl ObjectChange {
    pub(super) fn with_values(self, old: Option<String>, new: Option<String>) -> Self {
        Self { old: old.map(mask_passwords), new: new.map(mask_passwords), ..self }
    }

    /// How it differs.
    pub fn kind(&self) -> DifferenceKind {
        self.kind
    }

    /// What has changed: an `element`, `interface`, `link`, `class`, `library`, `hierarchy`, `attribute` or
    /// `document`, a `detail` such as a role requirement, or the `ids` of many objects.
    pub fn sort(&self) -> &'static str {
        self.sort
    }

    /// The document, under its newest name.
    pub fn part(&self) -> &PartName {
        &self.part
    }

    /// The newest path of the object, or of the owner of the [property](Self::property). It is empty for the document.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Which object is meant, if several have that path: its ID, or else its number among them.
    pub fn namesake(&self) -> Option<&str> {
        self.namesake.as_deref()
    }

    /// The path that a moved or renamed object had.
    pub fn former_path(&self) -> Option<&str> {
        self.former_path.as_deref()
    }

    /// An attribute as `Payload` or `Frame/x`, another side of it as `Payload (Unit)`, or the name that CAEX
    /// has for something, such as `Description`. `None` if the object as a whole is meant.
    pub fn property(&self) -> Option<&str> {
        self.property.as_deref()
    }

    /// The old value; the old name of a renamed attribute; what a removed link has joined.
    pub fn old(&self) -> Option<&str> {
        self.old.as_deref()
    }

    /// The same of the new side.
    #[allow(
        clippy::new_ret_no_self,
        clippy::wrong_self_convention,
        reason = "it is the counterpart of `old`"
    )]
    pub fn new(&self) -> Option<&str> {
        self.new.as_deref()
    }

    /// How many objects it stands for: an added or removed one with all below it, or those with new IDs. Else 1.
    pub fn count(&self) -> usize {
        self.count
    }

    /// What there is to say beside its kind and its path, as in `Payload 35 -> 50`.
    pub fn detail(&self) -> String {
        let (old, new) = shortened(self.old().unwrap_or("(none)"), self.new().unwrap_or("(none)"));
        let is_added = self.kind == DifferenceKind::Added;
        let value = if is_added {
            self.new.as_ref().map(|_| &new)
        } else {
            self.old.as_ref().map(|_| &old)
        };
        let contents = self.contents.as_ref().map(|contents| shortened(contents, "").0);
        let contents = contents.map(|contents| format!(" ({contents})")).unwrap_or_default();
        match (self.kind, self.property_in_words(), value) {
            _ if self.sort == "ids" => format!("{} objects have new IDs", self.count),
            (DifferenceKind::Changed, Some(property), _) => format!("{property} {old} -> {new}"),
            (DifferenceKind::Renamed, Some(_), _) => format!("attribute {old} -> {new}"),
            (DifferenceKind::Renamed | DifferenceKind::Moved, ..) => {
                format!("was {}", self.former_path().unwrap_or_default())
            }
            (_, Some(property), Some(value)) => format!("{property} = {value}{contents}"),
            (_, Some(property), None) => property,
            (_, None, Some(_)) => {
                format!("{} {}", self.sort, self.new().or(self.old()).unwrap_or_default())
            }
            (_, None, None) if self.count > 1 => {
                format!("{} with {} below it", self.sort, self.count - 1)
            }
            (_, None, None) => self.sort.to_owned(),
        }
    }

    /// An attribute may have a name that CAEX has for something else.
    fn property_in_words(&self) -> Option<String> {
        let property = self.property()?;
        let is_taken = is_text_element(property)
            || CLASS_PATH_KEYS.contains(&property)
            || matches!(property, "ID" | "Name" | "ChangeMode" | "AdditionalInformation");
        let prefix = if is_taken && self.sort == "attribute" { "attribute " } else { "" };
        Some(format!("{prefix}{property}"))
    }
}

/// As in `Hall/Cell/Robot: Payload 35 -> 50`.
impl fmt::Display for ObjectChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.path.is_empty() { "" } else { ": " };
        let which = self.namesake().map(|which| format!(" ({which})")).unwrap_or_default();
        write!(f, "{}{which}{separator}{}", self.path, self.detail())
    }
}

/// Cuts two long values so that the place where they part is in view.
fn shortened(old: &str, new: &str) -> (String, String) {
    let shared = old.chars().zip(new.chars()).take_while(|(a, b)| a == b).count();
    let are_short = old.chars().count().max(new.chars().count()) <= LONGEST_VALUE;
    let skipped = if are_short { 0 } else { shared.saturating_sub(LONGEST_VALUE / 3) };
    let cut = |value: &str| {
        let mut rest = value.chars().skip(skipped);
        let shown: String = rest.by_ref().take(LONGEST_VALUE).collect();
        let start = if skipped > 0 { "…" } else { "" };
        let end = if rest.next().is_some() { "…" } else { "" };
        // Without quotation marks, these could not be seen.
        let quote = if value.is_empty() || value.trim() != value { "\"" } else { "" };
        format!("{quote}{start}{shown}{end}{quote}")
    };
    (cut(old), cut(new))
}
