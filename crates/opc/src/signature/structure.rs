//! Checking the structure that clause 10.5 prescribes for a `Signature`. The manifest is checked in `manifest.rs`.

use amlx_xml::is_w3cdtf;

use crate::identifiers::{
    CANONICAL_XML, COMPATIBILITY_NAMESPACE, SIGNATURE_NAMESPACE, XML_SIGNATURE_NAMESPACE,
};
use crate::package_xml::PackageXml;
use crate::xml_tree::Element;

/// The values that `Format` may have. Each format has one more field than the one before it.
const TIME_FORMATS: [&str; 6] = [
    "YYYY",
    "YYYY-MM",
    "YYYY-MM-DD",
    "YYYY-MM-DDThh:mmTZD",
    "YYYY-MM-DDThh:mm:ssTZD",
    "YYYY-MM-DDThh:mm:ss.sTZD",
];

/// Whether the element's `Algorithm` is canonical XML, with or without comments (M6.34).
pub(super) fn is_canonicalization(element: &Element) -> bool {
    element
        .attribute("Algorithm")
        .is_some_and(|name| name.trim_end_matches("#WithComments") == CANONICAL_XML)
}

/// Returns the `Transform` elements of a `Reference`.
pub(super) fn transforms(reference: &Element) -> impl Iterator<Item = &Element> {
    reference.all("Transforms").flat_map(|transforms| transforms.all("Transform"))
}

/// Reports the faults in the structure of a signature, and returns its manifest if it has one.
pub(super) fn check<'a>(xml: &mut PackageXml, root: &'a Element) -> Option<&'a Element> {
    if !root.is(XML_SIGNATURE_NAMESPACE, "Signature") {
        report(xml, root, "the root element is not an XML signature");
        return None;
    }
    if root.uses(COMPATIBILITY_NAMESPACE) {
        report(xml, root, "the signature uses markup compatibility (M6.32)");
    }
    if root.child("SignatureValue").is_none() {
        report(xml, root, "there is no `SignatureValue`");
    }
    check_signed_info(xml, root);

    let objects: Vec<&Element> = root
        .all("Object")
        .filter(|object| object.attribute("Id") == Some("idPackageObject"))
        .collect();
    if objects.len() != 1 {
        report(
            xml,
            root,
            "there must be exactly one `Object` with the Id `idPackageObject` (M6.7)",
        );
    }
    let object = objects.first()?;
    let child_names = object.children.iter().map(|child| &child.name);
    if !child_names.eq(["Manifest", "SignatureProperties"]) {
        report(
            xml,
            object,
            "the package object must hold `Manifest`, then `SignatureProperties` (M6.8)",
        );
    }
    if let Some(properties) = object.child("SignatureProperties") {
        check_time(xml, properties, root.attribute("Id").unwrap_or_default());
    }
    object.child("Manifest")
}

fn report(xml: &mut PackageXml, element: &Element, message: &str) {
    xml.report_schema(element.position, message.to_owned());
}

/// Checks the references and the canonicalization methods in `SignedInfo`.
fn check_signed_info(xml: &mut PackageXml, root: &Element) {
    let mut to_package_object = Vec::new();
    for reference in root.all("SignedInfo").flat_map(|info| info.all("Reference")) {
        let uri = reference.attribute("URI").unwrap_or_default();
        if !uri.starts_with('#') {
            report(
                xml,
                reference,
                "a reference in `SignedInfo` points outside the signature (M6.5)",
            );
        }
        if uri == "#idPackageObject" {
            to_package_object.push(reference);
        }
    }
    if to_package_object.len() != 1 {
        report(xml, root, "`SignedInfo` must refer to the package object exactly once (M6.16)");
    }
    let methods = root.all("SignedInfo").flat_map(|info| info.all("CanonicalizationMethod"));
    for method in methods.chain(to_package_object.into_iter().flat_map(transforms)) {
        if !is_canonicalization(method) {
            report(xml, method, "only canonical XML 1.0 is allowed here (M6.6, M6.34)");
        }
    }
}

/// Checks the property that holds the time of signing.
fn check_time(xml: &mut PackageXml, properties: &Element, signature_id: &str) {
    let times: Vec<&Element> = properties
        .all("SignatureProperty")
        .filter(|property| property.attribute("Id") == Some("idSignatureTime"))
        .collect();
    if times.len() != 1 {
        report(xml, properties, "there must be exactly one `idSignatureTime` property (M6.14)");
    }
    for time in times {
        let has_valid_target = time.attribute("Target").is_some_and(|target| {
            target.is_empty() || target.strip_prefix('#') == Some(signature_id)
        });
        if !has_valid_target {
            report(xml, time, "the time's `Target` must be empty or name this signature (M6.14)");
        }
        if !has_valid_time(time).unwrap_or(false) {
            report(
                xml,
                time,
                "`SignatureTime` needs a `Format` and a `Value` in that format (M6.23, M6.24)",
            );
        }
    }
}

/// Whether the property's time has the format that it states. `None` counts as false.
fn has_valid_time(property: &Element) -> Option<bool> {
    let time = property.child("SignatureTime")?;
    if time.namespace != SIGNATURE_NAMESPACE {
        return None;
    }
    let format = &time.child("Format")?.text;
    let value = &time.child("Value")?.text;
    // The number of separators before the zone is the index of the value's format.
    let zone_length = if value.ends_with('Z') {
        1
    } else if value.contains('T') {
        "+hh:mm".len()
    } else {
        0
    };
    let separators =
        value.get(..value.len().checked_sub(zone_length)?)?.matches(['-', ':', '.']).count();
    Some(is_w3cdtf(value) && TIME_FORMATS.get(separators)? == format)
}
