//! A message, with what stands in backticks set as code.

use crate::text::safe;

pub(super) struct Prose {
    pub spans: Vec<Span>,
}

pub(super) struct Span {
    pub text: String,
    pub is_code: bool,
}

impl Prose {
    pub fn new(text: &str) -> Self {
        let text = safe(text);
        // A backtick from a file would turn the rest inside out.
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
