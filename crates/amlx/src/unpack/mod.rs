//! Unpacks a container, or a selection of its parts, into a folder or through a callback.

mod destination;
mod filter;
mod objects;
mod other_files;
mod select;
mod unmet;
mod writable;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::sync::Arc;

use amlx_fs::{ignored_prefix, is_version_control};
use amlx_text::{Setting, advice};
use destination::Destination;
use opc::Package;
use opc::toolkit::{Findings, drain};
use other_files::OtherFiles;
use rayon::prelude::*;
use select::{FileSelection, SelectedFile};
use unmet::UnmetNeeds;
use writable::keep_writable;

use crate::load::{decode_names, open_package};
use crate::plan::references::rewritten;
use crate::source::setters;
use crate::{
    Change, Error, Finding, Input, NotSeen, Notice, OutputFile, ReadOptions, ReferenceStyle,
    Refusal, Result, Role,
};

/// What to unpack, and how.
#[derive(Debug, Clone, Default)]
pub struct UnpackOptions {
    read: ReadOptions,
    patterns: Option<Vec<String>>,
    roles: Option<Vec<Role>>,
    objects: Option<Vec<String>>,
    without_dependencies: bool,
    references: ReferenceStyle,
    overwrite: bool,
    keep_going: bool,
    dry_run: bool,
}

impl UnpackOptions {
    setters! {
        /// How to read the container.
        set read(read: ReadOptions);
        /// Unpacks only the selected parts, without the files that they need.
        set without_dependencies(without_dependencies: bool);
        /// How to write the references in the unpacked files.
        set references(references: ReferenceStyle);
        /// Replaces files that exist.
        set overwrite(overwrite: bool);
        /// Unpacks the intact parts of a damaged container, even if its ZIP directory is lost.
        set keep_going(keep_going: bool);
        /// Reads and verifies the parts, and writes nothing.
        set dry_run(dry_run: bool);
    }

    /// Selects the parts that match a pattern, such as `geometry/*.dae`.
    #[must_use]
    pub fn pattern(self, value: impl Into<String>) -> Self {
        self.patterns([value])
    }

    /// Selects the parts whose content has this role. If there are also patterns, a part must match
    /// both.
    #[must_use]
    pub fn role(self, value: Role) -> Self {
        self.roles([value])
    }

    /// Selects the files that an object and all objects below it need, including the files from
    /// their classes and masters.
    ///
    /// Name the object by its ID, its path, the end of its path, or its
    /// [place](crate::TreeObject::place). Patterns and roles narrow this selection down.
    #[must_use]
    pub fn object(self, value: impl Into<String>) -> Self {
        self.objects([value])
    }

    /// Adds several [patterns](Self::pattern). An empty list selects nothing.
    #[must_use]
    pub fn patterns(mut self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.patterns.get_or_insert_default().extend(values.into_iter().map(Into::into));
        self
    }

    /// Adds several [roles](Self::role). An empty list selects nothing.
    #[must_use]
    pub fn roles(mut self, values: impl IntoIterator<Item = Role>) -> Self {
        self.roles.get_or_insert_default().extend(values);
        self
    }

    /// Adds several [objects](Self::object). An empty list selects nothing.
    #[must_use]
    pub fn objects(mut self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.objects.get_or_insert_default().extend(values.into_iter().map(Into::into));
        self
    }

    /// Returns whether the selection depends on what the parts hold, and not only on their names.
    fn selects_by_content(&self) -> bool {
        self.roles.is_some() || self.objects.is_some()
    }

    fn is_selection(&self) -> bool {
        self.patterns.is_some() || self.selects_by_content()
    }
}

/// What unpacking has done, or in a dry run would do.
#[derive(Debug, Clone)]
#[must_use = "it names the files that were skipped or are missing"]
pub struct Unpacked {
    files: Vec<String>,
    skipped: Vec<Finding>,
    unmet: UnmetNeeds,
    other_files: OtherFiles,
    changes: Vec<Change>,
    notices: Vec<Notice>,
    non_portable: u64,
}

