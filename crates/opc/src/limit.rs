//! The bounds that there are, and their names.

use std::fmt;

use amlx_text::{Remedy, Setting};

/// One bound of [`Limits`](crate::Limits).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Bytes of all parts together, inflated.
    TotalSize,
    /// Bytes of one part, inflated.
    PartSize,
    /// Inflated over compressed size, for a part or a package past 64 MiB.
    Ratio,
    /// Parts in a package; package XML and folder entries count too.
    Parts,
    /// Nesting of XML elements.
    Depth,
    /// Bytes of one XML tag, or of one value that has to be kept.
    ValueLength,
    /// Bytes of content types and relationships together, of the core properties, and of all that is
    /// canonicalized for the signatures.
    PackageXml,
    /// Findings of one rule that are kept; the rest are counted.
    Findings,
    /// Bytes of the name of one item, or of one XML namespace.
    NameLength,
    /// References in all documents. Those in a part with a long name count several times.
    References,
    /// Places of one finding that are kept; the rest are counted.
    Places,
    /// Bytes of memory for the model of a plant, which only work on its objects needs.
    ModelSize,
    /// Signatures of one package that are verified. Any others count as unverifiable.
    Signatures,
    /// Levels of packages within packages that are looked into.
    Nesting,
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
    ];

    /// The option that sets this limit.
    pub fn remedy(self) -> Remedy {
        self.words().0.remedy()
    }

    /// The same as the `amlx` command spells it. No message uses this; fronts word the [remedy](Self::remedy).
    pub fn flag(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (Setting, &'static str, &'static str) {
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
            Self::Places => (Setting::MaxPlaces, "--max-places", "the places kept for a finding"),
            Self::Findings => {
                (Setting::MaxFindings, "--max-findings", "the findings kept for a rule")
            }
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().2)
    }
}
