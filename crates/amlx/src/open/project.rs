//! Reads a whole container, folder or document. This is the public front of the graph and its rules.

use std::io::BufRead;
use std::sync::OnceLock;

use opc::signature::{Signature, VerifyOptions};

use super::collection::check_containers;
use super::part_ref::{NamedBy, PartRef};
use super::reference::{ReferenceFilter, references};
use crate::check::not_seen::all_not_seen;
use crate::check::{self, Checker, EmbeddedScope, look_inside};
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::naming::pattern::names_meant;
use crate::naming::resolve::Link;
use crate::plant::view::StoredPlant;
use crate::source::RunContext;
use crate::{
    CheckOptions, Error, Input, Limits, NotSeen, Notice, Part, PartName, Plant, ReadOptions,
    Reference, Refusal, Report, Result, Severity, Tree, Verdict,
};

/// A container, a folder or a loose document, open for reading.
///
/// Opening scans every part and resolves every reference. The project then gives the
/// [parts](Self::parts), their [bytes](Self::read), the [references](Self::references) and the
/// [plant](Self::plant).
///
/// ```
/// use amlx::{Input, Project, Status, Verdict};
///
/// let document = r#"<CAEXFile><ExternalReference Path="lib.aml" Alias="Lib"/></CAEXFile>"#;
/// let project = Project::open(Input::files([("plant.aml", document)]), &Default::default())?;
///
/// assert_eq!(std::io::read_to_string(project.read("plant.aml")?)?, document);
/// assert_eq!(project.references().next().unwrap().status(), Status::Missing);
/// assert_eq!(project.verdict(), Verdict::Incomplete);
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug)]
pub struct Project {
    graph: Graph,
    context: RunContext,
    notices: Vec<Notice>,
    /// The plant is read when it is first asked for.
    plant: OnceLock<StoredPlant>,
}

impl Project {
    /// Reads a container, a folder, or a document with all that it needs.
    ///
    /// # Errors
    ///
    /// Fails if the input cannot be read, is no readable archive, or is past a limit. A missing file or a
    /// document that is not well-formed is no error: see [`verdict`](Self::verdict) and
    /// [`not_seen`](Self::not_seen).
    pub fn open(input: impl Into<Input>, options: &ReadOptions) -> Result<Self> {
        let loader = Loader::open(&input.into(), options, Reading::EVERYTHING)?;
        let notices = loader.notices();
        let mut graph = loader.into_graph();
        look_inside(&mut graph, EmbeddedScope::All, &options.progress)?;
        Ok(Self {
            notices,
            graph,
            context: RunContext::new(&options.progress),
            plant: OnceLock::new(),
        })
    }

