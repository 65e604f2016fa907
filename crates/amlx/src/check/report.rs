//! The options of a check, and the report that a check returns.

use std::path::PathBuf;

use amlx_text::{Operation, Setting, advice};

use super::{Extension, Profile};
use crate::model::notice::listed;
use crate::source::setters;
use crate::{
    Error, Finding, Notice, PartName, Place, ReadOptions, Result, Rule, Severity, Verdict, rules,
};

/// How to check, and what counts as failure.
///
/// # Examples
///
/// ```
/// use amlx::{CheckOptions, Input, Verdict, rules};
///
/// let document = r#"<CAEXFile>
///     <ExternalReference Path="https://example.com/a.aml" Alias="A"/>
/// </CAEXFile>"#;
/// let options = CheckOptions::default().require(Verdict::SelfContained);
///
/// let report = amlx::check(Input::bytes("plant.aml", document), &options)?;
/// assert!(!report.passed());
/// assert_eq!(report.verdict(), Some(Verdict::EnvironmentDependent));
/// assert_eq!(report.findings()[0].rule(), rules::OUTSIDE_REFERENCE);
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct CheckOptions {
    pub(crate) read: ReadOptions,
    pub(crate) opc_only: bool,
    profiles: Vec<Profile>,
    pub(crate) extensions: Vec<Extension>,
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
        /// Adds the rules of another crate.
        push extension, extensions(extensions: Extension);
        /// Makes the check fail if there is a warning.
        set strict(strict: bool);
        /// Makes the check fail if the verdict is worse than this one.
        some require, maybe_require(required: Verdict);
        /// Drops the findings of a rule. The verdict stays as it is.
        push allow, allow_all(allowed: Rule);
        /// Turns the findings of a rule into errors, even if the rule is also allowed.
        push deny, deny_all(denied: Rule);
        /// Finds source lines and objects only for this many warnings or notes of each rule.
        ///
        /// Use this if your program shows no more than that. Finding source lines and objects takes
        /// a second pass over a document, up to the last place that is needed.
        some explain_first, maybe_explain_first(most_explained: usize);
    }

    /// Returns whether the rules of a profile must run. A denied rule runs even if its profile is
    /// off, since denying it would otherwise have no effect.
    pub(super) fn needs(&self, profile: Profile) -> bool {
        self.profiles.contains(&profile) || profile.rules().iter().any(|&rule| self.denies(rule))
    }

    /// Returns whether the findings of a rule go into the report.
    pub(super) fn keeps(&self, rule: Rule) -> bool {
        let is_on = Profile::of(rule).is_none_or(|profile| self.profiles.contains(&profile));
        self.denies(rule) || (is_on && !self.allowed.contains(&rule))
    }

    /// Returns whether a finding needs its source line and its objects. `earlier` is the number of
    /// earlier findings with the same rule and severity.
    pub(super) fn explains(&self, finding: &Finding, earlier: usize) -> bool {
        finding.severity() == Severity::Error
            || self.denies(finding.rule())
            || self.most_explained.is_none_or(|most| earlier < most)
    }

    /// Returns whether the findings of a rule become errors.
    fn denies(&self, rule: Rule) -> bool {
        let must_be_inside = self.required == Some(Verdict::SelfContained);
        self.denied.contains(&rule) || (must_be_inside && rule == rules::OUTSIDE_REFERENCE)
    }
}

/// The findings and the verdict of a check. [`check`](crate::check()) returns this.
#[derive(Debug, Clone)]
#[must_use = "a check that fails is not an `Err`; ask `passed`"]
pub struct Report {
    verdict: Option<Verdict>,
    findings: Vec<Finding>,
    passed: bool,
    /// The folder on disk that the part names start from, if loose files were checked.
    folder: Option<PathBuf>,
    notices: Vec<Notice>,
    containers: Vec<(String, Option<Verdict>)>,
    unchecked_containers: Vec<String>,
    pub(super) is_no_entry_point: bool,
    pub(super) is_about_archive: bool,
}

