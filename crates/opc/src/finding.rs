//! A finding: one thing that is wrong with the input.

use std::sync::Arc;

use amlx_text::{Advice, mask_passwords};
use amlx_xml::Position;

use crate::{Error, Limit, Limits, Rule, Severity, rules};

/// A part or item, and perhaps a place within it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    part: Arc<str>,
    position: Option<Position>,
    object: Option<Arc<str>>,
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

    /// What the format calls the thing that stands there. In CAEX, the path of the object, as in `Hall/Cell/Robot`.
    pub fn object(&self) -> Option<&str> {
        self.object.as_deref()
    }

    /// For the checks of a format.
    pub fn set_object(&mut self, object: Option<Arc<str>>) {
        self.object = object;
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
    help: Option<Advice>,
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
        self.help.as_ref().map_or(self.rule.fix(), Advice::as_str)
    }

    /// The same with its remedies as data, for a front to word.
    pub fn advice(&self) -> Advice {
        self.help.clone().unwrap_or_else(|| self.rule.advice())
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

/// Making findings, for the checks of a format.
impl Finding {
    /// With the rule's severity and fix, and no place yet.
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
        let finding = Self::new(rule, error.to_string());
        // A cause that names its own remedy leaves nothing to salvage.
        let own_remedy = match &error {
            Error::NotAnArchive(cause) if !cause.starts_with("it is text") => {
                cause.split_once("; ")
            }
            _ => None,
        };
        Ok(match own_remedy {
            Some((_, remedy)) => finding.with_help(format!("To get the archive, {remedy}.")),
            None => finding,
        })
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
        self.places.extend(kept.map(|position| Place {
            part: part.clone(),
            position: Some(position),
            object: None,
        }));
        self
    }

    /// For naming the [objects](Place::object) at its places.
    pub fn places_mut(&mut self) -> &mut [Place] {
        &mut self.places
    }

    /// For a finding about a package that is the part `outer` of another: its places then read
    /// `/outer:/part`. No repair reaches it there.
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

    /// Sets how often it occurs.
    pub fn times(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Says whether it has one right answer.
    pub fn fixable(self, fixable: bool) -> Self {
        Self { fixable, ..self }
    }

    pub(crate) fn absorb(&mut self, repeat: Self, most_places: usize) {
        self.count += repeat.count;
        self.places
            .extend(repeat.places.into_iter().take(most_places.saturating_sub(self.places.len())));
    }
}
