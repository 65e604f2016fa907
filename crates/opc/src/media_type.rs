//! Validates media types by the grammar of ISO/IEC 29500-2 (M1.13 to M1.15).

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Error, Result};

/// A valid media type, such as `text/xml`. It keeps its spelling, but comparison ignores letter
/// case.
#[derive(Debug, Clone)]
pub struct MediaType(Arc<str>);

impl MediaType {
    /// Validates a media type.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidMediaType`] if `text` is not `type/subtype` with optional
    /// parameters.
    pub fn new(text: &str) -> Result<Self> {
        // `mime` checks only the essence here. It accepts `text/`, and it both accepts invalid
        // parameters and refuses valid ones.
        let essence_length = text.find([';', ' ', '\t']).unwrap_or(text.len());
        let (essence, parameters) = text.split_at(essence_length);
        let is_valid = essence.parse::<mime::Mime>().is_ok()
            && essence.split('/').all(|token| after_token(token) == Some(""))
            && are_parameters(parameters);
        if is_valid { Ok(Self(text.into())) } else { Err(Error::InvalidMediaType(text.to_owned())) }
    }

    /// Wraps a media type that is a constant of the program. Only a debug build checks that it is
    /// valid.
    pub fn known(text: &'static str) -> Self {
        debug_assert!(Self::new(text).is_ok(), "{text}");
        Self(text.into())
    }

    /// Returns the media type as it is written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns `type/subtype`, without parameters.
    pub fn essence(&self) -> &str {
        self.0.split(';').next().unwrap_or_default().trim_end()
    }

    /// Whether the essence is `essence`, in any letter case.
    pub fn is(&self, essence: &str) -> bool {
        self.essence().eq_ignore_ascii_case(essence)
    }
}

fn are_parameters(mut rest: &str) -> bool {
    while !rest.is_empty() {
        match after_parameter(rest) {
            Some(after) => rest = after,
            None => return false,
        }
    }
    true
}

/// Returns the text after the `; name=value` with which `text` starts, or `None` if it starts
/// otherwise.
fn after_parameter(text: &str) -> Option<&str> {
    let blank = [' ', '\t'];
    let name = text.trim_start_matches(blank).strip_prefix(';')?.trim_start_matches(blank);
    let value = after_token(name)?.strip_prefix('=')?;
    let Some(quoted) = value.strip_prefix('"') else { return after_token(value) };
    let mut chars = quoted.chars();
    loop {
        match chars.next()? {
            '"' => return Some(chars.as_str()),
            '\\' => {
                let escaped = chars.next()?;
                if escaped.is_control() {
                    return None;
                }
            }
            c if c.is_control() && c != '\t' => return None,
            _ => {}
        }
    }
}

/// Returns the text after the token with which `text` starts, or `None` if it starts with no token.
fn after_token(text: &str) -> Option<&str> {
    let rest = text
        .trim_start_matches(|c: char| c.is_ascii_graphic() && !"()<>@,;:\\\"/[]?={}".contains(c));
    if rest.len() < text.len() { Some(rest) } else { None }
}

impl PartialEq for MediaType {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl Eq for MediaType {}

impl FromStr for MediaType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text)
    }
}

impl fmt::Display for MediaType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
