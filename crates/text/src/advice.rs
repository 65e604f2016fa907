//! Messages that name remedies.

use std::fmt;
use std::ops::Range;

use crate::quote::mask_passwords;
use crate::{Operation, Remedy, Setting};

/// A message, parts of which are [remedies](Remedy). Passwords in URLs are masked.
///
/// ```
/// use amlx_text::{Remedy, Setting, advice};
///
/// let advice = advice!["pass ", Setting::AllowMissing, " to go on"];
/// assert_eq!(advice.as_str(), "pass the option `allow_missing` to go on");
/// let python = |remedy: &Remedy| format!("{}=True", remedy.option().unwrap());
/// assert_eq!(advice.worded(python), "pass allow_missing=True to go on");
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Advice {
    text: String,
    /// Each remedy, with the range of `text` that holds its default wording.
    remedies: Vec<(Range<usize>, Remedy)>,
}

impl Advice {
    /// Appends text, a remedy or other advice.
    #[must_use]
    pub fn then(mut self, piece: impl Piece) -> Self {
        piece.append_to(&mut self);
        self
    }

    /// Returns the message, with each remedy worded as the library names it.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Returns the remedies that the message names.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.remedies.iter().map(|(_, remedy)| remedy)
    }

    /// Returns the message, with each remedy replaced by the text that `word` returns for it.
    pub fn worded(&self, word: impl Fn(&Remedy) -> String) -> String {
        let mut worded = String::new();
        let mut copied = 0;
        for (range, remedy) in &self.remedies {
            worded += &self.text[copied..range.start];
            worded += &word(remedy);
            copied = range.end;
        }
        worded + &self.text[copied..]
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl<T: Into<String>> From<T> for Advice {
    fn from(text: T) -> Self {
        Self::default().then(text.into())
    }
}

/// A value that can be appended to [`Advice`]: text, a remedy or other advice.
pub trait Piece {
    /// Appends this piece to `advice`.
    fn append_to(self, advice: &mut Advice);
}

impl Piece for String {
    fn append_to(self, advice: &mut Advice) {
        advice.text += &mask_passwords(self);
    }
}

impl Piece for &str {
    fn append_to(self, advice: &mut Advice) {
        self.to_owned().append_to(advice);
    }
}

impl Piece for Remedy {
    fn append_to(self, advice: &mut Advice) {
        let start = advice.text.len();
        advice.text += &self.to_string();
        advice.remedies.push((start..advice.text.len(), self));
    }
}

impl Piece for Setting {
    fn append_to(self, advice: &mut Advice) {
        self.remedy().append_to(advice);
    }
}

impl Piece for Operation {
    fn append_to(self, advice: &mut Advice) {
        self.remedy().append_to(advice);
    }
}

impl Piece for Advice {
    fn append_to(self, advice: &mut Advice) {
        let shift = advice.text.len();
        advice.text += &self.text;
        for (range, remedy) in self.remedies {
            advice.remedies.push((range.start + shift..range.end + shift, remedy));
        }
    }
}

/// Builds [`Advice`] from a list of texts and remedies.
#[macro_export]
macro_rules! advice {
    ($($piece:expr),+ $(,)?) => {
        $crate::Advice::default()$(.then($piece))+
    };
}
