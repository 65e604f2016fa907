//! The relationships of a package (ISO/IEC 29500-2, 6.5), and how they are written as XML.

mod compatibility;
mod fresh_ids;
mod read;

use std::sync::Arc;

use amlx_xml::escape;
use compact_str::CompactString;
pub use fresh_ids::FreshIds;
pub(crate) use read::read;

use crate::identifiers::RELATIONSHIPS_NAMESPACE;
use crate::package_xml::DECLARATION;
use crate::uri::{path_of, resolve};
use crate::{PartName, Position, name};

/// A typed link from the package or from a part, to a part or to something outside the package.
#[derive(Debug, Clone)]
pub struct Relationship {
    id: CompactString,
    relationship_type: Arc<str>,
    /// The Target as it is written, if that differs from the name in `part`.
    written: Option<Box<str>>,
    /// The part name that an internal Target resolves to.
    pub(crate) part: Option<PartName>,
    is_external: bool,
    position: Option<Position>,
}

impl Relationship {
    /// Returns a relationship to a part, with an absolute Target.
    pub fn internal(id: &str, relationship_type: &str, target: PartName) -> Self {
        Self {
            id: id.into(),
            relationship_type: relationship_type.into(),
            written: None,
            part: Some(target),
            is_external: false,
            position: None,
        }
    }

    /// Returns a relationship to a URI outside the package.
    pub fn external(id: &str, relationship_type: &str, target: &str) -> Self {
        Self {
            id: id.into(),
            relationship_type: relationship_type.into(),
            written: Some(target.into()),
            part: None,
            is_external: true,
            position: None,
        }
    }

    /// Returns the `Id`, which is empty if a faulty package gives none.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Returns the `Type`.
    pub fn relationship_type(&self) -> &str {
        &self.relationship_type
    }

    /// Returns the `Target` as it is written.
    pub fn target(&self) -> &str {
        self.written.as_deref().or(self.part.as_ref().map(PartName::as_str)).unwrap_or_default()
    }

    /// Returns the part name that an internal Target resolves to. That part may be missing.
    pub fn target_part(&self) -> Option<&PartName> {
        self.part.as_ref()
    }

    /// Whether the `TargetMode` is `External`.
    pub fn is_external(&self) -> bool {
        self.is_external
    }

    /// Returns the position of the Target in the relationships part that it was read from.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// Returns the same relationship with another `Id`.
    pub fn with_id(self, id: &str) -> Self {
        Self { id: id.into(), ..self }
    }

    /// Returns the same relationship with another `Type`. The type is a shared string, because
    /// thousands of relationships can have one type.
    pub fn with_type(self, relationship_type: Arc<str>) -> Self {
        Self { relationship_type, ..self }
    }

    /// Returns the same relationship with an absolute Target that names `part`. The fragment of an
    /// internal Target is kept.
    pub fn with_target(self, part: PartName) -> Self {
        let mut written = None;
        if !self.is_external
            && let Some((_, fragment)) = self.target().split_once('#')
        {
            written = Some(format!("{part}#{fragment}").into());
        }
        Self { written, part: Some(part), is_external: false, ..self }
    }

    /// Whether the Target names its part without needing any clean-up. `source` is the source of
    /// this relationship.
    pub fn is_exactly_spelt(&self, source: Option<&PartName>) -> bool {
        if self.target_part().is_some_and(|part| part.as_str() == self.target()) {
            return true;
        }
        let path = path_of(self.target());
        let mut segments = path.strip_prefix('/').unwrap_or(path).split('/');
        let is_clean = path.is_empty()
            || segments.all(|segment| {
                matches!(segment, "." | "..") || name::fault(&format!("/{segment}")).is_none()
            });
        is_clean && resolve(source, self.target()).as_ref() == self.target_part()
    }

    /// Appends the `Relationship` element. `ending` is what follows the `Target` attribute.
    fn write(&self, xml: &mut String, ending: &str) {
        xml.extend(["<Relationship Id=\"", &escape(self.id()), "\""]);
        xml.extend([" Type=\"", &escape(self.relationship_type()), "\""]);
        xml.extend([" Target=\"", &escape(self.target()), "\"", ending]);
    }

    /// Returns the same relationship resolved to `part`. The Target stays as it is written.
    pub(crate) fn pointing_at(self, part: PartName) -> Self {
        let written =
            if self.target() == part.as_str() { None } else { Some(self.target().into()) };
        Self { written, part: Some(part), ..self }
    }
}

/// Two relationships are equal if they are written alike. Their positions do not count.
impl PartialEq for Relationship {
    fn eq(&self, other: &Self) -> bool {
        (self.id(), self.relationship_type(), self.target(), self.is_external)
            == (other.id(), other.relationship_type(), other.target(), other.is_external)
    }
}

impl Eq for Relationship {}

/// Returns the text of a relationships part.
pub(crate) fn to_xml(relationships: &[Relationship]) -> String {
    let mut xml = format!("{DECLARATION}<Relationships xmlns=\"{RELATIONSHIPS_NAMESPACE}\">\n");
    for relationship in relationships {
        relationship.write(
            &mut xml,
            if relationship.is_external { " TargetMode=\"External\"/>\n" } else { "/>\n" },
        );
    }
    xml + "</Relationships>\n"
}

/// Returns relationships as the relationships transform leaves them: without white space, and each
/// with its `TargetMode` (10.6).
pub(crate) fn to_transformed_xml(relationships: &[&Relationship]) -> String {
    let mut xml = format!("<Relationships xmlns=\"{RELATIONSHIPS_NAMESPACE}\">");
    for relationship in relationships {
        relationship.write(
            &mut xml,
            if relationship.is_external {
                " TargetMode=\"External\"/>"
            } else {
                " TargetMode=\"Internal\"/>"
            },
        );
    }
    xml + "</Relationships>"
}
