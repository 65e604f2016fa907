//! Validates part names (ISO/IEC 29500-2, 6.2.2), and maps them to ZIP items and file paths
//! (7.3.4).

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::Arc;

use amlx_text::fold;
use percent_encoding::percent_decode_str;

use crate::{Error, Result};

/// A valid part name, such as `/geometry/Greifer%20gro%C3%9F.dae`.
///
/// It is held in the escaped spelling that ZIP items use. Names that differ only in the case of
/// the letters A to Z are equal.
///
/// ```
/// use opc::PartName;
///
/// let name = PartName::from_path("docs/Maße 1.pdf")?;
/// assert_eq!(name.as_str(), "/docs/Ma%C3%9Fe%201.pdf");
/// assert_eq!(name, PartName::new("/DOCS/Maße%201.PDF")?);
/// # Ok::<(), opc::Error>(())
/// ```
#[derive(Clone)]
pub struct PartName(Arc<str>);

impl PartName {
    /// Validates a name. Characters beyond ASCII may be raw or escaped.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidName`] if the name breaks a rule of the standard, as when it does
    /// not start with a slash or has a raw space.
    pub fn new(name: &str) -> Result<Self> {
        if let Some(reason) = fault(name) {
            return Err(Error::InvalidName { name: name.to_owned(), reason });
        }
        Ok(Self(if name.is_ascii() { name.into() } else { escape(name, true).into() }))
    }

    /// Returns the name for a relative file path with `/` between its segments. Every character is
    /// taken literally, and is escaped if needed.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidName`] if a segment is empty, ends in a dot or has a backslash.
    pub fn from_path(path: &str) -> Result<Self> {
        let name = format!("/{}", escape(path, false));
        match fault(&name) {
            Some(reason) => Err(Error::InvalidName { name: path.to_owned(), reason }),
            None => Ok(Self(name.into())),
        }
    }

    /// Wraps a name that the caller has built to be valid.
    pub(crate) fn trusted(name: &str) -> Self {
        debug_assert_eq!(fault(name), None, "{name}");
        Self(name.into())
    }

    /// Returns the escaped name, with its leading slash.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns the name of the ZIP item that holds the part.
    pub fn item_name(&self) -> &str {
        &self.0[1..]
    }

    /// Returns the decoded name without its leading slash. Escapes that are not UTF-8 stay as they
    /// are.
    pub fn to_path(&self) -> Cow<'_, str> {
        if !self.0.contains('%') {
            return self.item_name().into();
        }
        percent_decode_str(self.item_name())
            .decode_utf8()
            .unwrap_or(Cow::Borrowed(self.item_name()))
    }

    /// Returns the decoded name with its leading slash and in backticks, for a message.
    pub fn quoted(&self) -> String {
        amlx_text::quoted(&format!("/{}", self.to_path()))
    }

    /// Returns the name up to and including its last slash.
    pub fn folder(&self) -> &str {
        &self.0[..self.0.len() - self.file_name().len()]
    }

    /// Returns the last segment.
    pub fn file_name(&self) -> &str {
        after_last(&self.0, b'/').unwrap_or_default()
    }

    /// Returns what follows the last dot of the last segment.
    pub fn extension(&self) -> Option<&str> {
        after_last(self.file_name(), b'.')
    }

    /// Whether the name is reserved for a relationships part (M1.30).
    pub fn is_relationships(&self) -> bool {
        if !self.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rels")) {
            return false;
        }
        let parent = self.folder().rsplit('/').nth(1);
        parent.is_some_and(|parent| parent.eq_ignore_ascii_case("_rels"))
    }

    /// Returns the name of the relationships part of `source`, or with `None` that of the package.
    pub fn relationships_of(source: Option<&Self>) -> Self {
        let folder = source.map_or("/", Self::folder);
        let file = source.map_or("", Self::file_name);
        Self::trusted(&format!("{folder}_rels/{file}.rels"))
    }

    /// For a relationships part, returns the name of its source. The package is `/`.
    pub(crate) fn relationships_source(&self) -> String {
        let folder = self.folder();
        let file = self.file_name();
        format!(
            "{}{}",
            &folder[..folder.len() - "_rels/".len()],
            &file[..file.len() - ".rels".len()]
        )
    }

    /// Returns the names above this name: `/a` and `/a/b` for `/a/b/c`. M1.11 forbids parts of
    /// these names.
    pub fn ancestors(&self) -> impl Iterator<Item = &str> {
        self.0.match_indices('/').skip(1).map(|(slash, _)| &self.0[..slash])
    }

    /// Returns the name in the form that Windows and macOS compare.
    pub fn folded(&self) -> String {
        fold(&self.to_path())
    }
}

/// Returns the text after the last `mark`. Names are short, so a plain loop is faster than
/// `rsplit`.
fn after_last(text: &str, mark: u8) -> Option<&str> {
    Some(&text[text.bytes().rposition(|byte| byte == mark)? + 1..])
}

/// Returns an escaped name in the form that OPC compares.
pub(crate) fn lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into()
    } else {
        name.into()
    }
}

