//! The files that an operation did not look at, so that its answer says nothing about them.

use std::fmt;

use amlx_text::{advice, quoted};

use super::notice::listed;
use crate::{Advice, Notice};

/// A file that was not looked at, or not in full. An answer says nothing about the file's content.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NotSeen {
    path: String,
    reason: Advice,
}

impl NotSeen {
    /// The reason that marks an ignored file: a hidden file or a junk file.
    pub(crate) const IGNORED: &str = "it is a hidden file or a junk file";

    /// Makes an entry. Any password in a URL within `path` is masked.
    pub(crate) fn new(path: impl Into<String>, reason: impl Into<Advice>) -> Self {
        Self { path: amlx_text::mask_passwords(path.into()), reason: reason.into() }
    }

    /// The decoded path below the container's root, or a place outside. A folder ends in a slash.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Why the file was not looked at, with any remedy as data.
    pub fn reason(&self) -> &Advice {
        &self.reason
    }

    /// Puts a list of files into words, with one notice for each reason.
    ///
    /// The notice about ignored files is a note. Every other notice is a warning.
    pub fn notices(files: &[Self]) -> Vec<Notice> {
        let mut sorted: Vec<&Self> = files.iter().collect();
        sorted.sort_by_key(|file| file.reason.as_str());
        let mut notices = Vec::new();
        for group in sorted.chunk_by(|a, b| a.reason == b.reason) {
            let paths: Vec<String> = group.iter().map(|file| file.path.clone()).collect();
            let advice = advice!["not looked at: ", listed(&paths), ": ", group[0].reason.clone()];
            if group[0].is_ignored() {
                notices.push(Notice::note(advice));
            } else {
                notices.push(Notice::warning(advice));
            }
        }
        notices
    }

    /// Whether the file is hidden, or is a junk file such as `Thumbs.db`. Such a file does not
    /// belong to a project unless a document needs it.
    pub fn is_ignored(&self) -> bool {
        self.reason.as_str() == Self::IGNORED
    }
}

impl fmt::Display for NotSeen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", quoted(&self.path), self.reason)
    }
}
