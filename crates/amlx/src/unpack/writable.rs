//! Which items can become files.

use std::borrow::Cow;
use std::collections::HashSet;

use amlx_text::{fold, quoted};
use opc::{Findings, Standing, nested_names};

use super::select::Wanted;
use crate::naming::file_name::host_fault;
use crate::{Finding, rules};

/// The same for all paths that the file system takes for one.
pub(super) fn name_on_disk(path: &str) -> Cow<'_, str> {
    if cfg!(any(windows, target_os = "macos")) { fold(path).into() } else { path.into() }
}

/// Sets aside what would land outside the folder, on another file, or on no file at all.
pub(super) fn keep_writable(files: &mut Vec<Wanted>, skipped: &mut Findings) {
    let key = name_on_disk;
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
