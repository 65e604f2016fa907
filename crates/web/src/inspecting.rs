//! The tasks that only read: checking and comparing.

use std::collections::BTreeSet;

use amlx::opc::rules::{CORRUPT_ITEM, NOT_AN_ARCHIVE, UNSUPPORTED_ITEM};
use amlx::{CheckOptions, Profile, Project, Result, Role, Verdict};
use amlx_report::checked::tally;
use amlx_report::text::safe;
use amlx_report::{HtmlDiffReport, HtmlReport, command_line};
use serde_json::{Value, json};

use crate::host::{read_options, tell_verdict};
use crate::source::Source;

/// Checks a source. The answer has the HTML report, and the facts by which the page chooses its buttons.
pub fn check(source: &Source, conformance: bool) -> Result<Value> {
    let mut options = CheckOptions::default().read(read_options());
    if conformance {
        options = options.profile(Profile::Conformance);
    }
    let (project, report) = amlx::examine(source.input(), &options)?;
    let is_collection = !report.containers().is_empty();
    let is_zip = project.is_some() || is_collection || source.input().starts_as_archive()?;
    let is_container = is_zip && !report.is_no_entry_point();
    let why_no_container = if is_container { None } else { report.findings().first() };
    // The verdict is sent ahead, since the HTML report takes as long again for the checksum and the objects.
    if why_no_container.is_none()
        && let Some(verdict) = report.verdict()
    {
        let mut findings = tally(report.findings());
        if findings.is_empty() {
            findings = "no findings".to_owned();
        }
        tell_verdict(&format!("{} is {}, with {findings}", safe(&source.name), verdict.name()));
    }
    let html_report =
        HtmlReport::new(&source.name, project.as_ref(), &report).about(&source.input());
    let rules_of_lost_data = [NOT_AN_ARCHIVE, CORRUPT_ITEM, UNSUPPORTED_ITEM];
    let has_lost_data =
        report.findings().iter().any(|finding| rules_of_lost_data.contains(&finding.rule()));
    Ok(json!({
        "html": html_report.to_html(command_line),
        "verdict": report.verdict().map(Verdict::name),
        "isArchive": report.is_about_archive(),
        "isCollection": is_collection,
        "noContainer": why_no_container.map(|finding| safe(finding.message())),
        "hasLostData": has_lost_data,
        "fixable": report.findings().iter().filter(|finding| finding.is_fixable()).count(),
        "meshes": count_parts(project.as_ref(), Role::Collada),
        "logic": count_parts(project.as_ref(), Role::Plcopen),
        "missing": project.as_ref().map(missing_files).unwrap_or_default(),
    }))
}

fn count_parts(project: Option<&Project>, role: Role) -> usize {
    let Some(project) = project else { return 0 };
    project.parts().filter(|part| part.role() == role).count()
}

/// Returns the paths of the needed files that are missing.
fn missing_files(project: &Project) -> BTreeSet<String> {
    let mut paths = BTreeSet::new();
    for reference in project.references().filter(|reference| reference.kind().is_needed()) {
        if let Some(name) = reference.target().expected() {
            paths.insert(safe(&name.to_path()).into_owned());
        }
    }
    paths
}

/// Compares two sources. The answer has the HTML report of their differences.
pub fn compare(old: &Source, new: &Source) -> Result<Value> {
    let diff = amlx::diff(old.input(), new.input(), &read_options())?;
    Ok(json!({ "html": HtmlDiffReport::new(&old.name, &new.name, &diff).to_html() }))
}
