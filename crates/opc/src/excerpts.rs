//! Giving findings their source lines.

use std::collections::BTreeMap;

use amlx_xml::{Position, excerpts};

use crate::{Content, Excerpt, Finding, Result};

/// Gives each finding that has a position its excerpt, in one pass over each part that has any.
/// `content_of` gives the bytes of a [place's part](crate::Place::part). One that cannot be read gives none.
pub fn add_excerpts<'a>(
    findings: impl IntoIterator<Item = &'a mut Finding>,
    content_of: impl Fn(&str) -> Option<Content>,
) {
    let mut by_part: BTreeMap<String, Vec<(Position, &mut Finding)>> = BTreeMap::new();
    for finding in findings {
        if let Some(place) = finding.place()
            && let Some(position) = place.position()
        {
            by_part.entry(place.part().to_owned()).or_default().push((position, finding));
        }
    }
    for (part, wanted) in by_part {
        if let Some(content) = content_of(&part) {
            _ = read_excerpts(&content, wanted);
        }
    }
}

fn read_excerpts(content: &Content, mut wanted: Vec<(Position, &mut Finding)>) -> Result<()> {
    wanted.sort_by_key(|&(position, _)| position);
    let positions: Vec<Position> = wanted.iter().map(|&(position, _)| position).collect();
    for (lines, (_, finding)) in
        excerpts(&mut content.reader()?, &positions)?.into_iter().zip(wanted)
    {
        finding.excerpt = Some(Excerpt(lines));
    }
    Ok(())
}