    /// Returns the parts, with roles that go by their content.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.graph.live().map(|(_, node)| node.describe(self.graph.package().is_some()))
    }

    /// Returns the limits under which the project was opened.
    pub fn limits(&self) -> &Limits {
        self.graph.limits()
    }

    /// Returns the part of this name, if the project has it.
    pub fn part<'a>(&self, part: impl Into<PartRef<'a>>) -> Option<Part> {
        let id = self.graph.names().get(&self.name_of(part.into()).ok()?)?;
        Some(self.graph[id].describe(self.graph.package().is_some()))
    }

    /// Returns a stream of the bytes of a part, or of a file of an object.
    ///
    /// The bytes come from the container that is already open, or from the loose file. The content types
    /// and the relationships of a container can be read too.
    ///
    /// # Errors
    ///
    /// Fails with the kind [`NoSuchPart`](crate::ErrorKind::NoSuchPart) if the file is missing or outside.
    /// It also fails if the part cannot be read or is past a limit. If the size or the CRC of the part is
    /// wrong, the stream fails, at its end at the latest.
    pub fn read<'a>(&self, part: impl Into<PartRef<'a>>) -> Result<Box<dyn BufRead + Send>> {
        let name = self.name_of(part.into())?;
        if let Some(package) = self.graph.package()
            && (package.part(&name).is_some() || name.is_package_xml())
        {
            return Ok(Box::new(package.read(&name)?));
        }
        let Some(id) = self.graph.names().get(&name) else {
            return Err(opc::Error::NoSuchPart(name.to_string()).into());
        };
        Ok(Box::new(self.graph[id].content.reader()?))
    }

    /// Returns the part name that a caller means. The project need not have such a part.
    fn name_of(&self, part: PartRef) -> opc::Result<PartName> {
        match part.0 {
            NamedBy::Name(name) => Ok(name.clone()),
            NamedBy::File(file) => {
                file.part().cloned().ok_or_else(|| opc::Error::NoSuchPart(file.path()))
            }
            NamedBy::Text(text) => match self.graph.names().find_typed(text) {
                Some(id) => Ok(self.graph[id].name.clone()),
                None => names_meant(text)
                    .find(|name| name.is_package_xml())
                    .ok_or_else(|| opc::Error::NoSuchPart(text.to_owned())),
            },
        }
    }

    /// Returns the hierarchies, libraries and classes of all CAEX documents. See [`Plant`] for an example.
    ///
    /// The first call reads the documents again. The project keeps them in memory, so later calls are cheap.
    ///
    /// # Errors
    ///
    /// Fails if a document cannot be read again, or if the plant is past
    /// [`Limit::ModelSize`](crate::Limit::ModelSize) or [`Limit::References`](crate::Limit::References).
    /// It also fails if the input has no CAEX document. A document that is cut off is no error:
    /// [`Plant::not_seen`] names it.
    pub fn plant(&self) -> Result<Plant<'_>> {
        if let Some(stored) = self.plant.get() {
            return Ok(Plant::new(&self.graph, stored));
        }
        // An empty plant would hide that the path was wrong.
        if self.is_fully_scanned() && self.graph.live().all(|(_, node)| node.caex().is_none()) {
            return Err(Error::Usage("there is no CAEX document, so there is no plant".to_owned()));
        }
        let stored = StoredPlant::read(&self.graph)?;
        Ok(Plant::new(&self.graph, self.plant.get_or_init(|| stored)))
    }

    /// Returns the file that a reference to the `missing` part probably means. A finding names it after "Did you mean".
    ///
    /// This is a guess, so let a person confirm it before you [`relink`](crate::relink). Each call goes through all names.
    pub fn similar_file(&self, missing: &PartName) -> Option<PartName> {
        crate::check::similar_file(&self.graph, missing)
    }

    /// Returns every reference, part by part and in the order of the text.
    pub fn references(&self) -> impl Iterator<Item = Reference<'_>> {
        references(&self.graph)
    }

    /// Returns the references that a filter lets through, sorted by the names of their parts.
    ///
    /// # Errors
    ///
    /// Fails if the filter asks for a part that does not exist and that no reference names.
    pub fn select_references(&self, filter: &ReferenceFilter) -> Result<Vec<Reference<'_>>> {
        let find = |text: &String| self.find(text).ok_or_else(|| self.unknown_part(text));
        let to = filter.to.as_ref().map(find).transpose()?;
        let is_wanted = |reference: &Reference| {
            let target = reference.target();
            (to.is_none() || target.part().or(target.expected()) == to)
                && filter
                    .statuses
                    .as_ref()
                    .is_none_or(|wanted| wanted.contains(&reference.status()))
        };
        let mut references: Vec<Reference> = self.references().filter(is_wanted).collect();
        references.sort_by_key(|reference| reference.source().as_str());
        Ok(references)
    }

    fn unknown_part(&self, text: &str) -> Error {
        let mut message = format!("there is no part `{text}`, and nothing refers to one");
        for notice in NotSeen::notices(&self.not_seen()).iter().filter(|notice| notice.is_warning())
        {
            message += &format!("; {notice}");
        }
        Error::Usage(message)
    }

    /// Returns the files that may hold further references and objects.
    pub fn not_seen(&self) -> Vec<NotSeen> {
        all_not_seen(&self.graph)
    }

    /// Returns the instance hierarchies with each object's files. This reads the CAEX documents again.
    ///
    /// # Errors
    ///
    /// Fails as [`plant`](Self::plant) does.
    pub fn tree(&self) -> Result<Tree> {
        Tree::of(&self.graph)
    }

    /// Returns the signatures, verified for integrity alone. To learn whether a signer is trusted, use
    /// [`verify`](crate::verify).
    ///
    /// # Errors
    ///
    /// Fails if the container cannot be read or is past a limit. A broken signature is no error.
    pub fn signatures(&self) -> Result<Vec<Signature>> {
        let Some(package) = self.graph.package() else { return Ok(Vec::new()) };
        let options = VerifyOptions::integrity_only().digester(self.context.digester.clone());
        Ok(package.verify(&options)?.signatures().to_vec())
    }

    /// Returns the bytes of the container, if it is an archive.
    pub fn archive(&self) -> Option<opc::Content> {
        self.graph.package()?.archive_content()
    }

    /// Returns the name that a person means by `text`: the name of a part, or of a missing part that a
    /// reference names.
    pub fn find(&self, text: &str) -> Option<&PartName> {
        if let Some(id) = self.graph.names().find_typed(text) {
            return Some(&self.graph[id].name);
        }
        let meant: Vec<PartName> = names_meant(text).collect();
        let links = self.graph.live().flat_map(|(_, node)| &node.links);
        links.filter_map(Link::expected).find(|name| meant.contains(name))
    }

    /// Returns whether every part could be read to its end, so that all references are known.
    pub fn is_fully_scanned(&self) -> bool {
        check::is_fully_scanned(&self.graph)
    }

    /// Makes sure that the project [is fully scanned](Self::is_fully_scanned).
    ///
    /// # Errors
    ///
    /// Fails with [`Refusal::Damaged`] and the errors of a check if a part could not be read to its end.
    pub fn require_fully_scanned(&self) -> Result<()> {
        if self.is_fully_scanned() {
            return Ok(());
        }
        let mut errors = Checker::new(&self.graph).findings(&self.context)?;
        errors.retain(|finding| finding.severity() == Severity::Error);
        Err(Refusal::Damaged.because("the input is damaged, so amlx cannot read all of it", errors))
    }

    /// Returns whether a receiver can work with the project.
    pub fn verdict(&self) -> Verdict {
        check::verdict(&self.graph)
    }

    /// Returns notices about options that had no effect, such as a map that nothing matches.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Applies every rule. Of the options, only those that say what counts as failure matter here.
    ///
    /// # Errors
    ///
    /// Fails if a part cannot be read again or is past a limit. A finding is no error.
    pub fn check(&self, options: &CheckOptions) -> Result<Report> {
        let of_extensions = options.extensions.iter().map(|extension| (extension.check)(self));
        let report = Checker::new(&self.graph)
            .report(options, of_extensions.collect::<Result<_>>()?, &self.context)?
            .with_notices(self.notices.clone());
        Ok(report.with_unchecked(self.stray_containers(), options))
    }

    /// Returns the containers that lie among loose files and that no other file needs.
    fn stray_containers(&self) -> Vec<String> {
        if self.graph.package().is_some() {
            return Vec::new();
        }
        let is_needed = self.graph.needed_by_others();
        let strays = self.graph.live().filter(|&(id, node)| node.is_container() && !is_needed[id]);
        strays.map(|(_, node)| node.name.to_path().into_owned()).collect()
    }
}