impl Unpacked {
    /// Returns the paths of the unpacked files, relative to the folder and with `/` as the
    /// separator.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// Returns a finding for each item that could not be unpacked. The list is empty unless
    /// [`keep_going`](UnpackOptions::keep_going) is set.
    pub fn skipped(&self) -> &[Finding] {
        &self.skipped
    }

    /// Returns findings about the files that were selected or are needed, but could not be
    /// unpacked.
    ///
    /// A file may be missing, outside the container or only a placeholder. A class may be unknown,
    /// or a document may not be well-formed. Without a selection no document is scanned, and the
    /// findings name only the missing targets of relationships.
    pub fn unmet_needs(&self) -> &[Finding] {
        &self.unmet.findings
    }

    /// Returns the paths of the missing files and the placeholders among the [unmet
    /// needs](Self::unmet_needs).
    pub fn missing(&self) -> impl ExactSizeIterator<Item = &str> {
        self.unmet.missing.iter().map(String::as_str)
    }

    /// Returns the locations outside the container among the [unmet needs](Self::unmet_needs).
    pub fn outside(&self) -> impl ExactSizeIterator<Item = &str> {
        self.unmet.outside.iter().map(String::as_str)
    }

    /// Returns the files that were not read, and may hold or name more of what was selected. The
    /// [notices](Self::notices) name these files too.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.unmet.not_seen
    }

    /// Returns the files that were in the folder already and are not from this container. A
    /// selection looks for such files only if it replaces a file.
    pub fn other_files(&self) -> &[String] {
        &self.other_files.paths
    }

    /// Returns further remarks, such as about a selected role that no part has.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Returns the references that were rewritten.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Returns how many references in the selected documents are written in a way that does not
    /// work in a folder. They are not counted when the whole container is unpacked unchanged.
    pub fn non_portable_references(&self) -> u64 {
        self.non_portable
    }
}

/// Unpacks a container into a folder. The files get the decoded names of the parts.
///
/// Without a selection, the package XML is unpacked too, so that [`pack`](crate::pack()) gives
/// the same package back. Nothing is written outside the folder, and no link is created or
/// followed. The files appear only after all of them have been verified.
///
/// # Examples
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let container = folder.path().join("plant.amlx");
/// # let document = folder.path().join("plant.aml");
/// # std::fs::write(&document, "<CAEXFile/>")?;
/// # let _ = amlx::pack([&document], &container, &Default::default())?;
/// let options = amlx::UnpackOptions::default().pattern("*.aml");
/// let unpacked = amlx::unpack(&container, folder.path().join("plant"), &options)?;
/// assert_eq!(unpacked.files(), ["plant.aml"]);
/// assert!(unpacked.unmet_needs().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// - [`Error::Refused`] if an item is damaged or cannot become a file, unless
///   [`keep_going`](UnpackOptions::keep_going) is set.
/// - [`Error::Usage`] if a pattern matches no part, or if a name does not identify an object.
/// - [`Error::Package`] if the container cannot be read, a limit is exceeded, or a file cannot be
///   written. An existing file is an error unless [`overwrite`](UnpackOptions::overwrite) is set.
///
/// Unpacking also fails with [`Error::Usage`] if a file would replace the container itself.
pub fn unpack(
    container: impl Into<Input>,
    folder: impl AsRef<Path>,
    options: &UnpackOptions,
) -> Result<Unpacked> {
    let input = container.into();
    let folder = folder.as_ref();
    let limits = options.read.limits;
    let archive = input.file()?;
    let mut unpacker = Unpacker::new(&input, options)?;
    let mut replaces_a_file = false;
    if options.overwrite {
        for file in &unpacker.selection.files {
            if let Some(replaced) = OutputFile::at(&folder.join(&file.path), |_| false) {
                replaced.require_other_than(&archive)?;
                replaces_a_file = true;
            }
        }
    }
    let destination = Destination::prepare(folder, &unpacker.selection.files, options)?;
    unpacker.extract_all(|path, source| {
        if options.dry_run { drain(source) } else { destination.write(path, source) }
    })?;

    let needs_no_record = related_ignored_files(&unpacker.package);
    if replaces_a_file || !options.is_selection() {
        unpacker.find_other_files(folder, input.path());
    }
    let unpacked = unpacker.finish();
    options.read.progress.before_commit()?;
    let record = destination.write_record(&unpacked.files, &needs_no_record, &limits)?;
    let mut paths: Vec<&str> = unpacked.files.iter().map(String::as_str).collect();
    if let Some(record) = &record {
        paths.push(record);
    }
    destination.commit(&paths)?;
    Ok(unpacked)
}

