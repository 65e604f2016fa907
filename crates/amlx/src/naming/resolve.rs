//! The resolver, which finds the file that a reference in a document means.
//!
//! It follows the steps of docs/references.md. It reads no disk: the caller passes a function that
//! knows the files. This module also spells a reference anew, so that it leads to a given part.

use std::borrow::Cow;

use opc::PartName;
use opc::uri::{escaped_byte, path_of, resolve_path, scheme};

use crate::naming::file_name::starts_with_drive;

/// The reason why only a lenient reader finds the file of a reference. [`describe`](Self::describe)
/// explains each reason.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quirk {
    Quotes,
    Backslashes,
    EscapedSlash,
    FileUrl,
    DoubleSlash,
    RootedAtDocument,
    RawCharacter,
    EmptySegment,
    /// The case of the letters A to Z differs, which OPC ignores.
    AsciiCase,
    OtherCaseOrForm,
    PackUrl,
    /// A map or a search has found the file, and the reference is yet to be rewritten.
    Redirected,
    /// The reference is a path on this machine that lies within the base folder.
    AbsolutePath,
    BaseIgnored,
    /// The document names no encoding, and the reference is neither UTF-8 nor Windows-1252.
    CodePage,
}

impl Quirk {
    /// Returns the words that follow the reference in a message.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Quotes => "has quotation marks around it",
            Self::Backslashes => "has backslashes",
            Self::EscapedSlash => "has `%2F` for a slash",
            Self::FileUrl => "is a `file:` URL, which names a place on the reader's machine",
            Self::DoubleSlash => "starts with `//`, which names a host",
            Self::RootedAtDocument => "starts with `/` but is meant relative to the document",
            Self::RawCharacter => "has a raw `%`, `#` or `?` that is part of the file's name",
            Self::EmptySegment => "has a doubled slash, or a slash or dot at the end of a name",
            Self::AsciiCase => "differs from the file's name in letter case",
            Self::OtherCaseOrForm => {
                "differs from the file's name in letter case or Unicode normal form"
            }
            Self::Redirected => "finds its file only through a map or a search",
            Self::AbsolutePath => "is an absolute path, which packing makes relative",
            Self::BaseIgnored => "finds its file only if `xml:base` is ignored",
            Self::CodePage => "is written in a code page that its file does not name",
            Self::PackUrl => "is a `pack:` URL, which depends on where the container is stored",
        }
    }
}

/// How a reference leads outside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outside {
    Url,
    /// The reference is a path with a drive, or a UNC path.
    Machine,
    /// The reference leads this many folders above the root.
    Climbs(usize),
}

/// Where a reference leads. `T` is the type by which the caller identifies a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Link<T> {
    /// The value is empty, a bare fragment or inline data.
    NotAFile,
    /// The file was found. `quirk` is set if only a lenient reader finds it.
    Inside {
        file: T,
        fragment: Option<Box<str>>,
        quirk: Option<Quirk>,
    },
    Outside(Outside),
    /// The file does not exist. `expected` is `None` if the reference names the root folder.
    Missing {
        expected: Option<PartName>,
    },
}

impl<T: Copy> Link<T> {
    pub fn file(&self) -> Option<T> {
        if let Self::Inside { file, .. } = self { Some(*file) } else { None }
    }

    /// The name that a missing file would have.
    pub fn expected(&self) -> Option<&PartName> {
        if let Self::Missing { expected } = self { expected.as_ref() } else { None }
    }

    pub fn quirk(&self) -> Option<Quirk> {
        if let Self::Inside { quirk, .. } = self { *quirk } else { None }
    }
}

/// How closely a name has to match.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Match {
    /// The names are equal by the rules of OPC.
    AsOpc,
    /// The names may also differ in escaping, letter case or Unicode normal form.
    Folded,
}

/// Returns a value without the white space and the quotation marks around it.
pub(crate) fn unquoted(value: &str) -> &str {
    let value = value.trim().trim_matches('"');
    value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(value).trim()
}

/// Splits a reference at its first `#` into the path and the fragment.
pub(crate) fn split_fragment(reference: &str) -> (&str, Option<&str>) {
    match reference.split_once('#') {
        Some((path, fragment)) => (path, Some(fragment)),
        None => (reference, None),
    }
}

