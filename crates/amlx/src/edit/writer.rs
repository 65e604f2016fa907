//! The one way to a written container: plan it, checker it, and only then put it in place.

use std::path::Path;
use std::sync::Arc;

use amlx_fs::{AtomicFile, folder_of};
use amlx_text::{Advice, Operation, Setting, advice};
use opc::signature::Digester;
use opc::{Compressor, Content, Finished, Package, PackageWriter};

use super::Editor;
use super::meanings::Meanings;
use crate::check::{self, Checker, Which, look_inside};
use crate::graph::{Graph, PackageKind};
use crate::load::Reading;
use crate::plan::{Intent, Plan};
use crate::scan::Depth;
use crate::source::{ReadyContainer, RunContext, setters};
use crate::{
    Finding, Limit, Limits, Notice, Outcome, Output, OutputFile, Profile, ReadOptions, Refusal,
    Result, Severity, Verdict, rules,
};

/// How to write a container.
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
        /// Tells what would be written, and leaves the output as it is.
        set dry_run(dry_run: bool);
        /// Removes the package's signatures. Otherwise a change that would break one is refused.
        set drop_signatures(drop_signatures: bool);
        /// The compression level for new content, from 0 (store) to 9. The default is 1.
        set level(level: u8);
    }
}

/// Where and how a container is to be written.
pub(crate) struct ContainerWriter {
    output: Output,
    options: WriteOptions,
    compressor: Arc<Compressor>,
    /// Whether the output is the container that was read.
    is_in_place: bool,
}

/// What is about to be written, with the checker's findings about it.
pub(crate) struct Checked<'a> {
    pub graph: &'a Graph,
    pub findings: &'a [Finding],
    pub verdict: Verdict,
}

impl Checked<'_> {
    pub fn refuse(&self, kind: Refusal, reason: Advice) -> Result<()> {
        let reason = advice!["nothing was written: ", reason];
        Err(kind.of_verdict(Some(self.verdict), reason, self.findings.to_vec()))
    }
}

