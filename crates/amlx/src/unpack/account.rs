//! What a selection was asked for and cannot deliver. Every kind of selection ends here.

use std::collections::{BTreeSet, HashMap, HashSet};

use amlx_text::quoted;
use opc::{Findings, Package};

use super::objects::ObjectFiles;
use super::wish::{Wish, role_by_use};
use crate::check::Checker;
use crate::check::not_seen::{left_open, libraries_out_of_reach, within_part};
use crate::graph::{Graph, declared_roles, outside_location};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::{Finding, Limits, NotSeen, PartName, Role, Severity, rules};

#[derive(Debug, Clone, Default)]
pub(super) struct Account {
    pub findings: Vec<Finding>,
    /// Decoded paths, placeholders too.
    pub missing: BTreeSet<String>,
    pub outside: BTreeSet<String>,
    pub not_seen: Vec<NotSeen>,
}

/// What was asked for, and what is delivered.
pub(super) struct Request<'a> {
    pub graph: &'a Graph,
    pub wish: &'a Wish<'a>,
    pub objects: Option<&'a ObjectFiles>,
    pub is_selected: &'a [bool],
    /// Whether what the selected parts need is asked for too.
    pub follows: bool,
}

impl Account {
    /// Of a container that is not scanned, where only the relationships tell what it should hold.
    pub fn of_relationships(package: &Package, wish: &Wish, limits: &Limits) -> Self {
        let mut account = Self::default();
        let mut findings = Findings::new(limits);
        account.add_dangling(package, wish, &mut findings);
        account.findings = findings.finish();
        account
    }

    pub fn of(request: &Request) -> Self {
        let graph = request.graph;
        let mut account = Self { not_seen: request.not_seen(), ..Self::default() };
        let mut findings = Findings::new(graph.limits());
        account.add_references(request, &mut findings);
        account.add_placeholders(request, &mut findings);
        account.add_embedded(request, &mut findings);
        match (request.objects, graph.package()) {
            (Some(objects), _) => findings.merge(objects.unknown_classes.clone()),
            (None, Some(package)) => account.add_dangling(package, request.wish, &mut findings),
            (None, None) => {}
        }
        account.findings = with_faults_of_parts(request, findings.finish());
        account
    }

    fn add_references(&mut self, request: &Request, findings: &mut Findings) {
        let graph = request.graph;
        let declared = graph.package().map(declared_roles).unwrap_or_default();
        for (id, node) in graph.live() {
            for (reference, value, link) in node.references() {
                if !reference.kind.is_needed() {
                    continue;
                }
                let Some(location) = location_of(value, link) else { continue };
                let related = link.expected().and_then(|name| declared.get(name)?.role());
                let told = related.into_iter().chain(role_by_use(reference.kind));
                let is_in_reach =
                    request.objects.is_none_or(|objects| objects.reach(id, reference.position));
                let is_needed = request.follows && request.is_selected[id];
                if is_needed || (is_in_reach && request.wish.may_mean(&location, told)) {
                    let finding = self.name(location, link);
                    findings.push_across_parts(finding.at(&node.name, reference.position));
                }
            }
        }
        if request.objects.is_some() {
            return;
        }
        for target in graph.external_targets() {
            if let Some(location) = location_of(&target.value, &target.link)
                && request.wish.may_mean(&location, None)
            {
                let finding = self.name(location, &target.link);
                findings.push_across_parts(finding.at(&target.part, target.position));
            }
        }
    }

    fn name(&mut self, location: String, link: &Link<PartId>) -> Finding {
        if matches!(link, Link::Outside(_)) {
            self.name_outside(location)
        } else {
            self.name_missing(location)
        }
    }

    fn name_outside(&mut self, location: String) -> Finding {
        let message = format!("{} is outside the container", quoted(&location));
        self.outside.insert(location);
        Finding::new(rules::OUTSIDE_REFERENCE, message)
    }

    fn name_missing(&mut self, path: String) -> Finding {
        let message = format!("the file {} is missing", quoted(&path));
        self.missing.insert(path);
        Finding::new(rules::MISSING_TARGET, message)
    }