impl Report {
    /// Applies the options to the findings, and decides whether the check has passed.
    pub(crate) fn new(
        verdict: Option<Verdict>,
        unfiltered: Vec<Finding>,
        options: &CheckOptions,
    ) -> Self {
        let mut findings = Vec::with_capacity(unfiltered.len());
        for finding in unfiltered {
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

    /// Combines the reports on the containers in a folder. Each report comes with the path of its
    /// container within the folder.
    pub(crate) fn of_containers(reports: Vec<(String, Self)>, notices: Vec<Notice>) -> Self {
        let verdict = reports.iter().filter_map(|(_, report)| report.verdict).min();
        let mut combined =
            Self::new(verdict, Vec::new(), &CheckOptions::default()).with_notices(notices);
        for (path, report) in reports {
            let container_name =
                PartName::from_path(&path).map_or(format!("/{path}"), |name| name.to_string());
            combined
                .findings
                .extend(report.findings.into_iter().map(|finding| finding.within(&container_name)));
            combined.passed &= report.passed;
            for notice in report.notices {
                if !combined.notices.contains(&notice) {
                    combined.notices.push(notice);
                }
            }
            combined.containers.push((path, report.verdict));
        }
        combined.findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
        combined
    }

    /// Adds a notice about containers in the folder that were not checked. A user who requires a
    /// verdict or a strict check may have meant these containers, so the notice is a warning then.
    pub(crate) fn with_unchecked(mut self, paths: Vec<String>, options: &CheckOptions) -> Self {
        if paths.is_empty() {
            return self;
        }
        let fact = match paths.len() {
            1 => "1 container in the folder was not checked separately".to_owned(),
            count => format!("{count} containers in the folder were not checked separately"),
        };
        let remedy = Operation::Check.with(Setting::Recursive);
        let advice = advice![fact, ": ", listed(&paths), "; use ", remedy];
        let is_demanding = options.required.is_some() || options.strict;
        self.notices.push(if is_demanding {
            Notice::warning(advice)
        } else {
            Notice::note(advice)
        });
        Self { unchecked_containers: paths, ..self }
    }

    /// Returns the path and the verdict of each container, if the input is a folder that holds only
    /// containers.
    ///
    /// The report then has the worst of these verdicts, and its places have the form
    /// `/container.amlx:/part`.
    pub fn containers(&self) -> &[(String, Option<Verdict>)] {
        &self.containers
    }

    /// Returns the containers in a project folder that no document needs. They affect neither the
    /// verdict nor whether the check has passed.
    pub fn unchecked_containers(&self) -> &[String] {
        &self.unchecked_containers
    }

    pub(crate) fn in_folder(self, folder: Option<PathBuf>) -> Self {
        Self { folder, ..self }
    }

    pub(crate) fn with_notices(self, notices: Vec<Notice>) -> Self {
        Self { notices, ..self }
    }

    /// Returns whether the input is an intact file that is just not an entry point, such as a
    /// single mesh or a package of another format.
    ///
    /// The verdict is then that of a container without a root, and says nothing about the file.
    pub fn is_no_entry_point(&self) -> bool {
        self.is_no_entry_point
    }

    /// Returns whether the input was an archive, and not loose files. Fixable findings are fixed by
    /// [`repair`](crate::repair()) in an archive, and by [`pack`](crate::pack()) in loose files.
    pub fn is_about_archive(&self) -> bool {
        self.is_about_archive
    }

    /// Returns notices about options that had no effect, such as a map that matches nothing.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Returns the verdict, or `None` if only the rules of OPC were applied.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// Returns the findings, sorted by severity with errors first, and then by place.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Returns whether there is no error, and nothing else that the options count as failure.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// Returns the file on disk that holds a place, if a folder or a loose document was checked.
    pub fn file_of(&self, place: &Place) -> Option<PathBuf> {
        let relative_path =
            percent_encoding::percent_decode_str(place.part().trim_start_matches('/'))
                .decode_utf8()
                .ok()?;
        let mut file = self.folder.clone()?;
        file.extend(relative_path.split('/'));
        if file.is_file() { Some(file) } else { None }
    }

    /// Turns the error from opening a damaged input into a report with one finding.
    ///
    /// # Errors
    ///
    /// Returns `error` itself if it is not about damage, for example if the file does not exist.
    pub fn from_damage(error: Error, options: &CheckOptions) -> Result<Self> {
        let Error::Package(error) = error else { return Err(error) };
        let verdict = if options.opc_only { None } else { Some(Verdict::Damaged) };
        Ok(Self::new(verdict, vec![Finding::from_damage(error)?], options))
    }
}
