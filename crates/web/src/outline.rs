//! The rows of the viewer's tree: the hierarchies and the libraries, with their elements and classes.

use std::collections::HashMap;

use amlx::{OutlineOptions, Place, Result, TreeObject};
use amlx_report::text::safe;
use serde_json::{Value, json};

use crate::findings;
use crate::session::Session;

/// Lists the rows as one array for each field, which is much smaller than an object for each row.
/// This is `Outline` in `page/types.d.ts`.
pub fn outline(session: &mut Session) -> Result<Value> {
    let plant = session.project.plant()?;
    let outline = plant.outline(&OutlineOptions::default().classes(true))?;
    session.objects = outline.rows().iter().map(|row| row.object().key()).collect();
    session.rows = session.objects.iter().enumerate().map(|(row, &key)| (key, row)).collect();

    let rows: Vec<&TreeObject> = outline.rows().iter().map(|row| row.summary()).collect();
    let column =
        |cell: fn(&TreeObject) -> Value| rows.iter().map(|&row| cell(row)).collect::<Value>();
    Ok(json!({
        "names": column(|row| safe(row.name()).into()),
        "kinds": column(|row| row.kind().name().into()),
        "depths": column(|row| row.depth().into()),
        "places": column(|row| row.place().into()),
        "ids": column(|row| row.id().unwrap_or_default().into()),
        "classes": column(|row| safe(last_step(row.class().unwrap_or_default())).into()),
        "haveFiles": column(|row| row.has_files_to_unpack().into()),
        "states": column(|row| state_of(row).into()),
        "rowsOfFindings": rows_of_findings(session, &rows),
    }))
}

fn last_step(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn state_of(row: &TreeObject) -> &'static str {
    if row.is_lacking() {
        "lacks a file"
    } else if !row.unknown_classes().is_empty() {
        "unknown class"
    } else {
        ""
    }
}

/// Returns, for each finding, the rows of the objects at its places.
fn rows_of_findings(session: &Session, rows: &[&TreeObject]) -> Vec<Vec<usize>> {
    let mut by_path: HashMap<(&str, &str), Vec<usize>> = HashMap::new();
    for (index, row) in rows.iter().enumerate() {
        by_path.entry((row.part().as_str(), row.path())).or_default().push(index);
    }
    let row_at = |place: &Place| {
        // The object of a finding may be an interface or a link, which belongs to the row above it.
        let mut paths =
            std::iter::successors(place.object(), |path| Some(path.rsplit_once('/')?.0));
        let namesakes = paths.find_map(|path| by_path.get(&(place.part(), path)))?;
        let position = place.position()?;
        let limit = Some([position.line(), position.column()].map(u64::from));
        let started = namesakes.partition_point(|&index| start_of(rows[index]) <= limit);
        Some(namesakes[started.saturating_sub(1)])
    };
    let of_finding = |places: &[Place]| {
        let mut found: Vec<usize> = places.iter().filter_map(row_at).collect();
        found.dedup();
        found
    };
    findings::in_order(&session.report).map(|finding| of_finding(finding.places())).collect()
}

/// Returns the line and the column at which an object starts.
fn start_of(row: &TreeObject) -> Option<[u64; 2]> {
    let mut numbers = row.place().rsplit(':').map(|number| number.parse().ok());
    let column = numbers.next()??;
    Some([numbers.next()??, column])
}
