//! What a part is to a container: the eight relationship types of IEC 62714-1, 8.9.

use std::fmt;

use opc::{MediaType, PartName, Relationship};

const TYPE_PREFIX: &str = "http://schemas.automationml.org/container/relationship/";
const CAEX_TYPE: &str = "model/vnd.automationml+xml";
/// What OPC UA FX descriptors (OPC 10000-83) give their CAEX parts.
pub(crate) const UA_FX_CAEX_TYPE: &str = "application/automationml-aml+xml";
pub(crate) const CONTAINER_TYPE: &str = "application/automationml-amlx+zip";
const COLLADA_TYPE: &str = "model/vnd.collada+xml";
const PLCOPEN_TYPE: &str = "model/vnd.plcopen+xml";
const ANY_TYPE: &str = "application/x-any";

/// Our own table: `mime_guess` lacks the engineering formats, and its answers may change, which
/// would change the bytes of a container.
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

/// What a part is to a container.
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
    /// A part that AutomationML has no say in, such as a signature or the core properties.
    Other,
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

    /// The kebab-case name.
    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// The relationship type, as the standard spells it.
    pub fn relationship_type(self) -> Option<&'static str> {
        Some(self.row().1).filter(|kind| !kind.is_empty())
    }

    /// The media type that the standard gives the role.
    pub fn media_type(self) -> Option<&'static str> {
        self.relationship_type().map(|_| self.row().2)
    }

    /// The role of a relationship type, in any letter case, as tools differ in that.
    pub fn from_relationship_type(kind: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|role| {
            role.relationship_type().is_some_and(|known| known.eq_ignore_ascii_case(kind))
        })
    }

    fn row(self) -> (&'static str, &'static str, &'static str) {
        macro_rules! row {
            ($name:literal, $kind:literal, $media_type:expr) => {
                (
                    $name,
                    concat!("http://schemas.automationml.org/container/relationship/", $kind),
                    $media_type,
                )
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
            Self::Other => ("other", "", ""),
        }
    }

    /// Aml.Engine's spelling of the relationship type, where it has its own. It finds no other.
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

    /// The role that a relationship type is meant to give, if it is right or a slip of the pen.
    pub(crate) fn meant_by(kind: &str) -> Option<Self> {
        Self::from_relationship_type(kind).or_else(|| {
            let kind = kind.trim_end_matches('/').to_ascii_lowercase();
            let distance = |role: &Self| {
                Some(strsim::osa_distance(&kind, &role.relationship_type()?.to_ascii_lowercase()))
            };
            let is_plausible = kind.contains("automationml") && kind.len() < 2 * TYPE_PREFIX.len();
            let near = Self::ALL
                .iter()
                .filter(|_| is_plausible)
                .filter_map(|role| Some((distance(role)?, *role)));
            near.min().filter(|&(distance, _)| distance <= 2).map(|(_, role)| role)
        })
    }

    /// The role that a content type alone suggests.
    pub(crate) fn from_media_type(media_type: &MediaType) -> Option<Self> {
        let known = [
            (CAEX_TYPE, Self::Library),
            (UA_FX_CAEX_TYPE, Self::Library),
            (COLLADA_TYPE, Self::Collada),
            (PLCOPEN_TYPE, Self::Plcopen),
        ];
        known.into_iter().find(|(essence, _)| media_type.is(essence)).map(|(_, role)| role)
    }

    pub(crate) fn is_caex(self) -> bool {
        matches!(self, Self::Root | Self::Library)
    }

    /// The role without the difference between roots and libraries, which no content shows.
    pub(crate) fn by_content(self) -> Self {
        if self == Self::Root { Self::Library } else { self }
    }

    /// Whether `media_type` may stand for content of this role.
    pub(crate) fn accepts(self, media_type: &MediaType) -> bool {
        let is_document =
            matches!(self, Self::Root | Self::Library | Self::Collada | Self::Plcopen);
        Self::from_media_type(media_type) == Some(self.by_content()).filter(|_| is_document)
    }

    /// The content type that we give a part of this role.
    pub(crate) fn media_type_for(self, name: &PartName) -> MediaType {
        match self.media_type().filter(|_| self != Self::Content) {
            Some(fixed) => MediaType::known(fixed),
            None => Some(usual_media_type(name))
                .filter(|usual| self.accepts(usual))
                .unwrap_or_else(|| MediaType::known(ANY_TYPE)),
        }
    }
}

/// The content type that goes with a name's extension.
pub(crate) fn usual_media_type(name: &PartName) -> MediaType {
    let extension = name.extension().unwrap_or_default();
    let row = TYPES_BY_EXTENSION.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension));
    MediaType::known(row.map_or(ANY_TYPE, |(_, media_type)| media_type))
}

/// Whether a name has the extension of a format that we know.
pub(crate) fn has_usual_media_type(name: &PartName) -> bool {
    let extension = name.extension().unwrap_or_default();
    TYPES_BY_EXTENSION.iter().any(|(known, _)| known.eq_ignore_ascii_case(extension))
}

/// The last segment of a relationship type, by which messages call it.
pub(crate) fn short_type(kind: &str) -> &str {
    kind.strip_prefix(TYPE_PREFIX).unwrap_or(kind)
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Aml.Engine resolves every Target against the package root.
pub(crate) fn is_lost_on_engine(source: Option<&PartName>, one: &Relationship) -> bool {
    source.is_some() && one.target_part().is_some() && !one.target().starts_with('/')
}
