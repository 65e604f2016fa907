//! Searches the formats that can name other files, but whose references are not followed.
//!
//! The search stops at the first name, since one name is enough for a warning.

use std::io::BufRead;

use amlx_xml::{Event, Reader, XmlResult};
use memchr::memmem;
use opc::toolkit::for_each_chunk;

use crate::PartName;
use crate::naming::resolve::names_a_file;

/// This many bytes of a chunk are searched again with the next chunk, since a name may span both.
const OVERLAP: usize = 2048;

/// The sign that a file names other files in a format that is not followed.
#[derive(Debug, Clone)]
pub(crate) struct Unfollowed {
    pub format: &'static str,
    /// The first file that is named. This is `None` if the file is compressed, so that no name can
    /// be read.
    pub name: Option<String>,
}

/// Searches VRML, X3D in its classic encoding, and STEP. `head` holds the bytes that came before
/// the rest in `source`.
pub(super) fn in_text(head: &[u8], source: &mut dyn BufRead) -> opc::Result<Option<Unfollowed>> {
    let head = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    let (format, name) = if head.starts_with(b"ISO-10303-21") {
        ("STEP", find_in(source, |text| quoted_after(text, &["DOCUMENT_FILE"], b'\''))?)
    } else if head.starts_with(b"#VRML") || head.starts_with(b"#X3D") {
        ("VRML", find_in(source, name_in_vrml)?)
    } else {
        return Ok(None);
    };
    Ok(name.map(|name| Unfollowed { format, name: Some(name) }))
}

/// Detects a compressed file of such a format. Exporters also compress them under their plain
/// names.
pub(super) fn compressed(name: &PartName, head: &[u8]) -> Option<Unfollowed> {
    if !head.starts_with(b"\x1F\x8B") && !head.starts_with(b"PK\x03\x04") {
        return None;
    }
    let format = match name.extension()?.to_ascii_lowercase().as_str() {
        "wrl" | "wrz" => "VRML",
        "x3d" | "x3dz" | "x3dv" | "x3dvz" => "X3D",
        "stp" | "step" | "stpz" => "STEP",
        _ => return None,
    };
    Some(Unfollowed { format, name: None })
}

/// Searches X3D and URDF. The reader must stand at the root's start tag.
pub(super) fn in_xml(reader: &mut Reader) -> XmlResult<Option<Unfollowed>> {
    let format = match reader.local_name() {
        "X3D" => "X3D",
        "robot" => "URDF",
        _ => return Ok(None),
    };
    while reader.depth() > 0 {
        if reader.advance()? != Event::Start {
            continue;
        }
        for attribute in reader.attributes() {
            let is_link =
                matches!(attribute.name(), "url" | "filename") || attribute.name().ends_with("Url");
            if is_link && !matches!(reader.local_name(), "Anchor" | "plugin") {
                // X3D puts each of several URLs in quotes.
                let value = attribute.value();
                let first = value.split('"').nth(1).unwrap_or(&value);
                if is_file(first) {
                    return Ok(Some(Unfollowed { format, name: Some(first.to_owned()) }));
                }
            }
        }
    }
    Ok(None)
}

/// Returns the first result of `find` in a stream of any length. The stream is read to its end.
pub(super) fn find_in<T>(
    source: &mut dyn BufRead,
    find: impl Fn(&[u8]) -> Option<T>,
) -> opc::Result<Option<T>> {
    let mut found = None;
    let mut window = Vec::new();
    for_each_chunk(source, |chunk| {
        if found.is_none() {
            window.drain(..window.len().saturating_sub(OVERLAP));
            window.extend_from_slice(chunk);
            found = find(&window);
        }
        Ok(())
    })?;
    Ok(found)
}

/// Returns the first file name in a piece of VRML.
fn name_in_vrml(text: &[u8]) -> Option<String> {
    if let Some(name) = quoted_after(text, &["url", "Url", "filename"], b'"') {
        return Some(name);
    }
    // The file of a prototype follows the list of its fields.
    let prototype = &text[memmem::find(text, b"EXTERNPROTO")?..];
    quoted_after(prototype, &["]"], b'"')
}

/// Returns the first file name in quotes that follows one of the keywords.
fn quoted_after(text: &[u8], keywords: &[&str], quote: u8) -> Option<String> {
    for keyword in keywords {
        for start in memmem::find_iter(text, keyword) {
            let end = start + keyword.len();
            if let Some(name) = leading_file_name(&text[end..text.len().min(end + OVERLAP)], quote)
            {
                return Some(name);
            }
        }
    }
    None
}

/// Returns the file name in quotes at the start of a text. Only white space and opening brackets may
/// come before the name.
fn leading_file_name(text: &[u8], quote: u8) -> Option<String> {
    let start =
        text.iter().position(|byte| !byte.is_ascii_whitespace() && !b"[(".contains(byte))?;
    let after_quote = text[start..].strip_prefix(&[quote])?;
    let name = String::from_utf8_lossy(&after_quote[..memchr::memchr(quote, after_quote)?]);
    if is_file(&name) { Some(name.into_owned()) } else { None }
}

/// Whether a value names a file, and is not a script such as `javascript:…`.
fn is_file(value: &str) -> bool {
    let is_script = value.split_once(':').is_some_and(|(scheme, _)| scheme.ends_with("script"));
    names_a_file(value) && !is_script
}
