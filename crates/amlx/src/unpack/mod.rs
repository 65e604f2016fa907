//! Unpacking a container, or a selection from it.

mod account;
mod destination;
mod objects;
mod select;
mod strangers;
mod wish;
mod writable;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::sync::Arc;

use account::Account;
use amlx_fs::{clutter_in, is_version_control};
use amlx_text::{Setting, advice};
use destination::Destination;
use opc::{Findings, Package, drain};
use rayon::prelude::*;
use select::{Selection, Wanted};
use strangers::Strangers;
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
        /// Leaves out the files that the selected parts need.
        set without_dependencies(without_dependencies: bool);
        /// How references are to be spelt in the files.
        set references(references: ReferenceStyle);
        /// Replaces files that exist.
        set overwrite(overwrite: bool);
        /// Unpacks the sound parts of a damaged container, even one that has lost its directory.
        set keep_going(keep_going: bool);
        /// Reads and verifies the parts, and writes nothing.
        set dry_run(dry_run: bool);
    }

    /// Selects the parts that match a pattern, such as `geometry/*.dae`.
    #[must_use]
    pub fn pattern(self, value: impl Into<String>) -> Self {
        self.patterns([value])
    }

    /// Selects the parts whose content has a role. With patterns too, a part must meet both.
    #[must_use]
    pub fn role(self, value: Role) -> Self {
        self.roles([value])
    }

    /// Selects the files that an object and all below it need, with those from their classes and
    /// masters. It is named by its ID, its path, the end of that, or its
    /// [place](crate::TreeObject::place). Patterns and roles narrow these down.
    #[must_use]
    pub fn object(self, value: impl Into<String>) -> Self {
        self.objects([value])
    }

    /// As [`pattern`](Self::pattern) for each. An empty list selects nothing.
    #[must_use]
    pub fn patterns(mut self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.patterns.get_or_insert_default().extend(values.into_iter().map(Into::into));
        self
    }

    /// As [`role`](Self::role) for each. An empty list selects nothing.
    #[must_use]
    pub fn roles(mut self, values: impl IntoIterator<Item = Role>) -> Self {
        self.roles.get_or_insert_default().extend(values);
        self
    }

    /// As [`object`](Self::object) for each. An empty list selects nothing.
    #[must_use]
    pub fn objects(mut self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.objects.get_or_insert_default().extend(values.into_iter().map(Into::into));
        self
    }

    fn goes_by_content(&self) -> bool {
        self.roles.is_some() || self.objects.is_some()
    }

    fn is_selection(&self) -> bool {
        self.patterns.is_some() || self.goes_by_content()
    }
}

/// What unpacking has done, or in a dry run would do.
#[derive(Debug, Clone)]
pub struct Unpacked {
    files: Vec<String>,
    skipped: Vec<Finding>,
    account: Account,
    strangers: Strangers,
    changes: Vec<Change>,
    notices: Vec<Notice>,
    non_portable: u64,
}

impl Unpacked {
    /// The files, as paths below the folder with `/` between their segments.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// What could not be unpacked. It is empty unless unpacking was told to keep going.
    pub fn skipped(&self) -> &[Finding] {
        &self.skipped
    }

    /// What was asked for, or is needed by that, and could not be delivered: a file is missing, outside
    /// or a mere placeholder, a class is unknown, or a document breaks off. Where everything is
    /// unpacked, nothing is scanned, and these are the files that relationships name in vain.
    pub fn unmet_needs(&self) -> &[Finding] {
        &self.account.findings
    }

    /// The paths of the missing files and the placeholders among the [unmet needs](Self::unmet_needs).
    pub fn missing(&self) -> impl ExactSizeIterator<Item = &str> {
        self.account.missing.iter().map(String::as_str)
    }

    /// The places outside among the [unmet needs](Self::unmet_needs).
    pub fn outside(&self) -> impl ExactSizeIterator<Item = &str> {
        self.account.outside.iter().map(String::as_str)
    }

    /// What may hold or name more of what was selected. The [notices](Self::notices) tell of it too.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.account.not_seen
    }

    /// The files that were in the folder already and are not from this container. For a selection
    /// they are looked for only if it replaces a file.
    pub fn other_files(&self) -> &[String] {
        &self.strangers.paths
    }

    /// What else there is to know, such as a role that no part has.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The references that were rewritten.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// How many references of the selected documents do not work in a folder as they are spelt.
    /// It is not counted when everything is unpacked unchanged.
    pub fn non_portable_references(&self) -> u64 {
        self.non_portable
    }
}

