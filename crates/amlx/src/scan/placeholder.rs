//! Files that stand where the real one should be: what a failed export, download or checkout leaves.

use super::expect::Expected;
use super::head::narrowed;

/// How much of a file tells what it is.
const START: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placeholder {
    Empty,
    Zeros,
    LfsPointer,
    WebPage,
    MergeConflict,
    /// What a server or an exporter has said instead of giving a mesh.
    ErrorMessage,
    /// XML that ends before its root element does.
    CutOff,
    /// Any other content under the name of a mesh.
    NoCollada,
    /// A text format that is looked into, in an encoding that its readers do not take.
    WideText,
}

impl Placeholder {
    /// `is_all_zeros` is about the whole file, and `head` is its start.
    pub(super) fn of(head: &[u8], is_all_zeros: bool, expected: Expected) -> Option<Self> {
        let start: Vec<u8> =
            narrowed(head).take(START).map(|byte| byte.to_ascii_lowercase()).collect();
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
            _ if is_web_page(&start) => Some(Self::WebPage),
            Expected::Collada if is_error_message(&start) => Some(Self::ErrorMessage),
            Expected::Collada if is_cut_off(&start) => Some(Self::CutOff),
            Expected::Collada => Some(Self::NoCollada),
            Expected::Gltf | Expected::Obj | Expected::Materials if is_wide(head) => {
                Some(Self::WideText)
            }
            _ => None,
        }
    }

    /// Whether a needed file with this content is as good as missing. Most formats may be empty on
    /// purpose, and content that is merely unknown may serve its reader.
    pub fn is_void(self, expected: Expected) -> bool {
        match self {
            Self::LfsPointer => true,
            Self::NoCollada | Self::WideText => false,
            Self::MergeConflict if expected == Expected::Gltf => true,
            _ => matches!(expected, Expected::Collada | Expected::ZippedCollada),
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Zeros => "all zeros",
            Self::LfsPointer => "a Git LFS pointer",
            Self::WebPage => "a web page (HTML)",
            Self::MergeConflict => "an unresolved merge conflict",
            Self::ErrorMessage => "an error message",
            Self::CutOff => "XML that breaks off before its first element",
            Self::NoCollada => "neither CAEX, COLLADA nor PLCopen XML",
            Self::WideText => "UTF-16 text, so the files that it names are not followed",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::WideText => "Save it as UTF-8.",
            Self::Empty | Self::Zeros | Self::ErrorMessage | Self::CutOff | Self::NoCollada => {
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

fn is_error_message(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    ["error", "not found", "denied", "forbidden", "unauthorized", "failed"]
        .iter()
        .any(|word| text.contains(word))
}

/// Whether all that there is stops within the prolog or the first tag.
fn is_cut_off(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    let is_element = |tag: &str| !tag.starts_with(['?', '!']) && tag.contains('>');
    text.starts_with('<') && start.len() < START && !text.split('<').any(is_element)
}

fn is_wide(head: &[u8]) -> bool {
    head.starts_with(b"\xFF\xFE") || head.starts_with(b"\xFE\xFF")
}
