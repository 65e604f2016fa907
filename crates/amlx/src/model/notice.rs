//! What a run tells about itself, as opposed to what is wrong with its input.

use std::fmt;

use amlx_text::{Setting, advice, quoted};

use crate::{Advice, Finding, PartName, Role};

/// So many names stand in a notice, and the rest are counted.
const NAMES_SHOWN: usize = 30;

/// Something about a run that its user would want to know, such as an option that had no effect.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    advice: Advice,
    is_warning: bool,
}

impl Notice {
    /// The message with its remedies as data, for a front to word.
    pub fn advice(&self) -> &Advice {
        &self.advice
    }

    /// Whether the result may fail its user, so that a front shows this even where it is to be quiet.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    pub(crate) fn note(advice: impl Into<Advice>) -> Self {
        Self { advice: advice.into(), is_warning: false }
    }

    pub(crate) fn warning(advice: impl Into<Advice>) -> Self {
        Self { advice: advice.into(), is_warning: true }
    }

    pub(crate) fn idle_map(prefix: &str) -> Self {
        Self::note(advice![
            Setting::Map,
            " ",
            quoted(prefix),
            " matches nothing: no reference that is followed starts with it"
        ])
    }

    pub(crate) fn idle_exclude(pattern: &str) -> Self {
        Self::note(advice![Setting::Exclude, " ", quoted(pattern), " matches nothing"])
    }

    pub(crate) fn idle_role(role: Role) -> Self {
        Self::warning(advice![
            Setting::Role,
            " ",
            role.name(),
            " matches nothing: no part has this role"
        ])
    }

    pub(crate) fn unfit_certificate(caveat: String) -> Self {
        Self::warning(caveat)
    }

    pub(crate) fn idle_object() -> Self {
        Self::warning(advice![
            Setting::Object,
            " selects nothing: no such file of it is in the container"
        ])
    }

    pub(crate) fn not_by_object(part: &PartName, reason: Advice) -> Self {
        Self::note(advice![part.quoted(), " is not compared by its objects: ", reason])
    }

    pub(crate) fn code_page(finding: &Finding) -> Self {
        Self::note(advice![finding.message(), "; ", Setting::NameEncoding, " sets another"])
    }

    pub(crate) fn left_out(paths: &[String], holds_parts: bool) -> Option<Self> {
        let exception = if holds_parts { " (but for the parts in it)" } else { "" };
        (!paths.is_empty()).then(|| {
            Self::note(advice!["left out as hidden or as litter: ", listed(paths), exception])
        })
    }

    pub(crate) fn inner_package(folder: &str) -> Self {
        Self::note(format!(
            "{} is an unpacked package of its own; its files are packed, and its content types and relationships are left out",
            quoted(folder)
        ))
    }

    pub(crate) fn several_roots(paths: &[String]) -> Option<Self> {
        let roots = format!(
            "there are {} roots: {}; if that is not meant, pack one document, or pass ",
            paths.len(),
            listed(paths)
        );
        (paths.len() > 1)
            .then(|| Self::note(advice![roots, Setting::Library, " or ", Setting::Exclude]))
    }

    pub(crate) fn stand_in(user: &PartName, target: &PartName) -> Self {
        Self::warning(format!(
            "{} needs a file that was not found with it, and now uses {}; see that this is the right one",
            user.quoted(),
            target.quoted()
        ))
    }

    pub(crate) fn other_root(
        user: &PartName,
        value: &str,
        meant: &PartName,
        other: &PartName,
    ) -> Self {
        Self::warning(format!(
            "{} in {} leads to {}, but may also mean {}; see that the first is the right one",
            quoted(value),
            user.quoted(),
            quoted(&meant.to_path()),
            quoted(&other.to_path())
        ))
    }

    pub(crate) fn namesake(added: &PartName, used: &PartName) -> Self {
        let fact = format!(
            "nothing refers to {}; {} has this name and is what the plant uses, and ",
            added.quoted(),
            used.quoted()
        );
        Self::note(advice![
            fact,
            Setting::Name.to(used.to_path()),
            " with ",
            Setting::Force,
            " replaces it"
        ])
    }
}

/// Paths in one line.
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
