//! One part of an open package.

use std::sync::Arc;

use crate::identifiers::{CONTENT_TYPES_ITEM, CONTENT_TYPES_LABEL};
use crate::{Content, Limit, Limits, MediaType, PartName, Result};

/// The part name that is nearest to `[Content_Types].xml`. That item has no part name of its own,
/// and goes by this one within the crate.
const CONTENT_TYPES_NAME: &str = "/%5BContent_Types%5D.xml";

/// Whether the stored name of an item can be used as its part name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameStatus {
    /// The stored name is a valid part name.
    Valid,
    /// The stored name is not a part name, but it is clear which part name is meant.
    Misspelt,
    /// The stored name is empty or leads upwards with `..`, so the part's name is a placeholder.
    Escaping,
    /// An earlier item has the same name.
    Shadowed,
    /// The item is a piece of an interleaved part whose pieces are incomplete.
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
    /// Returns the part name. If the item's name is invalid, such as `a b\c`, returns the name that
    /// is meant: `/a%20b/c`.
    pub fn name(&self) -> &PartName {
        &self.name
    }

    /// Returns the content type, or `None` if a faulty package gives no valid type.
    pub fn content_type(&self) -> Option<&MediaType> {
        self.content_type.as_ref()
    }

    /// Returns the bytes and their size. Unlike [`Package::read`](crate::Package::read), this
    /// applies no limit.
    pub fn content(&self) -> &Content {
        &self.content
    }

    /// Returns the name of the ZIP item or of the file, as it is stored.
    pub fn item_name(&self) -> &str {
        &self.item_name
    }

    /// Tells whether the stored name can be used as the part name.
    pub fn name_status(&self) -> NameStatus {
        self.name_status
    }

    /// The earlier name of [`name_status`](Self::name_status).
    #[deprecated(note = "use `name_status`")]
    pub fn standing(&self) -> NameStatus {
        self.name_status
    }

    /// Returns the name by which findings call this part.
    pub fn label(&self) -> &str {
        if self.name.is_content_types() { CONTENT_TYPES_LABEL } else { self.name.as_str() }
    }

    /// Fails if the part is past the limit on its size or on its compression ratio.
    pub(crate) fn enforce(&self, limits: &Limits) -> Result<()> {
        let size = self.content.size();
        limits
            .enforce(Limit::PartSize, size, || format!("`{}`, of {size} bytes,", self.label()))?;
        limits.enforce_ratio(size, self.content.compressed_size(), self.label())
    }
}

impl PartName {
    /// Returns the name that stands for `[Content_Types].xml` within the crate.
    pub(crate) fn content_types() -> Self {
        Self::trusted(CONTENT_TYPES_NAME)
    }

    /// Returns the name of the ZIP item. Unlike [`item_name`](Self::item_name), this is also right
    /// for the content types.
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
