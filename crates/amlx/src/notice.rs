//! What a run tells about itself, as opposed to what is wrong with its input.

use std::fmt;

use opc::internal::quoted;

use crate::PartName;

/// So many names stand in a notice, and the rest are counted.
const NAMES_SHOWN: usize = 30;

/// Something about a run that its user would want to know, such as an option that had no effect.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice(String);

impl Notice {
    pub(crate) fn idle_map(prefix: &str) -> Self {
        Self(format!(
            "--map {} matches nothing: no reference that is followed starts with it",
            quoted(prefix)
        ))
    }

    pub(crate) fn idle_exclude(pattern: &str) -> Self {
        Self(format!("--exclude {} matches nothing", quoted(pattern)))
    }

    pub(crate) fn idle_role(role: crate::Role) -> Self {
        Self(format!("--role {role} matches nothing: no part has this role"))
    }

    pub(crate) fn code_page(finding: &crate::Finding) -> Self {
        Self(format!("{}; --name-encoding sets another", finding.message()))
    }

    pub(crate) fn left_out(paths: &[String]) -> Option<Self> {
        (!paths.is_empty())
            .then(|| Self(format!("left out as hidden or as litter: {}", listed(paths))))
    }

    pub(crate) fn several_roots(paths: &[String]) -> Option<Self> {
        (paths.len() > 1).then(|| {
            Self(format!(
                "there are {} roots: {}; pack one document, or pass --library or --exclude, if that is not meant",
                paths.len(),
                listed(paths)
            ))
        })
    }

    pub(crate) fn namesake(added: &PartName, used: &PartName) -> Self {
        Self(format!(
            "nothing refers to {}; {} has this name and is what the plant uses, and {} with --force replaces it",
            added.quoted(),
            used.quoted(),
            quoted(&format!("--as {}", used.to_path())),
        ))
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
        f.write_str(&self.0)
    }
}
