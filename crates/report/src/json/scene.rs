//! The JSON of `export`.

use amlx_geometry::{Omission, Scene};
use serde_json::{Value, json};

use super::Written;
use super::rows::{document, not_seen_rows};

impl Written<'_> {
    /// Renders the result of writing a scene.
    pub fn scene(self, scene: &Scene) -> String {
        document(&json!({
            "output": self.output,
            "written": self.is_written,
            "objects": scene.objects_drawn(),
            "meshes": scene.meshes(),
            "triangles": scene.triangles(),
            "shows_classes": scene.shows_classes(),
            "not_drawn": scene.omissions().iter().map(omission_row).collect::<Value>(),
            "not_seen": not_seen_rows(scene.not_seen()),
        }))
    }
}

fn omission_row(omission: &Omission) -> Value {
    json!({ "object": omission.object(), "place": omission.place(), "cause": omission.cause().name(), "reason": omission.reason() })
}
