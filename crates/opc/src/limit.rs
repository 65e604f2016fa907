//! The bounds that there are, and their names.

use std::fmt;

use amlx_text::Remedy;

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
        Remedy::set(self.words().0)
    }

    /// The same as the `amlx` command spells it. No message uses this; fronts word the [remedy](Self::remedy).
    pub fn flag(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::TotalSize => {
                ("max_total_size", "--max-total-size", "the total inflated size in bytes")
            }
            Self::PartSize => {
                ("max_part_size", "--max-part-size", "the inflated size of a part in bytes")
            }
            Self::Ratio => ("max_ratio", "--max-ratio", "the compression ratio"),
            Self::Parts => ("max_parts", "--max-parts", "the number of parts"),
            Self::Depth => ("max_depth", "--max-depth", "the depth of XML"),
            Self::ValueLength => {
                ("max_value_length", "--max-value-length", "the length of a name or value in bytes")
            }
            Self::PackageXml => {
                ("max_package_xml", "--max-package-xml", "the size of package XML in bytes")
            }
            Self::NameLength => (
                "max_name_length",
                "--max-name-length",
                "the length of an item's name or a namespace in bytes",
            ),
            Self::References => ("max_references", "--max-references", "the number of references"),
            Self::ModelSize => {
                ("max_model_size", "--max-model-size", "the memory for a model in bytes")
            }
            Self::Signatures => ("max_signatures", "--max-signatures", "the number of signatures"),
            Self::Nesting => {
                ("max_nesting", "--max-nesting", "the depth of containers within containers")
            }
            Self::Places => ("max_places", "--max-places", "the places kept for a finding"),
            Self::Findings => ("max_findings", "--max-findings", "the findings kept for a rule"),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().2)
    }
}
