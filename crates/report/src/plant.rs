//! The words for objects and their files that the terminal and the page share.

use std::collections::HashMap;

use amlx::{Finding, NotSeen, ObjectChange, ObjectFile, Status, TreeObject, Unpacked, rules};

use crate::text::{count, grouped};

/// `missing`, or `inside, but lacks textures/a.png; from Devices/Robot/Geometry`.
pub fn file_remark(file: &ObjectFile) -> String {
    let mut remark = match file.lacks() {
        Some(lacked) if Some(lacked) == file.target().part() => {
            if file.is_damaged() { "inside, but damaged" } else { "a mere placeholder" }.to_owned()
        }
        Some(lacked) if file.is_damaged() => {
            format!("inside, but needs {}, which is damaged", lacked.to_path())
        }
        Some(lacked) => format!("inside, but lacks {}", lacked.to_path()),
        None => file.status().name().to_owned(),
    };
    if let Some(location) = file.needs_outside() {
        remark += &format!("; needs {location} from outside");
    }
    if let Some(origin) = file.inherited_from() {
        remark += &format!("; from {origin}");
    }
    remark
}

/// The status to mark a file with: one that lacks another is as bad as missing.
pub fn file_status(file: &ObjectFile) -> Status {
    match (file.lacks(), file.needs_outside()) {
        (Some(_), _) => Status::Missing,
        (None, Some(_)) => Status::Outside,
        (None, None) => file.status(),
    }
}

/// `12 objects below, 1 of them lacking files`.
pub fn below_remark(object: &TreeObject) -> String {
    let below = format!("{} below", count(object.below(), "object"));
    below + &states_remark(object.lacking_below(), object.unknown_below())
}

/// `, 2 lacking files, 1 of an unknown class`, or nothing.
pub fn states_remark(lacking: usize, unknown: usize) -> String {
    let states = [(lacking, "lacking files"), (unknown, "of an unknown class")];
    let those = states.into_iter().filter(|&(number, _)| number > 0);
    those.map(|(number, state)| format!(", {} {state}", grouped(number as u64))).collect()
}

/// `unknown class Lib/Robot, which may bring further files`, if the object has one.
pub fn unknown_remark(object: &TreeObject) -> Option<String> {
    let classes = match object.unknown_classes() {
        [] => return None,
        [only] => format!("class {only}"),
        [first, rest @ ..] => format!("classes {first} and {} more", grouped(rest.len() as u64)),
    };
    Some(format!("unknown {classes}, which may bring further files"))
}

/// `; 2 files not looked at`, for the end of a last line, or nothing. Hidden files and litter do not count.
pub fn not_seen_remark(all: &[NotSeen]) -> String {
    match all.iter().filter(|file| !file.is_ignored()).count() {
        0 => String::new(),
        files => format!("; {} not looked at", count(files, "file")),
    }
}

/// `; 1 file missing; 2 files outside`, for the end of a last line, or nothing.
pub fn unpacked_remark(unpacked: &Unpacked) -> String {
    let is_class = |finding: &&Finding| finding.rule() == rules::UNRESOLVED_CLASS;
    let states = [
        (unpacked.missing().len(), "file", "missing"),
        (unpacked.outside().len(), "file", "outside"),
        (unpacked.unmet_needs().iter().filter(is_class).count(), "class path", "unknown"),
        (unpacked.other_files().len(), "other file", "in the folder"),
    ];
    let those = states.into_iter().filter(|&(number, ..)| number > 0);
    let remark: String =
        those.map(|(number, noun, state)| format!("; {} {state}", count(number, noun))).collect();
    remark + &not_seen_remark(unpacked.not_seen())
}

/// What a finding's objects are to it, and up to `most` of them, as in `needed by` and `Hall/Fence, and 2 more`.
pub fn objects_of(finding: &Finding, most: usize) -> Option<(&'static str, String)> {
    let mut paths: Vec<&str> = finding.places().iter().filter_map(|place| place.object()).collect();
    paths.dedup();
    let is_about_file = [rules::MISSING_TARGET, rules::OUTSIDE_REFERENCE, rules::PLACEHOLDER_FILE]
        .contains(&finding.rule());
    if !is_about_file {
        return Some(("in", finding.place()?.object()?.to_owned()));
    }
    let unkept = finding.count().saturating_sub(finding.places().len() as u64);
    let more = paths.len().saturating_sub(most) as u64 + unkept;
    let listed = paths.iter().take(most).copied().collect::<Vec<_>>().join(", ");
    let listed = if more > 0 { format!("{listed}, and {} more", grouped(more)) } else { listed };
    (!paths.is_empty()).then_some(("needed by", listed))
}

/// The changes of one document for a reader: new IDs first, then what came, went or moved, and then the
/// values. A property that has changed in the same way on several objects is one group.
pub fn grouped_changes(changes: &[ObjectChange]) -> Vec<Vec<&ObjectChange>> {
    let mut groups: Vec<Vec<&ObjectChange>> = Vec::new();
    let mut known = HashMap::new();
    for change in changes {
        let sameness = change.property().map(|property| {
            (change.kind(), change.object_kind(), property, change.old(), change.new())
        });
        let index = sameness.map_or(groups.len(), |key| *known.entry(key).or_insert(groups.len()));
        if index == groups.len() {
            groups.push(Vec::new());
        }
        groups[index].push(change);
    }
    // Two lines are as quick to read as one that hides a name.
    let apart = |group: Vec<_>| {
        if group.len() > 2 { vec![group] } else { group.into_iter().map(|one| vec![one]).collect() }
    };
    let mut groups: Vec<Vec<&ObjectChange>> = groups.into_iter().flat_map(apart).collect();
    groups.sort_by_key(|group| (group[0].object_kind() != "ids", group[0].property().is_some()));
    groups
}
