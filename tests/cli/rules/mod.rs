//! For each rule: break one thing in a valid container, and get that finding alone.

mod conformance;
mod containers;
mod documents;
mod files;
mod packages;
mod signatures;
mod uafx;

use std::collections::BTreeSet;
use std::panic::Location;

use crate::support::{Archive, Sandbox, Transcript, column, rows};

pub struct Case {
    /// As in `error untyped-part`, with commas if one fault has two; empty for something unusual that must give no finding.
    expected: &'static str,
    /// A few words that tell the cases of one rule apart.
    name: &'static str,
    written_at: &'static Location<'static>,
    files: Vec<(&'static str, Vec<u8>)>,
    path: &'static str,
}

#[track_caller]
pub fn case(expected: &'static str, name: &'static str, archive: Archive) -> Case {
    raw_case(expected, name, archive.bytes())
}

#[track_caller]
pub fn raw_case(expected: &'static str, name: &'static str, bytes: Vec<u8>) -> Case {
    let files = vec![("test.amlx", bytes)];
    Case { expected, name, written_at: Location::caller(), files, path: "test.amlx" }
}

#[track_caller]
pub fn fine(archive: Archive) -> Case {
    case("", "no finding", archive)
}

fn all_cases() -> Vec<Case> {
    let groups =
        [packages::cases, signatures::cases, containers::cases, documents::cases, files::cases];
    groups.into_iter().flat_map(|cases| cases()).collect()
}

impl Case {
    fn lay_out(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        self.files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
        sandbox
    }

    /// Every signed package has its note, which is the finding only where it is expected.
    fn arguments(&self) -> String {
        format!(
            "{} {}",
            self.path,
            if self.expected.ends_with("signed-package") { "" } else { "--allow signed-package" }
        )
    }
}

/// Each case gives its finding alone, in the words of the snapshot.
fn assert_findings(snapshot: &str, cases: &[Case]) {
    let mut failures = Vec::new();
    let mut transcript = Transcript::default();
    for case in cases {
        let sandbox = case.lay_out();
        let checked = sandbox.checked(&case.arguments());
        let found = rows(&checked["findings"], &["severity", "rule"]).join(", ");
        let is_explained = checked["passed"] == false
            || !matches!(checked["verdict"].as_str(), Some("damaged" | "incomplete"));
        if found != case.expected || !is_explained {
            let Case { expected, name, written_at, .. } = case;
            failures.push(format!("{name} ({written_at}): expected `{expected}`, got {checked}"));
        }
        if !case.expected.is_empty() && !cfg!(windows) {
            transcript.case(&format!("{}: {}", case.expected, case.name));
            transcript.run(&sandbox, &format!("check {}", case.arguments()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    transcript.assert_matches(snapshot);
}

#[test]
fn each_fault_of_a_package_gives_its_finding_alone() {
    assert_findings("rules-packages", &packages::cases());
}

#[test]
fn each_fault_of_a_signature_gives_its_finding_alone() {
    assert_findings("rules-signatures", &signatures::cases());
}

#[test]
fn each_fault_of_a_container_gives_its_finding_alone() {
    assert_findings("rules-containers", &containers::cases());
}

#[test]
fn each_fault_of_a_document_gives_its_finding_alone() {
    assert_findings("rules-documents", &documents::cases());
}

#[test]
fn each_fault_of_a_file_gives_its_finding_alone() {
    assert_findings("rules-files", &files::cases());
}

#[test]
#[cfg_attr(windows, ignore = "Windows cannot hold the file of one case")]
fn every_rule_has_a_case() {
    let covered: BTreeSet<&str> = all_cases()
        .iter()
        .filter_map(|case| Some(case.expected.rsplit_once(' ')?.1))
        .chain(conformance::covered())
        .chain(uafx::covered())
        .chain(crate::geometry::faults::covered())
        // These take loose files or a flag, and have tests of their own.
        .chain(["dropped-query", "possible-reference", "no-package-relationships"])
        .collect();
    let all: Vec<&str> = amlx_report::catalog::rules().map(|rule| rule.name()).collect();
    assert_eq!(all.iter().copied().collect::<BTreeSet<_>>(), covered);
    assert_eq!(all.len(), covered.len(), "a name is used twice");
}

#[test]
fn repair_mends_just_what_is_marked_fixable_and_then_has_nothing_to_do() {
    let mut failures = Vec::new();
    for case in
        all_cases().iter().filter(|case| case.path == "test.amlx" && !case.expected.is_empty())
    {
        let sandbox = case.lay_out();
        let (before, rule) =
            (sandbox.checked(&case.arguments()), case.expected.rsplit_once(' ').unwrap().1);
        let repaired = sandbox.run("repair test.amlx --in-place");
        let remaining = column(&sandbox.checked(&case.arguments())["findings"], "rule");
        let once = sandbox.read("test.amlx");
        sandbox.run("repair test.amlx --in-place");
        let is_mended = remaining.iter().all(|left| left == "outside-reference" && left != rule);
        if before["findings"][0]["fixable"] != is_mended || sandbox.read("test.amlx") != once {
            failures.push(format!(
                "{} ({}): {remaining:?} remain after\n{}{}",
                case.expected, case.name, repaired.out, repaired.err
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
