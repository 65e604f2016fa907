//! Makes a package of a list of items: separates the package XML from the parts, and reads it.

use std::sync::OnceLock;

use amlx_text::quoted;
use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use super::{NameStatus, Package, Part, RelationshipsPart};
use crate::content_types::ContentTypes;
use crate::findings::Findings;
use crate::identifiers::CONTENT_TYPES_LABEL;
use crate::package_xml::PackageXml;
use crate::{Content, Finding, Limit, Limits, PartName, Result, relationships, rules};

/// The items of a package, grouped by what they are.
struct GroupedItems {
    parts: Vec<Part>,
    /// The index in `parts` of the first part of each name.
    index: HashMap<PartName, usize>,
    content_types: Option<Part>,
    relationships: Vec<Part>,
    duplicate_package_xml: Vec<Part>,
}

impl GroupedItems {
    /// Groups `items`, and reports each item that repeats the name of an earlier item.
    fn new(items: Vec<Part>, findings: &mut Findings) -> Self {
        let mut grouped = Self {
            parts: Vec::with_capacity(items.len()),
            index: HashMap::with_capacity(items.len()),
            content_types: None,
            relationships: Vec::new(),
            duplicate_package_xml: Vec::new(),
        };
        let mut first_package_xml: HashMap<PartName, Part> = HashMap::new();
        for mut item in items {
            if !item.name.is_content_types() && source_of(&item.name).is_none() {
                grouped.add_part(item, findings);
                continue;
            }
            let first = first_package_xml.entry(item.name.clone()).or_insert_with(|| item.clone());
            if !first.content.is(&item.content) {
                item.name_status = NameStatus::Shadowed;
                findings.push(duplicate_finding(first, &item));
                grouped.duplicate_package_xml.push(item);
            } else if item.name.is_content_types() {
                grouped.content_types = Some(item);
            } else {
                grouped.relationships.push(item);
            }
        }
        grouped
    }

    fn add_part(&mut self, mut part: Part, findings: &mut Findings) {
        let next = self.parts.len();
        let first = *self.index.entry(part.name.clone()).or_insert(next);
        if first != next {
            part.name_status = NameStatus::Shadowed;
            findings.push(duplicate_finding(&self.parts[first], &part));
        }
        self.parts.push(part);
    }

    /// Fails if the package XML is too large to be read.
    fn enforce_limits(&self, limits: &Limits) -> Result<()> {
        let mut size = 0u64;
        for item in self.content_types.iter().chain(&self.relationships) {
            item.enforce(limits)?;
            size = size.saturating_add(item.content.size());
        }
        limits.enforce(Limit::PackageXml, size, || format!("package XML of {size} bytes"))
    }
}

impl Package {
    /// Makes a package of items whose names are known to be valid.
    pub(crate) fn from_named(items: &[(PartName, Content)], limits: Limits) -> Result<Self> {
        let part = |(name, content): &(PartName, Content)| Part {
            name: name.clone(),
            item_name: name.stored_name().into(),
            content_type: None,
            content: content.clone(),
            name_status: NameStatus::Valid,
        };
        Self::assemble(items.iter().map(part).collect(), Findings::new(&limits), limits)
    }

