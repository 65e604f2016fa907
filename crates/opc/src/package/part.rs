//! One part of an open package.

use std::sync::Arc;

use crate::identifiers::{CONTENT_TYPES_ITEM, CONTENT_TYPES_LABEL};
use crate::{Content, Limit, Limits, MediaType, PartName, Result};

/// The nearest part name to `[Content_Types].xml`, by which that item is known among the others.
const CONTENT_TYPES_NAME: &str = "/%5BContent_Types%5D.xml";

/// How far an item's stored name can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameStatus {
    /// It is a part name.
    Valid,
    /// Not a part name, though it is clear which one is meant.
    Misspelt,
    /// It climbs with `..` or is empty, so the part's name is a stand-in.
    Escaping,
    /// An earlier item has the same name.
    Shadowed,
    /// It is a piece of a part whose other pieces are not all there.
    StrayPiece,
}

/// A part: a name, a content type and bytes.
#[derive(Debug, Clone)]
pub struct Part {
    pub(super) name: PartName,
    pub(super) item_name: Arc<str>,
    pub(super) content_type: Option<MediaType>,
    pub(super) content: Content,
    pub(super) name_status: NameStatus,
}

impl Part {
    /// The name. For an item whose name is invalid, such as `a b\c`, it is the one meant: `/a%20b/c`.
    pub fn name(&self) -> &PartName {
        &self.name
    }

    /// The content type; `None` if a faulty package gives no valid one.
    pub fn content_type(&self) -> Option<&MediaType> {
        self.content_type.as_ref()
    }

    /// The bytes and their size. Unlike [`Package::read`](crate::Package::read), this applies no limit.
    pub fn content(&self) -> &Content {
        &self.content
    }

    /// The name of the ZIP item or the file, as stored.
    pub fn item_name(&self) -> &str {
        &self.item_name
    }

    /// How far its stored name can be trusted.
    pub fn name_status(&self) -> NameStatus {
        self.name_status
    }

    /// The earlier name of [`name_status`](Self::name_status).
    #[deprecated(note = "use `name_status`")]
    pub fn standing(&self) -> NameStatus {
        self.name_status
    }

    /// What findings call it.
    pub fn label(&self) -> &str {
        if self.name.is_content_types() { CONTENT_TYPES_LABEL } else { self.name.as_str() }
    }

    pub(crate) fn enforce(&self, limits: &Limits) -> Result<()> {
        let size = self.content.size();
        limits
            .enforce(Limit::PartSize, size, || format!("`{}`, of {size} bytes,", self.label()))?;
        limits.enforce_ratio(size, self.content.compressed_size(), self.label())
    }
}

impl PartName {
    pub(crate) fn content_types() -> Self {
        Self::trusted(CONTENT_TYPES_NAME)
    }

    /// As [`item_name`](Self::item_name), but right for the content types too.
    pub(crate) fn stored_name(&self) -> &str {
        if self.is_content_types() { CONTENT_TYPES_ITEM } else { self.item_name() }
    }

    /// Whether the name is reserved for the content types or a relationships part.
    pub fn is_package_xml(&self) -> bool {
        self.is_content_types() || self.is_relationships()
    }

    /// Whether a file of this name would be taken for the content types.
    pub fn is_content_types(&self) -> bool {
        self.as_str().eq_ignore_ascii_case(CONTENT_TYPES_NAME)
    }
}

/// Whether `name` is that of the content types item, in any letter case (M3.10).
pub(super) fn is_content_types_item(name: &str) -> bool {
    name.eq_ignore_ascii_case(CONTENT_TYPES_ITEM)
}
