//! What the name of a part says about its format.
//!
//! The content decides what a part is. The name only says what the part claims to be, and
//! identifies the formats whose content has no mark of its own.

use amlx_fs::is_junk;
use compact_str::CompactString;

use crate::PartName;
use crate::model::role::has_usual_media_type;

const BACKUP_ENDINGS: [&str; 3] = ["~", ".bak", ".orig"];

/// The format that the name of a part suggests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expected {
    Caex,
    Collada,
    ZippedCollada,
    /// PLCopen XML, or any other XML.
    Xml,
    Gltf,
    BinaryGltf,
    Obj,
    /// The material library of an OBJ file.
    Materials,
    /// Another known format, such as PDF. A sound file of it is neither all zeros nor a web page.
    OtherFormat,
    /// The name allows any content.
    Anything,
    /// A backup or a junk file that nothing uses. Its content is not scanned.
    Stray,
}

impl Expected {
    /// Returns what to expect of a part. `is_used` says whether anything refers to the part.
    pub fn by_name(name: &PartName, is_used: bool) -> Self {
        if !is_used && (is_backup(name) || is_junk(name.item_name())) {
            return Self::Stray;
        }
        let extension =
            CompactString::new(name.extension().unwrap_or_default()).to_ascii_lowercase();
        match extension.as_str() {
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

/// Whether a part has a name that editors and merge tools give to their copies.
pub(crate) fn is_backup(name: &PartName) -> bool {
    let name = name.as_str().as_bytes();
    let ends_with = |ending: &str| {
        name[name.len().saturating_sub(ending.len())..].eq_ignore_ascii_case(ending.as_bytes())
    };
    BACKUP_ENDINGS.into_iter().any(ends_with)
}
