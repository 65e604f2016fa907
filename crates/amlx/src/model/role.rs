//! The roles of parts, with their relationship types (IEC 62714-1, 8.9) and their content types.

use std::fmt;

use opc::{MediaType, PartName, Relationship};

const TYPE_PREFIX: &str = "http://schemas.automationml.org/container/relationship/";
const CAEX_TYPE: &str = "model/vnd.automationml+xml";
/// The content type that OPC UA FX descriptors (OPC 10000-83) give their CAEX parts.
pub(crate) const UA_FX_CAEX_TYPE: &str = "application/automationml-aml+xml";
pub(crate) const CONTAINER_TYPE: &str = "application/automationml-amlx+zip";
const COLLADA_TYPE: &str = "model/vnd.collada+xml";
const PLCOPEN_TYPE: &str = "model/vnd.plcopen+xml";
const ANY_TYPE: &str = "application/x-any";

/// The content type for each extension.
///
/// The crate `mime_guess` is not used for this. It does not know the engineering formats, and its
/// answers may change, which would change the bytes of a container.
const TYPES_BY_EXTENSION: [(&str, &str); 26] = [
    ("aml", CAEX_TYPE),
    ("amlx", CONTAINER_TYPE),
    ("bmp", "image/bmp"),
    ("csv", "text/csv"),
    ("dae", COLLADA_TYPE),
    ("gif", "image/gif"),
    ("glb", "model/gltf-binary"),
    ("gltf", "model/gltf+json"),
    ("htm", "text/html"),
    ("html", "text/html"),
    ("jpeg", "image/jpeg"),
    ("jpg", "image/jpeg"),
    ("json", "application/json"),
    ("jt", "model/JT"),
    ("pdf", "application/pdf"),
    ("png", "image/png"),
    ("step", "model/step"),
    ("stl", "model/stl"),
    ("stp", "model/step"),
    ("svg", "image/svg+xml"),
    ("tif", "image/tiff"),
    ("tiff", "image/tiff"),
    ("txt", "text/plain"),
    ("xml", "text/xml"),
    ("xsd", "text/xml"),
    ("zip", "application/zip"),
];

/// What a part is used for in a container.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A CAEX document that is an entry point.
    Root,
    /// Any other CAEX document.
    Library,
    /// COLLADA geometry or kinematics.
    Collada,
    /// PLCopen XML logic.
    Plcopen,
    /// Any other file of the project, such as a texture or a manual.
    Content,
    /// The CAEX schema.
    CaexSchema,
    /// The COLLADA schema.
    ColladaSchema,
    /// The PLCopen XML schema.
    PlcopenSchema,
    /// A part that AutomationML does not define, such as a signature or the core properties.
    Other,
}

/// The names that belong to one role.
struct RoleNames {
    name: &'static str,
    relationship_type: Option<&'static str>,
    media_type: Option<&'static str>,
}

impl Role {
    /// Every role.
    pub const ALL: &[Self] = &[
        Self::Root,
        Self::Library,
        Self::Collada,
        Self::Plcopen,
        Self::Content,
        Self::CaexSchema,
        Self::ColladaSchema,
        Self::PlcopenSchema,
        Self::Other,
    ];

