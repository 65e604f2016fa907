//! The rules about what classes and instances derive from (5.5.2, 6.2, 7.4, 7.5 and 7.7).

use std::collections::HashMap;

use amlx_text::quoted;

use super::{ConformanceChecker, quoted_name, rules};
use crate::graph::classes::segments;
use crate::plant::{ElementKind, PlantElement};
use crate::scan::caex::ClassKind;

impl<'a> ConformanceChecker<'a> {
    /// Reports each cycle of base classes or masters once.
    ///
    /// A walk goes up from each class, element and interface. If the walk reaches an object
    /// that it has visited itself, it has found a cycle. If it reaches an object of an earlier
    /// walk, it stops.
    pub(super) fn check_cycles(&mut self) {
        let mut visited_by = HashMap::new();
        for start in self.plant.documents().into_iter().flat_map(|document| document.objects()) {
            let can_have_base = matches!(
                start.element.kind(),
                ElementKind::Class(_) | ElementKind::InternalElement | ElementKind::Interface
            );
            if !can_have_base {
                continue;
            }
            let mut next = self.plant.base_of(start);
            while let Some(object) = next {
                if let Some(walk) = visited_by.insert(object.key(), start.key()) {
                    if walk == start.key() {
                        let message =
                            format!("{} derives from itself", quoted_name(object.element));
                        self.report(rules::INHERITANCE_CYCLE, object, message);
                    }
                    break;
                }
                next = self.plant.base_of(object);
            }
        }
    }

    /// Reports an element that is an instance of the class that holds it. An instance of that class
    /// would be infinitely deep.
    pub(super) fn check_self_containment(&mut self, element: PlantElement<'a>) {
        let Some(class) = element
            .element
            .ancestors()
            .find(|ancestor| matches!(ancestor.kind(), ElementKind::Class(_)))
        else {
            return;
        };
        let class_key = element.beside(class).key();
        if self.plant.lineage(element).bases.iter().any(|base| base.key() == class_key) {
            self.report(
                rules::INHERITANCE_CYCLE,
                element,
                format!("{} holds an instance of itself", quoted_name(class)),
            );
        }
    }

    /// Reports a role class or an interface class that has no base class. The classes that derive
    /// from it are not reported, since one repair corrects them all.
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
                    "the {} {} does not derive from a standard class",
                    kind.noun(),
                    quoted_name(class.element)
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
        let roles = self.roles(element);
        if roles.lineages.is_empty()
            && roles.is_complete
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
            let fault = if names.len() < 2 {
                "is not the full path of a class"
            } else if is_library_here && self.plant.class_at(class, kind, path).is_none() {
                "names no class"
            } else {
                continue;
            };
            self.report(
                rules::OLD_VERSION,
                class.beside(revision),
                format!("the OldVersion {} {fault}", quoted(path)),
            );
        }
    }
}
