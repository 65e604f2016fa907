//! The files that an object needs: its own, and those that come from its class, its master
//! or the types and masters of its attributes.

use std::collections::HashSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Element, ElementId, ElementKind, Keep, Plant, PlantElement};
use crate::graph::Graph;
use crate::graph::classes::segments;
use crate::graph::libraries::{is_base_library, is_published_library};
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

/// Files, and what keeps the list from being whole.
#[derive(Default, Clone)]
pub(crate) struct Needs<'a> {
    pub files: Vec<Need<'a>>,
    /// The elements whose class, type or master is not there.
    pub of_unknown_class: Vec<PlantElement<'a>>,
}

impl<'a> Needs<'a> {
    pub fn extend(&mut self, other: &Self) {
        self.files.extend(&other.files);
        self.of_unknown_class.extend(&other.of_unknown_class);
    }
}

impl<'a> Plant<'a> {
    /// With attributes only if a file may come through one, since they are most of a document.
    pub fn for_files(graph: &'a Graph) -> Result<Self> {
        let plant = Self::read(graph, Keep::Objects)?;
        if !plant.may_inherit_through_attributes() {
            return Ok(plant);
        }
        drop(plant);
        Self::read(graph, Keep::Everything)
    }

    fn may_inherit_through_attributes(&self) -> bool {
        self.documents.values().any(|document| {
            let classes = &document.scope.caex.classes;
            let is_type = |&(owner, _): &(ElementId, usize)| {
                let sort = document.model.element(owner).kind();
                matches!(sort, ElementKind::Class(ClassKind::AttributeType | ClassKind::Interface))
            };
            let mut uses = classes.uses.iter().filter(|used| used.kind == ClassKind::AttributeType);
            let has_mirror_or_unknown = uses.any(|used| {
                let path = classes.path(used);
                !is_published(path) && document.scope.find(used.kind, path, used.scope).is_none()
            });
            has_mirror_or_unknown || document.index.references.iter().any(is_type)
        })
    }
}

/// Whether a class is one of the standard or of the association. None of those names a file.
fn is_published(path: &str) -> bool {
    let readings = [path, path.rsplit('@').next().unwrap_or(path)];
    readings.into_iter().any(|path| {
        segments(path)
            .first()
            .is_some_and(|name| is_base_library(name) || is_published_library(name))
    })
}

impl<'a> PlantElement<'a> {
    /// The `refURI` values of its own attributes.
    pub fn needs(self) -> impl Iterator<Item = Need<'a>> {
        let (node, all) = (self.document.node, &self.document.index.references);
        let first = all.partition_point(|&(owner, _)| owner < self.element.id);
        let own = all[first..].iter().take_while(move |&&(owner, _)| owner == self.element.id);
        own.filter_map(move |&(_, index)| {
            let document = node.document()?;
            let reference =
                document.references.get(index).filter(|one| one.kind == ReferenceKind::RefUri)?;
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

    /// For an attribute: the `refURI` values that stand in it.
    fn needs_within(self) -> impl Iterator<Item = Need<'a>> {
        let owners = self.element.owner().into_iter().map(move |owner| self.beside(owner));
        owners.flat_map(Self::needs).filter(move |need| holds(self.element, need))
    }

    /// Whether this attribute or interface has a value of its own in the place of one of its type or class.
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

/// Whether a reference of the attribute's document stands in it.
fn holds(attribute: Element, need: &Need) -> bool {
    let offset = need.reference.position.offset();
    let next = attribute.span().end;
    let is_last = next as usize == attribute.model.len();
    attribute.position().offset() <= offset
        && (is_last || offset < attribute.model.element(next).position().offset())
}

/// What an element inherits from.
enum Giver<'a> {
    Nothing,
    Known(PlantElement<'a>),
    Unknown,
}

/// Finds what objects inherit, and keeps that for each class, since thousands of objects share one.
pub(crate) struct Inherited<'a> {
    plant: &'a Plant<'a>,
    known: HashMap<(PartId, ElementId), Rc<Needs<'a>>>,
    /// Classes that hold each other can make the work grow with the square of their number.
    steps: u64,
}

impl<'a> Inherited<'a> {
    pub fn new(plant: &'a Plant<'a>) -> Self {
        Self { plant, known: HashMap::default(), steps: 0 }
    }

    /// Adds what comes to an object or an attribute from its class, type or master, and from all
    /// that those hold or derive from.
    pub fn add(&mut self, heir: PlantElement<'a>, all: &mut Needs<'a>) -> Result<()> {
        all.files.extend(self.not_replaced_by(heir));
        let base = match self.giver(heir) {
            Giver::Known(base) => base,
            Giver::Nothing => return Ok(()),
            Giver::Unknown => {
                all.of_unknown_class.push(heir);
                return Ok(());
            }
        };
        let needs = match self.known.get(&base.key()) {
            Some(known) => known.clone(),
            None => {
                let needs = self.collect(base)?;
                self.known.entry(base.key()).or_insert(needs.into()).clone()
            }
        };
        self.spend(needs.files.len() + needs.of_unknown_class.len())?;
        if base.element.kind() == ElementKind::Class(ClassKind::AttributeType) {
            all.files.extend(needs.files.iter().filter(|need| !heir.overrides(need)));
            all.of_unknown_class.extend(&needs.of_unknown_class);
        } else {
            all.extend(&needs);
        }
        Ok(())
    }

    /// The files of roles do not count. For an interface with files of its own, see [`Self::not_replaced_by`].
    fn giver(&self, heir: PlantElement<'a>) -> Giver<'a> {
        let sort = heir.element.kind();
        let Some(path) = heir.element.class_path() else { return Giver::Nothing };
        if sort == ElementKind::Other || heir.is_interface_with_files() {
            return Giver::Nothing;
        }
        let mut base = self.plant.base_of(heir);
        if base.is_none() && sort == ElementKind::Attribute {
            base = self.plant.master_attribute(heir);
        }
        match base {
            Some(base) => Giver::Known(base),
            None if is_published(path) || heir.is_standard() => Giver::Nothing,
            None => Giver::Unknown,
        }
    }

    /// An interface's own `refURI` stands in the place of that of its class. The class's other files stay.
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
            needs
                .extend(class.needs().filter(|need| !nearer.iter().any(|own| own.overrides(need))));
            for inner in
                class.element.objects().filter(|inner| inner.kind() == ElementKind::Interface)
            {
                let has_namesake = |own: &PlantElement| {
                    own.element.objects().any(|own| own.name() == inner.name())
                };
                if !nearer.iter().any(has_namesake) {
                    needs.extend(inner.subtree().flat_map(|element| class.beside(element).needs()));
                }
            }
            nearer.push(class);
        }
        needs
    }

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
                needs.files.extend(base.needs_within());
            }
            for element in base.element.walk(is_member).filter(|&element| is_member(element)) {
                self.spend(1)?;
                let member = base.beside(element);
                needs.files.extend(member.needs());
                needs.files.extend(self.not_replaced_by(member));
                match self.giver(member) {
                    Giver::Known(next) if seen.insert(next.key()) => pending.push(next),
                    Giver::Unknown if unknown_paths.insert(element.class_path()) => {
                        needs.of_unknown_class.push(member);
                    }
                    _ => {}
                }
            }
        }
        Ok(needs)
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps as u64;
        Ok(self
            .plant
            .graph
            .limits()
            .enforce(Limit::References, self.steps, || "what objects inherit".to_owned())?)
    }
}
