//! Detects placeholders: the files that a failed export, download or checkout leaves in place of
//! the real file.

use super::expect::Expected;
use super::head::{narrowed, without_comments};

/// This many characters at the start of a file are searched for the marks of a placeholder.
const START_LENGTH: usize = 512;
/// Only a file that is shorter than this counts as blank, or as the answer of a server.
const SHORT_FILE: usize = 1024;

/// What a file holds in place of its real content.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placeholder {
    Empty,
    Zeros,
    LfsPointer,
    WebPage,
    MergeConflict,
    /// The message that a server or an exporter has given in place of a mesh.
    ErrorMessage,
    /// XML that ends before its root element does.
    CutOff,
    /// Any other content under the name of a mesh.
    NoCollada,
    /// Any other content under the name of a glTF file.
    NoJson,
    /// Any other content under the name of a binary mesh.
    NotAsNamed,
    /// A text format that is scanned, but in UTF-16, which its readers do not accept.
    WideText,
    StartsWithZeros,
    EndsInZeros,
    /// A binary format whose end is missing.
    CutShort,
}

/// What a scan has observed of a file that is not a document.
#[derive(Clone, Copy, Default)]
pub(super) struct Observations {
    pub is_all_zeros: bool,
    pub ends_in_zeros: bool,
    /// Whether the file starts as its format demands: with a root element, an opening brace or
    /// plain text.
    pub has_begun: bool,
}

impl Placeholder {
    /// Returns what kind of placeholder a file is, or `None` if it seems to be the real file.
    /// `head` is the start of the file.
    pub(super) fn of(head: &[u8], observed: Observations, expected: Expected) -> Option<Self> {
        if head.is_empty() {
            return Some(Self::Empty);
        }
        let start: Vec<u8> =
            narrowed(head).take(START_LENGTH).map(|byte| byte.to_ascii_lowercase()).collect();
        if start.starts_with(b"version https://git-lfs.github.com/spec/") {
            return Some(Self::LfsPointer);
        }
        if expected == Expected::Anything {
            return None;
        }
        let is_blank = start.is_empty() && !head.contains(&0) && head.len() < SHORT_FILE;
        if is_blank {
            Some(Self::Empty)
        } else if observed.is_all_zeros {
            Some(Self::Zeros)
        } else if start.starts_with(b"<<<<<<<") {
            Some(Self::MergeConflict)
        } else if is_web_page(&start) {
            Some(Self::WebPage)
        } else {
            Self::for_format(head, &start, observed, expected)
        }
    }

    /// Detects the placeholders that only certain formats have. `start` is the narrowed start of `head`
    /// in lower case.
    fn for_format(
        head: &[u8],
        start: &[u8],
        observed: Observations,
        expected: Expected,
    ) -> Option<Self> {
        use Expected::{BinaryGltf, Collada, Gltf, Materials, Obj, Xml, ZippedCollada};
        let Observations { has_begun, ends_in_zeros, .. } = observed;
        let starts_with_zeros =
            !has_begun && (head.first() == Some(&0) || (start.is_empty() && head.contains(&0)));
        match expected {
            Gltf | BinaryGltf | ZippedCollada | Obj | Materials | Expected::OtherFormat
                if head.len() < SHORT_FILE && is_answer_of_server(start) =>
            {
                Some(Self::ErrorMessage)
            }
            Gltf | Obj | Materials if is_wide(head) => Some(Self::WideText),
            Collada | ZippedCollada | Xml | Gltf | BinaryGltf | Obj | Materials
                if starts_with_zeros =>
            {
                Some(Self::StartsWithZeros)
            }
            Collada | Xml if !has_begun && is_cut_off(head) => Some(Self::CutOff),
            Collada if is_error_message(start) => Some(Self::ErrorMessage),
            Collada => Some(Self::NoCollada),
            Gltf if !has_begun => Some(Self::NoJson),
            BinaryGltf if !has_begun && b"gltf".starts_with(start) => Some(Self::CutShort),
            ZippedCollada if start.starts_with(b"pk") || start == b"p" => Some(Self::CutShort),
            BinaryGltf | ZippedCollada if !has_begun => Some(Self::NotAsNamed),
            Obj | Materials if has_begun && ends_in_zeros => Some(Self::EndsInZeros),
            _ => None,
        }
    }

    /// Whether a needed file with this content counts as missing.
    ///
    /// Most formats may be empty on purpose, and content that is only unknown to the scanner may
    /// still serve its reader.
    pub fn counts_as_missing(self, expected: Expected) -> bool {
        use Expected::{BinaryGltf, Collada, Gltf, Xml, ZippedCollada};
        match self {
            Self::LfsPointer => true,
            Self::NoCollada | Self::NoJson | Self::NotAsNamed | Self::WideText => false,
            // XHTML is XML too.
            Self::WebPage if expected == Xml => false,
            _ => matches!(expected, Collada | ZippedCollada | Xml | Gltf | BinaryGltf),
        }
    }

    /// Returns the words that follow "is" in a message.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Zeros => "all zeros",
            Self::LfsPointer => "a Git LFS pointer",
            Self::WebPage => "a web page (HTML)",
            Self::MergeConflict => "an unresolved merge conflict",
            Self::ErrorMessage => "an error message",
            Self::CutOff => "XML that ends before its first element",
            Self::NoCollada => "neither CAEX, COLLADA nor PLCopen XML",
            Self::NoJson => "not JSON, so the files that it names are not followed",
            Self::NotAsNamed => "not in the format that its name says",
            Self::StartsWithZeros => "overwritten with zeros at its start",
            Self::EndsInZeros => "overwritten with zeros at its end",
            Self::CutShort => "cut off",
            Self::WideText => "UTF-16 text, so the files that it names are not followed",
        }
    }

    /// Returns what the user can do to get the real file.
    pub fn help(self) -> &'static str {
        match self {
            Self::WideText => "Save it as UTF-8.",
            Self::LfsPointer => "Run `git lfs pull` to get the file itself.",
            Self::WebPage => {
                "A download has probably saved an error page or a login page. Download the file again."
            }
            Self::MergeConflict => "Resolve the conflict.",
            _ => "An export or a copy has probably failed. Export or copy the file again.",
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

/// Whether a text in lower case has a word that is typical of error messages.
fn is_error_message(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    ["error", "not found", "denied", "forbidden", "unauthorized", "failed"]
        .iter()
        .any(|word| text.contains(word))
}

/// Whether a text in lower case starts as the error answers of web servers do, in plain text, XML or JSON.
fn is_answer_of_server(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start).replace(char::is_whitespace, "");
    let has_status = matches!(start, [b'4' | b'5', b'0'..=b'9', b'0'..=b'9', b':' | b' ', ..]);
    let is_json = text.starts_with(r#"{"message""#) || text.starts_with(r#"{"error""#);
    (has_status || is_json || text.contains("<error>")) && is_error_message(start)
}

/// Whether XML ends within its prolog or its first tag.
fn is_cut_off(head: &[u8]) -> bool {
    let text = without_comments(&narrowed(head).map(char::from).collect::<String>());
    let is_element = |tag: &str| !tag.starts_with(['?', '!']) && tag.contains('>');
    narrowed(head).next() == Some(b'<') && !text.split('<').any(is_element)
}

/// Whether a text is in UTF-16, by its byte order mark or by its first two characters.
pub(super) fn is_wide(head: &[u8]) -> bool {
    matches!(
        head,
        [0xFF, 0xFE, ..]
            | [0xFE, 0xFF, ..]
            | [1..=127, 0, 1..=127, 0, ..]
            | [0, 1..=127, 0, 1..=127, ..]
    )
}
