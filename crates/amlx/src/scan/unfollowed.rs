//! Formats that can name other files, and whose references are not followed. One name is enough to warn.

use std::io::BufRead;

use amlx_xml::{Event, Reader, XmlResult};
use memchr::memmem;
use opc::for_each_chunk;

use crate::PartName;
use crate::naming::resolve::names_a_file;

/// So much of one chunk is looked at again with the next, since a name may lie across the two.
const OVERLAP: usize = 2048;

/// What a file of such a format has shown.
#[derive(Debug, Clone)]
pub(crate) struct Unfollowed {
    pub format: &'static str,
    /// The first file that it names. `None` if that cannot be seen.
    pub name: Option<String>,
}

/// Looks through VRML, X3D in its classic encoding, and STEP. `head` is the start of `source`.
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

/// Exporters compress these formats, also under their plain names.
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

/// Looks through X3D and URDF. The reader stands at the root's start tag.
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

/// The first thing that `find` sees in a stream of any length.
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

fn name_in_vrml(text: &[u8]) -> Option<String> {
    quoted_after(text, &["url", "Url", "filename"], b'"').or_else(|| {
        // The file of a prototype follows the list of its fields.
        let prototype = &text[memmem::find(text, b"EXTERNPROTO")?..];
        quoted_after(prototype, &["]"], b'"')
    })
}

/// The first file name in quotes that follows a keyword, with nothing but white space and brackets between.
fn quoted_after(text: &[u8], keywords: &[&str], quote: u8) -> Option<String> {
    let mut ends =
        keywords.iter().flat_map(|word| memmem::find_iter(text, word).map(|at| at + word.len()));
    ends.find_map(|end| {
        let rest = &text[end..text.len().min(end + OVERLAP)];
        let start =
            rest.iter().position(|byte| !byte.is_ascii_whitespace() && !b"[(".contains(byte))?;
        let inner = rest[start..].strip_prefix(&[quote])?;
        let name = String::from_utf8_lossy(&inner[..memchr::memchr(quote, inner)?]);
        is_file(&name).then(|| name.into_owned())
    })
}

fn is_file(value: &str) -> bool {
    let is_script = value.split_once(':').is_some_and(|(scheme, _)| scheme.ends_with("script"));
    names_a_file(value) && !is_script
}
