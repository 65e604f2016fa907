//! The result of writing a subset: the outcome, and an account of what the container tells.

use amlx_text::mask_passwords;

use crate::{Outcome, PartName};

/// What [`subset`](crate::subset()) has written, or in a dry run would write.
///
/// Read [`came_along`](Self::came_along) and [`headers`](Self::headers) before you hand the container on.
/// They list all that it tells beyond the chosen objects.
#[derive(Debug, Clone)]
#[must_use = "the container may tell more than the chosen objects; look at `came_along` and `headers`"]
pub struct Subset {
    pub(crate) outcome: Outcome,
    pub(crate) chosen: Vec<SubsetItem>,
    pub(crate) came_along: Vec<SubsetItem>,
    pub(crate) dropped_links: Vec<SubsetItem>,
    pub(crate) headers: Vec<SubsetItem>,
}

impl Subset {
    /// The verdict, the parts and the findings of the container.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The objects that were asked for.
    pub fn chosen(&self) -> &[SubsetItem] {
        &self.chosen
    }

    /// The ancestors, masters, classes, libraries, links and files that the container has beyond the chosen
    /// objects and their own files.
    pub fn came_along(&self) -> &[SubsetItem] {
        &self.came_along
    }

    /// The links that were left out, because only one of their ends is in the container.
    pub fn dropped_links(&self) -> &[SubsetItem] {
        &self.dropped_links
    }

    /// What the headers of the documents and the core properties say.
    pub fn headers(&self) -> &[SubsetItem] {
        &self.headers
    }
}

/// One line in the account of a [`Subset`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SubsetItem {
    kind: &'static str,
    part: String,
    path: String,
    detail: String,
}

impl SubsetItem {
    /// Makes an item. Any password in a URL within `detail` is masked.
    pub(crate) fn new(kind: &'static str, part: &PartName, path: String, detail: String) -> Self {
        Self { kind, part: part.to_string(), path, detail: mask_passwords(detail) }
    }

    /// Makes the item for a core property.
    pub(crate) fn property(name: &str, value: &str) -> Self {
        let detail = mask_passwords(value.to_owned());
        Self { kind: "property", part: "/".to_owned(), path: name.to_owned(), detail }
    }

    /// What the item is: `ancestor`, `master`, `hierarchy`, `element`, `interface`, `link`, `library`,
    /// `class`, `document`, `file`, `header` or `property`.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// The part that the item is or stands in, or `/` for a core property.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// The path of an object, or the name of a header element or a core property. It is empty for a whole part.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Why the item is here, or what a header or a property says, in words for people. The text may be empty.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}
