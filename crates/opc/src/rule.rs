//! Defines what a rule is. The rules themselves are in [`crate::rules`].

use std::fmt;
use std::hash::{Hash, Hasher};

use amlx_text::{Advice, Remedy};

/// How much a finding matters. The order is from least to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The finding is only worth knowing.
    Note,
    /// The input is against the standard but is read in practice, or is legal but not portable.
    Warning,
    /// The input breaks the standard so that readers fail or lose data.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A row of a [rule table](crate::rule_table).
#[derive(Debug)]
pub struct RuleText {
    /// See [`Rule::name`].
    pub name: &'static str,
    /// See [`Rule::severity`].
    pub severity: Severity,
    /// See [`Rule::clause`].
    pub clause: &'static str,
    /// See [`Rule::what`].
    pub what: &'static str,
    /// See [`Rule::why`].
    pub why: &'static str,
    /// See [`Rule::fix`].
    pub fix: &'static str,
    /// The operations or options that do the fix.
    pub remedies: &'static [Remedy],
}

/// A rule that a package can break. The name of a rule never changes and is never reused.
#[derive(Clone, Copy)]
pub struct Rule(&'static RuleText);

impl Rule {
    /// Returns the rule for a row of a rule table.
    pub const fn new(text: &'static RuleText) -> Self {
        Self(text)
    }

    /// Returns the name, in kebab case.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Returns the usual severity. A finding may have another severity if [`why`](Self::why) says
    /// so.
    pub fn severity(self) -> Severity {
        self.0.severity
    }

    /// Returns the standard and the clause that the rule comes from.
    pub fn clause(self) -> &'static str {
        self.0.clause
    }

    /// Returns a sentence that says what the rule finds.
    pub fn what(self) -> &'static str {
        self.0.what
    }

    /// Returns the reason why a finding of this rule matters.
    pub fn why(self) -> &'static str {
        self.0.why
    }

    /// Returns what to do about a finding of this rule.
    pub fn fix(self) -> &'static str {
        self.0.fix
    }

    /// Returns the fix with its remedies as data, so that an application can name its own options
    /// or flags.
    pub fn advice(self) -> Advice {
        let mut advice = Advice::from(self.fix());
        for (index, remedy) in self.0.remedies.iter().enumerate() {
            advice = advice.then(if index == 0 { " Use " } else { " or " }).then(remedy.clone());
        }
        advice.then(if self.0.remedies.is_empty() { "" } else { "." })
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Declares the rules of a format: a [`Rule`] constant for each row, and `TABLE` with all rules.
///
/// The module [`toolkit`](crate::toolkit) explains the rows and has an example.
#[macro_export]
macro_rules! rule_table {
    ($($id:ident = $name:literal, $severity:ident, $clause:literal,
       what: $what:literal, why: $why:literal, fix: $fix:literal $(, by: $($remedy:expr),+)?;)*) => {
        $(
            #[doc = $what]
            pub const $id: $crate::Rule = $crate::Rule::new(&$crate::toolkit::RuleText {
                name: $name,
                severity: $crate::Severity::$severity,
                clause: $clause,
                what: $what,
                why: $why,
                fix: $fix,
                remedies: { const REMEDIES: &[$crate::Remedy] = &[$($($remedy),+)?]; REMEDIES },
            });
        )*
        const TABLE: &[$crate::Rule] = &[$($id),*];
    };
}
