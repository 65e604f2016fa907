//! The engine of the page, `amlx.html`. The engine runs in a worker. It takes one request at a time
//! as JSON, and answers in JSON. `page/types.d.ts` describes the requests and the answers.

mod host;
mod inspecting;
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

/// A task of the page. This is `Task` in `page/types.d.ts`.
#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    Check { source: Source, conformance: bool },
    Compare { old: Source, new: Source },
    Part { source: Source, name: String },
    Extract { source: Source, role: Option<String>, object: Option<String> },
    Pack { source: Source, mend: bool, despite_faults: bool },
    Repair { source: Source, found: Source, dry_run: bool },
    Subset { source: Source, objects: Vec<String> },
    Merge { sources: Vec<Source> },
}

/// Answers a request. If the request makes a file, that file goes to the worker piece by piece.
#[wasm_bindgen]
pub fn answer(request: &str) -> String {
    let request = serde_json::from_str(request).map_err(|error| Error::Usage(error.to_string()));
    match request.and_then(run) {
        Ok(answer) => answer.to_string(),
        Err(error) => failure(&error).to_string(),
    }
}

fn run(request: Request) -> amlx::Result<Value> {
    match request {
        Request::Check { source, conformance } => inspecting::check(&source, conformance),
        Request::Compare { old, new } => inspecting::compare(&old, &new),
        Request::Part { source, name } => saving::part(&source, &name),
        Request::Extract { source, role, object } => {
            saving::extract(&source, role.as_deref(), object)
        }
        Request::Pack { source, mend, despite_faults } => {
            saving::pack(&source, mend, despite_faults)
        }
        Request::Repair { source, found, dry_run } => saving::repair(&source, &found, dry_run),
        Request::Subset { source, objects } => saving::subset(&source, &objects),
        Request::Merge { sources } => saving::merge(&sources),
    }
}

/// Makes the answer for a request that has failed.
fn failure(error: &Error) -> Value {
    let findings = match error {
        Error::Refused { findings, .. } => findings.as_slice(),
        _ => &[],
    };
    let errors = findings.iter().filter(|finding| finding.severity() == amlx::Severity::Error);
    json!({ "error": safe(&error.advice().worded(page_wording)), "details": lines(errors) })
}

/// Returns one line for each finding.
fn lines<'a>(findings: impl Iterator<Item = &'a amlx::Finding>) -> Vec<String> {
    findings.map(|finding| safe(&counted_message(finding)).into_owned()).collect()
}

/// Puts a remedy in the terms of the page: as a button, if the page has one for it. The HTML report
/// keeps the terms of the command, since it is sent to other people.
fn page_wording(remedy: &Remedy) -> String {
    match (remedy.operation_to_run(), remedy.setting()) {
        (_, Some(Setting::KeepGoing)) => "“Save what is sound”".to_owned(),
        (Some(Operation::Repair), None) => "“Save a repaired container”".to_owned(),
        _ => format!("the command’s {}", command_line(remedy)),
    }
}
