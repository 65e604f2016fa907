//! Notices: what a run tells about itself. What is wrong with the input is a [`Finding`] instead.

use std::fmt;

use amlx_text::{Setting, advice, quoted};

use crate::{Advice, Finding, PartName, Role};

/// A notice lists at most this many names, and counts the rest.
const NAMES_SHOWN: usize = 30;

/// Something about a run that its user would want to know, such as an option that had no effect.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    advice: Advice,
    is_warning: bool,
}

impl Notice {
    /// The message with its remedies as data, so that a front can put them in its own terms.
    pub fn advice(&self) -> &Advice {
        &self.advice
    }

    /// Whether the result may not be what the user needs. A front shows such a notice even in quiet
    /// mode.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// Makes a notice that a front may leave out in quiet mode.
    pub(crate) fn note(advice: impl Into<Advice>) -> Self {
        Self { advice: advice.into(), is_warning: false }
    }

    /// Makes a notice that a front always shows.
    pub(crate) fn warning(advice: impl Into<Advice>) -> Self {
        Self { advice: advice.into(), is_warning: true }
    }

    /// Puts the name of the input that the notice is about in front.
    pub(crate) fn about(self, input: &str) -> Self {
        Self { advice: advice![input, ": ", self.advice], ..self }
    }

    /// Tells that no reference starts with the prefix of a map.
    pub(crate) fn unused_map(prefix: &str) -> Self {
        Self::note(advice![
            Setting::Map,
            " ",
            quoted(prefix),
            " matches nothing: no reference that is followed starts with it, or a longer prefix has won"
        ])
    }

    /// Tells that a pattern has excluded no file.
    pub(crate) fn unused_exclude(pattern: &str) -> Self {
        Self::note(advice![Setting::Exclude, " ", quoted(pattern), " matches nothing"])
    }

    /// Tells that a selection by role has found no part.
    pub(crate) fn unused_role(role: Role) -> Self {
        Self::warning(advice![
            Setting::Role,
            " ",
            role.name(),
            " matches nothing: no part has this role"
        ])
    }

    /// Tells why a receiver may not accept the signer's certificate.
    pub(crate) fn unfit_certificate(caveat: String) -> Self {
        Self::warning(caveat)
    }

    /// Tells that a selection by object has found no file.
    pub(crate) fn unused_object() -> Self {
        Self::warning(advice![
            Setting::Object,
            " selects nothing: the container has no matching file of this object"
        ])
    }

    /// Tells why `diff` could not compare the objects of a document.
    pub(crate) fn not_by_object(part: &PartName, reason: Advice) -> Self {
        Self::note(advice![part.quoted(), " is not compared by its objects: ", reason])
    }

    /// Tells in which code page the names of items were read, and how to choose another.
    pub(crate) fn code_page(finding: &Finding) -> Self {
        Self::note(advice![
            finding.message(),
            "; ",
            Setting::NameEncoding,
            " chooses another code page"
        ])
    }

    /// Lists the ignored files that were not packed. Returns `None` if there are none.
    ///
    /// `holds_parts` says that an ignored folder holds needed files, which were packed.
    pub(crate) fn left_out(paths: &[String], holds_parts: bool) -> Option<Self> {
        if paths.is_empty() {
            return None;
        }
        let exception =
            if holds_parts { " (except for the files in them that are packed)" } else { "" };
        Some(Self::note(advice![
            "hidden files and junk files are left out: ",
            listed(paths),
            exception
        ]))
    }

    /// Tells that a folder within the project is an unpacked package.
    pub(crate) fn inner_package(folder: &str) -> Self {
        Self::note(format!(
            "{} is a separate unpacked package. Its files are packed, but its content types and relationships are left out",
            quoted(folder)
        ))
    }

    /// Lists the roots of a new container. Returns `None` unless there are several.
    pub(crate) fn several_roots(paths: &[String]) -> Option<Self> {
        if paths.len() < 2 {
            return None;
        }
        let roots = format!(
            "there are {} roots: {}. If you want fewer roots, pack one document, or pass ",
            paths.len(),
            listed(paths)
        );
        Some(Self::note(advice![roots, Setting::Library, " or ", Setting::Exclude]))
    }

    /// Warns that a subset may lack files, because some classes are unknown. Returns `None` if all are known.
    pub(crate) fn unknown_classes(paths: &[String]) -> Option<Self> {
        if paths.is_empty() {
            return None;
        }
        let fact = "these classes or masters were not found, so they and their files are not in the subset";
        Some(Self::warning(format!("{fact}: {}", listed(paths))))
    }

    /// Warns that a file is not taken along, although an `xs:anyURI` in a document names it.
    pub(crate) fn stays_behind(file: &PartName, document: &PartName) -> Self {
        Self::warning(format!(
            "{} does not come along with {}, because the attribute that names it is not a `refURI`",
            quoted(&file.to_path()),
            quoted(&document.to_path())
        ))
    }

    /// Warns that a document now uses a file of the container in place of a file that was missing.
    pub(crate) fn substitute(document: &PartName, target: &PartName) -> Self {
        Self::warning(format!(
            "{} needs a file that was not found with it. It now uses {}. Check that this is the right file",
            document.quoted(),
            target.quoted()
        ))
    }

    /// Warns that a reference leads to `meant`, but would lead to `other` from another root folder.
    pub(crate) fn other_root(
        document: &PartName,
        value: &str,
        meant: &PartName,
        other: &PartName,
    ) -> Self {
        Self::warning(format!(
            "{} in {} leads to {}, but it may also mean {}. Check that the first file is the right one",
            quoted(value),
            document.quoted(),
            quoted(&meant.to_path()),
            quoted(&other.to_path())
        ))
    }

    /// Tells that an added file is unused, while a used part has the same file name.
    pub(crate) fn namesake(added: &PartName, used: &PartName) -> Self {
        let fact = format!(
            "nothing refers to {}. The plant uses {}, which has the same file name. To replace that part, pass ",
            added.quoted(),
            used.quoted()
        );
        Self::note(advice![fact, Setting::Name.to(used.to_path()), " with ", Setting::Force])
    }
}

/// Quotes paths and joins them in one line. A long list is cut, and the rest is counted.
pub(crate) fn listed(paths: &[String]) -> String {
    let shown: Vec<String> = paths.iter().take(NAMES_SHOWN).map(|path| quoted(path)).collect();
    match paths.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.advice.fmt(f)
    }
}
