//! Core properties (ISO/IEC 29500-2, clause 8).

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

/// From the first edition. It is read and kept, but never set.
const RETIRED: &str = "contentType";

/// Prefix, namespace and properties.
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
    /// The value of a property.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// Sets a property, whose name may be in any letter case. An empty value removes it.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let invalid = |reason: String| Error::InvalidProperty { name: name.to_owned(), reason };
        let name = names().find(|known| known.eq_ignore_ascii_case(name));
        let name = name.ok_or_else(|| {
            invalid(format!(
                "the properties are {}",
                names().filter(|&name| name != RETIRED).collect::<Vec<_>>().join(", ")
            ))
        })?;
        if value.is_empty() {
            self.0.remove(name);
        } else if name == RETIRED {
            return Err(invalid(
                "only the first edition of OPC has it, and readers of later ones refuse it"
                    .to_owned(),
            ));
        } else if !value.chars().all(is_xml_char) {
            return Err(invalid("its value has a control character".to_owned()));
        } else if !has_valid_form(name, value) {
            return Err(invalid(
                "its value must be a date such as 2026-01-31T12:00:00Z".to_owned(),
            ));
        } else {
            self.0.insert(name, value.to_owned());
        }
        Ok(())
    }

    /// Names and values, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(&name, value)| (name, value.as_str()))
    }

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
        for element in
            root.children.iter().filter(|element| element.namespace != COMPATIBILITY_NAMESPACE)
        {
            self.read_property(xml, element);
        }
        self.0.retain(|_, value| !value.is_empty());
        Ok(())
    }

    fn read_property(&mut self, xml: &mut PackageXml, element: &Element) {
        let group = GROUPS.iter().find(|(_, namespace, _)| *namespace == element.namespace);
        let Some(&name) =
            group.and_then(|(_, _, names)| names.iter().find(|&&name| name == element.name))
        else {
            return xml.report_schema(
                element.position,
                format!(
                    "{} of the namespace {} is not a core property (M4.3)",
                    quoted(&element.name),
                    quoted(&element.namespace)
                ),
            );
        };
        let mut report =
            |fault: String| xml.report_schema(element.position, format!("`{name}` {fault}"));
        let is_type = |attribute: &&TreeAttribute| {
            attribute.namespace == XSI_NAMESPACE && attribute.local_name == "type"
        };
        for attribute in element
            .attributes
            .iter()
            .filter(|attribute| attribute.namespace != COMPATIBILITY_NAMESPACE)
        {
            let allowed = if is_type(&attribute) {
                is_typed_date(name)
            } else {
                name == "keywords" && attribute.name == "xml:lang"
            };
            if !allowed {
                report(format!(
                    "cannot have the attribute {} (M4.4, M4.5)",
                    quoted(&attribute.name)
                ));
            }
        }
        if is_typed_date(name)
            && element
                .attributes
                .iter()
                .find(is_type)
                .is_none_or(|kind| kind.value != "dcterms:W3CDTF")
        {
            report("needs `xsi:type=\"dcterms:W3CDTF\"` (M4.5)".to_owned());
        }
        if element
            .children
            .iter()
            .any(|child| name != "keywords" || !child.is(CORE_PROPERTIES_NAMESPACE, "value"))
        {
            report("cannot hold elements".to_owned());
        }
        let texts =
            std::iter::once(element).chain(&element.children).map(|element| element.text.as_str());
        let value = texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ");
        if self.0.contains_key(name) {
            report("is given twice".to_owned());
        }
        if !value.is_empty() && !has_valid_form(name, &value) {
            xml.report(
                rules::CORE_PROPERTIES_DATE,
                element.position,
                format!(
                    "`{name}` is {}, {}",
                    quoted(&value),
                    if is_w3cdtf(&value) {
                        "which lacks the time with its seconds"
                    } else {
                        "which is no valid date"
                    }
                ),
            );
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
                let kind = if is_typed_date(name) { " xsi:type=\"dcterms:W3CDTF\"" } else { "" };
                _ = writeln!(xml, "<{prefix}:{name}{kind}>{}</{prefix}:{name}>", escape(value));
            }
        }
        xml + "</cp:coreProperties>\n"
    }
}
