//! Resolving class paths such as `Alias@Library/Class`, within a document and across documents.

use std::collections::{HashMap, HashSet};

use opc::internal::{Findings, quoted};

use super::base_libraries::{is_base_class, is_base_library};
use crate::graph::Graph;
use crate::graph::Node;
use crate::names::PartId;
use crate::scan::caex::{Caex, ClassId, ClassKind, ClassUse, Classes, is_guid};
use crate::{Finding, Severity, rules};

/// A name may hold slashes without the brackets that it should have. Up to so many are tried.
const SLASHES_IN_A_NAME: usize = 8;
/// An alias may hold an `@`, or be declared more than once. Up to so many readings are tried.
const READINGS_OF_AN_ALIAS: usize = 8;

/// For each part, the class that each of its class paths names.
pub(super) type ClassPaths = HashMap<PartId, Vec<Option<(PartId, ClassId)>>>;

/// The documents that each alias stands for; `None` for one that cannot be looked into.
pub(super) type Aliases<'a> = HashMap<&'a str, Vec<Option<PartId>>>;

pub(super) fn aliases<'a>(graph: &Graph, node: &'a Node) -> Aliases<'a> {
    let mut aliases = Aliases::new();
    for include in node.caex().iter().flat_map(|caex| &caex.header.includes) {
        let is_whole_caex = |&id: &PartId| {
            graph[id].whole_document().is_some_and(|document| document.caex.is_some())
        };
        let targets = aliases.entry(&include.alias).or_default();
        if targets.len() < READINGS_OF_AN_ALIAS {
            targets.push(include.path.and_then(|path| node.target_of(path)).filter(is_whole_caex));
        }
    }
    aliases
}

pub(super) fn resolve_all(graph: &Graph, findings: &mut Findings) -> ClassPaths {
    let mut all = ClassPaths::new();
    for (id, node) in graph.live() {
        let Some(caex) = node.whole_document().and_then(|document| document.caex.as_deref()) else {
            continue;
        };
        check_aliases(node, caex, findings);
        let scope = Scope { graph, id, caex, aliases: aliases(graph, node) };
        let resolve = |class_use: &ClassUse| {
            scope.resolve(class_use).unwrap_or_else(|finding| {
                let placed = class_use
                    .places
                    .iter()
                    .fold(*finding, |finding, &position| finding.at(&node.name, position));
                findings.push(placed.times(class_use.count));
                None
            })
        };
        all.insert(id, caex.classes.uses.iter().map(resolve).collect());
    }
    all
}

fn check_aliases(node: &Node, caex: &Caex, findings: &mut Findings) {
    let mut seen = HashSet::new();
    for include in caex.header.includes.iter().filter(|include| !include.alias.is_empty()) {
        let (fault, help) = match seen.insert(&include.alias) {
            false => ("is declared twice", "Give each `ExternalReference` its own alias."),
            true if include.path.is_none() => {
                ("stands for no file", "Give the `ExternalReference` a `Path`.")
            }
            true => continue,
        };
        let finding = Finding::new(
            rules::UNRESOLVED_CLASS,
            format!("the alias {} {fault}", quoted(&include.alias)),
        );
        findings.push(finding.with_help(help).at(&node.name, include.position));
    }
}

/// The names in a path, without the brackets that protect a slash within one.
pub(super) fn segments(path: &str) -> Vec<&str> {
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
fn descend(classes: &Classes, kind: ClassKind, names: &[&str]) -> Result<ClassId, usize> {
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

struct Scope<'a> {
    graph: &'a Graph,
    id: PartId,
    caex: &'a Caex,
    aliases: Aliases<'a>,
}

type Resolution = Result<Option<(PartId, ClassId)>, Box<Finding>>;

impl Scope<'_> {
    /// `None` without a finding for a mirror object, and where the document to look in is not at hand.
    fn resolve(&self, class_use: &ClassUse) -> Resolution {
        let path = self.caex.classes.path(class_use);
        let alias = path
            .match_indices('@')
            .take(READINGS_OF_AN_ALIAS)
            .find_map(|(at, _)| Some((self.aliases.get(path[..at].trim_matches(['[', ']']))?, at)));
        if let Some((targets, at)) = alias {
            let within = |target: &Option<PartId>| {
                target.map_or(Ok(None), |id| self.look_in(id, class_use.kind, &path[at + 1..]))
            };
            return targets
                .iter()
                .map(within)
                .reduce(|first, next| first.or(next))
                .unwrap_or(Ok(None));
        }
        if let Some(class) = self.neighbour(class_use, path) {
            return Ok(Some((self.id, class)));
        }
        self.look_in(self.id, class_use.kind, path).map_err(|finding| {
            match path.split('/').next().and_then(|first| first.split_once('@')) {
                Some((alias, _)) => Box::new(
                    Finding::new(
                        rules::UNRESOLVED_CLASS,
                        format!("the alias {} is not declared", quoted(alias)),
                    )
                    .with_help("Declare it with an `ExternalReference`."),
                ),
                None => finding,
            }
        })
    }

    /// A class may name its parent, or a class beside one of its ancestors, by the bare name.
    fn neighbour(&self, class_use: &ClassUse, path: &str) -> Option<ClassId> {
        let (classes, name) = (&self.caex.classes, *segments(path).first()?);
        let around = class_use
            .scope
            .filter(|&class| classes.get(class).parent.is_some() && classes.name(class) == name);
        let mut ancestors =
            std::iter::successors(class_use.scope, |&class| classes.get(class).parent);
        around.or_else(|| {
            ancestors.find_map(|ancestor| classes.child(class_use.kind, Some(ancestor), name))
        })
    }

    fn look_in(&self, id: PartId, kind: ClassKind, path: &str) -> Resolution {
        let node = &self.graph[id];
        let names = segments(path);
        // A mirror object holds an ID, and a mirrored attribute its path after that.
        let Some(caex) = node.caex().filter(|caex| {
            !caex.ids.contains(path)
                && !names
                    .first()
                    .is_some_and(|id| names.len() > 1 && is_guid(id) && caex.ids.contains(id))
        }) else {
            return Ok(None);
        };
        let followed = match descend(&caex.classes, kind, &names) {
            Ok(class) => return Ok(Some((id, class))),
            Err(followed) => followed,
        };
        let place =
            if id == self.id { "this document".to_owned() } else { quoted(&node.name.to_path()) };
        let library = quoted(names.first().unwrap_or(&""));
        let other_kind =
            ClassKind::ALL.into_iter().find(|&other| descend(&caex.classes, other, &names).is_ok());
        let unresolved = |message: String| Finding::new(rules::UNRESOLVED_CLASS, message);
        Err(Box::new(match other_kind {
            Some(other) => unresolved(format!(
                "{} must name a {}, but names a {}",
                quoted(path),
                kind.noun(),
                other.noun()
            )),
            None if is_base_class(&names) => {
                unresolved(format!("classes of the standard's {library} are used but not shipped"))
                    .with_severity(Severity::Note)
                    .with_help(
                        "Tools know these classes; include the library to be on the safe side.",
                    )
            }
            None if is_guid(path) => {
                unresolved(format!("no object in {place} has the ID {}", quoted(path)))
                    .with_help("Correct the ID of the mirrored object.")
            }
            None if followed == 0 && names.len() > 1 && !is_base_library(names[0]) => {
                unresolved(format!("the library {library} is not in {place}"))
            }
            None => unresolved(format!("the {} {} is not in {place}", kind.noun(), quoted(path))),
        }))
    }
}
