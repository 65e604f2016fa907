//! The rules about attributes of the standard's types (5.6.6, 8.6 and 8.8).

use std::collections::HashSet;

use amlx_text::quoted;
use language_tags::LanguageTag;

use super::{ConformanceChecker, quoted_name, rules};
use crate::plant::{Element, PlantElement};
use crate::scan::caex::is_guid;

/// The entries of a list need unique names. In an ordered list, the names must be integers.
fn faults_in_entry_names(list: Element, is_ordered: bool) -> Vec<String> {
    let mut faults = Vec::new();
    let mut seen = HashSet::new();
    for name in list.attributes().map(Element::name) {
        let is_integer = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
        // `01` and `1` are the same place in an ordered list.
        let key = if is_ordered { name.trim_start_matches('0') } else { name };
        if is_ordered && !is_integer {
            faults.push(format!(
                "is ordered, but the name of its entry {} is not an integer",
                quoted(name)
            ));
        } else if !seen.insert(key) {
            faults.push(format!("has two entries named {}", quoted(name)));
        }
    }
    faults
}

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_attribute(&mut self, attribute: PlantElement<'a>) {
        let lineage = self.plant.lineage(attribute);
        if lineage.surely_includes("AssociatedExternalValue") {
            self.check_associated_value(attribute);
        } else if lineage.surely_includes("LocalizedAttribute") {
            self.check_language(attribute);
        } else if self.is_list(attribute) == Some(true) {
            self.check_list(attribute, lineage.surely_includes("OrderedListType"));
        }
    }

    fn check_associated_value(&mut self, attribute: PlantElement<'a>) {
        if attribute.element.field("Value").is_some() {
            self.report(
                rules::ASSOCIATED_MIRROR,
                attribute,
                "an associated value has a value of its own",
            );
        }
        // In a class, an associated value is a template that has nothing to mirror yet.
        if !attribute.element.is_instance() {
            return;
        }
        let path =
            attribute.element.attributes().next().and_then(Element::class_path).unwrap_or_default();
        let is_in_other_document = path
            .split_once('@')
            .is_some_and(|(_, rest)| rest.split('/').next().is_some_and(is_guid));
        if self.mirrored_attribute(attribute, path).is_none() && !is_in_other_document {
            self.report(
                rules::ASSOCIATED_MIRROR,
                attribute,
                "the first attribute in an associated value does not mirror an attribute",
            );
        }
    }

    /// Returns the attribute that `path` names in the document of `user`.
    pub(super) fn mirrored_attribute(
        &self,
        user: PlantElement<'a>,
        path: &str,
    ) -> Option<Element<'a>> {
        Some(self.plant.mirrored_attribute(user.document, path)?.element)
    }

    fn check_language(&mut self, attribute: PlantElement<'a>) {
        if !LanguageTag::parse(attribute.element.name()).is_ok_and(|tag| tag.is_valid()) {
            self.report(
                rules::LOCALIZED_ATTRIBUTE,
                attribute,
                format!("the name {} is not a language tag", quoted_name(attribute.element)),
            );
        }
    }

    /// Returns whether an attribute is a list, or `None` if its type is not available.
    fn is_list(&self, attribute: PlantElement<'a>) -> Option<bool> {
        let lineage = self.plant.lineage(attribute);
        if lineage.surely_includes("OrderedListType") {
            return Some(true);
        }
        lineage.includes("ListType")
    }

    fn check_list(&mut self, list: PlantElement<'a>, is_ordered: bool) {
        let mut faults = Vec::new();
        for (key, noun) in [
            ("Value", "a value"),
            ("DefaultValue", "a default"),
            ("AttributeDataType", "a data type"),
            ("Unit", "a unit"),
        ] {
            if list.element.field(key).is_some() {
                faults.push(format!("has {noun} of its own"));
            }
        }
        let data_types: HashSet<&str> = list
            .element
            .attributes()
            .filter_map(|entry| entry.field("AttributeDataType"))
            .collect();
        if data_types.len() > 1 {
            faults.push("has entries of different data types".to_owned());
        }
        let are_lists: HashSet<bool> = list
            .element
            .attributes()
            .filter_map(|entry| self.is_list(list.beside(entry)))
            .collect();
        if are_lists.len() > 1 {
            faults.push("has some entries that are lists and some that are not".to_owned());
        }
        faults.extend(faults_in_entry_names(list.element, is_ordered));
        for fault in faults {
            self.report(
                rules::ATTRIBUTE_LIST,
                list,
                format!("the list {} {fault}", quoted_name(list.element)),
            );
        }
    }
}
