//! For each rule: break one thing in a valid container, and get that finding alone.

mod conformance;
mod containers;
mod documents;
mod files;
mod packages;
mod signatures;
mod uafx;

use std::collections::BTreeSet;

use crate::support::{Archive, Sandbox, column, rows};

pub struct Case {
    /// As in `error untyped-part`, with commas if one fault has two; empty for something unusual that must give no finding.
    expected: &'static str,
    /// Words of the message, which tell the cases of one rule apart.
    says: &'static str,
    files: Vec<(&'static str, Vec<u8>)>,
    path: &'static str,
}

pub fn case(expected: &'static str, says: &'static str, archive: Archive) -> Case {
    raw_case(expected, says, archive.bytes())
}

pub fn raw_case(expected: &'static str, says: &'static str, bytes: Vec<u8>) -> Case {
    Case { expected, says, files: vec![("test.amlx", bytes)], path: "test.amlx" }
}

pub fn fine(archive: Archive) -> Case {
    case("", "", archive)
}

fn all_cases() -> Vec<Case> {
    [packages::cases, signatures::cases, containers::cases, documents::cases, files::cases]
        .into_iter()
        .flat_map(|cases| cases())
        .collect()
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

#[test]
fn each_fault_gives_its_finding_alone() {
    let mut failures = Vec::new();
    for (index, case) in all_cases().iter().enumerate() {
        let checked = case.lay_out().checked(&case.arguments());
        let found = rows(&checked["findings"], &["severity", "rule"]).join(", ");
        let is_explained = checked["passed"] == false
            || !matches!(checked["verdict"].as_str(), Some("damaged" | "incomplete"));
        if found != case.expected
            || !rows(&checked["findings"], &["message", "help"]).concat().contains(case.says)
            || !is_explained
        {
            failures.push(format!(
                "case {index}: expected `{}` saying `{}`, got {checked}",
                case.expected, case.says
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[cfg_attr(windows, ignore = "Windows cannot hold the file of one case")]
fn every_rule_has_a_case() {
    let covered: BTreeSet<&str> = all_cases()
        .iter()
        .filter_map(|case| Some(case.expected.rsplit_once(' ')?.1))
        .chain(conformance::covered())
        .chain(uafx::covered())
        // These take loose files or a flag, and have tests of their own.
        .chain(["dropped-query", "possible-reference", "no-package-relationships"])
        .collect();
    let all: Vec<&str> = amlx::rules::all().map(|rule| rule.name()).collect();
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
                case.expected, case.says, repaired.out, repaired.err
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
