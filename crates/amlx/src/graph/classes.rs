//! Resolving class paths such as `Alias@Library/Class`, within a document and across documents.

use std::collections::HashMap;

use super::{Graph, Node};
use crate::naming::names::PartId;
use crate::scan::caex::{Caex, ClassId, ClassKind, ClassUse, Classes, Include};

/// A name may hold slashes without the brackets that it should have. Up to so many are tried.
const SLASHES_IN_A_NAME: usize = 8;

/// An alias may hold an `@`, or be declared more than once. Up to so many readings are tried.
const READINGS_OF_AN_ALIAS: usize = 8;

/// The documents that each alias stands for; `None` for one that cannot be looked into.
pub(crate) type Aliases<'a> = HashMap<&'a str, Vec<Option<PartId>>>;

pub(crate) fn aliases<'a>(graph: &Graph, node: &'a Node) -> Aliases<'a> {
    let mut aliases = Aliases::new();
    for include in node.caex().iter().flat_map(|caex| &caex.header.includes) {
        let is_whole_caex =
            |&id: &PartId| graph[id].whole_document().is_some() && graph[id].caex().is_some();
        let targets = aliases.entry(&include.alias).or_default();
        if targets.len() < READINGS_OF_AN_ALIAS {
            targets.push(include.path.and_then(|path| node.target_of(path)).filter(is_whole_caex));
        }
    }
    aliases
}

/// The names in a path, without the brackets that protect a slash within one.
pub(crate) fn segments(path: &str) -> Vec<&str> {
    let (mut names, mut rest) = (Vec::new(), path);
    // Without this, each `[` of a long path would search all of the rest in vain.
    let after_last_bracket = path.rfind("]/").map_or(path.len(), |at| path.len() - at);
    while !rest.is_empty() {
        let closed = |inner| {
            Some(inner)
                .filter(|_| rest.len() > after_last_bracket)
                .and_then(|inner| str::split_once(inner, "]/"))
        };
        let bracketed = rest
            .strip_prefix('[')
            .and_then(|inner| closed(inner).or_else(|| Some((inner.strip_suffix(']')?, ""))));
        let (name, after) = bracketed.or_else(|| rest.split_once('/')).unwrap_or((rest, ""));
        names.push(name);
        rest = after;
    }
    names
}

/// The class at the end of `names`, or how many of them could be followed.
pub(crate) fn descend(
    classes: &Classes,
    kind: ClassKind,
    names: &[&str],
) -> Result<ClassId, usize> {
    let (mut parent, mut done) = (None, 0);
    while done < names.len() {
        let ends = done + 1..=names.len().min(done + SLASHES_IN_A_NAME);
        let step = ends
            .into_iter()
            .find_map(|end| Some((classes.child(kind, parent, &names[done..end].join("/"))?, end)));
        let (class, end) = step.ok_or(done)?;
        (parent, done) = (Some(class), end);
    }
    parent.filter(|&class| classes.get(class).parent.is_some()).ok_or(done)
}

/// A class in a document.
pub(crate) type Class = (PartId, ClassId);

/// Where the search for a class has failed.
pub(crate) struct NotFound<'a> {
    pub document: PartId,
    /// Without an alias that was understood.
    pub path: &'a str,
    /// How many of its names could be followed.
    pub followed: usize,
    pub has_alias: bool,
}

/// `None` for a mirror object, and where the document to look in is not at hand.
type Resolution<'a> = Result<Option<Class>, NotFound<'a>>;

/// A document, as the place that class paths start from.
pub(crate) struct Scope<'a> {
    graph: &'a Graph,
    id: PartId,
    pub caex: &'a Caex,
    aliases: Aliases<'a>,
}

impl<'a> Scope<'a> {
    pub fn of(graph: &'a Graph, id: PartId) -> Option<Self> {
        Some(Self { graph, id, caex: graph[id].caex()?, aliases: aliases(graph, &graph[id]) })
    }

    pub fn resolve(&self, class_use: &ClassUse) -> Resolution<'a> {
        self.resolve_path(class_use.kind, self.caex.classes.path(class_use), class_use.scope)
    }

    /// For a bare name, `around` is the class or library around the class that uses it.
    pub fn resolve_path<'p>(
        &self,
        kind: ClassKind,
        path: &'p str,
        around: Option<ClassId>,
    ) -> Resolution<'p> {
        if let Some((targets, rest)) = self.read_alias(path) {
            let mut resolution = Ok(None);
            for target in targets {
                resolution = target.map_or(Ok(None), |id| self.look_in(id, kind, rest));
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

    fn read_alias<'p>(&self, path: &'p str) -> Option<(&[Option<PartId>], &'p str)> {
        let mut readings = path.match_indices('@').take(READINGS_OF_AN_ALIAS);
        readings.find_map(|(at, _)| {
            Some((
                self.aliases.get(path[..at].trim_matches(['[', ']']))?.as_slice(),
                &path[at + 1..],
            ))
        })
    }

    /// Each use of a class whose path has an alias that is not declared, with that alias and the rest of the path.
    pub fn undeclared_aliases(&self) -> impl Iterator<Item = (&'a ClassUse, &'a str, &'a str)> {
        let classes = &self.caex.classes;
        classes.uses.iter().filter_map(move |class_use| {
            let (alias, rest) = classes.path(class_use).split_once('@')?;
            let is_undeclared =
                !alias.contains('/') && self.resolve(class_use).is_err_and(|miss| !miss.has_alias);
            (is_undeclared || self.is_only_version_link(alias)).then_some((class_use, alias, rest))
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

    /// The document that a path's alias stands for, and the rest of the path.
    pub fn split_alias<'p>(&self, path: &'p str) -> Option<(PartId, &'p str)> {
        let (targets, rest) = self.read_alias(path)?;
        Some((*targets.iter().flatten().next()?, rest))
    }

    /// Also finds a class in an included document whose alias the path leaves out, as tools do.
    pub fn find(&self, kind: ClassKind, path: &str, around: Option<ClassId>) -> Option<Class> {
        self.resolve_path(kind, path, around).unwrap_or_else(|miss| {
            let includes = self.caex.header.includes.iter();
            let mut included = includes.filter_map(|one| self.graph[self.id].target_of(one.path?));
            included.find_map(|id| self.look_in(id, kind, miss.path).ok()?)
        })
    }

    /// A class may name its parent, or a class beside one of its ancestors, by the bare name.
    fn neighbour(&self, kind: ClassKind, path: &str, around: Option<ClassId>) -> Option<ClassId> {
        let (classes, name) = (&self.caex.classes, *around.map(|_| segments(path))?.first()?);
        let parent = around
            .filter(|&class| classes.get(class).parent.is_some() && classes.name(class) == name);
        let mut ancestors = std::iter::successors(around, |&class| classes.get(class).parent);
        parent.or_else(|| ancestors.find_map(|ancestor| classes.child(kind, Some(ancestor), name)))
    }

    fn look_in<'p>(&self, document: PartId, kind: ClassKind, path: &'p str) -> Resolution<'p> {
        let Some(caex) = self.graph[document].caex() else { return Ok(None) };
        let names = segments(path);
        match descend(&caex.classes, kind, &names) {
            _ if caex.ids.contains(path) => Ok(None),
            Ok(class) => Ok(Some((document, class))),
            // A mirrored attribute holds the ID of its master's owner, and then its own path.
            Err(_) if names.len() > 1 && caex.ids.contains(names[0]) => Ok(None),
            Err(followed) => Err(NotFound { document, path, followed, has_alias: false }),
        }
    }
}
