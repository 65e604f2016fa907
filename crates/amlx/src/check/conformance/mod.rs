//! The profile `conformance`: what IEC 62714-1 requires of the model.
//!
//! Edition 2 of the standard applies to CAEX 3.0, and Edition 1 to CAEX 2.15. A rule reports
//! nothing if its answer depends on a library that is not available. Each module adds the methods
//! for one subject to [`ConformanceChecker`].

mod attributes;
mod edition_1;
mod edition_1_roles;
mod files;
mod inheritance;
mod ports;
pub(crate) mod rules;
mod views;

use amlx_text::quoted;
use opc::toolkit::Findings;

use crate::graph::Graph;
use crate::plant::{Element, ElementKind, End, Keep, Lineage, PlantElement, PlantModel};
use crate::{Finding, Result, Rule};

/// Applies the rules of the profile to the elements of a plant, and collects the findings.
struct ConformanceChecker<'a> {
    plant: &'a PlantModel<'a>,
    findings: Findings,
}

/// The roles of an element: its own, and those from its class or its master.
struct Roles<'a> {
    /// The role class of each role, with the base classes of that class.
    lineages: Vec<Lineage<'a>>,
    /// Whether the list is complete. A class that is not available may give more roles.
    is_complete: bool,
}

pub(super) fn check(graph: &Graph) -> Result<Findings> {
    let plant = &PlantModel::read(graph, Keep::Everything)?;
    let mut checker = ConformanceChecker { plant, findings: Findings::new(graph.limits()) };
    checker.check_cycles();
    for document in plant.documents().into_iter().filter(|document| document.model.is_complete) {
        // The sender cannot repair the libraries of the standard, so they are not checked.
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

    fn report(&mut self, rule: Rule, place: PlantElement, message: impl Into<String>) {
        self.findings.push(
            Finding::new(rule, message).at(&place.document.node.name, place.element.position()),
        );
    }

    /// Returns the roles that an element has itself, or through its class or its master.
    fn roles(&self, element: PlantElement<'a>) -> Roles<'a> {
        let lineage = self.plant.lineage(element);
        let mut lineages = Vec::new();
        for holder in std::iter::once(element).chain(lineage.bases) {
            for role in role_elements(holder.element) {
                lineages.push(self.plant.lineage(holder.beside(role)));
            }
        }
        Roles { lineages, is_complete: matches!(lineage.end, End::Top) }
    }

    /// Returns whether an element has the standard role `name`, or `None` if that is unknown.
    fn has_role(&self, element: PlantElement<'a>, name: &'static str) -> Option<bool> {
        let roles = self.roles(element);
        if roles.lineages.iter().any(|role| role.surely_includes(name)) {
            return Some(true);
        }
        if !roles.is_complete || roles.lineages.iter().any(|role| role.includes(name).is_none()) {
            return None;
        }
        Some(false)
    }

    /// Returns whether an element has a role, and is not just a mirror of an element with that
    /// role.
    fn has_own_role(&self, element: PlantElement<'a>, role: &'static str) -> bool {
        self.has_role(element, role) == Some(true) && self.plant.master_of(element).is_none()
    }
}

fn is_edition_2(object: PlantElement) -> bool {
    object.document.node.caex().is_some_and(|caex| caex.header.is_version_3)
}

/// Returns the children of `holder` that name a role class.
fn role_elements(holder: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let names_a_role = |child: &Element| {
        matches!(child.tag_name(), "RoleRequirements" | "SupportedRoleClass")
            && child.class_path().is_some()
    };
    holder.children().filter(names_a_role)
}

fn quoted_name(element: Element) -> String {
    quoted(element.name())
}
