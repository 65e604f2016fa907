//! Mending every finding that has one right answer.

use std::path::PathBuf;

use super::{EditOptions, Revision, Search, mend};
use crate::plan::Intent;
use crate::source::setters;
use crate::{ChangeKind, Input, Outcome, Result};

/// Where a repair may look for files.
#[derive(Debug, Clone, Default)]
pub struct RepairOptions {
    edit: EditOptions,
    search: Vec<PathBuf>,
}

impl RepairOptions {
    setters! {
        /// How to change the container. Its maps bring in what outside references name.
        set edit(edit: EditOptions);
        /// Brings in missing files from a folder: by their path, or else by a name that is unique there.
        push search(search: impl Into<PathBuf>);
    }
}

/// Mends every finding that has one right answer.
///
/// It never guesses between two candidates and never drops a content part. What remains is in
/// [`Outcome::findings`]. Repairing twice changes nothing more.
pub fn repair(container: impl Into<Input>, options: &RepairOptions) -> Result<Outcome> {
    let edit = &options.edit;
    let search = Search::list(&options.search, &edit.read.limits)?;
    let Revision { mut editor, delivery, .. } =
        Revision::open(&container.into(), &edit.read, edit.depth(), edit)?;
    let stored = editor.graph().package().map_or(0, |package| package.parts().len());
    for id in stored..editor.graph().nodes().len() {
        editor.record(ChangeKind::Added, editor.graph()[id].name.clone(), "from a mapped folder");
    }
    mend(&mut editor, &search)?;
    delivery.deliver(editor, Intent { mends: true, ..Intent::default() }, |_| Ok(()))
}
