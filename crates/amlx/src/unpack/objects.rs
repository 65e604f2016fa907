//! Finds the files that the selected objects need.

use std::collections::HashSet;

use amlx_text::quoted;
use opc::toolkit::Findings;

use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::plant::PlantModel;
use crate::{Finding, Position, Result, rules};

/// The files that some objects, and all objects below them, need.
pub(super) struct ObjectFiles {
    /// For each part, whether the objects need it.
    pub is_needed: Vec<bool>,
    /// Findings about the unknown classes, types and masters from which the objects may get more
    /// files.
    pub unknown_classes: Findings,
    /// The document and the offset of each reference of the objects.
    references: HashSet<(PartId, u64)>,
    with_dependencies: bool,
}

impl ObjectFiles {
    /// Finds the files of the objects with these names. With `with_dependencies`, the objects also
    /// need the files that their files need, such as textures.
    pub fn of(graph: &Graph, names: &[String], with_dependencies: bool) -> Result<Self> {
        let plant = PlantModel::for_files(graph)?;
        let mut files = Self {
            is_needed: vec![false; graph.nodes().len()],
            unknown_classes: Findings::new(graph.limits()),
            references: HashSet::new(),
            with_dependencies,
        };
        let mut seen = HashSet::new();
        for name in names {
            let needs = plant.needs_below(plant.find(name)?)?;
            for need in needs.files {
                files
                    .references
                    .insert((need.owner.document.part, need.reference.position.offset()));
                if let Some(file) = need.link.file() {
                    files.is_needed[file] = true;
                }
            }
            for user in needs.of_unknown_class {
                if !seen.insert(user.key()) {
                    continue;
                }
                let class = quoted(user.element.class_path().unwrap_or_default());
                let message =
                    format!("{class} is unknown, so the files that it refers to are unknown too");
                let finding = Finding::new(rules::UNRESOLVED_CLASS, message)
                    .with_help("Ask the sender for the library that has it.")
                    .at(&user.document.node.name, user.element.position());
                files.unknown_classes.push_across_parts(finding);
            }
        }
        if with_dependencies {
            add_dependencies(graph, &mut files.is_needed);
        }
        Ok(files)
    }

    /// Returns whether the objects need the file that the reference at this position names.
    pub fn needs_reference(&self, part: PartId, position: Position) -> bool {
        (self.with_dependencies && self.is_needed[part])
            || self.references.contains(&(part, position.offset()))
    }
}

/// Also selects every part that a selected part needs, directly or through other parts.
pub(super) fn add_dependencies(graph: &Graph, is_selected: &mut [bool]) {
    let mut pending: Vec<usize> = (0..is_selected.len()).filter(|&id| is_selected[id]).collect();
    while let Some(id) = pending.pop() {
        for needed in graph[id].needs() {
            if !is_selected[needed] {
                is_selected[needed] = true;
                pending.push(needed);
            }
        }
    }
}
