//! Making canonical XML, with the crate xml-sec.

use amlx_xml::decode_all;
use xml_sec::c14n::{C14nAlgorithm, C14nMode, canonicalize};
use xml_sec::{Document, Node, ParseError};

use crate::{Content, Result};

/// The largest document that xml-sec accepts, in bytes of UTF-8.
const LARGEST: u64 = 16 << 20;
/// The most namespaces that may be in scope. Each costs time at every element. Office declares about 35.
const MOST_NAMESPACES: usize = 64;

/// A form of canonical XML: version 1.0, or version 1.1, which OPC UA FX uses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Canonical {
    is_version_1_1: bool,
    pub keeps_comments: bool,
}

/// Why XML has no canonical form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum NotCanonical {
    /// The XML is not well-formed, or has a DTD.
    Malformed,
    /// The XML is past a limit of xml-sec, or has too many namespaces.
    TooLarge,
}

impl Canonical {
    /// Returns the form that an `Algorithm` names, if it is supported.
    pub fn from_uri(uri: &str) -> Option<Self> {
        let algorithm = C14nAlgorithm::from_uri(uri)?;
        let is_version_1_1 = match algorithm.mode() {
            C14nMode::Inclusive1_0 => false,
            C14nMode::Inclusive1_1 => true,
            _ => return None,
        };
        Some(Self { is_version_1_1, keeps_comments: algorithm.with_comments() })
    }

    /// Returns the form that results from applying this form and then `next`.
    pub fn then(self, next: Self) -> Self {
        Self { keeps_comments: self.keeps_comments && next.keeps_comments, ..self }
    }

    /// Returns the canonical form of a whole document.
    pub fn of_text(self, text: &str) -> Result<Vec<u8>, NotCanonical> {
        self.write(&parse(text)?, None)
    }

    /// Returns the canonical form of an element, with the namespaces that it inherits from its document.
    #[cfg(feature = "verifying")]
    pub fn of_element(self, element: Node) -> Result<Vec<u8>, NotCanonical> {
        let is_within = |node: Node| node.ancestors().any(|above| above.id() == element.id());
        self.write(element.document(), Some(&is_within))
    }

    fn write(
        self,
        document: &Document,
        keeps: Option<&dyn Fn(Node) -> bool>,
    ) -> Result<Vec<u8>, NotCanonical> {
        let mode =
            if self.is_version_1_1 { C14nMode::Inclusive1_1 } else { C14nMode::Inclusive1_0 };
        let mut bytes = Vec::new();
        canonicalize(document, keeps, &C14nAlgorithm::new(mode, self.keeps_comments), &mut bytes)
            .map_err(|_| NotCanonical::Malformed)?;
        Ok(bytes)
    }
}

/// Decodes an XML part. The outer error means that its bytes cannot be read.
pub(super) fn text_of(content: &Content) -> Result<Result<String, NotCanonical>> {
    // A document in UTF-16 has up to twice the bytes of the same in UTF-8.
    if content.size() > 2 * LARGEST {
        return Ok(Err(NotCanonical::TooLarge));
    }
    Ok(decode_all(&mut content.reader()?)?.ok_or(NotCanonical::Malformed))
}

/// Parses a document into the tree that xml-sec canonicalizes.
pub(super) fn parse(text: &str) -> Result<Document<'_>, NotCanonical> {
    let document = Document::parse(text).map_err(|error| match error {
        ParseError::ByteLimitReached { .. }
        | ParseError::NodesLimitReached
        | ParseError::SourcePositionLimitReached { .. }
        | ParseError::DepthLimitReached { .. }
        | ParseError::NamespaceBindingLimitReached { .. } => NotCanonical::TooLarge,
        _ => NotCanonical::Malformed,
    })?;
    if document.descendants().any(|node| node.namespaces().nth(MOST_NAMESPACES).is_some()) {
        return Err(NotCanonical::TooLarge);
    }
    Ok(document)
}
