//! Finds the object that a person means, and all files that this object needs.

use amlx_text::{fold, quoted};

use super::{Element, ElementKind, Inherited, Needs, PlantElement, PlantModel};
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

impl<'a> PlantModel<'a> {
    /// Returns the object with this ID, path or place, or the object whose path ends with the text. An
    /// instance goes before a class.
    pub fn find(&'a self, text: &str) -> Result<PlantElement<'a>> {
        if let Some(object) = self.at_place(text) {
            return Ok(object);
        }
        let mut best = None;
        let mut candidates = Vec::new();
        let typed = text.trim_matches('/');
        let folded = fold(typed);
        for object in self.documents().into_iter().flat_map(|document| document.objects()) {
            let Some(fit) = fit(object.element, typed, &folded) else { continue };
            let rank = Some((fit, object.element.is_instance()));
            if rank > best {
                best = rank;
                candidates.clear();
            }
            if rank == best {
                candidates.push(object);
            }
        }
        match candidates.as_slice() {
            [] if self.has_link_at(typed) => Err(Error::Usage(format!(
                "{} is a link, which cannot be chosen; choose the element that holds it",
                quoted(text)
            ))),
            [] => Err(no_such_object(text)),
            [only] => Ok(*only),
            several => Err(ambiguous(text, several)),
        }
    }

    fn has_link_at(&'a self, path: &str) -> bool {
        let mut objects = self.documents().into_iter().flat_map(|document| document.objects());
        objects.any(|link| link.element.kind() == ElementKind::Link && link.element.path() == path)
    }

    /// Returns the object that starts at a [place](PlantElement::place). The name of the document may
    /// have a further folder in front.
    fn at_place(&'a self, text: &str) -> Option<PlantElement<'a>> {
        let (rest, column) = text.rsplit_once(':')?;
        let (part, line) = rest.rsplit_once(':')?;
        if !part.starts_with('/') {
            return None;
        }
        let start: (u32, u32) = (line.parse().ok()?, column.parse().ok()?);
        let documents = self.documents().into_iter();
        let document = documents
            .filter(|document| document.node.name.as_str().ends_with(part))
            .min_by_key(|document| document.node.name.as_str().len())?;
        document.objects().find(|object| {
            let position = object.element.position();
            object.element.kind().is_object() && (position.line(), position.column()) == start
        })
    }

    /// Returns the files of an object and of all objects below it, inherited files too.
    pub fn needs_below(&'a self, top: PlantElement<'a>) -> Result<Needs<'a>> {
        let mut needs = Needs::default();
        let mut inherited = Inherited::new(self);
        for object in top.element.subtree().map(|element| top.beside(element)) {
            needs.files.extend(object.needs());
            inherited.add(object, &mut needs)?;
        }
        Ok(needs)
    }
}

impl PlantElement<'_> {
    /// Returns where the element starts, as in `/plant.aml:12:5`. The place tells apart even objects of one path and one ID.
    pub fn place(self) -> String {
        let position = self.element.position();
        format!("{}:{}:{}", self.document.node.name, position.line(), position.column())
    }
}

/// Returns how well the `typed` text names an element. `folded` is the same text with its letter case folded.
fn fit(element: Element, typed: &str, folded: &str) -> Option<Fit> {
    if !element.kind().is_object()
        || matches!(element.kind(), ElementKind::File | ElementKind::Link)
    {
        return None;
    }
    if element.field("ID").is_some_and(|id| is_same_id(id, typed)) {
        return Some(Fit::Id);
    }
    // Most objects fail here, before their path is put together.
    if !folded.trim_end_matches(']').ends_with(fold(&element.label()).trim_end_matches(']')) {
        return None;
    }
    let path = element.path();
    let ends_with = |path: &str, end: &str| {
        path.strip_suffix(end).is_some_and(|start| start.is_empty() || start.ends_with('/'))
    };
    if path == typed {
        Some(Fit::WholePath)
    } else if ends_with(&path, typed) || element.name() == typed {
        Some(Fit::EndOfPath)
    } else if ends_with(&fold(&path), folded) {
        Some(Fit::InOtherCase)
    } else {
        None
    }
}

pub(super) fn no_such_object(text: &str) -> Error {
    Error::Usage(format!("no object has the path, name or ID {}", quoted(text)))
}

/// Returns the error for a text that fits several objects. The message tells how to name each of them.
fn ambiguous(text: &str, candidates: &[PlantElement]) -> Error {
    let mut names = Vec::new();
    for object in candidates.iter().take(CANDIDATES_SHOWN) {
        let id = match object.element.field("ID") {
            Some(id) if object.element.model.by_id(id).is_some() => format!(" (ID {})", quoted(id)),
            _ => format!(" (place {})", quoted(&object.place())),
        };
        let is_elsewhere = object.document.part != candidates[0].document.part;
        let part = if is_elsewhere {
            format!(" in {}", object.document.node.name.quoted())
        } else {
            String::new()
        };
        names.push(format!("`{}`{id}{part}", object.element.path()));
    }
    if candidates.len() > names.len() {
        names.push(format!("and {} more", candidates.len() - names.len()));
    }
    Error::Usage(format!(
        "{} names {} objects. Give the path, the ID or the place of one of them: {}",
        quoted(text),
        candidates.len(),
        names.join(", ")
    ))
}
