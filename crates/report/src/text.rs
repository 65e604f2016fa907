//! Prepares text for display: escapes text that comes from files, and formats numbers.

use std::borrow::Cow;
use std::cmp::Ordering;

use amlx::{PartName, Remedy};
use percent_encoding::percent_decode_str;

/// A function that puts a remedy in the terms of a front. The command writes `--allow-missing`
/// where Python writes `allow_missing=True`.
pub type Wording = fn(&Remedy) -> String;

/// The [`Wording`] that keeps the library's own terms.
pub fn plain(remedy: &Remedy) -> String {
    remedy.to_string()
}

/// Whether a character could move the cursor, start an escape sequence or reorder the line.
pub fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Returns text that stays on one line. Each character that a terminal would obey is written as an
/// escape.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hazard) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_hazard(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped.into()
}

/// Escapes text for XML, to stand in content or in a quoted attribute.
pub(crate) fn markup(text: &str) -> String {
    amlx_xml::escape(&safe(text)).into_owned()
}

/// Decodes the percent escapes of a part's name, so that people can read it. A leading slash stays.
pub fn readable(name: &str) -> Cow<'_, str> {
    percent_decode_str(name).decode_utf8().unwrap_or(name.into())
}

/// Returns a part's name, decoded and [safe].
pub fn shown(name: &PartName) -> String {
    safe(&readable(name.as_str())).into_owned()
}

/// Compares names as people do: in any letter case, and `part2` before `part10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    natord::compare_ignore_case(a, b).then_with(|| a.cmp(b))
}

/// Formats a number with commas, as in `12,345`.
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// Formats a number with its noun, as in `1 part` or `2 parts`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Formats a number of bytes, as in `980 B` or `1.2 kB`.
pub fn size(bytes: u64) -> String {
    for (unit, power) in [("TB", 4), ("GB", 3), ("MB", 2), ("kB", 1)] {
        let unit_size = 1000u64.pow(power);
        if bytes >= unit_size {
            return format!("{:.1} {unit}", bytes as f64 / unit_size as f64);
        }
    }
    format!("{bytes} B")
}
