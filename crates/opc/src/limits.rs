//! Bounds on what a file may make us do.

use std::fmt;

use crate::{Error, Result};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

/// Below this size any ratio is harmless, and blank bitmaps do reach deflate's maximum of 1032:1.
const RATIO_FLOOR: u64 = 64 * MIB;

/// One bound of [`Limits`].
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
    /// Bytes of content types and relationships together, of the core properties, and of each signature.
    PackageXml,
    /// Findings of one rule that are kept; the rest are counted.
    Findings,
    /// Bytes of the name of one item, or of one XML namespace.
    NameLength,
    /// References in all documents. Those in a part with a long name count several times.
    References,
    /// Places of one finding that are kept; the rest are counted.
    Places,
}

impl Limit {
    /// The `amlx` option that sets this limit.
    pub fn flag(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::TotalSize => ("--max-total-size", "the total inflated size in bytes"),
            Self::PartSize => ("--max-part-size", "the inflated size of a part in bytes"),
            Self::Ratio => ("--max-ratio", "the compression ratio"),
            Self::Parts => ("--max-parts", "the number of parts"),
            Self::Depth => ("--max-depth", "the depth of XML"),
            Self::ValueLength => ("--max-value-length", "the length of a name or value in bytes"),
            Self::PackageXml => ("--max-package-xml", "the size of package XML in bytes"),
            Self::NameLength => {
                ("--max-name-length", "the length of an item's name or a namespace in bytes")
            }
            Self::References => ("--max-references", "the number of references"),
            Self::Places => ("--max-places", "the places kept for a finding"),
            Self::Findings => ("--max-findings", "the findings kept for a rule"),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// Bounds on what a file may make us do. The defaults lie well above real files.
///
/// ```
/// use opc::{Limit, Limits};
///
/// let limits = Limits::default().with(Limit::PartSize, 1 << 20);
/// assert_eq!(limits.get(Limit::PartSize), 1 << 20);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits([u64; 11]);

impl Default for Limits {
    fn default() -> Self {
        Self([0; 11])
            .with(Limit::TotalSize, 64 * GIB)
            .with(Limit::PartSize, 16 * GIB)
            .with(Limit::Ratio, 250)
            .with(Limit::Parts, 500_000)
            .with(Limit::Depth, 1024)
            .with(Limit::ValueLength, 16 * MIB)
            .with(Limit::PackageXml, 128 * MIB)
            .with(Limit::Findings, 5_000)
            .with(Limit::Places, 100)
            .with(Limit::NameLength, 4096)
            .with(Limit::References, 4_000_000)
    }
}

impl Limits {
    /// Sets one limit.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.0[limit as usize] = value;
        self
    }

    /// The value of one limit.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// The same, for counting what is in memory.
    pub fn count(&self, limit: Limit) -> usize {
        usize::try_from(self.get(limit)).unwrap_or(usize::MAX)
    }

    #[doc(hidden)]
    #[inline]
    pub fn enforce(&self, limit: Limit, actual: u64, what: impl FnOnce() -> String) -> Result<()> {
        let value = self.get(limit);
        if actual > value { Err(Error::Limit { limit, value, what: what() }) } else { Ok(()) }
    }

    pub(crate) fn enforce_ratio(&self, size: u64, compressed: u64, what: &str) -> Result<()> {
        let ratio = if size > RATIO_FLOOR { size / compressed.max(1) } else { 0 };
        self.enforce(Limit::Ratio, ratio, || {
            format!("{what}, which inflates {ratio}:1 to {size} bytes,")
        })
    }
}
