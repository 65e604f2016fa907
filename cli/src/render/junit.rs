//! JUnit XML, for the test tab of a CI system: one test case for each path.

use super::checked::{Checked, tally};
use crate::console::Console;
use crate::session::Status;
use crate::text::markup;

pub fn print(out: &mut Console, all: &[Checked], unfolds: bool) {
    let with = |status| all.iter().filter(|checked| checked.status() == status).count();
    let counts = format!(
        r#"tests="{}" failures="{}" errors="{}""#,
        all.len(),
        with(Status::Faulty),
        with(Status::CouldNotRun)
    );
    out.line(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    out.line(format_args!(
        "<testsuites name=\"amlx\" {counts}>\n  <testsuite name=\"amlx check\" {counts}>"
    ));
    for checked in all {
        out.line(format_args!(
            r#"    <testcase classname="amlx.check" name="{}">"#,
            markup(&checked.label)
        ));
        match &checked.outcome {
            Err(reason) => out.line(format_args!(r#"      <error message="{}"/>"#, markup(reason))),
            Ok(report) => {
                let verdict = report.verdict().map_or("opc", |verdict| verdict.name());
                let lines: String =
                    checked.lines(unfolds).iter().map(|line| markup(line) + "\n").collect();
                out.line(match report.passed() {
                    true => format!("      <system-out>{lines}{verdict}</system-out>"),
                    false => format!(r#"      <failure type="{verdict}" message="{verdict}: {}">{lines}</failure>"#, tally(report.findings())),
                });
            }
        }
        out.line("    </testcase>");
    }
    out.line("  </testsuite>\n</testsuites>");
}
