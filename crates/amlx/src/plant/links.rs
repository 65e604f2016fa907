//! Resolves the two sides of each `InternalLink`, and lists the links of each object.

use foldhash::HashMap;

use super::{Document, ElementId, ElementKey, ElementKind, PlantElement, PlantModel};
use crate::Role;
use crate::graph::classes::segments;
use crate::naming::names::PartId;

/// A name may hold a separator itself. Up to so many separators of a side are tried.
const SEPARATORS_TRIED: usize = 8;

/// A side is looked for in up to so many included documents, and in as many roots.
const DOCUMENTS_TRIED: usize = 64;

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
    pub fn new<'a>(plant: &'a PlantModel<'a>) -> Self {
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
    plant: &'a PlantModel<'a>,
    /// The interfaces of each owner, by name.
    interfaces: HashMap<ElementKey, HashMap<&'a str, ElementKey>>,
    /// The [possible owners](owners_by_name) in each document.
    owners: HashMap<PartId, HashMap<String, Vec<ElementId>>>,
}

impl<'a> SideResolver<'a> {
    /// Resolves one side of a link. The interface may stand in the document of the link, in a document
    /// that this one includes, or in a root.
    fn resolve(&mut self, link: PlantElement<'a>, side: &str) -> ResolvedSide {
        let plant = self.plant;
        let text = link.element.field(side).unwrap_or_default().trim();
        let Some((first, rest)) = plant.follow_alias(link.document, text) else {
            return ResolvedSide::default();
        };
        let mut best = self.resolve_in(first, link, rest);
        let has_alias = rest.len() < text.len();
        if has_alias || best.interface.is_some() {
            return best;
        }
        let included = first.node.includes().filter_map(|part| plant.documents.get(&part));
        let roots = plant.documents.values().filter(|document| document.node.role == Role::Root);
        for document in included.take(DOCUMENTS_TRIED).chain(roots.take(DOCUMENTS_TRIED)) {
            // A namesake in another document does not replace an owner that has been found.
            if best.owner.is_some() {
                break;
            }
            best = self.resolve_in(document, link, text);
        }
        best
    }

    /// A side is the ID of an interface, or `Owner:Interface`. Tools also write a dot or a slash in the
    /// place of the colon, and brackets around each half.
    fn resolve_in(
        &mut self,
        document: &'a Document<'a>,
        link: PlantElement<'a>,
        text: &str,
    ) -> ResolvedSide {
        if let Some(element) = document.model.by_id(text) {
            return side_at(PlantElement { document, element });
        }
        let mut best = ResolvedSide::default();
        for (at, _) in text.rmatch_indices([':', '.', '/']).take(SEPARATORS_TRIED) {
            let Some(owner) = self.find_owner(document, link, &text[..at]) else { continue };
            let side = self.interface_named(owner, &text[at + 1..]);
            if side.interface.is_some() {
                return side;
            }
            // Before a dot or a slash, the object may be no more than a step in the path of a missing owner.
            if best.owner.is_none() && text[at..].starts_with(':') {
                best = side;
            }
        }
        best
    }

    /// Returns the object with this ID, path, name or end of a path.
    fn find_owner(
        &mut self,
        document: &'a Document<'a>,
        link: PlantElement<'a>,
        text: &str,
    ) -> Option<PlantElement<'a>> {
        let model = &document.model;
        if let Some(element) = model.by_id(text).or_else(|| model.by_id(without_brackets(text))) {
            return Some(PlantElement { document, element });
        }
        if let Some(owner) = self.by_name(document, link, text) {
            return Some(owner);
        }
        let names = segments(text);
        let owner = self.by_name(document, link, names.last()?)?;
        let mut above = owner.element.ancestors();
        let mut names_above = names.iter().rev().skip(1);
        if names_above.all(|name| above.next().is_some_and(|element| element.name() == *name)) {
            return Some(owner);
        }
        None
    }

    /// Returns the only object with this name or path. Objects below the holder of the link go first.
    fn by_name(
        &mut self,
        document: &'a Document<'a>,
        link: PlantElement<'a>,
        name: &str,
    ) -> Option<PlantElement<'a>> {
        let owners = self.owners.entry(document.part).or_insert_with(|| owners_by_name(document));
        let mut candidates = owners.get(name)?.as_slice();
        if document.part == link.document.part {
            let span = link.element.owner()?.span();
            let start = candidates.partition_point(|&id| id < span.start);
            let end = candidates.partition_point(|&id| id < span.end);
            if start < end {
                candidates = &candidates[start..end];
            }
        }
        let [only] = candidates else { return None };
        Some(PlantElement { document, element: document.model.element(*only) })
    }

    fn interface_named(&mut self, owner: PlantElement<'a>, name: &str) -> ResolvedSide {
        let interfaces = self.interfaces.entry(owner.key()).or_insert_with(|| {
            let mut by_name = HashMap::default();
            for interface in self.plant.interfaces_of(owner) {
                by_name.entry(interface.element.name()).or_insert(interface.key());
            }
            by_name
        });
        let interface = interfaces.get(name).or_else(|| interfaces.get(without_brackets(name)));
        ResolvedSide { owner: Some(owner.key()), interface: interface.copied() }
    }
}

pub(super) fn without_brackets(text: &str) -> &str {
    text.trim_start_matches('[').trim_end_matches(']')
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
