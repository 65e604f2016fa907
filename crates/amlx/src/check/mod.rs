//! The checker: it gives every finding about a graph, and the verdict. `check` and all writers use it.

mod aliases;
mod any_package;
mod class_paths;
pub(crate) mod conformance;
mod container;
mod documents;
mod embedded;
mod extension;
mod files;
mod fragments;
mod interfaces;
pub(crate) mod not_seen;
mod profile;
mod references;
mod relationships;
mod report;
mod suggest;
pub(crate) mod uafx;
mod unfollowed;
mod verdict;

use std::collections::HashMap;

pub(crate) use any_package::package_alone;
pub(crate) use embedded::{EmbeddedScope, look_inside};
pub use extension::Extension;
use opc::toolkit::{Findings, add_excerpts};
pub use profile::Profile;
pub use report::{CheckOptions, Report};
pub(crate) use suggest::similar_file;
pub(crate) use verdict::{
    UNREADABLE, has_damaged_container, has_damaged_document, is_fully_scanned, is_unreadable,
    verdict, verdict_of_references,
};

use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::plant::add_objects;
use crate::scan::{Depth, Kind};
use crate::source::RunContext;
use crate::{Finding, Place, Result, Verdict};

/// Applies the rules to a graph.
///
/// The rules about the model within documents need a graph that was scanned for
/// [everything](Depth::Everything). None of these rules gives an error or changes the verdict.
pub(crate) struct Checker<'a> {
    graph: &'a Graph,
    must_be_inside: bool,
}

