//! Resolves the two sides of each `InternalLink`, and lists the links of each object.

use foldhash::HashMap;

use super::{Document, ElementId, ElementKey, ElementKind, Plant, PlantElement};
use crate::naming::names::PartId;

/// The XML attributes that name the two sides of a link.
pub(super) const SIDES: [&str; 2] = ["RefPartnerSideA", "RefPartnerSideB"];

/// What one side of a link leads to.
#[derive(Clone, Copy, Default)]
pub(super) struct ResolvedSide {
    /// The object that has the interface. The interface itself may stand in the class of that object.
    pub owner: Option<ElementKey>,
    pub interface: Option<ElementKey>,
}

/// All links of a plant.
#[derive(Default)]
pub(super) struct LinkIndex {
    pub sides: HashMap<ElementKey, [ResolvedSide; 2]>,
    /// For each object, the links that it holds and the links that end at it.
    pub links_of: HashMap<ElementKey, Vec<ElementKey>>,
}

impl LinkIndex {
    pub fn new<'a>(plant: &'a Plant<'a>) -> Self {
        let mut index = Self::default();
        let mut resolver =
            SideResolver { plant, interfaces: HashMap::default(), owners: HashMap::default() };
        for document in plant.documents() {
            for link in document.objects().filter(|link| link.element.kind() == ElementKind::Link) {
                index.add(link, SIDES.map(|side| resolver.resolve(link, side)));
            }
        }
        index
    }

    fn add(&mut self, link: PlantElement, sides: [ResolvedSide; 2]) {
        let holder = link.element.owner().map(|holder| link.beside(holder).key());
        let [a, b] = sides;
        for object in [holder, a.owner, a.interface, b.owner, b.interface].into_iter().flatten() {
            let links = self.links_of.entry(object).or_default();
            if links.last() != Some(&link.key()) {
                links.push(link.key());
            }
        }
        self.sides.insert(link.key(), sides);
    }
}

/// Resolves sides. It keeps tables of names, since one object may have thousands of linked interfaces.
struct SideResolver<'a> {
    plant: &'a Plant<'a>,
    /// The interfaces of each owner, by name.
    interfaces: HashMap<ElementKey, HashMap<&'a str, ElementKey>>,
    /// The [possible owners](owners_by_name) in each document.
    owners: HashMap<PartId, HashMap<String, Vec<ElementId>>>,
}

impl<'a> SideResolver<'a> {
    /// A side is the ID of an interface, or `Owner:Interface`. The owner is an ID, a name or a path.
    fn resolve(&mut self, link: PlantElement<'a>, side: &str) -> ResolvedSide {
        let text = link.element.field(side).unwrap_or_default().trim();
        if let Some((object, rest)) = self.by_leading_id(link.document, text) {
            return match rest.get(1..) {
                Some(name) => self.interface_named(object, name),
                None => side_at(object),
            };
        }
        if let Some((owner, name)) = text.split_once(':')
            && let Some(owner) = self.by_name(link, owner)
        {
            return self.interface_named(owner, name);
        }
        ResolvedSide::default()
    }

    /// Returns the object whose ID starts a text, and the rest of the text. The object may stand in an
    /// included document.
    fn by_leading_id<'t>(
        &self,
        document: &'a Document<'a>,
        text: &'t str,
    ) -> Option<(PlantElement<'a>, &'t str)> {
        let (first, text) = self.plant.follow_alias(document, text)?;
        let included = first.node.includes().filter_map(|part| self.plant.documents.get(&part));
        std::iter::once(first).chain(included).find_map(|document| {
            let (element, rest) = document.model.by_leading_id(text)?;
            Some((PlantElement { document, element }, rest))
        })
    }

    /// Returns the only object with this name or path. Objects below the holder of the link go first.
    fn by_name(&mut self, link: PlantElement<'a>, name: &str) -> Option<PlantElement<'a>> {
        let document = link.document;
        let owners = self.owners.entry(document.part).or_insert_with(|| owners_by_name(document));
        let candidates = owners.get(name)?;
        let span = link.element.owner()?.span();
        let start = candidates.partition_point(|&id| id < span.start);
        let end = candidates.partition_point(|&id| id < span.end);
        let nearest = if start < end { &candidates[start..end] } else { candidates };
        let [only] = nearest else { return None };
        Some(link.beside(document.model.element(*only)))
    }

    fn interface_named(&mut self, owner: PlantElement<'a>, name: &str) -> ResolvedSide {
        let interfaces = self.interfaces.entry(owner.key()).or_insert_with(|| {
            let mut by_name = HashMap::default();
            for interface in self.plant.interfaces_of(owner) {
                by_name.entry(interface.element.name()).or_insert(interface.key());
            }
            by_name
        });
        ResolvedSide { owner: Some(owner.key()), interface: interfaces.get(name).copied() }
    }
}

/// Returns the side that is nothing but the ID of `object`.
fn side_at(object: PlantElement) -> ResolvedSide {
    if object.element.kind() != ElementKind::Interface {
        return ResolvedSide { owner: Some(object.key()), interface: None };
    }
    // In CAEX 3.0 an interface may stand within another interface.
    let mut objects_above = object.element.ancestors().filter(|above| above.kind().is_object());
    let owner = objects_above.find(|above| above.kind() != ElementKind::Interface);
    ResolvedSide {
        owner: owner.map(|owner| object.beside(owner).key()),
        interface: Some(object.key()),
    }
}

/// Lists the internal elements and classes of a document in the order of the text, each under its name
/// and under its path.
fn owners_by_name(document: &Document) -> HashMap<String, Vec<ElementId>> {
    let mut owners: HashMap<String, Vec<ElementId>> = HashMap::default();
    for element in document.model.elements() {
        if matches!(element.kind(), ElementKind::InternalElement | ElementKind::Class(_)) {
            owners.entry(element.name().to_owned()).or_default().push(element.id);
            owners.entry(element.path()).or_default().push(element.id);
        }
    }
    owners
}
