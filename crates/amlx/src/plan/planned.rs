//! The relationships that one source is to have.

use amlx_text::quoted;
use foldhash::{HashMap, HashMapExt};
use opc::toolkit::FreshIds;
use opc::{Content, Relationship};

use crate::graph::Graph;
use crate::model::role::short_type;
use crate::naming::names::PartId;
use crate::{Change, ChangeKind, PartName, Role};

/// Where parts are related from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Parts are related from the package and from each CAEX document that refers to them. PLCopen XML
    /// is related in the standard's spelling and in Aml.Engine's.
    #[default]
    Nested,
    /// Parts are related from the package only, and in the standard's spellings only, as SAP's AAS library needs.
    Flat,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::Nested, Self::Flat];

    /// Returns the name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nested => "nested",
            Self::Flat => "flat",
        }
    }
}

/// The relationships of one source.
pub(crate) struct Planned {
    /// `None` stands for the package.
    pub source: Option<PartId>,
    pub list: Vec<Relationship>,
    /// The stored relationships part, as long as `list` does not differ from it.
    pub verbatim: Option<Content>,
    /// The parts that are related under an AutomationML type.
    pub(super) present: HashMap<PartId, RelatedAs>,
}

/// The role under which a part is related, and the spellings of that role's type that are there.
#[derive(Clone, Copy)]
pub(super) struct RelatedAs {
    role: Role,
    has_standard_type: bool,
    has_engine_type: bool,
}

impl RelatedAs {
    fn new(role: Role) -> Self {
        Self { role, has_standard_type: false, has_engine_type: false }
    }
}

impl Planned {
    pub(super) fn new(source: Option<PartId>) -> Self {
        Self { source, list: Vec::new(), verbatim: None, present: HashMap::new() }
    }

    /// Adds a relationship that is copied from the package.
    pub(super) fn push(&mut self, relationship: Relationship, target: Option<PartId>) {
        if let Some(target) = target
            && let Some(role) = Role::from_relationship_type(relationship.relationship_type())
        {
            let related = self.present.entry(target).or_insert(RelatedAs::new(role));
            // Where relationships disagree, the role that is listed first in `Role` counts.
            if role < related.role {
                *related = RelatedAs::new(role);
            }
            if role == related.role {
                if role.engine_type() == Some(relationship.relationship_type()) {
                    related.has_engine_type = true;
                } else {
                    related.has_standard_type = true;
                }
            }
        }
        self.list.push(relationship);
    }

    /// Relates each of `targets` in every spelling of the layout that is missing. Returns how many
    /// relationships were added.
    pub(super) fn complete(
        &mut self,
        graph: &Graph,
        mut targets: Vec<PartId>,
        layout: Layout,
    ) -> usize {
        targets.sort_by_cached_key(|&id| (graph[id].role != Role::Root, graph[id].name.as_str()));
        targets.dedup();
        let mut ids = FreshIds::beside(&self.list);
        let first_new = self.list.len();
        for target in targets {
            let node = &graph[target];
            let related = match self.present.get(&target) {
                Some(&related) => related,
                None => RelatedAs::new(self.role_for(node.role)),
            };
            if !related.has_standard_type
                && let Some(standard_type) = related.role.relationship_type()
            {
                self.add(&ids.next_id(), standard_type, &node.name, first_new);
            }
            if layout == Layout::Nested
                && !related.has_engine_type
                && let Some(engine_type) = related.role.engine_type()
            {
                self.add(&ids.next_id(), engine_type, &node.name, first_new);
            }
        }
        if self.list.len() > first_new {
            self.verbatim = None;
        }
        self.list.len() - first_new
    }

    /// Returns the role under which this source relates a part. Only the package relates a root as a root.
    fn role_for(&self, role: Role) -> Role {
        let role = if role == Role::Other { Role::Content } else { role };
        if self.source.is_some() { role.by_content() } else { role }
    }

    fn add(&mut self, id: &str, relationship_type: &str, target: &PartName, first_new: usize) {
        let relationship = match self.list[first_new..].last() {
            // A clone shares the text of the type, which saves memory.
            Some(last) if last.relationship_type() == relationship_type => {
                last.clone().with_id(id).with_target(target.clone())
            }
            _ => Relationship::internal(id, relationship_type, target.clone()),
        };
        self.list.push(relationship);
    }

    /// Records the last `count` relationships as added.
    pub(super) fn record_last(&self, count: usize, graph: &Graph, changes: &mut Vec<Change>) {
        let label = self.source.map_or("/", |id| graph[id].name.as_str());
        for relationship in &self.list[self.list.len() - count..] {
            let detail = format!("added {}", describe(relationship));
            changes.push(Change::new(ChangeKind::Relationship, label, detail));
        }
    }
}

/// Describes a relationship by its type and its Target, for the list of changes.
pub(super) fn describe(relationship: &Relationship) -> String {
    let mode = if relationship.is_external() { "external " } else { "" };
    let target = match relationship.target_part() {
        Some(name) if name.as_str() == relationship.target() => name.quoted(),
        _ => quoted(relationship.target()),
    };
    format!("{} to {mode}{target}", quoted(short_type(relationship.relationship_type())))
}
