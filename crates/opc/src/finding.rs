//! A finding: one thing that is wrong with the input.

use std::sync::Arc;

use crate::text::mask_passwords;
use crate::{Error, Limit, Limits, Rule, Severity, rules};

/// A place in a text. Lines and columns count characters, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub(crate) offset: u64,
    pub(crate) line: u32,
    pub(crate) column: u32,
}

impl Position {
    /// The start of a text, after any byte order mark.
    pub const START: Self = Self { offset: 0, line: 1, column: 1 };

    /// The place that is reached by passing `bytes` of UTF-8, in which a line ends with a line feed.
    #[must_use]
    #[inline]
    pub fn after(mut self, bytes: &[u8]) -> Self {
        self.offset += bytes.len() as u64;
        for &byte in bytes {
            if byte == b'\n' {
                (self.line, self.column) = (self.line.saturating_add(1), 1);
            } else if !(0x80..0xC0).contains(&byte) {
                self.column = self.column.saturating_add(1);
            }
        }
        self
    }

    /// The line.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The column.
    pub fn column(self) -> u32 {
        self.column
    }

    /// Bytes from the start of the text, once it is decoded to UTF-8.
    #[doc(hidden)]
    pub fn offset(self) -> u64 {
        self.offset
    }
}

/// A part or item, and perhaps a place within it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    part: Arc<str>,
    position: Option<Position>,
}

impl Place {
    /// The name of the part, or of the item with a slash before it.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// Where in the part.
    pub fn position(&self) -> Option<Position> {
        self.position
    }
}

/// The source line of a finding, cut to a few hundred characters around the place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Excerpt(pub(crate) [String; 3]);

impl Excerpt {
    /// The text before the place.
    pub fn before(&self) -> &str {
        &self.0[0]
    }

    /// The name or value at the place.
    pub fn marked(&self) -> &str {
        &self.0[1]
    }

    /// The text after it.
    pub fn after(&self) -> &str {
        &self.0[2]
    }
}

/// One thing that is wrong with the input, however often it occurs.
///
/// Its texts quote the input: passwords in URLs are masked, control characters are not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    rule: Rule,
    severity: Severity,
    message: String,
    help: Option<String>,
    places: Vec<Place>,
    count: u64,
    fixable: bool,
    pub(crate) excerpt: Option<Excerpt>,
}

impl Finding {
    /// The rule that is broken.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do.
    pub fn help(&self) -> &str {
        self.help.as_deref().unwrap_or(self.rule.fix())
    }

    /// Where it first occurs; `None` if it concerns the whole package.
    pub fn place(&self) -> Option<&Place> {
        self.places.first()
    }

    /// Where it occurs: the first hundred places, unless the [limit](Limit::Places) is another.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// How often it occurs.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether it has one right answer, which a repair applies.
    pub fn is_fixable(&self) -> bool {
        self.fixable
    }

    /// The source line at the first place.
    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.excerpt.as_ref()
    }
}

/// Making findings is for the checks of this workspace.
#[doc(hidden)]
impl Finding {
    pub fn new(rule: Rule, message: impl Into<String>) -> Self {
        let message = mask_passwords(message.into());
        let severity = rule.severity();
        Self {
            rule,
            severity,
            message,
            help: None,
            places: Vec::new(),
            count: 1,
            fixable: false,
            excerpt: None,
        }
    }

    /// The finding for an error that [is damage](Error::is_damage); any other error comes back.
    pub fn from_damage(error: Error) -> Result<Self, Error> {
        let rule = match error {
            Error::NotAnArchive(_) => rules::NOT_AN_ARCHIVE,
            Error::Damaged { .. } => rules::CORRUPT_ITEM,
            Error::Unsupported { .. } => rules::UNSUPPORTED_ITEM,
            _ => return Err(error),
        };
        Ok(Self::new(rule, error.to_string()))
    }

    pub fn in_part(self, part: impl ToString) -> Self {
        self.at(part, None)
    }

    pub fn at(mut self, part: impl ToString, position: impl Into<Option<Position>>) -> Self {
        self.places.push(Place { part: part.to_string().into(), position: position.into() });
        self
    }

    /// Counts each position, and keeps as many as the limits allow.
    pub fn at_each(
        mut self,
        part: impl ToString,
        positions: impl ExactSizeIterator<Item = Position>,
        limits: &Limits,
    ) -> Self {
        let part: Arc<str> = part.to_string().into();
        self.count = positions.len() as u64;
        let kept = positions.take(limits.count(Limit::Places).max(1));
        self.places
            .extend(kept.map(|position| Place { part: part.clone(), position: Some(position) }));
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(mask_passwords(help.into())), ..self }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub fn times(self, count: u64) -> Self {
        Self { count, ..self }
    }

    pub fn fixable(self, fixable: bool) -> Self {
        Self { fixable, ..self }
    }

    pub(crate) fn absorb(&mut self, repeat: Self, most_places: usize) {
        self.count += repeat.count;
        self.places
            .extend(repeat.places.into_iter().take(most_places.saturating_sub(self.places.len())));
    }
}
