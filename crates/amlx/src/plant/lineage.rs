//! What an object derives from: its class or its master, that one's base class, and so on across documents.

use foldhash::HashSet;

use super::{Document, Element, ElementKind, PlantElement, PlantModel};
use crate::graph::classes::{Class, segments};
use crate::graph::inheritance::{Base, Inheritance, LONGEST_LINE};
use crate::graph::libraries::is_standard_library;
use crate::scan::caex::ClassKind;

/// How a line of inheritance ends.
#[derive(Clone, Copy)]
pub(crate) enum End<'a> {
    /// The last object of the line names no base.
    Top,
    /// The last object of the line names this path, which leads to nothing in the plant.
    Unresolved(&'a str),
    /// The line returns to one of its objects, or is longer than any real line.
    Circle,
}

/// The line of inheritance of one object.
pub(crate) struct Lineage<'a> {
    /// The classes and masters, the nearest first. They repeat if they form a circle.
    pub bases: Vec<PlantElement<'a>>,
    pub end: End<'a>,
    /// The first class in the line. Masters may come before it. It is `None` if the masters form a circle.
    class: Option<Base<'a>>,
    inheritance: &'a Inheritance<'a>,
}

impl<'a> PlantModel<'a> {
    /// Returns the class, base class or master that an element names.
    pub fn base_of(&'a self, object: PlantElement<'a>) -> Option<PlantElement<'a>> {
        if let Some(class) = object.as_class() {
            let Base::Class(base) = self.inheritance.base_of(class) else { return None };
            return self.object_of(base);
        }
        self.class_at(object, object.class_kind(), object.element.class_path()?)
            .or_else(|| self.master_of(object))
    }

    /// Returns the element that defines a class.
    pub(super) fn object_of(&'a self, (part, class): Class) -> Option<PlantElement<'a>> {
        let document = self.documents.get(&part)?;
        let id = *document.index.element_of_class.get(&class)?;
        Some(PlantElement { document, element: document.model.element(id) })
    }

    /// Returns the class that `path` names where `user` stands.
    pub fn class_at(
        &'a self,
        user: PlantElement<'a>,
        kind: ClassKind,
        path: &str,
    ) -> Option<PlantElement<'a>> {
        // A class may name a class near it by the bare name.
        let is_bare_name =
            matches!(user.element.kind(), ElementKind::Class(_)) && segments(path).len() == 1;
        let mut enclosing_class = None;
        if is_bare_name && let Some(parent) = user.element.parent() {
            enclosing_class = user.document.index.class_of(parent);
        }
        self.object_of(user.document.scope.find(kind, path, enclosing_class)?)
    }

    /// Returns the master of a mirror. A mirror has the ID of its master in the place of a class path.
    pub fn master_of(&'a self, object: PlantElement<'a>) -> Option<PlantElement<'a>> {
        if !matches!(object.element.kind(), ElementKind::InternalElement | ElementKind::Interface) {
            return None;
        }
        let (document, id) = self.follow_alias(object.document, object.element.class_path()?)?;
        Some(PlantElement { document, element: document.model.by_id(id)? })
    }

    /// Returns the document that the alias of a path stands for, and the rest of the path. A path
    /// without an alias stays in `document`.
    pub(super) fn follow_alias<'p>(
        &'a self,
        document: &'a Document<'a>,
        path: &'p str,
    ) -> Option<(&'a Document<'a>, &'p str)> {
        match document.scope.split_alias(path) {
            Some((part, rest)) => Some((self.documents.get(&part)?, rest)),
            None => Some((document, path)),
        }
    }

    /// Follows the classes and masters of an object to their end.
    pub fn lineage(&'a self, object: PlantElement<'a>) -> Lineage<'a> {
        let mut bases = Vec::new();
        let mut last = object;
        let end = loop {
            if bases.len() == LONGEST_LINE {
                break End::Circle;
            }
            let Some(base) = self.base_of(last) else {
                break last.element.class_path().map_or(End::Top, End::Unresolved);
            };
            bases.push(base);
            last = base;
        };
        let class = match (bases.iter().find_map(|base| base.as_class()), end) {
            (Some(class), _) => Some(Base::Class(class)),
            (None, End::Unresolved(path)) => Some(Base::Unresolved(last.class_kind(), path)),
            (None, End::Top) => Some(Base::Nothing),
            (None, End::Circle) => None,
        };
        Lineage { bases, end, class, inheritance: &self.inheritance }
    }

    /// Returns an object and then its [bases](Lineage::bases), each only once, and how their line ends.
    pub(super) fn with_bases(
        &'a self,
        object: PlantElement<'a>,
    ) -> (Vec<PlantElement<'a>>, End<'a>) {
        let lineage = self.lineage(object);
        let mut line = vec![object];
        for base in lineage.bases {
            if line.iter().any(|nearer| nearer.key() == base.key()) {
                break;
            }
            line.push(base);
        }
        (line, lineage.end)
    }

    /// Returns the interfaces of an object, its own first. A nearer interface replaces a farther one
    /// of the same name.
    pub(super) fn interfaces_of(&'a self, object: PlantElement<'a>) -> Vec<PlantElement<'a>> {
        let mut interfaces: Vec<PlantElement> = Vec::new();
        let mut nearer_names = HashSet::default();
        for holder in self.with_bases(object).0 {
            let first_new = interfaces.len();
            for child in holder.element.objects() {
                if child.kind() == ElementKind::Interface && !nearer_names.contains(child.name()) {
                    interfaces.push(holder.beside(child));
                }
            }
            nearer_names.extend(interfaces[first_new..].iter().map(|new| new.element.name()));
        }
        interfaces
    }
}

impl Lineage<'_> {
    /// Returns whether the object derives from the standard's class of this name. See [`Inheritance::derives_from`].
    pub fn includes(&self, name: &'static str) -> Option<bool> {
        self.inheritance.derives_from(self.class?, name)
    }

    /// Returns whether the object is known to derive from the standard's class of this name.
    pub fn surely_includes(&self, name: &'static str) -> bool {
        self.includes(name) == Some(true)
    }
}

impl PlantElement<'_> {
    fn as_class(self) -> Option<Class> {
        let ElementKind::Class(_) = self.element.kind() else { return None };
        Some((self.document.part, self.document.index.class_of(self.element)?))
    }

    /// Returns the kind of class that the element's class path names.
    pub(super) fn class_kind(self) -> ClassKind {
        match self.element.kind() {
            ElementKind::Class(kind) => kind,
            ElementKind::InternalElement => ClassKind::SystemUnit,
            ElementKind::Interface => ClassKind::Interface,
            ElementKind::Attribute => ClassKind::AttributeType,
            _ => ClassKind::Role,
        }
    }

    /// Returns whether the element stands in a library of the standard or of the association.
    pub fn is_standard(self) -> bool {
        let is_library = |element: &Element| matches!(element.kind(), ElementKind::Library(_));
        let Some(library) = self.element.ancestors().find(is_library) else { return false };
        is_standard_library(library.name())
    }
}
