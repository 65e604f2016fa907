//! The instance hierarchies, with the files of each object.

use std::collections::HashSet;

use amlx_text::mask_passwords;

use super::missing::IndirectGaps;
use super::object_file::{FilesOfObject, ObjectFile};
use super::{Inherited, Plant, PlantElement};
use crate::check::not_seen::left_open;
use crate::graph::Graph;
use crate::source::setters;
use crate::{NotSeen, PartName, Result, Status};

/// The instance hierarchies of all documents.
#[derive(Debug, Clone)]
pub struct Tree {
    objects: Vec<TreeObject>,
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
        /// Only so many levels below each hierarchy.
        some depth, maybe_depth(depth: usize);
        /// Only the objects that lack a file or whose class is unknown, and those above them.
        set lacking(lacking: bool);
    }
}

/// An instance hierarchy, or an element in one.
#[derive(Debug, Clone)]
pub struct TreeObject {
    part: PartName,
    name: String,
    path: String,
    id: Option<String>,
    class: Option<String>,
    depth: usize,
    files: Vec<ObjectFile>,
    place: String,
    unknown_classes: Vec<String>,
    below: Counts,
}

/// How many objects there are, and how many of them are in each state.
#[derive(Debug, Clone, Copy, Default)]
struct Counts {
    all: usize,
    lacking: usize,
    unknown: usize,
    with_files_inside: usize,
}

impl Tree {
    pub(crate) fn of(graph: &Graph) -> Result<Self> {
        let plant = Plant::for_files(graph)?;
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
        Ok(Self { objects, not_seen: left_open(graph) })
    }

    /// Each object before those below it, in the order of the text. The roots' hierarchies come first.
    pub fn objects(&self) -> &[TreeObject] {
        &self.objects
    }

    /// Those of the [objects](Self::objects) that a filter lets through.
    pub fn select(&self, filter: &TreeFilter) -> impl Iterator<Item = &TreeObject> {
        self.objects.iter().filter(move |object| {
            filter.depth.is_none_or(|most| object.depth <= most)
                && (!filter.lacking || object.needs_attention())
        })
    }

    /// The files that may hold further objects, or give these further files.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.not_seen
    }
}

/// Goes backwards, so that the sums of an object's children are complete when it is reached.
fn count_below(objects: &mut [TreeObject]) {
    let mut sums_by_depth: Vec<Counts> = Vec::new();
    for object in objects.iter_mut().rev() {
        sums_by_depth.resize(object.depth + 2, Counts::default());
        object.below = sums_by_depth.pop().unwrap_or_default();
        let sums = &mut sums_by_depth[object.depth];
        sums.all += object.below.all + 1;
        sums.lacking += object.below.lacking + usize::from(object.is_lacking());
        sums.unknown += object.below.unknown + usize::from(!object.unknown_classes.is_empty());
        sums.with_files_inside += usize::from(object.has_files_to_unpack());
    }
}

impl TreeObject {
    fn new(object: PlantElement, FilesOfObject { files, unknown_classes }: FilesOfObject) -> Self {
        let masked = |text: &str| mask_passwords(text.to_owned());
        let element = object.element;
        Self {
            part: object.document.node.name.clone(),
            name: element.label().into_owned(),
            path: element.path(),
            id: element.field("ID").map(masked),
            class: element.class_path().map(masked),
            depth: element.ancestors().count() - 1,
            files,
            place: object.place(),
            unknown_classes,
            below: Counts::default(),
        }
    }

    /// Where it starts, as in `/plant.aml:12:5`. This names it for
    /// [unpacking](crate::UnpackOptions::object) even among namesakes.
    pub fn place(&self) -> &str {
        &self.place
    }

    /// The document that it stands in.
    pub fn part(&self) -> &PartName {
        &self.part
    }

    /// Its name, or for want of one its ID.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names from its hierarchy down to it, as in `Hall/Cell/Robot`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its ID as written.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// The path of its class as written, or the ID of its master.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// 0 for a hierarchy, and 1 for the elements directly in it.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The files that it needs itself, as opposed to the objects below it. A file comes once for each
    /// fragment.
    pub fn files(&self) -> &[ObjectFile] {
        &self.files
    }

    /// The same, each file only once.
    pub fn distinct_files(&self) -> impl Iterator<Item = &ObjectFile> {
        let mut seen = HashSet::new();
        self.files.iter().filter(move |file| seen.insert(file.path()))
    }

    /// The classes, attribute types and masters that it derives from and that are not there. They may
    /// give it further files. Those of the standard and of the association do not count.
    pub fn unknown_classes(&self) -> &[String] {
        &self.unknown_classes
    }

    /// How many objects below it have [unknown classes](Self::unknown_classes).
    pub fn unknown_below(&self) -> usize {
        self.below.unknown
    }

    /// Whether it or an object below it lacks a file or has an unknown class.
    pub fn needs_attention(&self) -> bool {
        self.is_lacking()
            || !self.unknown_classes.is_empty()
            || self.below.lacking + self.below.unknown > 0
    }

    /// Whether it or an object below it needs a file that is inside.
    pub fn has_files_to_unpack(&self) -> bool {
        self.below.with_files_inside > 0
            || self.files.iter().any(|file| file.status() == Status::Inside)
    }

    /// Whether one of its files is missing, or [lacks](ObjectFile::lacks) one.
    pub fn is_lacking(&self) -> bool {
        self.files.iter().any(|file| file.status() == Status::Missing || file.lacks().is_some())
    }

    /// How many objects are below it.
    pub fn below(&self) -> usize {
        self.below.all
    }

    /// How many of those [lack](Self::is_lacking) a file.
    pub fn lacking_below(&self) -> usize {
        self.below.lacking
    }
}
