//! The one way to write a container: plan it, check it, and only then put it in place.

use std::path::Path;
use std::sync::Arc;

use amlx_fs::{AtomicFile, folder_of};
use amlx_text::{Advice, Operation, Setting, advice};
use opc::signature::Digester;
use opc::toolkit::{Compressor, Finished};
use opc::{Content, Package, PackageWriter};

use super::editor::{Edited, Editor};
use super::meanings::Meanings;
use crate::check::{self, Checker, EmbeddedScope, look_inside};
use crate::graph::{Graph, PackageKind};
use crate::load::{Loader, Reading};
use crate::plan::{Intent, Plan};
use crate::scan::Depth;
use crate::source::{ReadyContainer, RunContext, setters};
use crate::{
    Finding, Limit, Limits, Notice, Outcome, Output, OutputFile, Profile, ReadOptions, Refusal,
    Result, Severity, Verdict, rules,
};

/// The options for writing a container, which packing and all edits share.
#[derive(Debug, Clone)]
pub struct WriteOptions {
    overwrite: bool,
    dry_run: bool,
    drop_signatures: bool,
    level: u8,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            overwrite: false,
            dry_run: false,
            drop_signatures: false,
            level: PackageWriter::DEFAULT_LEVEL,
        }
    }
}

impl WriteOptions {
    setters! {
        /// Replaces an output file that exists.
        set overwrite(overwrite: bool);
        /// Reports what would be written, and leaves the output as it is.
        set dry_run(dry_run: bool);
        /// Removes the package's signatures. Otherwise a change that would break one is refused.
        set drop_signatures(drop_signatures: bool);
        /// The compression level for new content, from 0 (store) to 9. The default is 1.
        set level(level: u8);
    }
}

/// Writes the result of an edit to an output.
pub(crate) struct ContainerWriter {
    output: Output,
    options: WriteOptions,
    compressor: Arc<Compressor>,
    /// Whether the output is the container that was read.
    is_in_place: bool,
}

/// The container that is about to be written, with its findings and its verdict.
pub(crate) struct Checked<'a> {
    pub graph: &'a Graph,
    pub findings: &'a [Finding],
    pub verdict: Verdict,
}

impl Checked<'_> {
    /// Returns the error that keeps this container from being written.
    pub fn refuse(&self, kind: Refusal, reason: Advice) -> Result<()> {
        let reason = advice!["nothing was written: ", reason];
        Err(kind.of_verdict(Some(self.verdict), reason, self.findings.to_vec()))
    }

    /// Refuses a verdict below the `required` one, and a library that the requirement demands and that is not declared.
    pub fn require(&self, required: Option<Verdict>) -> Result<()> {
        if Some(self.verdict) < required && !self.graph.is_foreign() {
            let reason = advice![
                "the container would be ",
                self.verdict.name(),
                ", which ",
                Setting::Require,
                " does not allow"
            ];
            return self.refuse(Refusal::BelowRequired, reason);
        }
        let is_undeclared = |finding: &Finding| {
            finding.rule() == rules::UNRESOLVED_CLASS && finding.severity() == Severity::Error
        };
        if self.findings.iter().any(is_undeclared) {
            let reason = advice![
                "a library is used but not declared, so it is not packed; ",
                Setting::Require,
                " does not allow that"
            ];
            return self.refuse(Refusal::BelowRequired, reason);
        }
        Ok(())
    }
}

