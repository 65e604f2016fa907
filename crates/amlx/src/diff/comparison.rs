//! How much is known of the way in which the two sides of a part differ.

use std::collections::BTreeSet;

use crate::Advice;

/// How much is known of the way in which the two sides of a part differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// All that differs is among the [changes to objects](crate::Diff::objects).
    Objects,
    /// They are equal but for layout, encoding, line ends, order without meaning, the time of
    /// export, and how an ID or a class path is spelt.
    FormOnly,
    /// Something differs that is not listed.
    Other,
    /// The bytes differ, and what they hold was [not compared](crate::Diff::not_compared).
    NotCompared,
}

impl Comparison {
    /// The name in lower case, as in `form-only`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Objects => "objects",
            Self::FormOnly => "form-only",
            Self::Other => "other",
            Self::NotCompared => "not-compared",
        }
    }
}

/// All the ways in which two texts may differ and still say the same.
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

/// The differences that were seen and have no entry of their own.
#[derive(Default)]
pub(super) struct Remarks {
    pub forms: BTreeSet<Form>,
    pub unlisted: BTreeSet<&'static str>,
}

/// What comparing the content of a part has come to.
pub(super) enum Content {
    Listed,
    FormOnly(BTreeSet<Form>),
    /// With all that can be said of it.
    Other(Option<String>),
    NotCompared(Advice),
}

impl Content {
    pub fn comparison(&self) -> Comparison {
        match self {
            Self::Listed => Comparison::Objects,
            Self::FormOnly(_) => Comparison::FormOnly,
            Self::Other(_) => Comparison::Other,
            Self::NotCompared(_) => Comparison::NotCompared,
        }
    }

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
