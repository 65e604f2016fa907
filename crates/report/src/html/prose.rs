//! Splits a message into plain text and code. The code is what stands in backticks.

use crate::text::safe;

pub(super) struct Prose {
    pub spans: Vec<Span>,
}

pub(super) struct Span {
    pub text: String,
    pub is_code: bool,
}

impl Prose {
    /// Makes a message safe, and splits it at its backticks.
    pub fn new(text: &str) -> Self {
        let text = safe(text);
        // An odd backtick comes from a file. It would swap text and code in the rest of the
        // message.
        if !text.matches('`').count().is_multiple_of(2) {
            return Self { spans: vec![Span { text: text.into_owned(), is_code: false }] };
        }
        let span = |(index, piece): (usize, &str)| Span {
            text: piece.to_owned(),
            is_code: index % 2 == 1,
        };
        Self { spans: text.split('`').enumerate().map(span).collect() }
    }
}
