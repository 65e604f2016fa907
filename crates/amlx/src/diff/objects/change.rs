//! One change to the plant, and its description for people.

use std::fmt;

use amlx_text::mask_passwords;

use crate::plant::CLASS_PATH_KEYS;
use crate::plant::exact::is_text_element;
use crate::{DifferenceKind, PartName};

/// The most characters of a value that [`ObjectChange::detail`] shows.
const LONGEST_VALUE: usize = 60;

/// An element, interface, link, class or attribute that was added, removed, changed, moved or
/// renamed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ObjectChange {
    pub(super) kind: DifferenceKind,
    pub(super) object_kind: &'static str,
    pub(super) part: PartName,
    pub(super) path: String,
    pub(super) former_path: Option<String>,
    pub(super) property: Option<String>,
    pub(super) old: Option<String>,
    pub(super) new: Option<String>,
    pub(super) count: usize,
    pub(super) namesake: Option<String>,
    /// The values below an added or removed property that also has a value of its own.
    pub(super) contents: Option<String>,
}

impl ObjectChange {
    /// Sets the old and the new value, and masks any passwords in them.
    pub(super) fn with_values(self, old: Option<String>, new: Option<String>) -> Self {
        Self { old: old.map(mask_passwords), new: new.map(mask_passwords), ..self }
    }

    /// Returns how the object or its property differs.
    pub fn kind(&self) -> DifferenceKind {
        self.kind
    }

    /// Returns the kind of thing that has changed.
    ///
    /// This is `element`, `interface`, `link`, `class`, `library`, `hierarchy`, `attribute` or
    /// `document`. It is `detail` for something like a role requirement, and `ids` if many objects
    /// have new IDs.
    pub fn object_kind(&self) -> &'static str {
        self.object_kind
    }

    /// Returns the same as [`object_kind`](Self::object_kind).
    #[deprecated(note = "use `ObjectChange::object_kind`")]
    pub fn sort(&self) -> &'static str {
        self.object_kind
    }

    /// Returns the newest name of the document that holds the object.
    pub fn part(&self) -> &PartName {
        &self.part
    }

    /// Returns the newest path of the object. For a [property](Self::property), this is the path of
    /// its owner. The path of the document itself is empty.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Says which object is meant if several objects have the same path. The text gives the ID of
    /// the object, or else its number among those objects.
    pub fn namesake(&self) -> Option<&str> {
        self.namesake.as_deref()
    }

    /// Returns the old path of a moved or renamed object.
    pub fn former_path(&self) -> Option<&str> {
        self.former_path.as_deref()
    }

    /// Returns the property that has changed, or `None` if the change is to the object as a whole.
    ///
    /// A property is an attribute (`Payload`, `Frame/x`), a field of an attribute (`Payload
    /// (Unit)`), or something that CAEX names, such as `Description`.
    pub fn property(&self) -> Option<&str> {
        self.property.as_deref()
    }

    /// Returns the old value. For a renamed attribute this is the old name, and for a removed link
    /// it is the two sides of the link.
    pub fn old(&self) -> Option<&str> {
        self.old.as_deref()
    }

    /// Returns the new value. This is the counterpart of [`old`](Self::old).
    #[allow(
        clippy::new_ret_no_self,
        clippy::wrong_self_convention,
        reason = "it is the counterpart of `old`"
    )]
    pub fn new(&self) -> Option<&str> {
        self.new.as_deref()
    }

    /// Returns how many objects the change stands for. An added or removed object counts together
    /// with the objects below it. A change of `ids` counts the objects with new IDs. Any other
    /// change counts as 1.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Describes the change without its kind and its path, as in `Payload 35 -> 50`.
    pub fn detail(&self) -> String {
        if self.object_kind == "ids" {
            return format!("{} objects have new IDs", self.count);
        }
        let (old, new) = shortened(self.old().unwrap_or("(none)"), self.new().unwrap_or("(none)"));
        let is_added = self.kind == DifferenceKind::Added;
        let has_value = if is_added { self.new.is_some() } else { self.old.is_some() };
        match (self.kind, self.property_in_words()) {
            (DifferenceKind::Changed, Some(property)) => format!("{property} {old} -> {new}"),
            (DifferenceKind::Renamed, Some(_)) => format!("attribute {old} -> {new}"),
            (DifferenceKind::Renamed | DifferenceKind::Moved, _) => {
                format!("was {}", self.former_path().unwrap_or_default())
            }
            (_, Some(property)) if has_value => {
                let value = if is_added { new } else { old };
                format!("{property} = {value}{}", self.contents_in_brackets())
            }
            (_, Some(property)) => property,
            (_, None) if has_value => {
                format!("{} {}", self.object_kind, self.new().or(self.old()).unwrap_or_default())
            }
            (_, None) if self.count > 1 => {
                format!("{} with {} below it", self.object_kind, self.count - 1)
            }
            (_, None) => self.object_kind.to_owned(),
        }
    }

    fn contents_in_brackets(&self) -> String {
        let Some(contents) = &self.contents else { return String::new() };
        let (contents, _) = shortened(contents, "");
        format!(" ({contents})")
    }

    /// Returns the property for a description. If an attribute has a name that CAEX uses for
    /// something else, the word "attribute" comes first.
    fn property_in_words(&self) -> Option<String> {
        let property = self.property()?;
        let is_caex_name = is_text_element(property)
            || CLASS_PATH_KEYS.contains(&property)
            || matches!(property, "ID" | "Name" | "ChangeMode" | "AdditionalInformation");
        let prefix =
            if is_caex_name && self.object_kind == "attribute" { "attribute " } else { "" };
        Some(format!("{prefix}{property}"))
    }
}

/// Writes the path and the detail, as in `Hall/Cell/Robot: Payload 35 -> 50`.
impl fmt::Display for ObjectChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.path.is_empty() { "" } else { ": " };
        let namesake = self.namesake().map(|namesake| format!(" ({namesake})")).unwrap_or_default();
        write!(f, "{}{namesake}{separator}{}", self.path, self.detail())
    }
}

/// Shortens two long values so that their first difference stays visible.
fn shortened(old: &str, new: &str) -> (String, String) {
    let shared = old.chars().zip(new.chars()).take_while(|(a, b)| a == b).count();
    let are_short = old.chars().count().max(new.chars().count()) <= LONGEST_VALUE;
    let skipped = if are_short { 0 } else { shared.saturating_sub(LONGEST_VALUE / 3) };
    let cut = |value: &str| {
        let mut rest = value.chars().skip(skipped);
        let shown: String = rest.by_ref().take(LONGEST_VALUE).collect();
        let start = if skipped > 0 { "…" } else { "" };
        let end = if rest.next().is_some() { "…" } else { "" };
        // An empty value and white space at either end are only visible in quotation marks.
        let quote = if value.is_empty() || value.trim() != value { "\"" } else { "" };
        format!("{quote}{start}{shown}{end}{quote}")
    };
    (cut(old), cut(new))
}
