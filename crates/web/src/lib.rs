//! The engine of the page, `amlx.html`. The engine runs in a worker. It takes one request at a time
//! as JSON, and answers in JSON. `page/types.d.ts` describes the requests and the answers.

mod correcting;
mod details;
mod findings;
mod host;
mod inspecting;
mod outline;
mod saving;
mod session;
mod source;

use amlx::{Error, Operation, Remedy, Setting};
use amlx_report::checked::counted_message;
use amlx_report::command_line;
use amlx_report::text::safe;
use correcting::Correction;
use serde::Deserialize;
use serde_json::{Value, json};
use source::Source;
use wasm_bindgen::prelude::wasm_bindgen;

/// A request of the page. This is `Task` and `Question` in `page/types.d.ts`.
#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    Check { source: Source, profiles: Vec<String> },
    Verdict { source: Source },
    Report { source: Source },
    Compare { old: Source, new: Source },
    Scene { source: Source, object: Option<String> },
    Part { source: Source, name: String },
    Extract { source: Source, role: Option<String>, object: Option<String> },
    Pack { source: Source, despite_faults: bool },
    Correct { source: Source, corrections: Vec<Correction> },
    Subset { source: Source, objects: Vec<String> },
    Merge { sources: Vec<Source> },
    // These are about the project that the worker has checked.
    Outline,
    Details { row: usize },
    Preview { name: String, most_bytes: u64 },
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
        Request::Check { source, profiles } => inspecting::check(&source, &profiles),
        Request::Verdict { source } => inspecting::verdict(&source),
        Request::Report { source } => inspecting::report(&source),
        Request::Compare { old, new } => inspecting::compare(&old, &new),
        Request::Scene { source, object } => saving::scene(&source, object),
        Request::Part { source, name } => saving::part(&source, &name),
        Request::Extract { source, role, object } => {
            saving::extract(&source, role.as_deref(), object)
        }
        Request::Pack { source, despite_faults } => saving::pack(&source, despite_faults),
        Request::Correct { source, corrections } => correcting::correct(&source, &corrections),
        Request::Subset { source, objects } => saving::subset(&source, &objects),
        Request::Merge { sources } => saving::merge(&sources),
        Request::Outline => session::with(outline::outline),
        Request::Details { row } => session::with(|session| details::details(session, row)),
        Request::Preview { name, most_bytes } => {
            session::with(|session| details::preview(session, &name, most_bytes))
        }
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
    let button = match (remedy.operation_to_run(), remedy.setting()) {
        (_, Some(Setting::KeepGoing)) => "Save the intact files",
        (Some(Operation::Pack), Some(Setting::Search)) => "Choose the file",
        (_, Some(Setting::Search)) => "Search a folder",
        (_, Some(Setting::Map)) => "Choose the file",
        (_, Some(Setting::Mend)) => "Repair",
        (Some(Operation::Relink), None) => "Use this file",
        (Some(Operation::Repair), None) => "Repair",
        (Some(Operation::Unpack), None) => "Save all files",
        _ => return format!("the command’s {}", command_line(remedy)),
    };
    format!("“{button}”")
}
