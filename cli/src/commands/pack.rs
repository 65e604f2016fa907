//! `amlx pack` writes a container from documents or folders.

use std::path::{Path, PathBuf};

use amlx::{Descriptor, Error, Layout, PackOptions, ReadOptions, ReferenceStyle, Result, Verdict};
use amlx_fs::real_path;
use clap::Args;

use super::outcome::{self, OutputState, Shown};
use crate::arguments::{
    Properties, Sources, TextOrJson, Writing, one_of, reference_style, required_verdict,
};
use crate::input::Input;
use crate::keys::Keys;
use crate::output::Output;
use crate::session::{Session, Status};

/// Pack documents with all the files that they need, or pack whole folders
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx pack plant.aml                          Write plant.amlx
  amlx pack project/ -o hand-off.amlx          Pack a folder, without hidden files and junk files
  amlx pack plant.aml --map "C:\Libs=libs"     Take the files of C:\Libs from the folder libs
  amlx pack plant.aml --include "docs/*.pdf" --title "Line 4"
  amlx pack plant.aml --key key.pem --cert cert.pem"#)]
pub struct Pack {
    /// Documents or folders, or - for a document on standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The container to write, or - for standard output [default: the name of the first input, with .amlx]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace the container if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    sources: Sources,
    /// Pack even if files are missing
    #[arg(long)]
    allow_missing: bool,
    /// Accept a document that is not well-formed, and pack it unchanged
    #[arg(long)]
    allow_damaged: bool,
    /// Make the repairs of `amlx repair` in the packed copy. Source files are never changed
    #[arg(long)]
    mend: bool,
    /// Look in DIR for missing files: first by path, then by a unique file name
    #[arg(long, value_name = "DIR")]
    search: Vec<PathBuf>,
    /// Write nothing if the verdict would be worse than this
    #[arg(long, value_name = "VERDICT", value_parser = required_verdict())]
    require: Option<Verdict>,
    /// Make this document a root
    #[arg(long, value_name = "FILE")]
    root: Vec<PathBuf>,
    /// Make this document a library
    #[arg(long, value_name = "FILE")]
    library: Vec<PathBuf>,
    /// Also pack the matching files below the base folder
    #[arg(long, value_name = "PATTERN")]
    include: Vec<String>,
    /// Leave out the matching files
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
    /// How references are spelled in the container. Source files are never changed
    #[arg(long, value_name = "STYLE", default_value = "keep", value_parser = reference_style())]
    refs: ReferenceStyle,
    /// Where relationships start: at the package and the documents (nested, the default), or only at the package (flat)
    #[arg(long, value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Option<Layout>,
    #[command(flatten)]
    properties: Properties,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    keys: Keys,
    #[command(flatten)]
    descriptor: DescriptorFlags,
}

/// The flags that describe an OPC UA FX descriptor.
#[derive(Debug, Args)]
#[command(next_help_heading = "OPC UA FX descriptors")]
struct DescriptorFlags {
    /// Write a signed descriptor with its manifest. Write nothing if it would break the profile
    #[arg(long, value_parser = ["uafx"], requires_all = ["identifier", "descriptor_version", "fx_version", "key"])]
    profile: Option<String>,
    /// The unique URI of the descriptor
    #[arg(long, value_name = "URI", requires = "profile")]
    identifier: Option<String>,
    /// The version of the descriptor
    #[arg(long, value_name = "A.B.C.D", requires = "profile")]
    descriptor_version: Option<String>,
    /// The version of the FX NodeSet that the descriptor follows
    #[arg(long, value_name = "TEXT", requires = "profile")]
    fx_version: Option<String>,
}

impl DescriptorFlags {
    fn descriptor(&self) -> Result<Option<Descriptor>> {
        let Some(identifier) = &self.identifier else { return Ok(None) };
        let Some(version) = &self.descriptor_version else { return Ok(None) };
        let Some(fx_version) = &self.fx_version else { return Ok(None) };
        Descriptor::new(identifier, version, fx_version).map(Some)
    }
}

impl Pack {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        session.is_packing = true;
        session.prints_json = self.writing.format == TextOrJson::Json;
        let inputs = Input::all(&self.inputs, &session.limits)?;
        let path = match (&self.output, inputs[0].source.path()) {
            (Some(path), _) => path.clone(),
            (None, Some(first)) => default_output(first),
            (None, None) => {
                return Err(Error::Usage("name the container to write with -o".to_owned()));
            }
        };
        let output = Output::new(&path, session);
        let read = self.sources.apply(session.read_options(), inputs.iter().any(Input::is_stream));
        let read = output.guard_redirection(read);
        let descriptor = self.descriptor.descriptor()?;
        self.keys.require_other_than(Some(&path))?;
        let signer = self.keys.signer()?;
        let options = self.options(read).maybe_descriptor(descriptor).maybe_signer(signer);
        let destination = output.open(session)?;

        let sources = inputs.into_iter().map(|input| input.source);
        let packed = output.staging(|| amlx::pack(sources, destination, &options))?;
        let state = OutputState::new(self.writing.dry_run);
        outcome::print(session, &packed, &output, state, Shown::All);
        Ok(Status::faulty_if(!packed.passed()))
    }

    fn options(&self, read: ReadOptions) -> PackOptions {
        PackOptions::default()
            .read(read)
            .write(self.writing.options(self.force))
            .allow_missing(self.allow_missing)
            .allow_damaged(self.allow_damaged)
            .mend(self.mend)
            .references(self.refs)
            .search_in_all(&self.search)
            .maybe_require(self.require)
            .maybe_layout(self.layout)
            .roots(&self.root)
            .libraries(&self.library)
            .include_all(&self.include)
            .exclude_all(&self.exclude)
            .properties(self.properties.pairs())
    }
}

/// Returns the name of the folder, or of the document without its extension, with `.amlx` appended.
fn default_output(input: &Path) -> PathBuf {
    // The real path gives a name to a folder such as `.`.
    let real = real_path(input);
    let stem = match &real {
        Ok(folder) if folder.is_dir() => folder.file_name(),
        _ => input.file_stem(),
    };
    let mut name = stem.unwrap_or("container".as_ref()).to_owned();
    name.push(".amlx");
    name.into()
}