/// Whether a value names a file. An empty value, a bare fragment and a `data:` URI do not.
pub(crate) fn names_a_file(value: &str) -> bool {
    let reference = unquoted(value);
    !reference.is_empty()
        && !reference.starts_with('#')
        && !scheme(reference).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data"))
}

/// One way to read a reference: as a path that starts from a certain folder.
#[derive(Clone, Copy, Default)]
struct Start<'a> {
    folder: &'a str,
    /// The path, with any query and fragment.
    text: &'a str,
    /// Set if only a lenient reader starts from this folder.
    quirk: Option<Quirk>,
}

/// The one or two ways to read a reference. The likelier way comes first.
type Starts<'a> = [Option<Start<'a>>; 2];

/// Resolves `value` as it stands in the part `from`.
///
/// `find` looks up a name, and returns the file with its real name. Strict readings are tried
/// before lenient ones, and the first reading that finds a file wins.
pub(crate) fn resolve<T>(
    from: &PartName,
    value: &str,
    mut find: impl FnMut(&PartName, Match) -> Option<(T, PartName)>,
) -> Link<T> {
    if !names_a_file(value) {
        return Link::NotAFile;
    }
    let reference = unquoted(value);
    let starts = match starts(from.folder(), reference) {
        Ok(starts) => starts,
        Err(outside) => return Link::Outside(outside),
    };
    let written =
        if reference == value.trim() { written_quirk(reference) } else { Some(Quirk::Quotes) };
    for how in [Match::AsOpc, Match::Folded] {
        for is_literal in [false, true] {
            for start in starts.iter().flatten() {
                for (path, fragment) in readings(start.text, is_literal) {
                    let resolved = resolve_path(start.folder, &path);
                    if resolved.climbs > 0 {
                        continue;
                    }
                    let Some(name) = resolved.name else { continue };
                    let Some((file, real_name)) = find(&name, how) else { continue };
                    let quirk = if is_literal {
                        Some(Quirk::RawCharacter)
                    } else {
                        start.quirk.or(written).or_else(|| case_quirk(&name, &real_name))
                    };
                    let fragment = fragment.filter(|text| !text.is_empty()).map(Box::from);
                    return Link::Inside { file, fragment, quirk };
                }
            }
        }
    }
    link_without_file(reference, starts[0].unwrap_or_default())
}

/// Tells whether a reference that has found no file is missing or leads outside.
fn link_without_file<T>(reference: &str, start: Start) -> Link<T> {
    if names_a_share(reference) {
        return Link::Outside(Outside::Machine);
    }
    let resolved = resolve_path(start.folder, path_of(start.text));
    if resolved.climbs > 0 {
        Link::Outside(Outside::Climbs(resolved.climbs))
    } else {
        Link::Missing { expected: resolved.name }
    }
}

/// Returns the ways to read a reference that stands in `folder`, or how the reference leads outside.
fn starts<'a>(folder: &'a str, reference: &'a str) -> Result<Starts<'a>, Outside> {
    let has_drive =
        starts_with_drive(without_leading_slashes(reference)) && !is_escaped_name(reference);
    if has_drive || reference.starts_with("\\\\") {
        return Err(Outside::Machine);
    }
    let Some(scheme) = scheme(reference) else {
        return starts_of_path(folder, reference);
    };
    let after_scheme = &reference[scheme.len() + 1..];
    if scheme.eq_ignore_ascii_case("file") {
        starts_of_file_url(folder, after_scheme)
    } else if scheme.eq_ignore_ascii_case("pack") {
        let text = path_of_pack_url(after_scheme);
        Ok([Some(Start { folder: "/", text, quirk: Some(Quirk::PackUrl) }), None])
    } else {
        Err(Outside::Url)
    }
}

/// Returns the ways to read a reference that has no scheme.
fn starts_of_path<'a>(folder: &'a str, reference: &'a str) -> Result<Starts<'a>, Outside> {
    match count_leading_slashes(reference) {
        0 => Ok([Some(Start { folder, text: reference, quirk: None }), None]),
        1 => {
            let from_root = Start { folder: "/", text: reference, quirk: None };
            let text = without_leading_slashes(reference);
            let from_document = Start { folder, text, quirk: Some(Quirk::RootedAtDocument) };
            Ok([Some(from_root), Some(from_document)])
        }
        _ => {
            if has_password(reference) {
                return Err(Outside::Url);
            }
            Ok(from_folder_then_root(folder, reference, Quirk::DoubleSlash))
        }
    }
}

