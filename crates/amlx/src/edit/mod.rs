//! Changing a container. Parts that stay as they are are copied without recompressing.

mod add;
mod rearrange;
mod repair;
mod search;

use std::path::{Path, PathBuf};

use opc::internal::{AtomicFile, Compressor};
use opc::rules::{BROKEN_PIECES, DUPLICATE_ITEM, HEADER_MISMATCH, MALFORMED_PACKAGE_XML};

pub use add::{AddOptions, add};
pub use rearrange::{remove, rename};
pub use repair::{RepairOptions, repair};

use crate::options::setters;
use crate::plan::{Intent, Plan};
use crate::project::{Reading, UNREADABLE};
use crate::scan::Depth;
use crate::{
    Change, CheckOptions, Error, Finding, Outcome, PartName, Project, ReadOptions, Result,
    WriteOptions, rules,
};

/// How to change a container.
#[derive(Debug, Clone, Default)]
pub struct EditOptions {
    read: ReadOptions,
    write: WriteOptions,
    output: Option<PathBuf>,
    force: bool,
}

impl EditOptions {
    setters! {
        /// How to read the container and any files.
        set read(read: ReadOptions);
        /// How to write the container.
        set write(write: WriteOptions);
        /// Writes there. Without it, the container is replaced in one step.
        some output(output: impl Into<PathBuf>);
        /// Replaces a part that exists, or removes one that is still referred to.
        set force(force: bool);
    }
}

/// A container that is being changed.
struct Revision<'a> {
    project: Project,
    changes: Vec<Change>,
    compressor: Compressor,
    output: PathBuf,
    write: WriteOptions,
    options: &'a EditOptions,
}

impl<'a> Revision<'a> {
    /// `read` is for the container itself.
    fn open(path: &Path, read: &ReadOptions, options: &'a EditOptions) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::Usage(format!(
                "{} is a folder; change its files, and pack it again",
                path.display()
            )));
        }
        let (output, write) = match &options.output {
            Some(output) => (output.clone(), options.write.clone()),
            // Through a link, it is the file that changes.
            None => (
                path.canonicalize().map_err(opc::Error::reading(path))?,
                options.write.clone().overwrite(true),
            ),
        };
        let compressor = write.compressor(&output)?;
        let project = Project::from_archive(
            path,
            read,
            Reading { depth: Depth::References, compressor: Some(&compressor) },
        )?;
        Ok(Self { project, changes: Vec::new(), compressor, output, write, options })
    }

    /// For all but a repair: the container's own outside references stay as they are, and all its
    /// references and relationships have to be known.
    fn open_whole(path: &Path, options: &'a EditOptions) -> Result<Self> {
        let edit = Self::open(path, &options.read.without_maps(), options)?;
        let hides_references = [
            rules::MALFORMED_DOCUMENT,
            MALFORMED_PACKAGE_XML,
            rules::WRAPPING_FOLDER,
            DUPLICATE_ITEM,
        ];
        edit.refuse_loss(|finding| hides_references.contains(&finding.rule()))?;
        Ok(edit)
    }

    /// Refuses a container that cannot be written anew without losing something. Gives its findings.
    fn refuse_loss(&self, also: impl Fn(&Finding) -> bool) -> Result<Vec<Finding>> {
        let loses_data = |finding: &Finding| {
            UNREADABLE
                .iter()
                .chain(&[HEADER_MISMATCH, BROKEN_PIECES])
                .any(|&rule| rule == finding.rule())
                && !finding.is_fixable()
        };
        let all = self.project.decisive_findings()?.finish();
        let (fatal, rest): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|finding| loses_data(finding) || also(finding));
        let advice = match fatal.iter().all(Finding::is_fixable) {
            _ if fatal.is_empty() => return Ok(rest),
            true => "run `amlx repair` first",
            false => "`amlx unpack --keep-going` saves what is sound",
        };
        Err(Error::refused(
            format!(
                "nothing was written: the container cannot be written anew without loss; {advice}"
            ),
            self.project.excerpted(fatal),
        ))
    }

    fn reading(&self) -> Reading<'_> {
        Reading { depth: Depth::References, compressor: Some(&self.compressor) }
    }

    /// Writes the result beside its destination, checks those very bytes, and only then puts them in place.
    fn finish(self, mends: bool) -> Result<Outcome> {
        let Self { mut project, mut changes, compressor, output, write, options } = self;
        let is_foreign = project.is_foreign();
        let Plan { writer, parts, changes: planned, non_portable } =
            Plan::new(&mut project, Intent { mends, ..Intent::default() }, &write, &compressor)?;
        changes.extend(planned);
        let scratch = std::env::temp_dir().join("dry-run.amlx");
        let mut file = if write.dry_run {
            AtomicFile::create(&scratch, true)
        } else {
            AtomicFile::create(&output, write.overwrite)
        }?;
        writer.write_with(&mut file, &compressor)?;
        // Windows cannot replace a file that is still open.
        drop((project, writer));

        let read = options.read.without_maps();
        let report = match is_foreign {
            true => crate::check(
                file.temporary_path(),
                &CheckOptions::default().read(read).opc_only(true),
            )?,
            false => {
                let mut written = Project::from_archive(
                    file.temporary_path(),
                    &read,
                    Reading { depth: Depth::Everything, compressor: None },
                )?;
                written.path = output;
                written.check(&CheckOptions::default())?
            }
        };
        let is_untouched = options.output.is_none() && changes.is_empty();
        if !write.dry_run && !is_untouched {
            file.commit()?;
        }
        Ok(Outcome {
            verdict: report.verdict(),
            parts,
            changes,
            findings: report.findings().to_vec(),
            non_portable,
        })
    }
}

/// What a file on disk and a missing part must share to be taken for each other.
fn folded_file_name(name: &PartName) -> String {
    name.folded().rsplit('/').next().unwrap_or_default().to_owned()
}

fn no_such_part(text: &str) -> Error {
    opc::Error::NoSuchPart(text.to_owned()).into()
}

/// The name that a user gives to a new part: a plain path, in which escapes may stand.
fn new_name(text: &str) -> Result<PartName> {
    let name = PartName::new(&format!(
        "/{}",
        opc::internal::escape(text, true).trim_start_matches("./").trim_start_matches('/')
    ))?;
    if name.is_package_xml() {
        return Err(Error::Usage(format!("the name `{name}` is reserved for package XML")));
    }
    Ok(name)
}
