//! The result of comparing the old and the new content of a part.

use std::collections::BTreeSet;

use crate::Advice;

/// How much is known of the way in which the two sides of a part differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// Every difference is listed among the [changes to objects](crate::Diff::objects).
    Objects,
    /// The two sides differ only in form: in layout, encoding, line ends, order without meaning,
    /// the time of export, or the spelling of an ID or a class path.
    FormOnly,
    /// Something differs that is not listed.
    Other,
    /// The bytes differ, and the content was [not compared](crate::Diff::not_compared).
    NotCompared,
}

impl Comparison {
    /// Returns the name in lower case, such as `form-only`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Objects => "objects",
            Self::FormOnly => "form-only",
            Self::Other => "other",
            Self::NotCompared => "not-compared",
        }
    }
}

/// A way in which two texts may differ and still have the same meaning. There are no other ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    TimeOfExport,
    Order,
    IdSpelling,
    ClassPathSpelling,
    Layout,
    Encoding,
    LineEnds,
}

impl Form {
    fn words(self) -> &'static str {
        match self {
            Self::TimeOfExport => "time of export",
            Self::Order => "order",
            Self::IdSpelling => "spelling of IDs",
            Self::ClassPathSpelling => "spelling of class paths",
            Self::Layout => "layout",
            Self::Encoding => "encoding",
            Self::LineEnds => "line ends",
        }
    }
}

/// The differences that were found in a document, but are not listed as changes to objects.
#[derive(Default)]
pub(super) struct Remarks {
    /// The differences that do not change the meaning.
    pub forms: BTreeSet<Form>,
    /// A short description of each difference that may change the meaning.
    pub unlisted: BTreeSet<&'static str>,
}

/// How the old and the new content of a part differ. This is a [`Comparison`] with its details.
pub(super) enum ContentDifference {
    /// Every difference is listed as a change to an object.
    Listed,
    FormOnly(BTreeSet<Form>),
    /// Something differs that is not listed. The text describes the difference, if that is
    /// possible.
    Other(Option<String>),
    /// The content was not compared, for this reason.
    NotCompared(Advice),
}

impl ContentDifference {
    pub fn comparison(&self) -> Comparison {
        match self {
            Self::Listed => Comparison::Objects,
            Self::FormOnly(_) => Comparison::FormOnly,
            Self::Other(_) => Comparison::Other,
            Self::NotCompared(_) => Comparison::NotCompared,
        }
    }

    /// Returns the text that is added to the [detail](crate::Difference::detail) of the part.
    pub fn detail(&self) -> Option<String> {
        match self {
            Self::Listed => None,
            Self::FormOnly(forms) => {
                let words: Vec<&str> = forms.iter().map(|form| form.words()).collect();
                Some(format!("form only: {}", words.join(", ")))
            }
            Self::Other(detail) => detail.clone(),
            Self::NotCompared(_) => Some("content not compared".to_owned()),
        }
    }
}
