//! Resolving class paths such as `Alias@Library/Class`, within a document and across documents.

use std::collections::HashMap;

use super::{Graph, Node};
use crate::naming::names::PartId;
use crate::scan::caex::{Caex, ClassId, ClassKind, ClassUse, Classes, Include};

/// A name may hold slashes without the brackets that it should have. This many are tried at most.
const SLASHES_IN_A_NAME: usize = 8;

/// An alias may hold an `@`, or be declared more than once. This many readings are tried at most.
const READINGS_OF_AN_ALIAS: usize = 8;

/// The documents that each alias stands for. `None` is a document that is missing or is no well-formed CAEX.
pub(crate) type Aliases<'a> = HashMap<&'a str, Vec<Option<PartId>>>;

/// Collects the aliases that a document declares.
pub(crate) fn aliases<'a>(graph: &Graph, node: &'a Node) -> Aliases<'a> {
    let mut aliases = Aliases::new();
    let Some(caex) = node.caex() else { return aliases };
    let is_whole_caex =
        |&id: &PartId| graph[id].whole_document().is_some() && graph[id].caex().is_some();
    for include in &caex.header.includes {
        let targets = aliases.entry(&include.alias).or_default();
        if targets.len() < READINGS_OF_AN_ALIAS {
            targets.push(include.path.and_then(|path| node.target_of(path)).filter(is_whole_caex));
        }
    }
    aliases
}

/// Splits a path into its names, without the brackets that protect a slash within a name.
pub(crate) fn segments(path: &str) -> Vec<&str> {
    // Without this bound, each `[` of a long path would search all of the rest for a `]/` that is not there.
    let after_last_bracket = path.rfind("]/").map_or(path.len(), |at| path.len() - at);
    let mut names = Vec::new();
    let mut rest = path;
    while !rest.is_empty() {
        let (name, after) = split_first_name(rest, rest.len() > after_last_bracket);
        names.push(name);
        rest = after;
    }
    names
}

/// Splits off the first name of a path. `has_closing_bracket` says whether a `]/` is still to come.
fn split_first_name(path: &str, has_closing_bracket: bool) -> (&str, &str) {
    if let Some(inner) = path.strip_prefix('[') {
        if has_closing_bracket && let Some(name_and_rest) = inner.split_once("]/") {
            return name_and_rest;
        }
        if let Some(last_name) = inner.strip_suffix(']') {
            return (last_name, "");
        }
    }
    path.split_once('/').unwrap_or((path, ""))
}

/// Returns the class at the end of `names`. The error is the number of names that could be followed.
pub(crate) fn descend(
    classes: &Classes,
    kind: ClassKind,
    names: &[&str],
) -> Result<ClassId, usize> {
    let mut current = None;
    let mut followed = 0;
    while followed < names.len() {
        let mut ends = followed + 1..=names.len().min(followed + SLASHES_IN_A_NAME);
        let child_up_to =
            |end| Some((classes.child(kind, current, &names[followed..end].join("/"))?, end));
        let Some((class, end)) = ends.find_map(child_up_to) else { return Err(followed) };
        current = Some(class);
        followed = end;
    }
    match current {
        // A library has no parent, and is no class.
        Some(class) if classes.get(class).parent.is_some() => Ok(class),
        _ => Err(followed),
    }
}

/// A class in a document.
pub(crate) type Class = (PartId, ClassId);

/// Where the search for a class has failed.
pub(crate) struct NotFound<'a> {
    pub document: PartId,
    /// The path. If its alias is declared, this is the rest after the alias.
    pub path: &'a str,
    /// How many names of the path could be followed.
    pub followed: usize,
    pub has_alias: bool,
}

/// The result of resolving a path. `Ok(None)` is a mirror object, or a path into a document that cannot be read.
type Resolution<'a> = Result<Option<Class>, NotFound<'a>>;

/// A document, as the place that class paths start from.
pub(crate) struct Scope<'a> {
    graph: &'a Graph,
    id: PartId,
    pub caex: &'a Caex,
    aliases: Aliases<'a>,
}

impl<'a> Scope<'a> {
    /// Returns `None` if the part is no CAEX document.
    pub fn of(graph: &'a Graph, id: PartId) -> Option<Self> {
        Some(Self { graph, id, caex: graph[id].caex()?, aliases: aliases(graph, &graph[id]) })
    }

