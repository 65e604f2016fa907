//! The relationships that one source is to have.

use amlx_text::quoted;
use foldhash::{HashMap, HashMapExt};
use opc::{Content, FreshIds, Relationship};

use crate::graph::Graph;
use crate::model::role::short_type;
use crate::naming::names::PartId;
use crate::{Change, ChangeKind, PartName, Role};

/// Where parts are related from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// From the package and from each CAEX document that refers to them, with PLCopen XML in the
    /// standard's spelling and in Aml.Engine's.
    #[default]
    Nested,
    /// From the package only and in the standard's spellings only, as SAP's AAS library needs.
    Flat,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::Nested, Self::Flat];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nested => "nested",
            Self::Flat => "flat",
        }
    }
}

/// The relationships of one source, which is `None` for the package.
pub(crate) struct Planned {
    pub source: Option<PartId>,
    pub list: Vec<Relationship>,
    pub verbatim: Option<Content>,
    /// For each part related under an AutomationML type: the role, and whether it is there in the
    /// standard's spelling and in Aml.Engine's.
    pub(super) present: HashMap<PartId, (Role, [bool; 2])>,
}

impl Planned {
    pub(super) fn new(source: Option<PartId>) -> Self {
        Self { source, list: Vec::new(), verbatim: None, present: HashMap::new() }
    }

    pub(super) fn push(&mut self, one: Relationship, target: Option<PartId>) {
        if let Some((target, role)) =
            target.zip(Role::from_relationship_type(one.relationship_type()))
        {
            let (known, spellings) = self.present.entry(target).or_insert((role, [false; 2]));
            if role < *known {
                (*known, *spellings) = (role, [false; 2]);
            }
            spellings[usize::from(role.engine_type() == Some(one.relationship_type()))] |=
                role == *known;
        }
        self.list.push(one);
    }

    /// Relates each of `targets` in every spelling that it lacks.
    pub(super) fn complete(
        &mut self,
        graph: &Graph,
        mut targets: Vec<PartId>,
        layout: Layout,
        changes: Option<&mut Vec<Change>>,
    ) {
        targets.sort_by_cached_key(|&id| (graph[id].role != Role::Root, graph[id].name.as_str()));
        targets.dedup();
        let (mut ids, known) = (FreshIds::beside(&self.list), self.list.len());
        for id in targets {
            let node = &graph[id];
            let role = if node.role == Role::Other { Role::Content } else { node.role };
            let (role, spellings) = self.present.get(&id).copied().unwrap_or((
                if self.source.is_some() { role.by_content() } else { role },
                [false; 2],
            ));
            let kinds =
                [role.relationship_type(), role.engine_type().filter(|_| layout == Layout::Nested)];
            for (kind, _) in kinds.into_iter().zip(spellings).filter(|&(_, is_present)| !is_present)
            {
                let Some(kind) = kind else { continue };
                let (id, target) = (ids.next_id(), node.name.clone());
                // A clone shares the text of the type.
                let alike =
                    self.list[known..].last().filter(|last| last.relationship_type() == kind);
                self.list.push(match alike {
                    Some(last) => last.clone().with_id(&id).with_target(target),
                    None => Relationship::internal(&id, kind, target),
                });
            }
        }
        if self.list.len() > known {
            self.verbatim = None;
            let label = self.source.map_or("/", |id| graph[id].name.as_str());
            let added = self.list[known..].iter().map(|one| {
                Change::new(ChangeKind::Relationship, label, format!("added {}", describe(one)))
            });
            if let Some(changes) = changes {
                changes.extend(added);
            }
        }
    }
}

pub(super) fn describe(one: &Relationship) -> String {
    format!(
        "{} to {}{}",
        quoted(short_type(one.relationship_type())),
        if one.is_external() { "external " } else { "" },
        one.target_part()
            .filter(|part| part.as_str() == one.target())
            .map_or_else(|| quoted(one.target()), PartName::quoted)
    )
}
