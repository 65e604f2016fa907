//! What a look into the containers among the parts has shown.

use std::collections::BTreeMap;

use amlx_text::mask_passwords;

use super::Node;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, split_fragment, unquoted};
use crate::scan::Expected;
use crate::{Finding, PartName, Verdict};

#[derive(Debug, Default)]
pub(crate) struct Embedded {
    /// The worst among those that count.
    pub verdict: Option<Verdict>,
    pub findings: Vec<Finding>,
    /// For each container that was looked into.
    pub contents: BTreeMap<PartId, Shortfall>,
}

/// What a container lacks, together with those within it.
#[derive(Debug, Default)]
pub(crate) struct Shortfall {
    pub is_damaged: bool,
    /// Placeholders too.
    pub missing: Vec<PartName>,
    pub outside: Vec<String>,
}

/// The place that a reference to the outside names, for showing it.
pub(crate) fn outside_location(value: &str) -> String {
    // A password may hold a `#`, so it goes before the fragment does.
    split_fragment(unquoted(&mask_passwords(value.to_owned()))).0.to_owned()
}

/// What a part keeps from those who need it.
impl Node {
    /// Whether it cannot be read, or is a document that is not well-formed.
    pub fn is_damaged(&self) -> bool {
        let is_unread = self.kind().is_none() && self.scanned_as() != Expected::Stray;
        is_unread || (self.document().is_some() && self.whole_document().is_none())
    }

    /// The places outside that it cannot do without.
    pub fn outside_needs(&self) -> impl Iterator<Item = String> {
        self.references()
            .filter(|(reference, _, link)| {
                reference.kind.is_needed() && matches!(link, Link::Outside(_))
            })
            .map(|(_, value, _)| outside_location(value))
    }

    /// `/outer.amlx:/part` for a part of the container that this is, as findings spell it.
    pub fn name_within(&self, inner: &PartName) -> PartName {
        PartName::new(&format!("{}:{inner}", self.name)).unwrap_or_else(|_| inner.clone())
    }
}
