//! The words about a 3D scene that all fronts share.

use std::collections::HashMap;

use amlx_geometry::{Cause, Omission, Scene};

use crate::text::{count, grouped};

/// A line names so many objects, and counts the rest.
const OBJECTS_SHOWN: usize = 3;

/// Tells what a scene holds, as in `4 objects, 3 meshes, 1,200 triangles`.
pub fn summary(scene: &Scene) -> String {
    let meshes = if scene.meshes() == 1 {
        "1 mesh".to_owned()
    } else {
        format!("{} meshes", grouped(scene.meshes() as u64))
    };
    let objects = count(scene.objects_drawn(), "object");
    format!("{objects}, {meshes}, {}", count(scene.triangles(), "triangle"))
}

/// Returns one line for each reason why something is not drawn, with the objects that it concerns. Faults come first.
pub fn omission_lines(omissions: &[Omission]) -> Vec<(Cause, String)> {
    let mut groups: Vec<Vec<&Omission>> = Vec::new();
    let mut indexes = HashMap::new();
    for omission in omissions {
        let index = *indexes.entry(omission.reason()).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Vec::new());
        }
        groups[index].push(omission);
    }
    groups.sort_by_key(|group| group[0].cause());
    let line = |group: Vec<&Omission>| {
        let shown: Vec<&str> =
            group.iter().take(OBJECTS_SHOWN).map(|omission| omission.object()).collect();
        let more = match group.len() - shown.len() {
            0 => String::new(),
            more => format!(" and {} more", grouped(more as u64)),
        };
        (group[0].cause(), format!("{}{more}: {}", shown.join(", "), group[0].reason()))
    };
    groups.into_iter().map(line).collect()
}