/// Unpacks a container into a folder, under decoded names.
///
/// Without a selection, package XML is unpacked too, so that [`pack`](crate::pack()) gives the same
/// package back. Nothing is written outside the folder, no link is made or followed, and files
/// appear only once all of them have been verified.
pub fn unpack(
    container: impl Into<Input>,
    folder: impl AsRef<Path>,
    options: &UnpackOptions,
) -> Result<Unpacked> {
    let (input, limits) = (container.into(), options.read.limits);
    let archive = input.file()?;
    let mut job = Job::new(&input, options)?;
    let mut replaces = false;
    if options.overwrite {
        for file in &job.selection.files {
            if let Some(replaced) = OutputFile::at(&folder.as_ref().join(&file.path), |_| false) {
                replaced.require_other_than(&archive)?;
                replaces = true;
            }
        }
    }
    let destination = Destination::prepare(folder.as_ref(), &job.selection.files, options)?;
    job.extract_all(
        |path, source| {
            if options.dry_run { drain(source) } else { destination.write(path, source) }
        },
    )?;

    let is_referenced = related_clutter(&job.package);
    let package = job.package.clone();
    let mut unpacked = job.finish();
    if replaces || !options.is_selection() {
        let mut unselected = Vec::new();
        if options.is_selection() {
            let items = package.parts().iter().chain(package.package_xml());
            unselected.extend(items.map(|item| Wanted::unchanged(item).path));
        }
        let own = unpacked.files.iter().chain(&unselected).map(String::as_str);
        unpacked.strangers = Strangers::find(folder.as_ref(), own, input.path(), &limits);
        unpacked.notices.extend(unpacked.strangers.notice(folder.as_ref()));
    }
    drop(package);
    options.read.progress.before_commit()?;
    let record = destination.write_record(&unpacked.files, &is_referenced, &limits)?;
    destination.commit(unpacked.files.iter().chain(&record).map(String::as_str))?;
    Ok(unpacked)
}

/// As [`unpack`], but hands each file to `write` with its relative path, and needs no file system.
///
/// The files come one by one in the order of their paths, once all of them have been verified.
pub fn unpack_with(
    container: impl Into<Input>,
    options: &UnpackOptions,
    mut write: impl FnMut(&str, &mut dyn BufRead) -> std::io::Result<()>,
) -> Result<Unpacked> {
    let mut job = Job::new(&container.into(), options)?;
    job.extract_all(|_, source| drain(source))?;
    for file in job.selection.files.iter().filter(|_| !options.dry_run) {
        options.read.progress.expect(file.part.content().size());
        extract(file, options, |path, source| Ok(write(path, source)?))?;
    }
    Ok(job.finish())
}

/// The files that are to be unpacked, and those that cannot be.
struct Job<'a> {
    options: &'a UnpackOptions,
    package: Arc<Package>,
    selection: Selection,
    skipped: Findings,
}

impl<'a> Job<'a> {
    fn new(input: &Input, options: &'a UnpackOptions) -> Result<Self> {
        let (archive, limits) = (input.file()?, options.read.limits);
        let mut skipped = Findings::new(&limits);
        let package = match open_package(input, &options.read) {
            Err(Error::Package(error)) if error.is_damage() && options.keep_going => {
                let help = "Parts after the damage are lost without a trace; get a fresh copy.";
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
        let job = Self { options, package, selection, skipped };
        job.stop_if_damaged()?;
        Ok(job)
    }

    fn stop_if_damaged(&self) -> Result<()> {
        if self.options.keep_going || self.skipped.is_empty() {
            return Ok(());
        }
        let reason =
            advice!["nothing was unpacked; pass ", Setting::KeepGoing, " to get the sound parts"];
        Err(Refusal::Damaged.because(reason, self.skipped.clone().finish()))
    }

    /// Works on the files in parallel, and keeps those that are sound, by their paths.
    fn extract_all(
        &mut self,
        write: impl Fn(&str, &mut dyn BufRead) -> opc::Result<()> + Sync,
    ) -> Result<()> {
        let (mut files, options) = (std::mem::take(&mut self.selection.files), self.options);
        files.sort_by_key(|file| Reverse(file.part.content().size()));
        options.read.progress.expect(files.iter().map(|file| file.part.content().size()).sum());
        let damage_of = |file: &Wanted| match extract(file, options, &write) {
            Ok(()) => Ok(None),
            Err(error) => {
                Ok(Some(Box::new(Finding::from_damage(error)?.in_part(file.part.label()))))
            }
        };
        let damages =
            files.par_iter().with_max_len(64).map(damage_of).collect::<Result<Vec<_>>>()?;
        let mut is_sound = damages.iter().map(Option::is_none);
        files.retain(|_| is_sound.next() == Some(true));
        files.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        self.selection.files = files;
        self.skipped.extend(damages.into_iter().flatten().map(|damage| *damage));
        self.stop_if_damaged()
    }

    fn finish(self) -> Unpacked {
        let Selection { files, account, changes, notices, non_portable } = self.selection;
        let files = files.into_iter().map(|file| file.path).collect();
        let skipped = self.skipped.finish();
        Unpacked {
            files,
            skipped,
            account,
            strangers: Strangers::default(),
            changes,
            notices,
            non_portable,
        }
    }
}

/// The paths that look like clutter, but that packing knows for parts without a record.
fn related_clutter(package: &Package) -> HashSet<String> {
    let targets = package.all_relationships().filter_map(|(_, one)| one.target_part());
    let names = targets.chain(package.relationships_parts().iter().map(|part| part.item.name()));
    let paths = names.map(|name| name.to_path()).filter(|path| clutter_in(path).is_some());
    paths.filter(|path| !path.split('/').any(is_version_control)).map(Cow::into_owned).collect()
}

fn extract(
    file: &Wanted,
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
