//! The one resolver: from what a document says to the file that it means.
//!
//! The steps are those of docs/references.md. It touches no disk; the caller's `find` knows the files.

use opc::PartName;
use opc::uri::{escaped_byte, path_of, resolve_path, scheme};

use crate::naming::file_name::starts_with_drive;

/// A lenient reading that a reference needs.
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
    /// Of the letters A to Z, which OPC does not tell apart.
    AsciiCase,
    OtherCaseOrForm,
    PackUrl,
    /// A map or a search has found the file, and the reference is yet to be rewritten.
    Redirected,
    /// It is a path on this machine that lies within the base.
    AbsolutePath,
    BaseIgnored,
    /// Its text names no encoding, and is neither UTF-8 nor Windows-1252.
    CodePage,
}

impl Quirk {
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
            Self::Redirected => "finds its file only with help",
            Self::AbsolutePath => "is an absolute path, which packing makes relative",
            Self::BaseIgnored => "finds its file only if `xml:base` is ignored",
            Self::CodePage => "is written in a code page that its file does not name",
            Self::PackUrl => "is a `pack:` URL, which depends on where the container lies",
        }
    }
}

/// How a reference leads outside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outside {
    Url,
    /// A drive or UNC path.
    Machine,
    /// By this many folders above the root.
    Climbs(usize),
}

/// Where a reference leads. `T` is whatever the caller knows a file by.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Link<T> {
    /// It is empty, a bare fragment or inline data.
    NotAFile,
    Inside {
        file: T,
        fragment: Option<Box<str>>,
        quirk: Option<Quirk>,
    },
    Outside(Outside),
    /// `expected` is `None` if the reference names the root folder.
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
    AsOpc,
    /// Also in another escaping, letter case or Unicode normal form.
    Folded,
}

/// A value without white space and literal quotes around it.
pub(crate) fn unquoted(value: &str) -> &str {
    let value = value.trim().trim_matches('"');
    value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(value).trim()
}

pub(crate) fn split_fragment(reference: &str) -> (&str, Option<&str>) {
    reference.split_once('#').map_or((reference, None), |(path, fragment)| (path, Some(fragment)))
}

pub(crate) fn names_a_file(value: &str) -> bool {
    let reference = unquoted(value);
    !reference.is_empty()
        && !reference.starts_with('#')
        && !scheme(reference).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data"))
}

/// A folder to start from, a path, and the quirk of reading it so.
type Start<'a> = (&'a str, &'a str, Option<Quirk>);

/// Resolves `value` as it stands in the part `from`. `find` gives a file and its real name.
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
        (reference != value.trim()).then_some(Quirk::Quotes).or_else(|| written_quirk(reference));
    for how in [Match::AsOpc, Match::Folded] {
        for literal in [false, true] {
            for &(folder, text, start_quirk) in starts.iter().flatten() {
                for (path, fragment) in readings(text, literal) {
                    let resolved = resolve_path(folder, &path);
                    let Some(name) = resolved.name.filter(|_| resolved.climbs == 0) else {
                        continue;
                    };
                    let Some((file, real)) = find(&name, how) else { continue };
                    let quirk = literal
                        .then_some(Quirk::RawCharacter)
                        .or(start_quirk)
                        .or(written)
                        .or_else(|| case_quirk(&name, &real));
                    return Link::Inside {
                        file,
                        fragment: fragment.filter(|text| !text.is_empty()).map(Box::from),
                        quirk,
                    };
                }
            }
        }
    }
    if names_a_share(reference) {
        return Link::Outside(Outside::Machine);
    }
    let (folder, text, _) = starts[0].unwrap_or_default();
    match resolve_path(folder, path_of(text)) {
        resolved if resolved.climbs > 0 => Link::Outside(Outside::Climbs(resolved.climbs)),
        resolved => Link::Missing { expected: resolved.name },
    }
}

/// Where the reference may start from, the likelier first.
fn starts<'a>(folder: &'a str, reference: &'a str) -> Result<[Option<Start<'a>>; 2], Outside> {
    let relative = |text: &'a str| text.trim_start_matches(['/', '\\']);
    let here_then_root = |text, quirk| {
        Ok([Some((folder, relative(text), Some(quirk))), Some(("/", relative(text), Some(quirk)))])
    };
    let slashes = |text: &'a str| text.len() - relative(text).len();
    if starts_with_drive(relative(reference)) && !is_escaped_name(reference)
        || reference.starts_with("\\\\")
    {
        return Err(Outside::Machine);
    }
    match scheme(reference)
        .map(|scheme| (scheme.to_ascii_lowercase(), &reference[scheme.len() + 1..]))
    {
        Some((scheme, rest)) if scheme == "file" => {
            let rest = rest
                .strip_prefix("//localhost")
                .filter(|path| path.starts_with('/'))
                .unwrap_or(rest);
            let is_unc = slashes(rest) >= 4 || has_password(rest) || rest.starts_with("\\\\");
            if is_unc || starts_with_drive(relative(rest)) {
                Err(Outside::Machine)
            } else {
                here_then_root(rest, Quirk::FileUrl)
            }
        }
        Some((scheme, rest)) if scheme == "pack" => {
            let path = rest
                .strip_prefix("//")
                .map_or(rest, |rest| rest.find('/').map_or("", |slash| &rest[slash..]));
            Ok([Some(("/", path, Some(Quirk::PackUrl))), None])
        }
        Some(_) => Err(Outside::Url),
        None => match slashes(reference) {
            0 => Ok([Some((folder, reference, None)), None]),
            1 => Ok([
                Some(("/", reference, None)),
                Some((folder, relative(reference), Some(Quirk::RootedAtDocument))),
            ]),
            _ if has_password(reference) => Err(Outside::Url),
            _ => here_then_root(reference, Quirk::DoubleSlash),
        },
    }
}

