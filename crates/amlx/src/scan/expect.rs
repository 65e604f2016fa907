//! What a part's name says about it. Content decides what a part is; the name only says what it
//! claims to be, and tells the formats that have no mark of their own.

use amlx_fs::is_litter;
use compact_str::CompactString;

use crate::PartName;
use crate::model::role::has_usual_media_type;

const BACKUP_ENDINGS: [&str; 3] = ["~", ".bak", ".orig"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expected {
    Caex,
    Collada,
    ZippedCollada,
    /// PLCopen XML, or any other.
    Xml,
    Gltf,
    BinaryGltf,
    Obj,
    Materials,
    /// A known format that is neither all zeros nor a web page, such as PDF.
    OtherFormat,
    Anything,
    /// A backup or litter that nothing uses. It is not looked into.
    Stray,
}

impl Expected {
    pub fn by_name(name: &PartName, is_used: bool) -> Self {
        if !is_used && (is_backup(name) || is_litter(name.item_name())) {
            return Self::Stray;
        }
        match CompactString::new(name.extension().unwrap_or_default()).to_ascii_lowercase().as_str()
        {
            "aml" => Self::Caex,
            "dae" => Self::Collada,
            "zae" => Self::ZippedCollada,
            "xml" => Self::Xml,
            "gltf" => Self::Gltf,
            "glb" => Self::BinaryGltf,
            "obj" => Self::Obj,
            "mtl" => Self::Materials,
            "htm" | "html" | "txt" => Self::Anything,
            _ if has_usual_media_type(name) => Self::OtherFormat,
            _ => Self::Anything,
        }
    }
}

/// Whether it is named as editors and merge tools name their copies.
pub(crate) fn is_backup(name: &PartName) -> bool {
    let name = name.as_str().as_bytes();
    let ends_with = |ending: &str| {
        name[name.len().saturating_sub(ending.len())..].eq_ignore_ascii_case(ending.as_bytes())
    };
    BACKUP_ENDINGS.into_iter().any(ends_with)
}
