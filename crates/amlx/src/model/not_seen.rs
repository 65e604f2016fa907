//! What an answer leaves open.

use std::fmt;

use amlx_text::{advice, quoted};

use super::notice::listed;
use crate::{Advice, Notice};

/// A file that was not looked at, or not in full. An answer says nothing about what it holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NotSeen {
    path: String,
    reason: Advice,
}

impl NotSeen {
    pub(crate) const CLUTTER: &str = "it is hidden or litter";

    pub(crate) fn new(path: impl Into<String>, reason: impl Into<Advice>) -> Self {
        Self { path: amlx_text::mask_passwords(path.into()), reason: reason.into() }
    }

    /// The decoded path below the container's root, or a place outside. A folder ends in a slash.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Why it was not looked at, with any remedy as data.
    pub fn reason(&self) -> &Advice {
        &self.reason
    }

    /// A list in words, with one notice for each reason. All but hidden files and litter are warnings.
    pub fn notices(all: &[Self]) -> Vec<Notice> {
        let mut sorted: Vec<&Self> = all.iter().collect();
        sorted.sort_by_key(|file| file.reason.as_str());
        let mut notices = Vec::new();
        for same in sorted.chunk_by(|a, b| a.reason == b.reason) {
            let paths: Vec<String> = same.iter().map(|file| file.path.clone()).collect();
            let advice = advice!["not looked at: ", listed(&paths), ": ", same[0].reason.clone()];
            let is_clutter = same.iter().all(|file| file.is_clutter());
            notices.push(if is_clutter { Notice::note(advice) } else { Notice::warning(advice) });
        }
        notices
    }

    /// Whether it is a hidden file or litter, which is no part of a project unless something needs it.
    pub fn is_clutter(&self) -> bool {
        self.reason.as_str() == Self::CLUTTER
    }
}

impl fmt::Display for NotSeen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", quoted(&self.path), self.reason)
    }
}