impl<'a> Checker<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, must_be_inside: false }
    }

    /// Sets the verdict that the user requires. Some findings are errors only if that is `SelfContained`.
    pub fn requiring(self, required: Option<Verdict>) -> Self {
        Self { must_be_inside: required == Some(Verdict::SelfContained), ..self }
    }

    /// Applies all rules that `options` ask for, and gives the report. The extensions have been applied already.
    pub fn report(
        &self,
        options: &CheckOptions,
        of_extensions: Vec<Findings>,
        context: &RunContext,
    ) -> Result<Report> {
        let graph = self.graph;
        let mut findings =
            Self::new(graph).requiring(options.required).default_findings(context)?;
        for &profile in Profile::ALL {
            if options.needs(profile) && !graph.is_foreign() {
                findings.merge(profile.check(graph, context)?);
            }
        }
        of_extensions.into_iter().for_each(|further| findings.merge(further));
        findings.retain(|finding| options.keeps(finding.rule()));
        let needs_entry_point = !(is_lone_mesh(graph)
            && options.extensions.iter().any(|extension| extension.takes_lone_meshes));
        findings
            .retain(|finding| needs_entry_point || finding.rule() != crate::rules::NO_ENTRY_POINT);
        let mut findings = findings.finish();
        self.add_details(findings_to_explain(&mut findings, options));

        let verdict =
            if needs_entry_point { verdict(graph) } else { verdict::verdict_of_files(graph) };
        let mut report = Report::new(Some(verdict), findings, options);
        report.is_about_archive = graph.is_archive();
        let may_be_no_project = graph.surroundings().lone_input.is_some() || graph.is_foreign();
        report.is_no_entry_point = needs_entry_point
            && may_be_no_project
            && !graph.has_entry_point()
            && is_fully_scanned(graph);
        Ok(report.in_folder(graph.surroundings().folder.clone()))
    }

    /// Returns every finding, in report order and with its source line.
    pub fn findings(&self, context: &RunContext) -> Result<Vec<Finding>> {
        self.findings_under(None, context)
    }

    /// As [`findings`](Self::findings), with the findings of a profile too.
    pub fn findings_under(
        &self,
        profile: Option<Profile>,
        context: &RunContext,
    ) -> Result<Vec<Finding>> {
        let mut findings = self.default_findings(context)?;
        if let Some(profile) = profile {
            findings.merge(profile.check(self.graph, context)?);
        }
        Ok(self.excerpted(findings.finish()))
    }

    /// Applies the rules that belong to no profile.
    fn default_findings(&self, context: &RunContext) -> Result<Findings> {
        let (of_package, of_container) =
            rayon::join(|| self.package_findings(), || self.container_findings(context));
        let mut findings = of_package?;
        if !self.graph.is_archive() && !self.graph.is_foreign() {
            // Packing gives a type to a file that was put into an unpacked container.
            findings.retain(|finding| finding.rule() != opc::rules::UNTYPED_PART);
        }
        findings.merge(of_container);
        if let Some(package) = self.graph.package() {
            findings.merge(package.check_signatures(&context.digester)?);
        }
        Ok(findings)
    }

    /// Returns the findings that any OPC package can have, and those from reading the parts.
    pub fn package_findings(&self) -> Result<Findings> {
        let graph = self.graph;
        let mut findings = match graph.package() {
            Some(package) => package.check_structure()?,
            None => Findings::new(graph.limits()),
        };
        let mut of_parts = graph.findings().clone();
        if graph.is_foreign() {
            of_parts.retain(|finding| opc::rules::all().any(|rule| rule == finding.rule()));
        }
        findings.merge(of_parts);
        relationships::explain_lost_root(graph, &mut findings);
        Ok(findings)
    }

    /// Applies the rules of AutomationML.
    fn container_findings(&self, context: &RunContext) -> Findings {
        let graph = self.graph;
        let mut findings = Findings::new(graph.limits());
        container::check_entry_point(graph, &mut findings);
        files::check_keys(graph, &mut findings);
        if graph.is_foreign() {
            return findings;
        }
        findings.extend(graph.embedded().findings.iter().cloned());
        container::check(graph, &mut findings);
        files::check(graph, &mut findings);
        relationships::check(graph, &mut findings);
        references::check_targets(graph, &mut findings);
        references::check_spelling(graph, &mut findings);
        references::check_mapped_queries(graph, &mut findings);
        documents::check_includes(graph, &mut findings);
        aliases::check(graph, self.must_be_inside, &mut findings);
        unfollowed::check(graph, &context.progress, &mut findings);
        if graph.depth() == Depth::Everything {
            fragments::check(graph, &mut findings);
            documents::check_links(graph, &mut findings);
            class_paths::check(graph, &mut findings);
            interfaces::check(graph, &mut findings);
        }
        findings
    }

    /// Returns the findings that say why references of the concerned parts cannot be followed.
    pub fn faults_in(&self, is_concerned: impl Fn(PartId) -> bool) -> Vec<Finding> {
        let mut findings = self.graph.findings().clone();
        references::check_targets(self.graph, &mut findings);
        let concerns =
            |place: &Place| self.graph.names().find_typed(place.part()).is_some_and(&is_concerned);
        let mut findings = findings.finish();
        findings.retain(|finding| finding.places().iter().any(concerns));
        self.excerpted(findings)
    }

    /// Adds the source line and the CAEX object to each finding.
    pub fn excerpted(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        self.add_details(findings.iter_mut().collect());
        findings
    }

    fn add_details(&self, mut findings: Vec<&mut Finding>) {
        add_excerpts(findings.iter_mut().map(|finding| &mut **finding), |label| {
            self.graph.content_labelled(label)
        });
        add_objects(self.graph, findings);
    }
}

/// Whether the user has named one COLLADA file.
fn is_lone_mesh(graph: &Graph) -> bool {
    let input = graph.surroundings().lone_input.as_ref().and_then(|name| graph.names().get(name));
    input.is_some_and(|id| graph[id].kind() == Some(Kind::Collada))
}

/// Picks the findings that get a source line and an object. Finding those takes a further pass over a document.
fn findings_to_explain<'a>(
    findings: &'a mut [Finding],
    options: &CheckOptions,
) -> Vec<&'a mut Finding> {
    let mut counts = HashMap::new();
    let mut picked = Vec::new();
    for finding in findings {
        let earlier = counts.entry((finding.rule(), finding.severity())).or_insert(0);
        if options.explains(finding, *earlier) {
            picked.push(finding);
        }
        *earlier += 1;
    }
    picked
}
