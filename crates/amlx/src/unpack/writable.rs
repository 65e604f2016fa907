//! Decides which items of a container can become files.

use std::borrow::Cow;
use std::collections::HashSet;

use amlx_text::{fold, quoted};
use opc::rules::{BROKEN_PIECES, DUPLICATE_ITEM, INVALID_PART_NAME, PART_NAME_PREFIX};
use opc::toolkit::{Findings, NameStatus, nested_names};

use super::select::SelectedFile;
use crate::naming::file_name::host_fault;
use crate::{Finding, Rule, Severity, rules};

/// Returns a key that is equal for all paths that the file system treats as the same path.
pub(super) fn name_on_disk(path: &str) -> Cow<'_, str> {
    if cfg!(any(windows, target_os = "macos")) { fold(path).into() } else { path.into() }
}

/// Removes the files that cannot be written, and adds a finding about each of them to
/// `skipped`. Such a file would land outside the folder or on another file, or has a name that
/// the system refuses.
pub(super) fn keep_writable(files: &mut Vec<SelectedFile>, skipped: &mut Findings) {
    let folders = names_of_folders(files);
    let mut taken = HashSet::with_capacity(files.len());
    files.retain(|file| {
        let Some((rule, fault)) = fault_of(file, &folders, &mut taken) else { return true };
        let message = format!("item {} cannot be unpacked: {fault}", quoted(file.part.item_name()));
        let finding = Finding::new(rule, message)
            .with_severity(Severity::Error)
            .in_part(file.part.label())
            .fixable(rule == INVALID_PART_NAME);
        skipped.push(finding);
        false
    });
}

/// Returns the names on disk of the files that another file needs as a folder.
fn names_of_folders(files: &[SelectedFile]) -> HashSet<String> {
    let mut paths = Vec::with_capacity(files.len());
    for file in files {
        let is_escaping = file.part.name_status() == NameStatus::Escaping;
        paths.push(if is_escaping { "" } else { file.path.as_str() });
    }
    let nested = nested_names(&paths, name_on_disk);
    nested.iter().map(|nested| name_on_disk(paths[nested.above]).into_owned()).collect()
}

/// Returns the rule that a file breaks and the reason. A file that can be written is added to
/// `taken` instead.
fn fault_of(
    file: &SelectedFile,
    folders: &HashSet<String>,
    taken: &mut HashSet<String>,
) -> Option<(Rule, &'static str)> {
    let standing = file.part.name_status();
    if standing == NameStatus::Escaping {
        return Some((INVALID_PART_NAME, "its name leads out of its folder"));
    }
    if standing == NameStatus::StrayPiece {
        return Some((BROKEN_PIECES, "it is a piece of an incomplete part"));
    }
    if let Some(fault) = host_fault(&file.path) {
        return Some((rules::UNPORTABLE_NAME, fault));
    }
    let name = name_on_disk(&file.path);
    if folders.contains(name.as_ref()) {
        return Some((PART_NAME_PREFIX, "a folder has the same name"));
    }
    if standing == NameStatus::Shadowed || !taken.insert(name.into_owned()) {
        return Some((DUPLICATE_ITEM, "an earlier item has the same name"));
    }
    None
}
