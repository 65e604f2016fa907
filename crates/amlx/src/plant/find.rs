//! Finding the object that a person means, and all that it needs.

use amlx_text::{fold, quoted};

use super::{Inherited, Item, Need, Object, Plant, Sort};
use crate::scan::caex::is_same_id;
use crate::{Error, Result};

const CANDIDATES_SHOWN: usize = 20;

/// How well a text names an object, from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    InOtherCase,
    EndOfPath,
    WholePath,
    Id,
}

impl<'a> Plant<'a> {
    /// The object with this ID or path, or the one whose path ends so. An instance goes before a class.
    pub fn find(&'a self, text: &str) -> Result<Object<'a>> {
        let (mut best, mut candidates) = (None, Vec::new());
        let typed = text.trim_matches('/');
        let folded = fold(typed);
        for object in self.documents().into_iter().flat_map(|document| document.objects()) {
            let Some(fit) = fit(object.item, typed, &folded) else { continue };
            let rank = Some((fit, object.item.is_instance()));
            if rank > best {
                (best, candidates) = (rank, Vec::new());
            }
            if rank == best {
                candidates.push(object);
            }
        }
        match candidates.as_slice() {
            [] => Err(Error::Usage(format!("no object has the path, name or ID {}", quoted(text)))),
            [only] => Ok(*only),
            several => Err(ambiguous(text, several)),
        }
    }

    /// What an object and all below it need, with what they inherit.
    pub fn needs_below(&'a self, top: Object<'a>) -> Result<Vec<Need<'a>>> {
        let (mut needs, mut inherited) = (Vec::new(), Inherited::new(self));
        for object in top.item.subtree().map(|item| top.beside(item)) {
            needs.extend(object.needs());
            needs.extend(inherited.by(object)?.iter());
        }
        Ok(needs)
    }
}

fn fit(item: Item, typed: &str, folded: &str) -> Option<Fit> {
    if !item.sort().is_object() || matches!(item.sort(), Sort::File | Sort::Link) {
        return None;
    }
    if item.field("ID").is_some_and(|id| is_same_id(id, typed)) {
        return Some(Fit::Id);
    }
    // Most objects fail here, before their path is put together.
    if !folded.trim_end_matches(']').ends_with(fold(&item.label()).trim_end_matches(']')) {
        return None;
    }
    let path = item.path();
    let ends_with = |path: &str, end: &str| {
        path.strip_suffix(end).is_some_and(|start| start.is_empty() || start.ends_with('/'))
    };
    if path == typed {
        Some(Fit::WholePath)
    } else if ends_with(&path, typed) || item.name() == typed {
        Some(Fit::EndOfPath)
    } else {
        ends_with(&fold(&path), folded).then_some(Fit::InOtherCase)
    }
}

fn ambiguous(text: &str, candidates: &[Object]) -> Error {
    let mut names = Vec::new();
    for object in candidates.iter().take(CANDIDATES_SHOWN) {
        let id =
            object.item.field("ID").map(|id| format!(" (ID {})", quoted(id))).unwrap_or_default();
        let is_elsewhere = object.document.part != candidates[0].document.part;
        let part = if is_elsewhere {
            format!(" in {}", object.document.node.name.quoted())
        } else {
            String::new()
        };
        names.push(format!("`{}`{id}{part}", object.item.path()));
    }
    if candidates.len() > names.len() {
        names.push(format!("and {} more", candidates.len() - names.len()));
    }
    Error::Usage(format!(
        "{} names {} objects; give the path or the ID of one: {}",
        quoted(text),
        candidates.len(),
        names.join(", ")
    ))
}
