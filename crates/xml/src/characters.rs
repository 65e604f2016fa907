//! The character classes of XML 1.0, fifth edition.

/// Whether a character is white space in XML (the production `S`).
#[inline]
pub fn is_space(c: impl Into<char>) -> bool {
    matches!(c.into(), ' ' | '\n' | '\t' | '\r')
}

/// Whether XML allows a character (the production `Char`).
pub fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// For each byte, whether it is an ASCII character that a name may contain. The colon is not included.
const ASCII_NAME_CHARS: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// Whether a byte is an ASCII character that a name may contain, other than the colon.
#[inline(always)]
pub(crate) fn is_ascii_name_byte(byte: u8) -> bool {
    ASCII_NAME_CHARS[usize::from(byte)]
}

/// Whether `name` is an XML name without a colon.
#[inline]
pub fn is_ncname(name: &str) -> bool {
    if name.bytes().all(|byte| ASCII_NAME_CHARS[usize::from(byte)]) {
        return name.bytes().next().is_some_and(|first| first >= b'A');
    }
    name.starts_with(is_name_start) && name.chars().all(is_name_char)
}

fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// Returns the index of the first character that XML forbids, and that character.
pub(crate) fn find_forbidden(text: &str) -> Option<(usize, char)> {
    // This test has no early exit and no branch, so that it compiles to vector code.
    // U+FFFE and U+FFFF start with the byte EF.
    let suspect = |byte: u8| {
        (byte < 0x20) & (byte != b'\n') & (byte != b'\r') & (byte != b'\t') | (byte == 0xEF)
    };
    if text.bytes().fold(0, |any, byte| any | u8::from(suspect(byte))) == 0 {
        return None;
    }
    text.char_indices().find(|&(_, c)| !is_xml_char(c))
}

/// Escapes text for an element's content or a quoted attribute, so that it reads back the same.
pub fn escape(text: &str) -> std::borrow::Cow<'_, str> {
    let is_special = |byte: u8| {
        (byte < b' ')
            | (byte == b'<')
            | (byte == b'>')
            | (byte == b'&')
            | (byte == b'"')
            | (byte == b'\'')
    };
    if !text.bytes().fold(false, |any, byte| any | is_special(byte)) {
        return text.into();
    }
    let escaped = quick_xml::escape::escape(text);
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;").into()
}
