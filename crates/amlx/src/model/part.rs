//! The description of one part: its name, role, content type and size.

use opc::Content;

use crate::{MediaType, PartName, Role};

/// The description of one part of a container or project. It does not hold the part's bytes.
#[derive(Debug, Clone)]
pub struct Part {
    name: PartName,
    role: Role,
    content_type: Option<MediaType>,
    size: u64,
    compressed_size: u64,
    pub(crate) version: Option<String>,
    pub(crate) source_tool: Option<String>,
}

impl Part {
    pub(crate) fn new(
        name: PartName,
        role: Role,
        content_type: Option<MediaType>,
        content: &Content,
    ) -> Self {
        Self {
            name,
            role,
            content_type,
            size: content.size(),
            compressed_size: content.compressed_size(),
            version: None,
            source_tool: None,
        }
    }

    /// The name of the part.
    pub fn name(&self) -> &PartName {
        &self.name
    }

    /// The role of the part in its container.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The content type, or for a loose file the one that packing would give it.
    pub fn content_type(&self) -> Option<&MediaType> {
        self.content_type.as_ref()
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The number of bytes that the part takes in an archive. Outside an archive this is the same
    /// as [`size`](Self::size).
    pub fn compressed_size(&self) -> u64 {
        self.compressed_size
    }

    /// The version of CAEX, COLLADA or PLCopen XML. Known only in a [`Project`](crate::Project).
    pub fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    /// The tool that wrote a CAEX document. Known only in a [`Project`](crate::Project).
    pub fn source_tool(&self) -> Option<&str> {
        self.source_tool.as_deref()
    }
}
