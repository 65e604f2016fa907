//! The files of the objects that are to be unpacked.

use std::collections::HashSet;

use amlx_text::quoted;
use opc::Findings;

use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::plant::Plant;
use crate::{Finding, Position, Result, rules};

pub(super) struct ObjectFiles {
    /// For each part, whether the objects need it.
    pub is_needed: Vec<bool>,
    /// The classes, types and masters that may give them further files.
    pub unknown_classes: Findings,
    /// The document and the offset of each of their references.
    references: HashSet<(PartId, u64)>,
    follows: bool,
}

impl ObjectFiles {
    /// If it `follows`, they also need what their files need, such as textures.
    pub fn of(graph: &Graph, names: &[String], follows: bool) -> Result<Self> {
        let plant = Plant::for_files(graph)?;
        let mut files = Self {
            is_needed: vec![false; graph.nodes().len()],
            unknown_classes: Findings::new(graph.limits()),
            references: HashSet::new(),
            follows,
        };
        let mut seen = HashSet::new();
        for name in names {
            let all = plant.needs_below(plant.find(name)?)?;
            for need in all.files {
                files
                    .references
                    .insert((need.owner.document.part, need.reference.position.offset()));
                if let Some(file) = need.link.file() {
                    files.is_needed[file] = true;
                }
            }
            for user in all.of_unknown_class.into_iter().filter(|user| seen.insert(user.key())) {
                let class = quoted(user.element.class_path().unwrap_or_default());
                let message = format!("{class} is unknown, and so are the files that come from it");
                let finding = Finding::new(rules::UNRESOLVED_CLASS, message)
                    .with_help("Ask the sender for the library that has it.")
                    .at(&user.document.node.name, user.element.position());
                files.unknown_classes.push_across_parts(finding);
            }
        }
        if follows {
            add_dependencies(graph, &mut files.is_needed);
        }
        Ok(files)
    }

    /// Whether the objects need what the reference at this place names.
    pub fn reach(&self, part: PartId, position: Position) -> bool {
        (self.follows && self.is_needed[part])
            || self.references.contains(&(part, position.offset()))
    }
}

pub(super) fn add_dependencies(graph: &Graph, is_selected: &mut [bool]) {
    let mut pending: Vec<usize> = (0..is_selected.len()).filter(|&id| is_selected[id]).collect();
    while let Some(id) = pending.pop() {
        pending.extend(
            graph[id].needs().filter(|&needed| !std::mem::replace(&mut is_selected[needed], true)),
        );
    }
}