impl ContainerWriter {
    /// Fails early if the output cannot be written. Compressed data waits beside the output, on the same disk.
    pub fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        let mut spool_folder = None;
        if let Some(path) = output.path() {
            let file = AtomicFile::check_destination(path, options.overwrite)?;
            if !options.dry_run {
                spool_folder = Some(folder_of(&file).to_owned());
            }
        }
        let compressor = Arc::new(Compressor::new(options.level, spool_folder));
        Ok(Self { output, options: options.clone(), compressor, is_in_place: false })
    }

    /// Makes a writer that replaces the container itself. A read-only container needs `is_forced`.
    pub fn in_place(path: &Path, options: &WriteOptions, is_forced: bool) -> Result<Self> {
        let metadata = path.metadata().map_err(opc::Error::reading(path))?;
        if metadata.permissions().readonly() && !is_forced && !options.overwrite && !options.dry_run
        {
            return Err(opc::Error::ReadOnly(path.to_owned()).into());
        }
        Ok(Self { is_in_place: true, ..Self::new(path.into(), &options.clone().overwrite(true))? })
    }

    /// Returns the settings with which the loader compresses each file for this writer while it scans the file.
    pub fn reading(&self, depth: Depth) -> Reading {
        Reading { depth, compressor: Some(self.compressor.clone()) }
    }

    pub fn compressor(&self) -> &Compressor {
        &self.compressor
    }

    pub fn drops_signatures(&self) -> bool {
        self.options.drop_signatures
    }

    /// Returns `options`, changed so that reading the output file is an error.
    pub fn guarding(&self, options: &ReadOptions) -> ReadOptions {
        let output = self.output.path().and_then(|path| OutputFile::at(path, is_container));
        options.clone().output_files(output)
    }

    /// Makes the edits that every written container needs, and ends the editing of parts.
    pub fn finish_editing(&self, mut editor: Editor) -> Result<Edited> {
        if self.options.drop_signatures {
            editor.drop_signatures();
        }
        editor.set_aside_reserved_names()?;
        Ok(editor.finish())
    }

    /// Writes the edited graph, unless `accept` refuses the result of its check.
    pub fn write(
        self,
        edited: Edited,
        intent: Intent,
        accept: impl FnOnce(&Checked) -> Result<()> + Send,
    ) -> Result<Outcome> {
        let Edited { mut loader, mut changes, mut notices } = edited;
        let read = loader.options().clone();
        let context = RunContext::new(&read.progress);
        let plan = Plan::new(loader.graph(), intent, &self.compressor, &read, &context.digester)?;
        if !self.options.drop_signatures {
            refuse_broken_signature(loader.graph(), &plan.writer, &context.digester)?;
        }
        let meanings = Meanings::of(loader.graph());
        let Plan { writer, parts, changes: planned_changes, non_portable, rewritten } = plan;
        for document in rewritten {
            loader.take_rewritten(document);
        }
        changes.extend(planned_changes);
        let container = ReadyContainer {
            package: writer.finish()?,
            compressor: self.compressor.clone(),
            progress: read.progress.clone(),
        };
        drop(writer);

        let is_untouched = self.is_in_place && changes.is_empty();
        let writes = !self.options.dry_run && !is_untouched;
        // A file can be staged during the check, since nobody sees the file before it is committed.
        let (checked, staged) = rayon::join(
            || {
                let graph = self.graph_of_result(loader, &container.package, &meanings)?;
                check_result(graph, intent, &context, accept, &mut notices)
            },
            || if writes { self.stage(&container) } else { Ok(None) },
        );
        let (verdict, findings) = checked?;
        // The digester keeps the source open, and Windows cannot replace a file that is still open.
        drop(context);
        if writes {
            self.commit(container, staged?)?;
        }
        let passed = findings.iter().all(|finding| finding.severity() < Severity::Error);
        Ok(Outcome { verdict, parts, changes, findings, notices, passed, non_portable })
    }

    /// Builds the graph that a receiver would get, and refuses if a reference has lost its meaning in it.
    fn graph_of_result(
        &self,
        loader: Loader,
        package: &Finished,
        meanings: &Meanings,
    ) -> Result<Graph> {
        let was_foreign = loader.graph().is_foreign();
        // The ratio guards against what others send, not against a large blank file of one's own.
        let limits = loader.options().limits.with(Limit::Ratio, u64::MAX);
        let file_name = self.output.path().map(Path::to_owned).unwrap_or_default();
        let mut graph = loader.into_written(package.preview(limits)?, file_name)?;
        if !was_foreign {
            graph.deny_foreign();
            meanings.require_kept_in(&graph)?;
        }
        Ok(graph)
    }

    /// Writes the container to a temporary file, if the output is a path.
    fn stage(&self, container: &ReadyContainer) -> Result<Option<AtomicFile>> {
        let Some(path) = self.output.path() else { return Ok(None) };
        let mut file = AtomicFile::create(path, self.options.overwrite)?;
        container.write_to(&mut file)?;
        Ok(Some(file))
    }

    /// Puts the staged file in place, or hands the container to the writer of the output.
    fn commit(&self, container: ReadyContainer, staged: Option<AtomicFile>) -> Result<()> {
        let progress = container.progress.clone();
        let Some(file) = staged else {
            progress.before_commit()?;
            return self.output.stream(container);
        };
        // Windows cannot replace a file that is still open.
        drop(container);
        progress.before_commit()?;
        file.commit()?;
        Ok(())
    }
}

