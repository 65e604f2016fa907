//! Reads the head of a part: its first bytes, which tell what the part is.

use std::io::{self, BufRead, Read};

use amlx_xml::is_space;

/// The length of a head. It leaves room for a licence in a comment before the root element.
const HEAD_LENGTH: usize = 32 << 10;

/// Reads the head of a part, and leaves `source` just after it.
pub(super) fn read_head(source: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(source.fill_buf()?.len().min(HEAD_LENGTH) + 32);
    source.take(HEAD_LENGTH as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// Opens content and reads its head.
pub(crate) fn head_of(content: &opc::Content) -> opc::Result<Vec<u8>> {
    Ok(read_head(&mut io::BufReader::new(content.unbuffered()?))?)
}

/// Returns the bytes without byte order marks, leading white space, and the zeros of UTF-16 and
/// UTF-32. ASCII text then reads the same in each of these encodings.
pub(super) fn narrowed(head: &[u8]) -> impl Iterator<Item = u8> {
    let is_lead_in =
        |byte: &u8| matches!(byte, 0xEF | 0xBB | 0xBF | 0xFE | 0xFF) || is_space(*byte);
    head.iter().copied().filter(|&byte| byte != 0).skip_while(is_lead_in)
}

/// Whether a head starts with `<`, or holds only white space, after which XML may still follow.
pub(crate) fn looks_like_xml(head: &[u8]) -> bool {
    if head.len() < 4 {
        return false;
    }
    match narrowed(head).next() {
        Some(first) => first == b'<',
        None => head.iter().any(|&byte| is_space(byte)),
    }
}

/// Removes the comments from the start of an XML document. The last comment may be cut off.
pub(super) fn without_comments(text: &str) -> String {
    let mut pieces = text.split("<!--");
    let mut kept = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        if let Some((_, after_comment)) = piece.split_once("-->") {
            kept.push_str(after_comment);
        }
    }
    kept
}