    /// Returns the name in kebab case, such as `caex-schema`.
    pub fn name(self) -> &'static str {
        self.names().name
    }

    /// The relationship type, as the standard spells it.
    pub fn relationship_type(self) -> Option<&'static str> {
        self.names().relationship_type
    }

    /// The media type that the standard gives the role.
    pub fn media_type(self) -> Option<&'static str> {
        self.names().media_type
    }

    /// Returns the role of a relationship type. Letter case is ignored, since tools differ in it.
    pub fn from_relationship_type(kind: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|role| {
            role.relationship_type().is_some_and(|standard| standard.eq_ignore_ascii_case(kind))
        })
    }

    fn names(self) -> RoleNames {
        macro_rules! row {
            ($name:literal, $last_segment:literal, $media_type:expr) => {
                RoleNames {
                    name: $name,
                    relationship_type: Some(concat!(
                        "http://schemas.automationml.org/container/relationship/",
                        $last_segment
                    )),
                    media_type: Some($media_type),
                }
            };
        }
        match self {
            Self::Root => row!("root", "RootDocument", CAEX_TYPE),
            Self::Library => row!("library", "Library", CAEX_TYPE),
            Self::Collada => row!("collada", "Collada", COLLADA_TYPE),
            Self::Plcopen => row!("plcopen", "PLCopenXML", PLCOPEN_TYPE),
            Self::Content => row!("content", "AnyContent", ANY_TYPE),
            Self::CaexSchema => row!("caex-schema", "CAEXSchema", "text/xml"),
            Self::ColladaSchema => row!("collada-schema", "ColladaSchema", "text/xml"),
            Self::PlcopenSchema => row!("plcopen-schema", "PLCopenXMLSchema", "text/xml"),
            Self::Other => RoleNames { name: "other", relationship_type: None, media_type: None },
        }
    }

    /// Returns Aml.Engine's spelling of the relationship type, where that differs from the
    /// standard. Aml.Engine finds a part by its own spelling only.
    pub(crate) fn engine_type(self) -> Option<&'static str> {
        match self {
            Self::Plcopen => {
                Some("http://schemas.automationml.org/container/relationship/PLCopenXml")
            }
            Self::PlcopenSchema => {
                Some("http://schemas.automationml.org/container/relationship/PLCopenXmlSchema")
            }
            _ => None,
        }
    }

    /// Returns the role that a relationship type is meant to give. The type may have up to two typos.
    pub(crate) fn meant_by(kind: &str) -> Option<Self> {
        const MOST_TYPOS: usize = 2;
        if let Some(role) = Self::from_relationship_type(kind) {
            return Some(role);
        }
        let kind = kind.trim_end_matches('/').to_ascii_lowercase();
        if !kind.contains("automationml") || kind.len() >= 2 * TYPE_PREFIX.len() {
            return None;
        }
        let mut nearest = None;
        let mut fewest_typos = MOST_TYPOS + 1;
        for &role in Self::ALL {
            let Some(standard) = role.relationship_type() else { continue };
            let typos = strsim::osa_distance(&kind, &standard.to_ascii_lowercase());
            if typos < fewest_typos {
                nearest = Some(role);
                fewest_typos = typos;
            }
        }
        nearest
    }

    /// The role that a content type alone suggests.
    pub(crate) fn from_media_type(media_type: &MediaType) -> Option<Self> {
        let roles = [
            (CAEX_TYPE, Self::Library),
            (UA_FX_CAEX_TYPE, Self::Library),
            (COLLADA_TYPE, Self::Collada),
            (PLCOPEN_TYPE, Self::Plcopen),
        ];
        roles.into_iter().find(|(essence, _)| media_type.is(essence)).map(|(_, role)| role)
    }

    pub(crate) fn is_caex(self) -> bool {
        matches!(self, Self::Root | Self::Library)
    }

    /// Returns the role that the content of such a part shows. A root counts as a library, since
    /// their content does not differ.
    pub(crate) fn by_content(self) -> Self {
        if self == Self::Root { Self::Library } else { self }
    }

    /// Whether `media_type` may stand for content of this role.
    pub(crate) fn accepts(self, media_type: &MediaType) -> bool {
        let is_document =
            matches!(self, Self::Root | Self::Library | Self::Collada | Self::Plcopen);
        let expected = if is_document { Some(self.by_content()) } else { None };
        Self::from_media_type(media_type) == expected
    }

    /// Returns the content type that is written for a part with this role and name.
    pub(crate) fn media_type_for(self, name: &PartName) -> MediaType {
        if self != Self::Content
            && let Some(fixed) = self.media_type()
        {
            return MediaType::known(fixed);
        }
        let usual = usual_media_type(name);
        if self.accepts(&usual) { usual } else { MediaType::known(ANY_TYPE) }
    }
}

/// The content type that goes with a name's extension.
pub(crate) fn usual_media_type(name: &PartName) -> MediaType {
    MediaType::known(type_by_extension(name).unwrap_or(ANY_TYPE))
}

/// Whether a name has the extension of a format in [`TYPES_BY_EXTENSION`].
pub(crate) fn has_usual_media_type(name: &PartName) -> bool {
    type_by_extension(name).is_some()
}

fn type_by_extension(name: &PartName) -> Option<&'static str> {
    let extension = name.extension()?;
    let row = TYPES_BY_EXTENSION.iter().find(|(listed, _)| listed.eq_ignore_ascii_case(extension));
    row.map(|&(_, media_type)| media_type)
}

/// Returns the name of a relationship type for messages: the last segment of an AutomationML type,
/// and the whole of any other type.
pub(crate) fn short_type(kind: &str) -> &str {
    kind.strip_prefix(TYPE_PREFIX).unwrap_or(kind)
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Whether Aml.Engine fails to follow a relationship. It resolves every Target against the package
/// root, so it misreads a relative Target whose source is a part.
pub(crate) fn is_lost_on_engine(source: Option<&PartName>, relationship: &Relationship) -> bool {
    source.is_some()
        && relationship.target_part().is_some()
        && !relationship.target().starts_with('/')
}
