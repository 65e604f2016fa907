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
        /// Shows only the references with one of these statuses. An empty list selects nothing.
        some statuses, maybe_statuses(statuses: impl Into<Vec<Status>>);
        /// Shows only the references to this part. The part may be missing.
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

// The type was released with both traits. It changes nothing through the part that it borrows.
impl UnwindSafe for Reference<'_> {}
impl RefUnwindSafe for Reference<'_> {}

impl<'a> Reference<'a> {
    /// Returns the part that the reference stands in.
    pub fn source(&self) -> &'a PartName {
        self.source
    }

    /// Returns where the value starts.
    pub fn position(&self) -> Position {
        self.position
    }

    /// Returns the path of the CAEX object that the reference stands in, as in `Hall/Cell/Robot/Geometry`.
    /// The first call for a document reads that document again.
    pub fn object(&self) -> Option<&'a str> {
        let (node, index) = self.origin?;
        let paths = node
            .caex()?
            .objects
            .get_or_init(|| paths_at(node, &node.reference_positions(), self.limits));
        paths.get(index)?.as_deref()
    }

    /// Returns what kind of reference this is.
    pub fn kind(&self) -> ReferenceKind {
        self.kind
    }

    /// Returns the value as the document gives it.
    pub fn value(&self) -> &'a str {
        self.value
    }

    /// Returns the value for display, with the password of a URL masked.
    pub fn masked_value(&self) -> Cow<'a, str> {
        if self.value.contains('@') {
            mask_passwords(self.value.to_owned()).into()
        } else {
            self.value.into()
        }
    }

    /// Returns whether the file is inside, outside or missing.
    pub fn status(&self) -> Status {
        self.target.status().unwrap_or(Status::Missing)
    }

    /// Returns where the reference leads.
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

/// Returns every reference, part by part and in the order of the text.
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
        node.references().enumerate().map(move |(index, (raw, value, link))| {
            reference(&node.name, raw.position, raw.kind, value, link, Some((node, index)))
        })
    });
    let in_relationships = graph.external_targets().iter().map(move |target| {
        let kind = ReferenceKind::Relationship;
        reference(&target.part, target.position, kind, &target.value, &target.link, None)
    });
    in_documents.chain(in_relationships)
}