    /// Roles go by content, so a file without its content would drop out of a selection unseen.
    fn add_placeholders(&mut self, request: &Request, findings: &mut Findings) {
        let is_used = request.graph.needed_by_others();
        for (id, node) in request.graph.live() {
            let Some(placeholder) = node.placeholder() else { continue };
            let path = node.name.to_path();
            let is_concerned = if request.is_selected[id] {
                node.is_void() || (node.is_stand_in() && is_used[id])
            } else {
                (node.is_void() || is_used[id])
                    && request.objects.is_none_or(|objects| objects.is_needed[id])
                    && request.wish.may_mean(&path, node.declared.role())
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

    fn add_embedded(&mut self, request: &Request, findings: &mut Findings) {
        for (&id, within) in &request.graph.embedded().contents {
            if !request.is_selected[id] {
                continue;
            }
            let node = &request.graph[id];
            for inner in &within.missing {
                let path = node.name_within(inner).to_path().into_owned();
                let finding = self.name_missing(path);
                findings.push(finding.in_part(&node.name));
            }
            for location in &within.outside {
                findings.push_across_parts(self.name_outside(location.clone()).in_part(&node.name));
            }
        }
    }

    /// Those that no reference has named already.
    fn add_dangling(&mut self, package: &Package, wish: &Wish, findings: &mut Findings) {
        let is_there = |name: &PartName| package.part(name).is_some() || name.is_package_xml();
        for (source, relationship) in package.all_relationships() {
            let Some(target) = relationship.target_part() else { continue };
            if is_there(target) || !source.is_none_or(is_there) {
                continue;
            }
            let path = target.to_path();
            let told = Role::from_relationship_type(relationship.relationship_type());
            if wish.may_mean(&path, told) && self.missing.insert(path.into_owned()) {
                let message =
                    format!("a relationship leads to {}, which is not there", target.quoted());
                let finding = Finding::new(opc::rules::DANGLING_RELATIONSHIP, message)
                    .with_help("Ask the sender for the file.");
                findings
                    .push(finding.at(PartName::relationships_of(source), relationship.position()));
            }
        }
    }
}

impl Request<'_> {
    /// What may hold or name more of what was asked for.
    fn not_seen(&self) -> Vec<NotSeen> {
        let graph = self.graph;
        let Some(objects) = self.objects else { return left_open(graph) };
        let mut all = Vec::new();
        for (id, node) in graph.live() {
            if objects.is_needed[id] || (node.role.is_caex() && node.is_damaged()) {
                all.extend(within_part(graph, id));
            }
        }
        if !objects.unknown_classes.is_empty() {
            all.extend(libraries_out_of_reach(graph));
        }
        all
    }
}

/// The path or the place of a file that is not inside.
fn location_of(value: &str, link: &Link<PartId>) -> Option<String> {
    match link {
        Link::Missing { expected: Some(name) } => Some(name.to_path().into_owned()),
        Link::Missing { expected: None } | Link::Outside(_) => Some(outside_location(value)),
        Link::Inside { .. } | Link::NotAFile => None,
    }
}

/// Adds the errors within the parts that matter, and takes the judge's help for a file where it has any.
fn with_faults_of_parts(request: &Request, own: Vec<Finding>) -> Vec<Finding> {
    let graph = request.graph;
    let judge = Checker::new(graph);
    // A document that breaks off may hide objects and classes.
    let hides_objects = |id: PartId| {
        request.objects.is_some() && graph[id].caex().is_some() && graph[id].is_damaged()
    };
    let is_followed = |id: PartId| request.follows && request.is_selected[id];
    let faults = judge.faults_in(|id| is_followed(id) || hides_objects(id));
    let helps: HashMap<&str, &Finding> =
        faults.iter().map(|fault| (fault.message(), fault)).collect();
    let named: HashSet<&str> = own.iter().map(Finding::message).collect();
    let is_news = |fault: &&Finding| {
        fault.severity() == Severity::Error
            && ![rules::MISSING_TARGET, opc::rules::CORRUPT_ITEM].contains(&fault.rule())
            && !named.contains(fault.message())
    };
    let mut all: Vec<Finding> = faults.iter().filter(is_news).cloned().collect();
    let helped = own.into_iter().map(|finding| match helps.get(finding.message()) {
        Some(fault) => finding.with_help(fault.advice()),
        None => finding,
    });
    all.extend(judge.excerpted(helped.collect()));
    all
}
