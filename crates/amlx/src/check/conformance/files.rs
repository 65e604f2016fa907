//! The rules about how the model refers to files (5.6.2, 5.6.3 and 5.6.5).

use amlx_text::quoted;

use super::{ConformanceChecker, is_edition_2, rules};
use crate::plant::{ElementKind, End, PlantElement};
use crate::scan::Kind;

impl<'a> ConformanceChecker<'a> {
    /// Checks that an interface, and the element that owns it, fit the kind of file that the
    /// interface refers to.
    pub(super) fn check_file_interface(&mut self, interface: PlantElement<'a>) {
        // The first reference is the interface's own. Associated values only repeat it.
        let Some(file) = interface.needs().next().and_then(|need| need.link.file()) else { return };
        let file = &self.plant.graph[file];
        let lineage = self.plant.lineage(interface);
        let path = quoted(&file.name.to_path());
        let class = match file.kind() {
            Some(Kind::Collada) => "COLLADAInterface",
            Some(Kind::Plcopen) => "PLCopenXMLInterface",
            Some(Kind::Caex | Kind::ZippedCollada | Kind::Placeholder(_)) | None => return,
            Some(_) => "ExternalDataReference",
        };
        let is_attachment = class == "ExternalDataReference";
        // Edition 1 has no rule for other files.
        if is_attachment && !is_edition_2(interface) {
            return;
        }
        if lineage.includes(class) == Some(false) {
            let rule = if is_attachment { rules::EXTERNAL_DATA } else { rules::DOCUMENT_INTERFACE };
            self.report(
                rule,
                interface,
                format!("{path} is referred to by an interface whose class is not `{class}`"),
            );
        }
        if is_attachment
            && let Some(owner) = interface.element.owner()
            && owner.kind() == ElementKind::InternalElement
            && self.has_role(interface.beside(owner), "ExternalData") == Some(false)
        {
            self.report(
                rules::EXTERNAL_DATA,
                interface,
                format!("{path} is referred to by an element without the role `ExternalData`"),
            );
        }
    }

    /// Returns whether an element has an interface of this standard class, or may get one from a
    /// library that is not available.
    pub(super) fn may_have_interface(
        &self,
        element: PlantElement<'a>,
        class: &'static str,
    ) -> bool {
        let lineage = self.plant.lineage(element);
        if !matches!(lineage.end, End::Top) {
            return true;
        }
        for holder in std::iter::once(element).chain(lineage.bases) {
            for child in holder.element.objects() {
                if child.kind() == ElementKind::Interface
                    && self.plant.lineage(holder.beside(child)).includes(class) != Some(false)
                {
                    return true;
                }
            }
        }
        false
    }

    pub(super) fn check_external_data(&mut self, element: PlantElement<'a>) {
        if !self.has_own_role(element, "ExternalData") {
            return;
        }
        if !self.may_have_interface(element, "ExternalDataReference") {
            self.report(
                rules::EXTERNAL_DATA,
                element,
                "an element with the role `ExternalData` has no `ExternalDataReference` interface",
            );
        }
    }
}
