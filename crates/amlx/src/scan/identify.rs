//! Identifies an XML part by its root element. The part's name and its declared type do not count.

use amlx_xml::{Attribute, Event, Reader, XmlResult};

use super::head::{narrowed, without_comments};
use super::namespaces::{CAEX_3_NAMESPACE, IEC_61131_10, PLCOPEN_NAMESPACES, SCHEMA_NAMESPACE};
use super::placeholder::Placeholder;
use crate::Role;

/// What the content of a part is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Caex,
    Collada,
    Plcopen,
    CaexSchema,
    ColladaSchema,
    PlcopenSchema,
    OtherSchema,
    /// COLLADA in a ZIP archive of its own.
    ZippedCollada,
    Placeholder(Placeholder),
    PrivateKey,
    Other,
}

impl Kind {
    /// Whether this is one of the three XML formats of AutomationML, which have to be well-formed.
    pub fn is_document(self) -> bool {
        matches!(self, Self::Caex | Self::Collada | Self::Plcopen)
    }

    /// Returns the role of a part with such content, unless the part is a root.
    pub fn role(self) -> Role {
        match self {
            Self::Caex => Role::Library,
            Self::Collada | Self::ZippedCollada => Role::Collada,
            Self::Plcopen => Role::Plcopen,
            Self::CaexSchema => Role::CaexSchema,
            Self::ColladaSchema => Role::ColladaSchema,
            Self::PlcopenSchema => Role::PlcopenSchema,
            Self::OtherSchema | Self::Placeholder(_) | Self::PrivateKey | Self::Other => {
                Role::Content
            }
        }
    }

    /// Whether a relationship may give such content this role. Anything may be `AnyContent`.
    pub fn fits(self, role: Role) -> bool {
        let is_schema_role =
            matches!(role, Role::CaexSchema | Role::ColladaSchema | Role::PlcopenSchema);
        role == Role::Content
            || role.by_content() == self.role()
            || (is_schema_role && self == Self::OtherSchema)
    }

    /// Returns the words that follow "is" in a message.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Caex => "a CAEX document",
            Self::Collada => "a COLLADA file",
            Self::Plcopen => "a PLCopen XML file",
            Self::CaexSchema => "the CAEX schema",
            Self::ColladaSchema => "the COLLADA schema",
            Self::PlcopenSchema => "the PLCopen XML schema",
            Self::OtherSchema => "an XML schema",
            Self::ZippedCollada => "a zipped COLLADA file",
            Self::Placeholder(placeholder) => placeholder.describe(),
            Self::PrivateKey => "a private key",
            Self::Other => "neither CAEX, COLLADA nor PLCopen XML",
        }
    }
}

/// Guesses what a file is from its head. This serves for a file that breaks off before the reader
/// has read its root element.
pub(crate) fn guess(head: &[u8]) -> Kind {
    let head: String = narrowed(head).map(char::from).collect();
    // The marker of a merge conflict would look like a tag.
    let head: String =
        head.split_inclusive('\n').filter(|line| !line.starts_with("<<<<<<<")).collect();
    let head = without_comments(&head);
    let mut tags = head.split('<').skip(1).filter(|tag| {
        !tag.starts_with('?') && (!tag.starts_with('!') || tag.starts_with("!DOCTYPE"))
    });
    let tag = tags.next().unwrap_or_default().trim_start_matches("!DOCTYPE").trim_start();
    let name = tag.split([' ', '\t', '\r', '\n', '>', '/', '[']).next().unwrap_or_default();
    match name.rsplit(':').next() {
        Some("CAEXFile") => Kind::Caex,
        Some("COLLADA") => Kind::Collada,
        Some("Project") if head.contains(IEC_61131_10) => Kind::Plcopen,
        Some("project") if head.contains(PLCOPEN_NAMESPACES) => Kind::Plcopen,
        _ => Kind::Other,
    }
}

/// Identifies a part by its root element. The reader must stand at the root's start tag. For a
/// document, the reader stays there.
pub(super) fn by_root(reader: &mut Reader) -> XmlResult<Kind> {
    Ok(match (reader.local_name(), reader.namespace()) {
        ("CAEXFile", _) => Kind::Caex,
        ("COLLADA", _) => Kind::Collada,
        ("project", namespace) if namespace.starts_with(PLCOPEN_NAMESPACES) => Kind::Plcopen,
        ("Project", namespace) if namespace.ends_with(IEC_61131_10) => Kind::Plcopen,
        ("schema", SCHEMA_NAMESPACE) => {
            match reader.attribute("targetNamespace").map(Attribute::value) {
                Some(target) if target == CAEX_3_NAMESPACE => Kind::CaexSchema,
                Some(target) if target.ends_with("/COLLADASchema") => Kind::ColladaSchema,
                Some(target) if target.starts_with(PLCOPEN_NAMESPACES) => Kind::PlcopenSchema,
                Some(_) => Kind::OtherSchema,
                None => schema_without_namespace(reader)?,
            }
        }
        _ => Kind::Other,
    })
}

/// Identifies a schema that has no target namespace. CAEX 2.15 has no namespace, so its schema is
/// known by the root element that it declares.
fn schema_without_namespace(reader: &mut Reader) -> XmlResult<Kind> {
    while reader.advance()? == Event::Start {
        if reader.local_name() == "element"
            && reader.attribute("name").is_some_and(|name| name.value() == "CAEXFile")
        {
            return Ok(Kind::CaexSchema);
        }
        reader.skip_element()?;
    }
    Ok(Kind::OtherSchema)
}
