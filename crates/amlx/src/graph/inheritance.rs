//! What classes derive from, across documents. This is the one place that follows base classes.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::Graph;
use super::classes::{Class, Scope, segments};
use super::libraries::{is_base_class, is_base_library, is_published_library};
use crate::naming::names::PartId;
use crate::scan::caex::{ClassKind, ClassUse, Classes, inherited_uri_key, is_guid};

/// No real line of inheritance is nearly as long. One that is counts as unknown.
pub(crate) const LONGEST_LINE: usize = 64;

/// What a class path, or the lack of one, leads to.
#[derive(Clone, Copy)]
pub(crate) enum Base<'a> {
    Class(Class),
    /// A path to nothing that is here.
    Unresolved(ClassKind, &'a str),
    Nothing,
}

pub(crate) struct Inheritance<'a> {
    scopes: HashMap<PartId, Scope<'a>>,
    /// Whether any class has an attribute that is a reference by its type alone. Few have.
    has_uri_attributes: bool,
    /// The answers so far, since thousands of objects share a class and a line may be as long as a file allows.
    known: Mutex<HashMap<(Class, &'static str), Option<bool>>>,
}

impl<'a> Inheritance<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let scopes = graph.live().filter_map(|(id, _)| Some((id, Scope::of(graph, id)?)));
        let scopes: HashMap<PartId, Scope> = scopes.collect();
        let has_uri_attributes =
            scopes.values().any(|scope| scope.caex.classes.has_uri_attributes());
        Self { scopes, has_uri_attributes, known: Mutex::default() }
    }

    /// The class that a path in a document names.
    pub fn named_by(&self, document: PartId, class_use: &ClassUse) -> Base<'a> {
        let Some(scope) = self.scopes.get(&document) else { return Base::Nothing };
        let path = scope.caex.classes.path(class_use);
        scope
            .find(class_use.kind, path, class_use.scope)
            .map_or(Base::Unresolved(class_use.kind, path), Base::Class)
    }

    /// The base class of a class.
    pub fn base_of(&self, (document, id): Class) -> Base<'a> {
        let Some(classes) = self.classes_in(document) else { return Base::Nothing };
        let class = classes.get(id);
        if let Some(base) = class.base {
            return self.named_by(document, &classes.uses[base as usize]);
        }
        match class.parent {
            Some(parent)
                if inherits_by_nesting(class.kind) && classes.get(parent).parent.is_some() =>
            {
                Base::Class((document, parent))
            }
            _ => Base::Nothing,
        }
    }

    /// A class and its bases, the nearest first. It has no end if they form a circle.
    pub fn line_from(&self, first: Base<'a>) -> impl Iterator<Item = Class> {
        let class_of = |base| if let Base::Class(class) = base { Some(class) } else { None };
        std::iter::successors(class_of(first), move |&class| class_of(self.base_of(class)))
    }

    /// Whether a class is, or derives from, the standard's class of this name. `None` if the answer lies in
    /// a library that is not there, or in a part of the standard that has its own classes for the purpose.
    pub fn derives_from(&self, first: Base<'a>, name: &'static str) -> Option<bool> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let mut passed = Vec::new();
        let mut next = first;
        let mut answer = loop {
            let class = match next {
                Base::Class(class) => class,
                Base::Unresolved(kind, path) => break path_shows(kind, path, name),
                Base::Nothing => break Some(false),
            };
            if let Some(&answer) = known.get(&(class, name)) {
                break answer;
            }
            // Meeting it again on this walk closes a circle, of which nothing is known.
            known.insert((class, name), None);
            passed.push(class);
            if self
                .classes_in(class.0)
                .is_some_and(|classes| classes.name(class.1).eq_ignore_ascii_case(name))
            {
                break Some(true);
            }
            next = self.base_of(class);
        };
        let has_top = matches!(next, Base::Nothing | Base::Class(_));
        for class in passed.into_iter().rev() {
            if has_top && answer == Some(false) && self.is_of_other_part_of_standard(class) {
                answer = None;
            }
            known.insert((class, name), answer);
        }
        answer
    }

    /// The paths to attribute types derived from `refURI` that a document uses, sorted. Those that end
    /// in `/refURI` are left out, since a scan knows them by that. The attributes that have such a type from
    /// their class are among them, by their [keys](inherited_uri_key).
    pub fn uri_types_in(&self, document: PartId) -> Vec<Box<str>> {
        let Some(classes) = self.classes_in(document) else { return Vec::new() };
        let mut paths: Vec<Box<str>> = Vec::new();
        for class_use in
            classes.uses.iter().filter(|class_use| class_use.kind == ClassKind::AttributeType)
        {
            let path = classes.path(class_use);
            let is_plain =
                path.contains('/') && path_shows(class_use.kind, path, REF_URI) == Some(true);
            if !is_plain
                && self.derives_from(self.named_by(document, class_use), REF_URI) == Some(true)
            {
                paths.push(path.into());
            }
        }
        if self.has_uri_attributes {
            paths.extend(self.inherited_uri_attributes(document, classes));
        }
        paths.sort();
        paths.dedup();
        paths
    }

    /// An attribute that overrides one of its class need not repeat the type.
    fn inherited_uri_attributes(&self, document: PartId, classes: &Classes) -> Vec<Box<str>> {
        let mut keys = Vec::new();
        for class_use in &classes.uses {
            for (part, class) in
                self.line_from(self.named_by(document, class_use)).take(LONGEST_LINE)
            {
                let Some(definitions) = self.classes_in(part) else { continue };
                for name in &definitions.get(class).uri_attributes {
                    keys.push(inherited_uri_key(classes.path(class_use), name));
                }
            }
        }
        keys
    }

    /// Whether a document has attributes that a library which is not there could make references.
    pub fn may_hide_references(&self, document: PartId) -> bool {
        let Some(classes) = self.classes_in(document) else { return false };
        classes.uses.iter().filter(|class_use| class_use.kind == ClassKind::AttributeType).any(
            |class_use| {
                let Base::Unresolved(_, path) = self.named_by(document, class_use) else {
                    return false;
                };
                let library =
                    path.split_once('@').and_then(|(_, rest)| segments(rest).first().copied());
                library.is_some_and(|name| {
                    !is_base_library(name) && !is_published_library(name) && !is_guid(name)
                })
            },
        )
    }

    pub fn classes_in(&self, document: PartId) -> Option<&'a Classes> {
        Some(&self.scopes.get(&document)?.caex.classes)
    }

    fn is_of_other_part_of_standard(&self, (document, id): Class) -> bool {
        let Some(classes) = self.classes_in(document) else { return false };
        let outermost = std::iter::successors(Some(id), |&class| classes.get(class).parent).last();
        let library = classes.name(outermost.unwrap_or(id));
        is_published_library(library) && !is_base_library(library)
    }
}

const REF_URI: &str = "refURI";

/// In CAEX, nesting is not inheritance. But many libraries of interfaces and roles rely on it, and name no base class.
fn inherits_by_nesting(kind: ClassKind) -> bool {
    matches!(kind, ClassKind::Interface | ClassKind::Role)
}

/// What a path that cannot be resolved still tells by its names.
fn path_shows(kind: ClassKind, path: &str, name: &str) -> Option<bool> {
    let names = segments(path.rsplit('@').next().unwrap_or(path));
    let telling = if inherits_by_nesting(kind) { names.len() } else { 1 };
    if names.iter().rev().take(telling).any(|known| known.eq_ignore_ascii_case(name)) {
        return Some(true);
    }
    is_base_class(&names).then_some(false)
}