/// Whether it is a `file:` URL with a host and a path on it.
fn names_a_share(reference: &str) -> bool {
    let Some((start, rest)) = reference.split_at_checked("file://".len()) else { return false };
    let host = rest.split_once(['/', '\\']).map_or("", |(host, _)| host);
    start.eq_ignore_ascii_case("file://") && !matches!(host, "" | "." | ".." | "localhost")
}

/// A reference as it reads under an `xml:base` (RFC 3986, 5.2.2).
pub(crate) fn under_base(base: &str, value: &str) -> String {
    let (base, reference) = (path_of(base.trim()), unquoted(value));
    let authority = base.find("://").map(|at| at + "://".len());
    let origin = authority
        .map(|start| &base[..base[start..].find('/').map_or(base.len(), |slash| start + slash)]);
    let kept = match origin {
        _ if scheme(reference).is_some()
            || reference.starts_with("//")
            || reference.starts_with("\\\\") =>
        {
            ""
        }
        _ if reference.starts_with('/') => origin.unwrap_or_default(),
        Some(origin) if origin == base => return format!("{origin}/{reference}"),
        _ => &base[..base.rfind(['/', '\\']).map_or(0, |slash| slash + 1)],
    };
    format!("{kept}{reference}")
}

/// What starts with `//user:password@` names a host for certain, and must not become a file's name in a message.
fn has_password(text: &str) -> bool {
    let authority = text.strip_prefix("//").and_then(|rest| rest.split('/').next());
    authority
        .and_then(|authority| authority.rsplit_once('@'))
        .is_some_and(|(user, _)| user.contains(':'))
}

/// Outside a `file:` URL, only `C:` before a separator or at the very start is a drive:
/// `/a:b.dae` and `a%3Ab.dae` are portable spellings of a name with a colon.
fn is_escaped_name(reference: &str) -> bool {
    let text = reference.trim_start_matches(['/', '\\']);
    let is_plain_drive = text.len() == reference.len() && text.as_bytes().get(1) == Some(&b':');
    let start =
        text.get(1..).unwrap_or_default().chars().take(6).collect::<String>().to_ascii_lowercase();
    let after_colon = start.strip_prefix(':').or(start.strip_prefix("%3a"));
    let has_separator = after_colon.is_some_and(|rest| {
        ["/", "\\", "%5c", "%2f"].iter().any(|separator| rest.starts_with(separator))
    });
    !is_plain_drive && !has_separator
}

/// The ways to split a text into path and fragment: as a URI, or with `%`, `#` and `?` as letters.
fn readings(text: &str, literal: bool) -> Vec<(std::borrow::Cow<'_, str>, Option<&str>)> {
    let (path, fragment) = split_fragment(text);
    if !literal {
        return vec![(path_of(path).into(), fragment)];
    }
    let mut splits = vec![(path, fragment), (text, None)];
    splits.extend(text.rsplit_once('#').map(|(path, fragment)| (path, Some(fragment))));
    splits.retain(|(path, _)| path.contains(['%', '#', '?']));
    splits
        .into_iter()
        .flat_map(|(path, fragment)| {
            [(path.replace('%', "%25").into(), fragment), (path.into(), fragment)]
        })
        .collect()
}

/// What Annex A of OPC cleans up in silence.
fn written_quirk(reference: &str) -> Option<Quirk> {
    let path = path_of(reference);
    let escapes = || path.match_indices('%').map(|(at, _)| escaped_byte(&path.as_bytes()[at..]));
    if path.contains('\\') || escapes().any(|byte| byte == Some(b'\\')) {
        Some(Quirk::Backslashes)
    } else if escapes().any(|byte| byte == Some(b'/')) {
        Some(Quirk::EscapedSlash)
    } else if escapes().any(|byte| byte.is_none()) {
        Some(Quirk::RawCharacter)
    } else {
        let is_untidy = |segment: &str| {
            segment.is_empty() || (segment.ends_with('.') && !matches!(segment, "." | ".."))
        };
        path.strip_prefix('/')
            .unwrap_or(path)
            .split('/')
            .any(is_untidy)
            .then_some(Quirk::EmptySegment)
    }
}

fn case_quirk(written: &PartName, real: &PartName) -> Option<Quirk> {
    match (written.as_str() != real.as_str()).then(|| (written.to_path(), real.to_path()))? {
        (written, real) if written == real => None,
        (written, real) if written.eq_ignore_ascii_case(&real) => Some(Quirk::AsciiCase),
        _ => Some(Quirk::OtherCaseOrForm),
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

/// The portable spelling of a reference in `from` to `target`.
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

/// What a new spelling of `value` keeps after the path: its query and its fragment.
pub(crate) fn suffix<T>(value: &str, link: &Link<T>) -> String {
    let reference = unquoted(value);
    let written = &reference[path_of(reference).len()..];
    match link {
        // The `?` or `#` may be part of the name, and the query of a mapped URL meant something to its server only.
        Link::Inside { fragment, quirk, .. }
            if *quirk == Some(Quirk::RawCharacter)
                || scheme(reference).is_some()
                || reference.starts_with(r"\\?\") =>
        {
            fragment.as_ref().map(|fragment| format!("#{fragment}")).unwrap_or_default()
        }
        _ => written.to_owned(),
    }
}
