//! What an object derives from: its class or its master, that one's base class, and so on across documents.

use super::{Object, Plant, Sort};
use crate::graph::classes::segments;
use crate::graph::libraries::{is_base_class, is_base_library, is_published_library};
use crate::scan::caex::ClassKind;

/// No real line of inheritance is nearly as long. One that is counts as unknown.
const LONGEST_LINE: usize = 64;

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
    pub bases: Vec<Object<'a>>,
    pub end: End<'a>,
}

impl<'a> Plant<'a> {
    /// The class, base class or master that an item names.
    pub fn base_of(&'a self, object: Object<'a>) -> Option<Object<'a>> {
        let path = object.item.class_path()?;
        let kind = match object.item.sort() {
            Sort::Class(kind) => kind,
            Sort::Element => ClassKind::SystemUnit,
            Sort::Interface => ClassKind::Interface,
            Sort::Attribute => ClassKind::AttributeType,
            _ => ClassKind::Role,
        };
        self.class_at(object, kind, path).or_else(|| self.master_of(object))
    }

    /// The class that `path` names where `user` stands.
    pub fn class_at(&'a self, user: Object<'a>, kind: ClassKind, path: &str) -> Option<Object<'a>> {
        let is_bare_name = matches!(user.item.sort(), Sort::Class(_)) && segments(path).len() == 1;
        let around = user.item.parent().filter(|_| is_bare_name);
        let around = around.and_then(|parent| user.document.class_of_item.get(&parent.id).copied());
        let (part, class) = user.document.scope.find(kind, path, around)?;
        let document = self.documents.get(&part)?;
        Some(Object { document, item: document.model.item(*document.item_of_class.get(&class)?) })
    }

    /// For a mirror, the element or interface whose ID it has in the place of a class.
    pub fn master_of(&'a self, object: Object<'a>) -> Option<Object<'a>> {
        let path = object
            .item
            .class_path()
            .filter(|_| matches!(object.item.sort(), Sort::Element | Sort::Interface))?;
        let (document, id) = match object.document.scope.split_alias(path) {
            Some((part, id)) => (self.documents.get(&part)?, id),
            None => (object.document, path),
        };
        Some(Object { document, item: document.model.by_id(id)? })
    }

    pub fn lineage(&'a self, object: Object<'a>) -> Lineage<'a> {
        let (mut bases, mut last) = (Vec::new(), object);
        while bases.len() < LONGEST_LINE {
            match (self.base_of(last), last.item.class_path()) {
                (Some(base), _) => last = base,
                (None, Some(path)) => return Lineage { bases, end: End::Unresolved(path) },
                (None, None) => return Lineage { bases, end: End::Top },
            }
            bases.push(last);
        }
        Lineage { bases, end: End::Circle }
    }
}

impl Lineage<'_> {
    /// Whether it derives from the standard's class of this name. `None` if the answer lies in a library
    /// that is not there, or in a part of the standard that has its own classes for the purpose.
    pub fn includes(&self, name: &str) -> Option<bool> {
        // Nesting is not inheritance, but many libraries rely on it.
        let around_last = self.bases.last().into_iter().flat_map(|last| last.item.ancestors());
        let mut classes = self.bases.iter().map(|base| base.item).chain(around_last);
        if classes.any(|class| matches!(class.sort(), Sort::Class(_)) && class.name() == name) {
            return Some(true);
        }
        let is_published = |base: &Object| {
            library_of(*base)
                .is_some_and(|library| is_published_library(library) && !is_base_library(library))
        };
        match self.end {
            End::Top if !self.bases.iter().any(is_published) => Some(false),
            End::Unresolved(path) => {
                let names = segments(path.rsplit('@').next().unwrap_or(path));
                if names.contains(&name) {
                    Some(true)
                } else {
                    is_base_class(&names).then_some(false)
                }
            }
            End::Top | End::Circle => None,
        }
    }

    pub fn surely_includes(&self, name: &str) -> bool {
        self.includes(name) == Some(true)
    }
}

impl Object<'_> {
    /// Whether it is, or stands in, a class of the standard or of the association.
    pub fn is_standard(self) -> bool {
        library_of(self)
            .is_some_and(|library| is_base_library(library) || is_published_library(library))
    }
}

fn library_of(object: Object<'_>) -> Option<&str> {
    Some(object.item.ancestors().find(|item| matches!(item.sort(), Sort::Library(_)))?.name())
}
