//! Folding the changes to a document's objects into lines for a reader.

use std::collections::HashMap;

use amlx::{Diff, DifferenceKind, ObjectChange};

use crate::plant::grouped_changes;
use crate::text::{count, grouped};

/// So many siblings get a line each, and a line for more names as many.
const SIBLINGS_NAMED: usize = 3;

/// One change, one that several objects share, or siblings that have all come, gone or moved in.
#[derive(Debug, Clone)]
pub struct Fold<'a> {
    changes: Vec<&'a ObjectChange>,
    are_siblings: bool,
}

impl<'a> Fold<'a> {
    /// At least one.
    pub fn changes(&self) -> &[&'a ObjectChange] {
        &self.changes
    }

    /// How they differ.
    pub fn kind(&self) -> DifferenceKind {
        self.changes[0].kind()
    }

    /// The path of their parent, if they are folded as siblings.
    pub fn parent(&self) -> Option<&'a str> {
        self.are_siblings.then(|| split_path(self.changes[0].path()).0)
    }

    /// What there is to say beside the path, as in `40 interfaces (A, B, C, …)`.
    pub fn detail(&self) -> String {
        let first = self.changes[0];
        if !self.are_siblings {
            return first.detail();
        }
        let nouns = match first.object_kind() {
            "class" => "classes".to_owned(),
            noun => noun.strip_suffix('y').map_or(format!("{noun}s"), |stem| format!("{stem}ies")),
        };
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

    /// The whole line, but for the kind of change.
    pub fn line(&self) -> String {
        match (self.parent(), &self.changes[..]) {
            (Some(""), _) => self.detail(),
            (Some(parent), _) => format!("{parent}: {}", self.detail()),
            (None, [only]) => only.to_string(),
            (None, all) => {
                let more = grouped(all.len() as u64 - 1);
                format!("{} and {more} more: {}", all[0].path(), self.detail())
            }
        }
    }
}

/// The changes of one document, in the order of [`grouped_changes`].
pub fn folded(changes: &[ObjectChange]) -> Vec<Fold<'_>> {
    let mut folds: Vec<Fold> = Vec::new();
    let mut known = HashMap::new();
    for changes in grouped_changes(changes) {
        let first = changes[0];
        if first.property().is_some() || first.kind() == DifferenceKind::Renamed {
            folds.push(Fold { changes, are_siblings: false });
            continue;
        }
        let siblings = (first.kind(), first.object_kind(), split_path(first.path()).0);
        let index = *known.entry(siblings).or_insert(folds.len());
        if index == folds.len() {
            folds.push(Fold { changes: Vec::new(), are_siblings: true });
        }
        folds[index].changes.extend(changes);
    }
    folds.into_iter().flat_map(apart_if_few).collect()
}

fn apart_if_few(fold: Fold) -> Vec<Fold> {
    if !fold.are_siblings || fold.changes.len() > SIBLINGS_NAMED {
        return vec![fold];
    }
    let alone = |change| Fold { changes: vec![change], are_siblings: false };
    fold.changes.into_iter().map(alone).collect()
}

/// Up to `most`, in their order. Each hierarchy and library gets its share, and within it each kind
/// of change, so that a flood in one place hides nothing in another.
pub fn fair_selection<'f, 'a>(folds: &'f [Fold<'a>], most: usize) -> Vec<&'f Fold<'a>> {
    let mut by_kind = HashMap::<_, usize>::new();
    let mut turns: Vec<(usize, usize)> = Vec::new();
    for (index, fold) in folds.iter().enumerate() {
        let first = fold.changes[0];
        let key = (top_of(first.path()), first.kind(), first.property().is_some());
        let turn = by_kind.entry(key).or_default();
        turns.push((*turn, index));
        *turn += 1;
    }
    turns.sort_unstable();
    let mut by_top = HashMap::<_, usize>::new();
    for (turn, index) in &mut turns {
        let taken = by_top.entry(top_of(folds[*index].changes[0].path())).or_default();
        *turn = *taken;
        *taken += 1;
    }
    turns.sort_unstable();
    turns.truncate(most);
    turns.sort_unstable_by_key(|&(_, index)| index);
    turns.into_iter().map(|(_, index)| &folds[index]).collect()
}

/// `2 files not compared`, unless all were.
pub fn not_compared_remark(diff: &Diff) -> Option<String> {
    let files = diff.not_compared().len();
    (files > 0).then(|| format!("{} not compared", count(files, "file")))
}

/// The parent's path and the last step. Brackets protect a slash within a step.
fn split_path(path: &str) -> (&str, &str) {
    let opening = path.strip_suffix(']').and_then(|rest| rest.rfind("/["));
    match opening {
        Some(slash) => (&path[..slash], &path[slash + 1..]),
        None if path.starts_with('[') && !path.contains("]/") => ("", path),
        None => path.rsplit_once('/').unwrap_or(("", path)),
    }
}

fn top_of(path: &str) -> &str {
    let separator = if path.starts_with('[') { "]/" } else { "/" };
    path.split(separator).next().unwrap_or(path)
}
