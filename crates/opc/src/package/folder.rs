//! Opening an unpacked package.
//!
//! A file's name does not tell how its part was spelt: `a(1)` may have been `a%281%29`, and a ZIP
//! tool leaves `a%20b` undecoded. Where package XML mentions the part, that spelling is taken.

use std::collections::HashMap;
use std::path::Path;

use amlx_fs::{clutter_in, is_litter, is_version_control, real_path};
use amlx_text::{Setting, advice, quoted};

use super::{NameStatus, Package, Part};
use crate::findings::Findings;
use crate::folder::{Listed, Listing, Record};
use crate::{Content, Error, Finding, Limits, PartName, Result, rules};

/// A part may be mentioned only by the relationships of one that was respelt in the round before.
const ROUNDS: usize = 4;

pub(super) fn open(root: &Path, limits: Limits) -> Result<Package> {
    let boundary = real_path(root).map_err(Error::reading(root))?;
    let record = Record::of_folder(root, &limits)?;
    let listing =
        Listing::of_folder(root, &boundary, &limits, |path| may_be_a_part(path, &record))?;
    Unpacked { listing, record, mentioned: HashMap::new(), limits }.open()
}

impl Package {
    /// Opens an unpacked package whose files are at hand, by their relative paths.
    pub fn from_files(files: &[(String, Content)], limits: Limits) -> Result<Self> {
        let record = Record::of_files(files, &limits)?;
        let listing = Listing::of_files(files, |path| may_be_a_part(path, &record));
        Unpacked { listing, record, mentioned: HashMap::new(), limits }.open()
    }
}

fn may_be_a_part(path: &str, record: &Record) -> bool {
    record.covers(path) || !path.split('/').any(is_version_control)
}

struct Unpacked {
    listing: Listing,
    record: Record,
    /// The names that package XML mentions, by their decoded path in lower case.
    mentioned: HashMap<String, PartName>,
    limits: Limits,
}

impl Unpacked {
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
            self.note_mentions(&package);
            let again = self.name_files();
            if names(&again).eq(names(&items)) {
                break;
            }
            items = again;
            package = self.assemble(&items)?;
        }
        self.report_left_out(&mut package);
        package.inner_packages = inner_packages;
        Ok(package)
    }

    fn assemble(&self, items: &[Part]) -> Result<Package> {
        let mut findings = Findings::new(&self.limits);
        for skipped in &self.listing.skipped {
            if clutter_in(&skipped.path).is_none() {
                findings.push(skipped.finding());
            }
        }
        Package::assemble(items.to_vec(), findings, self.limits)
    }

    fn note_mentions(&mut self, package: &Package) {
        let targets = package.all_relationships().filter_map(|(_, one)| one.target_part());
        for name in targets.chain(package.content_types.overrides.keys()) {
            self.mentioned.entry(key(name)).or_insert_with(|| name.clone());
        }
        // A Target that found its part only by the decoded name tells the part's own spelling.
        for (source, one) in package.all_relationships() {
            if one.target().contains('%')
                && !one.is_external()
                && let Some(written) = crate::uri::resolve(source, one.target())
                && Some(&written) != one.target_part()
            {
                self.mentioned.insert(key(&written), written);
            }
        }
    }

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

    /// `None` for clutter that neither package XML nor the record mentions.
    fn name_of(&self, file: &Listed) -> Option<PartName> {
        if !file.name.is_relationships() {
            return self.spelling(&file.name, file.is_marked_hidden);
        }
        let Ok(source) = PartName::new(&file.name.relationships_source()) else {
            return Some(file.name.clone());
        };
        match self.spelling(&source, false) {
            Some(source) => Some(PartName::relationships_of(Some(&source))),
            None => self.record.covers(&file.name.to_path()).then(|| file.name.clone()),
        }
    }

    fn spelling(&self, plain: &PartName, is_marked_hidden: bool) -> Option<PartName> {
        if let Some(known) = self.mentioned.get(&key(plain)) {
            return Some(if known == plain { plain } else { known }.clone());
        }
        let path = plain.to_path();
        if let Ok(undecoded) = PartName::new(&format!("/{path}"))
            && self.mentioned.contains_key(&key(&undecoded))
        {
            return Some(undecoded);
        }
        let is_clutter = is_marked_hidden || clutter_in(&path).is_some();
        (!is_clutter || self.record.covers(&path)).then(|| plain.clone())
    }

    fn report_left_out(&self, package: &mut Package) {
        package.left_out = self.listing.unwanted.clone();
        package.skipped = self.listing.skipped.clone();
        for file in self.listing.files.iter().filter(|file| self.name_of(file).is_none()) {
            let path = file.name.to_path();
            // Where another tool has unpacked it, a hidden file with a type may have been a part.
            let has_type = package.content_types.of(&file.name).is_some();
            if has_type && !is_litter(&path) && !file.name.is_relationships() {
                let message = format!(
                    "{} is left out: it is hidden, and package XML does not mention it",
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

fn key(name: &PartName) -> String {
    name.to_path().to_ascii_lowercase()
}

fn names(items: &[Part]) -> impl Iterator<Item = &str> {
    items.iter().map(|item| item.name.as_str())
}