/// Unpacks like [`unpack`], but passes each file with its relative path to `write`. This needs no
/// file system.
///
/// The files come one by one in the order of their paths, after all of them have been verified.
///
/// # Examples
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let container = folder.path().join("plant.amlx");
/// # let document = folder.path().join("plant.aml");
/// # std::fs::write(&document, "<CAEXFile/>")?;
/// # let _ = amlx::pack([&document], &container, &Default::default())?;
/// let options = amlx::UnpackOptions::default().pattern("*.aml");
/// let mut texts = Vec::new();
/// let unpacked = amlx::unpack_with(&container, &options, |_path, content| {
///     texts.push(std::io::read_to_string(content)?);
///     Ok(())
/// })?;
/// assert_eq!(unpacked.files(), ["plant.aml"]);
/// assert_eq!(texts, ["<CAEXFile/>"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails like [`unpack`] if the container cannot be read or the selection is invalid. An error from
/// `write` stops the unpacking, and is returned as [`Error::Package`].
pub fn unpack_with(
    container: impl Into<Input>,
    options: &UnpackOptions,
    mut write: impl FnMut(&str, &mut dyn BufRead) -> std::io::Result<()>,
) -> Result<Unpacked> {
    let mut unpacker = Unpacker::new(&container.into(), options)?;
    unpacker.extract_all(|_, source| drain(source))?;
    if options.dry_run {
        return Ok(unpacker.finish());
    }
    for file in &unpacker.selection.files {
        options.read.progress.expect(file.part.content().size());
        extract(file, options, |path, source| Ok(write(path, source)?))?;
    }
    Ok(unpacker.finish())
}

/// One run of unpacking: the files to unpack, and the items that cannot be unpacked.
struct Unpacker<'a> {
    options: &'a UnpackOptions,
    package: Arc<Package>,
    selection: FileSelection,
    skipped: Findings,
    other_files: OtherFiles,
}

impl<'a> Unpacker<'a> {
    /// Opens the container and selects the files. Nothing is written yet.
    fn new(input: &Input, options: &'a UnpackOptions) -> Result<Self> {
        let archive = input.file()?;
        let limits = options.read.limits;
        let mut skipped = Findings::new(&limits);
        let package = match open_package(input, &options.read) {
            Err(Error::Package(error)) if error.is_damage() && options.keep_going => {
                let help = "Any parts after the damage are lost, and their names are unknown. Get a new copy.";
                skipped.push(Finding::from_damage(error)?.with_help(help));
                decode_names(Package::salvage(&archive, limits)?, &options.read)?
            }
            opened => opened?,
        };
        package.enforce_limits()?;
        let package = Arc::new(package);
        let mut selection = select::select(&package, options)?;
        for finding in package.tolerated().iter() {
            if finding.rule() == opc::rules::NAME_ENCODING && options.read.code_page.is_none() {
                selection.notices.push(Notice::code_page(finding));
            }
        }
        keep_writable(&mut selection.files, &mut skipped);
        let unpacker =
            Self { options, package, selection, skipped, other_files: OtherFiles::default() };
        unpacker.stop_if_damaged()?;
        Ok(unpacker)
    }

