//! Checking and comparing.

use std::collections::BTreeSet;

use amlx::opc::rules::{CORRUPT_ITEM, NOT_AN_ARCHIVE, UNSUPPORTED_ITEM};
use amlx::{CheckOptions, Profile, Project, Result, Role, Verdict};
use amlx_report::checked::tally;
use amlx_report::text::safe;
use amlx_report::{HtmlDiffReport, HtmlReport, command_line};
use serde_json::{Value, json};

use crate::host::{read_options, tell_verdict};
use crate::source::Source;

/// The report, and what tells the page which files it can offer.
pub fn check(source: &Source, conformance: bool) -> Result<Value> {
    let options = CheckOptions::default().read(read_options());
    let options = if conformance { options.profile(Profile::Conformance) } else { options };
    let (project, report) = amlx::examine(source.input(), &options)?;
    let has = |rule| report.findings().iter().any(|finding| finding.rule() == rule);
    let count = |role: Role| {
        project.iter().flat_map(Project::parts).filter(|part| part.role() == role).count()
    };
    let is_collection = !report.containers().is_empty();
    let is_zip = project.is_some() || is_collection || source.input().starts_as_archive()?;
    let no_container = report.findings().first().filter(|_| !is_zip || report.is_no_entry_point());
    // The report takes as long again, for the checksum and the objects.
    if let Some(verdict) = report.verdict().filter(|_| no_container.is_none()) {
        let findings = match tally(report.findings()) {
            none if none.is_empty() => "no findings".to_owned(),
            some => some,
        };
        tell_verdict(&format!("{} is {}, with {findings}", safe(&source.name), verdict.name()));
    }
    Ok(json!({
        "html": HtmlReport::new(&source.name, project.as_ref(), &report).about(&source.input()).to_html(command_line),
        "verdict": report.verdict().map(Verdict::name),
        "isArchive": report.is_about_archive(),
        "isCollection": is_collection,
        "noContainer": no_container.map(|finding| safe(finding.message())),
        "hasLostData": ([NOT_AN_ARCHIVE, CORRUPT_ITEM, UNSUPPORTED_ITEM].into_iter().any(has)),
        "fixable": report.findings().iter().filter(|finding| finding.is_fixable()).count(),
        "meshes": count(Role::Collada),
        "logic": count(Role::Plcopen),
        "missing": project.as_ref().map(missing_files).unwrap_or_default(),
    }))
}

fn missing_files(project: &Project) -> BTreeSet<String> {
    let mut paths = BTreeSet::new();
    for reference in project.references().filter(|reference| reference.kind().is_needed()) {
        paths.extend(reference.target().expected().map(|name| safe(&name.to_path()).into_owned()));
    }
    paths
}

pub fn compare(old: &Source, new: &Source) -> Result<Value> {
    let diff = amlx::diff(old.input(), new.input(), &read_options())?;
    Ok(json!({ "html": HtmlDiffReport::new(&old.name, &new.name, &diff).to_html() }))
}
