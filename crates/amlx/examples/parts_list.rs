//! Prints each element of a plant with its class and the attributes that are asked for.
//!
//! `cargo run -p amlx --example parts_list -- cell.amlx Payload Frame/x`

use amlx::{Ancestry, ObjectKind, Project};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, attribute_paths @ ..] = arguments.as_slice() else {
        return Err("usage: parts_list INPUT [ATTRIBUTE]...".into());
    };
    let project = Project::open(input.as_str(), &Default::default())?;
    let plant = project.plant()?;

    // Names and values come from the input, so they are printed with control characters escaped.
    for element in plant.objects().filter(|object| object.kind() == ObjectKind::Element) {
        println!("{:?}, class {:?}", element.path(), element.class().map(|class| class.name()));
        for path in attribute_paths {
            if let Some(attribute) = element.attribute(path) {
                println!("  {path}: {:?} {:?}", attribute.value_or_default(), attribute.unit());
            }
        }
        if let Ancestry::Unknown(class) = element.ancestry() {
            println!("  The class {class:?} is missing, and may have further attributes.");
        }
    }
    for file in plant.not_seen() {
        eprintln!("Not looked at: {:?}", file.to_string());
    }
    Ok(())
}
