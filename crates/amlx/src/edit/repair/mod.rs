//! Mending every finding that has one right answer.

mod parts;

use std::path::PathBuf;

pub(crate) use parts::{find_root, repair_parts};

use super::{EditOptions, Revision, Search};
use crate::plan::Intent;
use crate::source::setters;
use crate::{ChangeKind, Input, Outcome, Refusal, Result};

/// Where a repair may look for files.
#[derive(Debug, Clone, Default)]
pub struct RepairOptions {
    edit: EditOptions,
    search: Vec<Input>,
}

impl RepairOptions {
    setters! {
        /// How to change the container. Its maps bring in what outside references name.
        set edit(edit: EditOptions);
        /// Brings in missing files from a folder or from files at hand: by their path, or else by a name that is unique there.
        push search_in, search_in_all(search: impl Into<Input>);
    }

    /// As [`search_in`](Self::search_in), for a folder.
    #[must_use]
    pub fn search(self, value: impl Into<PathBuf>) -> Self {
        self.search_in(value.into())
    }
}

/// Mends every finding that has one right answer.
///
/// It never guesses between two candidates and never drops a content part. What remains is in
/// [`Outcome::findings`]. Repairing twice changes nothing more.
pub fn repair(container: impl Into<Input>, options: &RepairOptions) -> Result<Outcome> {
    let edit = &options.edit;
    let search = Search::list(&options.search, &edit.read.limits)?;
    let Revision { mut editor, writer, .. } =
        Revision::open(&container.into(), &edit.read, edit.depth(), edit)?;
    let stored = editor.graph().package().map_or(0, |package| package.parts().len());
    for id in stored..editor.graph().nodes().len() {
        editor.record(ChangeKind::Added, editor.graph()[id].name.clone(), "from a mapped folder");
    }
    repair_parts(&mut editor, &search)?;
    writer.write(editor, Intent { mends: true, ..Intent::default() }, |checked| {
        let graph = checked.graph;
        let holds_container = graph.live().any(|(_, node)| node.is_container());
        if holds_container
            && !graph.is_foreign()
            && graph.live().all(|(_, node)| !node.role.is_caex())
        {
            return checked.refuse(
                Refusal::NoEntryPoint,
                "this archive only carries a container; repair that one".into(),
            );
        }
        Ok(())
    })
}
