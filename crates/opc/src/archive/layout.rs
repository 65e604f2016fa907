//! Finds archives that two readers would read differently. Every byte must belong to exactly one
//! record, and values that are stated twice must agree.

use std::io;

use amlx_text::quoted;

use super::header::{
    CENTRAL_SIGNATURE, DESCRIPTOR_SIGNATURE, Header, IN_ZIP64, LOCAL_SIGNATURE, number,
};
use super::{Archive, Entry, Scanner};
use crate::archive::Method;
use crate::findings::Findings;
use crate::{Finding, Rule, rules};

const END_SIGNATURE: &[u8] = b"PK\x05\x06";
const END_LENGTH: usize = 22;
const ZIP64_END_SIGNATURE: &[u8] = b"PK\x06\x06";
const ZIP64_END_LENGTH: u64 = 56;
const ZIP64_LOCATOR_LENGTH: u64 = 20;
/// The Zip64 end record states its size without its signature and without the size field.
const ZIP64_END_UNCOUNTED: u64 = 12;
/// Where the end record has the length of the archive's comment.
const COMMENT_LENGTH_AT: usize = 20;
/// A signature, a CRC and two sizes of 8 bytes.
const LONGEST_DESCRIPTOR: usize = 24;
/// The ID of the extra field with which Office reserves room for an item to grow.
const GROWTH_HINT: u64 = 0xA220;
const GROWTH_HINT_SIGNATURE: u64 = 0xA028;

/// Compares the local headers of an archive with its directory.
struct LayoutChecker<'a> {
    archive: &'a Archive,
    /// Reads the local headers. The directory has its own scanner, so that both keep their buffers.
    items: Scanner,
    directory: Scanner,
    findings: &'a mut Findings,
}

impl Archive {
    /// Reports headers that disagree, items that overlap, and bytes that belong to no record.
    pub fn check_layout(&self, findings: &mut Findings) -> io::Result<()> {
        // An empty archive has no directory records to compare, and neither has one whose directory is lost.
        let Some(first) = self.entries.first().and_then(|entry| entry.directory_offset) else {
            return Ok(());
        };
        let Some(last) = self.entries.last().and_then(|entry| entry.directory_offset) else {
            return Ok(());
        };
        let scanner = || Scanner::new(self.bytes.clone(), self.length);
        let mut layout =
            LayoutChecker { archive: self, items: scanner(), directory: scanner(), findings };
        layout.check_items(first)?;
        let directory_end = last + Header::central(&mut layout.directory, last)?.length;
        layout.check_end(directory_end)
    }
}

