//! Unpacking a container, or a selection from it.

mod destination;
mod select;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::sync::Arc;

use amlx_fs::{clutter_in, is_version_control};
use amlx_text::{fold, quoted};
use opc::{Findings, Standing, drain};
use opc::{Package, nested_names};

use rayon::prelude::*;

use crate::Refusal;
use crate::file_name::host_fault;
use crate::load::{decode_names, open_package};
use crate::plan::references::rewritten;
use crate::source::setters;
use crate::{
    Change, Error, Finding, Input, Notice, OutputFile, ReadOptions, ReferenceStyle, Result, Role,
    rules,
};
use amlx_text::{Remedy, advice};
use destination::Destination;
use select::{Selection, Wanted};

/// What to unpack, and how.
#[derive(Debug, Clone, Default)]
pub struct UnpackOptions {
    read: ReadOptions,
    patterns: Vec<String>,
    roles: Vec<Role>,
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
    let mut skipped = Findings::new(&limits);
    let package =
        match open_package(&input, &options.read) {
            Err(Error::Package(error)) if error.is_damage() && options.keep_going => {
                skipped.push(Finding::from_damage(error)?.with_help(
                    "Parts after the damage are lost without a trace; get a fresh copy.",
                ));
                decode_names(Package::salvage(&archive, limits)?, &options.read)?
            }
            opened => opened?,
        };
    package.enforce_limits()?;
    let package = Arc::new(package);
    let is_mentioned = related_clutter(&package);
    let Selection { mut files, unmet, changes, mut notices, non_portable } =
        select::select(&package, options)?;
    let guessed =
        package.tolerated().iter().filter(|finding| finding.rule() == opc::rules::NAME_ENCODING);
    notices.extend(guessed.filter(|_| options.read.code_page.is_none()).map(Notice::code_page));
    keep_writable(&mut files, &mut skipped);
    let stop_if_damaged = |skipped: &Findings| match options.keep_going || skipped.is_empty() {
        true => Ok(()),
        false => Err(Refusal::Damaged.because(
            advice![
                "nothing was unpacked; pass ",
                Remedy::set("keep_going"),
                " to get the sound parts"
            ],
            skipped.clone().finish(),
        )),
    };
    stop_if_damaged(&skipped)?;

    for file in files.iter().filter(|_| options.overwrite) {
        if let Some(replaced) = OutputFile::at(&folder.as_ref().join(&file.path), |_| false) {
            replaced.require_other_than(&archive)?;
        }
    }
    let destination = Destination::prepare(folder.as_ref(), &files, options)?;
    files.sort_by_key(|file| Reverse(file.part.content().size()));
    options.read.progress.expect(files.iter().map(|file| file.part.content().size()).sum());
    let outcomes =
        files.par_iter().with_max_len(64).map(|file| match extract(file, &destination, options) {
            Ok(()) => Ok(None),
            Err(error) => Ok(Some(Finding::from_damage(error)?.in_part(file.part.label()))),
        });
    let mut written = Vec::with_capacity(files.len());
    for (damage, file) in outcomes.collect::<Result<Vec<_>>>()?.into_iter().zip(files) {
        damage.map_or_else(|| written.push(file.path), |damage| skipped.push(damage));
    }
    stop_if_damaged(&skipped)?;
    written.sort();
    options.read.progress.go_on()?;
    let record = destination.write_record(&written, &is_mentioned, &limits)?;
    destination.commit(written.iter().chain(&record).map(String::as_str))?;
    Ok(Unpacked {
        files: written,
        skipped: skipped.finish(),
        unmet,
        changes,
        notices,
        non_portable,
    })
}

/// The paths that look like clutter, but that packing knows for parts without a record.
fn related_clutter(package: &Package) -> HashSet<String> {
    let targets = package.all_relationships().filter_map(|(_, one)| one.target_part());
    let names = targets.chain(package.relationships_parts().iter().map(|part| part.item.name()));
    let paths = names.map(|name| name.to_path()).filter(|path| clutter_in(path).is_some());
    paths.filter(|path| !path.split('/').any(is_version_control)).map(Cow::into_owned).collect()
}

fn extract(file: &Wanted, destination: &Destination, options: &UnpackOptions) -> opc::Result<()> {
    let mut stored = options.read.progress.watch(file.part.content().reader()?);
    let write = |source: &mut dyn BufRead| {
        if options.dry_run { drain(source) } else { destination.write(&file.path, source) }
    };
    if file.edits.is_empty() {
        write(&mut stored)
    } else {
        write(&mut BufReader::new(rewritten(file.syntax, &mut stored, &file.edits)?))
    }
}

/// Sets aside what would land outside the folder, on another file, or on no file at all.
fn keep_writable(files: &mut Vec<Wanted>, skipped: &mut Findings) {
    fn key(path: &str) -> Cow<'_, str> {
        if cfg!(any(windows, target_os = "macos")) { fold(path).into() } else { path.into() }
    }
    let path = |file: &'_ Wanted| {
        if file.part.standing() == Standing::Escaping { String::new() } else { file.path.clone() }
    };
    let paths: Vec<String> = files.iter().map(path).collect();
    let nested = nested_names(&paths.iter().map(String::as_str).collect::<Vec<_>>(), key);
    let folders: HashSet<Cow<str>> =
        nested.iter().map(|nested| key(&paths[nested.above])).collect();
    let mut taken = HashSet::with_capacity(files.len());
    files.retain(|file| {
        use opc::rules::{BROKEN_PIECES, DUPLICATE_ITEM, INVALID_PART_NAME, PART_NAME_PREFIX};
        let (rule, fault) = match (file.part.standing(), host_fault(&file.path)) {
            (Standing::Escaping, _) => (INVALID_PART_NAME, "its name leads out of its folder"),
            (Standing::StrayPiece, _) => {
                (BROKEN_PIECES, "it is a piece of a part that is not whole")
            }
            (_, Some(fault)) => (rules::UNPORTABLE_NAME, fault),
            _ if folders.contains(&key(&file.path)) => {
                (PART_NAME_PREFIX, "its name is also that of a folder")
            }
            (standing, _)
                if standing == Standing::Shadowed
                    || !taken.insert(key(&file.path).into_owned()) =>
            {
                (DUPLICATE_ITEM, "an earlier item has the same name")
            }
            _ => return true,
        };
        let finding = Finding::new(
            rule,
            format!("item {} cannot be unpacked: {fault}", quoted(file.part.item_name())),
        );
        skipped.push(
            finding
                .with_severity(crate::Severity::Error)
                .in_part(file.part.label())
                .fixable(rule == INVALID_PART_NAME),
        );
        false
    });
}
