//! The namespaces, media types and relationship types of ISO/IEC 29500-2, Annex E.

/// Declares a documented constant for each identifier that starts with one prefix.
macro_rules! with_prefix {
    ($prefix:literal: $($name:ident = $rest:literal,)*) => {
        $(
            #[doc = concat!("`", $prefix, $rest, "`")]
            pub const $name: &str = concat!($prefix, $rest);
        )*
    };
}

with_prefix! { "http://schemas.openxmlformats.org/package/2006/":
    CONTENT_TYPES_NAMESPACE = "content-types",
    RELATIONSHIPS_NAMESPACE = "relationships",
    CORE_PROPERTIES_NAMESPACE = "metadata/core-properties",
    SIGNATURE_NAMESPACE = "digital-signature",
    RELATIONSHIP_TRANSFORM = "RelationshipTransform",
    CORE_PROPERTIES_RELATIONSHIP = "relationships/metadata/core-properties",
    THUMBNAIL_RELATIONSHIP = "relationships/metadata/thumbnail",
    ORIGIN_RELATIONSHIP = "relationships/digital-signature/origin",
    SIGNATURE_RELATIONSHIP = "relationships/digital-signature/signature",
    CERTIFICATE_RELATIONSHIP = "relationships/digital-signature/certificate",
}

with_prefix! { "application/vnd.openxmlformats-package.":
    PACKAGE_TYPE_PREFIX = "",
    RELATIONSHIPS_TYPE = "relationships+xml",
    CORE_PROPERTIES_TYPE = "core-properties+xml",
    ORIGIN_TYPE = "digital-signature-origin",
    SIGNATURE_TYPE = "digital-signature-xmlsignature+xml",
    CERTIFICATE_TYPE = "digital-signature-certificate",
}

/// The namespace of markup compatibility (ISO/IEC 29500-3).
pub const COMPATIBILITY_NAMESPACE: &str =
    "http://schemas.openxmlformats.org/markup-compatibility/2006";

/// The namespace of XML signatures.
pub const XML_SIGNATURE_NAMESPACE: &str = "http://www.w3.org/2000/09/xmldsig#";
/// Canonical XML 1.0, without comments.
pub const CANONICAL_XML: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";

/// The ZIP item that holds the content types.
pub const CONTENT_TYPES_ITEM: &str = "[Content_Types].xml";
/// The name by which findings call the content types, which have no part name.
pub const CONTENT_TYPES_LABEL: &str = "/[Content_Types].xml";
