//! Scanning Wavefront OBJ for its material libraries, and those for their maps.

use std::io::{self, BufRead};

use amlx_xml::Text;
use encoding_rs::{
    BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    WINDOWS_1254,
};

use super::Document;
use crate::{Position, ReferenceKind};

/// A line that names a file is never longer. Longer ones are passed in pieces.
const LONGEST_LINE: usize = 16 << 10;
/// The statements that name a file, beside those that start with `map_`.
const OTHER_MAPS: [&[u8]; 5] = [b"bump", b"disp", b"decal", b"refl", b"norm"];

/// Finds the stretches of a statement's arguments that are names of files.
type Finder = fn(&[u8], &[u8]) -> Vec<std::ops::Range<usize>>;

/// Scans an OBJ file, or else a material library. True if it ends in zeros.
pub(super) fn scan(
    source: &mut dyn BufRead,
    document: &mut Document,
    is_obj: bool,
) -> opc::Result<bool> {
    let find: Finder = if is_obj { libraries } else { map };
    let mut line = Vec::new();
    let mut position = Position::START;
    let mut ends_in_zeros = false;
    while read_line(source, &mut line)? {
        ends_in_zeros = line.ends_with(b"\0\0") || (ends_in_zeros && line == b"\0");
        while line.pop_if(|byte| *byte == 0).is_some() {}
        let statement = line.trim_ascii();
        let (keyword, rest) = split_word(statement);
        let rest_start = line.trim_ascii_end().len() - rest.len();
        for range in find(keyword, rest) {
            let name = &rest[range.clone()];
            let start = position.after(&line[..rest_start + range.start]);
            // The format names no encoding, and what is not UTF-8 has most likely come from Windows.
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

/// What a name that was read as Windows-1252 says in the other code pages of Windows.
pub(super) fn other_readings(name: &str) -> Vec<String> {
    let (bytes, ..) = WINDOWS_1252.encode(name);
    let pages =
        [GBK, SHIFT_JIS, BIG5, EUC_KR, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253, WINDOWS_1254];
    let readings = pages
        .iter()
        .filter_map(|page| page.decode_without_bom_handling_and_without_replacement(&bytes));
    readings.filter(|reading| reading != name).map(|reading| reading.into_owned()).collect()
}

/// Reads through the next LF, CR LF or lone CR. False at the end of the file.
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

/// The first word, and the rest without the space before it.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) =
        text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Spaces stand both between names and within them, so a name ends where `.mtl` does.
fn libraries(keyword: &[u8], arguments: &[u8]) -> Vec<std::ops::Range<usize>> {
    let mut names = Vec::new();
    let (mut start, mut rest) =
        (0, if keyword == b"mtllib" && !is_comment(arguments) { arguments } else { &[] });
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

/// The name follows the options. It may hold spaces, and a comment or further options may follow it.
fn map(keyword: &[u8], arguments: &[u8]) -> Vec<std::ops::Range<usize>> {
    let keyword = keyword.to_ascii_lowercase();
    let is_map = keyword.starts_with(b"map_") && keyword != b"map_aat"
        || OTHER_MAPS.contains(&keyword.as_slice());
    if !is_map {
        return Vec::new();
    }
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
    if is_comment(rest) {
        return Vec::new();
    }
    let start = arguments.len() - rest.len();
    Vec::from_iter((!rest.is_empty()).then(|| start..start + name_length(rest)))
}

/// Exporters name files after materials such as `#26`, so only a `#` without a file name after it starts a comment.
fn is_comment(text: &[u8]) -> bool {
    text.starts_with(b"#") && (split_word(text).0 == b"#" || !text.contains(&b'.'))
}

/// A name ends early only at a word with an extension, before a comment or an option.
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
