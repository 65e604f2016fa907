//! Renders checks as JUnit XML, for the test tab of a CI system. Each path is one test case.

use std::fmt::Write;

use crate::checked::{Checked, Ending, count_ending, tally};
use crate::text::{Wording, markup};

/// Renders one test suite. Each finding gets a line, or each of its places if `unfolds` is set.
pub fn render(results: &[Checked], unfolds: bool, wording: Wording) -> String {
    let counts = format!(
        r#"tests="{}" failures="{}" errors="{}""#,
        results.len(),
        count_ending(results, Ending::Failed),
        count_ending(results, Ending::Unchecked)
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"amlx\" {counts}>\n"
    );
    _ = writeln!(xml, "  <testsuite name=\"amlx check\" {counts}>");
    for checked in results {
        _ = writeln!(
            xml,
            r#"    <testcase classname="amlx.check" name="{}">"#,
            markup(&checked.label)
        );
        _ = writeln!(xml, "      {}\n    </testcase>", result_element(checked, unfolds, wording));
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// Returns the element within a `testcase` that tells its result.
fn result_element(checked: &Checked, unfolds: bool, wording: Wording) -> String {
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
