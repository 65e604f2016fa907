//! Changing a container. Parts that stay as they are are copied without recompressing.

mod add;
mod assembly;
mod content_types;
mod delivery;
mod editor;
mod intake;
mod meanings;
mod merge;
mod missing_targets;
mod writer;

pub(crate) mod pack;
pub(crate) mod possible_references;
mod rearrange;
mod relink;
mod repair;
mod search;
mod sign;
mod subset;

use std::path::PathBuf;

pub use add::{AddOptions, add};
use amlx_text::{Operation, Setting, advice};
pub(crate) use editor::Editor;
pub use merge::{MergeOptions, merge};
use opc::rules::{DUPLICATE_ITEM, MALFORMED_PACKAGE_XML};
pub use rearrange::{remove, rename};
pub use relink::relink;
pub use repair::{RepairOptions, repair};
pub(crate) use repair::{find_root, repair_package_xml, repair_parts};
pub(crate) use search::Search;
pub use sign::sign;
pub use subset::{SubsetOptions, subset};
pub use writer::WriteOptions;
pub(crate) use writer::{Checked, ContainerWriter};

use crate::check::has_damaged_document;
use crate::graph::Graph;
use crate::load::Loader;
use crate::plan::Intent;
use crate::scan::Depth;
use crate::source::setters;
use crate::{Error, Input, Outcome, Output, PartName, ReadOptions, Refusal, Result, rules};

/// The options for changing a container, which all edits share.
///
/// # Errors
///
/// Every edit fails, and leaves the container and the output as they are, if:
///
/// - the container cannot be read, exceeds a limit, or is a folder;
/// - the container is in memory and there is no [output](Self::write_to);
/// - the output file exists and may not be replaced, or cannot be written;
/// - the edit would lose data, break a signature, or make a reference lead to another file.
///
/// Every edit but a repair also refuses a damaged document, unless that is [allowed](Self::allow_damaged).
#[derive(Debug, Clone, Default)]
pub struct EditOptions {
    read: ReadOptions,
    write: WriteOptions,
    output: Option<Output>,
    force: bool,
    allow_damaged: bool,
    skips_model_rules: bool,
}

impl EditOptions {
    setters! {
        /// Sets how to read the container and any files.
        set read(read: ReadOptions);
        /// Sets how to write the container.
        set write(write: WriteOptions);
        /// Writes to a path or a writer. Without it, the container is replaced in one step.
        some write_to, maybe_write_to(output: impl Into<Output>);
        /// Replaces a part that exists, removes one that is still referred to, or changes a read-only container.
        set force(force: bool);
        /// Copies a document that is not well-formed as it is. References after its fault stay unknown.
        set allow_damaged(allow_damaged: bool);
        /// Leaves out the rules about the model within documents, as packing does. That saves time,
        /// and changes neither the verdict nor the errors.
        set skip_model_rules(skips_model_rules: bool);
    }

    /// As [`write_to`](Self::write_to), for a path.
    #[must_use]
    pub fn output(self, value: impl Into<PathBuf>) -> Self {
        self.write_to(value.into())
    }

    fn depth(&self) -> Depth {
        if self.skips_model_rules { Depth::References } else { Depth::Everything }
    }
}

/// A container that is being changed, and where the result goes.
struct Revision<'a> {
    editor: Editor,
    writer: ContainerWriter,
    options: &'a EditOptions,
}

impl<'a> Revision<'a> {
    /// Reads the container with `read`. The container may be its own output, but no other file that is read may be.
    fn open(
        input: &Input,
        read: &ReadOptions,
        depth: Depth,
        options: &'a EditOptions,
    ) -> Result<Self> {
        if input.is_folder() {
            return Err(Error::Usage(format!(
                "{} is a folder; change its files, and pack it again",
                input.name().display()
            )));
        }
        let writer = match (&options.output, input.path()) {
            (Some(output), _) => ContainerWriter::new(output.clone(), &options.write)?,
            (None, Some(path)) => ContainerWriter::in_place(path, &options.write, options.force)?,
            (None, None) => {
                return Err(Error::Usage(
                    "only a file can be changed in place; name an output".to_owned(),
                ));
            }
        };
        let loader =
            Loader::from_archive(input, read, &writer.guarding(read), writer.reading(depth))?;
        Ok(Self { editor: Editor::new(loader), writer, options })
    }

    /// Opens a container for any edit but a repair. Its outside references stay as they are, and the
    /// edit is refused unless all its relationships are known.
    fn open_whole(input: &Input, options: &'a EditOptions) -> Result<Self> {
        let revision = Self::open(input, &options.read.without_maps(), options.depth(), options)?;
        let hides_relationships = [MALFORMED_PACKAGE_XML, rules::WRAPPING_FOLDER, DUPLICATE_ITEM];
        revision.editor.refuse_loss(|finding| hides_relationships.contains(&finding.rule()))?;
        Ok(revision)
    }

    /// Writes the result of any change but a repair.
    fn finish(self) -> Result<Outcome> {
        self.finish_with(|_| {})
    }

    /// As [`finish`](Self::finish). `amend` gets the graph once its parts and links are final.
    fn finish_with(self, amend: impl FnOnce(&mut Graph)) -> Result<Outcome> {
        let mut edited = self.writer.finish_editing(self.editor)?;
        amend(edited.graph_mut());
        self.writer.write(edited, Intent::default(), |checked| {
            refuse_damage(checked, self.options.allow_damaged)
        })
    }
}

/// Refuses a result with a damaged document. Such a document may hide references that the edit had to follow.
fn refuse_damage(checked: &Checked, allows_damaged: bool) -> Result<()> {
    if allows_damaged || checked.graph.is_foreign() || !has_damaged_document(checked.graph) {
        return Ok(());
    }
    let can_be_repaired = checked
        .findings
        .iter()
        .any(|finding| finding.rule() == rules::MALFORMED_DOCUMENT && finding.is_fixable());
    let mut reason =
        advice!["a document is damaged; pass ", Setting::AllowDamaged, " to copy it as it is"];
    if can_be_repaired {
        reason = advice![reason, ", or run ", Operation::Repair, " first"];
    }
    checked.refuse(Refusal::Damaged, reason)
}

/// Returns the last segment of a name in folded form. A file can replace a missing part only if they share it.
fn folded_file_name(name: &PartName) -> String {
    name.folded().rsplit('/').next().unwrap_or_default().to_owned()
}

/// Returns the refusal for a new file whose name a part has already.
fn name_taken(name: &PartName) -> Error {
    let reason = advice![
        format!("nothing was added: {} exists; choose another name with ", name.quoted()),
        Setting::Name,
        ", or pass ",
        Setting::Force,
        " to replace it"
    ];
    Refusal::PartExists.because(reason, Vec::new())
}

fn no_such_part(text: &str) -> Error {
    opc::Error::NoSuchPart(text.to_owned()).into()
}

/// Parses the name that a user gives to a new part. The text is a plain path that may have escapes.
fn new_name(text: &str) -> Result<PartName> {
    let escaped = opc::uri::escape(text, true);
    let path = escaped.trim_start_matches("./").trim_start_matches('/');
    let name = PartName::new(&format!("/{path}"))?;
    if name.is_package_xml() {
        return Err(Error::Usage(format!("the name `{name}` is reserved for package XML")));
    }
    Ok(name)
}
