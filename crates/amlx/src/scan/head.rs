//! The start of a part, which tells what it is.

use std::io::{self, BufRead, Read};

use amlx_xml::is_space;

/// Room for a licence in a comment before the root.
const HEAD: usize = 32 << 10;

/// As much of a part's start as tells what it is.
pub(super) fn read_head(source: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(source.fill_buf()?.len().min(HEAD) + 32);
    source.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// The same of content that is not being read yet.
pub(crate) fn head_of(content: &opc::Content) -> opc::Result<Vec<u8>> {
    Ok(read_head(&mut io::BufReader::new(content.unbuffered()?))?)
}

/// The bytes without byte order marks, leading white space, and the zeros of UTF-16 and UTF-32.
pub(super) fn narrowed(head: &[u8]) -> impl Iterator<Item = u8> {
    let is_lead_in =
        |byte: &u8| matches!(byte, 0xEF | 0xBB | 0xBF | 0xFE | 0xFF) || is_space(*byte);
    head.iter().copied().filter(|&byte| byte != 0).skip_while(is_lead_in)
}

pub(crate) fn looks_like_xml(head: &[u8]) -> bool {
    head.len() >= 4
        && narrowed(head)
            .next()
            .map_or(head.iter().any(|&byte| is_space(byte)), |first| first == b'<')
}

/// The start of an XML document without its comments, the last of which may be cut off.
pub(super) fn without_comments(text: &str) -> String {
    let mut pieces = text.split("<!--");
    let first = pieces.next().unwrap_or_default();
    let after_comments = pieces.filter_map(|piece| Some(piece.split_once("-->")?.1));
    [first].into_iter().chain(after_comments).collect()
}
