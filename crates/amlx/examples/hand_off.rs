//! Packs a project for a hand-off, and refuses unless the receiver will have all of it.
//!
//! `cargo run -p amlx --example hand_off -- samples/robot-cell/cell.aml cell.amlx`

use amlx::{Error, PackOptions, ReferenceStyle, Verdict};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, document, container] = std::env::args()
        .collect::<Vec<_>>()
        .try_into()
        .map_err(|_| "usage: hand_off DOCUMENT CONTAINER")?;
    let options = PackOptions::default()
        .require(Verdict::SelfContained)
        .references(ReferenceStyle::Relative)
        .property("title", "Hand-off");
    match amlx::pack([document], container, &options) {
        Ok(outcome) => {
            for part in outcome.parts() {
                println!("{:<8} {}", part.role(), part.name());
            }
        }
        Err(Error::Refused { reason, findings, .. }) => {
            for finding in &findings {
                eprintln!("{:?}", finding.message());
            }
            return Err(reason.into());
        }
        Err(error) => return Err(error.into()),
    }
    Ok(())
}
