//! Defines a finding, which is one thing that is wrong with the input, and its places.

use std::sync::Arc;

use amlx_text::{Advice, mask_passwords};
use amlx_xml::Position;

use crate::{Error, Limit, Limits, Rule, Severity, rules};

/// Where a finding occurs: a part or an item, and perhaps a position within it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    part: Arc<str>,
    position: Option<Position>,
    object: Option<Arc<str>>,
}

impl Place {
    /// Returns the name of the part, or the name of the item with a slash before it.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// Returns the position within the part.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// Returns the format's own name for what is at this place. In CAEX, this is the path of the
    /// object, as in `Hall/Cell/Robot`.
    pub fn object(&self) -> Option<&str> {
        self.object.as_deref()
    }

    /// Sets the [object](Self::object). The checker of a format calls this.
    pub fn set_object(&mut self, object: Option<Arc<str>>) {
        self.object = object;
    }
}

/// The source line of a finding, cut to a few hundred characters around the place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Excerpt(pub(crate) [String; 3]);

impl Excerpt {
    /// Returns the text before the place.
    pub fn before(&self) -> &str {
        &self.0[0]
    }

    /// Returns the name or the value at the place.
    pub fn marked(&self) -> &str {
        &self.0[1]
    }

    /// Returns the text after the marked name or value.
    pub fn after(&self) -> &str {
        &self.0[2]
    }
}

/// One thing that is wrong with the input. Repeats of the same thing are one finding.
///
/// The texts of a finding quote the input. Passwords in URLs are masked, but control characters are
/// not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    rule: Rule,
    severity: Severity,
    message: String,
    help: Option<Advice>,
    places: Vec<Place>,
    count: u64,
    fixable: bool,
    pub(crate) excerpt: Option<Excerpt>,
}

impl Finding {
    /// Returns the rule that is broken.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// Returns how much the finding matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Returns the text that says what is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Returns the text that says what to do.
    pub fn help(&self) -> &str {
        self.help.as_ref().map_or(self.rule.fix(), Advice::as_str)
    }

    /// Returns the help with its remedies as data, so that an application can name its own options
    /// or flags.
    pub fn advice(&self) -> Advice {
        self.help.clone().unwrap_or_else(|| self.rule.advice())
    }

    /// Returns the first place, or `None` if the finding concerns the whole package.
    pub fn place(&self) -> Option<&Place> {
        self.places.first()
    }

    /// Returns the places, up to the [limit](Limit::Places), which is 100 by default.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// Returns how often the finding occurs.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether the finding has exactly one right correction, which a repair applies.
    pub fn is_fixable(&self) -> bool {
        self.fixable
    }

    /// Returns the source line at the first place.
    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.excerpt.as_ref()
    }
}

/// Making findings, for the checker of a format.
impl Finding {
    /// Returns a finding with the severity and the fix of its rule, and with no place yet.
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

    /// Returns the finding for an error that [is damage](Error::is_damage).
    ///
    /// # Errors
    ///
    /// Any other error is returned unchanged.
    pub fn from_damage(error: Error) -> Result<Self, Error> {
        let rule = match error {
            Error::NotAnArchive(_) => rules::NOT_AN_ARCHIVE,
            Error::Damaged { .. } => rules::CORRUPT_ITEM,
            Error::Unsupported { .. } => rules::UNSUPPORTED_ITEM,
            _ => return Err(error),
        };
        let finding = Self::new(rule, error.to_string());
        // If the cause names a remedy, that remedy replaces the rule's advice to salvage parts.
        // A semicolon in quoted text starts no remedy.
        if let Error::NotAnArchive(cause) = &error
            && !cause.starts_with("it is text")
            && let Some((_, remedy)) = cause.split_once("; ")
        {
            return Ok(finding.with_help(format!("To get the archive, {remedy}.")));
        }
        Ok(finding)
    }

    /// Adds a part as a place.
    pub fn in_part(self, part: impl ToString) -> Self {
        self.at(part, None)
    }

    /// Adds a place.
    pub fn at(mut self, part: impl ToString, position: impl Into<Option<Position>>) -> Self {
        self.places.push(Place {
            part: part.to_string().into(),
            position: position.into(),
            object: None,
        });
        self
    }

    /// Counts each position as an occurrence, and keeps as many places as the limits allow.
    pub fn at_each(
        mut self,
        part: impl ToString,
        positions: impl ExactSizeIterator<Item = Position>,
        limits: &Limits,
    ) -> Self {
        let part: Arc<str> = part.to_string().into();
        self.count = positions.len() as u64;
        let kept = positions.take(limits.count(Limit::Places).max(1));
        self.places.extend(kept.map(|position| Place {
            part: part.clone(),
            position: Some(position),
            object: None,
        }));
        self
    }

    /// Returns the places, so that a checker can set their [objects](Place::object).
    pub fn places_mut(&mut self) -> &mut [Place] {
        &mut self.places
    }

    /// Marks the finding as being about an embedded package, which is the part `outer` of another
    /// package. The places then read `/outer:/part`. The finding is no longer fixable, because a
    /// repair does not change embedded packages.
    pub fn within(mut self, outer: &str) -> Self {
        for place in &mut self.places {
            place.part = format!("{outer}:{}", place.part).into();
        }
        if self.places.is_empty() {
            self = self.in_part(outer);
        }
        self.fixable(false)
    }

    /// Replaces the rule's general fix.
    pub fn with_help(self, help: impl Into<Advice>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Replaces the rule's usual severity.
    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Sets how often the finding occurs.
    pub fn times(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Sets whether the finding has exactly one right correction.
    pub fn fixable(self, fixable: bool) -> Self {
        Self { fixable, ..self }
    }

    /// Counts `repeat` as further occurrences, and keeps its places up to `max_places` in all.
    pub(crate) fn absorb(&mut self, repeat: Self, max_places: usize) {
        self.count += repeat.count;
        let room = max_places.saturating_sub(self.places.len());
        self.places.extend(repeat.places.into_iter().take(room));
    }
}
