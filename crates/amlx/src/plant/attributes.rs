//! Merges the attributes of an object with those of its classes, masters and attribute types.

use foldhash::HashMap;

use super::{ElementKey, ElementKind, End, PlantElement, PlantModel};
use crate::graph::inheritance::LONGEST_LINE;

/// An object or an attribute, as the list of all elements that define it. The first element that has a
/// field gives the value of that field.
///
/// For an object these are the object and its bases. For an attribute they are the attributes of its
/// name in the definitions of its owner, and then its type with the bases of that type, or its master.
#[derive(Clone)]
pub(super) struct Definitions<'a> {
    /// The nearest element comes first. The list is never empty.
    pub elements: Vec<PlantElement<'a>>,
    /// Whether the list is complete. Only [`End::Top`] says that it is.
    pub end: End<'a>,
    /// The nearest definition of each attribute around this one, and of the object.
    enclosing: Vec<ElementKey>,
}

impl<'a> Definitions<'a> {
    pub fn of_object(plant: &'a PlantModel<'a>, object: PlantElement<'a>) -> Self {
        let (elements, end) = plant.with_bases(object);
        Self { elements, end, enclosing: Vec::new() }
    }

    /// Makes the definitions of an element that inherits nothing, such as a `RoleRequirements`.
    pub fn of_element(element: PlantElement<'a>) -> Self {
        Self { elements: vec![element], end: End::Top, enclosing: Vec::new() }
    }

    pub fn nearest(&self) -> PlantElement<'a> {
        self.elements[0]
    }

    /// Returns whether this attribute stands within itself, as it does if a type has an attribute of that type.
    fn repeats(&self) -> bool {
        self.enclosing.contains(&self.nearest().key())
    }

    /// Returns the attributes directly within, the nearest first. If one element has several attributes
    /// of one name, the first overrides the first of a farther element, and so on.
    pub fn attributes(&self, plant: &'a PlantModel<'a>) -> Vec<Self> {
        if self.repeats() {
            return Vec::new();
        }
        let mut groups: Vec<Vec<PlantElement>> = Vec::new();
        let mut group_by_name = HashMap::default();
        for holder in &self.elements {
            let mut name_counts: HashMap<&str, usize> = HashMap::default();
            for attribute in holder.element.attributes() {
                let count = name_counts.entry(attribute.name()).or_default();
                *count += 1;
                let group =
                    *group_by_name.entry((attribute.name(), *count)).or_insert(groups.len());
                if group == groups.len() {
                    groups.push(Vec::new());
                }
                groups[group].push(holder.beside(attribute));
            }
        }
        groups.into_iter().map(|group| self.complete(plant, group, &mut 0)).collect()
    }

    /// Returns the first attribute of this name directly within.
    pub fn attribute(&self, plant: &'a PlantModel<'a>, name: &str) -> Option<Self> {
        self.find_attribute(plant, name, &mut 0)
    }

    fn find_attribute(
        &self,
        plant: &'a PlantModel<'a>,
        name: &str,
        mirrors_followed: &mut usize,
    ) -> Option<Self> {
        let mut group = Vec::new();
        for holder in &self.elements {
            if let Some(attribute) = holder.element.attribute(name) {
                group.push(holder.beside(attribute));
            }
        }
        if group.is_empty() || self.repeats() {
            return None;
        }
        Some(self.complete(plant, group, mirrors_followed))
    }

    /// Makes an attribute from the `elements` of one name within `self`, and adds its type or its master.
    fn complete(
        &self,
        plant: &'a PlantModel<'a>,
        elements: Vec<PlantElement<'a>>,
        mirrors_followed: &mut usize,
    ) -> Self {
        let mut enclosing = self.enclosing.clone();
        enclosing.push(self.nearest().key());
        let typed = elements.iter().copied().find(|user| user.element.class_path().is_some());
        let mut attribute = Self { elements, end: self.end, enclosing };

        if let Some(typed) = typed {
            let (farther, end) = type_or_master(plant, typed, mirrors_followed);
            for element in farther {
                if attribute.elements.iter().all(|nearer| nearer.key() != element.key()) {
                    attribute.elements.push(element);
                }
            }
            if !matches!(end, End::Top) {
                attribute.end = end;
            }
        }
        if attribute.repeats() {
            attribute.end = End::Circle;
        }
        attribute
    }
}

/// Returns the definitions that an attribute gets through its `RefAttributeType`, and how they end.
fn type_or_master<'a>(
    plant: &'a PlantModel<'a>,
    attribute: PlantElement<'a>,
    mirrors_followed: &mut usize,
) -> (Vec<PlantElement<'a>>, End<'a>) {
    let lineage = plant.lineage(attribute);
    if !lineage.bases.is_empty() {
        return (lineage.bases, lineage.end);
    }
    let Some(master) = plant.master_attribute(attribute) else {
        return (Vec::new(), lineage.end);
    };
    *mirrors_followed += 1;
    if *mirrors_followed > LONGEST_LINE {
        return (Vec::new(), End::Circle);
    }
    match definitions_of_master(plant, master, mirrors_followed) {
        Some(definitions) => (definitions.elements, definitions.end),
        None => (vec![master], End::Circle),
    }
}

/// Returns a master attribute with all that it inherits. The way leads down from its owner.
fn definitions_of_master<'a>(
    plant: &'a PlantModel<'a>,
    master: PlantElement<'a>,
    mirrors_followed: &mut usize,
) -> Option<Definitions<'a>> {
    let mut names = Vec::new();
    let mut element = master.element;
    while element.kind() == ElementKind::Attribute {
        names.push(element.name());
        element = element.parent()?;
    }
    let mut definitions = Definitions::of_object(plant, master.beside(element));
    for name in names.into_iter().rev() {
        definitions = definitions.find_attribute(plant, name, mirrors_followed)?;
    }
    Some(definitions)
}
