//! Files that stand where the real one should be: what a failed export, download or checkout leaves.

use super::expect::Expected;
use super::identify::narrowed;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placeholder {
    Empty,
    Zeros,
    LfsPointer,
    WebPage,
    MergeConflict,
}

impl Placeholder {
    /// `is_all_zeros` is about the whole file, and `head` is its start.
    pub(super) fn of(head: &[u8], is_all_zeros: bool, expected: Expected) -> Option<Self> {
        let start: Vec<u8> =
            narrowed(head).take(512).map(|byte| byte.to_ascii_lowercase()).collect();
        let is_blank = start.is_empty() && !head.contains(&0) && head.len() < 1024;
        match expected {
            _ if head.is_empty() => Some(Self::Empty),
            _ if start.starts_with(b"version https://git-lfs.github.com/spec/") => {
                Some(Self::LfsPointer)
            }
            Expected::Anything => None,
            _ if is_blank => Some(Self::Empty),
            _ if is_all_zeros => Some(Self::Zeros),
            _ if start.starts_with(b"<<<<<<<") => Some(Self::MergeConflict),
            _ => is_web_page(&start).then_some(Self::WebPage),
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Zeros => "all zeros",
            Self::LfsPointer => "a Git LFS pointer",
            Self::WebPage => "a web page (HTML)",
            Self::MergeConflict => "an unresolved merge conflict",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Empty | Self::Zeros => {
                "An export or a copy has most likely failed; make the file again."
            }
            Self::LfsPointer => "Run `git lfs pull` to get the file itself.",
            Self::WebPage => {
                "A download has most likely saved an error or login page; fetch the file again."
            }
            Self::MergeConflict => "Resolve the conflict.",
        }
    }
}

/// Whether the first element of a text in lower case is that of HTML.
fn is_web_page(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    let mut tags =
        text.split('<').skip(1).filter(|tag| !tag.starts_with('?') && !tag.starts_with("!--"));
    let first = tags.next().unwrap_or_default().trim_start_matches("!doctype").trim_start();
    text.starts_with('<')
        && matches!(
            first.split([' ', '\t', '\r', '\n', '>']).next(),
            Some("html" | "head" | "body")
        )
}
