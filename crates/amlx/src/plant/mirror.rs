//! Attributes that mirror another one.

use super::{Document, Plant, PlantElement};
use crate::graph::classes::segments;

impl<'a> Plant<'a> {
    /// The attribute that a path such as `OwnerID/Frame/x` names, which the owner may have inherited.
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

    /// The attribute that this one mirrors, in its own document or in an included one.
    pub fn master_attribute(&'a self, attribute: PlantElement<'a>) -> Option<PlantElement<'a>> {
        let path = attribute.element.class_path()?;
        match attribute.document.scope.split_alias(path) {
            Some((part, rest)) => self.mirrored_attribute(self.documents.get(&part)?, rest),
            None => self.mirrored_attribute(attribute.document, path),
        }
    }
}
