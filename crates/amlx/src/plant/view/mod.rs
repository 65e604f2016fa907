//! The public, read-only plant. Its types are thin views of the model in the parent module.

mod attribute;
mod class;
mod link;
mod object;
mod outline;

use std::fmt;
use std::sync::OnceLock;

pub use attribute::Attribute;
pub use class::{Ancestry, ClassRef};
use foldhash::HashMap;
pub use link::{Link, LinkSide};
pub use object::{LibraryKind, Object, ObjectKey, ObjectKind};
pub use outline::{NestedAttribute, Outline, OutlineOptions, OutlineRow};

use super::links::LinkIndex;
use super::missing::IndirectGaps;
use super::object_file::FilesOfObject;
use super::{ElementKey, Inherited, Keep, PlantElement, StoredDocument, read_documents};
use crate::check::not_seen::all_not_seen;
use crate::graph::Graph;
use crate::{NotSeen, Result};

/// What a project keeps of its plant, so that it reads the documents only once.
pub(crate) struct StoredPlant {
    documents: Vec<StoredDocument>,
    /// Objects without files and without unknown classes have no entry.
    files: HashMap<ElementKey, FilesOfObject>,
    /// Links are resolved when the first one is asked for.
    links: OnceLock<LinkIndex>,
}

impl StoredPlant {
    /// Reads the documents and finds the files of all objects. Both can exceed a limit. They are done
    /// here so that no later question about an object can fail.
    pub fn read(graph: &Graph) -> Result<Self> {
        let documents = read_documents(graph, Keep::Everything)?;
        let plant = super::PlantModel::from_stored(graph, &documents);
        let gaps = IndirectGaps::of(graph);
        let mut files = HashMap::default();
        // The objects of the tree have the limit to themselves, so it stops them only where it stops the tree.
        let mut inherited_in_tree = Inherited::new(&plant);
        let mut inherited_elsewhere = Inherited::new(&plant);
        for object in plant.documents().into_iter().flat_map(|document| document.objects()) {
            let inherited = match ObjectKind::of(object.element) {
                Some(ObjectKind::Element) if object.element.is_instance() => &mut inherited_in_tree,
                Some(_) => &mut inherited_elsewhere,
                None => continue,
            };
            let found = FilesOfObject::find(object, inherited, graph, &gaps)?;
            if !found.files.is_empty() || !found.unknown_classes.is_empty() {
                files.insert(object.key(), found);
            }
        }
        Ok(Self { documents, files, links: OnceLock::new() })
    }
}

impl fmt::Debug for StoredPlant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoredPlant").finish_non_exhaustive()
    }
}

/// The hierarchies, libraries and classes of all CAEX documents of a project. It is read-only.
///
/// [`Project::plant`](crate::Project::plant) gives it, for CAEX 2.15 and 3.0 alike. Every list has the
/// root documents first, and is in the order of the text within a document.
///
/// A plant may be known only in part. [`not_seen`](Self::not_seen) names the documents that are missing
/// or break off, and [`Object::ancestry`] tells whether all classes of an object are there.
///
/// ```
/// let document = r#"<CAEXFile SchemaVersion="3.0" xmlns="http://www.dke.de/CAEX">
///   <InstanceHierarchy Name="Hall">
///     <InternalElement Name="Robot" RefBaseSystemUnitPath="Devices/Robot">
///       <Attribute Name="Payload"><Value>35</Value></Attribute>
///     </InternalElement>
///   </InstanceHierarchy>
///   <SystemUnitClassLib Name="Devices">
///     <SystemUnitClass Name="Robot"><Attribute Name="Payload" Unit="kg"/></SystemUnitClass>
///   </SystemUnitClassLib>
/// </CAEXFile>"#;
/// let project = amlx::Project::open(amlx::Input::bytes("hall.aml", document), &Default::default())?;
/// let plant = project.plant()?;
///
/// let payload = plant.find("Hall/Robot")?.attribute("Payload").unwrap();
/// assert_eq!(payload.value(), Some("35"));
/// assert_eq!(payload.unit(), Some("kg")); // The unit comes from the class.
/// # Ok::<(), amlx::Error>(())
/// ```
pub struct Plant<'a> {
    model: super::PlantModel<'a>,
    stored: &'a StoredPlant,
}