    fn stop_if_damaged(&self) -> Result<()> {
        if self.options.keep_going || self.skipped.is_empty() {
            return Ok(());
        }
        let reason =
            advice!["nothing was unpacked; pass ", Setting::KeepGoing, " to get the intact parts"];
        Err(Refusal::Damaged.because(reason, self.skipped.clone().finish()))
    }

    /// Passes the files to `write` in parallel. Afterwards the selection holds only the intact
    /// files, sorted by path.
    fn extract_all(
        &mut self,
        write: impl Fn(&str, &mut dyn BufRead) -> opc::Result<()> + Sync,
    ) -> Result<()> {
        let options = self.options;
        let mut files = std::mem::take(&mut self.selection.files);
        // The largest files start first, so that the threads finish at about the same time.
        files.sort_by_key(|file| Reverse(file.part.content().size()));
        options.read.progress.expect(files.iter().map(|file| file.part.content().size()).sum());
        // The findings are boxed, since there is a result for each file and few files are
        // damaged.
        let damage_of = |file: &SelectedFile| match extract(file, options, &write) {
            Ok(()) => Ok(None),
            Err(error) => {
                Ok(Some(Box::new(Finding::from_damage(error)?.in_part(file.part.label()))))
            }
        };
        let damages =
            files.par_iter().with_max_len(64).map(damage_of).collect::<Result<Vec<_>>>()?;
        let mut is_intact = damages.iter().map(Option::is_none);
        files.retain(|_| is_intact.next() == Some(true));
        files.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        self.selection.files = files;
        self.skipped.extend(damages.into_iter().flatten().map(|damage| *damage));
        self.stop_if_damaged()
    }

    /// Looks for files in `folder` that are not from the container, and adds a notice about them.
    fn find_other_files(&mut self, folder: &Path, container: Option<&Path>) {
        let mut unselected = Vec::new();
        if self.options.is_selection() {
            let parts = self.package.parts().iter().chain(self.package.package_xml());
            unselected.extend(parts.map(|part| SelectedFile::unchanged(part).path));
        }
        let selected = self.selection.files.iter().map(|file| &file.path);
        let container_paths = selected.chain(&unselected).map(String::as_str);
        self.other_files =
            OtherFiles::find(folder, container_paths, container, &self.options.read.limits);
        if let Some(notice) = self.other_files.notice(folder) {
            self.selection.notices.push(notice);
        }
    }

    fn finish(self) -> Unpacked {
        let FileSelection { files, unmet, changes, notices, non_portable } = self.selection;
        let files = files.into_iter().map(|file| file.path).collect();
        let skipped = self.skipped.finish();
        Unpacked {
            files,
            skipped,
            unmet,
            other_files: self.other_files,
            changes,
            notices,
            non_portable,
        }
    }
}

/// Returns the paths that look like ignored files, but that need no record. Packing knows from
/// the relationships that these files are parts.
fn related_ignored_files(package: &Package) -> HashSet<String> {
    let targets =
        package.all_relationships().filter_map(|(_, relationship)| relationship.target_part());
    let relationships_parts = package.relationships_parts().iter().map(|part| part.item.name());
    let mut paths = HashSet::new();
    for name in targets.chain(relationships_parts) {
        let path = name.to_path();
        if ignored_prefix(&path).is_some() && !path.split('/').any(is_version_control) {
            paths.insert(path.into_owned());
        }
    }
    paths
}

/// Passes the content of one file to `write`, with its references rewritten if necessary.
fn extract(
    file: &SelectedFile,
    options: &UnpackOptions,
    write: impl FnOnce(&str, &mut dyn BufRead) -> opc::Result<()>,
) -> opc::Result<()> {
    let mut stored = options.read.progress.watch(file.part.content().reader()?);
    if file.edits.is_empty() {
        write(&file.path, &mut stored)
    } else {
        write(&file.path, &mut BufReader::new(rewritten(file.syntax, &mut stored, &file.edits)?))
    }
}
