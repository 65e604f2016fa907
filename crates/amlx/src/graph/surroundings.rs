//! What loading has seen that is no part.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use crate::{NotSeen, PartName};

/// Why a file that is there is not read.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Withheld {
    LinkLeadsOut,
    Excluded,
}

/// What was seen around the parts while they were found, for telling the user what to do.
#[derive(Debug, Clone, Default)]
pub(crate) struct Surroundings {
    /// The folder that stands for the package root, if the parts came from one.
    pub folder: Option<PathBuf>,
    /// Whether the parts came from an archive, which is mended by a repair and not by packing.
    pub is_from_archive: bool,
    /// The file that the user has named, if that is all there is to start from.
    pub lone_input: Option<PartName>,
    /// Why a file that is there counts as missing.
    pub withheld: HashMap<PartName, Withheld>,
    /// The folder that a map gives for a value, where the file is not in it.
    pub mapped_but_missing: HashMap<String, PathBuf>,
    /// The URLs that maps have led to each part.
    pub addresses: BTreeMap<PartName, BTreeSet<String>>,
    /// For a document and a value of the type `xs:anyURI` in it, the file that it names and that is not packed.
    pub possibly_meant: BTreeMap<(PartName, String), PartName>,
    /// The CAEX documents in the base that are not packed, if an alias is not declared.
    pub other_documents: Vec<(PartName, opc::Content)>,
    /// The files in the input that cannot be parts, and those that are hidden or litter.
    pub passed_over: Vec<NotSeen>,
    /// The files in the folders that were looked into, if any file is missing.
    pub files: Vec<String>,
}
