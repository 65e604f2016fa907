//! Finds the files that a selection asks for but that cannot be unpacked.
//!
//! Every kind of selection uses this module, so no file is left out without being named.

use std::collections::{BTreeSet, HashMap, HashSet};

use amlx_text::quoted;
use opc::Package;
use opc::toolkit::Findings;

use super::filter::{FileFilter, role_by_use};
use super::objects::ObjectFiles;
use crate::check::Checker;
use crate::check::not_seen::{all_not_seen, libraries_out_of_reach, within_part};
use crate::graph::{Graph, declared_roles, outside_location};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::{Finding, Limits, NotSeen, PartName, Role, Severity, rules};

/// What a selection asks for, but cannot unpack.
#[derive(Debug, Clone, Default)]
pub(super) struct UnmetNeeds {
    pub findings: Vec<Finding>,
    /// The decoded paths of missing files and of placeholders.
    pub missing: BTreeSet<String>,
    /// The locations of needed files that are outside the container.
    pub outside: BTreeSet<String>,
    /// The files that were not read, and may hold or name more of what was asked for.
    pub not_seen: Vec<NotSeen>,
}

/// What the user has asked for, and which parts are selected as a result.
pub(super) struct SelectionRequest<'a> {
    pub graph: &'a Graph,
    pub filter: &'a FileFilter<'a>,
    pub objects: Option<&'a ObjectFiles>,
    /// For each part, whether it is unpacked.
    pub is_selected: &'a [bool],
    /// Whether the user also asks for the files that the selected parts need.
    pub with_dependencies: bool,
}

impl UnmetNeeds {
    /// Finds the unmet needs of a container that was not scanned. Only its relationships say which
    /// parts it should hold.
    pub fn of_relationships(package: &Package, filter: &FileFilter, limits: &Limits) -> Self {
        let mut unmet = Self::default();
        let mut findings = Findings::new(limits);
        unmet.add_dangling(package, filter, &mut findings);
        unmet.findings = findings.finish();
        unmet
    }

    /// Finds the unmet needs of a selection from a scanned container.
    pub fn of(request: &SelectionRequest) -> Self {
        let graph = request.graph;
        let mut unmet = Self { not_seen: request.not_seen(), ..Self::default() };
        let mut findings = Findings::new(graph.limits());
        unmet.add_references(request, &mut findings);
        unmet.add_placeholders(request, &mut findings);
        unmet.add_embedded(request, &mut findings);
        match (request.objects, graph.package()) {
            (Some(objects), _) => findings.merge(objects.unknown_classes.clone()),
            (None, Some(package)) => unmet.add_dangling(package, request.filter, &mut findings),
            (None, None) => {}
        }
        unmet.findings = with_faults_of_parts(request, findings.finish());
        unmet
    }

    /// Adds the missing and outside files that the selected parts need, or that the filter may
    /// select.
    fn add_references(&mut self, request: &SelectionRequest, findings: &mut Findings) {
        let graph = request.graph;
        let declared = graph.package().map(declared_roles).unwrap_or_default();
        for (id, node) in graph.live() {
            for (reference, value, link) in node.references() {
                if !reference.kind.is_needed() {
                    continue;
                }
                let Some(location) = location_of(value, link) else { continue };
                let related_role = link.expected().and_then(|name| declared.get(name)?.role());
                let known_roles = [related_role, role_by_use(reference.kind)];
                let is_for_objects = request
                    .objects
                    .is_none_or(|objects| objects.needs_reference(id, reference.position));
                let is_needed = request.with_dependencies && request.is_selected[id];
                if is_needed
                    || (is_for_objects && request.filter.may_select(&location, &known_roles))
                {
                    let finding = self.add_absent(location, link);
                    findings.push_across_parts(finding.at(&node.name, reference.position));
                }
            }
        }
        if request.objects.is_some() {
            return;
        }
        for target in graph.external_targets() {
            if let Some(location) = location_of(&target.value, &target.link)
                && request.filter.may_select(&location, &[])
            {
                let finding = self.add_absent(location, &target.link);
                findings.push_across_parts(finding.at(&target.part, target.position));
            }
        }
    }

    /// Records a file that is outside or missing, and returns the finding about it.
    fn add_absent(&mut self, location: String, link: &Link<PartId>) -> Finding {
        if matches!(link, Link::Outside(_)) {
            self.add_outside(location)
        } else {
            self.add_missing(location)
        }
    }

    fn add_outside(&mut self, location: String) -> Finding {
        let message = format!("{} is outside the container", quoted(&location));
        self.outside.insert(location);
        Finding::new(rules::OUTSIDE_REFERENCE, message)
    }

    fn add_missing(&mut self, path: String) -> Finding {
        let message = format!("the file {} is missing", quoted(&path));
        self.missing.insert(path);
        Finding::new(rules::MISSING_TARGET, message)
    }

