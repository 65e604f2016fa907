//! Reads and writes the core properties (ISO/IEC 29500-2, clause 8).

use std::collections::BTreeMap;
use std::fmt::Write;

use amlx_text::quoted;
use amlx_xml::{Reader, XSI_NAMESPACE, XmlResult, escape, is_date_time, is_w3cdtf, is_xml_char};

use crate::identifiers::{COMPATIBILITY_NAMESPACE, CORE_PROPERTIES_NAMESPACE};
use crate::package_xml::{DECLARATION, PackageXml};
use crate::xml_tree::{Element, TreeAttribute};
use crate::{Error, Result, rules};

const DUBLIN_CORE: &str = "http://purl.org/dc/elements/1.1/";
const DUBLIN_CORE_TERMS: &str = "http://purl.org/dc/terms/";

/// A property that only the first edition of the standard has. It is read and kept, but never set.
const RETIRED: &str = "contentType";

/// The prefix, the namespace and the property names of each group of properties.
const GROUPS: [(&str, &str, &[&str]); 3] = [
    (
        "cp",
        CORE_PROPERTIES_NAMESPACE,
        &[
            "category",
            "contentStatus",
            "contentType",
            "keywords",
            "lastModifiedBy",
            "lastPrinted",
            "revision",
            "version",
        ],
    ),
    ("dc", DUBLIN_CORE, &["creator", "description", "identifier", "language", "subject", "title"]),
    ("dcterms", DUBLIN_CORE_TERMS, &["created", "modified"]),
];

/// Title, creator and the other metadata of a package, by the names of their XML elements.
///
/// ```
/// let mut properties = opc::CoreProperties::default();
/// properties.set("title", "Cell 4")?;
/// assert_eq!(properties.get("title"), Some("Cell 4"));
/// assert!(properties.set("created", "yesterday").is_err());
/// # Ok::<(), opc::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CoreProperties(BTreeMap<&'static str, String>);

fn names() -> impl Iterator<Item = &'static str> {
    GROUPS.iter().flat_map(|(_, _, names)| names.iter().copied())
}

/// Whether a property is a date that needs the attribute `xsi:type`.
fn is_typed_date(name: &str) -> bool {
    matches!(name, "created" | "modified")
}

fn has_valid_form(name: &str, value: &str) -> bool {
    match name {
        "lastPrinted" => is_date_time(value),
        _ => !is_typed_date(name) || is_w3cdtf(value) || is_date_time(value),
    }
}

