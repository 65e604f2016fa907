//! The JSON of `diff`: how two hand-offs differ.

use amlx::{
    Comparison, Diff, Difference, NotSeen, ObjectChange, PartName, Result, Status, Subject, Verdict,
};
use serde_json::{Value, json};

use super::rows::document;
use crate::text::Wording;

/// Renders the differences between two hand-offs. If `patches` is set, each changed text file gets
/// its unified diff.
///
/// # Errors
///
/// Fails if `patches` is set and a changed part cannot be read.
pub fn diff(diff: &Diff, patches: bool, wording: Wording) -> Result<String> {
    let mut parts = Vec::new();
    let mut relationships = Vec::new();
    let mut references = Vec::new();
    for difference in diff.differences() {
        match difference.subject() {
            Subject::Part => parts.push(part(difference, patches)?),
            Subject::Relationship => {
                relationships.push(edge(difference, "type", difference.relationship_type()))
            }
            Subject::Reference => {
                references.push(edge(difference, "status", difference.status().map(Status::name)))
            }
            _ => {}
        }
    }
    let notes: Vec<String> =
        diff.notices().iter().map(|notice| notice.advice().worded(wording)).collect();
    let not_compared =
        |file: &NotSeen| json!({ "path": file.path(), "reason": file.reason().worded(wording) });
    let (old, new) = diff.container_verdicts();
    Ok(document(&json!({
        "same": diff.is_empty(),
        "verdict": { "a": old.map(Verdict::name), "b": new.map(Verdict::name) },
        "parts": parts,
        "relationships": relationships,
        "references": references,
        "objects": diff.objects().iter().map(object).collect::<Vec<_>>(),
        "notes": notes,
        "not_compared": diff.not_compared().iter().map(not_compared).collect::<Vec<_>>(),
        "lists_all_objects": diff.lists_all_objects(),
    })))
}

fn part(difference: &Difference, has_patch: bool) -> Result<Value> {
    Ok(json!({
        "change": difference.kind().name(),
        "name": difference.part(),
        "former_name": difference.former_name().map(PartName::as_str),
        "detail": difference.detail(),
        "patch": if has_patch { difference.patch()? } else { None },
        "comparison": difference.comparison().map(Comparison::name),
    }))
}

/// Renders a changed relationship or reference. `key` names the one field in which the two differ.
fn edge(difference: &Difference, key: &str, value: Option<&str>) -> Value {
    json!({
        "change": difference.kind().name(),
        "source": difference.part(),
        key: value,
        "target": difference.target(),
    })
}

fn object(change: &ObjectChange) -> Value {
    json!({
        "change": change.kind().name(),
        "kind": change.object_kind(),
        "part": change.part().as_str(),
        "path": change.path(),
        "former_path": change.former_path(),
        "property": change.property(),
        "old": change.old(),
        "new": change.new(),
        "count": change.count(),
        "detail": change.detail(),
        "namesake": change.namesake(),
    })
}
