//! An attribute of the public plant, with all that it inherits.

use std::fmt;

use super::{Ancestry, Object};
use crate::graph::classes::segments;
use crate::plant::attributes::Definitions;
use crate::plant::{Element, PlantElement};
use crate::{PartName, Position};

/// An attribute of an [`Object`], merged with all that it inherits.
///
/// Each field, such as the value or the unit, comes from the nearest place that has this field:
///
/// 1. the object itself;
/// 2. the attribute of the same name in the object's [bases](Object::bases), the nearest first;
/// 3. the attribute's type and the bases of that type, or the attribute that it mirrors.
///
/// An empty field counts as none. Nested attributes are merged in the same way.
#[derive(Clone)]
pub struct Attribute<'a> {
    /// The object that was asked for this attribute.
    object: Object<'a>,
    definitions: Definitions<'a>,
}

impl<'a> Attribute<'a> {
    pub(super) fn all_within(
        object: Object<'a>,
        outer: &Definitions<'a>,
    ) -> impl Iterator<Item = Self> + use<'a> {
        let attributes = outer.attributes(&object.plant.model);
        attributes.into_iter().map(move |definitions| Self { object, definitions })
    }

    /// Tries `path` as a name first, since a name may hold a slash.
    pub(super) fn find_within(
        object: Object<'a>,
        outer: &Definitions<'a>,
        path: &str,
    ) -> Option<Self> {
        let plant = &object.plant.model;
        if let Some(definitions) = outer.attribute(plant, path) {
            return Some(Self { object, definitions });
        }
        let mut names = segments(path).into_iter();
        let mut definitions = outer.attribute(plant, names.next()?)?;
        for name in names {
            definitions = definitions.attribute(plant, name)?;
        }
        Some(Self { object, definitions })
    }

    /// Returns the name.
    pub fn name(&self) -> &'a str {
        self.definitions.nearest().element.name()
    }

    /// Returns the `Value`, as text.
    pub fn value(&self) -> Option<&'a str> {
        self.nearest_field(|element| element.child_text("Value"))
    }

    /// Returns the `DefaultValue`, as text.
    pub fn default_value(&self) -> Option<&'a str> {
        self.nearest_field(|element| element.child_text("DefaultValue"))
    }

    /// Returns the value, or else the default value.
    pub fn value_or_default(&self) -> Option<&'a str> {
        self.value().or_else(|| self.default_value())
    }

    /// Returns the unit, such as `kg`. A nearer unit does not change what an inherited value means, so the
    /// search starts at the place that gives the value.
    pub fn unit(&self) -> Option<&'a str> {
        let unit_of = |element: Element<'a>| element.field("Unit");
        let mut from_value = self.definitions.elements[self.place_of_value()..].iter();
        from_value
            .find_map(|definition| unit_of(definition.element))
            .or_else(|| self.nearest_field(unit_of))
    }

    /// Returns the data type, such as `xs:double`.
    pub fn data_type(&self) -> Option<&'a str> {
        self.nearest_field(|element| element.field("AttributeDataType"))
    }

    /// Returns the path of the attribute type as written. A mirror has the path of its master here.
    pub fn type_path(&self) -> Option<&'a str> {
        self.nearest_field(Element::class_path)
    }

    /// Returns the description.
    pub fn description(&self) -> Option<&'a str> {
        self.nearest_field(|element| element.child_text("Description"))
    }

    /// Returns the attributes directly within this one.
    ///
    /// An attribute type may hold an attribute of the same type. Where an attribute comes again within
    /// itself, it has no nested attributes, and its [`ancestry`](Self::ancestry) is circular.
    pub fn attributes(&self) -> impl Iterator<Item = Self> + use<'a> {
        Self::all_within(self.object, &self.definitions)
    }

    /// Returns a nested attribute by its name, or by a path such as `Position/x`.
    pub fn attribute(&self, path: &str) -> Option<Self> {
        Self::find_within(self.object, &self.definitions, path)
    }

    /// Returns whether the attribute comes from another object. An attribute that the object has itself
    /// is not inherited, though some of its fields may be.
    pub fn is_inherited(&self) -> bool {
        self.inherited_from().is_some()
    }

    /// Returns the nearest class, master or attribute type that has the attribute, if the object does not.
    pub fn inherited_from(&self) -> Option<Object<'a>> {
        self.other_holder_of(self.definitions.nearest())
    }

    /// Returns the class, master or attribute type that gives the [`value`](Self::value), if the object does not.
    pub fn value_inherited_from(&self) -> Option<Object<'a>> {
        let mut definitions = self.definitions.elements.iter();
        self.other_holder_of(
            *definitions.find(|definition| definition.element.child_text("Value").is_some())?,
        )
    }

    /// Returns whether the attribute's type and the bases of its object are all known. If not, further
    /// fields and nested attributes may exist.
    pub fn ancestry(&self) -> Ancestry<'a> {
        Ancestry::of(self.definitions.end)
    }

    /// Returns the document and the position of the attribute that gives the value. Without a value, it is
    /// the nearest attribute of this name.
    pub fn location(&self) -> (&'a PartName, Position) {
        let definition = self.definitions.elements[self.place_of_value()];
        (&definition.document.node.name, definition.element.position())
    }

    /// Returns the index of the definition that gives the value, or else the default value. Without both, it is 0.
    fn place_of_value(&self) -> usize {
        let with = |key| {
            self.definitions
                .elements
                .iter()
                .position(|definition| definition.element.child_text(key).is_some())
        };
        with("Value").or_else(|| with("DefaultValue")).unwrap_or(0)
    }

    fn nearest_field(&self, field: impl Fn(Element<'a>) -> Option<&'a str>) -> Option<&'a str> {
        self.definitions.elements.iter().find_map(|definition| field(definition.element))
    }

    /// Returns the object that a definition stands in, unless that is the object that was asked.
    fn other_holder_of(&self, definition: PlantElement<'a>) -> Option<Object<'a>> {
        let holder = definition.beside(definition.element.enclosing_object()?);
        self.object.plant.view(holder).filter(|&holder| holder != self.object)
    }
}

impl fmt::Debug for Attribute<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attribute")
            .field("name", &self.name())
            .field("value", &self.value())
            .field("unit", &self.unit())
            .finish_non_exhaustive()
    }
}
