//! Unpacking a container, or a selection from it.

mod destination;
mod objects;
mod select;
mod writable;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::sync::Arc;

use amlx_fs::{clutter_in, is_version_control};
use amlx_text::{Remedy, advice};
use destination::Destination;
use opc::{Findings, Package, drain};
use rayon::prelude::*;
use select::{Selection, Wanted};
use writable::keep_writable;

use crate::load::{decode_names, open_package};
use crate::plan::references::rewritten;
use crate::source::setters;
use crate::{
    Change, Error, Finding, Input, Notice, OutputFile, ReadOptions, ReferenceStyle, Refusal,
    Result, Role,
};

/// What to unpack, and how.
#[derive(Debug, Clone, Default)]
pub struct UnpackOptions {
    read: ReadOptions,
    patterns: Vec<String>,
    roles: Vec<Role>,
    objects: Vec<String>,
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
        /// Selects the parts that match a pattern, such as `geometry/*.dae`.
        push pattern(patterns: impl Into<String>);
        /// Selects the parts whose content has a role. With patterns too, a part must meet both.
        push role(roles: Role);
        /// Selects the files that an object and all below it need, with those from their classes and
        /// masters. It is named by its ID, its path, or the end of that. Patterns and roles narrow these down.
        push object(objects: impl Into<String>);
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
}

/// What unpacking has done, or in a dry run would do.
#[derive(Debug, Clone)]
pub struct Unpacked {
    files: Vec<String>,
    skipped: Vec<Finding>,
    unmet: Vec<Finding>,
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

    /// What the selected documents need and did not get: a file is missing, or a document breaks off.
    pub fn unmet_needs(&self) -> &[Finding] {
        &self.unmet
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
    for file in job.selection.files.iter().filter(|_| options.overwrite) {
        if let Some(replaced) = OutputFile::at(&folder.as_ref().join(&file.path), |_| false) {
            replaced.require_other_than(&archive)?;
        }
    }
    let destination = Destination::prepare(folder.as_ref(), &job.selection.files, options)?;
    job.extract_all(
        |path, source| {
            if options.dry_run { drain(source) } else { destination.write(path, source) }
        },
    )?;

    let is_mentioned = related_clutter(&job.package);
    let unpacked = job.finish();
    options.read.progress.go_on()?;
    let record = destination.write_record(&unpacked.files, &is_mentioned, &limits)?;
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
        let reason = advice![
            "nothing was unpacked; pass ",
            Remedy::set("keep_going"),
            " to get the sound parts"
        ];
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
        let Selection { files, unmet, changes, notices, non_portable } = self.selection;
        let files = files.into_iter().map(|file| file.path).collect();
        Unpacked { files, skipped: self.skipped.finish(), unmet, changes, notices, non_portable }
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
