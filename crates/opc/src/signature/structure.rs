//! The shape that 10.5 prescribes for a `Signature`, apart from its manifest.

use amlx_xml::is_w3cdtf;

use crate::identifiers::{
    CANONICAL_XML, COMPATIBILITY_NAMESPACE, SIGNATURE_NAMESPACE, XML_SIGNATURE_NAMESPACE,
};
use crate::package_xml::PackageXml;
use crate::xml_tree::Element;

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

pub(super) fn transforms(reference: &Element) -> impl Iterator<Item = &Element> {
    reference.all("Transforms").flat_map(|transforms| transforms.all("Transform"))
}

/// Reports what is out of shape, and gives the manifest if there is one.
pub(super) fn check<'a>(xml: &mut PackageXml, root: &'a Element) -> Option<&'a Element> {
    let mut require = |holds: bool, element: &Element, message: &str| {
        if !holds {
            xml.report_schema(element.position, message.to_owned());
        }
        holds.then_some(())
    };
    require(
        root.is(XML_SIGNATURE_NAMESPACE, "Signature"),
        root,
        "the root element is not an XML signature",
    )?;
    require(
        !root.uses(COMPATIBILITY_NAMESPACE),
        root,
        "the signature uses markup compatibility (M6.32)",
    );
    require(root.child("SignatureValue").is_some(), root, "there is no `SignatureValue`");

    let references: Vec<&Element> =
        root.all("SignedInfo").flat_map(|info| info.all("Reference")).collect();
    for reference in &references {
        let stays_inside = reference.attribute("URI").is_some_and(|uri| uri.starts_with('#'));
        require(stays_inside, reference, "a reference of `SignedInfo` leaves the signature (M6.5)");
    }
    let to_object = || {
        references.iter().filter(|reference| reference.attribute("URI") == Some("#idPackageObject"))
    };
    require(
        to_object().count() == 1,
        root,
        "`SignedInfo` must refer to the package object exactly once (M6.16)",
    );
    let methods = root.all("SignedInfo").flat_map(|info| info.all("CanonicalizationMethod"));
    for method in methods.chain(to_object().flat_map(|reference| transforms(reference))) {
        require(
            is_canonicalization(method),
            method,
            "only canonical XML 1.0 is allowed here (M6.6, M6.34)",
        );
    }

    let objects: Vec<&Element> = root
        .all("Object")
        .filter(|object| object.attribute("Id") == Some("idPackageObject"))
        .collect();
    require(
        objects.len() == 1,
        root,
        "there must be exactly one `Object` with the Id `idPackageObject` (M6.7)",
    );
    let object = objects.first()?;
    let in_order =
        object.children.iter().map(|child| &child.name).eq(["Manifest", "SignatureProperties"]);
    require(
        in_order,
        object,
        "the package object must hold `Manifest`, then `SignatureProperties` (M6.8)",
    );

    if let Some(properties) = object.child("SignatureProperties") {
        let times: Vec<&Element> = properties
            .all("SignatureProperty")
            .filter(|one| one.attribute("Id") == Some("idSignatureTime"))
            .collect();
        require(
            times.len() == 1,
            properties,
            "there must be exactly one `idSignatureTime` property (M6.14)",
        );
        for time in times {
            let target = time.attribute("Target");
            let aims_here = target == Some("")
                || target.and_then(|uri| uri.strip_prefix('#'))
                    == root.attribute("Id").or(Some(""));
            require(
                aims_here,
                time,
                "the time's `Target` must be empty or name this signature (M6.14)",
            );
            require(
                states_time(time).unwrap_or(false),
                time,
                "`SignatureTime` needs a `Format` and a `Value` in that format (M6.23, M6.24)",
            );
        }
    }
    object.child("Manifest")
}

fn states_time(property: &Element) -> Option<bool> {
    let time =
        property.child("SignatureTime").filter(|time| time.namespace == SIGNATURE_NAMESPACE)?;
    let (format, value) = (&time.child("Format")?.text, &time.child("Value")?.text);
    // Each format has one more field than the one before it.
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