/// Returns the ways to read the text that follows `file:`.
fn starts_of_file_url<'a>(folder: &'a str, after_scheme: &'a str) -> Result<Starts<'a>, Outside> {
    let path = match after_scheme.strip_prefix("//localhost") {
        Some(path) if path.starts_with('/') => path,
        _ => after_scheme,
    };
    let is_unc = count_leading_slashes(path) >= 4 || has_password(path) || path.starts_with("\\\\");
    if is_unc || starts_with_drive(without_leading_slashes(path)) {
        return Err(Outside::Machine);
    }
    Ok(from_folder_then_root(folder, path, Quirk::FileUrl))
}

/// Returns the path in the text that follows `pack:`. The authority, which names the package, is dropped.
fn path_of_pack_url(after_scheme: &str) -> &str {
    let Some(from_authority) = after_scheme.strip_prefix("//") else { return after_scheme };
    from_authority.find('/').map_or("", |slash| &from_authority[slash..])
}

/// Reads a path without its leading slashes: first from `folder`, and then from the root.
fn from_folder_then_root<'a>(folder: &'a str, path: &'a str, quirk: Quirk) -> Starts<'a> {
    let text = without_leading_slashes(path);
    [folder, "/"].map(|folder| Some(Start { folder, text, quirk: Some(quirk) }))
}

fn without_leading_slashes(text: &str) -> &str {
    text.trim_start_matches(['/', '\\'])
}

fn count_leading_slashes(text: &str) -> usize {
    text.len() - without_leading_slashes(text).len()
}

/// Whether a reference is a `file:` URL with a host and a path on that host.
fn names_a_share(reference: &str) -> bool {
    let Some((start, rest)) = reference.split_at_checked("file://".len()) else { return false };
    let host = rest.split_once(['/', '\\']).map_or("", |(host, _)| host);
    start.eq_ignore_ascii_case("file://") && !matches!(host, "" | "." | ".." | "localhost")
}

/// Combines a reference with the `xml:base` that it stands under (RFC 3986, 5.2.2).
pub(crate) fn under_base(base: &str, value: &str) -> String {
    let base = path_of(base.trim());
    let reference = unquoted(value);
    if scheme(reference).is_some() || reference.starts_with("//") || reference.starts_with("\\\\") {
        return reference.to_owned();
    }
    let origin = origin_of(base);
    if reference.starts_with('/') {
        return format!("{}{reference}", origin.unwrap_or_default());
    }
    if origin == Some(base) {
        return format!("{base}/{reference}");
    }
    let folder_end = base.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
    format!("{}{reference}", &base[..folder_end])
}

/// Returns the scheme and the authority of a URL, such as `https://example.org`.
fn origin_of(url: &str) -> Option<&str> {
    let authority_start = url.find("://")? + "://".len();
    match url[authority_start..].find('/') {
        Some(slash) => Some(&url[..authority_start + slash]),
        None => Some(url),
    }
}

/// Whether a text starts with `//user:password@`. Such a text certainly names a host, and must not
/// appear in a message as the name of a file.
fn has_password(text: &str) -> bool {
    let Some(rest) = text.strip_prefix("//") else { return false };
    let authority = rest.split('/').next().unwrap_or_default();
    authority.rsplit_once('@').is_some_and(|(user, _)| user.contains(':'))
}

/// Whether a reference that seems to start with a drive is really a name with a colon.
///
/// Outside a `file:` URL, `C:` is a drive only before a separator or at the very start. `/a:b.dae`
/// and `a%3Ab.dae` are portable spellings of a name with a colon.
fn is_escaped_name(reference: &str) -> bool {
    let text = without_leading_slashes(reference);
    let is_plain_drive = text.len() == reference.len() && text.as_bytes().get(1) == Some(&b':');
    let start =
        text.get(1..).unwrap_or_default().chars().take(6).collect::<String>().to_ascii_lowercase();
    let after_colon = start.strip_prefix(':').or(start.strip_prefix("%3a"));
    let has_separator = after_colon.is_some_and(|rest| {
        ["/", "\\", "%5c", "%2f"].iter().any(|separator| rest.starts_with(separator))
    });
    !is_plain_drive && !has_separator
}

