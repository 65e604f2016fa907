//! The plant that the CAEX documents describe: objects, their classes, and the files that they need.
//!
//! `tree`, `diff`, selection and conformance work on the types of this module. The public types in
//! [`view`] are thin views of the same ones.

mod attributes;
pub(crate) mod cutout;
mod files;
mod find;
mod lineage;
mod links;
mod mirror;
mod missing;
mod model;
mod object_file;
mod path;
mod read;
mod tree;
pub(crate) mod view;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use files::{Inherited, Needs};
use foldhash::HashMap;
pub(crate) use lineage::{End, Lineage};
pub(crate) use model::{CLASS_PATH_KEYS, Element, ElementId, ElementKind, Model};
pub use object_file::ObjectFile;
pub(crate) use path::{add_objects, paths_at};
use rayon::prelude::*;
pub(crate) use read::{Keep, exact};
pub use tree::{Tree, TreeFilter, TreeObject};

use crate::graph::classes::Scope;
use crate::graph::inheritance::Inheritance;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::scan::caex::{ClassId, Classes};
use crate::{Limit, Result};

/// The attribute that places an element relative to its parent (IEC 62714-3, clause 6).
pub(crate) const FRAME: &str = "Frame";

/// Names an element among all documents of a plant.
type ElementKey = (PartId, ElementId);

/// All CAEX documents of a graph.
pub(crate) struct PlantModel<'a> {
    pub graph: &'a Graph,
    inheritance: Inheritance<'a>,
    documents: BTreeMap<PartId, Document<'a>>,
}

/// One CAEX document of a plant.
pub(crate) struct Document<'a> {
    pub part: PartId,
    pub node: &'a Node,
    pub model: Arc<Model>,
    scope: Scope<'a>,
    index: Arc<ScanIndex>,
}

/// A document that has been read. It borrows nothing, so a project can keep it beside its graph.
#[derive(Clone)]
struct StoredDocument {
    part: PartId,
    model: Arc<Model>,
    index: Arc<ScanIndex>,
}

/// Ties the elements of a model to the classes and references that the scan of the document has kept.
#[derive(Default)]
struct ScanIndex {
    /// Class paths are resolved among the classes of the scan. These two maps lead there and back.
    class_of_element: HashMap<ElementId, ClassId>,
    element_of_class: HashMap<ClassId, ElementId>,
    /// The owner and the index of each reference, sorted.
    references: Vec<(ElementId, usize)>,
}

/// An element in its document.
#[derive(Clone, Copy)]
pub(crate) struct PlantElement<'a> {
    pub document: &'a Document<'a>,
    pub element: Element<'a>,
}

impl<'a> PlantModel<'a> {
    /// Reads all CAEX documents of a graph, in parallel.
    pub fn read(graph: &'a Graph, keep: Keep) -> Result<Self> {
        Ok(Self::from_stored(graph, &read_documents(graph, keep)?))
    }

    /// Makes a plant of documents that have been read from this graph. No file is read again.
    fn from_stored(graph: &'a Graph, stored: &[StoredDocument]) -> Self {
        let mut documents = BTreeMap::new();
        for StoredDocument { part, model, index } in stored.iter().cloned() {
            if let Some(scope) = Scope::of(graph, part) {
                documents.insert(part, Document { part, node: &graph[part], model, scope, index });
            }
        }
        Self { graph, inheritance: Inheritance::new(graph), documents }
    }

    /// Returns the documents: the roots first, and then by name.
    pub fn documents(&self) -> Vec<&Document<'a>> {
        let mut documents: Vec<&Document> = self.documents.values().collect();
        documents.sort_by_key(|document| (document.node.role, &document.node.name));
        documents
    }

    /// Returns the element that has this [key](PlantElement::key).
    fn element_at(&'a self, (part, id): ElementKey) -> Option<PlantElement<'a>> {
        let document = self.documents.get(&part)?;
        if id as usize >= document.model.len() {
            return None;
        }
        Some(PlantElement { document, element: document.model.element(id) })
    }
}

