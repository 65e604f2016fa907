//! What a check has found, and what counts as failure.

use std::path::PathBuf;

use amlx_text::{Operation, Setting, advice};

use super::Profile;
use crate::model::notice::listed;
use crate::source::setters;
use crate::{
    Error, Finding, Notice, PartName, Place, ReadOptions, Result, Rule, Severity, Verdict, rules,
};

/// How to check, and what counts as failure.
#[derive(Debug, Clone, Default)]
pub struct CheckOptions {
    pub(crate) read: ReadOptions,
    pub(crate) opc_only: bool,
    profiles: Vec<Profile>,
    strict: bool,
    pub(super) required: Option<Verdict>,
    allowed: Vec<Rule>,
    denied: Vec<Rule>,
    most_explained: Option<usize>,
}

impl CheckOptions {
    setters! {
        /// How to read the input.
        set read(read: ReadOptions);
        /// Applies only the rules for any OPC package, and gives no verdict.
        set opc_only(opc_only: bool);
        /// Adds the rules of a profile.
        push profile, profiles(profiles: Profile);
        /// Lets warnings fail the check.
        set strict(strict: bool);
        /// Lets any worse verdict fail the check.
        some require, maybe_require(required: Verdict);
        /// Drops the findings of a rule. The verdict stays as it is.
        push allow, allow_all(allowed: Rule);
        /// Makes the findings of a rule errors, even if it is also allowed.
        push deny, deny_all(denied: Rule);
        /// Finds source lines and objects only for so many warnings or notes of each rule, for a front
        /// that shows no more. They take a second pass over a document, up to the last such place.
        some explain_first, maybe_explain_first(most_explained: usize);
    }

    /// A rule that is denied applies even if its profile is off, or else denying it could never fail.
    pub(super) fn needs(&self, profile: Profile) -> bool {
        self.profiles.contains(&profile) || profile.rules().iter().any(|&rule| self.denies(rule))
    }

    pub(super) fn keeps(&self, rule: Rule) -> bool {
        let is_on = Profile::of(rule).is_none_or(|profile| self.profiles.contains(&profile));
        self.denies(rule) || (is_on && !self.allowed.contains(&rule))
    }

    /// Whether a finding needs its source line and objects, after `earlier` of its rule and severity.
    pub(super) fn explains(&self, finding: &Finding, earlier: usize) -> bool {
        finding.severity() == Severity::Error
            || self.denies(finding.rule())
            || self.most_explained.is_none_or(|most| earlier < most)
    }

    fn denies(&self, rule: Rule) -> bool {
        let must_be_inside = self.required == Some(Verdict::SelfContained);
        self.denied.contains(&rule) || (must_be_inside && rule == rules::OUTSIDE_REFERENCE)
    }
}

/// What a check has found.
#[derive(Debug, Clone)]
pub struct Report {
    verdict: Option<Verdict>,
    findings: Vec<Finding>,
    passed: bool,
    folder: Option<PathBuf>,
    notices: Vec<Notice>,
    containers: Vec<(String, Option<Verdict>)>,
    unchecked_containers: Vec<String>,
    pub(super) is_no_entry_point: bool,
    pub(super) is_about_archive: bool,
}

