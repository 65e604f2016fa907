//! The instance hierarchies, with the files of each object.

use std::collections::HashSet;

use amlx_text::mask_passwords;

use super::missing::IndirectGaps;
use super::object_file::{FilesOfObject, ObjectFile};
use super::{Element, Inherited, PlantElement, PlantModel};
use crate::check::not_seen::all_not_seen;
use crate::graph::Graph;
use crate::source::setters;
use crate::{NotSeen, ObjectKind, PartName, Result, Status};

/// The instance hierarchies of all documents, as a list that counts the missing files below each object.
///
/// [`Project::tree`](crate::Project::tree) gives it. For attributes, roles and links, use the [`PlantModel`](crate::Plant).
#[derive(Debug, Clone)]
pub struct Tree {
    objects: Vec<TreeObject>,
    libraries: Vec<(String, usize)>,
    not_seen: Vec<NotSeen>,
}

/// Which objects of a tree to show. The default is all.
#[derive(Debug, Clone, Default)]
pub struct TreeFilter {
    depth: Option<usize>,
    lacking: bool,
}

impl TreeFilter {
    setters! {
        /// Shows only so many levels below each hierarchy.
        some depth, maybe_depth(depth: usize);
        /// Shows only the objects with a missing file or an unknown class, and the objects above them.
        set lacking(lacking: bool);
    }

    pub(super) fn lets_through(&self, object: &TreeObject) -> bool {
        self.depth.is_none_or(|most| object.depth <= most)
            && (!self.lacking || object.needs_attention())
    }
}

/// An instance hierarchy, or an element in one.
#[derive(Debug, Clone)]
pub struct TreeObject {
    kind: ObjectKind,
    part: PartName,
    name: String,
    path: String,
    id: Option<String>,
    class: Option<String>,
    depth: usize,
    files: Vec<ObjectFile>,
    place: String,
    unknown_classes: Vec<String>,
    below: ObjectCounts,
}

/// How many objects there are, and how many of them are in each state.
#[derive(Debug, Clone, Copy, Default)]
struct ObjectCounts {
    total: usize,
    lacking: usize,
    unknown: usize,
    with_files_inside: usize,
}

impl Tree {
    pub(crate) fn of(graph: &Graph) -> Result<Self> {
        let plant = PlantModel::for_files(graph)?;
        let mut inherited = Inherited::new(&plant);
        let gaps = IndirectGaps::of(graph);
        let mut objects = Vec::new();
        for document in plant.documents() {
            for object in document.instances() {
                let files = FilesOfObject::find(object, &mut inherited, graph, &gaps)?;
                objects.push(TreeObject::new(object, files));
            }
        }
        count_below(&mut objects);
        Ok(Self { objects, libraries: libraries_of(&plant), not_seen: all_not_seen(graph) })
    }

    /// Returns each object before the objects below it, in the order of the text. The roots' hierarchies come first.
    pub fn objects(&self) -> &[TreeObject] {
        &self.objects
    }

    /// Returns the [objects](Self::objects) that a filter lets through.
    pub fn select(&self, filter: &TreeFilter) -> impl Iterator<Item = &TreeObject> {
        self.objects.iter().filter(|object| filter.lets_through(object))
    }

    /// Returns the name of each library with the number of its classes. They are not among the
    /// [objects](Self::objects); an [`Outline`](crate::Outline) can have them.
    pub fn libraries(&self) -> &[(String, usize)] {
        &self.libraries
    }

    /// Returns the files that may hold further objects, or that may give objects further files.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.not_seen
    }
}

/// Whether the objects within an element stand one level deeper in the tree.
fn is_level(element: Element) -> bool {
    ObjectKind::of(element)
        .is_some_and(|kind| !matches!(kind, ObjectKind::Interface | ObjectKind::Link))
}

fn libraries_of<'a>(plant: &'a PlantModel<'a>) -> Vec<(String, usize)> {
    let mut libraries: Vec<(String, usize)> = Vec::new();
    for object in plant.documents().into_iter().flat_map(|document| document.objects()) {
        match (ObjectKind::of(object.element), libraries.last_mut()) {
            (Some(ObjectKind::Library), _) => {
                libraries.push((object.element.label().into_owned(), 0))
            }
            (Some(ObjectKind::Class), Some((_, classes))) => *classes += 1,
            _ => {}
        }
    }
    libraries
}

