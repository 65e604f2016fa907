//! Reads a relationships part, and reports what is wrong within it.

use std::sync::Arc;

use amlx_text::quoted;
use amlx_xml::{Attribute, Event, Reader, XmlResult, is_ncname};
use compact_str::CompactString;
use foldhash::{HashSet, HashSetExt};

use super::Relationship;
use super::compatibility::{Compatibility, Treatment};
use crate::identifiers::RELATIONSHIPS_NAMESPACE;
use crate::package_xml::PackageXml;
use crate::uri::{resolve, scheme};
use crate::{Finding, Limit, PartName, Severity, rules};

/// About how many bytes of memory a relationship takes. They count against the limit on package
/// XML.
const RELATIONSHIP_COST: u64 = 128;

/// Reads the relationships of `source`, and returns whether any element was ignored. Each
/// relationship is added to `into` at once, so that a fault loses only the relationships after it.
pub(crate) fn read(
    xml: &mut PackageXml,
    reader: &mut Reader,
    source: Option<&PartName>,
    into: &mut Vec<Relationship>,
) -> XmlResult<bool> {
    let mut compatibility = Compatibility::default();
    compatibility.treat(xml, reader);
    xml.expect_root(reader, RELATIONSHIPS_NAMESPACE, "Relationships");
    xml.reject_attributes(reader, |attribute| compatibility.ignores(attribute));
    let root = reader.position();
    let namespace = reader.namespace().to_owned();
    let mut ids = HashSet::new();
    // The depth of the `Relationship` element that is open, if one is.
    let mut relationship_depth = None;
    let mut cost = 0;
    let mut has_ignored = false;
    while reader.depth() > 0 {
        let event = reader.advance()?;
        if relationship_depth.is_none() {
            xml.reject_text(reader, root);
        }
        if relationship_depth.is_some_and(|depth| depth > reader.depth()) {
            relationship_depth = None;
        }
        if event != Event::Start {
            continue;
        }
        match compatibility.treat(xml, reader) {
            Treatment::Unwrap => {}
            Treatment::Drop => {
                has_ignored = true;
                reader.skip_element()?;
            }
            Treatment::Keep
                if reader.local_name() == "Relationship"
                    && reader.namespace() == namespace
                    && relationship_depth.is_none() =>
            {
                relationship_depth = Some(reader.depth());
                xml.reject_attributes(reader, |attribute| {
                    matches!(attribute.name(), "Id" | "Type" | "Target" | "TargetMode")
                        || compatibility.ignores(attribute)
                });
                let id = read_id(xml, reader, &mut ids);
                into.extend(read_relationship(xml, reader, source, id, into.last()));
                // Resolving a Target copies the source's folder, however short the Target is.
                cost += RELATIONSHIP_COST + source.map_or(0, |name| name.folder().len() as u64);
                xml.limits.enforce(Limit::PackageXml, cost, || {
                    format!("the memory for the relationships in `{}`", xml.label)
                })?;
            }
            Treatment::Keep => xml.reject_element(reader)?,
        }
    }
    Ok(has_ignored)
}

/// Reads the `Id`, and reports one that is missing, invalid or among `ids` already.
fn read_id(
    xml: &mut PackageXml,
    reader: &Reader,
    ids: &mut HashSet<CompactString>,
) -> CompactString {
    let id: CompactString =
        reader.attribute("Id").map(|id| id.value().trim().into()).unwrap_or_default();
    let message = if id.is_empty() {
        "a relationship has no Id".to_owned()
    } else if !is_ncname(&id) {
        format!("the Id {} is not an XML name", quoted(&id))
    } else if !ids.insert(id.clone()) {
        format!("the Id {} is used twice", quoted(&id))
    } else {
        return id;
    };
    xml.report(
        rules::RELATIONSHIP_ID,
        reader.attribute("Id").map_or(reader.position(), Attribute::position),
        message,
    );
    id
}

/// Reads the other attributes of a relationship. Returns `None` if the `Type` or the `Target` is
/// missing. If `previous` has the same type, the two relationships share that string.
fn read_relationship(
    xml: &mut PackageXml,
    reader: &Reader,
    source: Option<&PartName>,
    id: CompactString,
    previous: Option<&Relationship>,
) -> Option<Relationship> {
    let written_type = reader.attribute("Type").map(Attribute::value).unwrap_or_default();
    let type_uri = written_type.trim();
    let target = match reader.attribute("Target") {
        Some(target) if !type_uri.is_empty() => target,
        _ => {
            let message = "a relationship needs both `Type` and `Target`";
            xml.report_schema(reader.position(), message.to_owned());
            return None;
        }
    };
    check_type(xml, reader, type_uri);
    let is_external = read_is_external(xml, reader);

    let target_text = target.value();
    let part = if is_external { None } else { resolve(source, target_text.trim()) };
    let is_part_name = part.as_ref().is_some_and(|part| part.as_str() == target_text);
    let written = if is_part_name { None } else { Some(target_text.into()) };
    let relationship_type = match previous {
        Some(previous) if previous.relationship_type() == type_uri => {
            Arc::clone(&previous.relationship_type)
        }
        _ => type_uri.into(),
    };
    let position = Some(target.position());
    Some(Relationship { id, relationship_type, written, part, is_external, position })
}

/// Reports a `Type` that is not an absolute URI.
fn check_type(xml: &mut PackageXml, reader: &Reader, type_uri: &str) {
    let has_space = type_uri.contains(' ');
    if scheme(type_uri).is_some() && !has_space {
        return;
    }
    let message = format!("the Type {} is not an absolute URI", quoted(type_uri));
    // Readers compare a type as text, so a relative URI does no harm.
    let severity = if has_space { Severity::Error } else { Severity::Warning };
    let finding = Finding::new(rules::RELATIONSHIPS_SCHEMA, message).with_severity(severity);
    xml.findings.push(finding.at(xml.label, reader.position()));
}

/// Reads the `TargetMode`, and reports one that is invalid.
fn read_is_external(xml: &mut PackageXml, reader: &Reader) -> bool {
    let mode = reader.attribute("TargetMode").map_or("Internal".into(), Attribute::value);
    if !matches!(&*mode, "Internal" | "External") {
        let message =
            format!("the TargetMode {} is neither `Internal` nor `External`", quoted(&mode));
        xml.report_schema(reader.position(), message);
    }
    mode.trim().eq_ignore_ascii_case("External")
}
