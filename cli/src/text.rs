//! Making text fit to show: escaping what comes from files, and wording numbers.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use amlx::PartName;
use percent_encoding::percent_decode_str;

/// Whether a character could move the cursor, start an escape sequence or reorder the line.
pub fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Text for a terminal, on one line.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hazard) {
        return text.into();
    }
    text.chars()
        .map(|c| if is_hazard(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// Text for HTML, SVG or XML, in content or in a quoted attribute.
pub fn markup(text: &str) -> String {
    amlx::opc::xml::escape(&safe(text)).into_owned()
}

/// A part's name as people read it: decoded, with its leading slash.
pub fn readable(name: &str) -> Cow<'_, str> {
    percent_decode_str(name).decode_utf8().unwrap_or(name.into())
}

/// A part's name for a terminal.
pub fn shown(name: &PartName) -> String {
    safe(&readable(name.as_str())).into_owned()
}

/// `12,345`.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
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

/// A path below the current folder as a relative one, which is shorter and which editors can open.
pub fn nearby(path: &Path) -> PathBuf {
    let here = std::env::current_dir().and_then(|here| here.canonicalize()).unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).to_owned()
}
