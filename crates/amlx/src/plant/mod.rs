//! The plant that the CAEX documents describe: objects, their classes, and the files that they need.

mod files;
mod find;
mod lacks;
mod lineage;
mod mirror;
mod model;
mod path;
mod read;
mod tree;

use std::collections::BTreeMap;

pub(crate) use files::{Inherited, Needs};
use foldhash::HashMap;
pub(crate) use lineage::{End, Lineage};
pub(crate) use model::{Element, ElementId, ElementKind, Model};
pub(crate) use path::{add_objects, paths_at};
use rayon::prelude::*;
pub(crate) use read::{Keep, exact};
pub use tree::{ObjectFile, Tree, TreeFilter, TreeObject};

use crate::graph::classes::Scope;
use crate::graph::inheritance::Inheritance;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::scan::caex::ClassId;
use crate::{Limit, Result};

/// All CAEX documents of a graph.
pub(crate) struct Plant<'a> {
    pub graph: &'a Graph,
    inheritance: Inheritance<'a>,
    documents: BTreeMap<PartId, Document<'a>>,
}

pub(crate) struct Document<'a> {
    pub part: PartId,
    pub node: &'a Node,
    pub model: Model,
    scope: Scope<'a>,
    /// Class paths are resolved in what the scan has kept. These two lead there and back.
    class_of_element: HashMap<ElementId, ClassId>,
    element_of_class: HashMap<ClassId, ElementId>,
    /// Each reference's owner and index, sorted.
    references: Vec<(ElementId, usize)>,
}

/// An element in its document.
#[derive(Clone, Copy)]
pub(crate) struct PlantElement<'a> {
    pub document: &'a Document<'a>,
    pub element: Element<'a>,
}

impl<'a> Plant<'a> {
    pub fn read(graph: &'a Graph, keep: Keep) -> Result<Self> {
        let scopes: Vec<(PartId, Scope)> =
            graph.live().filter_map(|(id, _)| Some((id, Scope::of(graph, id)?))).collect();
        // All are in memory at once, so each gets a share of the limit that goes with its size.
        let size_of = |id: PartId| graph[id].content.size().saturating_add(1 << 10) as f64;
        let total: f64 = scopes.iter().map(|&(id, _)| size_of(id)).sum();
        let whole = graph.limits().get(Limit::ModelSize);
        let read = |(id, scope): (PartId, Scope<'a>)| {
            let limits =
                graph.limits().with(Limit::ModelSize, (whole as f64 * size_of(id) / total) as u64);
            match Model::read(&graph[id], keep, &graph[id].reference_positions(), &limits) {
                Ok(model) => Ok((id, Document::new(id, &graph[id], model, scope))),
                Err(opc::Error::Limit { limit: Limit::ModelSize, .. }) => {
                    Err(graph.limits().exceeded(Limit::ModelSize, "the plant".to_owned()).into())
                }
                Err(error) => Err(error.into()),
            }
        };
        let documents = scopes.into_par_iter().map(read).collect::<Result<_>>()?;
        Ok(Self { graph, inheritance: Inheritance::new(graph), documents })
    }

    /// The roots first, and then by name.
    pub fn documents(&self) -> Vec<&Document<'a>> {
        let mut documents: Vec<&Document> = self.documents.values().collect();
        documents.sort_by_key(|document| (document.node.role, &document.node.name));
        documents
    }
}

impl<'a> Document<'a> {
    fn new(part: PartId, node: &'a Node, model: Model, scope: Scope<'a>) -> Self {
        let (mut class_of_element, mut element_of_class) = (HashMap::default(), HashMap::default());
        for element in model.elements() {
            let (ElementKind::Library(kind) | ElementKind::Class(kind)) = element.kind() else {
                continue;
            };
            let parent =
                element.parent().and_then(|parent| class_of_element.get(&parent.id).copied());
            if let Some(class) = scope.caex.classes.child(kind, parent, element.name()) {
                class_of_element.insert(element.id, class);
                element_of_class.entry(class).or_insert(element.id);
            }
        }
        let mut references: Vec<(ElementId, usize)> =
            model.owners.iter().copied().zip(0..).collect();
        references.sort_unstable();
        Self { part, node, model, scope, class_of_element, element_of_class, references }
    }

    /// Every element, the file first.
    pub fn objects(&'a self) -> impl Iterator<Item = PlantElement<'a>> {
        self.model.elements().map(|element| PlantElement { document: self, element })
    }
}

impl<'a> PlantElement<'a> {
    /// Another element of the same document.
    pub fn beside(self, element: Element<'a>) -> Self {
        Self { element, ..self }
    }

    pub fn key(self) -> (PartId, ElementId) {
        (self.document.part, self.element.id)
    }
}
