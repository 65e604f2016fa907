//! The references of a project.

use std::borrow::Cow;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use amlx_text::mask_passwords;

use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::plant::paths_at;
use crate::source::setters;
use crate::{Limits, PartName, Position, ReferenceKind, Status, Target};

/// Which references to show. The default is all.
#[derive(Debug, Clone, Default)]
pub struct ReferenceFilter {
    pub(super) statuses: Option<Vec<Status>>,
    pub(super) to: Option<String>,
}

impl ReferenceFilter {
    setters! {
        /// Only those with one of these. An empty list selects nothing.
        some statuses, maybe_statuses(statuses: impl Into<Vec<Status>>);
        /// Only those to this part, which may be a missing one.
        some to, maybe_to(to: impl Into<String>);
    }
}

/// One place where a document names a file.
#[derive(Clone)]
pub struct Reference<'a> {
    source: &'a PartName,
    position: Position,
    kind: ReferenceKind,
    value: &'a str,
    target: Target,
    /// The document and the index among its references, for finding the object.
    origin: Option<(&'a Node, usize)>,
    limits: &'a Limits,
}

// It was released as both, and changes nothing through the part that it borrows.
impl UnwindSafe for Reference<'_> {}
impl RefUnwindSafe for Reference<'_> {}

impl<'a> Reference<'a> {
    /// The part that it stands in.
    pub fn source(&self) -> &'a PartName {
        self.source
    }

    /// Where its value starts.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The path of the CAEX object that it stands in, as in `Hall/Cell/Robot/Geometry`. The first call
    /// for a document reads that again.
    pub fn object(&self) -> Option<&'a str> {
        let (node, index) = self.origin?;
        let paths = node
            .caex()?
            .objects
            .get_or_init(|| paths_at(node, &node.reference_positions(), self.limits));
        paths.get(index)?.as_deref()
    }

    /// What it is to its document.
    pub fn kind(&self) -> ReferenceKind {
        self.kind
    }

    /// The value as the document gives it.
    pub fn value(&self) -> &'a str {
        self.value
    }

    /// The value with the password of a URL masked, for showing it.
    pub fn masked_value(&self) -> Cow<'a, str> {
        if self.value.contains('@') {
            mask_passwords(self.value.to_owned()).into()
        } else {
            self.value.into()
        }
    }

    /// Whether it finds its file.
    pub fn status(&self) -> Status {
        self.target.status().unwrap_or(Status::Missing)
    }

    /// Where it leads.
    pub fn target(&self) -> &Target {
        &self.target
    }
}

impl fmt::Debug for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, position, kind, value, target, .. } = self;
        f.debug_tuple("Reference")
            .field(source)
            .field(position)
            .field(kind)
            .field(value)
            .field(target)
            .finish()
    }
}

/// Every reference, part by part and in the order of the text.
pub(crate) fn references(graph: &Graph) -> impl Iterator<Item = Reference<'_>> {
    let reference = |source, position, kind, value, link, origin| Reference {
        source,
        position,
        kind,
        value,
        target: Target::new(value, link, |id: PartId| graph[id].name.clone()),
        origin,
        limits: graph.limits(),
    };
    let in_documents = graph.live().flat_map(move |(_, node)| {
        node.references().enumerate().map(move |(index, (one, value, link))| {
            reference(&node.name, one.position, one.kind, value, link, Some((node, index)))
        })
    });
    in_documents.chain(graph.external_targets().iter().map(move |one| {
        reference(&one.part, one.position, ReferenceKind::Relationship, &one.value, &one.link, None)
    }))
}
