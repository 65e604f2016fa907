//! What every operation can be told about its input.

use std::path::PathBuf;
use std::sync::Arc;

use crate::progress::Progress;
use crate::{Error, Limits, Result};

/// Declares the methods of an options struct: `set` assigns a field, `some` an optional one, and
/// `push` appends to a list.
macro_rules! setters {
    ($($(#[$doc:meta])+ $how:ident $name:ident($field:ident: $kind:ty);)*) => {
        $($(#[$doc])+
        #[must_use]
        pub fn $name(mut self, value: $kind) -> Self {
            setters!(@$how self.$field, value);
            self
        })*
    };
    (@set $place:expr, $value:ident) => { $place = $value.into() };
    (@some $place:expr, $value:ident) => { $place = Some($value.into()) };
    (@push $place:expr, $value:ident) => { $place.push($value.into()) };
}
pub(crate) use setters;

/// How to read an input.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) base: Option<PathBuf>,
    pub(crate) maps: Vec<(String, PathBuf)>,
    pub(crate) progress: Progress,
}

impl ReadOptions {
    setters! {
        /// Bounds on what the input may make us do.
        set limits(limits: Limits);
        /// The folder that stands for the package root when loose files are read. Nothing outside
        /// it is read. The default is the folder of the input.
        some base(base: impl Into<PathBuf>);
    }

    /// Finds references that start with `prefix`, such as `C:\Libs` or `https://host/libs`, in
    /// `folder`. What is found there becomes a part under `/external/`. Maps apply to loose files and to
    /// a repair; any other operation takes a container as it is.
    #[must_use]
    pub fn map(mut self, prefix: impl Into<String>, folder: impl Into<PathBuf>) -> Self {
        self.maps.push((prefix.into(), folder.into()));
        self
    }

    /// For reading a container as it is. Maps are for what is yet to be brought into one.
    pub(crate) fn without_maps(&self) -> Self {
        Self { maps: Vec::new(), ..self.clone() }
    }

    /// Calls `report` with the bytes done and the bytes known so far, often and from any thread.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(Arc::new(report)), ..self }
    }
}

/// Runs `work` so that the operations of this crate within it use `jobs` workers instead of one for
/// each core. The results are the same for any number.
pub fn with_jobs<T: Send>(jobs: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    Ok(pool
        .map_err(|error| Error::Usage(format!("cannot start {jobs} threads: {error}")))?
        .install(work))
}
