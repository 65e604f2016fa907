//! The paths of objects, as in `Hall/Cell/Robot`, and giving them to places.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use amlx_text::mask_passwords;
use rayon::prelude::*;

use super::model::{Element, ElementKind};
use super::{Keep, Model};
use crate::graph::{Graph, Node};
use crate::{Finding, Limits, PartName, Place, Position};

/// In bytes. A path is copied for each object below it, so a file must not make it endless.
const LONGEST_NAME: usize = 256;
const LONGEST_PATH: usize = 2048;

impl<'a> Element<'a> {
    /// Its name, or for want of one its ID, cut if it is very long.
    pub fn label(self) -> Cow<'a, str> {
        let name = self.field("Name").or(self.field("ID")).unwrap_or("(unnamed)");
        if name.len() <= LONGEST_NAME && !name.contains('@') {
            return name.into();
        }
        let mut name = mask_passwords(name.to_owned());
        if name.len() > LONGEST_NAME {
            name.replace_range(name.floor_char_boundary(LONGEST_NAME).., "…");
        }
        name.into()
    }

    /// Its label as a step of a path. As in CAEX, brackets protect a slash within it.
    pub fn step(self) -> Cow<'a, str> {
        match self.label() {
            label if label.contains('/') => format!("[{label}]").into(),
            label => label,
        }
    }

    /// The path of the object that it is or belongs to. That of the file is empty.
    pub fn path(self) -> String {
        let (mut steps, mut length) = (Vec::new(), 0);
        for element in [self].into_iter().chain(self.ancestors()) {
            if length > LONGEST_PATH {
                steps.push("…".into());
                break;
            }
            if element.kind().is_object() && element.kind() != ElementKind::File {
                steps.push(element.step());
                length += steps[steps.len() - 1].len() + 1;
            }
        }
        steps.reverse();
        steps.join("/")
    }
}

/// The path of the object at each of `places` of a CAEX document, which are in order. There are none
/// if the document cannot be read, which its scan has told already.
pub(crate) fn paths_at(node: &Node, places: &[Position], limits: &Limits) -> Vec<Option<Arc<str>>> {
    let Ok(model) = Model::read(node, Keep::Places, places, limits) else { return Vec::new() };
    let mut paths = Vec::with_capacity(places.len());
    for same in model.owners.chunk_by(|a, b| a == b) {
        let path = Some(model.element(same[0]).path()).filter(|path| !path.is_empty());
        paths.extend(std::iter::repeat_n(path.map(Arc::from), same.len()));
    }
    paths
}

/// Gives each place in a CAEX document its object, in one pass over each document that has any.
pub(crate) fn add_objects(graph: &Graph, findings: Vec<&mut Finding>) {
    let mut by_part: BTreeMap<String, Vec<(Position, &mut Place)>> = BTreeMap::new();
    for place in findings.into_iter().flat_map(Finding::places_mut) {
        if let Some(position) = place.position().filter(|_| place.object().is_none()) {
            by_part.entry(place.part().to_owned()).or_default().push((position, place));
        }
    }
    by_part.into_par_iter().for_each(|(part, mut places)| {
        let id = PartName::new(&part).ok().and_then(|name| graph.names().get(&name));
        let Some(node) = id.map(|id| &graph[id]).filter(|node| node.caex().is_some()) else {
            return;
        };
        places.sort_by_key(|&(position, _)| position);
        let positions: Vec<Position> = places.iter().map(|&(position, _)| position).collect();
        for (path, (_, place)) in paths_at(node, &positions, graph.limits()).into_iter().zip(places)
        {
            place.set_object(path);
        }
    });
}
