//! Warns of what is in order within each input, and may confuse a receiver once the inputs are together.

use std::collections::{BTreeMap, BTreeSet};

use amlx_text::quoted;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::Named;
use super::contents::{LibraryName, Section, sections_of};
use super::placement::Origins;
use crate::edit::assembly::Demands;
use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::scan::caex::id_hash;
use crate::{Notice, Result, Role};

/// A warning gives so many examples, and counts the rest.
const EXAMPLES_SHOWN: usize = 5;

/// Joins the first examples, and counts the rest.
fn examples(all: Vec<String>, separator: &str) -> String {
    let shown = all[..all.len().min(EXAMPLES_SHOWN)].join(separator);
    match all.len().saturating_sub(EXAMPLES_SHOWN) {
        0 => shown,
        more => format!("{shown}{separator}and {more} more"),
    }
}

/// Warns if the inputs do not all have the same versions of CAEX.
pub(super) fn about_versions(inputs: &[Named]) -> Option<Notice> {
    let mut labels_by_version: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for Named { label, delivery, .. } in inputs {
        let documents = delivery.graph.live().filter(|(_, node)| node.caex().is_some());
        let versions: BTreeSet<&str> =
            documents.filter_map(|(_, node)| node.document()?.version.as_deref()).collect();
        for version in versions {
            labels_by_version.entry(version).or_default().push(label.clone());
        }
    }
    if labels_by_version.values().all(|labels| labels.len() == inputs.len()) {
        return None;
    }
    let groups = labels_by_version.into_iter();
    let groups = groups
        .map(|(version, labels)| format!("{} in {}", quoted(version), examples(labels, ", ")));
    Some(Notice::warning(format!(
        "the inputs have different versions of CAEX, and some tools read only one of them: {}",
        examples(groups.collect(), "; ")
    )))
}

/// Warns of each core property whose value is lost. `kept` is the input whose properties the result has.
pub(super) fn about_properties(
    inputs: &[Named],
    kept: Option<usize>,
    demands: &Demands,
) -> Vec<Notice> {
    let Some(kept) = kept.map(|index| &inputs[index]) else { return Vec::new() };
    let is_set_by_user =
        |name: &str| demands.properties.iter().any(|(set, _)| set.eq_ignore_ascii_case(name));
    let mut lost: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for Named { label, delivery, .. } in inputs {
        for (name, value) in delivery.properties.iter() {
            if kept.delivery.properties.get(name) != Some(value) && !is_set_by_user(name) {
                lost.entry(name).or_default().push(format!("{} of {label}", quoted(value)));
            }
        }
    }
    let mut notices = Vec::new();
    if inputs.iter().any(|input| input.delivery.properties != kept.delivery.properties) {
        notices
            .push(Notice::note(format!("the container has the core properties of {}", kept.label)));
    }
    for (name, values) in lost {
        let value = kept.delivery.properties.get(name).map_or("none".to_owned(), quoted);
        notices.push(Notice::warning(format!(
            "the inputs differ in the core property `{name}`; the container has {value}, and not {}",
            examples(values, ", ")
        )));
    }
    notices
}

/// Warns of one library name with different contents, and of one ID in the roots of two inputs.
pub(super) fn about_contents(graph: &Graph, origins: &Origins) -> Result<Vec<Notice>> {
    let first_roots = first_roots_of_repeated_ids(graph, origins);
    let mut suspects = with_repeated_library_names(graph, origins);
    suspects.extend(first_roots.keys());

    let read = |&part: &PartId| {
        let is_repeated =
            |id: &str| first_roots.get(&part).is_some_and(|ids| ids.contains_key(&id_hash(id)));
        Ok((part, sections_of(&graph[part], is_repeated, graph.limits())?))
    };
    let sections: BTreeMap<PartId, Vec<Section>> =
        suspects.par_iter().map(read).collect::<Result<_>>()?;
    let describe =
        |part: PartId| format!("{} of {}", graph[part].name.quoted(), origins.label_of(part));

    let mut notices = Vec::new();
    let mut holders: HashMap<(&LibraryName, u64), PartId> = HashMap::default();
    let mut variants: BTreeMap<(&str, &str), Vec<PartId>> = BTreeMap::new();
    let mut repeated_ids = Vec::new();
    for (&part, sections) in &sections {
        let mut example = None;
        for section in sections {
            if let Some(library) = &section.library {
                // An ID does no harm where it stands in two copies of one library.
                if holders.insert((library, section.digest), part).is_some() {
                    continue;
                }
                variants.entry((&library.1, library.0.noun())).or_default().push(part);
            }
            example = example.or(section.sought_id.as_deref());
        }
        if let Some(id) = example {
            let first = first_roots[&part][&id_hash(id)];
            repeated_ids.push(format!(
                "{} is in {} and in {}",
                quoted(id),
                describe(first),
                describe(part)
            ));
        }
    }
    for ((name, _), parts) in variants {
        if parts.iter().any(|&part| origins.input_of(part) != origins.input_of(parts[0])) {
            notices.push(Notice::warning(format!(
                "the library {} has different contents, and a tool that knows libraries by name will use only one of them: in {}",
                quoted(name),
                examples(parts.into_iter().map(describe).collect(), ", in ")
            )));
        }
    }
    if !repeated_ids.is_empty() {
        notices.push(Notice::warning(format!(
            "some IDs are in several roots, so a tool that loads all roots may confuse their objects; for example, {}",
            examples(repeated_ids, "; ")
        )));
    }
    Ok(notices)
}

/// Returns the documents that have a library whose name another input uses too.
fn with_repeated_library_names(graph: &Graph, origins: &Origins) -> BTreeSet<PartId> {
    let mut by_name: HashMap<&str, Vec<PartId>> = HashMap::default();
    for (part, node) in graph.live() {
        for name in node.caex().into_iter().flat_map(|caex| caex.classes.library_names()) {
            by_name.entry(name).or_default().push(part);
        }
    }
    let is_repeated = |parts: &Vec<PartId>| {
        let inputs: HashSet<usize> = parts.iter().map(|&part| origins.input_of(part)).collect();
        inputs.len() > 1
    };
    by_name.into_values().filter(is_repeated).flatten().collect()
}

/// Returns for each root the hashes of the IDs that a root of an earlier input has too, each with that root.
/// A document with a hierarchy counts as a root here, since it is part of a plant.
fn first_roots_of_repeated_ids(
    graph: &Graph,
    origins: &Origins,
) -> HashMap<PartId, HashMap<u64, PartId>> {
    let mut first_roots: HashMap<u64, PartId> = HashMap::default();
    let mut repeated: HashMap<PartId, HashMap<u64, PartId>> = HashMap::default();
    for (part, node) in graph.live() {
        let Some(caex) = node.caex() else { continue };
        if node.role != Role::Root && !caex.header.has_instance_hierarchy {
            continue;
        }
        for hash in caex.ids.hashes() {
            let first = *first_roots.entry(hash).or_insert(part);
            if origins.input_of(first) != origins.input_of(part) {
                repeated.entry(part).or_default().insert(hash, first);
            }
        }
    }
    repeated
}
