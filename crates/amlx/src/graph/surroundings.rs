//! What the loader has seen besides the parts.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use crate::{NotSeen, PartName};

/// Why a file that exists is not read.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Withheld {
    /// The file is a link to a place outside the base.
    LinkLeadsOut,
    /// A pattern of the user excludes the file.
    Excluded,
}

/// What the loader has seen around the parts. Findings use it to tell the user what to do.
#[derive(Debug, Clone, Default)]
pub(crate) struct Surroundings {
    /// The folder that stands for the package root, if the parts came from a folder.
    pub folder: Option<PathBuf>,
    /// Whether the parts came from an archive. The remedy for a fault is then a repair, and not packing.
    pub is_from_archive: bool,
    /// The file that the user has named, if it is the only input.
    pub lone_input: Option<PartName>,
    /// The files that exist and count as missing, each with the reason.
    pub withheld: HashMap<PartName, Withheld>,
    /// For each value whose file is missing from its mapped folder, that folder.
    pub mapped_but_missing: HashMap<String, PathBuf>,
    /// For each part, the URLs that maps have led to it.
    pub addresses: BTreeMap<PartName, BTreeSet<String>>,
    /// For a document and a value of the type `xs:anyURI` in it, the file that the value names and that is not packed.
    pub possibly_meant: BTreeMap<(PartName, String), PartName>,
    /// The CAEX documents in the base that are not packed. They are listed only if an alias is not declared.
    pub other_documents: Vec<(PartName, opc::Content)>,
    /// The files in the input that cannot be parts, and the ignored files.
    pub passed_over: Vec<NotSeen>,
    /// The files in the folders that were listed. They are kept only if any file is missing.
    pub files: Vec<String>,
}