/// Checks a container, a folder, or a document with all that it needs.
///
/// A file that is no archive at all is a finding, not an error. A folder that holds only
/// [containers](Report::containers) stands for those containers.
///
/// ```
/// let document = r#"<CAEXFile><ExternalReference Path="lib.aml" Alias="Lib"/></CAEXFile>"#;
/// let report = amlx::check(amlx::Input::files([("plant.aml", document)]), &Default::default())?;
/// assert!(!report.passed());
/// assert!(report.findings().iter().any(|finding| finding.rule() == amlx::rules::MISSING_TARGET));
/// # Ok::<(), amlx::Error>(())
/// ```
///
/// # Errors
///
/// Fails if the input cannot be read or is past a limit, or if the work is cancelled.
pub fn check(input: impl Into<Input>, options: &CheckOptions) -> Result<Report> {
    let (project, report) = examine(input, options)?;
    if let Some(project) = project {
        project.graph.discard();
    }
    Ok(report)
}

/// Checks as [`check`] does, and also returns the project that was read.
///
/// There is no project for a file that cannot be opened, for a folder of containers, or if only the OPC
/// rules apply.
///
/// # Errors
///
/// Fails as [`check`] does.
pub fn examine(
    input: impl Into<Input>,
    options: &CheckOptions,
) -> Result<(Option<Project>, Report)> {
    let input = input.into();
    if let Some(report) = check_containers(&input, options)? {
        return Ok((None, report));
    }
    match open_and_check(input, options) {
        Ok(examined) => Ok(examined),
        Err(error) => Ok((None, Report::from_damage(error, options)?)),
    }
}

fn open_and_check(input: Input, options: &CheckOptions) -> Result<(Option<Project>, Report)> {
    if options.opc_only {
        return Ok((None, check_package(&input, options)?));
    }
    let project = Project::open(input, &options.read)?;
    let report = project.check(options)?;
    Ok((Some(project), report))
}

/// Applies only the rules for any OPC package.
fn check_package(input: &Input, options: &CheckOptions) -> Result<Report> {
    let package = crate::load::open_package(input, &options.read)?;
    Ok(Report::new(None, check::package_alone(package)?, options))
}
