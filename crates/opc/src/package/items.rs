//! Turns ZIP items into parts: maps their names (7.3.5) and joins interleaved pieces (7.2.4).

use std::collections::BTreeMap;
use std::sync::Arc;

use amlx_text::quoted;

use super::part::is_content_types_item;
use super::{NameStatus, Part};
use crate::archive::{Archive, Entry};
use crate::findings::Findings;
use crate::uri::resolve_path;
use crate::{CodePage, Content, Finding, PartName, Severity, name, rules};

/// An item such as `a.xml/[0].piece`, which holds a section of the part `a.xml`.
struct Piece<'a> {
    number: u64,
    is_last: bool,
    /// The item name of the whole part.
    prefix: &'a str,
    entry: &'a Entry,
}

/// Returns the items as parts, including the package XML. The folder `below` is taken off the
/// names, unless it is empty.
pub(super) fn from_archive(archive: &Archive, below: &str, findings: &mut Findings) -> Vec<Part> {
    let mut parts = Vec::with_capacity(archive.entries.len());
    let mut pieces_by_part: BTreeMap<String, Vec<Piece>> = BTreeMap::new();
    findings.extend(code_page_finding(archive));
    for entry in archive.entries.iter().filter(|entry| !entry.is_folder_or_label()) {
        if let Some(piece) = as_piece(entry) {
            pieces_by_part.entry(piece.prefix.to_ascii_lowercase()).or_default().push(piece);
        } else {
            let item_name = without_folder(entry.item.name.clone(), below);
            parts.push(named_part(item_name, content_of(entry), findings));
        }
    }
    for pieces in pieces_by_part.into_values() {
        join_pieces(pieces, below, &mut parts, findings);
    }
    parts
}

fn content_of(entry: &Entry) -> Content {
    Content::from_item(entry.item.clone())
}

/// Adds the part that `pieces` make up. If the pieces are incomplete, adds each as a part of its own.
fn join_pieces(
    mut pieces: Vec<Piece>,
    below: &str,
    parts: &mut Vec<Part>,
    findings: &mut Findings,
) {
    pieces.sort_by_key(|piece| piece.number);
    let prefix = pieces[0].prefix;
    let broken = |fault: &str| {
        Finding::new(rules::BROKEN_PIECES, format!("the pieces of {} {fault}", quoted(prefix)))
            .in_part(format_args!("/{prefix}"))
    };
    if let Some(fault) = sequence_fault(&pieces) {
        findings.push(broken(&fault).with_help("Get a fresh copy."));
        for Piece { entry, .. } in pieces {
            let (name, _) = name_meant(&format!("/{}", entry.name()));
            parts.push(Part {
                name,
                item_name: entry.item.name.clone(),
                content_type: None,
                content: content_of(entry),
                name_status: NameStatus::StrayPiece,
            });
        }
        return;
    }
    if !pieces.is_sorted_by_key(|piece| piece.entry.header_offset) {
        let finding = broken("are not stored in ascending order");
        findings.push(finding.with_severity(Severity::Warning).fixable(true));
    }
    let content =
        Content::from_pieces(pieces.iter().map(|piece| content_of(piece.entry)).collect());
    parts.push(named_part(without_folder(prefix.into(), below), content, findings));
}

/// Returns a finding if any item name had to be read in a code page.
fn code_page_finding(archive: &Archive) -> Option<Finding> {
    let is_in_code_page = |entry: &&Entry| {
        entry.legacy_name.as_ref().is_some_and(|stored| **stored != *entry.name().as_bytes())
    };
    let first = quoted(archive.entries.iter().find(is_in_code_page)?.name());
    let page = archive.code_page.unwrap_or(CodePage::DEFAULT);
    let guess = if archive.code_page.is_none() { ", which is a guess" } else { "" };
    let message =
        format!("item names such as {first} are not UTF-8, and are read as {page}{guess}");
    Some(Finding::new(rules::NAME_ENCODING, message).fixable(true))
}

/// Takes `folder` off the start of an item name, if the name starts with that folder.
fn without_folder(item_name: Arc<str>, folder: &str) -> Arc<str> {
    if !folder.is_empty()
        && let Some((first, rest)) = item_name.split_once(['/', '\\'])
        && folder.trim_matches('/').eq_ignore_ascii_case(&name::escape(first, true))
    {
        return rest.into();
    }
    item_name
}

/// Returns the entry as a piece, if it has the name of one.
fn as_piece(entry: &Entry) -> Option<Piece<'_>> {
    let (prefix, suffix) = entry.name().rsplit_once('/')?;
    let (digits, ending) = suffix.strip_prefix('[')?.split_once(']')?;
    let is_last = ending.eq_ignore_ascii_case(".last.piece");
    if !is_last && !ending.eq_ignore_ascii_case(".piece") {
        return None;
    }
    let number: u64 = digits.parse().ok()?;
    // The number of a piece has no sign and no leading zero.
    if number.to_string() != digits {
        return None;
    }
    Some(Piece { number, is_last, prefix, entry })
}

/// Returns the first reason why sorted pieces do not make up a whole part.
fn sequence_fault(pieces: &[Piece]) -> Option<String> {
    for (expected, piece) in (0..).zip(pieces) {
        if piece.number > expected {
            return Some(format!("are incomplete: number {expected} is missing"));
        }
        if piece.number < expected {
            return Some(format!("have number {} twice", piece.number));
        }
        let should_be_last = expected + 1 == pieces.len() as u64;
        if piece.is_last && !should_be_last {
            return Some("continue after the last piece".to_owned());
        }
        if should_be_last && !piece.is_last {
            return Some("have no last piece".to_owned());
        }
    }
    None
}

/// Makes the part for an item, and reports an item name that is not a part name.
fn named_part(item_name: Arc<str>, content: Content, findings: &mut Findings) -> Part {
    let written = ["/", &item_name].concat();
    let mut fault = name::fault(&written);
    if fault.is_none() && !written.is_ascii() {
        fault = Some("it has raw characters beyond ASCII (M3.2)");
    }
    let (name, name_status) = match fault {
        None => (PartName::trusted(&written), NameStatus::Valid),
        Some(_) => name_meant(&written),
    };
    if let Some(fault) = fault
        && !is_content_types_item(&item_name)
    {
        findings.push(invalid_name_finding(&item_name, &name, fault));
    }
    Part { name, item_name, content_type: None, content, name_status }
}

fn invalid_name_finding(item_name: &str, meant: &PartName, fault: &str) -> Finding {
    let message = format!("item {} is not a part: {fault}", quoted(item_name));
    let finding = Finding::new(rules::INVALID_PART_NAME, message).in_part(meant).fixable(true);
    if item_name.starts_with("[trash]/") {
        finding
            .with_severity(Severity::Note)
            .with_help("An office program has left it as unused space. Remove it.")
    } else if meant.is_content_types() {
        finding.with_help("Name it `[Content_Types].xml`.")
    } else {
        finding.with_help(format!("Name it {}.", quoted(meant.item_name())))
    }
}

/// Returns the part name that an invalid item name stands for. Each `..` becomes `__`, so that the
/// name stays within the package.
fn name_meant(written: &str) -> (PartName, NameStatus) {
    let cleaned = name::escape(written, true);
    let segments: Vec<&str> =
        cleaned.split('/').map(|segment| if segment == ".." { "__" } else { segment }).collect();
    let contained = segments.join("/");
    match resolve_path("/", &contained).name {
        Some(name) if contained == cleaned => (name, NameStatus::Misspelt),
        name => (name.unwrap_or_else(|| PartName::trusted("/unnamed")), NameStatus::Escaping),
    }
}
