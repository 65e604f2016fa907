//! Reading a relationships part, and reporting what is wrong within it.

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

/// About what a relationship costs in memory. It counts against the limit on package XML.
const RELATIONSHIP_COST: u64 = 128;

/// Adds to `into` as it goes, so that a fault loses only what follows it. Tells whether markup was ignored.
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
    let (root, namespace) = (reader.position(), reader.namespace().to_owned());
    let mut ids = HashSet::new();
    let (mut relationship_depth, mut cost, mut has_ignored) = (None, 0, false);
    while reader.depth() > 0 {
        let event = reader.advance()?;
        if relationship_depth.is_none() {
            xml.reject_text(reader, root);
        }
        relationship_depth = relationship_depth.filter(|&depth| depth <= reader.depth());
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
                    format!("what `{}` resolves to", xml.label)
                })?;
            }
            Treatment::Keep => xml.reject_element(reader)?,
        }
    }
    Ok(has_ignored)
}

fn read_id(
    xml: &mut PackageXml,
    reader: &Reader,
    ids: &mut HashSet<CompactString>,
) -> CompactString {
    let id: CompactString =
        reader.attribute("Id").map(|id| id.value().trim().into()).unwrap_or_default();
    let message = match &*id {
        "" => "a relationship has no Id".to_owned(),
        name if !is_ncname(name) => format!("the Id {} is not an XML name", quoted(name)),
        name if !ids.insert(id.clone()) => format!("the Id {} is used twice", quoted(name)),
        _ => return id,
    };
    xml.report(
        rules::RELATIONSHIP_ID,
        reader.attribute("Id").map_or(reader.position(), Attribute::position),
        message,
    );
    id
}

fn read_relationship(
    xml: &mut PackageXml,
    reader: &Reader,
    source: Option<&PartName>,
    id: CompactString,
    previous: Option<&Relationship>,
) -> Option<Relationship> {
    let kind =
        reader.attribute("Type").map(Attribute::value).filter(|kind| !kind.trim().is_empty());
    let Some((kind, target)) = kind.zip(reader.attribute("Target")) else {
        xml.report_schema(
            reader.position(),
            "a relationship needs both `Type` and `Target`".to_owned(),
        );
        return None;
    };
    let (kind, written, position) = (kind.trim(), target.value(), target.position());
    if scheme(kind).is_none() || kind.contains(' ') {
        let finding = Finding::new(
            rules::RELATIONSHIPS_SCHEMA,
            format!("the Type {} is not an absolute URI", quoted(kind)),
        );
        // Readers compare a type as text, so a relative one does no harm.
        let severity = if kind.contains(' ') { Severity::Error } else { Severity::Warning };
        xml.findings.push(finding.with_severity(severity).at(xml.label, reader.position()));
    }
    let mode = reader.attribute("TargetMode").map_or("Internal".into(), Attribute::value);
    if !matches!(&*mode, "Internal" | "External") {
        xml.report_schema(
            reader.position(),
            format!("the TargetMode {} is neither `Internal` nor `External`", quoted(&mode)),
        );
    }
    let external = mode.trim().eq_ignore_ascii_case("External");
    let part = if external { None } else { resolve(source, written.trim()) };
    let written = part.as_ref().is_none_or(|part| part.as_str() != written).then(|| written.into());
    let same_type = previous
        .map(|previous| &previous.relationship_type)
        .filter(|previous| ***previous == *kind);
    let relationship_type = same_type.map_or_else(|| kind.into(), Arc::clone);
    Some(Relationship { id, relationship_type, written, part, external, position: Some(position) })
}
