//! What OPC UA FX (OPC 10000-83) adds to a container: relationship types, and the manifest of a descriptor.

use amlx_text::quoted;
use amlx_xml::escape;
use opc::uri::scheme;

use crate::{Error, Result};

/// The relationship type that leads to the manifest of a descriptor.
pub(crate) const MANIFEST: &str =
    "http://schemas.opcfoundation.org/container/relationship/Manifest";
/// The relationship type that leads to the information model of a descriptor.
pub(crate) const INFORMATION_MODEL: &str =
    "http://schemas.opcfoundation.org/container/relationship/UafxInformationModel";
/// The relationship type that leads to a descriptor within a descriptor.
pub(crate) const EMBEDDED_DESCRIPTOR: &str =
    "http://schemas.opcfoundation.org/container/relationship/EmbeddedDescriptor";
pub(crate) const MANIFEST_NAMESPACE: &str =
    "http://opcfoundation.org/UA/FX/2021/08/DescriptorInfo.xsd";
/// The elements within `DescriptorVersion`, in their order.
pub(crate) const VERSION_FIELDS: [&str; 4] = ["Major", "Minor", "Build", "SubBuild"];

/// What the manifest of an OPC UA FX descriptor says.
///
/// ```
/// use amlx::Descriptor;
///
/// assert!(Descriptor::new("urn:example:drive", "1.0.0.0", "1.00.03").is_ok());
/// assert!(Descriptor::new("urn:example:drive", "1.0", "1.00.03").is_err());
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Descriptor {
    identifier: String,
    version: Vec<u16>,
    fx_version: String,
}

impl Descriptor {
    /// Checks the three values of a manifest.
    ///
    /// `identifier` is a URI that no other descriptor has. `version` has the form `1.0.0.0`.
    /// `fx_version` is the version of the FX NodeSet that the model follows.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Usage`] if `identifier` is not an absolute URI, if `version` is not four
    /// numbers up to 65535, or if `fx_version` is not one line of text.
    pub fn new(identifier: &str, version: &str, fx_version: &str) -> Result<Self> {
        let usage = |message| Err(Error::Usage(message));
        if !is_identifier(identifier) {
            return usage(format!(
                "the identifier {} is not an absolute URI, such as `urn:example:drive`",
                quoted(identifier)
            ));
        }
        let Some(numbers) = parse_version(version) else {
            return usage(format!(
                "the descriptor version {} must be four numbers from 0 to 65535, such as `1.0.0.0`",
                quoted(version)
            ));
        };
        if fx_version.trim().is_empty() || fx_version.contains(char::is_control) {
            return usage("the FX version must be one line of text, such as `1.00.03`".to_owned());
        }
        Ok(Self {
            identifier: identifier.to_owned(),
            version: numbers,
            fx_version: fx_version.trim().to_owned(),
        })
    }

    /// Writes the manifest as an XML document.
    pub(crate) fn to_xml(&self) -> String {
        let mut version = String::new();
        for (field, number) in VERSION_FIELDS.iter().zip(&self.version) {
            version += &format!("    <{field}>{number}</{field}>\n");
        }
        let identifier = escape(&self.identifier);
        let fx_version = escape(&self.fx_version);
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<DescriptorInfo xmlns="{MANIFEST_NAMESPACE}">
  <DescriptorIdentifier>{identifier}</DescriptorIdentifier>
  <DescriptorVersion>
{version}  </DescriptorVersion>
  <OpcUaFxVersion>{fx_version}</OpcUaFxVersion>
</DescriptorInfo>
"#
        )
    }
}

/// Reads a version such as `1.0.0.0`, which has one number for each of the [`VERSION_FIELDS`].
fn parse_version(version: &str) -> Option<Vec<u16>> {
    let mut numbers = Vec::new();
    for number in version.split('.') {
        numbers.push(number.parse().ok()?);
    }
    if numbers.len() == VERSION_FIELDS.len() { Some(numbers) } else { None }
}

/// Whether a text is an absolute URI. A relative reference could not be unique in the world.
pub(crate) fn is_identifier(text: &str) -> bool {
    scheme(text).is_some() && !text.contains(|c: char| c.is_whitespace() || c.is_control())
}
