//! What an object derives from: its class or its master, that one's base class, and so on across documents.

use super::{ElementKind, Plant, PlantElement};
use crate::graph::classes::{Class, segments};
use crate::graph::inheritance::{Base, Inheritance, LONGEST_LINE};
use crate::graph::libraries::{is_base_library, is_published_library};
use crate::scan::caex::ClassKind;

/// How a line of inheritance ends.
#[derive(Clone, Copy)]
pub(crate) enum End<'a> {
    /// At something that names no base.
    Top,
    /// At a path that leads to nothing that is here.
    Unresolved(&'a str),
    Circle,
}

pub(crate) struct Lineage<'a> {
    /// The nearest first, without the object itself.
    pub bases: Vec<PlantElement<'a>>,
    pub end: End<'a>,
    /// The first class in the line, which masters may come before. `None` if those form a circle.
    class: Option<Base<'a>>,
    inheritance: &'a Inheritance<'a>,
}

impl<'a> Plant<'a> {
    /// The class, base class or master that an element names.
    pub fn base_of(&'a self, object: PlantElement<'a>) -> Option<PlantElement<'a>> {
        if let Some(class) = object.as_class() {
            let Base::Class(base) = self.inheritance.base_of(class) else { return None };
            return self.object_of(base);
        }
        self.class_at(object, object.class_kind(), object.element.class_path()?)
            .or_else(|| self.master_of(object))
    }

    fn object_of(&'a self, (part, class): Class) -> Option<PlantElement<'a>> {
        let document = self.documents.get(&part)?;
        Some(PlantElement {
            document,
            element: document.model.element(*document.element_of_class.get(&class)?),
        })
    }

    /// The class that `path` names where `user` stands.
    pub fn class_at(
        &'a self,
        user: PlantElement<'a>,
        kind: ClassKind,
        path: &str,
    ) -> Option<PlantElement<'a>> {
        let is_bare_name =
            matches!(user.element.kind(), ElementKind::Class(_)) && segments(path).len() == 1;
        let around = user.element.parent().filter(|_| is_bare_name);
        let around =
            around.and_then(|parent| user.document.class_of_element.get(&parent.id).copied());
        self.object_of(user.document.scope.find(kind, path, around)?)
    }

    /// For a mirror, the element or interface whose ID it has in the place of a class.
    pub fn master_of(&'a self, object: PlantElement<'a>) -> Option<PlantElement<'a>> {
        let path = object.element.class_path().filter(|_| {
            matches!(object.element.kind(), ElementKind::InternalElement | ElementKind::Interface)
        })?;
        let (document, id) = match object.document.scope.split_alias(path) {
            Some((part, id)) => (self.documents.get(&part)?, id),
            None => (object.document, path),
        };
        Some(PlantElement { document, element: document.model.by_id(id)? })
    }

    pub fn lineage(&'a self, object: PlantElement<'a>) -> Lineage<'a> {
        let mut bases = Vec::new();
        let mut last = object;
        let end = loop {
            match (self.base_of(last), last.element.class_path()) {
                _ if bases.len() == LONGEST_LINE => break End::Circle,
                (Some(base), _) => last = base,
                (None, Some(path)) => break End::Unresolved(path),
                (None, None) => break End::Top,
            }
            bases.push(last);
        };
        let class = match (bases.iter().find_map(|base| base.as_class()), end) {
            (Some(class), _) => Some(Base::Class(class)),
            (None, End::Unresolved(path)) => Some(Base::Unresolved(last.class_kind(), path)),
            (None, End::Top) => Some(Base::Nothing),
            (None, End::Circle) => None,
        };
        Lineage { bases, end, class, inheritance: &self.inheritance }
    }
}

impl Lineage<'_> {
    /// Whether it derives from the standard's class of this name; see [`Inheritance::derives_from`].
    pub fn includes(&self, name: &'static str) -> Option<bool> {
        self.inheritance.derives_from(self.class?, name)
    }

    pub fn surely_includes(&self, name: &'static str) -> bool {
        self.includes(name) == Some(true)
    }
}

impl PlantElement<'_> {
    fn as_class(self) -> Option<Class> {
        let ElementKind::Class(_) = self.element.kind() else { return None };
        Some((self.document.part, *self.document.class_of_element.get(&self.element.id)?))
    }

    /// The kind of class that its class path names.
    fn class_kind(self) -> ClassKind {
        match self.element.kind() {
            ElementKind::Class(kind) => kind,
            ElementKind::InternalElement => ClassKind::SystemUnit,
            ElementKind::Interface => ClassKind::Interface,
            ElementKind::Attribute => ClassKind::AttributeType,
            _ => ClassKind::Role,
        }
    }

    /// Whether it is, or stands in, a class of the standard or of the association.
    pub fn is_standard(self) -> bool {
        library_of(self)
            .is_some_and(|library| is_base_library(library) || is_published_library(library))
    }
}

fn library_of(object: PlantElement<'_>) -> Option<&str> {
    Some(
        object
            .element
            .ancestors()
            .find(|element| matches!(element.kind(), ElementKind::Library(_)))?
            .name(),
    )
}
