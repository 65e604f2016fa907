//! Names each limit, and the option that sets it.

use std::fmt;

use amlx_text::{Remedy, Setting};

/// One bound of [`Limits`](crate::Limits).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The inflated size of all parts together, in bytes.
    TotalSize,
    /// The inflated size of one part, in bytes.
    PartSize,
    /// The inflated size divided by the compressed size, for a part or a package of more than 64
    /// MiB.
    Ratio,
    /// The number of parts in a package. Package XML and folder entries count too.
    Parts,
    /// The depth to which XML elements are nested.
    Depth,
    /// The length of one XML tag, or of one value that has to be kept, in bytes.
    ValueLength,
    /// The size of package XML, in bytes. It bounds each of these: the content types and the
    /// relationships together, the core properties, and all that is canonicalized for the
    /// signatures.
    PackageXml,
    /// The number of findings of one rule that are kept. The rest are counted.
    Findings,
    /// The length of the name of one item, or of one XML namespace, in bytes.
    NameLength,
    /// The number of references in all documents. A reference in a part with a long name counts
    /// several times.
    References,
    /// The number of places of one finding that are kept. The rest are counted.
    Places,
    /// The memory for the model of a plant, in bytes. Only work on the plant's objects needs the
    /// model.
    ModelSize,
    /// The number of signatures of one package that are verified. Any others count as unverifiable.
    Signatures,
    /// The number of levels of embedded packages that are opened.
    Nesting,
    /// The number of nodes in a 3D scene. A node counts each time that it is instanced.
    SceneNodes,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Self] = &[
        Self::TotalSize,
        Self::PartSize,
        Self::Ratio,
        Self::Parts,
        Self::Depth,
        Self::ValueLength,
        Self::PackageXml,
        Self::Findings,
        Self::NameLength,
        Self::References,
        Self::Places,
        Self::ModelSize,
        Self::Signatures,
        Self::Nesting,
        Self::SceneNodes,
    ];

    /// Returns the option that sets this limit.
    pub fn remedy(self) -> Remedy {
        let (setting, _, _) = self.names();
        setting.remedy()
    }

    /// Returns the flag of the `amlx` command that sets this limit. No message uses the flag: each
    /// application finds its own words for the [remedy](Self::remedy).
    pub fn flag(self) -> &'static str {
        let (_, flag, _) = self.names();
        flag
    }

    /// Returns the option, the flag and the description of this limit.
    fn names(self) -> (Setting, &'static str, &'static str) {
        match self {
            Self::TotalSize => {
                (Setting::MaxTotalSize, "--max-total-size", "the total inflated size in bytes")
            }
            Self::PartSize => {
                (Setting::MaxPartSize, "--max-part-size", "the inflated size of a part in bytes")
            }
            Self::Ratio => (Setting::MaxRatio, "--max-ratio", "the compression ratio"),
            Self::Parts => (Setting::MaxParts, "--max-parts", "the number of parts"),
            Self::Depth => (Setting::MaxDepth, "--max-depth", "the depth of XML"),
            Self::ValueLength => (
                Setting::MaxValueLength,
                "--max-value-length",
                "the length of a name or value in bytes",
            ),
            Self::PackageXml => {
                (Setting::MaxPackageXml, "--max-package-xml", "the size of package XML in bytes")
            }
            Self::NameLength => (
                Setting::MaxNameLength,
                "--max-name-length",
                "the length of an item's name or a namespace in bytes",
            ),
            Self::References => {
                (Setting::MaxReferences, "--max-references", "the number of references")
            }
            Self::ModelSize => {
                (Setting::MaxModelSize, "--max-model-size", "the memory for a model in bytes")
            }
            Self::Signatures => {
                (Setting::MaxSignatures, "--max-signatures", "the number of signatures")
            }
            Self::Nesting => {
                (Setting::MaxNesting, "--max-nesting", "the depth of containers within containers")
            }
            Self::SceneNodes => {
                (Setting::MaxSceneNodes, "--max-scene-nodes", "the number of nodes in a scene")
            }
            Self::Places => (Setting::MaxPlaces, "--max-places", "the places kept for a finding"),
            Self::Findings => {
                (Setting::MaxFindings, "--max-findings", "the findings kept for a rule")
            }
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, _, description) = self.names();
        f.write_str(description)
    }
}
