//! The results of checking the embedded containers of a graph.

use std::collections::BTreeMap;

use amlx_text::mask_passwords;

use super::Node;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, split_fragment, unquoted};
use crate::scan::Expected;
use crate::{Finding, PartName, Verdict};

/// What the embedded containers add to the verdict and the findings.
#[derive(Debug, Default)]
pub(crate) struct Embedded {
    /// The worst verdict among the containers that count.
    pub verdict: Option<Verdict>,
    pub findings: Vec<Finding>,
    /// What is missing from each container that was checked.
    pub contents: BTreeMap<PartId, EmbeddedNeeds>,
}

/// What a container needs and does not hold, including the needs of the containers in it.
#[derive(Debug, Default)]
pub(crate) struct EmbeddedNeeds {
    pub is_damaged: bool,
    /// The missing parts, and the parts that are only placeholders.
    pub missing: Vec<PartName>,
    /// The places outside that references need.
    pub outside: Vec<String>,
}

/// Returns the place that an outside reference names, in a form that can be shown.
pub(crate) fn outside_location(value: &str) -> String {
    // A password may hold a `#`, so passwords are masked before the fragment is cut off.
    split_fragment(unquoted(&mask_passwords(value.to_owned()))).0.to_owned()
}

/// The methods that say why a part may be of no use to the parts that need it.
impl Node {
    /// Whether the part cannot be read, or is a document that is not well-formed.
    pub fn is_damaged(&self) -> bool {
        let is_unread = self.kind().is_none() && self.scanned_as() != Expected::Stray;
        is_unread || (self.document().is_some() && self.whole_document().is_none())
    }

    /// Returns the places outside that the part cannot do without.
    pub fn outside_needs(&self) -> impl Iterator<Item = String> {
        self.references()
            .filter(|(reference, _, link)| {
                reference.kind.is_needed() && matches!(link, Link::Outside(_))
            })
            .map(|(_, value, _)| outside_location(value))
    }

    /// Returns the name by which findings call a part of this embedded container, as in `/outer.amlx:/part`.
    pub fn name_within(&self, inner: &PartName) -> PartName {
        PartName::new(&format!("{}:{inner}", self.name)).unwrap_or_else(|_| inner.clone())
    }
}
