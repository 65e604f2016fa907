//! Scans a Wavefront OBJ file for its material libraries, and a material library for its maps.

use std::io::{self, BufRead};
use std::ops::Range;

use amlx_xml::Text;
use encoding_rs::{
    BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    WINDOWS_1254,
};

use super::Document;
use crate::{Position, ReferenceKind};

/// A line that names a file is never longer than this. Longer lines are read in pieces.
const LONGEST_LINE: usize = 16 << 10;
/// The statements that name a file, beside those that start with `map_`.
const OTHER_MAPS: [&[u8]; 5] = [b"bump", b"disp", b"decal", b"refl", b"norm"];

/// Takes the keyword and the arguments of a statement, and returns the ranges of the arguments that
/// are names of files.
type NameFinder = fn(&[u8], &[u8]) -> Vec<Range<usize>>;

/// Scans an OBJ file, or a material library if `is_obj` is false. Returns whether the file ends in
/// zeros.
pub(super) fn scan(
    source: &mut dyn BufRead,
    document: &mut Document,
    is_obj: bool,
) -> opc::Result<bool> {
    let find_names: NameFinder = if is_obj { library_names } else { map_name };
    let mut line = Vec::new();
    let mut position = Position::START;
    let mut ends_in_zeros = false;
    while read_line(source, &mut line)? {
        ends_in_zeros = line.ends_with(b"\0\0") || (ends_in_zeros && line == b"\0");
        while line.pop_if(|byte| *byte == 0).is_some() {}
        let statement = line.trim_ascii();
        let (keyword, rest) = split_word(statement);
        let rest_start = line.trim_ascii_end().len() - rest.len();
        for range in find_names(keyword, rest) {
            let name = &rest[range.clone()];
            let start = position.after(&line[..rest_start + range.start]);
            // The format names no encoding. A name that is not UTF-8 has most likely come from
            // Windows.
            let value = match str::from_utf8(name) {
                Ok(name) => name.to_owned(),
                Err(_) => {
                    document.rare_details_mut().has_legacy_names = true;
                    WINDOWS_1252.decode(name).0.into_owned()
                }
            };
            document.add_reference(
                ReferenceKind::SideFile,
                &Text { value, start, end: start.after(name).offset() },
            );
        }
        position = position.after(&line);
        line.clear();
    }
    Ok(ends_in_zeros)
}

/// Takes a name that was read as Windows-1252, and returns what its bytes say in the other code
/// pages of Windows.
pub(super) fn other_readings(name: &str) -> Vec<String> {
    let (bytes, ..) = WINDOWS_1252.encode(name);
    let code_pages =
        [GBK, SHIFT_JIS, BIG5, EUC_KR, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253, WINDOWS_1254];
    let mut readings = Vec::new();
    for code_page in code_pages {
        if let Some(reading) = code_page.decode_without_bom_handling_and_without_replacement(&bytes)
            && reading != name
        {
            readings.push(reading.into_owned());
        }
    }
    readings
}

/// Reads a line with its LF, CR LF or lone CR. Returns false at the end of the file.
fn read_line(source: &mut dyn BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    while line.len() < LONGEST_LINE {
        let chunk = source.fill_buf()?;
        let chunk = &chunk[..chunk.len().min(LONGEST_LINE)];
        let length = match (line.last(), chunk.first()) {
            (Some(b'\r'), Some(b'\n')) => 1,
            (Some(b'\r' | b'\n'), _) | (_, None) => break,
            _ => chunk
                .iter()
                .position(|byte| matches!(byte, b'\r' | b'\n'))
                .map_or(chunk.len(), |end| end + 1),
        };
        line.extend_from_slice(&chunk[..length]);
        source.consume(length);
    }
    Ok(!line.is_empty())
}

/// Splits a text into its first word and the rest. The white space between them is dropped.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) =
        text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Finds the names in an `mtllib` statement. Spaces stand both between names and within them, so a
/// name ends with `.mtl`.
fn library_names(keyword: &[u8], arguments: &[u8]) -> Vec<Range<usize>> {
    let mut names = Vec::new();
    if keyword != b"mtllib" || is_comment(arguments) {
        return names;
    }
    let mut start = 0;
    let mut rest = arguments;
    while !rest.is_empty() {
        let (word, after) = split_word(rest);
        let end = arguments.len() - rest.len() + word.len();
        rest = if after.starts_with(b"#") && is_library(word) { &[] } else { after };
        if rest.is_empty() || is_library(word) {
            names.push(start..end);
            start = arguments.len() - rest.len();
        }
    }
    names
}

fn is_library(word: &[u8]) -> bool {
    let word = word.to_ascii_lowercase();
    word.ends_with(b".mtl") || word.ends_with(b".mtl\"")
}

/// Finds the name in a statement such as `map_Kd`. The name follows the options. It may hold
/// spaces, and a comment or further options may follow it.
fn map_name(keyword: &[u8], arguments: &[u8]) -> Vec<Range<usize>> {
    let keyword = keyword.to_ascii_lowercase();
    let is_map = keyword.starts_with(b"map_") && keyword != b"map_aat"
        || OTHER_MAPS.contains(&keyword.as_slice());
    if !is_map {
        return Vec::new();
    }
    let rest = skip_options(arguments);
    if rest.is_empty() || is_comment(rest) {
        return Vec::new();
    }
    let start = arguments.len() - rest.len();
    let name = start..start + name_length(rest);
    vec![name]
}

/// Returns the arguments of a map without the options at their start.
fn skip_options(arguments: &[u8]) -> &[u8] {
    let is_number =
        |word: &[u8]| str::from_utf8(word).is_ok_and(|word| word.parse::<f64>().is_ok());
    let mut rest = arguments;
    // Each option has one argument, and some have further numbers. A name may start with a number too.
    while let (option @ [b'-', b'a'..=b'z', ..], after @ [_, ..]) = split_word(rest) {
        rest = split_word(after).1;
        let further_numbers = match option {
            b"-o" | b"-s" | b"-t" => 2,
            b"-mm" => 1,
            _ => 0,
        };
        for _ in 0..further_numbers {
            if let (word, after @ [_, ..]) = split_word(rest)
                && is_number(word)
            {
                rest = after;
            }
        }
    }
    rest
}

/// Whether a text is a comment. Exporters name files after materials such as `#26`, so a `#` starts
/// a comment only if no file name follows it directly.
fn is_comment(text: &[u8]) -> bool {
    text.starts_with(b"#") && (split_word(text).0 == b"#" || !text.contains(&b'.'))
}

/// Returns the length of the name at the start of a text. The name takes the whole text, unless a
/// word with an extension is followed by a comment or an option.
fn name_length(text: &[u8]) -> usize {
    let mut rest = text;
    while let (word, after @ [_, ..]) = split_word(rest) {
        let has_extension =
            word.contains(&b'.') && word.last().is_some_and(u8::is_ascii_alphabetic);
        if has_extension && matches!(after, [b'#', ..] | [b'-', b'a'..=b'z', ..]) {
            return text.len() - rest.len() + word.len();
        }
        rest = after;
    }
    text.len()
}

/// Whether the first statement of a text is that of a material library.
pub(crate) fn defines_material(head: &[u8]) -> bool {
    let text = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head);
    let lines = text.split(|&byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii);
    let mut statements = lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    statements.next().is_some_and(|first| first.starts_with(b"newmtl"))
}