/// Checks the graph of the result and asks `accept`. A package of another format has no verdict.
fn check_result(
    mut graph: Graph,
    intent: Intent,
    context: &RunContext,
    accept: impl FnOnce(&Checked) -> Result<()>,
    notices: &mut Vec<Notice>,
) -> Result<(Option<Verdict>, Vec<Finding>)> {
    look_inside(&mut graph, EmbeddedScope::Counting, &context.progress)?;
    let profile = if intent.descriptor.is_some() { Some(Profile::Uafx) } else { None };
    let mut findings =
        Checker::new(&graph).requiring(intent.required).findings_under(profile, context)?;
    if graph.is_foreign() {
        findings.retain(|finding| finding.rule() != rules::NO_ENTRY_POINT);
    }
    let checked = Checked { graph: &graph, findings: &findings, verdict: check::verdict(&graph) };
    accept(&checked)?;
    notices.extend(super::sign::review(&checked, intent, context)?);
    notices.extend(past_default_ratio(&graph));
    let verdict = if graph.is_foreign() { None } else { Some(checked.verdict) };
    graph.discard();
    Ok((verdict, findings))
}

/// Returns a warning if a receiver would take the result for a decompression bomb.
fn past_default_ratio(graph: &Graph) -> Option<Notice> {
    let limits = Limits::default();
    let excess = |size: u64, stored: u64| match limits.enforce_ratio(size, stored, "") {
        Ok(()) => None,
        Err(_) => Some(size / stored.max(1)),
    };
    let contents = || graph.live().map(|(_, node)| &node.content);
    let of_parts =
        contents().filter_map(|content| excess(content.size(), content.compressed_size())).max();
    let of_total =
        excess(contents().map(Content::size).sum(), contents().map(Content::compressed_size).sum());
    let enough = of_parts.max(of_total)?.next_multiple_of(100) + 100;
    Some(Notice::warning(advice![
        "the content compresses so well that ",
        Operation::Check,
        " and ",
        Operation::Unpack,
        " will need ",
        Limit::Ratio.remedy().to(enough.to_string())
    ]))
}

fn refuse_broken_signature(
    graph: &Graph,
    writer: &PackageWriter,
    digester: &Digester,
) -> Result<()> {
    let Some(package) = graph.package() else { return Ok(()) };
    let Some(cause) = package.signature_broken_by(writer, digester)? else { return Ok(()) };
    let reason = advice![
        "this would break the package's signature: ",
        cause,
        "; pass ",
        Setting::DropSignatures,
        " to remove it"
    ];
    Err(Refusal::BreaksSignature.because(reason, Vec::new()))
}

/// Whether a file is what an earlier run would have written: a container, even a damaged one.
fn is_container(path: &Path) -> bool {
    match Package::open_with(path, Limits::default()) {
        Ok(package) => {
            PackageKind::of(&package, &[], &Default::default()) == PackageKind::Container
        }
        Err(_) => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("amlx")),
    }
}
