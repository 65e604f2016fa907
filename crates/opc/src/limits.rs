//! Bounds the time and the memory that an input can take.

use crate::{Error, Limit, Result};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

/// Below this size any ratio is harmless. Blank bitmaps do reach deflate's maximum of 1032:1.
const RATIO_FLOOR: u64 = 64 * MIB;

/// Bounds on the time and the memory that an input can take. The defaults are well above what real
/// files need.
///
/// ```
/// use opc::{Limit, Limits};
///
/// let limits = Limits::default().with(Limit::PartSize, 1 << 20);
/// assert_eq!(limits.get(Limit::PartSize), 1 << 20);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self([0; Limit::ALL.len()])
            .with(Limit::TotalSize, 64 * GIB)
            .with(Limit::PartSize, 16 * GIB)
            .with(Limit::Ratio, 250)
            .with(Limit::Parts, 500_000)
            .with(Limit::Depth, 1024)
            .with(Limit::ValueLength, 16 * MIB)
            .with(Limit::PackageXml, 128 * MIB)
            .with(Limit::Findings, 5_000)
            .with(Limit::Places, 100)
            .with(Limit::ModelSize, 2 * GIB)
            .with(Limit::Signatures, 32)
            .with(Limit::Nesting, 3)
            .with(Limit::SceneNodes, 1_000_000)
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

    /// Returns the value of one limit.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Returns the value of one limit as a `usize`, for counting what is in memory.
    pub fn count(&self, limit: Limit) -> usize {
        usize::try_from(self.get(limit)).unwrap_or(usize::MAX)
    }

    /// Checks a value against a limit. `what` names the value for the message.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Limit`] if `actual` is past the limit.
    #[inline]
    pub fn enforce(&self, limit: Limit, actual: u64, what: impl FnOnce() -> String) -> Result<()> {
        if actual > self.get(limit) { Err(self.exceeded(limit, what())) } else { Ok(()) }
    }

    /// Returns the error that says that `what` is past a limit.
    pub fn exceeded(&self, limit: Limit, what: String) -> Error {
        Error::Limit { limit, value: self.get(limit), what }
    }

    /// Checks the compression ratio of `size` bytes that inflate from `compressed` bytes.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Limit`] if the ratio is past [`Limit::Ratio`].
    pub fn enforce_ratio(&self, size: u64, compressed: u64, what: &str) -> Result<()> {
        let ratio = if size > RATIO_FLOOR { size / compressed.max(1) } else { 0 };
        self.enforce(Limit::Ratio, ratio, || {
            format!("{what}, which inflates {ratio}:1 to {size} bytes,")
        })
    }
}

impl From<&Limits> for amlx_xml::Limits {
    fn from(limits: &Limits) -> Self {
        Self::new(
            limits.get(Limit::Depth),
            limits.get(Limit::ValueLength),
            limits.get(Limit::NameLength),
        )
    }
}