/// Returns the ways to split a text into a path and a fragment.
///
/// A URI has one way. If `is_literal` is set, then `%`, `#` and `?` may be letters of the name.
fn readings(text: &str, is_literal: bool) -> Vec<(Cow<'_, str>, Option<&str>)> {
    let (path, fragment) = split_fragment(text);
    if !is_literal {
        return vec![(path_of(path).into(), fragment)];
    }
    let mut splits = vec![(path, fragment), (text, None)];
    if let Some((path, last_fragment)) = text.rsplit_once('#') {
        splits.push((path, Some(last_fragment)));
    }
    let mut readings = Vec::new();
    for (path, fragment) in splits {
        if path.contains(['%', '#', '?']) {
            readings.push((path.replace('%', "%25").into(), fragment));
            readings.push((path.into(), fragment));
        }
    }
    readings
}

/// Returns the fault in the spelling of a reference that Annex A of OPC corrects without notice.
fn written_quirk(reference: &str) -> Option<Quirk> {
    let path = path_of(reference);
    let escapes = || path.match_indices('%').map(|(at, _)| escaped_byte(&path.as_bytes()[at..]));
    if path.contains('\\') || escapes().any(|byte| byte == Some(b'\\')) {
        Some(Quirk::Backslashes)
    } else if escapes().any(|byte| byte == Some(b'/')) {
        Some(Quirk::EscapedSlash)
    } else if escapes().any(|byte| byte.is_none()) {
        Some(Quirk::RawCharacter)
    } else if path.strip_prefix('/').unwrap_or(path).split('/').any(is_empty_or_ends_in_dot) {
        Some(Quirk::EmptySegment)
    } else {
        None
    }
}

fn is_empty_or_ends_in_dot(segment: &str) -> bool {
    segment.is_empty() || (segment.ends_with('.') && !matches!(segment, "." | ".."))
}

/// Returns how a written name differs from the real name of its file. Escaping does not count.
fn case_quirk(written: &PartName, real: &PartName) -> Option<Quirk> {
    if written.as_str() == real.as_str() {
        return None;
    }
    let written_path = written.to_path();
    let real_path = real.to_path();
    if written_path == real_path {
        None
    } else if written_path.eq_ignore_ascii_case(&real_path) {
        Some(Quirk::AsciiCase)
    } else {
        Some(Quirk::OtherCaseOrForm)
    }
}

/// Whether a value starts at the package root.
pub(crate) fn is_rooted(value: &str) -> bool {
    unquoted(value).strip_prefix(['/', '\\']).is_some_and(|rest| !rest.starts_with(['/', '\\']))
}

/// Whether a new spelling of a value should start at the package root, as its author's did.
pub(crate) fn keeps_root(value: &str, quirk: Option<Quirk>) -> bool {
    is_rooted(value)
        && !matches!(quirk, Some(Quirk::RootedAtDocument | Quirk::Redirected | Quirk::AbsolutePath))
}

/// Returns the portable spelling of a reference in `from` to `target`, followed by `suffix`.
pub(crate) fn spell(from: &PartName, target: &PartName, suffix: &str, rooted: bool) -> String {
    let path = if rooted { target.to_string() } else { from.reference_to(target) };
    // A folder called `C:` must not be read as a drive.
    let is_like_drive = starts_with_drive(path.trim_start_matches('/')) && !is_escaped_name(&path);
    let guard = match (is_like_drive, rooted) {
        (false, _) => "",
        (true, true) => "/.",
        (true, false) => "./",
    };
    format!("{guard}{path}{suffix}")
}

/// Returns what a new spelling of `value` keeps after the path: the query and the fragment.
pub(crate) fn suffix<T>(value: &str, link: &Link<T>) -> String {
    let reference = unquoted(value);
    match link {
        // Only the fragment is kept here. The `?` or `#` may be part of the name, and the query of
        // a mapped URL had a meaning only for its server.
        Link::Inside { fragment, quirk, .. }
            if *quirk == Some(Quirk::RawCharacter)
                || scheme(reference).is_some()
                || reference.starts_with(r"\\?\") =>
        {
            fragment.as_ref().map(|fragment| format!("#{fragment}")).unwrap_or_default()
        }
        _ => reference[path_of(reference).len()..].to_owned(),
    }
}
