//! A new container that is put together from the parts of [deliveries](super::delivery).

use amlx_text::{Setting, advice};
use opc::CoreProperties;

use super::editor::Edited;
use super::{Checked, ContainerWriter, refuse_damage};
use crate::check::has_damaged_container;
use crate::graph::{GivenRelationship, Graph, Node};
use crate::load::Loader;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::plan::Intent;
use crate::scan::Depth;
use crate::{Change, Notice, Outcome, ReadOptions, Refusal, Result, Verdict};

/// The parts and relationships of a new container, and the record of how they were chosen.
pub(super) struct Assembly {
    pub graph: Graph,
    pub relationships: Vec<GivenRelationship>,
    /// The core properties that the parts hold.
    pub properties: CoreProperties,
    pub changes: Vec<Change>,
    pub notices: Vec<Notice>,
}

/// What the user demands of an assembled container.
#[derive(Debug, Clone, Default)]
pub(super) struct Demands {
    /// The core properties to set, by name. An empty value removes a property.
    pub properties: Vec<(String, String)>,
    pub required: Option<Verdict>,
    pub allow_damaged: bool,
}

/// Declares the methods that set the field `demands` of an options struct.
macro_rules! demand_setters {
    () => {
        /// Refuses to write a container with a worse verdict.
        #[must_use]
        pub fn require(self, verdict: Verdict) -> Self {
            self.maybe_require(Some(verdict))
        }

        /// Calls [`require`](Self::require) if there is a value.
        #[must_use]
        pub fn maybe_require(mut self, verdict: Option<Verdict>) -> Self {
            self.demands.required = verdict.or(self.demands.required);
            self
        }

        /// Copies a file that is not well-formed as it is. References after its fault stay unknown.
        #[must_use]
        pub fn allow_damaged(mut self, is_allowed: bool) -> Self {
            self.demands.allow_damaged = is_allowed;
            self
        }

        /// Sets a core property, such as `title`. An empty value removes the property.
        #[must_use]
        pub fn property(self, name: impl Into<String>, value: impl Into<String>) -> Self {
            self.properties([(name, value)])
        }

        /// Calls [`property`](Self::property) for each name and its value.
        #[must_use]
        pub fn properties(
            mut self,
            properties: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
        ) -> Self {
            let owned = properties.into_iter().map(|(name, value)| (name.into(), value.into()));
            self.demands.properties.extend(owned);
            self
        }
    };
}
pub(super) use demand_setters;

impl Demands {
    /// Finds mistakes before any file is read.
    pub fn validate(&self) -> Result<()> {
        self.applied_to(&CoreProperties::default()).map(drop)
    }

    /// Returns the core properties that the container gets.
    pub fn applied_to(&self, stored: &CoreProperties) -> Result<CoreProperties> {
        let mut properties = stored.clone();
        for (name, value) in &self.properties {
            properties.set(name, value)?;
        }
        Ok(properties)
    }

    fn accept(&self, checked: &Checked) -> Result<()> {
        refuse_damage(checked, self.allow_damaged)?;
        if has_damaged_container(checked.graph) && !self.allow_damaged {
            let reason = advice![
                "an embedded container is damaged; pass ",
                Setting::AllowDamaged,
                " to copy it as it is"
            ];
            return checked.refuse(Refusal::Damaged, reason);
        }
        checked.require(self.required)
    }
}

impl Assembly {
    pub fn new(read: &ReadOptions) -> Self {
        let mut graph = Graph::new(Depth::References, read.limits);
        graph.set_rearranged();
        graph.surroundings_mut().is_from_archive = true;
        Self {
            graph,
            relationships: Vec::new(),
            properties: CoreProperties::default(),
            changes: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// Adds a part of another graph. `renumber` makes a link in that graph a link in this one.
    pub fn push(&mut self, mut node: Node, renumber: impl Fn(&mut Link<PartId>)) -> PartId {
        node.links.iter_mut().for_each(renumber);
        node.scan.leave_findings_behind();
        node.former_name = node.former_name.filter(|former| *former != node.name);
        self.graph.push(node)
    }

    /// Writes the container, unless it does not meet the demands.
    pub fn write(
        self,
        writer: ContainerWriter,
        read: &ReadOptions,
        demands: &Demands,
    ) -> Result<Outcome> {
        let Self { mut graph, relationships, properties, changes, notices } = self;
        graph.amendments_mut().given_relationships = Some(relationships);
        graph.amendments_mut().core_properties = properties;
        let edited = Edited { loader: Loader::from_graph(graph, read), changes, notices };
        let intent = Intent {
            properties: &demands.properties,
            required: demands.required,
            keeps_package_xml: true,
            ..Intent::default()
        };
        writer.write(edited, intent, |checked| demands.accept(checked))
    }
}
