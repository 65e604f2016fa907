//! Counts the memory that meshes take, on all threads together.

use std::sync::atomic::{AtomicU64, Ordering};

use amlx::{Limit, Limits};

/// The memory that is in use, and the limit on it.
pub(crate) struct Budget {
    pub limits: Limits,
    used: AtomicU64,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self { limits, used: AtomicU64::new(0) }
    }

    /// Counts more bytes, and fails if all together are past the limit.
    pub fn spend(&self, bytes: usize) -> amlx::Result<()> {
        let used = self.used.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
        Ok(self.limits.enforce(Limit::ModelSize, used, || "the geometry".to_owned())?)
    }

    /// Takes back bytes that were spent and are free again.
    pub fn release(&self, bytes: usize) {
        self.used.fetch_sub(bytes as u64, Ordering::Relaxed);
    }
}