/// Reads the model of each CAEX document. All models are in memory at once, so each document gets a
/// share of the limit that goes with its size.
fn read_documents(graph: &Graph, keep: Keep) -> Result<Vec<StoredDocument>> {
    let documents: Vec<(PartId, &Classes)> =
        graph.live().filter_map(|(part, node)| Some((part, &node.caex()?.classes))).collect();
    let size_of = |part: PartId| graph[part].content.size().saturating_add(1 << 10) as f64;
    let total_size: f64 = documents.iter().map(|&(part, _)| size_of(part)).sum();
    let whole_limit = graph.limits().get(Limit::ModelSize) as f64;

    let read = |(part, classes): (PartId, &Classes)| {
        let node = &graph[part];
        let share = (whole_limit * size_of(part) / total_size) as u64;
        let limits = graph.limits().with(Limit::ModelSize, share);
        let model = match Model::read(node, keep, &node.reference_positions(), &limits) {
            Ok(model) => model,
            Err(opc::Error::Limit { limit: Limit::ModelSize, .. }) => {
                let subject = "the plant".to_owned();
                return Err(graph.limits().exceeded(Limit::ModelSize, subject).into());
            }
            Err(error) => return Err(error.into()),
        };
        let index = Arc::new(ScanIndex::new(&model, classes));
        Ok(StoredDocument { part, model: Arc::new(model), index })
    };
    documents.into_par_iter().map(read).collect()
}

impl ScanIndex {
    fn new(model: &Model, classes: &Classes) -> Self {
        let mut index = Self::default();
        for element in model.elements() {
            let (ElementKind::Library(kind) | ElementKind::Class(kind)) = element.kind() else {
                continue;
            };
            let parent = element.parent().and_then(|parent| index.class_of(parent));
            if let Some(class) = classes.child(kind, parent, element.name()) {
                index.class_of_element.insert(element.id, class);
                index.element_of_class.entry(class).or_insert(element.id);
            }
        }
        index.references = model.owners.iter().copied().zip(0..).collect();
        index.references.sort_unstable();
        index
    }

    /// Returns the scan's number for an element that is a class or a library.
    fn class_of(&self, element: Element) -> Option<ClassId> {
        self.class_of_element.get(&element.id).copied()
    }
}

impl<'a> Document<'a> {
    /// Returns every element, the file first.
    pub fn objects(&'a self) -> impl Iterator<Item = PlantElement<'a>> {
        self.model.elements().map(|element| PlantElement { document: self, element })
    }

    /// Returns the last element that starts before an offset.
    pub fn element_before(&'a self, offset: u64) -> Option<PlantElement<'a>> {
        Some(PlantElement { document: self, element: self.model.element_before(offset)? })
    }

    /// Returns the hierarchies and the internal elements in them, each before those below it.
    fn instances(&'a self) -> impl Iterator<Item = PlantElement<'a>> {
        let is_in_tree = |element: Element| {
            matches!(element.kind(), ElementKind::Hierarchy | ElementKind::InternalElement)
        };
        // A document that breaks off before its root element has no file element.
        let file = self.model.elements().take(1);
        // An element also counts where the schema does not allow it, since its files are needed all the same.
        file.flat_map(|file| {
            file.walk(|element| !matches!(element.kind(), ElementKind::Library(_)))
        })
        .filter(move |&element| is_in_tree(element))
        .map(|element| PlantElement { document: self, element })
    }
}

impl<'a> PlantElement<'a> {
    /// Returns another element of the same document.
    pub fn beside(self, element: Element<'a>) -> Self {
        Self { element, ..self }
    }

    /// Returns a value that tells this element from all others of the plant.
    pub fn key(self) -> (PartId, ElementId) {
        (self.document.part, self.element.id)
    }
}
