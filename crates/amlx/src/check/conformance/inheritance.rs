//! The rules about what classes and instances derive from (5.5.2, 6.2, 7.4, 7.5 and 7.7).

use std::collections::HashMap;

use amlx_text::quoted;

use super::{ConformanceChecker, named, rules};
use crate::graph::classes::segments;
use crate::plant::{ElementKind, PlantElement};
use crate::scan::caex::ClassKind;

impl<'a> ConformanceChecker<'a> {
    /// Walks up from each class and mirror. Meeting an object of the same walk again closes a cycle.
    pub(super) fn check_cycles(&mut self) {
        let mut first_walk = HashMap::new();
        let all = self.plant.documents().into_iter().flat_map(|document| document.objects());
        for start in all.filter(|object| {
            matches!(
                object.element.kind(),
                ElementKind::Class(_) | ElementKind::InternalElement | ElementKind::Interface
            )
        }) {
            let mut next = self.plant.base_of(start);
            while let Some(object) = next {
                match first_walk.insert(object.key(), start.key()) {
                    None => next = self.plant.base_of(object),
                    Some(walk) if walk == start.key() => {
                        self.report(
                            rules::INHERITANCE_CYCLE,
                            object,
                            format!("{} derives from itself", named(object.element)),
                        );
                        break;
                    }
                    Some(_) => break,
                }
            }
        }
    }

    /// An instance of such a class would never end.
    pub(super) fn check_self_containment(&mut self, element: PlantElement<'a>) {
        let Some(class) =
            element.element.ancestors().find(|above| matches!(above.kind(), ElementKind::Class(_)))
        else {
            return;
        };
        if self
            .plant
            .lineage(element)
            .bases
            .iter()
            .any(|base| base.key() == element.beside(class).key())
        {
            self.report(
                rules::INHERITANCE_CYCLE,
                element,
                format!("{} holds an instance of itself", named(class)),
            );
        }
    }

    /// Only the top of a line is reported: what derives from it is mended along with it.
    pub(super) fn check_base_class(&mut self, class: PlantElement<'a>, kind: ClassKind) {
        let rule = match kind {
            ClassKind::Interface => rules::INTERFACE_CLASS,
            ClassKind::Role => rules::ROLE_CLASS,
            ClassKind::SystemUnit | ClassKind::AttributeType => return,
        };
        if class.element.class_path().is_none() && self.plant.base_of(class).is_none() {
            self.report(
                rule,
                class,
                format!(
                    "the {} {} derives from no standard class",
                    kind.noun(),
                    named(class.element)
                ),
            );
        }
    }

    pub(super) fn check_interface_class(&mut self, interface: PlantElement<'a>) {
        if interface.element.class_path().is_none() {
            self.report(rules::INTERFACE_CLASS, interface, "an interface has no class");
        }
    }

    pub(super) fn check_role(&mut self, element: PlantElement<'a>) {
        let (roles, are_all) = self.roles(element);
        if roles.is_empty()
            && are_all
            && element.element.is_instance()
            && self.plant.master_of(element).is_none()
        {
            self.report(rules::OBJECT_ROLE, element, "an element has no role");
        }
    }

    pub(super) fn check_old_version(&mut self, class: PlantElement<'a>, kind: ClassKind) {
        for revision in class.element.children().filter(|child| child.tag_name() == "Revision") {
            let Some(path) = revision.field("OldVersion") else { continue };
            let names = segments(path);
            let is_library_here = class.document.model.element(0).objects().any(|library| {
                library.kind() == ElementKind::Library(kind)
                    && names.first() == Some(&library.name())
            });
            let fault = match names.len() {
                0 | 1 => "is not the full path of a class",
                _ if is_library_here && self.plant.class_at(class, kind, path).is_none() => {
                    "names no class"
                }
                _ => continue,
            };
            self.report(
                rules::OLD_VERSION,
                class.beside(revision),
                format!("the OldVersion {} {fault}", quoted(path)),
            );
        }
    }
}