/// Returns the first rule of 6.2.2 that `name` breaks.
pub(crate) fn fault(name: &str) -> Option<&'static str> {
    let Some(path) = name.strip_prefix('/') else {
        return Some("it does not start with a slash (M1.4)");
    };
    if is_simple_path(path) { None } else { path.split('/').find_map(segment_fault) }
}

/// Whether a path has only unreserved characters, and no segment that is empty or ends in a dot.
/// Nearly all paths are like this.
pub(crate) fn is_simple_path(path: &str) -> bool {
    let mut last = b'/';
    for byte in path.bytes().chain([b'/']) {
        let is_simple =
            if byte == b'/' { !matches!(last, b'/' | b'.') } else { is_unreserved(byte) };
        if !is_simple {
            return false;
        }
        last = byte;
    }
    true
}

fn segment_fault(segment: &str) -> Option<&'static str> {
    if segment.is_empty() {
        return Some("it has an empty segment (M1.3, M1.5)");
    }
    let unreserved = segment.bytes().take_while(|&byte| is_unreserved(byte)).count();
    for (offset, character) in segment.char_indices().skip(unreserved) {
        if let Some(fault) = character_fault(character, &segment.as_bytes()[offset..]) {
            return Some(fault);
        }
    }
    if segment.bytes().all(|byte| byte == b'.') {
        return Some("it has a segment of dots alone (M1.10)");
    }
    if segment.ends_with('.') {
        return Some("it has a segment that ends in a dot (M1.9)");
    }
    None
}

/// Returns the rule that `character` breaks. `rest` is the segment from this character on.
fn character_fault(character: char, rest: &[u8]) -> Option<&'static str> {
    if u8::try_from(character).is_ok_and(is_plain) || is_ucschar(character) {
        return None;
    }
    match character {
        '%' => match escaped_byte(rest) {
            None => Some("it has a raw `%` (M1.6)"),
            Some(b'/' | b'\\') => Some("it has a slash or backslash within a segment (M1.7)"),
            Some(byte) if is_unreserved(byte) => Some("it escapes a plain character (M1.8)"),
            Some(_) => None,
        },
        '\\' => Some("it has a backslash (M1.6)"),
        ' ' => Some("it has a raw space (M1.6)"),
        _ => Some("it has a character that must be escaped (M1.6)"),
    }
}

/// Returns the byte that `%HH` stands for, if `text` starts with such an escape.
pub fn escaped_byte(text: &[u8]) -> Option<u8> {
    let [b'%', high, low, ..] = *text else { return None };
    u8::try_from(char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?).ok()
}

/// Whether a character must not be escaped in a part name (`unreserved` in RFC 3986).
fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_' | b'~')
}

/// Whether an ASCII character needs no escape in a part name.
fn is_plain(byte: u8) -> bool {
    is_unreserved(byte) || b"!$&'()*+,;=:@".contains(&byte)
}

/// Whether a character beyond ASCII needs no escape in an IRI (`ucschar` in RFC 3987).
fn is_ucschar(c: char) -> bool {
    match u32::from(c) {
        0xA0..=0xD7FF | 0xF900..=0xFDCF | 0xFDF0..=0xFFEF | 0xE1000..=0xEFFFD => true,
        code @ 0x10000..=0xDFFFF => code & 0xFFFF < 0xFFFE,
        _ => false,
    }
}

/// Escapes the characters that a part name cannot hold.
///
/// With `keep_escapes`, `%HH` counts as an escape already, and is decoded if it stands for an
/// unreserved character or a separator (Annex A).
pub fn escape(text: &str, keep_escapes: bool) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte == b'/' || is_unreserved(byte)) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let Some(&first) = rest.first() {
        let escaped = if keep_escapes { escaped_byte(rest) } else { None };
        rest = &rest[if escaped.is_some() { 3 } else { 1 }..];
        match escaped.unwrap_or(first) {
            b'/' => out.push('/'),
            b'\\' if keep_escapes => out.push('/'),
            byte if is_unreserved(byte) || (escaped.is_none() && is_plain(byte)) => {
                out.push(byte.into())
            }
            byte => _ = write!(out, "%{byte:02X}"),
        }
    }
    out.into()
}

impl PartialEq for PartName {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl Eq for PartName {}

impl Ord for PartName {
    fn cmp(&self, other: &Self) -> Ordering {
        for (left, right) in self.0.bytes().zip(other.0.bytes()) {
            if left != right && !left.eq_ignore_ascii_case(&right) {
                return left.to_ascii_lowercase().cmp(&right.to_ascii_lowercase());
            }
        }
        self.0.len().cmp(&other.0.len())
    }
}

impl PartialOrd for PartName {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for PartName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut block = [0; 64];
        for chunk in self.0.as_bytes().chunks(block.len()) {
            let lower = &mut block[..chunk.len()];
            lower.copy_from_slice(chunk);
            lower.make_ascii_lowercase();
            state.write(lower);
        }
        state.write_u8(0xFF);
    }
}

impl FromStr for PartName {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::new(name)
    }
}

impl fmt::Display for PartName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for PartName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
