//! JUnit XML, for the test tab of a CI system: one test case for each path.

use std::fmt::Write;

use crate::checked::{Checked, Ending, tally};
use crate::text::{Wording, markup};

/// One line for each finding, or if it `unfolds` for each place.
pub fn render(all: &[Checked], unfolds: bool, wording: Wording) -> String {
    let with = |ending| all.iter().filter(|checked| checked.ending() == ending).count();
    let counts = format!(
        r#"tests="{}" failures="{}" errors="{}""#,
        all.len(),
        with(Ending::Failed),
        with(Ending::Unchecked)
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"amlx\" {counts}>\n"
    );
    _ = writeln!(xml, "  <testsuite name=\"amlx check\" {counts}>");
    for checked in all {
        _ = writeln!(
            xml,
            r#"    <testcase classname="amlx.check" name="{}">"#,
            markup(&checked.label)
        );
        _ = writeln!(xml, "      {}\n    </testcase>", ending(checked, unfolds, wording));
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

fn ending(checked: &Checked, unfolds: bool, wording: Wording) -> String {
    let report = match &checked.outcome {
        Ok(report) => report,
        Err(reason) => return format!(r#"<error message="{}"/>"#, markup(&reason.worded(wording))),
    };
    let verdict = report.verdict().map_or("opc", |verdict| verdict.name());
    let lines: String = checked.lines(unfolds).iter().map(|line| markup(line) + "\n").collect();
    if report.passed() {
        return format!("<system-out>{lines}{verdict}</system-out>");
    }
    format!(
        r#"<failure type="{verdict}" message="{verdict}: {}">{lines}</failure>"#,
        tally(report.findings())
    )
}
