//! Finds the files that an object needs: its own, and those that come from its class, its master
//! or the types and masters of its attributes.

use std::collections::HashSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::{
    Document, Element, ElementId, ElementKey, ElementKind, Keep, PlantElement, PlantModel,
};
use crate::graph::Graph;
use crate::graph::classes::segments;
use crate::graph::libraries::is_standard_library;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::RawReference;
use crate::scan::caex::ClassKind;
use crate::{Limit, ReferenceKind, Result};

/// A `refURI`, and the object that has it.
#[derive(Clone, Copy)]
pub(crate) struct Need<'a> {
    pub owner: PlantElement<'a>,
    pub reference: &'a RawReference,
    pub value: &'a str,
    pub link: &'a Link<PartId>,
}

/// The files that objects need, and the reasons why there may be more.
#[derive(Default, Clone)]
pub(crate) struct Needs<'a> {
    pub files: Vec<Need<'a>>,
    /// The elements whose class, type or master is missing.
    pub of_unknown_class: Vec<PlantElement<'a>>,
}

impl<'a> Needs<'a> {
    pub fn extend(&mut self, other: &Self) {
        self.files.extend(&other.files);
        self.of_unknown_class.extend(&other.of_unknown_class);
    }
}

impl<'a> PlantModel<'a> {
    /// Reads a plant for finding files. Attributes are most of a document, so they are read only if a
    /// file may come through one.
    pub fn for_files(graph: &'a Graph) -> Result<Self> {
        let plant = Self::read(graph, Keep::Objects)?;
        if !plant.may_inherit_through_attributes() {
            return Ok(plant);
        }
        drop(plant);
        Self::read(graph, Keep::Everything)
    }

    /// Reads a plant for cutting it. Nested attributes are read only if one of them may be a master.
    pub fn outline(graph: &'a Graph) -> Result<Self> {
        let plant = Self::read(graph, Keep::Outline)?;
        if !plant.documents.values().any(Document::may_mirror_attributes) {
            return Ok(plant);
        }
        drop(plant);
        Self::read(graph, Keep::OutlineWithAllAttributes)
    }

    fn may_inherit_through_attributes(&self) -> bool {
        self.documents.values().any(|document| {
            let is_in_type = |&(owner, _): &(ElementId, usize)| {
                let kind = document.model.element(owner).kind();
                matches!(kind, ElementKind::Class(ClassKind::AttributeType | ClassKind::Interface))
            };
            document.may_mirror_attributes() || document.index.references.iter().any(is_in_type)
        })
    }
}

impl Document<'_> {
    /// Returns whether an attribute names something that is no known type. That is a master, or a missing type.
    fn may_mirror_attributes(&self) -> bool {
        let classes = &self.scope.caex.classes;
        let mut uses = classes.uses.iter().filter(|used| used.kind == ClassKind::AttributeType);
        uses.any(|used| {
            let path = classes.path(used);
            !is_published(path) && self.scope.find(used.kind, path, used.scope).is_none()
        })
    }
}

/// Returns whether a path names a class of the standard or of the association. No such class names a file.
pub(super) fn is_published(path: &str) -> bool {
    let readings = [path, path.rsplit('@').next().unwrap_or(path)];
    readings
        .into_iter()
        .any(|path| segments(path).first().is_some_and(|name| is_standard_library(name)))
}

impl<'a> PlantElement<'a> {
    /// Returns the `refURI` values of this object's own attributes.
    pub fn needs(self) -> impl Iterator<Item = Need<'a>> {
        let node = self.document.node;
        let references = &self.document.index.references;
        let first = references.partition_point(|&(owner, _)| owner < self.element.id);
        let own_references =
            references[first..].iter().take_while(move |&&(owner, _)| owner == self.element.id);
        own_references.filter_map(move |&(_, index)| {
            let document = node.document()?;
            let reference = document.references.get(index)?;
            if reference.kind != ReferenceKind::RefUri {
                return None;
            }
            Some(Need {
                owner: self,
                reference,
                value: document.value(reference.value),
                link: &node.links[reference.value as usize],
            })
        })
    }

    fn is_interface_with_files(self) -> bool {
        self.element.kind() == ElementKind::Interface && self.needs().next().is_some()
    }

    /// Adds the `refURI` values that stand in this attribute to `files`.
    fn add_needs_within(self, files: &mut Vec<Need<'a>>) {
        let Some(owner) = self.element.owner() else { return };
        files.extend(self.beside(owner).needs().filter(|need| holds(self.element, need)));
    }

    /// Returns whether this attribute or interface has its own value where its type or class has `need`.
    fn overrides(self, need: &Need) -> bool {
        let mut theirs = need.owner.element;
        let mut ours = Some(self.element);
        while let Some(inner) = theirs.attributes().find(|&inner| holds(inner, need)) {
            theirs = inner;
            ours = ours.and_then(|ours| ours.attribute(inner.name()));
        }
        ours.is_some_and(|ours| ours.field("Value").is_some())
    }
}

/// Returns whether a reference stands in an attribute of the same document.
fn holds(attribute: Element, need: &Need) -> bool {
    let offset = need.reference.position.offset();
    let next = attribute.span().end;
    let is_last = next as usize == attribute.model.len();
    attribute.position().offset() <= offset
        && (is_last || offset < attribute.model.element(next).position().offset())
}

/// The class, type or master that an element inherits files from.
enum FileSource<'a> {
    Nothing,
    Known(PlantElement<'a>),
    Unknown,
}

