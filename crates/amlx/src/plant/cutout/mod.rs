//! Cuts chosen objects out of a plant, with all that they need and nothing else.
//!
//! Each element of each document gets a [`Fate`]. The chosen objects stay whole, and what stands above
//! them stays as a shell. An element that stays may name a class, a master or a document, which then
//! stays too. That repeats until nothing new is named.

mod documents;
mod links;
mod names;
mod text;

use std::collections::{BTreeSet, VecDeque};

use amlx_text::quoted;
use foldhash::{HashMap, HashSet};
pub(crate) use text::CutText;

use self::documents::is_published;
use self::names::DuplicateIds;
use super::{Document, Element, ElementKey, ElementKind, FRAME, PlantElement, PlantModel};
use crate::SubsetItem;
use crate::naming::names::PartId;

/// How much of an element stays. A later variant keeps more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Gone,
    /// The name and the ID stay, and those children that have a fate of their own.
    Shell,
    /// The class path stays too, because an attribute that stays is inherited through it.
    ShellWithClass,
    /// Every byte stays, except for the children that are gone.
    Whole,
}

/// Why an element stays although it was not chosen.
#[derive(Clone, Copy)]
enum Reason<'a> {
    Ancestor,
    /// The element is the class or the type of this one.
    ClassOf(PlantElement<'a>),
    MasterOf(PlantElement<'a>),
    /// A `refURI` in this element names it, or a class path that leads no further.
    NamedBy(PlantElement<'a>),
    /// The element is a link between two objects that stay.
    BothEnds,
    StandardLibrary,
    /// The element is a class that somebody has added to a library of the standard.
    AddedToStandard,
    WholeLibraries,
}

/// The part of a plant that stays.
pub(crate) struct Cutout<'a> {
    plant: &'a PlantModel<'a>,
    /// The fate of each element, for the documents that stay.
    fates: HashMap<PartId, Vec<Fate>>,
    chosen: Vec<PlantElement<'a>>,
    chosen_keys: HashSet<ElementKey>,
    /// The elements whose fate has changed, and whose names are yet to be followed.
    pending: VecDeque<PlantElement<'a>>,
    /// The first element of each piece that has come along, in the order in which they were found.
    came_along: Vec<(PlantElement<'a>, Reason<'a>)>,
    /// Each `ExternalReference` that stays, by its document and its index there.
    includes: HashSet<(PartId, usize)>,
    /// The class paths and sides of links whose aliases have been kept.
    aliased_paths: HashSet<(PartId, &'a str)>,
    duplicate_ids: DuplicateIds,
    /// The class paths that lead to nothing, apart from those of published libraries.
    unknown_classes: BTreeSet<&'a str>,
    dropped_links: Vec<SubsetItem>,
    keeps_whole_libraries: bool,
}

impl<'a> Cutout<'a> {
    /// Decides what stays. With `keeps_whole_libraries`, unused classes stay too.
    pub fn new(
        plant: &'a PlantModel<'a>,
        chosen: Vec<PlantElement<'a>>,
        keeps_whole_libraries: bool,
    ) -> Self {
        let mut cutout = Self {
            plant,
            fates: HashMap::default(),
            chosen: chosen.clone(),
            chosen_keys: chosen.iter().map(|object| object.key()).collect(),
            pending: VecDeque::new(),
            came_along: Vec::new(),
            includes: HashSet::default(),
            aliased_paths: HashSet::default(),
            duplicate_ids: DuplicateIds::default(),
            unknown_classes: BTreeSet::new(),
            dropped_links: Vec::new(),
            keeps_whole_libraries,
        };
        for object in chosen {
            cutout.keep_ancestors(object);
            for element in object.element.subtree() {
                cutout.raise(object.beside(element), Fate::Whole);
            }
        }
        cutout.follow_pending();
        cutout.settle_links();
        cutout
    }

    /// Returns the documents that stay, the roots first.
    pub fn documents(&self) -> Vec<&'a Document<'a>> {
        let mut documents = self.plant.documents();
        documents.retain(|document| self.fates.contains_key(&document.part));
        documents
    }

    pub fn keeps_whole(&self, object: PlantElement) -> bool {
        self.fate(object) == Fate::Whole
    }

    /// Returns whether an element was chosen, or stands below one that was.
    pub fn is_within_chosen(&self, object: PlantElement) -> bool {
        let mut line = [object.element].into_iter().chain(object.element.ancestors());
        line.any(|element| self.chosen_keys.contains(&object.beside(element).key()))
    }

    /// Returns the chosen objects. An object that was chosen twice is listed once.
    pub fn chosen(&self) -> Vec<PlantElement<'a>> {
        let mut seen = HashSet::default();
        self.chosen.iter().copied().filter(|object| seen.insert(object.key())).collect()
    }

    pub fn unknown_classes(&self) -> Vec<String> {
        self.unknown_classes.iter().map(|&path| path.to_owned()).collect()
    }

    pub fn dropped_links(&self) -> &[SubsetItem] {
        &self.dropped_links
    }

    /// Lists what stays beyond the chosen objects.
    pub fn came_along(&self) -> Vec<SubsetItem> {
        let mut listed = HashSet::default();
        let mut items = Vec::new();
        // An element that was a shell at first may have become whole, so its last reason counts.
        for &(object, reason) in self.came_along.iter().rev() {
            if !self.is_within_chosen(object)
                && !self.is_within_whole(object, reason)
                && listed.insert(object.key())
            {
                items.push((
                    object.document.node.role,
                    object.key(),
                    self.describe(object, reason),
                ));
            }
        }
        items.sort_by_key(|&(role, key, _)| (role, key));
        items.into_iter().map(|(.., item)| item).collect()
    }

    /// Returns whether an element is part of a larger piece that stays whole, and so needs no entry of its own.
    fn is_within_whole(&self, object: PlantElement<'a>, reason: Reason) -> bool {
        let Some(parent) = object.element.parent() else { return false };
        // A class does not come along with the class around it.
        let is_class = |element: Element| matches!(element.kind(), ElementKind::Class(_));
        let has_own_reason = is_class(object.element) && is_class(parent);
        let is_told = matches!(reason, Reason::StandardLibrary | Reason::AddedToStandard);
        !has_own_reason && !is_told && self.fate(object.beside(parent)) == Fate::Whole
    }

    fn describe(&self, object: PlantElement<'a>, reason: Reason) -> SubsetItem {
        let user = |user: PlantElement| match user.element.path().as_str() {
            "" => format!("the header of {}", user.document.node.name.quoted()),
            path => quoted(path),
        };
        let noun = object.element.kind().noun();
        let (kind, mut detail) = match reason {
            Reason::Ancestor => ("ancestor", String::new()),
            Reason::ClassOf(heir) => (noun, format!("{} uses it", user(heir))),
            Reason::MasterOf(mirror) => ("master", format!("{} mirrors it", user(mirror))),
            Reason::NamedBy(other) => (noun, format!("{} names it", user(other))),
            Reason::BothEnds => (noun, "both of its ends are in the subset".to_owned()),
            Reason::StandardLibrary => (noun, "a published library stays whole".to_owned()),
            Reason::AddedToStandard => {
                (noun, "it is not a class of the standard, but its library stays whole".to_owned())
            }
            Reason::WholeLibraries => (noun, "all libraries stay whole".to_owned()),
        };
        if self.fate(object) != Fate::Whole {
            let separator = if detail.is_empty() { "" } else { "; " };
            detail += &format!("{separator}{}", self.describe_shell(object));
        }
        SubsetItem::new(kind, &object.document.node.name, object.element.path(), detail)
    }

    /// Tells what is left of a shell, as in "only its name and ID".
    fn describe_shell(&self, shell: PlantElement<'a>) -> String {
        let mut kept = vec!["name".to_owned()];
        kept.extend(shell.element.field("ID").map(|_| "ID".to_owned()));
        if self.fate(shell) == Fate::ShellWithClass {
            kept.push("class".to_owned());
        }
        if matches!(shell.element.kind(), ElementKind::Hierarchy | ElementKind::Library(_)) {
            kept.extend(["version".to_owned(), "copyright".to_owned()]);
        }
        let is_shell = |element: Element| {
            element.kind() == ElementKind::Attribute
                && self.fate(shell.beside(element)) == Fate::Shell
        };
        for attribute in
            shell.element.walk(is_shell).filter(|below| below.kind() == ElementKind::Attribute)
        {
            if self.fate(shell.beside(attribute)) == Fate::Whole {
                kept.push(attribute.label().into_owned());
            }
        }
        let last = kept.pop().unwrap_or_default();
        if kept.is_empty() {
            format!("only its {last}")
        } else {
            format!("only its {} and {last}", kept.join(", "))
        }
    }

    fn fate(&self, object: PlantElement) -> Fate {
        let fates = self.fates.get(&object.document.part);
        fates.map_or(Fate::Gone, |fates| fates[object.element.id as usize])
    }

    /// Lets at least so much of an element stay. Returns whether that is more than before.
    fn raise(&mut self, object: PlantElement<'a>, fate: Fate) -> bool {
        let size = object.document.model.len();
        let fates =
            self.fates.entry(object.document.part).or_insert_with(|| vec![Fate::Gone; size]);
        let current = &mut fates[object.element.id as usize];
        if *current >= fate {
            return false;
        }
        *current = fate;
        self.pending.push_back(object);
        true
    }

    fn keep_ancestors(&mut self, object: PlantElement<'a>) {
        for ancestor in object.element.ancestors().map(|element| object.beside(element)) {
            if !self.raise(ancestor, Fate::Shell) {
                break;
            }
            if !matches!(ancestor.element.kind(), ElementKind::File | ElementKind::Attribute) {
                self.came_along.push((ancestor, Reason::Ancestor));
            }
        }
    }

    /// Keeps the name and the ID of an object.
    fn keep_shell(&mut self, object: PlantElement<'a>, reason: Reason<'a>) {
        self.keep_ancestors(object);
        if self.raise(object, Fate::Shell) && object.element.kind() != ElementKind::File {
            self.came_along.push((object, reason));
        }
    }

    /// Keeps an element with all that is below it. The classes within a class are no part of that class.
    fn keep_whole(&mut self, object: PlantElement<'a>, reason: Reason<'a>) {
        let library = object
            .element
            .ancestors()
            .find(|above| matches!(above.kind(), ElementKind::Library(_)));
        if let Some(library) = library
            && is_published(library)
        {
            return self.keep_whole(object.beside(library), Reason::StandardLibrary);
        }
        if self.fate(object) == Fate::Whole {
            return;
        }
        self.came_along.push((object, reason));
        self.keep_members(object);
    }

    /// As [`keep_whole`](Self::keep_whole), without an entry in the list of what came along.
    fn keep_members(&mut self, object: PlantElement<'a>) {
        self.keep_ancestors(object);
        let is_class = |element: Element| matches!(element.kind(), ElementKind::Class(_));
        let is_member = |element: Element| {
            element.id == object.element.id || !is_class(element) || !is_class(object.element)
        };
        for element in object.element.walk(is_member).filter(|&element| is_member(element)) {
            self.raise(object.beside(element), Fate::Whole);
        }
    }

    /// Keeps all that the pending elements name.
    fn follow_pending(&mut self) {
        while let Some(object) = self.pending.pop_front() {
            let kind = object.element.kind();
            let fate = self.fate(object);
            if kind == ElementKind::File {
                self.follow_document(object);
            }
            if kind == ElementKind::File || fate == Fate::Whole {
                self.follow_references(object);
            }
            if fate == Fate::Whole {
                self.follow_class_paths(object);
            } else if kind == ElementKind::InternalElement {
                self.keep_frame(object);
            }
        }
    }

    /// Keeps the `Frame` of a shell, so that the objects below it keep their poses.
    fn keep_frame(&mut self, shell: PlantElement<'a>) {
        let is_frame = |attribute: Element| attribute.name().eq_ignore_ascii_case(FRAME);
        let line = self.plant.with_bases(shell).0;
        let has_frame = |holder: &PlantElement| holder.element.attributes().any(is_frame);
        // Each value and each unit may come from another place in the line.
        let Some(farthest) = line.iter().rposition(has_frame) else { return };
        self.keep_class_paths(&line[..=farthest]);
        for &holder in &line[..=farthest] {
            for frame in holder.element.attributes().filter(|&attribute| is_frame(attribute)) {
                self.keep_members(holder.beside(frame));
            }
        }
    }

    /// Keeps the shells of a line of inheritance with their class paths, so that an attribute is still passed on.
    fn keep_class_paths(&mut self, line: &[PlantElement<'a>]) {
        for pair in line.windows(2) {
            let [heir, base] = [pair[0], pair[1]];
            self.raise(heir, Fate::ShellWithClass);
            self.keep_shell(base, Reason::ClassOf(heir));
            self.keep_way(heir, heir.element.class_path().unwrap_or_default(), Some(base.document));
        }
    }
}
