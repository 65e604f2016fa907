//! The words about objects and their files that the terminal and the HTML report share.

use std::collections::HashMap;

use amlx::{Finding, NotSeen, ObjectChange, ObjectFile, Status, TreeObject, Unpacked, rules};

use crate::text::{count, grouped};

/// Describes the state of an object's file, such as `missing`, or `inside, but lacks
/// textures/a.png; from Devices/Robot/Geometry`.
pub fn file_remark(file: &ObjectFile) -> String {
    let mut remark = match file.lacks() {
        Some(faulty) if Some(faulty) == file.target().part() => {
            if file.is_damaged() { "inside, but damaged" } else { "only a placeholder" }.to_owned()
        }
        Some(faulty) if file.is_damaged() => {
            format!("inside, but needs {}, which is damaged", faulty.to_path())
        }
        Some(faulty) => format!("inside, but lacks {}", faulty.to_path()),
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

/// Returns the status to mark a file with. A file that needs a missing file is marked as missing
/// too.
pub fn file_status(file: &ObjectFile) -> Status {
    match (file.lacks(), file.needs_outside()) {
        (Some(_), _) => Status::Missing,
        (None, Some(_)) => Status::Outside,
        (None, None) => file.status(),
    }
}

/// Counts the objects below an object, as in `12 objects below, 1 lacking files`.
pub fn below_remark(object: &TreeObject) -> String {
    let below = format!("{} below", count(object.below(), "object"));
    below + &states_remark(object.lacking_below(), object.unknown_below())
}

/// Returns a remark such as `, 2 lacking files, 1 of an unknown class`. It is empty if both numbers are 0.
pub fn states_remark(lacking: usize, unknown: usize) -> String {
    let mut remark = String::new();
    for (number, state) in [(lacking, "lacking files"), (unknown, "of an unknown class")] {
        if number > 0 {
            remark += &format!(", {} {state}", grouped(number as u64));
        }
    }
    remark
}

/// Names the unknown classes of an object, as in `unknown class Lib/Robot, which may need more
/// files`. Returns `None` if all its classes are known.
pub fn unknown_remark(object: &TreeObject) -> Option<String> {
    let classes = match object.unknown_classes() {
        [] => return None,
        [only] => format!("class {only}"),
        [first, rest @ ..] => format!("classes {first} and {} more", grouped(rest.len() as u64)),
    };
    Some(format!("unknown {classes}, which may need more files"))
}

/// Returns a remark for the end of a summary line, such as `; 2 files not looked at`. Ignored files
/// do not count, and the remark is empty if no file is left.
pub fn not_seen_remark(not_seen: &[NotSeen]) -> String {
    match not_seen.iter().filter(|file| !file.is_ignored()).count() {
        0 => String::new(),
        files => format!("; {} not looked at", count(files, "file")),
    }
}

/// Returns a remark for the end of a summary line, such as `; 1 file missing; 2 files outside`. The
/// remark is empty if there is nothing to tell.
pub fn unpacked_remark(unpacked: &Unpacked) -> String {
    let is_class = |finding: &&Finding| finding.rule() == rules::UNRESOLVED_CLASS;
    let states = [
        (unpacked.missing().len(), "file", "missing"),
        (unpacked.outside().len(), "file", "outside"),
        (unpacked.unmet_needs().iter().filter(is_class).count(), "class path", "unknown"),
        (unpacked.other_files().len(), "other file", "in the folder"),
    ];
    let mut remark = String::new();
    for (number, noun, state) in states {
        if number > 0 {
            remark += &format!("; {} {state}", count(number, noun));
        }
    }
    remark + &not_seen_remark(unpacked.not_seen())
}

/// Returns how the objects of a finding relate to it, and the paths of up to `most` of them.
///
/// An example is `needed by` and `Hall/Fence, and 2 more`. Returns `None` if the finding has no object.
pub fn objects_of(finding: &Finding, most: usize) -> Option<(&'static str, String)> {
    let rules_about_files =
        [rules::MISSING_TARGET, rules::OUTSIDE_REFERENCE, rules::PLACEHOLDER_FILE];
    if !rules_about_files.contains(&finding.rule()) {
        return Some(("in", finding.place()?.object()?.to_owned()));
    }
    let mut paths: Vec<&str> = finding.places().iter().filter_map(|place| place.object()).collect();
    if paths.is_empty() {
        return None;
    }
    paths.dedup();
    let places_not_kept = finding.count().saturating_sub(finding.places().len() as u64);
    let more = paths.len().saturating_sub(most) as u64 + places_not_kept;
    paths.truncate(most);
    let mut listed = paths.join(", ");
    if more > 0 {
        listed += &format!(", and {} more", grouped(more));
    }
    Some(("needed by", listed))
}

/// Groups and orders the changes of one document for a reader.
///
/// New IDs come first, then the objects that were added, removed or moved, and then the changed values.
/// A property that has changed in the same way on several objects makes one group.
pub fn grouped_changes(changes: &[ObjectChange]) -> Vec<Vec<&ObjectChange>> {
    let mut equal_changes: Vec<Vec<&ObjectChange>> = Vec::new();
    let mut index_by_key = HashMap::new();
    for change in changes {
        let Some(property) = change.property() else {
            equal_changes.push(vec![change]);
            continue;
        };
        let key = (change.kind(), change.object_kind(), property, change.old(), change.new());
        let index = *index_by_key.entry(key).or_insert(equal_changes.len());
        if index == equal_changes.len() {
            equal_changes.push(Vec::new());
        }
        equal_changes[index].push(change);
    }
    let mut groups = Vec::new();
    for group in equal_changes {
        // Two lines are as quick to read as one line that hides a name.
        if let [first, second] = group[..] {
            groups.push(vec![first]);
            groups.push(vec![second]);
        } else {
            groups.push(group);
        }
    }
    groups.sort_by_key(|group| (group[0].object_kind() != "ids", group[0].property().is_some()));
    groups
}
