//! Checking: every finding about a container or project, and its verdict.

mod base_libraries;
mod class_paths;
mod container;
mod documents;
mod interfaces;
mod references;
mod relationships;

use std::path::{Path, PathBuf};

use opc::Package;
use opc::internal::Findings;
use opc::xml::add_excerpts;

use crate::names::PartId;
use crate::options::setters;
use crate::{Error, Finding, Place, Project, ReadOptions, Result, Rule, Severity, Verdict, rules};

/// How to check, and what counts as failure.
#[derive(Debug, Clone, Default)]
pub struct CheckOptions {
    read: ReadOptions,
    opc_only: bool,
    strict: bool,
    required: Option<Verdict>,
    allowed: Vec<Rule>,
    denied: Vec<Rule>,
}

impl CheckOptions {
    setters! {
        /// How to read the input.
        set read(read: ReadOptions);
        /// Applies only the rules for any OPC package, and gives no verdict.
        set opc_only(opc_only: bool);
        /// Lets warnings fail the check.
        set strict(strict: bool);
        /// Lets any worse verdict fail the check.
        some require(required: Verdict);
        /// Drops the findings of a rule. The verdict stays as it is.
        push allow(allowed: Rule);
        /// Makes the findings of a rule errors, even if it is also allowed.
        push deny(denied: Rule);
    }

    fn judge(&self, verdict: Option<Verdict>, findings: Vec<Finding>) -> Report {
        let must_be_inside = self.required == Some(Verdict::SelfContained);
        let is_denied = |rule| {
            self.denied.contains(&rule) || (must_be_inside && rule == rules::OUTSIDE_REFERENCE)
        };
        let kept = findings
            .into_iter()
            .filter(|finding| is_denied(finding.rule()) || !self.allowed.contains(&finding.rule()));
        let mut findings: Vec<Finding> = kept
            .map(|one| if is_denied(one.rule()) { one.with_severity(Severity::Error) } else { one })
            .collect();
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
        let failing = if self.strict { Severity::Warning } else { Severity::Error };
        let passed = findings.iter().all(|finding| finding.severity() < failing)
            && (verdict.is_none() || verdict >= self.required);
        Report { verdict, findings, passed, folder: None }
    }
}

/// What a check has found.
#[derive(Debug, Clone)]
pub struct Report {
    verdict: Option<Verdict>,
    findings: Vec<Finding>,
    passed: bool,
    folder: Option<PathBuf>,
}

impl Report {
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
        Some(self.folder.as_ref()?.join(&*below)).filter(|file| file.is_file())
    }

    /// The report on an input that `error` kept from being opened, if that is damage; else the error.
    pub fn from_damage(error: Error, options: &CheckOptions) -> Result<Self> {
        let Error::Package(error) = error else { return Err(error) };
        Ok(options.judge(
            (!options.opc_only).then_some(Verdict::Damaged),
            vec![Finding::from_damage(error)?],
        ))
    }
}

/// Checks a container, a folder, or a document with all that it needs.
///
/// A file that is no archive at all is a finding, not an error.
///
/// ```
/// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/faulty-cell");
/// let report = amlx::check(path, &amlx::CheckOptions::default())?;
/// assert!(!report.passed());
/// assert_eq!(report.findings()[0].rule(), amlx::rules::MISSING_TARGET);
/// # Ok::<(), amlx::Error>(())
/// ```
pub fn check(path: impl AsRef<Path>, options: &CheckOptions) -> Result<Report> {
    let report = match options.opc_only {
        true => Package::open_with(path, options.read.limits)
            .and_then(|package| Ok(options.judge(None, package.validate()?)))
            .map_err(Error::from),
        false => Project::open(path, &options.read).and_then(|project| project.check(options)),
    };
    report.or_else(|error| Report::from_damage(error, options))
}

impl Project {
    /// Applies every rule. Of the options, only those that say what counts as failure matter here.
    pub fn check(&self, options: &CheckOptions) -> Result<Report> {
        let (decisive, further) =
            rayon::join(|| self.decisive_findings(), || self.further_findings());
        let mut findings = decisive?;
        findings.merge(further);
        Ok(Report {
            folder: self.folder().map(Path::to_owned),
            ..options.judge(Some(self.verdict()), self.finished(findings))
        })
    }

    /// The findings about the package and those that explain the verdict.
    pub(crate) fn decisive_findings(&self) -> Result<Findings> {
        let mut findings = match &self.package {
            Some(package) => package.check_structure()?,
            None => Findings::new(&self.options.limits),
        };
        findings.merge(self.findings.clone());
        // Only AutomationML knows that removing this relationship would mend nothing.
        if let Some(lost) = self
            .package
            .iter()
            .flat_map(|package| package.relationships(None))
            .find(|one| self.is_lost_root(None, one))
        {
            let is_it = |finding: &Finding| {
                finding.place().is_some_and(|place| place.position() == lost.position())
            };
            findings.amend(opc::rules::DANGLING_RELATIONSHIP, is_it, |finding| {
                finding.fixable(false).with_help("The root document is lost. Get a fresh copy, or bring it in with `amlx repair --search DIR`.")
            });
        }
        container::check_entry_point(self, &mut findings);
        references::check_targets(self, &mut findings);
        Ok(findings)
    }

    /// Why some of the parts cannot have all that they refer to.
    pub(crate) fn faults_in(&self, is_concerned: impl Fn(PartId) -> bool) -> Vec<Finding> {
        let mut findings = self.findings.clone();
        references::check_targets(self, &mut findings);
        let concerns =
            |place: &Place| self.names.find_typed(place.part()).is_some_and(&is_concerned);
        self.excerpted(
            findings
                .finish()
                .into_iter()
                .filter(|finding| finding.places().iter().any(concerns))
                .collect(),
        )
    }

    fn further_findings(&self) -> Findings {
        let mut findings = Findings::new(&self.options.limits);
        container::check(self, &mut findings);
        relationships::check(self, &mut findings);
        references::check_spelling_and_fragments(self, &mut findings);
        documents::check(self, &mut findings);
        let class_paths = class_paths::resolve_all(self, &mut findings);
        interfaces::check(self, &class_paths, &mut findings);
        findings
    }

    /// In report order and with source lines.
    pub(crate) fn finished(&self, findings: Findings) -> Vec<Finding> {
        self.excerpted(findings.finish())
    }

    pub(crate) fn excerpted(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        add_excerpts(&mut findings, |label| self.content_labelled(label));
        findings
    }
}
