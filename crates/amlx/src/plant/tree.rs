//! The instance hierarchies, with the files of each object.

use std::collections::{BTreeSet, HashSet};

use amlx_text::mask_passwords;

use super::lacks::{Lack, Lacks};
use super::{Element, ElementKind, Inherited, Needs, Plant, PlantElement};
use crate::check::not_seen::left_open;
use crate::graph::Graph;
use crate::naming::resolve::split_fragment;
use crate::source::setters;
use crate::{NotSeen, PartName, Result, Status, Target};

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

/// A file that an object needs, through one of its interfaces or attributes.
#[derive(Debug, Clone)]
pub struct ObjectFile {
    value: String,
    target: Target,
    inherited_from: Option<String>,
    lacks: Option<Lack>,
    needs_outside: Option<String>,
}

impl Tree {
    pub(crate) fn of(graph: &Graph) -> Result<Self> {
        let plant = Plant::for_files(graph)?;
        let mut inherited = Inherited::new(&plant);
        let lacks = Lacks::of(graph);
        let mut objects = Vec::new();
        for document in plant.documents() {
            let is_in_tree = |element: &Element| {
                matches!(element.kind(), ElementKind::Hierarchy | ElementKind::InternalElement)
            };
            let Some(file) = document.objects().next() else { continue };
            for element in file.element.walk(|element| is_in_tree(&element)).filter(is_in_tree) {
                objects.push(TreeObject::new(file.beside(element), &mut inherited, graph, &lacks)?);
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

/// The object, its interfaces, and the attributes of both.
fn members(object: PlantElement<'_>) -> impl Iterator<Item = PlantElement<'_>> {
    let is_own = move |element: Element| {
        matches!(
            element.kind(),
            ElementKind::Interface | ElementKind::Attribute | ElementKind::Other
        ) || element.id == object.element.id
    };
    object
        .element
        .walk(is_own)
        .filter(move |&element| is_own(element))
        .map(move |element| object.beside(element))
}

/// Each file once for each fragment. The first so many `needs` are the object's `own`.
fn files_of(needs: &Needs, own: usize, graph: &Graph, lacks: &Lacks) -> Vec<ObjectFile> {
    let mut files = Vec::new();
    let mut seen = HashSet::new();
    for (index, need) in needs.files.iter().enumerate() {
        let file = ObjectFile {
            value: mask_passwords(need.value.to_owned()),
            target: Target::new(need.value, need.link, |id| graph[id].name.clone()),
            inherited_from: (index >= own).then(|| need.owner.element.path()),
            lacks: need.link.file().and_then(|id| lacks.files[id].clone()),
            needs_outside: need.link.file().and_then(|id| lacks.outside[id].clone()),
        };
        if seen.insert((file.path(), file.target.fragment().map(str::to_owned))) {
            files.push(file);
        }
    }
    files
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
    fn new<'a>(
        object: PlantElement<'a>,
        inherited: &mut Inherited<'a>,
        graph: &Graph,
        lacks: &Lacks,
    ) -> Result<Self> {
        let mut needs = Needs::default();
        needs.files.extend(members(object).flat_map(PlantElement::needs));
        let own = needs.files.len();
        for member in members(object) {
            inherited.add(member, &mut needs)?;
        }
        let shown = |text: &str| mask_passwords(text.to_owned());
        let unknown = needs.of_unknown_class.iter().filter_map(|user| user.element.class_path());
        let element = object.element;
        Ok(Self {
            part: object.document.node.name.clone(),
            name: element.label().into_owned(),
            path: element.path(),
            id: element.field("ID").map(shown),
            class: element.class_path().map(shown),
            depth: element.ancestors().count() - 1,
            files: files_of(&needs, own, graph, lacks),
            place: object.place(),
            unknown_classes: unknown.collect::<BTreeSet<_>>().into_iter().map(shown).collect(),
            below: Counts::default(),
        })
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
        self.files.iter().any(|file| file.status() == Status::Missing || file.lacks.is_some())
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

impl ObjectFile {
    /// The `refURI`, with any password masked.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The decoded path that it has or would have in the container, or the place outside.
    pub fn path(&self) -> String {
        match self.target.part().or(self.target.expected()) {
            Some(name) => name.to_path().into_owned(),
            None => split_fragment(&self.value).0.to_owned(),
        }
    }

    /// Whether the file is there.
    pub fn status(&self) -> Status {
        self.target.status().unwrap_or(Status::Missing)
    }

    /// Where the `refURI` leads.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// The path of the object that has the `refURI`, if that belongs to a class or a master.
    pub fn inherited_from(&self) -> Option<&str> {
        self.inherited_from.as_deref()
    }

    /// For a file that is inside: one that it needs in turn, such as a texture, and that is missing.
    /// If it is a mere placeholder or damaged, this is its own name. A file within an embedded
    /// container reads `/outer.amlx:/part`.
    pub fn lacks(&self) -> Option<&PartName> {
        self.lacks.as_ref().map(|lack| &lack.name)
    }

    /// Whether what it [lacks](Self::lacks) is there, but cut off or otherwise damaged.
    pub fn is_damaged(&self) -> bool {
        self.lacks.as_ref().is_some_and(|lack| lack.is_damaged)
    }

    /// For a file that is inside: a place outside that it needs in turn.
    pub fn needs_outside(&self) -> Option<&str> {
        self.needs_outside.as_deref()
    }
}
