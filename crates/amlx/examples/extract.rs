//! Extracts the COLLADA and PLCopen parts of a container, with the textures that they need.
//!
//! `cargo run -p amlx --example extract -- cell.amlx extracted`

use amlx::{ReferenceStyle, Role, UnpackOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, container, folder] = std::env::args()
        .collect::<Vec<_>>()
        .try_into()
        .map_err(|_| "usage: extract CONTAINER FOLDER")?;
    // Relative references work in a folder, however the sender spelt them.
    let options = UnpackOptions::default()
        .role(Role::Collada)
        .role(Role::Plcopen)
        .references(ReferenceStyle::Relative);
    for file in amlx::unpack(container, folder, &options)?.files() {
        println!("{file:?}");
    }
    Ok(())
}