impl Report {
    pub(crate) fn new(verdict: Option<Verdict>, all: Vec<Finding>, options: &CheckOptions) -> Self {
        let mut findings = Vec::with_capacity(all.len());
        for finding in all {
            if options.denies(finding.rule()) {
                findings.push(finding.with_severity(Severity::Error));
            } else if options.keeps(finding.rule()) {
                findings.push(finding);
            }
        }
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));

        let failing = if options.strict { Severity::Warning } else { Severity::Error };
        let passed = findings.iter().all(|finding| finding.severity() < failing)
            && verdict >= options.required;
        Self {
            verdict,
            findings,
            passed,
            folder: None,
            notices: Vec::new(),
            containers: Vec::new(),
            unchecked_containers: Vec::new(),
            is_no_entry_point: false,
            is_about_archive: true,
        }
    }

    /// One report for the containers of a folder, each by its path below that.
    pub(crate) fn of_containers(reports: Vec<(String, Self)>, notices: Vec<Notice>) -> Self {
        let verdict = reports.iter().filter_map(|(_, report)| report.verdict).min();
        let mut all =
            Self::new(verdict, Vec::new(), &CheckOptions::default()).with_notices(notices);
        for (path, report) in reports {
            let outer =
                PartName::from_path(&path).map_or(format!("/{path}"), |name| name.to_string());
            all.findings.extend(report.findings.into_iter().map(|finding| finding.within(&outer)));
            all.passed &= report.passed;
            for notice in report.notices {
                if !all.notices.contains(&notice) {
                    all.notices.push(notice);
                }
            }
            all.containers.push((path, report.verdict));
        }
        all.findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
        all
    }

    /// A gate that requires a verdict may well be meant for these, so it gets a warning.
    pub(crate) fn with_unchecked(mut self, paths: Vec<String>, options: &CheckOptions) -> Self {
        if paths.is_empty() {
            return self;
        }
        let fact = match paths.len() {
            1 => "1 container in the folder was not checked on its own".to_owned(),
            count => format!("{count} containers in the folder were not checked on their own"),
        };
        let remedy = Operation::Check.with(Setting::Recursive);
        let advice = advice![fact, ": ", listed(&paths), "; use ", remedy];
        let is_gate = options.required.is_some() || options.strict;
        self.notices.push(if is_gate { Notice::warning(advice) } else { Notice::note(advice) });
        Self { unchecked_containers: paths, ..self }
    }

    /// For a folder that holds only containers: the path and the verdict of each. The report then has
    /// the worst verdict, and its places read `/container.amlx:/part`.
    pub fn containers(&self) -> &[(String, Option<Verdict>)] {
        &self.containers
    }

    /// For a project folder: the containers in it that nothing needs. They bear neither on the verdict
    /// nor on whether it has passed.
    pub fn unchecked_containers(&self) -> &[String] {
        &self.unchecked_containers
    }

    pub(crate) fn in_folder(self, folder: Option<PathBuf>) -> Self {
        Self { folder, ..self }
    }

    pub(crate) fn with_notices(self, notices: Vec<Notice>) -> Self {
        Self { notices, ..self }
    }

    /// Whether the input is a sound file that is merely no entry point, such as a mesh on its own or a
    /// package of another format. The
    /// verdict is then that of a container without a root, and says nothing about the file.
    pub fn is_no_entry_point(&self) -> bool {
        self.is_no_entry_point
    }

    /// Whether the input was an archive, which a repair mends, and not loose files, which packing does.
    pub fn is_about_archive(&self) -> bool {
        self.is_about_archive
    }

    /// The options that had no effect, such as a map that nothing matches.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The verdict; `None` if only the OPC rules were applied.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// The findings: errors first, and then by place.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether there is no error, and nothing else that the options count as failure.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// The file on disk that a place stands in, if a folder or a loose document was checked.
    pub fn file_of(&self, place: &Place) -> Option<PathBuf> {
        let below = percent_encoding::percent_decode_str(place.part().trim_start_matches('/'))
            .decode_utf8()
            .ok()?;
        let mut file = self.folder.clone()?;
        file.extend(below.split('/'));
        file.is_file().then_some(file)
    }

    /// The report on an input that `error` kept from being opened, if that is damage; else the error.
    pub fn from_damage(error: Error, options: &CheckOptions) -> Result<Self> {
        let Error::Package(error) = error else { return Err(error) };
        let verdict = (!options.opc_only).then_some(Verdict::Damaged);
        Ok(Self::new(verdict, vec![Finding::from_damage(error)?], options))
    }
}