impl ContainerWriter {
    /// Fails early if the output cannot be written. Compressed data waits beside it, on the same disk.
    pub fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        let file = output
            .path()
            .map(|path| AtomicFile::check_destination(path, options.overwrite))
            .transpose()?;
        let folder = file.filter(|_| !options.dry_run).map(|file| folder_of(&file).to_owned());
        let compressor = Arc::new(Compressor::new(options.level, folder));
        Ok(Self { output, options: options.clone(), compressor, is_in_place: false })
    }

    /// For replacing the container itself. A read-only one takes `is_forced`.
    pub fn in_place(path: &Path, options: &WriteOptions, is_forced: bool) -> Result<Self> {
        let metadata = path.metadata().map_err(opc::Error::reading(path))?;
        if metadata.permissions().readonly() && !is_forced && !options.overwrite && !options.dry_run
        {
            return Err(opc::Error::ReadOnly(path.to_owned()).into());
        }
        Ok(Self { is_in_place: true, ..Self::new(path.into(), &options.clone().overwrite(true))? })
    }

    pub fn reading(&self, depth: Depth) -> Reading {
        Reading { depth, compressor: Some(self.compressor.clone()) }
    }

    /// The same options, with which reading the output is an error.
    pub fn guarding(&self, options: &ReadOptions) -> ReadOptions {
        let output = self.output.path().and_then(|path| OutputFile::at(path, is_container));
        output.into_iter().fold(options.clone(), ReadOptions::output_file)
    }

    /// Writes what the editor has made, if `accept` has nothing against it.
    pub fn write(
        self,
        mut editor: Editor,
        intent: Intent,
        accept: impl FnOnce(Checked) -> Result<()> + Send,
    ) -> Result<Outcome> {
        if self.options.drop_signatures {
            editor.drop_signatures();
        }
        editor.set_aside_reserved_names()?;
        let (mut loader, mut changes, mut notices) = editor.finish();
        loader.close();
        let read = loader.options().clone();
        let context = RunContext::new(&read.progress);
        let plan = Plan::new(loader.graph(), intent, &self.compressor, &read, &context.digester)?;
        if !self.options.drop_signatures {
            refuse_broken_signature(loader.graph(), &plan.writer, &context.digester)?;
        }
        let meanings = Meanings::of(loader.graph());
        let was_foreign = loader.graph().is_foreign();
        let Plan { writer, parts, changes: planned, non_portable, rewritten } = plan;
        rewritten.into_iter().for_each(|document| loader.take_rewritten(document));
        changes.extend(planned);
        let finished = writer.finish()?;
        drop(writer);

        let is_untouched = self.is_in_place && changes.is_empty();
        let writes = !self.options.dry_run && !is_untouched;
        // The ratio guards against what others send, not against a large blank file of one's own.
        let limits = read.limits.with(Limit::Ratio, u64::MAX);
        let checker = || {
            let file_name = self.output.path().map(Path::to_owned).unwrap_or_default();
            let mut graph = loader.into_written(finished.preview(limits)?, file_name)?;
            if !was_foreign {
                graph.deny_foreign();
                meanings.require_kept_in(&graph)?;
            }
            look_inside(&mut graph, Which::Counting, &read.progress)?;
            let mut findings = Checker::new(&graph)
                .requiring(intent.required)
                .findings_under(intent.descriptor.map(|_| Profile::Uafx), &context)?;
            findings
                .retain(|finding| !graph.is_foreign() || finding.rule() != rules::NO_ENTRY_POINT);
            let verdict = check::verdict(&graph);
            let checked = || Checked { graph: &graph, findings: &findings, verdict };
            accept(checked())?;
            notices.extend(super::sign::review(&checked(), intent, &context)?);
            let verdict = (!graph.is_foreign()).then_some(verdict);
            notices.extend(past_default_ratio(&graph));
            graph.discard();
            Result::<_>::Ok((verdict, findings))
        };
        // A file can be staged meanwhile, since nobody sees it before it is committed.
        let stage =
            || self.output.path().filter(|_| writes).map(|path| self.stage(path, &finished, &read));
        let (checked, staged) = rayon::join(checker, stage);
        let (verdict, findings) = checked?;

        if self.output.path().is_none() && writes {
            read.progress.before_commit()?;
            self.output.stream(ReadyContainer {
                package: finished,
                compressor: self.compressor.clone(),
                progress: read.progress.clone(),
            })?;
        } else {
            // Windows cannot replace a file that is still open.
            drop(finished);
        }
        if let Some(file) = staged.transpose()? {
            read.progress.before_commit()?;
            file.commit()?;
        }
        let passed = findings.iter().all(|finding| finding.severity() < Severity::Error);
        Ok(Outcome { verdict, parts, changes, findings, notices, passed, non_portable })
    }

    fn stage(&self, path: &Path, finished: &Finished, read: &ReadOptions) -> Result<AtomicFile> {
        let mut file = AtomicFile::create(path, self.options.overwrite)?;
        finished.write_with(read.progress.watch(&mut file), &self.compressor)?;
        Ok(file)
    }
}

/// Tells if a receiver would take the result for a decompression bomb.
fn past_default_ratio(graph: &Graph) -> Option<Notice> {
    let ratio_of = |size: u64, stored: u64| {
        Limits::default().enforce_ratio(size, stored, "").is_err().then(|| size / stored.max(1))
    };
    let contents = || graph.live().map(|(_, node)| &node.content);
    let of_parts =
        contents().filter_map(|content| ratio_of(content.size(), content.compressed_size()));
    let of_all = ratio_of(
        contents().map(Content::size).sum(),
        contents().map(Content::compressed_size).sum(),
    );
    let enough = of_parts.chain(of_all).max()?.next_multiple_of(100) + 100;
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

/// Whether a file is what an earlier run would have written: a container, or the ruin of one.
fn is_container(path: &Path) -> bool {
    match Package::open_with(path, Limits::default()) {
        Ok(package) => {
            PackageKind::of(&package, &[], &Default::default()) == PackageKind::Container
        }
        Err(_) => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("amlx")),
    }
}
