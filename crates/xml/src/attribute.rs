//! An attribute of the current start tag.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::attributes;
use quick_xml::name::QName;

use crate::characters::is_space;
use crate::namespaces::Namespaces;
use crate::position::Position;
use crate::tag::AttributeSpan;
use crate::text::Text;
use crate::window::Window;

/// An attribute of the current start tag. Namespace declarations are not among them.
#[derive(Clone, Copy)]
pub struct Attribute<'r, 'a> {
    pub(crate) window: &'r Window<'a>,
    pub(crate) namespaces: &'r Namespaces,
    pub(crate) span: &'r AttributeSpan,
}

impl<'r> Attribute<'r, '_> {
    /// Returns the name without its prefix.
    #[inline]
    pub fn local_name(self) -> &'r str {
        &self.window.text[self.span.local_start..self.span.name.end]
    }

    /// Returns the name with its prefix.
    #[inline]
    pub fn name(self) -> &'r str {
        &self.window.text[self.span.name.clone()]
    }

    /// Returns the bytes of the [name](Self::name). Comparing these is faster.
    #[inline]
    pub fn name_bytes(self) -> &'r [u8] {
        &self.window.text.as_bytes()[self.span.name.clone()]
    }

    /// Returns the namespace. It is empty if the attribute has none.
    #[inline]
    pub fn namespace(self) -> &'r str {
        self.namespaces.uri(self.span.binding)
    }

    /// Returns the value, with references and white space resolved.
    #[inline(always)]
    pub fn value(self) -> Cow<'r, str> {
        if self.span.is_plain { self.raw().into() } else { normalize(self.raw()) }
    }

    /// Returns the value as it is written, with its references unresolved.
    #[inline]
    pub fn raw(self) -> &'r str {
        &self.window.text[self.span.value.clone()]
    }

    /// Returns the position at which the value starts.
    pub fn position(self) -> Position {
        self.window.position(self.span.value.start)
    }

    /// Returns the offsets of the whole attribute, with the white space before it. An [`Edit`](crate::Edit)
    /// that empties this range removes the attribute.
    pub fn range(self) -> Range<u64> {
        let start = self.window.text[..self.span.name.start].trim_end_matches(is_space).len();
        self.window.position(start).offset()..self.window.position(self.span.value.end + 1).offset()
    }

    /// Returns the value together with its place in the document.
    pub fn text(self) -> Text {
        self.text_of(self.raw())
    }

    /// Splits the value at white space, and returns each word with its place.
    pub fn words(self) -> impl Iterator<Item = Text> {
        self.raw()
            .split(is_space)
            .filter(|word| !word.is_empty())
            .map(move |word| self.text_of(word))
    }

    /// Resolves `raw`, which is a slice of the value, and adds its place.
    fn text_of(self, raw: &str) -> Text {
        let window = self.window;
        let range = range_in(&window.text, raw);
        Text {
            value: normalize(raw).into_owned(),
            start: window.position(range.start),
            end: window.offset(range.end),
        }
    }
}

/// Resolves references and white space (XML 1.0, 3.3.3) in a value that has been checked.
pub(crate) fn normalize(raw: &str) -> Cow<'_, str> {
    if raw.bytes().fold(true, |plain, byte| plain & (byte >= b' ') & (byte != b'&')) {
        return raw.into();
    }
    let attribute = attributes::Attribute { key: QName(""), value: raw.into() };
    attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(raw.into())
}

/// Returns the range of `outer` that `inner` covers. `inner` must be a slice of `outer`.
#[inline]
pub(crate) fn range_in(outer: &str, inner: &str) -> Range<usize> {
    let start = inner.as_ptr().addr() - outer.as_ptr().addr();
    start..start + inner.len()
}
