//! Attributes that mirror another one.

use super::{Document, Object, Plant};
use crate::graph::classes::segments;

impl<'a> Plant<'a> {
    /// The attribute that a path such as `OwnerID/Frame/x` names, which the owner may have inherited.
    pub fn mirrored_attribute(
        &'a self,
        document: &'a Document<'a>,
        path: &str,
    ) -> Option<Object<'a>> {
        let (owner, rest) = document.model.by_leading_id(path)?;
        let names = segments(rest.get(1..)?);
        let owner = Object { document, item: owner };
        let mut holders = [owner].into_iter().chain(self.lineage(owner).bases);
        holders.find_map(|holder| {
            let item = names.iter().try_fold(holder.item, |item, name| item.attribute(name))?;
            Some(holder.beside(item))
        })
    }

    /// The attribute that this one mirrors, in its own document or in an included one.
    pub fn master_attribute(&'a self, attribute: Object<'a>) -> Option<Object<'a>> {
        let path = attribute.item.class_path()?;
        match attribute.document.scope.split_alias(path) {
            Some((part, rest)) => self.mirrored_attribute(self.documents.get(&part)?, rest),
            None => self.mirrored_attribute(attribute.document, path),
        }
    }
}
