//! The options for reading an input, and the macro that declares the methods of all options.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use opc::{CodePage, Content};

use super::OutputFile;
use super::progress::Progress;
use crate::{Error, Limits, Result};

/// Declares the methods of an options struct. `set` assigns a field. `some` assigns an optional field, and
/// its second method takes an `Option`. `push` appends to a list, and its second method takes a collection.
macro_rules! setters {
    ($($(#[$doc:meta])+ $how:ident $name:ident $(, $second:ident)?($field:ident: $kind:ty);)*) => {
        $($(#[$doc])+
        #[must_use]
        pub fn $name(mut self, value: $kind) -> Self {
            setters!(@$how self.$field, value);
            self
        }
        setters!(@second $how $name $($second)?, $kind);)*
    };
    (@set $place:expr, $value:ident) => { $place = $value.into() };
    (@some $place:expr, $value:ident) => { $place = Some($value.into()) };
    (@push $place:expr, $value:ident) => { $place.push($value.into()) };
    (@second set $name:ident, $kind:ty) => {};
    (@second some $name:ident $second:ident, $kind:ty) => {
        #[doc = concat!("Calls [`", stringify!($name), "`](Self::", stringify!($name), ") if there is a value.")]
        #[must_use]
        pub fn $second(self, value: Option<$kind>) -> Self {
            match value {
                Some(value) => self.$name(value),
                None => self,
            }
        }
    };
    (@second push $name:ident $second:ident, $kind:ty) => {
        #[doc = concat!("Calls [`", stringify!($name), "`](Self::", stringify!($name), ") for each value.")]
        #[must_use]
        pub fn $second(self, values: impl IntoIterator<Item = $kind>) -> Self {
            values.into_iter().fold(self, |options, value| options.$name(value))
        }
    };
}
pub(crate) use setters;

/// The options for reading an input, which all operations share.
///
/// ```
/// use amlx::{Limit, Limits, ReadOptions};
///
/// let options = ReadOptions::default()
///     .limits(Limits::default().with(Limit::Parts, 1000))
///     .map("https://example.org/libs", "vendor/libs");
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) base: Option<PathBuf>,
    pub(crate) maps: Vec<(String, PathBuf)>,
    pub(crate) code_page: Option<CodePage>,
    pub(crate) progress: Progress,
    pub(crate) outputs: Vec<OutputFile>,
}

impl ReadOptions {
    setters! {
        /// Sets the limits on the memory and the work that an input may cost.
        set limits(limits: Limits);
        /// Sets the folder that stands for the package root when loose files are read. Nothing outside
        /// it is read. The default is the folder of the input.
        some base, maybe_base(base: impl Into<PathBuf>);
        /// Sets the code page of item names without the UTF-8 flag. The default is the one under which
        /// references find their files.
        some name_encoding, maybe_name_encoding(code_page: CodePage);
        /// Names a file that the caller is about to replace, so that reading it is an error. The
        /// operations that write a container do this for their own output.
        push output_file, output_files(outputs: OutputFile);
    }

    /// Finds references that start with `prefix`, such as `C:\Libs` or `https://host/libs`, in
    /// `folder`. What is found there becomes a part under `/external/`. Maps apply to loose files and to
    /// a repair; any other operation takes a container as it is.
    #[must_use]
    pub fn map(mut self, prefix: impl Into<String>, folder: impl Into<PathBuf>) -> Self {
        self.maps.push((prefix.into(), folder.into()));
        self
    }

    /// Calls [`map`](Self::map) for each prefix and its folder.
    #[must_use]
    pub fn maps(
        self,
        maps: impl IntoIterator<Item = (impl Into<String>, impl Into<PathBuf>)>,
    ) -> Self {
        maps.into_iter().fold(self, |options, (prefix, folder)| options.map(prefix, folder))
    }

    /// Returns the options for reading a container as it is. Maps are only for bringing files into a container.
    pub(crate) fn without_maps(&self) -> Self {
        Self { maps: Vec::new(), ..self.clone() }
    }

    /// Calls `report` with the bytes done and the bytes known so far, often and from any thread.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: self.progress.reporting_to(Arc::new(report)), ..self }
    }

    /// Stops the work soon after `flag` is set, with [`opc::Error::Cancelled`]. Temporary files are
    /// removed, and no output is changed.
    #[must_use]
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { progress: self.progress.cancelled_by(flag), ..self }
    }

    /// Calls `call` once when all is ready, just before an output is changed. The call can still
    /// [cancel](Self::cancel_on) the work.
    #[must_use]
    pub fn before_commit(self, call: impl Fn() + Send + Sync + 'static) -> Self {
        Self { progress: self.progress.with_last_call(Arc::new(call)), ..self }
    }

    /// Fails if `content` is a file that is about to be replaced.
    pub(crate) fn require_no_output(&self, content: &Content) -> Result<()> {
        self.outputs.iter().try_for_each(|output| output.require_other_than(content))
    }

    /// Whether `content` is an earlier output, which a folder can do without.
    pub(crate) fn is_earlier_output(&self, content: &Content) -> bool {
        self.outputs.iter().any(|output| output.is_earlier_output() && output.is(content))
    }
}

/// Runs `work` so that the operations of this crate within it use `jobs` workers instead of one for
/// each core. The results are the same for any number.
///
/// ```
/// let plant = amlx::Input::bytes("plant.aml", "<CAEXFile/>");
/// let report = amlx::with_jobs(1, || amlx::check(plant, &Default::default()))??;
/// assert_eq!(report.verdict(), Some(amlx::Verdict::SelfContained));
/// # Ok::<(), amlx::Error>(())
/// ```
///
/// # Errors
///
/// Fails if the threads cannot be started.
pub fn with_jobs<T: Send>(jobs: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool =
        pool.map_err(|error| Error::Usage(format!("cannot start {jobs} threads: {error}")))?;
    Ok(pool.install(work))
}