impl LayoutChecker<'_> {
    fn check_items(&mut self, directory_start: u64) -> io::Result<()> {
        let mut entries: Vec<&Entry> = self.archive.entries.iter().collect();
        entries.sort_by_key(|entry| entry.header_offset);
        // `previous` is the item that reaches furthest so far. `covered` is its end, if that is known.
        let mut previous = None;
        let mut covered = Some(0);
        for entry in entries {
            let end = self.check_item(entry)?;
            if end.is_some() {
                self.check_gap(previous, covered, entry.header_offset, Some(entry))?;
            }
            // `None` means that the end is unknown. No gap can be measured after such an item.
            let ends_furthest = match (end, covered) {
                (Some(end), Some(covered)) => end > covered,
                _ => true,
            };
            if ends_furthest {
                previous = Some(entry);
                covered = end;
            }
        }
        self.check_gap(previous, covered, directory_start, None)
    }

    /// Checks that the item `next`, or with `None` the directory, has its `start` exactly at the
    /// `end` of the item before it.
    fn check_gap(
        &mut self,
        previous: Option<&Entry>,
        end: Option<u64>,
        start: u64,
        next: Option<&Entry>,
    ) -> io::Result<()> {
        let Some(end) = end else { return Ok(()) };
        if end == start {
            return Ok(());
        }
        let next = match next {
            Some(entry) => format!("item {}", quoted(entry.name())),
            None => "the directory".to_owned(),
        };
        if end > start
            && let Some(previous) = previous
        {
            let message = format!("item {} overlaps {next}", quoted(previous.name()));
            self.report(rules::OVERLAPPING_ITEMS, previous, message);
        } else if let Some(unlisted) = Header::local(&mut self.items, end)? {
            let name = quoted(&String::from_utf8_lossy(&unlisted.name));
            self.report_for_archive(
                rules::HEADER_MISMATCH,
                format!("item {name} is in the file but not in its directory"),
            );
        } else {
            self.report_for_archive(
                rules::STRAY_BYTES,
                format!("{} bytes before {next} belong to no item", start - end),
            );
        }
        Ok(())
    }

    /// Checks one item, and returns the offset of its end if that is certain. An item without a
    /// local header is reported later, when the item is read.
    fn check_item(&mut self, entry: &Entry) -> io::Result<Option<u64>> {
        let Some(local) = Header::local(&mut self.items, entry.header_offset)? else {
            return Ok(None);
        };
        let central =
            Header::central(&mut self.directory, entry.directory_offset.unwrap_or_default())?;
        let item = &entry.item;
        let mut end = (entry.header_offset + local.length).saturating_add(item.compressed_size);
        let mut differences = differing_fields(entry, &local, &central);
        let mut end_is_known = agrees(&local, local.compressed_size, item.compressed_size);
        if local.has_descriptor() {
            match self.descriptor_length(entry, end, local.is_zip64())? {
                Some(length) => end += length,
                None => {
                    differences.push("data descriptor");
                    end_is_known = false;
                }
            }
        }
        if !differences.is_empty() {
            self.report_differences(entry, &local, &central, &differences);
        }
        self.check_method(entry);
        self.check_features(entry, &local, &central);
        Ok(if end_is_known { Some(end) } else { None })
    }

    fn report_differences(
        &mut self,
        entry: &Entry,
        local: &Header,
        central: &Header,
        fields: &[&str],
    ) {
        let mut message =
            format!("the headers of item {} differ in {}", quoted(entry.name()), fields.join(", "));
        if local.name != central.name {
            let local_name = quoted(&String::from_utf8_lossy(&local.name));
            message += &format!(" (its own header calls it {local_name})");
        }
        self.report(rules::HEADER_MISMATCH, entry, message);
    }

    fn check_method(&mut self, entry: &Entry) {
        if entry.item.method != Method::Deflate64 {
            return;
        }
        let message = format!(
            "item {} is compressed with Deflate64, which OPC does not allow",
            quoted(entry.name())
        );
        let finding = Finding::new(rules::UNSUPPORTED_ITEM, message)
            .with_help("Write the package again. amlx can read this method.");
        self.findings.push(finding.in_part(format_args!("/{}", entry.name())).fixable(true));
    }

    /// Returns the length of the data descriptor at `offset`, if there is one that agrees with the
    /// directory. A descriptor may have a signature or not, and sizes of 4 or 8 bytes.
    fn descriptor_length(
        &mut self,
        entry: &Entry,
        offset: u64,
        is_zip64: bool,
    ) -> io::Result<Option<u64>> {
        let bytes = self.items.bytes_at(offset, LONGEST_DESCRIPTOR)?;
        let starts: &[usize] = if bytes.starts_with(DESCRIPTOR_SIGNATURE) { &[4, 0] } else { &[0] };
        let widths = if is_zip64 { [8, 4] } else { [4, 8] };
        let item = &entry.item;
        for &start in starts {
            for width in widths {
                if number(&bytes, start, 4) == u64::from(item.crc)
                    && number(&bytes, start + 4, width) == item.compressed_size
                    && number(&bytes, start + 4 + width, width) == item.size
                {
                    return Ok(Some((start + 4 + 2 * width) as u64));
                }
            }
        }
        Ok(None)
    }

    /// Reports ZIP features that an OPC writer should not use.
    fn check_features(&mut self, entry: &Entry, local: &Header, central: &Header) {
        let needs_zip64 =
            entry.item.size.max(entry.item.compressed_size).max(entry.header_offset) >= IN_ZIP64;
        let bad_hint = local
            .field(GROWTH_HINT)
            .is_some_and(|hint| number(hint, 0, 2) != GROWTH_HINT_SIGNATURE);
        let features = [
            (entry.is_folder_or_label(), "the archive has entries for folders or a volume label"),
            (entry.is_link, "an item is marked as a symbolic link, and is read as a plain file"),
            (central.has_comment, "an item has a comment"),
            (central.length > 0xFFFF, "an item's header is longer than 65,535 bytes"),
            (central.is_zip64() && !needs_zip64, "an item uses Zip64 but does not need it"),
            (bad_hint, "an item's growth hint has no signature"),
        ];
        for (is_present, message) in features {
            if !is_present {
                continue;
            }
            let finding = Finding::new(rules::ZIP_FEATURE, message)
                .in_part(format_args!("/{}", entry.name()));
            self.findings.push_across_parts(finding.fixable(true));
        }
    }

    /// Checks the records that follow the directory, which ends at `offset`.
    fn check_end(&mut self, mut offset: u64) -> io::Result<()> {
        let mut record = self.directory.bytes_at(offset, END_LENGTH)?;
        if record.starts_with(CENTRAL_SIGNATURE) {
            let name = quoted(&String::from_utf8_lossy(
                &Header::central(&mut self.directory, offset)?.name,
            ));
            let message = format!(
                "the directory has more items than it states, and the first extra item is {name}"
            );
            self.report_for_archive(rules::HEADER_MISMATCH, message);
            return Ok(());
        }
        if record.starts_with(ZIP64_END_SIGNATURE) {
            let length = number(&record, 4, 8).saturating_add(ZIP64_END_UNCOUNTED);
            if length > ZIP64_END_LENGTH {
                self.report_for_archive(
                    rules::STRAY_BYTES,
                    "the Zip64 end record carries extra data".to_owned(),
                );
            }
            offset = offset.saturating_add(length).saturating_add(ZIP64_LOCATOR_LENGTH);
            record = self.directory.bytes_at(offset, END_LENGTH)?;
        }
        if !record.starts_with(END_SIGNATURE) {
            self.report_for_archive(
                rules::STRAY_BYTES,
                "bytes after the directory belong to no record".to_owned(),
            );
            return Ok(());
        }
        self.check_comment(number(&record, COMMENT_LENGTH_AT, 2) as usize)
    }

    /// Checks the archive's comment, at which the scanner stands, and that nothing follows it.
    fn check_comment(&mut self, length: usize) -> io::Result<()> {
        let comment = self.directory.bytes_at(self.directory.position, length)?;
        if comment.windows(4).any(|window| window == END_SIGNATURE || window == LOCAL_SIGNATURE) {
            self.report_for_archive(
                rules::STRAY_BYTES,
                "the archive's comment holds ZIP records".to_owned(),
            );
        } else if !comment.is_empty() {
            self.report_for_archive(rules::ZIP_FEATURE, "the archive has a comment".to_owned());
        }
        let after = self.archive.length - self.directory.position;
        if after > 0 {
            self.report_for_archive(
                rules::STRAY_BYTES,
                format!("{after} bytes follow the end of the archive"),
            );
        }
        Ok(())
    }

    fn report(&mut self, rule: Rule, entry: &Entry, message: String) {
        self.findings.push(
            Finding::new(rule, message).in_part(format_args!("/{}", entry.name())).fixable(true),
        );
    }

    /// Reports a fault that belongs to no listed item. Writing the archive anew repairs such a
    /// fault, unless that would lose an item that the directory does not list.
    fn report_for_archive(&mut self, rule: Rule, message: String) {
        let finding = Finding::new(rule, message);
        let is_about_unlisted_item = rule == rules::HEADER_MISMATCH;
        if is_about_unlisted_item {
            let help = "amlx follows the directory and does not read this item. Ask the sender whether the item is needed.";
            self.findings.push(finding.with_help(help));
        } else {
            self.findings.push(finding.fixable(true));
        }
    }
}

