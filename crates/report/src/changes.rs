//! Groups the changes to a document's objects into lines that a person can read.

use std::collections::HashMap;
use std::hash::Hash;

use amlx::{Diff, DifferenceKind, ObjectChange};

use crate::plant::grouped_changes;
use crate::text::{count, grouped};

/// Up to this many siblings get a line each. More siblings share one line, which names this many.
const SIBLINGS_NAMED: usize = 3;

/// The changes that share one line of output.
///
/// A fold is a single change, or the same change to several objects, or a group of siblings that
/// were all added, removed or moved in.
#[derive(Debug, Clone)]
pub struct Fold<'a> {
    changes: Vec<&'a ObjectChange>,
    are_siblings: bool,
}

impl<'a> Fold<'a> {
    /// The changes in the fold. There is at least one.
    pub fn changes(&self) -> &[&'a ObjectChange] {
        &self.changes
    }

    /// The kind that all changes in the fold have.
    pub fn kind(&self) -> DifferenceKind {
        self.changes[0].kind()
    }

    /// The path of the parent, if the fold is a group of siblings.
    pub fn parent(&self) -> Option<&'a str> {
        if self.are_siblings { Some(split_path(self.changes[0].path()).0) } else { None }
    }

    /// Returns the text that follows the path, such as `40 interfaces (A, B, C, …)`.
    pub fn detail(&self) -> String {
        let first = self.changes[0];
        if !self.are_siblings {
            return first.detail();
        }
        let nouns = plural(first.object_kind());
        let below = match self.changes.iter().map(|change| change.count() as u64 - 1).sum() {
            0 => String::new(),
            below => format!(" with {} below them", grouped(below)),
        };
        let names: Vec<&str> = self.changes[..SIBLINGS_NAMED]
            .iter()
            .map(|change| split_path(change.path()).1)
            .collect();
        format!("{} {nouns}{below} ({}, …)", grouped(self.changes.len() as u64), names.join(", "))
    }

    /// Returns the whole line, without the kind of change.
    pub fn line(&self) -> String {
        match (self.parent(), &self.changes[..]) {
            (Some(""), _) => self.detail(),
            (Some(parent), _) => format!("{parent}: {}", self.detail()),
            (None, [only]) => only.to_string(),
            (None, changes) => {
                let more = grouped(changes.len() as u64 - 1);
                format!("{} and {more} more: {}", changes[0].path(), self.detail())
            }
        }
    }
}

/// Returns the plural of the name of a kind of object.
fn plural(noun: &str) -> String {
    if noun == "class" {
        return "classes".to_owned();
    }
    match noun.strip_suffix('y') {
        Some(stem) => format!("{stem}ies"),
        None => format!("{noun}s"),
    }
}

/// Folds the changes of one document. The folds are in the order of [`grouped_changes`].
pub fn folded(changes: &[ObjectChange]) -> Vec<Fold<'_>> {
    let mut folds: Vec<Fold> = Vec::new();
    let mut fold_of_siblings = HashMap::new();
    for changes in grouped_changes(changes) {
        let first = changes[0];
        if first.property().is_some() || first.kind() == DifferenceKind::Renamed {
            folds.push(Fold { changes, are_siblings: false });
            continue;
        }
        let siblings = (first.kind(), first.object_kind(), split_path(first.path()).0);
        let index = *fold_of_siblings.entry(siblings).or_insert(folds.len());
        if index == folds.len() {
            folds.push(Fold { changes: Vec::new(), are_siblings: true });
        }
        folds[index].changes.extend(changes);
    }
    folds.into_iter().flat_map(split_if_few).collect()
}

/// Gives each sibling its own fold, if there are only a few siblings.
fn split_if_few(fold: Fold) -> Vec<Fold> {
    if !fold.are_siblings || fold.changes.len() > SIBLINGS_NAMED {
        return vec![fold];
    }
    let alone = |change| Fold { changes: vec![change], are_siblings: false };
    fold.changes.into_iter().map(alone).collect()
}

/// Selects up to `most` folds, and keeps their order.
///
/// Each hierarchy and library gets its share, and within that each kind of change. So a large number
/// of changes in one place does not hide the changes in another.
pub fn fair_selection<'f, 'a>(folds: &'f [Fold<'a>], most: usize) -> Vec<&'f Fold<'a>> {
    let mut indices: Vec<usize> = (0..folds.len()).collect();
    interleave(&mut indices, |index| {
        let first = folds[index].changes[0];
        (first_step(first.path()), first.kind(), first.property().is_some())
    });
    interleave(&mut indices, |index| first_step(folds[index].changes[0].path()));
    indices.truncate(most);
    indices.sort_unstable();
    indices.into_iter().map(|index| &folds[index]).collect()
}

/// Reorders indices so that their groups take turns: the first index of each group comes first, then
/// the second of each, and so on. Within one turn, the lower index comes first.
fn interleave<Group: Eq + Hash>(indices: &mut Vec<usize>, group_of: impl Fn(usize) -> Group) {
    let mut next_turns = HashMap::<Group, usize>::new();
    let mut turns = Vec::new();
    for &index in indices.iter() {
        let turn = next_turns.entry(group_of(index)).or_default();
        turns.push((*turn, index));
        *turn += 1;
    }
    turns.sort_unstable();
    *indices = turns.into_iter().map(|(_, index)| index).collect();
}

/// Returns a remark such as `2 files not compared`, or `None` if all files were compared.
pub fn not_compared_remark(diff: &Diff) -> Option<String> {
    match diff.not_compared().len() {
        0 => None,
        files => Some(format!("{} not compared", count(files, "file"))),
    }
}

/// Splits an object's path into the path of its parent and its last step. A slash within brackets
/// belongs to its step.
fn split_path(path: &str) -> (&str, &str) {
    let opening = path.strip_suffix(']').and_then(|rest| rest.rfind("/["));
    match opening {
        Some(slash) => (&path[..slash], &path[slash + 1..]),
        None if path.starts_with('[') && !path.contains("]/") => ("", path),
        None => path.rsplit_once('/').unwrap_or(("", path)),
    }
}

/// Returns the first step of an object's path, which names its hierarchy or library.
fn first_step(path: &str) -> &str {
    let separator = if path.starts_with('[') { "]/" } else { "/" };
    path.split(separator).next().unwrap_or(path)
}
