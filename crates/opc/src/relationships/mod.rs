//! Relationships (ISO/IEC 29500-2, 6.5).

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

/// A typed link from the package or a part to a part or to something outside.
#[derive(Debug, Clone)]
pub struct Relationship {
    id: CompactString,
    relationship_type: Arc<str>,
    /// The Target as written, where that is not simply the name in `part`.
    written: Option<Box<str>>,
    pub(crate) part: Option<PartName>,
    external: bool,
    position: Option<Position>,
}

impl Relationship {
    /// A relationship to a part, with an absolute Target.
    pub fn internal(id: &str, relationship_type: &str, target: PartName) -> Self {
        let (id, relationship_type) = (id.into(), relationship_type.into());
        Self {
            id,
            relationship_type,
            written: None,
            part: Some(target),
            external: false,
            position: None,
        }
    }

    /// A relationship to a URI outside the package.
    pub fn external(id: &str, relationship_type: &str, target: &str) -> Self {
        let (id, relationship_type) = (id.into(), relationship_type.into());
        Self {
            id,
            relationship_type,
            written: Some(target.into()),
            part: None,
            external: true,
            position: None,
        }
    }

    /// The `Id`; empty if a faulty package gives none.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The `Type`.
    pub fn relationship_type(&self) -> &str {
        &self.relationship_type
    }

    /// The `Target` as written.
    pub fn target(&self) -> &str {
        self.written.as_deref().or(self.part.as_ref().map(PartName::as_str)).unwrap_or_default()
    }

    /// The name that an internal Target resolves to. The part may be missing.
    pub fn target_part(&self) -> Option<&PartName> {
        self.part.as_ref()
    }

    /// Whether the `TargetMode` is `External`.
    pub fn is_external(&self) -> bool {
        self.external
    }

    /// Where the Target stands in the relationships part that it was read from.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// The same with another `Id`.
    pub fn with_id(self, id: &str) -> Self {
        Self { id: id.into(), ..self }
    }

    /// The same with another `Type`. It takes a shared string, since thousands of relationships have one type.
    pub fn with_type(self, relationship_type: Arc<str>) -> Self {
        Self { relationship_type, ..self }
    }

    /// The same relationship with an absolute Target that names `part`. A fragment stays.
    pub fn with_target(self, part: PartName) -> Self {
        let fragment = self.target().split_once('#').filter(|_| !self.external);
        let written = fragment.map(|(_, fragment)| format!("{part}#{fragment}").into());
        Self { written, part: Some(part), external: false, ..self }
    }

    /// Whether the Target of this relationship of `source` names its part without any clean-up.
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

    fn write(&self, xml: &mut String, ending: &str) {
        let [id, kind, target] = [self.id(), self.relationship_type(), self.target()].map(escape);
        xml.extend([
            "<Relationship Id=\"",
            &id,
            "\" Type=\"",
            &kind,
            "\" Target=\"",
            &target,
            "\"",
            ending,
        ]);
    }

    pub(crate) fn pointing_at(self, part: PartName) -> Self {
        let written = (self.target() != part.as_str()).then(|| self.target().into());
        Self { written, part: Some(part), ..self }
    }
}

/// Equal as written, wherever they stand.
impl PartialEq for Relationship {
    fn eq(&self, other: &Self) -> bool {
        (self.id(), self.relationship_type(), self.target(), self.external)
            == (other.id(), other.relationship_type(), other.target(), other.external)
    }
}

impl Eq for Relationship {}

pub(crate) fn to_xml(relationships: &[Relationship]) -> String {
    let mut xml = format!("{DECLARATION}<Relationships xmlns=\"{RELATIONSHIPS_NAMESPACE}\">\n");
    for one in relationships {
        one.write(&mut xml, if one.external { " TargetMode=\"External\"/>\n" } else { "/>\n" });
    }
    xml + "</Relationships>\n"
}

/// As the relationships transform leaves them: without white space, and each with its mode (10.6).
pub(crate) fn to_transformed_xml(relationships: &[&Relationship]) -> String {
    let mut xml = format!("<Relationships xmlns=\"{RELATIONSHIPS_NAMESPACE}\">");
    for one in relationships {
        one.write(
            &mut xml,
            if one.external { " TargetMode=\"External\"/>" } else { " TargetMode=\"Internal\"/>" },
        );
    }
    xml + "</Relationships>"
}
