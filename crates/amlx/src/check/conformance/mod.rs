//! The profile `conformance`: what IEC 62714-1 demands of the model. Edition 2 goes with CAEX 3.0, and
//! Edition 1 with CAEX 2.15. Nothing is said where the answer lies in a library that is not there.

mod attributes;
mod edition_1;
mod files;
mod inheritance;
mod ports;
mod roles_1;
pub(crate) mod rules;
mod views;

use amlx_text::quoted;
use opc::Findings;

use crate::graph::Graph;
use crate::plant::{Element, ElementKind, End, Keep, Lineage, Plant, PlantElement};
use crate::{Finding, Result, Rule};

struct ConformanceChecker<'a> {
    plant: &'a Plant<'a>,
    findings: Findings,
}

pub(super) fn check(graph: &Graph) -> Result<Findings> {
    let plant = &Plant::read(graph, Keep::Everything)?;
    let mut checker = ConformanceChecker { plant, findings: Findings::new(graph.limits()) };
    checker.check_cycles();
    for document in plant.documents().into_iter().filter(|document| document.model.is_complete) {
        // The standard's own libraries are not the sender's to mend.
        for object in document.objects().filter(|object| !object.is_standard()) {
            checker.check_both_editions(object);
            if is_edition_2(object) {
                checker.check_edition_2(object)
            } else {
                checker.check_edition_1(object)
            }
        }
    }
    Ok(checker.findings)
}

impl<'a> ConformanceChecker<'a> {
    fn check_both_editions(&mut self, object: PlantElement<'a>) {
        match object.element.kind() {
            ElementKind::InternalElement => {
                self.check_role(object);
                self.check_self_containment(object);
                self.check_facet(object);
                self.check_group(object);
                self.check_mirror(object);
            }
            ElementKind::Interface => {
                self.check_interface_class(object);
                self.check_file_interface(object);
            }
            ElementKind::Link => self.check_link(object),
            ElementKind::Class(kind) => self.check_base_class(object, kind),
            ElementKind::Attribute => self.check_port_attribute(object),
            _ => {}
        }
    }

    fn check_edition_2(&mut self, object: PlantElement<'a>) {
        match object.element.kind() {
            ElementKind::InternalElement => {
                self.check_id(object);
                self.check_external_data(object);
            }
            ElementKind::Interface => {
                self.check_id(object);
                self.check_mirror(object);
            }
            ElementKind::Class(kind) => self.check_old_version(object, kind),
            ElementKind::Attribute => self.check_attribute(object),
            _ => {}
        }
    }

    fn check_id(&mut self, object: PlantElement<'a>) {
        if object.element.field("ID").is_none() && object.element.is_instance() {
            self.report(
                rules::INSTANCE_ID,
                object,
                format!("an {} has no ID", object.element.kind().noun()),
            );
        }
    }

    fn report(&mut self, rule: Rule, at: PlantElement, message: impl Into<String>) {
        self.findings
            .push(Finding::new(rule, message).at(&at.document.node.name, at.element.position()));
    }

    /// The lineage of each role that an element has, itself or through its class or master, and
    /// whether those are all.
    fn roles(&self, element: PlantElement<'a>) -> (Vec<Lineage<'a>>, bool) {
        let lineage = self.plant.lineage(element);
        let mut roles = Vec::new();
        for holder in [element].into_iter().chain(lineage.bases) {
            roles.extend(
                role_items(holder.element).map(|role| self.plant.lineage(holder.beside(role))),
            );
        }
        (roles, matches!(lineage.end, End::Top))
    }

    /// `None` if that cannot be known.
    fn has_role(&self, element: PlantElement<'a>, name: &'static str) -> Option<bool> {
        let (roles, are_all) = self.roles(element);
        if roles.iter().any(|role| role.surely_includes(name)) {
            return Some(true);
        }
        (are_all && roles.iter().all(|role| role.includes(name).is_some())).then_some(false)
    }

    /// Whether it plays the role itself, and not as the mirror of something that does.
    fn plays(&self, element: PlantElement<'a>, role: &'static str) -> bool {
        self.has_role(element, role) == Some(true) && self.plant.master_of(element).is_none()
    }
}

fn is_edition_2(object: PlantElement) -> bool {
    object.document.node.caex().is_some_and(|caex| caex.header.is_version_3)
}

fn role_items(holder: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let names_a_role = |child: &Element| {
        matches!(child.tag_name(), "RoleRequirements" | "SupportedRoleClass")
            && child.class_path().is_some()
    };
    holder.children().filter(names_a_role)
}

fn named(element: Element) -> String {
    quoted(element.name())
}
