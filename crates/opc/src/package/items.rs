//! From ZIP items to parts: mapping names (7.3.5) and joining interleaved pieces (7.2.4).

use std::collections::BTreeMap;
use std::sync::Arc;

use amlx_text::quoted;

use super::part::is_content_types_item;
use super::{NameStatus, Part};
use crate::archive::{Archive, Entry};
use crate::findings::Findings;
use crate::uri::resolve_path;
use crate::{CodePage, Content, Finding, PartName, Severity, name, rules};

struct Piece<'a> {
    number: u64,
    is_last: bool,
    prefix: &'a str,
    entry: &'a Entry,
}

/// The items as parts, package XML included. Names lose the folder `below`, unless that is empty.
pub(super) fn from_archive(archive: &Archive, below: &str, findings: &mut Findings) -> Vec<Part> {
    let mut parts = Vec::with_capacity(archive.entries.len());
    let mut split: BTreeMap<String, Vec<Piece>> = BTreeMap::new();
    findings.extend(code_page_finding(archive));
    let whole = |entry: &Entry| Content::from_item(entry.item.clone());
    for entry in archive.entries.iter().filter(|entry| !entry.is_folder_or_label()) {
        match piece(entry) {
            Some(piece) => split.entry(piece.prefix.to_ascii_lowercase()).or_default().push(piece),
            None => parts.push(part(strip(entry.item.name.clone(), below), whole(entry), findings)),
        }
    }
    for mut pieces in split.into_values() {
        pieces.sort_by_key(|piece| piece.number);
        let prefix = pieces[0].prefix;
        let broken = |fault: &str| {
            Finding::new(rules::BROKEN_PIECES, format!("the pieces of {} {fault}", quoted(prefix)))
                .in_part(format_args!("/{prefix}"))
        };
        if let Some(fault) = sequence_fault(&pieces) {
            findings.push(broken(&fault).with_help("Get a fresh copy."));
            parts.extend(pieces.iter().map(|Piece { entry, .. }| Part {
                name: name_meant(&format!("/{}", entry.name())).0,
                item_name: entry.item.name.clone(),
                content_type: None,
                content: whole(entry),
                name_status: NameStatus::StrayPiece,
            }));
            continue;
        }
        if !pieces.is_sorted_by_key(|piece| piece.entry.header_offset) {
            findings.push(
                broken("are not stored in ascending order")
                    .with_severity(Severity::Warning)
                    .fixable(true),
            );
        }
        let content = Content::from_pieces(pieces.iter().map(|piece| whole(piece.entry)).collect());
        parts.push(part(strip(prefix.into(), below), content, findings));
    }
    parts
}

fn code_page_finding(archive: &Archive) -> Option<Finding> {
    let is_reread = |entry: &&Entry| {
        entry.legacy_name.as_ref().is_some_and(|stored| **stored != *entry.name().as_bytes())
    };
    let first = quoted(archive.entries.iter().find(is_reread)?.name());
    let page = archive.code_page.unwrap_or(CodePage::DEFAULT);
    let guess = if archive.code_page.is_none() { ", which is a guess" } else { "" };
    let message =
        format!("item names such as {first} are not UTF-8, and are read as {page}{guess}");
    Some(Finding::new(rules::NAME_ENCODING, message).fixable(true))
}

fn strip(item_name: Arc<str>, folder: &str) -> Arc<str> {
    let inner = item_name.split_once(['/', '\\']).filter(|(first, _)| {
        !folder.is_empty()
            && folder.trim_matches('/').eq_ignore_ascii_case(&name::escape(first, true))
    });
    inner.map_or_else(|| item_name.clone(), |(_, rest)| rest.into())
}

fn piece(entry: &Entry) -> Option<Piece<'_>> {
    let (prefix, suffix) = entry.name().rsplit_once('/')?;
    let (digits, ending) = suffix.strip_prefix('[')?.split_once(']')?;
    let is_last = ending.eq_ignore_ascii_case(".last.piece");
    let number = digits.parse().ok().filter(|number: &u64| number.to_string() == digits)?;
    (is_last || ending.eq_ignore_ascii_case(".piece")).then_some(Piece {
        number,
        is_last,
        prefix,
        entry,
    })
}

fn sequence_fault(pieces: &[Piece]) -> Option<String> {
    (0..).zip(pieces).find_map(|(expected, piece)| {
        match (piece.is_last, expected + 1 == pieces.len() as u64) {
            _ if piece.number > expected => Some(format!("lack number {expected}")),
            _ if piece.number < expected => Some(format!("have number {} twice", piece.number)),
            (true, false) => Some("go on after the last one".to_owned()),
            (false, true) => Some("have no last one".to_owned()),
            _ => None,
        }
    })
}

fn part(item_name: Arc<str>, content: Content, findings: &mut Findings) -> Part {
    let written = format!("/{item_name}");
    let fault = name::fault(&written)
        .or((!written.is_ascii()).then_some("it has raw characters beyond ASCII (M3.2)"));
    let (name, name_status) = match fault {
        None => (PartName::trusted(&written), NameStatus::Valid),
        Some(_) => name_meant(&written),
    };
    if let Some(fault) = fault.filter(|_| !is_content_types_item(&item_name)) {
        let finding = Finding::new(
            rules::INVALID_PART_NAME,
            format!("item {} is not a part: {fault}", quoted(&item_name)),
        );
        let finding = finding.in_part(&name).fixable(true);
        findings.push(match &*item_name {
            filler if filler.starts_with("[trash]/") => finding
                .with_severity(Severity::Note)
                .with_help("An office program has left it as unused space. Remove it."),
            _ if name.is_content_types() => finding.with_help("Name it `[Content_Types].xml`."),
            _ => finding.with_help(format!("Name it {}.", quoted(name.item_name()))),
        });
    }
    Part { name, item_name, content_type: None, content, name_status }
}

fn name_meant(written: &str) -> (PartName, NameStatus) {
    let cleaned = name::escape(written, true);
    let segments: Vec<&str> =
        cleaned.split('/').map(|segment| if segment == ".." { "__" } else { segment }).collect();
    let grounded = segments.join("/");
    match resolve_path("/", &grounded).name {
        Some(name) if grounded == cleaned => (name, NameStatus::Misspelt),
        name => (name.unwrap_or_else(|| PartName::trusted("/unnamed")), NameStatus::Escaping),
    }
}
