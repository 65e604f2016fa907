//! A container, a folder or a document, read whole: the public front of the graph and its rules.

use opc::signature::{Signature, VerifyOptions};

use super::reference::references;
use crate::check::{self, Judge, Which, look_inside};
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::naming::pattern::names_meant;
use crate::naming::resolve::Link;
use crate::{
    CheckOptions, Input, Notice, Part, PartName, ReadOptions, Reference, Refusal, Report, Result,
    Severity, Tree, Verdict,
};

/// A container, a folder or a loose document, with every part scanned and every reference resolved.
///
/// ```
/// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/faulty-cell");
/// let project = amlx::Project::open(path, &Default::default())?;
/// let missing = project.references().filter(|one| one.status() == amlx::Status::Missing);
/// assert!(missing.count() > 0);
/// assert_eq!(project.verdict(), amlx::Verdict::Incomplete);
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug)]
pub struct Project {
    graph: Graph,
    notices: Vec<Notice>,
}

impl Project {
    /// Reads a container, a folder, or a document with all that it needs.
    pub fn open(input: impl Into<Input>, options: &ReadOptions) -> Result<Self> {
        let loader = Loader::open(&input.into(), options, Reading::EVERYTHING)?;
        let (notices, mut graph) = (loader.idle_options(), loader.into_graph());
        look_inside(&mut graph, Which::All)?;
        Ok(Self { notices, graph })
    }

    /// The parts, with roles that go by their content.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.graph.live().map(|(_, node)| node.describe(self.graph.package().is_some()))
    }

    /// Every reference, part by part and in the order of the text.
    pub fn references(&self) -> impl Iterator<Item = Reference<'_>> {
        references(&self.graph)
    }

    /// The instance hierarchies with each object's files. This reads the CAEX documents again.
    pub fn tree(&self) -> Result<Tree> {
        Tree::of(&self.graph)
    }

    /// Its signatures, verified for integrity alone. No signer is trusted here; [`verify`](crate::verify) tells that.
    pub fn signatures(&self) -> Result<Vec<Signature>> {
        let Some(package) = self.graph.package() else { return Ok(Vec::new()) };
        let options = VerifyOptions::integrity_only().digester(self.graph.digester().clone());
        Ok(package.verify(&options)?.signatures().to_vec())
    }

    /// The bytes of the container, if it is an archive.
    pub fn archive(&self) -> Option<opc::Content> {
        self.graph.package()?.archive_content()
    }

    /// The name that a person means by `text`: that of a part, or of one that is referred to in vain.
    pub fn find(&self, text: &str) -> Option<&PartName> {
        if let Some(id) = self.graph.names().find_typed(text) {
            return Some(&self.graph[id].name);
        }
        let meant: Vec<PartName> = names_meant(text).collect();
        let links = self.graph.live().flat_map(|(_, node)| &node.links);
        links.filter_map(Link::expected).find(|name| meant.contains(name))
    }

    /// Whether every part could be read to its end, so that all references are known.
    pub fn is_fully_scanned(&self) -> bool {
        check::is_fully_scanned(&self.graph)
    }

    /// Refuses, with the errors of a check, unless it [is fully scanned](Self::is_fully_scanned).
    pub fn require_fully_scanned(&self) -> Result<()> {
        if self.is_fully_scanned() {
            return Ok(());
        }
        let mut errors = Judge::new(&self.graph).findings()?;
        errors.retain(|finding| finding.severity() == Severity::Error);
        Err(Refusal::Damaged.because("the input is damaged, so not all of it is known", errors))
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        check::verdict(&self.graph)
    }

    /// The options that had no effect, such as a map that nothing matches.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Applies every rule. Of the options, only those that say what counts as failure matter here.
    pub fn check(&self, options: &CheckOptions) -> Result<Report> {
        Ok(Judge::new(&self.graph).report(options)?.with_notices(self.notices.clone()))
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
pub fn check(input: impl Into<Input>, options: &CheckOptions) -> Result<Report> {
    let (project, report) = examine(input, options)?;
    if let Some(project) = project {
        project.graph.discard();
    }
    Ok(report)
}

/// As [`check`], and keeps what was read. There is no project of a file that cannot be opened, or
/// if only the OPC rules apply.
pub fn examine(
    input: impl Into<Input>,
    options: &CheckOptions,
) -> Result<(Option<Project>, Report)> {
    let input = input.into();
    let examined = if options.opc_only {
        check_package(&input, options).map(|report| (None, report))
    } else {
        Project::open(input, &options.read).and_then(|project| {
            let report = project.check(options)?;
            Ok((Some(project), report))
        })
    };
    examined.or_else(|error| Ok((None, Report::from_damage(error, options)?)))
}

fn check_package(input: &Input, options: &CheckOptions) -> Result<Report> {
    let package = crate::load::open_package(input, &options.read)?;
    Ok(Report::new(None, check::package_alone(package)?, options))
}
