//! Finds the master of an attribute that mirrors another attribute.

use super::{Document, PlantElement, PlantModel};
use crate::graph::classes::segments;

impl<'a> PlantModel<'a> {
    /// Returns the attribute that a path such as `OwnerID/Frame/x` names. The owner may have inherited it.
    pub fn mirrored_attribute(
        &'a self,
        document: &'a Document<'a>,
        path: &str,
    ) -> Option<PlantElement<'a>> {
        let (owner, rest) = document.model.by_leading_id(path)?;
        let names = segments(rest.get(1..)?);
        let owner = PlantElement { document, element: owner };
        let mut holders = [owner].into_iter().chain(self.lineage(owner).bases);
        holders.find_map(|holder| {
            let element =
                names.iter().try_fold(holder.element, |element, name| element.attribute(name))?;
            Some(holder.beside(element))
        })
    }

    /// Returns the attribute that `attribute` mirrors, in the same document or in an included one.
    pub fn master_attribute(&'a self, attribute: PlantElement<'a>) -> Option<PlantElement<'a>> {
        let path = attribute.element.class_path()?;
        let (document, path) = self.follow_alias(attribute.document, path)?;
        self.mirrored_attribute(document, path)
    }
}
