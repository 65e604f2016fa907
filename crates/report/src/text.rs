//! Making text fit to show: escaping what comes from files, and wording numbers.

use std::borrow::Cow;
use std::cmp::Ordering;

use amlx::{PartName, Remedy};
use percent_encoding::percent_decode_str;

/// How a front words a remedy: the command as `--allow-missing`, Python as `allow_missing=True`.
pub type Wording = fn(&Remedy) -> String;

/// The library's own terms.
pub fn plain(remedy: &Remedy) -> String {
    remedy.to_string()
}

/// Whether a character could move the cursor, start an escape sequence or reorder the line.
pub fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Text on one line, with what a terminal would obey as escapes.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hazard) {
        return text.into();
    }
    text.chars()
        .map(|c| if is_hazard(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// Text for XML, in content or in a quoted attribute.
pub(crate) fn markup(text: &str) -> String {
    amlx_xml::escape(&safe(text)).into_owned()
}

/// A part's name as people read it: decoded, with its leading slash.
pub fn readable(name: &str) -> Cow<'_, str> {
    percent_decode_str(name).decode_utf8().unwrap_or(name.into())
}

/// A part's name, decoded and [safe].
pub fn shown(name: &PartName) -> String {
    safe(&readable(name.as_str())).into_owned()
}

/// Compares names as people do: in any letter case, and `part2` before `part10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    natord::compare_ignore_case(a, b).then_with(|| a.cmp(b))
}

/// `12,345`.
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// `1 part`, `2 parts`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `980 B`, `1.2 kB`.
pub fn size(bytes: u64) -> String {
    let larger = ["kB", "MB", "GB", "TB"]
        .into_iter()
        .zip(1..)
        .filter(|&(_, power)| bytes >= 1000u64.pow(power))
        .last();
    larger.map_or(format!("{bytes} B"), |(unit, power)| {
        format!("{:.1} {unit}", bytes as f64 / 1000u64.pow(power) as f64)
    })
}
