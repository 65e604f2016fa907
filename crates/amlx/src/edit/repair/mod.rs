//! Repairing every finding that has one right answer.
//!
//! A repair edits the graph in two steps: first the parts, and then package XML and the text of documents.

mod package_xml;
mod parts;

use std::path::PathBuf;

pub(crate) use package_xml::repair_package_xml;
pub(crate) use parts::{find_root, repair_parts};

use super::{Checked, EditOptions, Revision, Search};
use crate::plan::Intent;
use crate::source::setters;
use crate::{ChangeKind, Input, Outcome, Refusal, Result};

/// The options of [`repair`].
#[derive(Debug, Clone, Default)]
pub struct RepairOptions {
    edit: EditOptions,
    search: Vec<Input>,
}

impl RepairOptions {
    setters! {
        /// Sets how the container is changed. The maps in these options bring in the files that outside references name.
        set edit(edit: EditOptions);
        /// Brings in missing files from a folder or from files in memory. A file is found by its path, or else by a file name that is unique there.
        push search_in, search_in_all(search: impl Into<Input>);
    }

    /// As [`search_in`](Self::search_in), for a folder.
    #[must_use]
    pub fn search(self, value: impl Into<PathBuf>) -> Self {
        self.search_in(value.into())
    }
}

/// Repairs every finding that has one right answer.
///
/// A repair never guesses between two candidates and never drops a content part. The findings that
/// remain are in [`Outcome::findings`]. A second repair changes nothing.
///
/// ```
/// use amlx::{Input, PackOptions, RepairOptions, Verdict};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("plant.amlx");
/// let plant = r#"<CAEXFile><ExternalReference Path="lib.aml" Alias="Lib"/></CAEXFile>"#;
/// amlx::pack([Input::bytes("plant.aml", plant)], &path, &PackOptions::default().allow_missing(true))?;
///
/// let options = RepairOptions::default().search_in(Input::bytes("lib.aml", "<CAEXFile/>"));
/// assert_eq!(amlx::repair(&path, &options)?.verdict(), Some(Verdict::SelfContained));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if a searched folder cannot be listed, and as [every edit](EditOptions#errors) can.
pub fn repair(container: impl Into<Input>, options: &RepairOptions) -> Result<Outcome> {
    let edit = &options.edit;
    let search = Search::list(&options.search, &edit.read.limits)?;
    let Revision { mut editor, writer, .. } =
        Revision::open(&container.into(), &edit.read, edit.depth(), edit)?;
    let stored_count = editor.graph().package().map_or(0, |package| package.parts().len());
    for id in stored_count..editor.graph().nodes().len() {
        editor.record(ChangeKind::Added, editor.graph()[id].name.clone(), "from a mapped folder");
    }
    repair_parts(&mut editor, &search)?;
    let mut edited = writer.finish_editing(editor)?;
    repair_package_xml(edited.graph_mut());
    writer.write(edited, Intent::default(), refuse_mere_wrapper)
}

/// Refuses an archive that holds a container and no CAEX document of its own.
fn refuse_mere_wrapper(checked: &Checked) -> Result<()> {
    let graph = checked.graph;
    let holds_container = graph.live().any(|(_, node)| node.is_container());
    let holds_caex = graph.live().any(|(_, node)| node.role.is_caex());
    if holds_container && !holds_caex && !graph.is_foreign() {
        let reason =
            "this archive is not a container, but it holds one; repair the container inside";
        return checked.refuse(Refusal::NoEntryPoint, reason.into());
    }
    Ok(())
}
