//! Decides which `ExternalReference` elements stay, and with them which documents and libraries.

use super::{Cutout, Fate, Reason};
use crate::graph::classes::segments;
use crate::graph::libraries::{is_base_class, is_base_library, is_standard_library};
use crate::plant::{Document, Element, ElementKind, PlantElement};
use crate::scan::caex::Include;

fn is_library(element: &Element) -> bool {
    matches!(element.kind(), ElementKind::Library(_))
}

/// Returns whether an element is a library of the standard or of the association. Their names tell their kinds.
pub(super) fn is_published(library: Element) -> bool {
    let name = library.name();
    let fits_kind = name.ends_with(library.tag_name()) || !name.ends_with("Lib");
    is_library(&library) && is_standard_library(name) && fits_kind
}

/// Returns the hierarchies and libraries of a document.
fn sections(file: Element) -> impl Iterator<Item = Element> {
    file.children().filter(|child| child.kind().is_object())
}

/// Returns whether a document holds only libraries of the standard or of the association.
fn is_published_document(file: Element) -> bool {
    sections(file).next().is_some() && sections(file).all(is_published)
}

impl<'a> Cutout<'a> {
    /// Keeps what stays in every document that stays: the published libraries, or all libraries if the user wants them.
    pub(super) fn follow_document(&mut self, file: PlantElement<'a>) {
        for library in sections(file.element).filter(is_library) {
            if is_published(library) {
                self.keep_whole(file.beside(library), Reason::StandardLibrary);
                self.list_added_classes(file.beside(library));
            } else if self.keeps_whole_libraries {
                self.keep_whole(file.beside(library), Reason::WholeLibraries);
            }
        }
        if is_published_document(file.element) {
            self.raise(file, Fate::Whole);
        }
        let is_whole = self.fate(file) == Fate::Whole;
        let keeps_whole_libraries = self.keeps_whole_libraries;
        self.keep_includes(file.document, |include, target| match target {
            _ if include.is_version_link => false,
            _ if is_whole => true,
            Some(target) if keeps_whole_libraries => {
                sections(target.element).any(|section| is_library(&section))
            }
            Some(target) => is_published_document(target.element),
            None => keeps_whole_libraries,
        });
    }

    /// Lists the classes in a base library that the standard does not have. They may be confidential.
    fn list_added_classes(&mut self, library: PlantElement<'a>) {
        let is_class = |element: &Element| matches!(element.kind(), ElementKind::Class(_));
        let is_of_standard = |class: Element| is_base_class(&segments(&class.path()));
        if !is_base_library(library.element.name()) {
            return;
        }
        for class in library.element.walk(is_of_standard).filter(is_class) {
            if !is_of_standard(class) {
                self.came_along.push((library.beside(class), Reason::AddedToStandard));
            }
        }
    }

    /// Keeps the `ExternalReference` through which a class path or the side of a link leads to `target`.
    pub(super) fn keep_way(
        &mut self,
        user: PlantElement<'a>,
        path: &'a str,
        target: Option<&Document>,
    ) {
        let document = user.document;
        let other = target.map(|target| target.part).filter(|&part| part != document.part);
        let is_plain = other.is_none() && !path.contains('@');
        if is_plain || !self.aliased_paths.insert((document.part, path)) {
            return;
        }
        let ends = path.match_indices('@').map(|(at, _)| at);
        let aliases: Vec<&str> = ends.map(|at| path[..at].trim_matches(['[', ']'])).collect();
        let has_alias = |include: &Include| aliases.contains(&include.alias.as_str());
        self.keep_includes(document, |include, _| has_alias(include));
        // Tools also find a class in an included document if the path has no alias, or a wrong one.
        let by_alias = document.scope.split_alias(path).map(|(part, _)| part);
        if other.is_some() && other != by_alias {
            self.keep_includes(document, |_, file| file.map(|file| file.document.part) == other);
        }
    }

    /// Keeps each `ExternalReference` whose document is missing or outside. An unknown class may be in any of them.
    pub(super) fn keep_absent_includes(&mut self, document: &'a Document<'a>) {
        self.keep_includes(document, |include, target| {
            target.is_none() && !include.is_version_link
        });
    }

    /// Keeps the includes for which `is_wanted` holds, and at least the header of their documents.
    /// `is_wanted` also gets the root element of the included document, if that is here.
    fn keep_includes(
        &mut self,
        document: &'a Document<'a>,
        is_wanted: impl Fn(&Include, Option<PlantElement<'a>>) -> bool,
    ) {
        for (index, include) in document.scope.caex.header.includes.iter().enumerate() {
            let part = include.path.and_then(|path| document.node.target_of(path));
            let target = part.and_then(|part| self.plant.element_at((part, 0)));
            if is_wanted(include, target)
                && self.includes.insert((document.part, index))
                && let Some(target) = target
            {
                self.raise(target, Fate::Shell);
            }
        }
    }
}
