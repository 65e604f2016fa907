//! Opens an unpacked package.
//!
//! The name of a file does not tell how its part name was spelt: `a(1)` may have been `a%281%29`,
//! and a ZIP tool leaves `a%20b` undecoded. If the package XML references the part, the spelling of
//! that reference is used.

use std::collections::HashMap;
use std::path::Path;

use amlx_fs::{ignored_prefix, is_junk, is_version_control, real_path};
use amlx_text::{Setting, advice, quoted};

use super::{NameStatus, Package, Part, decoded_key};
use crate::findings::Findings;
use crate::folder::{Listed, Listing, Record};
use crate::{Content, Error, Finding, Limits, PartName, Result, rules};

/// How often the files are named at most. A part may be referenced only by the relationships of a
/// part that got its right spelling in the round before.
const ROUNDS: usize = 4;

pub(super) fn open(root: &Path, limits: Limits) -> Result<Package> {
    let boundary = real_path(root).map_err(Error::reading(root))?;
    let record = Record::of_folder(root, &limits)?;
    let listing =
        Listing::of_folder(root, &boundary, &limits, |path| may_be_a_part(path, &record))?;
    UnpackedPackage { listing, record, referenced: HashMap::new(), limits }.open()
}

impl Package {
    /// Opens an unpacked package from a list of its files, each with its relative path.
    ///
    /// # Errors
    ///
    /// Fails if the package XML cannot be read, or is past a limit.
    pub fn from_files(files: &[(String, Content)], limits: Limits) -> Result<Self> {
        let record = Record::of_files(files, &limits)?;
        let listing = Listing::of_files(files, |path| may_be_a_part(path, &record));
        UnpackedPackage { listing, record, referenced: HashMap::new(), limits }.open()
    }
}

/// Whether a path is listed at all. The folders of version control are skipped, unless the record
/// names them.
fn may_be_a_part(path: &str, record: &Record) -> bool {
    record.covers(path) || !path.split('/').any(is_version_control)
}

/// The files of an unpacked package, while their part names are worked out.
struct UnpackedPackage {
    listing: Listing,
    record: Record,
    /// The names that the package XML references, by their decoded path in lower case.
    referenced: HashMap<String, PartName>,
    limits: Limits,
}

impl UnpackedPackage {
    fn open(mut self) -> Result<Package> {
        let mut items = self.name_files();
        let mut package = self.assemble(&items)?;
        let is_related = |name: &PartName| {
            package
                .relationships(None)
                .iter()
                .any(|relationship| relationship.target_part() == Some(name))
        };
        let inner_packages = self.listing.leave_out_inner_package_xml(is_related);
        if !inner_packages.is_empty() {
            items = self.name_files();
            package = self.assemble(&items)?;
        }
        for _ in 1..ROUNDS {
            self.note_references(&package);
            let renamed = self.name_files();
            if names(&renamed).eq(names(&items)) {
                break;
            }
            items = renamed;
            package = self.assemble(&items)?;
        }
        self.report_left_out(&mut package);
        package.inner_packages = inner_packages;
        Ok(package)
    }

    fn assemble(&self, items: &[Part]) -> Result<Package> {
        let mut findings = Findings::new(&self.limits);
        for skipped in &self.listing.skipped {
            if ignored_prefix(&skipped.path).is_none() {
                findings.push(skipped.finding());
            }
        }
        Package::assemble(items.to_vec(), findings, self.limits)
    }

    /// Notes how the relationships and the content types of `package` spell part names.
    fn note_references(&mut self, package: &Package) {
        let targets =
            package.all_relationships().filter_map(|(_, relationship)| relationship.target_part());
        for name in targets.chain(package.content_types.overrides.keys()) {
            self.referenced.entry(decoded_key(name)).or_insert_with(|| name.clone());
        }
        // A Target that found its part only by the decoded name tells the part's own spelling.
        for (source, relationship) in package.all_relationships() {
            if relationship.target().contains('%')
                && !relationship.is_external()
                && let Some(written) = crate::uri::resolve(source, relationship.target())
                && Some(&written) != relationship.target_part()
            {
                self.referenced.insert(decoded_key(&written), written);
            }
        }
    }

    /// Returns the files as parts, with the spellings that are known so far.
    fn name_files(&self) -> Vec<Part> {
        let mut items = Vec::with_capacity(self.listing.files.len());
        for file in &self.listing.files {
            if let Some(name) = self.name_of(file) {
                items.push(Part {
                    name,
                    item_name: file.name.to_path().into(),
                    content_type: None,
                    content: file.content.clone(),
                    name_status: NameStatus::Valid,
                });
            }
        }
        items
    }

    /// Returns the part name of a file. Returns `None` for a hidden file or a junk file that
    /// neither the package XML nor the record references.
    fn name_of(&self, file: &Listed) -> Option<PartName> {
        if !file.name.is_relationships() {
            return self.spelling(&file.name, file.is_marked_hidden);
        }
        let Ok(source) = PartName::new(&file.name.relationships_source()) else {
            return Some(file.name.clone());
        };
        match self.spelling(&source, false) {
            Some(source) => Some(PartName::relationships_of(Some(&source))),
            None if self.record.covers(&file.name.to_path()) => Some(file.name.clone()),
            None => None,
        }
    }

    /// Returns the name `plain` as the package XML spells it, or `None` if the file is ignored.
    fn spelling(&self, plain: &PartName, is_marked_hidden: bool) -> Option<PartName> {
        if let Some(spelling) = self.referenced.get(&decoded_key(plain)) {
            return Some(if spelling == plain { plain } else { spelling }.clone());
        }
        let path = plain.to_path();
        if let Ok(undecoded) = PartName::new(&format!("/{path}"))
            && self.referenced.contains_key(&decoded_key(&undecoded))
        {
            return Some(undecoded);
        }
        let is_ignored = is_marked_hidden || ignored_prefix(&path).is_some();
        if is_ignored && !self.record.covers(&path) {
            return None;
        }
        Some(plain.clone())
    }

    /// Notes in `package` which files of the folder are not parts.
    fn report_left_out(&self, package: &mut Package) {
        package.left_out = self.listing.unwanted.clone();
        package.skipped = self.listing.skipped.clone();
        for file in self.listing.files.iter().filter(|file| self.name_of(file).is_none()) {
            let path = file.name.to_path();
            // If another tool has unpacked the package, a hidden file with a type may have been a part.
            let has_type = package.content_types.of(&file.name).is_some();
            if has_type && !is_junk(&path) && !file.name.is_relationships() {
                let message = format!(
                    "{} is left out: it is hidden, and the package XML does not reference it",
                    quoted(&path)
                );
                let finding = Finding::new(rules::SKIPPED_FILE, message).with_help(advice![
                    "Name it with ",
                    Setting::Include,
                    " to pack it."
                ]);
                package.tolerated.push(finding.in_part(&file.name));
            }
            package.left_out.push(path.into_owned());
        }
    }
}

fn names(items: &[Part]) -> impl Iterator<Item = &str> {
    items.iter().map(|item| item.name.as_str())
}
