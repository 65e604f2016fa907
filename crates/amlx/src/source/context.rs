//! What one operation carries along beside its graph: its progress, and the digests that it has computed.

use opc::signature::Digester;

use super::Progress;

/// The means for reading the parts of one graph again. The default reports no progress and cannot be cancelled.
#[derive(Debug, Clone, Default)]
pub(crate) struct RunContext {
    pub progress: Progress,
    /// Remembers digests, so that signing and checking the same bytes reads them once.
    pub digester: Digester,
}

impl RunContext {
    /// Starts with no digests. An embedded container gets a context of its own, since a digester
    /// keeps the content that it has seen in memory.
    pub fn new(progress: &Progress) -> Self {
        Self { progress: progress.clone(), digester: progress.silent().digester() }
    }
}
