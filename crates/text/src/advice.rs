//! Messages that name a remedy. A library holds the remedy as data, and each front words it: the
//! command as `--allow-missing`, Python as `allow_missing=True`.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use crate::quote::{mask_passwords, quoted};

/// An option to set, an operation to run, or both. Names are those of the library, in snake case.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Remedy {
    operation: Option<&'static str>,
    option: Option<&'static str>,
    value: Option<Cow<'static, str>>,
    operands: Vec<String>,
}

impl Remedy {
    /// An option of the operation at hand.
    pub const fn set(option: &'static str) -> Self {
        Self { operation: None, option: Some(option), value: None, operands: Vec::new() }
    }

    /// An operation, such as `repair`.
    pub const fn run(operation: &'static str) -> Self {
        Self { operation: Some(operation), option: None, value: None, operands: Vec::new() }
    }

    /// An operation with one of its options.
    pub const fn run_with(operation: &'static str, option: &'static str) -> Self {
        Self { operation: Some(operation), option: Some(option), value: None, operands: Vec::new() }
    }

    /// Gives the option a value. What the user has to fill in stands in capitals, as in `DIR`.
    #[must_use]
    pub fn to(self, value: impl Into<String>) -> Self {
        Self { value: Some(mask_passwords(value.into()).into()), ..self }
    }

    /// Gives the operation what it works on: the path of the input, and then any others.
    #[must_use]
    pub fn on(self, operands: impl IntoIterator<Item = String>) -> Self {
        Self { operands: operands.into_iter().map(mask_passwords).collect(), ..self }
    }

    /// What the operation works on, if the remedy is a whole call.
    pub fn operands(&self) -> &[String] {
        &self.operands
    }

    /// The operation, if it may be another than the one at hand.
    pub fn operation(&self) -> Option<&'static str> {
        self.operation
    }

    /// The option.
    pub fn option(&self) -> Option<&'static str> {
        self.option
    }

    /// The option's value; `None` for a switch, and where the option is merely named.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

/// In the library's own terms.
impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.operation, self.option) {
            (Some(operation), Some(option)) => {
                write!(f, "`{operation}` with the option `{option}`")?
            }
            (Some(operation), None) => write!(f, "`{operation}`")?,
            (None, option) => write!(f, "the option `{}`", option.unwrap_or_default())?,
        }
        if let [_, others @ ..] = self.operands() {
            write!(
                f,
                " with {}",
                others.iter().map(|operand| quoted(operand)).collect::<Vec<_>>().join(" and ")
            )?;
        }
        self.value().map_or(Ok(()), |value| write!(f, " set to {}", quoted(value)))
    }
}

/// A message, parts of which are [remedies](Remedy). Passwords in URLs are masked.
///
/// ```
/// use amlx_text::{Remedy, advice};
///
/// let advice = advice!["pass ", Remedy::set("allow_missing"), " to go on"];
/// assert_eq!(advice.as_str(), "pass the option `allow_missing` to go on");
/// let python = |remedy: &Remedy| format!("{}=True", remedy.option().unwrap());
/// assert_eq!(advice.worded(python), "pass allow_missing=True to go on");
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Advice {
    text: String,
    /// Each with the stretch of the text that stands for it.
    remedies: Vec<(Range<usize>, Remedy)>,
}

impl Advice {
    /// Appends text, a remedy or other advice.
    #[must_use]
    pub fn then(mut self, piece: impl Piece) -> Self {
        piece.append_to(&mut self);
        self
    }

    /// The message in the library's own terms.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The remedies that it names.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.remedies.iter().map(|(_, remedy)| remedy)
    }

    /// The message with each remedy in a front's terms.
    pub fn worded(&self, word: impl Fn(&Remedy) -> String) -> String {
        let (mut worded, mut copied) = (String::new(), 0);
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

/// What [`Advice`] is put together from.
pub trait Piece {
    /// Appends it.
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

impl Piece for Advice {
    fn append_to(self, advice: &mut Advice) {
        let shift = advice.text.len();
        advice.text += &self.text;
        for (range, remedy) in self.remedies {
            advice.remedies.push((range.start + shift..range.end + shift, remedy));
        }
    }
}

/// Puts [`Advice`] together from text and remedies.
#[macro_export]
macro_rules! advice {
    ($($piece:expr),+ $(,)?) => {
        $crate::Advice::default()$(.then($piece))+
    };
}
