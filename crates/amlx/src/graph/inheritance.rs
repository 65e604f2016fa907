//! What classes derive from, across documents. This is the one place that follows base classes.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::Graph;
use super::classes::{Class, Scope, segments};
use super::libraries::{is_base_class, is_base_library, is_published_library};
use crate::naming::names::PartId;
use crate::scan::caex::{ClassKind, ClassUse, Classes, inherited_uri_key, is_guid};

/// The most base classes that are followed. No real line of inheritance comes close, and a longer one counts as unknown.
pub(crate) const LONGEST_LINE: usize = 64;

/// What a class path leads to.
#[derive(Clone, Copy)]
pub(crate) enum Base<'a> {
    Class(Class),
    /// The path names a class that is in no document of the graph.
    Unresolved(ClassKind, &'a str),
    /// There is no path.
    Nothing,
}

/// Answers questions about the base classes in all documents of a graph.
pub(crate) struct Inheritance<'a> {
    scopes: HashMap<PartId, Scope<'a>>,
    /// Whether any class has an attribute that is a reference by its type alone. That is rare.
    has_uri_attributes: bool,
    /// The cached results of `derives_from`. Thousands of objects share a class, and a line may be as long as a file allows.
    answers: Mutex<HashMap<(Class, &'static str), Option<bool>>>,
}

impl<'a> Inheritance<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let scopes = graph.live().filter_map(|(id, _)| Some((id, Scope::of(graph, id)?)));
        let scopes: HashMap<PartId, Scope> = scopes.collect();
        let has_uri_attributes =
            scopes.values().any(|scope| scope.caex.classes.has_uri_attributes());
        Self { scopes, has_uri_attributes, answers: Mutex::default() }
    }

    /// Returns the class that a path in a document names.
    pub fn named_by(&self, document: PartId, class_use: &ClassUse) -> Base<'a> {
        let Some(scope) = self.scopes.get(&document) else { return Base::Nothing };
        let path = scope.caex.classes.path(class_use);
        scope
            .find(class_use.kind, path, class_use.scope)
            .map_or(Base::Unresolved(class_use.kind, path), Base::Class)
    }

    /// Returns the base class of a class.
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

    /// Returns a class and its bases, the nearest first. The iterator has no end if they form a cycle.
    pub fn line_from(&self, first: Base<'a>) -> impl Iterator<Item = Class> {
        let class_of = |base| if let Base::Class(class) = base { Some(class) } else { None };
        std::iter::successors(class_of(first), move |&class| class_of(self.base_of(class)))
    }

    /// Whether a class is, or derives from, the standard's class of this name. `None` if the answer lies in
    /// a library that is not there, or in a part of the standard that has its own classes for the purpose.
    pub fn derives_from(&self, first: Base<'a>, name: &'static str) -> Option<bool> {
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut visited = Vec::new();
        let mut next = first;
        let mut answer = loop {
            let class = match next {
                Base::Class(class) => class,
                Base::Unresolved(kind, path) => break path_shows(kind, path, name),
                Base::Nothing => break Some(false),
            };
            if let Some(&answer) = answers.get(&(class, name)) {
                break answer;
            }
            // If this walk meets the class again, the line is a cycle, and the answer is unknown.
            answers.insert((class, name), None);
            visited.push(class);
            if self.has_name(class, name) {
                break Some(true);
            }
            next = self.base_of(class);
        };
        let is_resolved = !matches!(next, Base::Unresolved(..));
        for class in visited.into_iter().rev() {
            if is_resolved && answer == Some(false) && self.is_of_other_part_of_standard(class) {
                answer = None;
            }
            answers.insert((class, name), answer);
        }
        answer
    }

    fn has_name(&self, (document, id): Class, name: &str) -> bool {
        self.classes_in(document).is_some_and(|classes| classes.name(id).eq_ignore_ascii_case(name))
    }

    /// Returns the sorted paths of the attribute types that a document uses and that derive from `refURI`.
    ///
    /// Paths that end in `/refURI` are left out, since a scan recognises them. The list also has the
    /// [keys](inherited_uri_key) of the attributes that get such a type from their class.
    pub fn uri_types_in(&self, document: PartId) -> Vec<Box<str>> {
        let Some(classes) = self.classes_in(document) else { return Vec::new() };
        let mut paths: Vec<Box<str>> = Vec::new();
        for class_use in attribute_type_uses(classes) {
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

    /// Returns the keys of the reference attributes that classes pass on. An attribute that overrides one need not repeat the type.
    fn inherited_uri_attributes(&self, document: PartId, classes: &Classes) -> Vec<Box<str>> {
        let mut keys = Vec::new();
        for class_use in &classes.uses {
            for (part, class) in
                self.line_from(self.named_by(document, class_use)).take(LONGEST_LINE)
            {
                let Some(definitions) = self.classes_in(part) else { continue };
                for route in &definitions.get(class).uri_attributes {
                    keys.push(inherited_uri_key(classes.path(class_use), route));
                }
            }
        }
        keys
    }

    /// Whether a document uses attribute types of a missing library. Those types could make references of its attributes.
    pub fn may_hide_references(&self, document: PartId) -> bool {
        let Some(classes) = self.classes_in(document) else { return false };
        for class_use in attribute_type_uses(classes) {
            if let Base::Unresolved(_, path) = self.named_by(document, class_use)
                && let Some((_alias, rest)) = path.split_once('@')
                && let Some(&library) = segments(rest).first()
                && !is_base_library(library)
                && !is_published_library(library)
                && !is_guid(library)
            {
                return true;
            }
        }
        false
    }

    pub fn classes_in(&self, document: PartId) -> Option<&'a Classes> {
        Some(&self.scopes.get(&document)?.caex.classes)
    }

    /// Whether a class is in a published library that is no base library.
    fn is_of_other_part_of_standard(&self, (document, id): Class) -> bool {
        let Some(classes) = self.classes_in(document) else { return false };
        let outermost = std::iter::successors(Some(id), |&class| classes.get(class).parent).last();
        let library = classes.name(outermost.unwrap_or(id));
        is_published_library(library) && !is_base_library(library)
    }
}

const REF_URI: &str = "refURI";

fn attribute_type_uses(classes: &Classes) -> impl Iterator<Item = &ClassUse> {
    classes.uses.iter().filter(|class_use| class_use.kind == ClassKind::AttributeType)
}

/// In CAEX, nesting is not inheritance. But many libraries of interfaces and roles rely on it, and name no base class.
fn inherits_by_nesting(kind: ClassKind) -> bool {
    matches!(kind, ClassKind::Interface | ClassKind::Role)
}

/// Answers [`Inheritance::derives_from`] for a path that cannot be resolved, from the names in the path alone.
fn path_shows(kind: ClassKind, path: &str, name: &str) -> Option<bool> {
    let names = segments(path.rsplit('@').next().unwrap_or(path));
    let names_in_line = if inherits_by_nesting(kind) { names.len() } else { 1 };
    if names.iter().rev().take(names_in_line).any(|segment| segment.eq_ignore_ascii_case(name)) {
        return Some(true);
    }
    if is_base_class(&names) { Some(false) } else { None }
}
