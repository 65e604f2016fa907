//! From a list of items to a package: telling package XML from parts, and reading it.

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

impl Package {
    /// A package of items whose names are valid.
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

    pub(super) fn assemble(
        items: Vec<Part>,
        mut findings: Findings,
        limits: Limits,
    ) -> Result<Self> {
        let (mut parts, mut relationships_items, mut surplus) =
            (Vec::with_capacity(items.len()), Vec::new(), Vec::new());
        let (mut index, mut package_xml) = (HashMap::with_capacity(items.len()), HashMap::new());
        let mut content_types_item = None;
        for mut item in items {
            let is_package_xml = item.name.is_content_types() || source_of(&item.name).is_some();
            let is_first = match is_package_xml {
                true => package_xml
                    .entry(item.name.clone())
                    .or_insert_with(|| item.clone())
                    .content
                    .is(&item.content),
                false => *index.entry(item.name.clone()).or_insert(parts.len()) == parts.len(),
            };
            if !is_first {
                item.name_status = NameStatus::Shadowed;
                let first = index
                    .get(&item.name)
                    .map(|&first| &parts[first])
                    .or(package_xml.get(&item.name));
                findings.push(duplicate(first.unwrap_or(&item), &item));
            }
            match is_package_xml {
                false => parts.push(item),
                true if !is_first => surplus.push(item),
                true if item.name.is_content_types() => content_types_item = Some(item),
                true => relationships_items.push(item),
            }
        }
        let mut size = 0u64;
        for item in content_types_item.iter().chain(&relationships_items) {
            item.enforce(&limits)?;
            size = size.saturating_add(item.content.size());
        }
        limits.enforce(Limit::PackageXml, size, || format!("package XML of {size} bytes"))?;

        let content_types =
            read_content_types(content_types_item.as_ref(), &limits, &mut findings)?;
        for part in parts.iter_mut().chain(&mut relationships_items) {
            part.content_type = content_types.of(&part.name).cloned();
        }
        let read =
            relationships_items.into_par_iter().map(|item| read_relationships(item, &limits));
        let mut relationships_parts = Vec::new();
        for (part, its_findings) in read.collect::<Result<Vec<_>>>()? {
            findings.merge(its_findings);
            relationships_parts.push(part);
        }
        let mut package = Self {
            relationships_index: relationships_parts
                .iter()
                .map(|part| part.source.clone())
                .zip(0..)
                .collect(),
            relationships_parts: Vec::new(),
            decoded_index: OnceLock::new(),
            archive: None,
            left_out: Vec::new(),
            skipped: Vec::new(),
            inner_packages: Vec::new(),
            tolerated: findings,
            parts,
            index,
            content_types_item,
            content_types,
            surplus,
            limits,
        };
        relationships_parts.par_iter_mut().for_each(|part| {
            let relationships = std::mem::take(&mut part.relationships);
            part.relationships = relationships.into_iter().map(|one| package.attach(one)).collect();
        });
        package.relationships_parts = relationships_parts;
        Ok(package)
    }

    /// Makes a relationship name its part as the part does, and share that string.
    fn attach(&self, relationship: crate::Relationship) -> crate::Relationship {
        match relationship.target_part().and_then(|name| self.part_however_escaped(name)) {
            Some(part) => relationship.pointing_at(part.name.clone()),
            None => relationship,
        }
    }
}

/// For the name of a relationships part, its source. `/a/_rels/.rels` has none and counts as a part.
fn source_of(name: &PartName) -> Option<Option<PartName>> {
    match name.is_relationships().then(|| name.relationships_source())?.as_str() {
        "/" => Some(None),
        source => PartName::new(source).ok().map(Some),
    }
}

fn duplicate(first: &Part, second: &Part) -> Finding {
    let message = match first.item_name == second.item_name {
        true => format!("two items are named {}", quoted(&second.item_name)),
        false => format!(
            "items {} and {} have the same part name",
            quoted(&first.item_name),
            quoted(&second.item_name)
        ),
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
    match item {
        Some(item) => {
            let schema_rule = rules::CONTENT_TYPES_SCHEMA;
            let mut xml = PackageXml {
                label: CONTENT_TYPES_LABEL,
                schema_rule,
                rewritable: true,
                limits,
                findings,
            };
            types.is_complete = xml.read(&item.content, |xml, reader| types.read(xml, reader))?;
        }
        None => findings.push(
            Finding::new(rules::MISSING_CONTENT_TYPES, "there is no `[Content_Types].xml`")
                .fixable(true),
        ),
    }
    Ok(types)
}

fn read_relationships(item: Part, limits: &Limits) -> Result<(RelationshipsPart, Findings)> {
    let source = source_of(&item.name).flatten();
    let (mut findings, mut found, mut has_ignored_markup) =
        (Findings::new(limits), Vec::new(), false);
    let schema_rule = rules::RELATIONSHIPS_SCHEMA;
    let mut xml = PackageXml {
        label: item.name.as_str(),
        schema_rule,
        rewritable: true,
        limits,
        findings: &mut findings,
    };
    let is_complete = xml.read(&item.content, |xml, reader| {
        has_ignored_markup = relationships::read(xml, reader, source.as_ref(), &mut found)?;
        Ok(())
    })?;
    found.shrink_to_fit();
    let is_sound = findings.is_empty();
    Ok((
        RelationshipsPart {
            item,
            source,
            relationships: found,
            is_complete,
            is_sound,
            has_ignored_markup,
        },
        findings,
    ))
}
