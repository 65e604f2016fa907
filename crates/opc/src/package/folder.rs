//! Opening an unpacked package.
//!
//! A file's name does not tell how its part was spelt: `a(1)` may have been `a%281%29`, and a ZIP
//! tool leaves `a%20b` undecoded. Where package XML mentions the part, that spelling is taken.

use std::collections::HashMap;
use std::path::Path;

use super::{Package, Part, Standing};
use crate::findings::Findings;
use crate::text::quoted;
use crate::walk::{Listed, is_hidden, walk};
use crate::{Content, Error, Finding, Limits, PartName, Result, rules};

/// A part may be mentioned only by the relationships of one that was respelt in the round before.
const ROUNDS: usize = 4;

pub(super) fn open(root: &Path, limits: Limits) -> Result<Package> {
    let boundary = root.canonicalize().map_err(Error::reading(root))?;
    let is_version_control = |name: &str| matches!(name, ".git" | ".hg" | ".svn");
    let listing = walk(root, &boundary, &limits, |path| !path.split('/').any(is_version_control))?;
    let mut mentioned = HashMap::new();
    let mut items = name_files(&listing.files, &mentioned);
    let mut round = 0;
    loop {
        round += 1;
        let mut package = assemble(&items, &listing.skipped, limits)?;
        let targets =
            package.all_relationships().filter_map(|(_, relationship)| relationship.target_part());
        for name in targets.chain(package.content_types.overrides.keys()) {
            mentioned.entry(name.to_path().to_ascii_lowercase()).or_insert_with(|| name.clone());
        }
        mentioned.extend(respellings(&package));
        let again = name_files(&listing.files, &mentioned);
        if round == ROUNDS
            || again
                .iter()
                .map(|item| item.name.as_str())
                .eq(items.iter().map(|item| item.name.as_str()))
        {
            report_hidden(&mut package, &listing.files, &mentioned);
            return Ok(package);
        }
        items = again;
    }
}

/// A hidden file with a content type may have been a part, so it is not left out in silence.
fn report_hidden(package: &mut Package, files: &[Listed], mentioned: &HashMap<String, PartName>) {
    let is_left_out =
        |file: &&Listed| !file.name.is_relationships() && spelling(&file.name, mentioned).is_none();
    for file in files.iter().filter(|file| is_hidden(file.name.item_name())).filter(is_left_out) {
        if package.content_types.of(&file.name).is_some() {
            let message = format!(
                "{} is left out: it is hidden, and package XML does not mention it",
                quoted(&file.name.to_path())
            );
            let finding = Finding::new(rules::SKIPPED_FILE, message)
                .with_help("Name it with --include to pack it.");
            package.tolerated.push(finding.in_part(&file.name));
        }
    }
}

/// Targets that found their part only by its decoded name.
fn respellings(package: &Package) -> impl Iterator<Item = (String, PartName)> {
    package.all_relationships().filter(|(_, one)| one.target().contains('%')).filter_map(
        |(source, one)| {
            let written =
                crate::reference::resolve(source, one.target()).filter(|_| !one.is_external())?;
            (Some(&written) != one.target_part())
                .then(|| (written.to_path().to_ascii_lowercase(), written))
        },
    )
}

fn assemble(items: &[Part], skipped: &[crate::walk::Skipped], limits: Limits) -> Result<Package> {
    let mut findings = Findings::new(&limits);
    skipped
        .iter()
        .filter(|skipped| !is_hidden(&skipped.path))
        .for_each(|skipped| findings.push(skipped.finding()));
    Package::assemble(items.to_vec(), findings, limits)
}

fn name_files(files: &[Listed], mentioned: &HashMap<String, PartName>) -> Vec<Part> {
    let part = |file: &Listed| {
        let name = if file.name.is_relationships() {
            match PartName::new(&file.name.relationships_source()) {
                Ok(source) => PartName::relationships_of(Some(&spelling(&source, mentioned)?)),
                Err(_) => file.name.clone(),
            }
        } else {
            spelling(&file.name, mentioned)?
        };
        let content = Content::from_listed_file(file.path.clone(), file.size);
        Some(Part {
            name,
            item_name: file.name.to_path().into(),
            content_type: None,
            content,
            standing: Standing::Valid,
        })
    };
    files.iter().filter_map(part).collect()
}

/// `None` for a hidden file that package XML does not mention.
fn spelling(plain: &PartName, mentioned: &HashMap<String, PartName>) -> Option<PartName> {
    let path = plain.to_path();
    if let Some(known) = mentioned.get(&path.to_ascii_lowercase()) {
        return Some(if known == plain { plain } else { known }.clone());
    }
    let undecoded = PartName::new(&format!("/{path}")).ok();
    let undecoded =
        undecoded.filter(|name| mentioned.contains_key(&name.to_path().to_ascii_lowercase()));
    undecoded.or_else(|| (!is_hidden(&path)).then(|| plain.clone()))
}