/// Returns the names of the fields in which the local header differs from the directory.
fn differing_fields(entry: &Entry, local: &Header, central: &Header) -> Vec<&'static str> {
    let item = &entry.item;
    let comparisons = [
        ("name", local.name == central.name),
        // An extra field may give the name again in Unicode. For a name in ASCII the two must be equal.
        // Any other name is in a code page, so its bytes differ from the Unicode name anyway.
        ("Unicode name", !central.name.is_ascii() || central.name == entry.name().as_bytes()),
        ("method", local.method == central.method),
        ("encryption", local.is_encrypted() == central.is_encrypted()),
        ("data descriptor flag", local.has_descriptor() == central.has_descriptor()),
        ("CRC", agrees(local, local.crc, item.crc.into())),
        ("size", agrees(local, local.size, item.size)),
        ("compressed size", agrees(local, local.compressed_size, item.compressed_size)),
    ];
    let mut differences = Vec::new();
    for (field, is_same) in comparisons {
        if !is_same {
            differences.push(field);
        }
    }
    differences
}

/// Whether a value in the local header agrees with the value in the directory. The header of an
/// item with a data descriptor may hold zero or the mark of Zip64 instead.
fn agrees(local: &Header, in_header: u64, in_directory: u64) -> bool {
    in_header == in_directory || (local.has_descriptor() && matches!(in_header, 0 | IN_ZIP64))
}