/// Finds what objects inherit, and keeps the result for each class, since thousands of objects share a class.
pub(crate) struct Inherited<'a> {
    plant: &'a PlantModel<'a>,
    needs_by_base: HashMap<(PartId, ElementId), Rc<Needs<'a>>>,
    /// The work so far, for the limit. Classes that hold each other can make the work grow with the square of their number.
    steps: u64,
}

impl<'a> Inherited<'a> {
    /// Returns the interfaces of an object's bases in whose place a nearer interface has files of its own.
    pub fn replaced_interfaces(&self, object: PlantElement<'a>) -> HashSet<ElementKey> {
        let mut replaced = HashSet::new();
        let mut names_with_files = HashSet::new();
        for holder in std::iter::once(object).chain(self.plant.lineage(object).bases) {
            let mut own_names = Vec::new();
            for element in
                holder.element.children().filter(|child| child.kind() == ElementKind::Interface)
            {
                let interface = holder.beside(element);
                if names_with_files.contains(element.name()) {
                    replaced.insert(interface.key());
                } else if interface.is_interface_with_files() {
                    own_names.push(element.name());
                }
            }
            names_with_files.extend(own_names);
        }
        replaced
    }

    pub fn new(plant: &'a PlantModel<'a>) -> Self {
        Self { plant, needs_by_base: HashMap::default(), steps: 0 }
    }

    /// Adds what comes to an object or an attribute from its class, type or master, and from all
    /// that those hold or derive from.
    pub fn add(&mut self, heir: PlantElement<'a>, result: &mut Needs<'a>) -> Result<()> {
        result.files.extend(self.not_replaced_by(heir));
        let base = match self.file_source(heir) {
            FileSource::Known(base) => base,
            FileSource::Nothing => return Ok(()),
            FileSource::Unknown => {
                result.of_unknown_class.push(heir);
                return Ok(());
            }
        };
        let needs = match self.needs_by_base.get(&base.key()) {
            Some(cached) => cached.clone(),
            None => {
                let needs = self.collect(base)?;
                self.needs_by_base.entry(base.key()).or_insert(needs.into()).clone()
            }
        };
        self.spend(needs.files.len() + needs.of_unknown_class.len())?;
        if base.element.kind() == ElementKind::Class(ClassKind::AttributeType) {
            result.files.extend(needs.files.iter().filter(|need| !heir.overrides(need)));
            result.of_unknown_class.extend(&needs.of_unknown_class);
        } else {
            result.extend(&needs);
        }
        Ok(())
    }

    /// Returns where `heir` inherits files from. The files of roles do not count. For an interface with
    /// files of its own, see [`Self::not_replaced_by`].
    fn file_source(&self, heir: PlantElement<'a>) -> FileSource<'a> {
        let kind = heir.element.kind();
        let Some(path) = heir.element.class_path() else { return FileSource::Nothing };
        if kind == ElementKind::Other || heir.is_interface_with_files() {
            return FileSource::Nothing;
        }
        let mut base = self.plant.base_of(heir);
        if base.is_none() && kind == ElementKind::Attribute {
            base = self.plant.master_attribute(heir);
        }
        match base {
            Some(base) => FileSource::Known(base),
            None if is_published(path) || heir.is_standard() => FileSource::Nothing,
            None => FileSource::Unknown,
        }
    }

    /// Returns the files that an interface with files of its own still inherits. Its own `refURI` replaces
    /// the `refURI` of its class, and the other files of the class stay.
    fn not_replaced_by(&self, heir: PlantElement<'a>) -> Vec<Need<'a>> {
        let mut needs = Vec::new();
        if !heir.is_interface_with_files() {
            return needs;
        }
        let mut nearer = vec![heir];
        for class in self.plant.lineage(heir).bases {
            if class.element.kind() != ElementKind::Class(ClassKind::Interface) {
                continue;
            }
            needs.extend(
                class.needs().filter(|need| !nearer.iter().any(|holder| holder.overrides(need))),
            );
            for inner in
                class.element.objects().filter(|inner| inner.kind() == ElementKind::Interface)
            {
                let has_namesake = |holder: &PlantElement| {
                    holder.element.objects().any(|child| child.name() == inner.name())
                };
                if !nearer.iter().any(has_namesake) {
                    needs.extend(inner.subtree().flat_map(|element| class.beside(element).needs()));
                }
            }
            nearer.push(class);
        }
        needs
    }

    /// Returns the files of a class, type or master, and of all that it holds or derives from.
    fn collect(&mut self, start: PlantElement<'a>) -> Result<Needs<'a>> {
        let mut needs = Needs::default();
        let mut pending = vec![start];
        let mut seen = HashSet::from([start.key()]);
        let mut unknown_paths = HashSet::new();
        while let Some(base) = pending.pop() {
            let is_member = |element: Element| {
                !matches!(element.kind(), ElementKind::Class(_)) || element.id == base.element.id
            };
            if base.element.kind() == ElementKind::Attribute {
                base.add_needs_within(&mut needs.files);
            }
            for element in base.element.walk(is_member).filter(|&element| is_member(element)) {
                self.spend(1)?;
                let member = base.beside(element);
                needs.files.extend(member.needs());
                needs.files.extend(self.not_replaced_by(member));
                match self.file_source(member) {
                    FileSource::Known(next) if seen.insert(next.key()) => pending.push(next),
                    FileSource::Unknown if unknown_paths.insert(element.class_path()) => {
                        needs.of_unknown_class.push(member);
                    }
                    _ => {}
                }
            }
        }
        Ok(needs)
    }

    /// Counts work, and fails if the work is past the limit.
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps as u64;
        let limits = self.plant.graph.limits();
        Ok(limits.enforce(Limit::References, self.steps, || "what objects inherit".to_owned())?)
    }
}
