//! Builds the paths of objects, as in `Hall/Cell/Robot`, and gives them to the places of findings.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::model::{Element, ElementKind};
use super::{Keep, Model};
use crate::graph::{Graph, Node};
use crate::scan::caex::{label_of, path_of, step_of};
use crate::{Finding, Limits, PartName, Place, Position};

impl<'a> Element<'a> {
    /// Returns the element's name, or its ID if it has no name. A very long label is cut.
    pub fn label(self) -> Cow<'a, str> {
        label_of(self.field("Name").or(self.field("ID")))
    }

    /// Returns the label as a step of a path.
    pub fn step(self) -> Cow<'a, str> {
        step_of(self.label())
    }

    /// Returns the path of the object that this element is or belongs to. The path of the file is empty.
    pub fn path(self) -> String {
        let line = [self].into_iter().chain(self.ancestors());
        let objects = line
            .filter(|element| element.kind().is_object() && element.kind() != ElementKind::File);
        path_of(objects.map(Self::label))
    }
}

/// Returns the path of the object at each of `places` in a CAEX document. The places must be in order.
/// The result is empty if the document cannot be read. Its scan has reported that already.
pub(crate) fn paths_at(node: &Node, places: &[Position], limits: &Limits) -> Vec<Option<Arc<str>>> {
    let Ok(model) = Model::read(node, Keep::Places, places, limits) else { return Vec::new() };
    let mut paths = Vec::with_capacity(places.len());
    for same_owner in model.owners.chunk_by(|a, b| a == b) {
        let path = model.element(same_owner[0]).path();
        let shared = if path.is_empty() { None } else { Some(Arc::from(path)) };
        paths.extend(std::iter::repeat_n(shared, same_owner.len()));
    }
    paths
}

/// Gives its object to each place that has not got one from the scan. That takes one more pass over each such document.
pub(crate) fn add_objects(graph: &Graph, findings: Vec<&mut Finding>) {
    let mut by_part: BTreeMap<String, Vec<(Position, &mut Place)>> = BTreeMap::new();
    for place in findings.into_iter().flat_map(Finding::places_mut) {
        if place.object().is_none()
            && let Some(position) = place.position()
        {
            by_part.entry(place.part().to_owned()).or_default().push((position, place));
        }
    }
    by_part.into_par_iter().for_each(|(part, mut places)| {
        let Ok(name) = PartName::new(&part) else { return };
        let Some(id) = graph.names().get(&name) else { return };
        let node = &graph[id];
        if node.caex().is_none() {
            return;
        }
        places.sort_by_key(|&(position, _)| position);
        let positions: Vec<Position> = places.iter().map(|&(position, _)| position).collect();
        let paths = paths_at(node, &positions, graph.limits());
        for (path, (_, place)) in paths.into_iter().zip(places) {
            place.set_object(path);
        }
    });
}
