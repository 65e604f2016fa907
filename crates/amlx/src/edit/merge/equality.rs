//! Decides which files of the inputs are equal: they have the same bytes, and so has all that they need.
//!
//! The files start in classes by their bytes. A class is split as long as the references of its
//! files lead to different classes. This also works for files that refer to each other in a circle.

use foldhash::{HashMap, HashMapExt};
use opc::Content;
use opc::toolkit::first_equals;

use super::Named;
use crate::edit::delivery::Delivery;
use crate::edit::possible_references::possible_targets;
use crate::graph::Graph;
use crate::graph::inheritance::Inheritance;
use crate::naming::names::PartId;
use crate::{PartName, Result, Role};

/// Equal files have the same number.
pub(super) type Class = usize;

/// Each round of splitting looks one reference further. No real chain of documents is this long.
const MOST_ROUNDS: usize = 100;

/// What a file's equality depends on besides its bytes. Files are known by their index among all inputs.
struct Dependencies<'a> {
    /// The files that its references and relationships lead to, in their order.
    targets: Vec<Option<usize>>,
    /// The Id, the type and any external Target of each relationship of another format.
    relationships: Vec<[&'a str; 3]>,
    /// For a file that may name any other file: its name, and a number for the files around it.
    surroundings: Option<(&'a PartName, usize)>,
}

/// Returns for each input the class of each of its parts.
pub(super) fn classes_of(inputs: &[Named]) -> Result<Vec<Vec<Class>>> {
    let nodes = inputs.iter().flat_map(|input| input.delivery.graph.nodes());
    let contents: Vec<Content> = nodes.map(|node| node.content.clone()).collect();
    let mut classes = first_equals(&contents)?;

    let mut dependencies = Vec::with_capacity(classes.len());
    let mut surroundings = HashMap::new();
    for Named { delivery, .. } in inputs {
        let first = dependencies.len();
        let attachments = attachments_of(&delivery.graph, &classes[first..]);
        let number = *surroundings.entry(attachments).or_insert(first);
        dependencies.extend(dependencies_in(delivery, first, number));
    }
    split_until_stable(&mut classes, &dependencies);

    let mut classes = classes.into_iter();
    let sizes = inputs.iter().map(|input| input.delivery.graph.nodes().len());
    Ok(sizes.map(|size| classes.by_ref().take(size).collect()).collect())
}

/// Returns the parts that may name files in a way that is not known, so that these files have to stay beside them.
pub(super) fn with_unknown_needs(graph: &Graph) -> Vec<PartId> {
    let inheritance = Inheritance::new(graph);
    let mut parts = Vec::new();
    for (id, node) in graph.live() {
        let Some(document) = node.document() else { continue };
        if !document.is_complete
            || document.rare_details().unfollowed.is_some()
            || inheritance.may_hide_references(id)
        {
            parts.push(id);
        }
    }
    parts
}

/// Lists the files that are no CAEX documents, with the classes of their bytes.
fn attachments_of<'a>(graph: &'a Graph, classes: &[Class]) -> Vec<(&'a PartName, Class)> {
    let attachments = graph.live().filter(|(_, node)| node.caex().is_none());
    let mut attachments: Vec<_> = attachments.map(|(id, node)| (&node.name, classes[id])).collect();
    attachments.sort_unstable();
    attachments
}

/// Returns the dependencies of each part of one input. `first` is the index of its first part.
fn dependencies_in(
    delivery: &Delivery,
    first: usize,
    surroundings: usize,
) -> Vec<Dependencies<'_>> {
    let graph = &delivery.graph;
    let mut all = Vec::new();
    for node in graph.nodes() {
        let certain = node.links.iter().map(|link| link.file());
        let possible = possible_targets(graph, node).into_iter().map(Some);
        let targets = certain.chain(possible).map(|target| Some(first + target?)).collect();
        all.push(Dependencies { targets, relationships: Vec::new(), surroundings: None });
    }
    for given in &delivery.relationships {
        let relationship = &given.relationship;
        if let Some(source) = given.source
            && Role::meant_by(relationship.relationship_type()).is_none()
        {
            let target = if given.target.is_some() { "" } else { relationship.target() };
            all[source].relationships.push([
                relationship.id(),
                relationship.relationship_type(),
                target,
            ]);
            all[source].targets.push(given.target.map(|id| first + id));
        }
    }
    for id in with_unknown_needs(graph) {
        all[id].surroundings = Some((&graph[id].name, surroundings));
    }
    all
}

/// Splits the classes until the files of each class have equal dependencies. A class is known by its first file.
fn split_until_stable(classes: &mut Vec<Class>, dependencies: &[Dependencies]) {
    let mut is_shared = vec![false; classes.len()];
    for (index, &class) in classes.iter().enumerate().filter(|&(index, &class)| index != class) {
        is_shared[index] = true;
        is_shared[class] = true;
    }
    let shared: Vec<usize> = (0..classes.len()).filter(|&index| is_shared[index]).collect();
    for _ in 0..MOST_ROUNDS {
        let mut firsts = HashMap::with_capacity(shared.len());
        let mut split = classes.clone();
        for &index in &shared {
            let Dependencies { targets, relationships, surroundings } = &dependencies[index];
            let targets: Vec<_> = targets.iter().map(|&target| Some(classes[target?])).collect();
            let signature = (classes[index], targets, relationships, surroundings);
            split[index] = *firsts.entry(signature).or_insert(index);
        }
        if split == *classes {
            return;
        }
        *classes = split;
    }
    // To store a file twice is always safe.
    *classes = (0..classes.len()).collect();
}
