//! What OPC UA FX (OPC 10000-83) adds to a container: relationship types, and the manifest of a descriptor.

use amlx_text::quoted;
use amlx_xml::escape;
use opc::uri::scheme;

use crate::{Error, Result};

pub(crate) const MANIFEST: &str =
    "http://schemas.opcfoundation.org/container/relationship/Manifest";
pub(crate) const INFORMATION_MODEL: &str =
    "http://schemas.opcfoundation.org/container/relationship/UafxInformationModel";
pub(crate) const EMBEDDED_DESCRIPTOR: &str =
    "http://schemas.opcfoundation.org/container/relationship/EmbeddedDescriptor";
pub(crate) const MANIFEST_NAMESPACE: &str =
    "http://opcfoundation.org/UA/FX/2021/08/DescriptorInfo.xsd";
pub(crate) const VERSION_FIELDS: [&str; 4] = ["Major", "Minor", "Build", "SubBuild"];

/// What the manifest of an OPC UA FX descriptor says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Descriptor {
    identifier: String,
    version: Vec<u16>,
    fx_version: String,
}

impl Descriptor {
    /// `identifier` is a URI that no other descriptor has, `version` reads as `1.0.0.0`, and `fx_version`
    /// is that of the FX NodeSet that the model follows.
    pub fn new(identifier: &str, version: &str, fx_version: &str) -> Result<Self> {
        let usage = |message| Err(Error::Usage(message));
        if !is_identifier(identifier) {
            return usage(format!(
                "the identifier {} is no absolute URI, such as `urn:example:drive`",
                quoted(identifier)
            ));
        }
        let numbers: Option<Vec<u16>> =
            version.split('.').map(|number| number.parse().ok()).collect();
        let Some(numbers) = numbers.filter(|numbers| numbers.len() == VERSION_FIELDS.len()) else {
            return usage(format!(
                "the descriptor version {} is not four numbers up to 65535, as in `1.0.0.0`",
                quoted(version)
            ));
        };
        if fx_version.trim().is_empty() || fx_version.contains(char::is_control) {
            return usage("the FX version has to be a line of text, such as `1.00.03`".to_owned());
        }
        Ok(Self {
            identifier: identifier.to_owned(),
            version: numbers,
            fx_version: fx_version.trim().to_owned(),
        })
    }

    pub(crate) fn to_xml(&self) -> String {
        let mut version = String::new();
        for (field, number) in VERSION_FIELDS.iter().zip(&self.version) {
            version += &format!("    <{field}>{number}</{field}>\n");
        }
        let (identifier, fx_version) = (escape(&self.identifier), escape(&self.fx_version));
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

/// A relative reference could not be unique in the world.
pub(crate) fn is_identifier(text: &str) -> bool {
    scheme(text).is_some() && !text.contains(|c: char| c.is_whitespace() || c.is_control())
}
