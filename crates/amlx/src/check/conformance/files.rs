//! The rules about how files are tied into the model (5.6.2, 5.6.3 and 5.6.5).

use amlx_text::quoted;

use super::{ConformanceChecker, is_edition_2, rules};
use crate::plant::{ElementKind, End, PlantElement};
use crate::scan::Kind;

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_file_interface(&mut self, interface: PlantElement<'a>) {
        // The first is the interface's own; associated values repeat it.
        let Some(file) = interface.needs().next().and_then(|need| need.link.file()) else { return };
        let (file, lineage) = (&self.plant.graph[file], self.plant.lineage(interface));
        let path = quoted(&file.name.to_path());
        let class = match file.kind {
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
                format!("{path} is referred to by an interface that is no `{class}`"),
            );
        }
        let owner = interface
            .element
            .owner()
            .filter(|owner| is_attachment && owner.kind() == ElementKind::InternalElement);
        if owner.is_some_and(|owner| {
            self.has_role(interface.beside(owner), "ExternalData") == Some(false)
        }) {
            self.report(
                rules::EXTERNAL_DATA,
                interface,
                format!("{path} is referred to by an element without the role `ExternalData`"),
            );
        }
    }

    /// Whether an element has an interface of the standard's class, or may get one from a library that is not there.
    pub(super) fn may_have_interface(
        &self,
        element: PlantElement<'a>,
        class: &'static str,
    ) -> bool {
        let lineage = self.plant.lineage(element);
        let is_all_known = matches!(lineage.end, End::Top);
        let mut holders = [element].into_iter().chain(lineage.bases);
        !is_all_known
            || holders.any(|holder| {
                let mut interfaces =
                    holder.element.objects().filter(|child| child.kind() == ElementKind::Interface);
                interfaces.any(|interface| {
                    self.plant.lineage(holder.beside(interface)).includes(class) != Some(false)
                })
            })
    }

    pub(super) fn check_external_data(&mut self, element: PlantElement<'a>) {
        if !self.plays(element, "ExternalData") {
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
