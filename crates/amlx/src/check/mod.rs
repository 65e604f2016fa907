//! The one judge: every finding about a graph, and its verdict. Checking and writing both ask it.

mod aliases;
mod any_package;
mod class_paths;
pub(crate) mod conformance;
mod container;
mod documents;
mod embedded;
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
pub(crate) use embedded::{Which, look_inside};
use opc::{Findings, add_excerpts};
pub use profile::Profile;
pub use report::{CheckOptions, Report};
pub(crate) use verdict::{
    UNREADABLE, has_damaged_container, has_damaged_document, is_fully_scanned, is_unreadable,
    verdict, verdict_of_references,
};

use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::plant::add_objects;
use crate::scan::Depth;
use crate::{Finding, Place, Result, Verdict};

/// Applies the rules to a graph. Those about the model within documents need a graph that was scanned
/// for [everything](Depth::Everything); none of them gives an error or bears on the verdict.
pub(crate) struct Checker<'a> {
    graph: &'a Graph,
    must_be_inside: bool,
}

impl<'a> Checker<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, must_be_inside: false }
    }

    /// Some findings are errors only if the user requires that all is inside.
    pub fn requiring(self, required: Option<Verdict>) -> Self {
        Self { must_be_inside: required == Some(Verdict::SelfContained), ..self }
    }

    pub fn report(&self, options: &CheckOptions) -> Result<Report> {
        let graph = self.graph;
        let mut findings = Self::new(graph).requiring(options.required).plain_findings()?;
        for &profile in
            Profile::ALL.iter().filter(|&&profile| options.needs(profile) && !graph.is_foreign())
        {
            findings.merge(profile.check(graph)?);
        }
        findings.retain(|finding| options.keeps(finding.rule()));
        let mut findings = findings.finish();
        let mut seen = HashMap::new();
        let mut shown = Vec::new();
        for finding in &mut findings {
            let earlier = seen.entry((finding.rule(), finding.severity())).or_insert(0);
            if options.explains(finding, *earlier) {
                shown.push(finding);
            }
            *earlier += 1;
        }
        self.explain(shown);
        let mut report = Report::new(Some(verdict(graph)), findings, options);
        report.is_about_archive = graph.is_archive();
        report.is_no_entry_point = (graph.surroundings().lone_input.is_some()
            || graph.is_foreign())
            && !graph.has_entry_point()
            && is_fully_scanned(graph);
        Ok(report.in_folder(self.graph.surroundings().folder.clone()))
    }

    /// Every finding, in report order and with its source line.
    pub fn findings(&self) -> Result<Vec<Finding>> {
        self.findings_under(None)
    }

    /// The same with those of a profile.
    pub fn findings_under(&self, profile: Option<Profile>) -> Result<Vec<Finding>> {
        let mut findings = self.plain_findings()?;
        if let Some(profile) = profile {
            findings.merge(profile.check(self.graph)?);
        }
        Ok(self.excerpted(findings.finish()))
    }

    fn plain_findings(&self) -> Result<Findings> {
        let (of_package, of_container) =
            rayon::join(|| self.package_findings(), || self.container_findings());
        let mut findings = of_package?;
        if !self.graph.is_archive() && !self.graph.is_foreign() {
            // Packing gives a type to a file that was put into an unpacked container.
            findings.retain(|finding| finding.rule() != opc::rules::UNTYPED_PART);
        }
        findings.merge(of_container);
        if let Some(package) = self.graph.package() {
            findings.merge(package.check_signatures(self.graph.digester())?);
        }
        Ok(findings)
    }

    /// What any OPC package can have, and what reading the parts has shown.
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

    fn container_findings(&self) -> Findings {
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
        unfollowed::check(graph, &mut findings);
        if graph.depth() == Depth::Everything {
            fragments::check(graph, &mut findings);
            documents::check_links(graph, &mut findings);
            class_paths::check(graph, &mut findings);
            interfaces::check(graph, &mut findings);
        }
        findings
    }

    /// Why some of the parts cannot have all that they refer to.
    pub fn faults_in(&self, is_concerned: impl Fn(PartId) -> bool) -> Vec<Finding> {
        let mut findings = self.graph.findings().clone();
        references::check_targets(self.graph, &mut findings);
        let concerns =
            |place: &Place| self.graph.names().find_typed(place.part()).is_some_and(&is_concerned);
        let mut findings = findings.finish();
        findings.retain(|finding| finding.places().iter().any(concerns));
        self.excerpted(findings)
    }

    /// The same findings with their source lines and their objects.
    pub fn excerpted(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        self.explain(findings.iter_mut().collect());
        findings
    }

    fn explain(&self, mut findings: Vec<&mut Finding>) {
        add_excerpts(findings.iter_mut().map(|finding| &mut **finding), |label| {
            self.graph.content_labelled(label)
        });
        add_objects(self.graph, findings);
    }
}
