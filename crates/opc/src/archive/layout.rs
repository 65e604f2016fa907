//! Finding archives that two readers would read differently: every byte must belong to one record,
//! and what is stated twice must agree.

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
const GROWTH_HINT: u64 = 0xA220;
const GROWTH_HINT_SIGNATURE: u64 = 0xA028;

struct Layout<'a> {
    archive: &'a Archive,
    items: Scanner,
    directory: Scanner,
    findings: &'a mut Findings,
}

impl Archive {
    pub fn check_layout(&self, findings: &mut Findings) -> io::Result<()> {
        let directory_offset = |entry: Option<&Entry>| entry?.directory_offset;
        let Some((first, last)) =
            directory_offset(self.entries.first()).zip(directory_offset(self.entries.last()))
        else {
            return Ok(());
        };
        let scanner = || Scanner::new(self.bytes.clone(), self.length);
        let mut layout = Layout { archive: self, items: scanner(), directory: scanner(), findings };
        layout.check_items(first)?;
        let directory_end = last + Header::central(&mut layout.directory, last)?.length;
        layout.check_end(directory_end)
    }
}

impl Layout<'_> {
    fn check_items(&mut self, directory_start: u64) -> io::Result<()> {
        let mut entries: Vec<&Entry> = self.archive.entries.iter().collect();
        entries.sort_by_key(|entry| entry.header_offset);
        // The item that reaches furthest so far, and where it ends if that is known.
        let (mut previous, mut covered) = (None, Some(0));
        for entry in entries {
            let end = self.check_item(entry)?;
            if end.is_some() {
                self.check_joint(
                    previous,
                    covered,
                    entry.header_offset,
                    &format!("item {}", quoted(entry.name())),
                )?;
            }
            if end.is_none() || end > covered {
                (previous, covered) = (Some(entry), end);
            }
        }
        self.check_joint(previous, covered, directory_start, "the directory")
    }

    fn check_joint(
        &mut self,
        previous: Option<&Entry>,
        end: Option<u64>,
        start: u64,
        next: &str,
    ) -> io::Result<()> {
        let Some(end) = end.filter(|&end| end != start) else { return Ok(()) };
        if let Some(previous) = previous.filter(|_| end > start) {
            let message = format!("item {} overlaps {next}", quoted(previous.name()));
            self.report(rules::OVERLAPPING_ITEMS, previous, message);
        } else if let Some(unlisted) = Header::local(&mut self.items, end)? {
            let name = quoted(&String::from_utf8_lossy(&unlisted.name));
            self.report_whole(
                rules::HEADER_MISMATCH,
                format!("item {name} is in the file but not in its directory"),
            );
        } else {
            self.report_whole(
                rules::STRAY_BYTES,
                format!("{} bytes before {next} belong to no item", start - end),
            );
        }
        Ok(())
    }

    /// Gives the offset past the item. One without a header is left for its reader to report.
    fn check_item(&mut self, entry: &Entry) -> io::Result<Option<u64>> {
        let Some(local) = Header::local(&mut self.items, entry.header_offset)? else {
            return Ok(None);
        };
        let central =
            Header::central(&mut self.directory, entry.directory_offset.unwrap_or_default())?;
        let item = &entry.item;
        let mut end = (entry.header_offset + local.length).saturating_add(item.compressed_size);
        let agrees = |stated: u64, listed: u64| {
            stated == listed || (local.has_descriptor() && matches!(stated, 0 | IN_ZIP64))
        };
        let mut differences: Vec<&str> = [
            ("name", local.name == central.name),
            ("Unicode name", !central.name.is_ascii() || central.name == entry.name().as_bytes()),
            ("method", local.method == central.method),
            ("encryption", local.is_encrypted() == central.is_encrypted()),
            ("data descriptor flag", local.has_descriptor() == central.has_descriptor()),
            ("CRC", agrees(local.crc, item.crc.into())),
            ("size", agrees(local.size, item.size)),
            ("compressed size", agrees(local.compressed_size, item.compressed_size)),
        ]
        .into_iter()
        .filter_map(|(field, same)| (!same).then_some(field))
        .collect();
        let mut end_is_known = agrees(local.compressed_size, item.compressed_size);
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
            let mut message = format!(
                "the headers of item {} differ in {}",
                quoted(entry.name()),
                differences.join(", ")
            );
            if local.name != central.name {
                message += &format!(
                    " (its own header calls it {})",
                    quoted(&String::from_utf8_lossy(&local.name))
                );
            }
            self.report(rules::HEADER_MISMATCH, entry, message);
        }
        if item.method == Method::Deflate64 {
            let message = format!(
                "item {} is compressed with Deflate64, which OPC does not allow",
                quoted(entry.name())
            );
            let finding = Finding::new(rules::UNSUPPORTED_ITEM, message)
                .with_help("Write the package anew; amlx reads this method.");
            self.findings.push(finding.in_part(format_args!("/{}", entry.name())).fixable(true));
        }
        self.check_features(entry, &local, &central);
        Ok(end_is_known.then_some(end))
    }

    /// The length of the data descriptor at `offset`, if one is there that agrees with the directory.
    fn descriptor_length(
        &mut self,
        entry: &Entry,
        offset: u64,
        zip64: bool,
    ) -> io::Result<Option<u64>> {
        let bytes = self.items.bytes_at(offset, 28)?;
        let starts: &[usize] = if bytes.starts_with(DESCRIPTOR_SIGNATURE) { &[4, 0] } else { &[0] };
        let widths = if zip64 { [8, 4] } else { [4, 8] };
        let item = &entry.item;
        let mut forms = starts.iter().flat_map(|&start| widths.map(|width| (start, width)));
        let form = forms.find(|&(start, width)| {
            number(&bytes, start, 4) == u64::from(item.crc)
                && number(&bytes, start + 4, width) == item.compressed_size
                && number(&bytes, start + 4 + width, width) == item.size
        });
        Ok(form.map(|(start, width)| (start + 4 + 2 * width) as u64))
    }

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
            (central.is_zip64() && !needs_zip64, "an item uses Zip64 without need"),
            (bad_hint, "an item's growth hint lacks its signature"),
        ];
        for (_, message) in features.into_iter().filter(|&(present, _)| present) {
            let finding = Finding::new(rules::ZIP_FEATURE, message)
                .in_part(format_args!("/{}", entry.name()));
            self.findings.push_across_parts(finding.fixable(true));
        }
    }

    fn check_end(&mut self, mut offset: u64) -> io::Result<()> {
        let mut record = self.directory.bytes_at(offset, END_LENGTH)?;
        if record.starts_with(CENTRAL_SIGNATURE) {
            let name = quoted(&String::from_utf8_lossy(
                &Header::central(&mut self.directory, offset)?.name,
            ));
            let message = format!(
                "the directory goes on with item {name}, past the number of items that it states"
            );
            self.report_whole(rules::HEADER_MISMATCH, message);
            return Ok(());
        }
        if record.starts_with(ZIP64_END_SIGNATURE) {
            let length = number(&record, 4, 8).saturating_add(12);
            if length > ZIP64_END_LENGTH {
                self.report_whole(
                    rules::STRAY_BYTES,
                    "the Zip64 end record carries extra data".to_owned(),
                );
            }
            offset = offset.saturating_add(length).saturating_add(ZIP64_LOCATOR_LENGTH);
            record = self.directory.bytes_at(offset, END_LENGTH)?;
        }
        if !record.starts_with(END_SIGNATURE) {
            self.report_whole(
                rules::STRAY_BYTES,
                "bytes after the directory belong to no record".to_owned(),
            );
            return Ok(());
        }
        let comment =
            self.directory.bytes_at(self.directory.position, number(&record, 20, 2) as usize)?;
        if comment.windows(4).any(|window| window == END_SIGNATURE || window == LOCAL_SIGNATURE) {
            self.report_whole(
                rules::STRAY_BYTES,
                "the archive's comment holds ZIP records".to_owned(),
            );
        } else if !comment.is_empty() {
            self.report_whole(rules::ZIP_FEATURE, "the archive has a comment".to_owned());
        }
        if let after @ 1.. = self.archive.length - self.directory.position {
            self.report_whole(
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

    /// Writing anew mends these, except where that would lose an item that the directory hides.
    fn report_whole(&mut self, rule: Rule, message: String) {
        let finding = Finding::new(rule, message);
        self.findings.push(match rule == rules::HEADER_MISMATCH {
            true => finding.with_help("amlx follows the directory and does not read this item; ask the sender whether it belongs."),
            false => finding.fixable(true),
        });
    }
}
