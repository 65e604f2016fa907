//! Where an operation reads and writes, and how it is watched and stopped.

mod context;
mod guard;
mod input;
mod options;
mod output;
mod progress;

pub(crate) use context::RunContext;
pub use guard::OutputFile;
pub use input::Input;
pub(crate) use input::Source;
pub(crate) use options::setters;
pub use options::{ReadOptions, with_jobs};
pub(crate) use output::ReadyContainer;
pub use output::{Buffer, Output};
pub(crate) use progress::Progress;