    /// Adds the placeholders that the selection may mean. The role of a file comes from its
    /// content, so a placeholder would otherwise drop out of a selection without notice.
    fn add_placeholders(&mut self, request: &SelectionRequest, findings: &mut Findings) {
        let is_used = request.graph.needed_by_others();
        for (id, node) in request.graph.live() {
            let Some(placeholder) = node.placeholder() else { continue };
            let path = node.name.to_path();
            let is_concerned = if request.is_selected[id] {
                node.counts_as_missing() || (node.is_placeholder_attachment() && is_used[id])
            } else {
                (node.counts_as_missing() || is_used[id])
                    && request.objects.is_none_or(|objects| objects.is_needed[id])
                    && request.filter.may_select(&path, &[node.declared.role()])
            };
            if is_concerned {
                let message = format!("{} is {}", quoted(&path), placeholder.describe());
                let finding = Finding::new(rules::PLACEHOLDER_FILE, message)
                    .with_severity(Severity::Error)
                    .with_help(placeholder.help());
                findings.push(finding.in_part(&node.name));
                self.missing.insert(path.into_owned());
            }
        }
    }

    /// Adds the files that the selected embedded containers need and do not hold.
    fn add_embedded(&mut self, request: &SelectionRequest, findings: &mut Findings) {
        for (&id, needs) in &request.graph.embedded().contents {
            if !request.is_selected[id] {
                continue;
            }
            let node = &request.graph[id];
            for inner in &needs.missing {
                let path = node.name_within(inner).to_path().into_owned();
                let finding = self.add_missing(path);
                findings.push(finding.in_part(&node.name));
            }
            for location in &needs.outside {
                findings.push_across_parts(self.add_outside(location.clone()).in_part(&node.name));
            }
        }
    }

    /// Adds the missing targets of relationships, unless a reference has named them already.
    fn add_dangling(&mut self, package: &Package, filter: &FileFilter, findings: &mut Findings) {
        let is_there = |name: &PartName| package.part(name).is_some() || name.is_package_xml();
        for (source, relationship) in package.all_relationships() {
            let Some(target) = relationship.target_part() else { continue };
            if is_there(target) || !source.is_none_or(is_there) {
                continue;
            }
            let path = target.to_path();
            let known_role = Role::from_relationship_type(relationship.relationship_type());
            if filter.may_select(&path, &[known_role]) && self.missing.insert(path.into_owned()) {
                let message =
                    format!("a relationship leads to {}, which is missing", target.quoted());
                let finding = Finding::new(opc::rules::DANGLING_RELATIONSHIP, message)
                    .with_help("Ask the sender for the file.");
                findings
                    .push(finding.at(PartName::relationships_of(source), relationship.position()));
            }
        }
    }
}

impl SelectionRequest<'_> {
    /// Returns the files that were not read, and may hold or name more of what was asked for.
    fn not_seen(&self) -> Vec<NotSeen> {
        let graph = self.graph;
        let Some(objects) = self.objects else { return all_not_seen(graph) };
        let mut not_seen = Vec::new();
        for (id, node) in graph.live() {
            if objects.is_needed[id] || (node.role.is_caex() && node.is_damaged()) {
                not_seen.extend(within_part(graph, id));
            }
        }
        if !objects.unknown_classes.is_empty() {
            not_seen.extend(libraries_out_of_reach(graph));
        }
        not_seen
    }
}

/// Returns the path of a missing file or the location of an outside file. Returns `None` for any
/// other link.
fn location_of(value: &str, link: &Link<PartId>) -> Option<String> {
    match link {
        Link::Missing { expected: Some(name) } => Some(name.to_path().into_owned()),
        Link::Missing { expected: None } | Link::Outside(_) => Some(outside_location(value)),
        Link::Inside { .. } | Link::NotAFile => None,
    }
}

/// Adds the errors that the checker finds in the parts that matter to the selection. If the checker
/// also reports one of `unmet_findings`, that finding gets the checker's help.
fn with_faults_of_parts(request: &SelectionRequest, unmet_findings: Vec<Finding>) -> Vec<Finding> {
    let graph = request.graph;
    let checker = Checker::new(graph);
    // A document that is not well-formed may hide objects and classes.
    let hides_objects = |id: PartId| {
        request.objects.is_some() && graph[id].caex().is_some() && graph[id].is_damaged()
    };
    let is_followed = |id: PartId| request.with_dependencies && request.is_selected[id];
    let faults = checker.faults_in(|id| is_followed(id) || hides_objects(id));
    let faults_by_message: HashMap<&str, &Finding> =
        faults.iter().map(|fault| (fault.message(), fault)).collect();
    let reported_messages: HashSet<&str> = unmet_findings.iter().map(Finding::message).collect();
    let is_new_error = |fault: &&Finding| {
        fault.severity() == Severity::Error
            && ![rules::MISSING_TARGET, opc::rules::CORRUPT_ITEM].contains(&fault.rule())
            && !reported_messages.contains(fault.message())
    };
    let mut findings: Vec<Finding> = faults.iter().filter(is_new_error).cloned().collect();
    let mut with_help = Vec::with_capacity(unmet_findings.len());
    for mut finding in unmet_findings {
        if let Some(fault) = faults_by_message.get(finding.message()) {
            finding = finding.with_help(fault.advice());
        }
        with_help.push(finding);
    }
    findings.extend(checker.excerpted(with_help));
    findings
}
