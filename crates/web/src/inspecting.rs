//! The tasks that only read: checking and comparing.

use amlx::opc::rules::{CORRUPT_ITEM, NOT_AN_ARCHIVE, UNSUPPORTED_ITEM};
use amlx::{CheckOptions, FolderContents, Limits, NotSeen, Project, Report, Result, Role, Verdict};
use amlx_report::checked::tally;
use amlx_report::text::safe;
use amlx_report::{HtmlDiffReport, HtmlReport, catalog, command_line};
use serde_json::{Value, json};

use crate::host::{read_options, tell_verdict};
use crate::source::Source;
use crate::{findings, page_wording, session};

/// Checks a source, and keeps it open. This is `Checked` in `page/types.d.ts`. For a folder that holds only
/// containers, the answer lists these instead.
pub fn check(source: &Source, profiles: &[String]) -> Result<Value> {
    let input = source.input();
    if let Some(contents) = FolderContents::of_containers_alone(&input, &Limits::default())? {
        let notices = NotSeen::notices(contents.not_seen());
        let notes =
            notices.iter().map(|notice| safe(&notice.advice().worded(page_wording)).into_owned());
        let others = contents.other_files().iter().map(|path| {
            format!("`{}` is not checked, since it is no .amlx or .mtp file", safe(path))
        });
        return Ok(
            json!({ "containers": contents.containers(), "notes": others.chain(notes).collect::<Value>() }),
        );
    }
    let profiles: Vec<&str> = profiles.iter().map(String::as_str).collect();
    let options =
        catalog::with_profiles(CheckOptions::default().read(read_options()), &profiles, &[]);
    let (project, report) = amlx::examine(source.input(), &options)?;
    let is_zip = project.is_some() || input.starts_as_archive()?;
    if !is_zip || report.is_no_entry_point() {
        let cause = report.findings().first().map(|finding| safe(finding.message()));
        return Ok(json!({ "noContainer": cause.unwrap_or_default() }));
    }
    // The verdict is sent ahead, since the HTML report takes as long again for the checksum and the objects.
    let verdict = report.verdict().unwrap_or(Verdict::Damaged).name();
    tell_verdict(&format!("{} is {verdict}, with {}", safe(&source.name), findings_in(&report)));

    let html_report = HtmlReport::new(&source.name, project.as_ref(), &report).about(&input);
    let rules_of_lost_data = [NOT_AN_ARCHIVE, CORRUPT_ITEM, UNSUPPORTED_ITEM];
    let has_lost_data =
        report.findings().iter().any(|finding| rules_of_lost_data.contains(&finding.rule()));
    let answer = json!({
        "html": html_report.to_html(command_line),
        "verdict": verdict,
        "isArchive": report.is_about_archive(),
        "hasLostData": has_lost_data,
        "fixable": report.findings().iter().filter(|finding| finding.is_fixable()).count(),
        "meshes": count_parts(project.as_ref(), Role::Collada),
        "logic": count_parts(project.as_ref(), Role::Plcopen),
        "gaps": project.as_ref().map_or(json!([]), findings::gaps),
        "findings": findings::rows(&report, project.as_ref()),
    });
    if let Some(project) = project {
        session::keep(project, report);
    }
    Ok(answer)
}

/// Checks a source for one row of the table of containers.
pub fn verdict(source: &Source) -> Result<Value> {
    let report = amlx::check(source.input(), &CheckOptions::default().read(read_options()))?;
    let verdict = report.verdict().unwrap_or(Verdict::Damaged).name();
    Ok(json!({ "verdict": verdict, "passed": report.passed(), "findings": findings_in(&report) }))
}

/// Makes the one HTML report on a folder of containers.
pub fn report(source: &Source) -> Result<Value> {
    let (project, report) =
        amlx::examine(source.input(), &CheckOptions::default().read(read_options()))?;
    Ok(
        json!({ "html": HtmlReport::new(&source.name, project.as_ref(), &report).to_html(command_line) }),
    )
}

fn findings_in(report: &Report) -> String {
    if report.findings().is_empty() { "no findings".to_owned() } else { tally(report.findings()) }
}

fn count_parts(project: Option<&Project>, role: Role) -> usize {
    let Some(project) = project else { return 0 };
    project.parts().filter(|part| part.role() == role).count()
}

/// Compares two sources. The answer has the HTML report of their differences.
pub fn compare(old: &Source, new: &Source) -> Result<Value> {
    let diff = amlx::diff(old.input(), new.input(), &read_options())?;
    Ok(json!({ "html": HtmlDiffReport::new(&old.name, &new.name, &diff).to_html() }))
}