    /// Makes a package of `items`. The faults that are tolerated are added to `findings`.
    pub(super) fn assemble(
        items: Vec<Part>,
        mut findings: Findings,
        limits: Limits,
    ) -> Result<Self> {
        let mut items = GroupedItems::new(items, &mut findings);
        items.enforce_limits(&limits)?;

        let content_types =
            read_content_types(items.content_types.as_ref(), &limits, &mut findings)?;
        for part in items.parts.iter_mut().chain(&mut items.relationships) {
            part.content_type = content_types.of(&part.name).cloned();
        }

        let results =
            items.relationships.into_par_iter().map(|item| read_relationships(item, &limits));
        let mut relationships_parts = Vec::new();
        let mut relationships_index = HashMap::with_capacity(results.len());
        for (part, findings_of_part) in results.collect::<Result<Vec<_>>>()? {
            findings.merge(findings_of_part);
            relationships_index.insert(part.source.clone(), relationships_parts.len());
            relationships_parts.push(part);
        }

        let mut package = Self {
            parts: items.parts,
            index: items.index,
            decoded_index: OnceLock::new(),
            relationships_parts: Vec::new(),
            relationships_index,
            content_types_item: items.content_types,
            content_types,
            duplicate_package_xml: items.duplicate_package_xml,
            archive: None,
            tolerated: findings,
            left_out: Vec::new(),
            skipped: Vec::new(),
            inner_packages: Vec::new(),
            limits,
        };
        relationships_parts.par_iter_mut().for_each(|part| {
            let relationships = std::mem::take(&mut part.relationships);
            part.relationships = relationships
                .into_iter()
                .map(|relationship| package.attach(relationship))
                .collect();
        });
        package.relationships_parts = relationships_parts;
        Ok(package)
    }

    /// Makes a relationship spell the name of its target as the part does, and share that string.
    fn attach(&self, relationship: crate::Relationship) -> crate::Relationship {
        match relationship.target_part().and_then(|name| self.part_however_escaped(name)) {
            Some(part) => relationship.pointing_at(part.name.clone()),
            None => relationship,
        }
    }
}

/// Returns the source of the relationships part `name`, where `Some(None)` is the package. Returns
/// `None` for any other name. `/a/_rels/.rels` has no source, and counts as an ordinary part.
fn source_of(name: &PartName) -> Option<Option<PartName>> {
    if !name.is_relationships() {
        return None;
    }
    match name.relationships_source().as_str() {
        "/" => Some(None),
        source => PartName::new(source).ok().map(Some),
    }
}

/// Returns the finding for two items of one name. A repair is possible if both have the same bytes.
fn duplicate_finding(first: &Part, second: &Part) -> Finding {
    let message = if first.item_name == second.item_name {
        format!("two items are named {}", quoted(&second.item_name))
    } else {
        format!(
            "items {} and {} have the same part name",
            quoted(&first.item_name),
            quoted(&second.item_name)
        )
    };
    let checksum = |part: &Part| part.content.item().map(|item| (item.crc, item.size));
    let is_copy = checksum(first).is_some() && checksum(first) == checksum(second);
    Finding::new(rules::DUPLICATE_ITEM, message).in_part(second.label()).fixable(is_copy)
}

fn read_content_types(
    item: Option<&Part>,
    limits: &Limits,
    findings: &mut Findings,
) -> Result<ContentTypes> {
    let mut types = ContentTypes::default();
    let Some(item) = item else {
        let message = "there is no `[Content_Types].xml`";
        findings.push(Finding::new(rules::MISSING_CONTENT_TYPES, message).fixable(true));
        return Ok(types);
    };
    let mut xml = PackageXml {
        label: CONTENT_TYPES_LABEL,
        schema_rule: rules::CONTENT_TYPES_SCHEMA,
        rewritable: true,
        limits,
        findings,
    };
    types.is_complete = xml.read(&item.content, |xml, reader| types.read(xml, reader))?;
    Ok(types)
}

fn read_relationships(item: Part, limits: &Limits) -> Result<(RelationshipsPart, Findings)> {
    let source = source_of(&item.name).flatten();
    let mut findings = Findings::new(limits);
    let mut list = Vec::new();
    let mut has_ignored_markup = false;
    let mut xml = PackageXml {
        label: item.name.as_str(),
        schema_rule: rules::RELATIONSHIPS_SCHEMA,
        rewritable: true,
        limits,
        findings: &mut findings,
    };
    let is_complete = xml.read(&item.content, |xml, reader| {
        has_ignored_markup = relationships::read(xml, reader, source.as_ref(), &mut list)?;
        Ok(())
    })?;
    list.shrink_to_fit();
    let is_sound = findings.is_empty();
    let part = RelationshipsPart {
        item,
        source,
        relationships: list,
        is_complete,
        is_sound,
        has_ignored_markup,
    };
    Ok((part, findings))
}