impl<'a> Plant<'a> {
    pub(crate) fn new(graph: &'a Graph, stored: &'a StoredPlant) -> Self {
        Self { model: super::PlantModel::from_stored(graph, &stored.documents), stored }
    }
}

impl Plant<'_> {
    /// Returns the instance hierarchies and all elements in them, each before those below it.
    ///
    /// These are the objects of the [`Tree`](crate::Tree).
    pub fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        let documents = self.model.documents().into_iter();
        documents.flat_map(|document| document.instances()).filter_map(|object| self.view(object))
    }

    /// Returns the objects of every kind: also interfaces, links, libraries, classes and what those hold.
    pub fn all_objects(&self) -> impl Iterator<Item = Object<'_>> {
        let documents = self.model.documents().into_iter();
        documents.flat_map(|document| document.objects()).filter_map(|object| self.view(object))
    }

    /// Returns the instance hierarchies.
    pub fn hierarchies(&self) -> impl Iterator<Item = Object<'_>> {
        self.of_kind(ObjectKind::Hierarchy)
    }

    /// Returns the libraries of all four [kinds](LibraryKind).
    pub fn libraries(&self) -> impl Iterator<Item = Object<'_>> {
        self.of_kind(ObjectKind::Library)
    }

    /// Returns the classes and attribute types of all libraries, nested ones too.
    pub fn classes(&self) -> impl Iterator<Item = Object<'_>> {
        self.of_kind(ObjectKind::Class)
    }

    /// Returns all links, those within classes too.
    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        self.of_kind(ObjectKind::Link).map(Link::new)
    }

    /// Returns the object that a person means by `text`.
    ///
    /// The text is an ID, a path, the end of a path or a [place](Object::place). An instance goes before a
    /// class. Letter case counts only if the text fits an object exactly. Each call looks at all objects.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Usage`](crate::Error::Usage) if no object fits, or if several fit equally well.
    /// The message lists them.
    pub fn find(&self, text: &str) -> Result<Object<'_>> {
        let element = self.model.find(text)?;
        self.view(element).ok_or_else(|| super::find::no_such_object(text))
    }

    /// Returns the object with this ID, from an index. GUIDs are compared by value.
    ///
    /// The result is `None` if no object has the ID, or if several have it. [`find`](Self::find) tells which.
    pub fn by_id(&self, id: &str) -> Option<Object<'_>> {
        let mut found = None;
        for document in self.model.documents.values() {
            if document.model.is_duplicate_id(id) {
                return None;
            }
            let Some(element) = document.model.by_id(id) else { continue };
            if found.is_some() {
                return None;
            }
            found = Some(PlantElement { document, element });
        }
        self.view(found?)
    }

    /// Returns the object that has this [key](Object::key). The key must come from the same project.
    pub fn by_key(&self, key: ObjectKey) -> Option<Object<'_>> {
        self.view(self.model.element_at(key.0)?)
    }

    /// Returns the files that may hold further objects, classes or references.
    ///
    /// A library that is missing is such a file. So is a document that breaks off: the plant has only the
    /// objects that stand before the defect.
    pub fn not_seen(&self) -> Vec<NotSeen> {
        all_not_seen(self.model.graph)
    }

    fn of_kind(&self, kind: ObjectKind) -> impl Iterator<Item = Object<'_>> {
        self.all_objects().filter(move |object| object.kind() == kind)
    }

    /// Returns the public view of an element, if the element is an object other than the file.
    fn view<'p>(&'p self, element: PlantElement<'p>) -> Option<Object<'p>> {
        Some(Object { plant: self, inner: element, kind: ObjectKind::of(element.element)? })
    }

    fn link_index(&self) -> &LinkIndex {
        self.stored.links.get_or_init(|| LinkIndex::new(&self.model))
    }
}

impl fmt::Debug for Plant<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hierarchies: Vec<Object> = self.hierarchies().collect();
        f.debug_struct("Plant").field("hierarchies", &hierarchies).finish_non_exhaustive()
    }
}
