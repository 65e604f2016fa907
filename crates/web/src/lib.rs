//! The engine of `amlx.html`. It runs in a worker, takes one request at a time as JSON, and answers in JSON.
//! `page/types.d.ts` describes both for the page.

mod host;
mod looking;
mod saving;
mod source;

use amlx::{Error, Operation, Remedy, Setting};
use amlx_report::checked::counted_message;
use amlx_report::command_line;
use amlx_report::text::safe;
use serde::Deserialize;
use serde_json::{Value, json};
use source::Source;
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    Check { source: Source, conformance: bool },
    Compare { old: Source, new: Source },
    Part { source: Source, name: String },
    Extract { source: Source, role: Option<String>, object: Option<String> },
    Pack { source: Source, mend: bool, despite_faults: bool },
    Repair { source: Source, found: Source, dry_run: bool },
}

/// Answers a request. A file that it asks for goes to the host piece by piece.
#[wasm_bindgen]
pub fn answer(request: &str) -> String {
    let request = serde_json::from_str(request).map_err(|error| Error::Usage(error.to_string()));
    request.and_then(run).unwrap_or_else(|error| failure(&error)).to_string()
}

fn run(request: Request) -> amlx::Result<Value> {
    match request {
        Request::Check { source, conformance } => looking::check(&source, conformance),
        Request::Compare { old, new } => looking::compare(&old, &new),
        Request::Part { source, name } => saving::part(&source, &name),
        Request::Extract { source, role, object } => {
            saving::extract(&source, role.as_deref(), object)
        }
        Request::Pack { source, mend, despite_faults } => {
            saving::pack(&source, mend, despite_faults)
        }
        Request::Repair { source, found, dry_run } => saving::repair(&source, &found, dry_run),
    }
}

fn failure(error: &Error) -> Value {
    let findings = match error {
        Error::Refused { findings, .. } => findings.as_slice(),
        _ => &[],
    };
    let errors = findings.iter().filter(|finding| finding.severity() == amlx::Severity::Error);
    json!({ "error": safe(&error.advice().worded(word)), "details": lines(errors) })
}

fn lines<'a>(findings: impl Iterator<Item = &'a amlx::Finding>) -> Vec<String> {
    findings.map(|finding| safe(&counted_message(finding)).into_owned()).collect()
}

/// A button where the page has one for it. The report keeps the command's terms, since it is sent on.
fn word(remedy: &Remedy) -> String {
    match (remedy.operation_to_run(), remedy.setting()) {
        (_, Some(Setting::KeepGoing)) => "“Save what is sound”".to_owned(),
        (Some(Operation::Repair), None) => "“Save a repaired container”".to_owned(),
        _ => format!("the command’s {}", command_line(remedy)),
    }
}
