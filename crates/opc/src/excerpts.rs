//! Adds source lines to findings.

use std::collections::BTreeMap;

use amlx_xml::{Position, excerpts};

use crate::{Content, Excerpt, Finding, Result};

/// Adds an excerpt to each finding that has a position. Each part is read at most once.
///
/// `content_of` returns the bytes of the [part of a place](crate::Place::part). The findings in a
/// part that cannot be read get no excerpt.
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
    for (part, findings) in by_part {
        if let Some(content) = content_of(&part) {
            _ = read_excerpts(&content, findings);
        }
    }
}

fn read_excerpts(content: &Content, mut findings: Vec<(Position, &mut Finding)>) -> Result<()> {
    findings.sort_by_key(|&(position, _)| position);
    let positions: Vec<Position> = findings.iter().map(|&(position, _)| position).collect();
    let lines = excerpts(&mut content.reader()?, &positions)?;
    for (line, (_, finding)) in lines.into_iter().zip(findings) {
        finding.excerpt = Some(Excerpt(line));
    }
    Ok(())
}
