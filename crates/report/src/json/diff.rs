//! How two hand-offs differ.

use amlx::{
    Comparison, Diff, Difference, NotSeen, ObjectChange, PartName, Result, Subject, Verdict,
};
use serde_json::{Value, json};

use super::rows::document;
use crate::text::Wording;

/// With `patches`, each changed text gets its unified diff.
pub fn diff(diff: &Diff, patches: bool, wording: Wording) -> Result<String> {
    let about = |subject| diff.differences().iter().filter(move |one| one.subject() == subject);
    let part = |one: &Difference| {
        Ok(json!({
            "change": one.kind().name(),
            "name": one.part(),
            "former_name": one.former_name().map(PartName::as_str),
            "detail": one.detail(),
            "patch": if patches { one.patch()? } else { None },
            "comparison": one.comparison().map(Comparison::name),
        }))
    };
    let edge = |one: &Difference, key: &str, value: Option<&str>| {
        json!({
            "change": one.kind().name(),
            "source": one.part(),
            key: value,
            "target": one.target(),
        })
    };
    let relationships =
        about(Subject::Relationship).map(|one| edge(one, "type", one.relationship_type()));
    let references = about(Subject::Reference)
        .map(|one| edge(one, "status", one.status().map(amlx::Status::name)));
    let passed_over =
        |file: &NotSeen| json!({ "path": file.path(), "reason": file.reason().worded(wording) });
    let (old, new) = diff.container_verdicts();
    Ok(document(&json!({
        "same": diff.is_empty(),
        "verdict": { "a": old.map(Verdict::name), "b": new.map(Verdict::name) },
        "parts": about(Subject::Part).map(part).collect::<Result<Vec<_>>>()?,
        "relationships": relationships.collect::<Vec<_>>(),
        "references": references.collect::<Vec<_>>(),
        "objects": diff.objects().iter().map(object).collect::<Vec<_>>(),
        "notes": diff.notices().iter().map(|notice| notice.advice().worded(wording)).collect::<Vec<_>>(),
        "not_compared": diff.not_compared().iter().map(passed_over).collect::<Vec<_>>(),
        "lists_all_objects": diff.lists_all_objects(),
    })))
}

fn object(one: &ObjectChange) -> Value {
    json!({
        "change": one.kind().name(),
        "kind": one.object_kind(),
        "part": one.part().as_str(),
        "path": one.path(),
        "former_path": one.former_path(),
        "property": one.property(),
        "old": one.old(),
        "new": one.new(),
        "count": one.count(),
        "detail": one.detail(),
        "namesake": one.namesake(),
    })
}