impl CoreProperties {
    /// Returns the value of a property.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// Sets a property. The name may be in any letter case. An empty value removes the property.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidProperty`] if the name is unknown or no longer allowed, or if the
    /// value has a control character or is not the date that the property needs.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let invalid = |reason: &str| Error::InvalidProperty {
            name: name.to_owned(),
            reason: reason.to_owned(),
        };
        let Some(name) = names().find(|property| property.eq_ignore_ascii_case(name)) else {
            let settable: Vec<&str> = names().filter(|&name| name != RETIRED).collect();
            return Err(invalid(&format!("the properties are {}", settable.join(", "))));
        };
        if value.is_empty() {
            self.0.remove(name);
            return Ok(());
        }
        if name == RETIRED {
            return Err(invalid(
                "only the first edition of OPC has this property, and readers of later editions refuse it",
            ));
        }
        if !value.chars().all(is_xml_char) {
            return Err(invalid("its value has a control character"));
        }
        if !has_valid_form(name, value) {
            return Err(invalid("its value must be a date such as 2026-01-31T12:00:00Z"));
        }
        self.0.insert(name, value.to_owned());
        Ok(())
    }

    /// Returns the names and the values, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(&name, value)| (name, value.as_str()))
    }

    /// Reads the root element, at whose start tag `reader` stands.
    pub(crate) fn read(&mut self, xml: &mut PackageXml, reader: &mut Reader) -> XmlResult<()> {
        xml.expect_root(reader, CORE_PROPERTIES_NAMESPACE, "coreProperties");
        xml.reject_attributes(reader, |attribute| attribute.namespace() == COMPATIBILITY_NAMESPACE);
        let declares_compatibility = reader.declares(COMPATIBILITY_NAMESPACE);
        let root = Element::read(reader, xml.limits)?;
        if declares_compatibility || root.uses(COMPATIBILITY_NAMESPACE) {
            xml.report_schema(
                root.position,
                "the core properties declare or use markup compatibility (M4.2)".to_owned(),
            );
        }
        if !root.text.is_empty() {
            xml.report_schema(root.position, "text is not allowed in this element".to_owned());
        }
        for element in &root.children {
            if element.namespace != COMPATIBILITY_NAMESPACE {
                self.read_property(xml, element);
            }
        }
        self.0.retain(|_, value| !value.is_empty());
        Ok(())
    }

    fn read_property(&mut self, xml: &mut PackageXml, element: &Element) {
        let Some(name) = property_name(element) else {
            let message = format!(
                "{} of the namespace {} is not a core property (M4.3)",
                quoted(&element.name),
                quoted(&element.namespace)
            );
            return xml.report_schema(element.position, message);
        };
        check_markup(xml, name, element);
        if self.0.contains_key(name) {
            xml.report_schema(element.position, format!("`{name}` is given twice"));
        }
        let value = value_of(element);
        if !value.is_empty() && !has_valid_form(name, &value) {
            let fault = if is_w3cdtf(&value) {
                "but it needs a time with seconds"
            } else {
                "which is not a valid date"
            };
            let message = format!("`{name}` is {}, {fault}", quoted(&value));
            xml.report(rules::CORE_PROPERTIES_DATE, element.position, message);
        }
        self.0.entry(name).or_insert(value);
    }

    pub(crate) fn to_xml(&self) -> String {
        let mut xml = format!("{DECLARATION}<cp:coreProperties xmlns:xsi=\"{XSI_NAMESPACE}\"");
        for (prefix, namespace, _) in GROUPS {
            _ = write!(xml, " xmlns:{prefix}=\"{namespace}\"");
        }
        xml.push_str(">\n");
        for (prefix, _, names) in GROUPS {
            for (name, value) in self.iter().filter(|(name, _)| names.contains(name)) {
                let xsi_type =
                    if is_typed_date(name) { " xsi:type=\"dcterms:W3CDTF\"" } else { "" };
                _ = writeln!(xml, "<{prefix}:{name}{xsi_type}>{}</{prefix}:{name}>", escape(value));
            }
        }
        xml + "</cp:coreProperties>\n"
    }
}

/// Returns the name of the core property that `element` is, if it is one.
fn property_name(element: &Element) -> Option<&'static str> {
    let (_, _, names) = GROUPS.iter().find(|(_, namespace, _)| *namespace == element.namespace)?;
    names.iter().copied().find(|&name| name == element.name)
}

/// Returns the text of a property. The values of `keywords` are joined with commas.
fn value_of(element: &Element) -> String {
    let mut texts = vec![element.text.as_str()];
    texts.extend(element.children.iter().map(|child| child.text.as_str()));
    texts.retain(|text| !text.is_empty());
    texts.join(", ")
}

fn is_xsi_type(attribute: &TreeAttribute) -> bool {
    attribute.namespace == XSI_NAMESPACE && attribute.local_name == "type"
}

/// Reports the attributes and the children that the property `name` must not have, and a missing `xsi:type`.
fn check_markup(xml: &mut PackageXml, name: &str, element: &Element) {
    let mut report = |fault: &str| xml.report_schema(element.position, format!("`{name}` {fault}"));
    for attribute in &element.attributes {
        let is_allowed = attribute.namespace == COMPATIBILITY_NAMESPACE
            || (is_typed_date(name) && is_xsi_type(attribute))
            || (name == "keywords" && attribute.name == "xml:lang");
        if !is_allowed {
            report(&format!("cannot have the attribute {} (M4.4, M4.5)", quoted(&attribute.name)));
        }
    }
    let xsi_type = element.attributes.iter().find(|attribute| is_xsi_type(attribute));
    if is_typed_date(name) && xsi_type.is_none_or(|attribute| attribute.value != "dcterms:W3CDTF") {
        report("needs `xsi:type=\"dcterms:W3CDTF\"` (M4.5)");
    }
    let is_keyword =
        |child: &Element| name == "keywords" && child.is(CORE_PROPERTIES_NAMESPACE, "value");
    if !element.children.iter().all(is_keyword) {
        report("cannot hold elements");
    }
}