/// Counts the objects below each object. The loop goes backwards, so that the sums of an object's
/// children are complete when the object is reached.
pub(super) fn count_below(objects: &mut [TreeObject]) {
    let mut sums_by_depth: Vec<ObjectCounts> = Vec::new();
    for object in objects.iter_mut().rev() {
        sums_by_depth.resize(object.depth + 2, ObjectCounts::default());
        object.below = sums_by_depth.pop().unwrap_or_default();
        let sums = &mut sums_by_depth[object.depth];
        sums.total += object.below.total + 1;
        sums.lacking += object.below.lacking + usize::from(object.is_lacking());
        sums.unknown += object.below.unknown + usize::from(!object.unknown_classes.is_empty());
        sums.with_files_inside += usize::from(object.has_files_to_unpack());
    }
}

impl TreeObject {
    pub(super) fn new(
        object: PlantElement,
        FilesOfObject { files, unknown_classes }: FilesOfObject,
    ) -> Self {
        let masked = |text: &str| mask_passwords(text.to_owned());
        let element = object.element;
        Self {
            kind: ObjectKind::of(element).unwrap_or(ObjectKind::Element),
            part: object.document.node.name.clone(),
            name: element.label().into_owned(),
            path: element.path(),
            id: element.field("ID").map(masked),
            class: element.class_path().map(masked),
            depth: element.ancestors().filter(|&above| is_level(above)).count(),
            files,
            place: object.place(),
            unknown_classes,
            below: ObjectCounts::default(),
        }
    }

    /// Makes this interface one of `owner`, which may have inherited it.
    pub(super) fn below_owner(self, owner: &Self, step: &str) -> Self {
        Self { path: format!("{}/{step}", owner.path), depth: owner.depth + 1, ..self }
    }

    /// Returns where the object starts, as in `/plant.aml:12:5`. The place names the object for
    /// [unpacking](crate::UnpackOptions::object), even if others have the same path.
    pub fn place(&self) -> &str {
        &self.place
    }

    /// Returns what the object is. In a [`Tree`], it is a hierarchy or an element.
    pub fn kind(&self) -> ObjectKind {
        self.kind
    }

    /// Returns the document that the object stands in.
    pub fn part(&self) -> &PartName {
        &self.part
    }

    /// Returns the name, or the ID if the object has no name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the names from the hierarchy down to the object, as in `Hall/Cell/Robot`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Returns the ID as written.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// Returns the path of the object's class as written, or the ID of its master.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// Returns 0 for a hierarchy, and 1 for the elements directly in a hierarchy.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Returns the files that the object needs itself, without those of the objects below it. A file comes
    /// once for each fragment.
    pub fn files(&self) -> &[ObjectFile] {
        &self.files
    }

    /// Returns the [files](Self::files), each only once.
    pub fn distinct_files(&self) -> impl Iterator<Item = &ObjectFile> {
        let mut seen = HashSet::new();
        self.files.iter().filter(move |file| seen.insert(file.path()))
    }

    /// Returns the missing classes, attribute types and masters that the object derives from. They may
    /// give it further files. Classes of the standard and of the association do not count.
    pub fn unknown_classes(&self) -> &[String] {
        &self.unknown_classes
    }

    /// Returns how many objects below this one have [unknown classes](Self::unknown_classes).
    pub fn unknown_below(&self) -> usize {
        self.below.unknown
    }

    /// Returns whether this object or one below it has a missing file or an unknown class.
    pub fn needs_attention(&self) -> bool {
        self.is_lacking()
            || !self.unknown_classes.is_empty()
            || self.below.lacking + self.below.unknown > 0
    }

    /// Returns whether this object or one below it needs a file that is inside.
    pub fn has_files_to_unpack(&self) -> bool {
        self.below.with_files_inside > 0
            || self.files.iter().any(|file| file.status() == Status::Inside)
    }

    /// Returns whether one of the object's files is missing, or [needs a file](ObjectFile::lacks) that is missing.
    pub fn is_lacking(&self) -> bool {
        self.files.iter().any(|file| file.status() == Status::Missing || file.lacks().is_some())
    }

    /// Returns how many objects are below this one.
    pub fn below(&self) -> usize {
        self.below.total
    }

    /// Returns how many objects below this one have a [missing file](Self::is_lacking).
    pub fn lacking_below(&self) -> usize {
        self.below.lacking
    }
}