    pub fn resolve(&self, class_use: &ClassUse) -> Resolution<'a> {
        self.resolve_path(class_use.kind, self.caex.classes.path(class_use), class_use.scope)
    }

    /// Resolves a path strictly. For a bare name, `around` is the class or library around the class that uses it.
    pub fn resolve_path<'p>(
        &self,
        kind: ClassKind,
        path: &'p str,
        around: Option<ClassId>,
    ) -> Resolution<'p> {
        if let Some((targets, rest)) = self.read_alias(path) {
            let mut resolution = Ok(None);
            for target in targets {
                resolution = match target {
                    Some(id) => self.look_in(*id, kind, rest),
                    None => Ok(None),
                };
                if resolution.is_ok() {
                    break;
                }
            }
            return resolution.map_err(|miss| NotFound { has_alias: true, ..miss });
        }
        match self.neighbour(kind, path, around) {
            Some(class) => Ok(Some((self.id, class))),
            None => self.look_in(self.id, kind, path),
        }
    }

    /// Returns the documents that the alias of a path stands for, and the rest of the path.
    fn read_alias<'p>(&self, path: &'p str) -> Option<(&[Option<PartId>], &'p str)> {
        for (at, _) in path.match_indices('@').take(READINGS_OF_AN_ALIAS) {
            if let Some(documents) = self.aliases.get(path[..at].trim_matches(['[', ']'])) {
                return Some((documents, &path[at + 1..]));
            }
        }
        None
    }

    /// Returns each use of a class whose alias is not declared, with that alias and the rest of the path.
    pub fn undeclared_aliases(&self) -> impl Iterator<Item = (&'a ClassUse, &'a str, &'a str)> {
        let classes = &self.caex.classes;
        classes.uses.iter().filter_map(move |class_use| {
            let (alias, rest) = classes.path(class_use).split_once('@')?;
            let is_undeclared =
                !alias.contains('/') && self.resolve(class_use).is_err_and(|miss| !miss.has_alias);
            if is_undeclared || self.is_only_version_link(alias) {
                Some((class_use, alias, rest))
            } else {
                None
            }
        })
    }

    /// Whether an alias stands for an earlier version of the document, which is not packed and not here.
    pub fn is_only_version_link(&self, alias: &str) -> bool {
        let mut includes =
            self.caex.header.includes.iter().filter(|include| include.alias == alias).peekable();
        let is_here = |include: &Include| {
            include.path.is_some_and(|path| self.graph[self.id].target_of(path).is_some())
        };
        includes.peek().is_some()
            && includes.all(|include| include.is_version_link && !is_here(include))
    }

    /// Returns the document that a path's alias stands for, and the rest of the path.
    pub fn split_alias<'p>(&self, path: &'p str) -> Option<(PartId, &'p str)> {
        let (targets, rest) = self.read_alias(path)?;
        Some((*targets.iter().flatten().next()?, rest))
    }

    /// Resolves a path leniently: it also finds a class in an included document whose alias the path leaves out, as tools do.
    pub fn find(&self, kind: ClassKind, path: &str, around: Option<ClassId>) -> Option<Class> {
        let miss = match self.resolve_path(kind, path, around) {
            Ok(class) => return class,
            Err(miss) => miss,
        };
        for include in &self.caex.header.includes {
            if let Some(value) = include.path
                && let Some(document) = self.graph[self.id].target_of(value)
                && let Ok(Some(class)) = self.look_in(document, kind, miss.path)
            {
                return Some(class);
            }
        }
        None
    }

    /// Resolves a bare name. A class may use one for its parent, or for a class beside one of its ancestors.
    fn neighbour(&self, kind: ClassKind, path: &str, around: Option<ClassId>) -> Option<ClassId> {
        let parent = around?;
        let classes = &self.caex.classes;
        let name = *segments(path).first()?;
        if classes.get(parent).parent.is_some() && classes.name(parent) == name {
            return Some(parent);
        }
        let mut ancestors = std::iter::successors(Some(parent), |&class| classes.get(class).parent);
        ancestors.find_map(|ancestor| classes.child(kind, Some(ancestor), name))
    }

    /// Resolves a path without an alias in one document.
    fn look_in<'p>(&self, document: PartId, kind: ClassKind, path: &'p str) -> Resolution<'p> {
        let Some(caex) = self.graph[document].caex() else { return Ok(None) };
        // A mirror object holds the ID of its master.
        if caex.ids.contains(path) {
            return Ok(None);
        }
        let names = segments(path);
        match descend(&caex.classes, kind, &names) {
            Ok(class) => Ok(Some((document, class))),
            // A mirrored attribute holds the ID of its master's owner, and then its own path.
            Err(_) if names.len() > 1 && caex.ids.contains(names[0]) => Ok(None),
            Err(followed) => Err(NotFound { document, path, followed, has_alias: false }),
        }
    }
}
