//! The current start tag: its name and attributes.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::attributes::{self, AttrError, Attributes};
use quick_xml::name::QName;

use super::characters::{is_ncname, is_space};
use super::content::resolve_reference;
use super::namespaces::{Binding, NO_NAMESPACE, Namespaces};
use super::window::Window;
use super::{Reader, Text, XmlResult};
use crate::text::quoted;
use crate::{Limit, Position};

pub(super) const STRAY_BRACKET: &str =
    "`<` cannot stand within a tag; write `&lt;`, or close the tag or the quotation before it";

/// Ranges are indices into the window.
#[derive(Default)]
pub(super) struct Tag {
    pub name: Range<usize>,
    pub is_empty_element: bool,
    pub local_start: usize,
    pub binding: Binding,
    pub attributes: Vec<Span>,
}

pub(super) struct Span {
    pub name: Range<usize>,
    pub local_start: usize,
    pub value: Range<usize>,
    pub binding: Binding,
    /// Whether the value is known to read as it is written.
    pub is_plain: bool,
}

/// An attribute of the current start tag. Namespace declarations are not among them.
#[derive(Clone, Copy)]
pub struct Attribute<'r, 'a> {
    window: &'r Window<'a>,
    namespaces: &'r Namespaces,
    span: &'r Span,
}

impl<'r> Attribute<'r, '_> {
    #[inline]
    pub fn local_name(self) -> &'r str {
        &self.window.text[self.span.local_start..self.span.name.end]
    }

    /// The name with its prefix.
    #[inline]
    pub fn name(self) -> &'r str {
        &self.window.text[self.span.name.clone()]
    }

    #[inline]
    pub fn namespace(self) -> &'r str {
        self.namespaces.uri(self.span.binding)
    }

    #[inline]
    pub fn value(self) -> Cow<'r, str> {
        if self.span.is_plain { self.raw().into() } else { normalize(self.raw()) }
    }

    /// The value as written, with its references unresolved.
    #[inline]
    pub fn raw(self) -> &'r str {
        &self.window.text[self.span.value.clone()]
    }

    /// Where the value starts.
    pub fn position(self) -> Position {
        self.window.position(self.span.value.start)
    }

    /// The value with its place.
    pub fn text(self) -> Text {
        self.text_of(self.raw())
    }

    /// The value's words, each with its place.
    pub fn words(self) -> impl Iterator<Item = Text> {
        self.raw()
            .split(is_space)
            .filter(|word| !word.is_empty())
            .map(move |word| self.text_of(word))
    }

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
fn normalize(raw: &str) -> Cow<'_, str> {
    if raw.bytes().fold(true, |plain, byte| plain & (byte >= b' ') & (byte != b'&')) {
        return raw.into();
    }
    let attribute = attributes::Attribute { key: QName(""), value: raw.into() };
    attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(raw.into())
}

/// Where `inner`, which is a slice of `outer`, lies in it.
#[inline]
fn range_in(outer: &str, inner: &str) -> Range<usize> {
    let start = inner.as_ptr().addr() - outer.as_ptr().addr();
    start..start + inner.len()
}

/// The length of a name's prefix with its colon, if the name is valid.
#[inline]
fn prefix_length(name: &str) -> Option<usize> {
    if is_ncname(name) {
        return Some(0);
    }
    let (prefix, local) = name.split_once(':')?;
    (is_ncname(prefix) && is_ncname(local)).then_some(prefix.len() + 1)
}

/// These hold from a [start event](super::Event::Start) until the reader moves on.
impl<'a> Reader<'a> {
    #[inline]
    pub fn local_name(&self) -> &str {
        &self.window.text[self.tag.local_start..self.tag.name.end]
    }

    #[inline]
    pub fn namespace(&self) -> &str {
        self.namespaces.uri(self.tag.binding)
    }

    /// Where the tag starts.
    pub fn position(&self) -> Position {
        self.window.position(self.tag.name.start - 1)
    }

    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_, 'a>> {
        self.tag.attributes.iter().map(|span| Attribute {
            window: &self.window,
            namespaces: &self.namespaces,
            span,
        })
    }

    /// The attribute of this name in no namespace.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<Attribute<'_, 'a>> {
        self.attributes()
            .find(|attribute| attribute.span.name.len() == name.len() && attribute.name() == name)
    }

    /// Checks and takes apart the start tag of `length` bytes at the cursor.
    #[inline(never)]
    pub(super) fn parse_tag(&mut self, length: usize) -> XmlResult<()> {
        let (window, tag) = (&self.window, &mut self.tag);
        let start = window.cursor + 1;
        let inside = &window.text[start..window.cursor + length - 1];
        tag.is_empty_element = inside.ends_with('/');
        let inside = &inside[..inside.len() - usize::from(tag.is_empty_element)];
        let name = &inside[..inside.bytes().position(|byte| byte <= b' ').unwrap_or(inside.len())];
        let invalid_name = |name: &str| {
            let message = match name {
                "" => "`<` must start a tag; write `&lt;` for the character".to_owned(),
                _ => format!("{} is not a valid XML name", quoted(name)),
            };
            window.malformed(range_in(&window.text, name).start, message)
        };
        tag.name = start..start + name.len();
        tag.local_start = start + prefix_length(name).ok_or_else(|| invalid_name(name))?;
        tag.attributes.clear();
        let mut has_prefixes = tag.local_start > start;
        let mut declared = Vec::new();
        if name.len() < inside.len() {
            check_references(window, inside)?;
            for attribute in Attributes::new(inside, name.len()).with_checks(false) {
                let attribute =
                    attribute.map_err(|error| window.malformed(start - 1, describe(&error)))?;
                let (key, name) = (attribute.key.0, range_in(&window.text, attribute.key.0));
                let prefix = prefix_length(key).ok_or_else(|| invalid_name(key))?;
                if !is_space(window.text.as_bytes()[name.start - 1]) {
                    return Err(
                        window.malformed(name.start, "attributes need a space between them")
                    );
                }
                if key == "xmlns" || &key[..prefix] == "xmlns:" {
                    self.limits.enforce(Limit::NameLength, attribute.value.len() as u64, || {
                        format!("a namespace in {}", self.label)
                    })?;
                    let declaration = self
                        .namespaces
                        .declare(key.get(6..).unwrap_or(""), &normalize(&attribute.value));
                    declaration.map_err(|reason| window.malformed(name.start, reason))?;
                    declared.push(key);
                    continue;
                }
                has_prefixes |= prefix > 0;
                let value = range_in(&window.text, &attribute.value);
                tag.attributes.push(Span {
                    local_start: name.start + prefix,
                    name,
                    value,
                    binding: NO_NAMESPACE,
                    is_plain: false,
                });
            }
        }
        if let Some(again) = first_repeat(declared.iter()) {
            return Err(window.malformed(
                start - 1,
                format!("the attribute {} is given twice", quoted(declared[again])),
            ));
        }
        tag.binding = self.namespaces.default;
        if has_prefixes {
            self.bind_prefixes()?;
        }
        self.reject_repeated_attributes()
    }

    fn bind_prefixes(&mut self) -> XmlResult<()> {
        let (window, tag) = (&self.window, &mut self.tag);
        let attributes = tag
            .attributes
            .iter_mut()
            .map(|span| (span.name.start, span.local_start, &mut span.binding));
        for (start, local_start, binding) in
            attributes.chain([(tag.name.start, tag.local_start, &mut tag.binding)])
        {
            if let Some(prefix) = window.text[start..local_start].strip_suffix(':') {
                let unbound = || {
                    window
                        .malformed(start, format!("the prefix {} is not declared", quoted(prefix)))
                };
                *binding = self.namespaces.bind(prefix).ok_or_else(unbound)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn reject_repeated_attributes(&self) -> XmlResult<()> {
        let text = self.window.text.as_bytes();
        let spans = &self.tag.attributes;
        let names = spans.iter().map(|span| {
            (&text[span.local_start..span.name.end], self.namespaces.uri(span.binding))
        });
        let Some(again) = first_repeat(names) else { return Ok(()) };
        let name = spans[again].name.clone();
        Err(self.window.malformed(
            name.start,
            format!("the attribute {} is given twice", quoted(&self.window.text[name])),
        ))
    }
}

/// The index of the first item that equals an earlier one.
#[inline]
fn first_repeat<T: Eq + std::hash::Hash>(
    mut items: impl ExactSizeIterator<Item = T> + Clone,
) -> Option<usize> {
    match items.len() {
        0 | 1 => None,
        2..=8 => items
            .clone()
            .enumerate()
            .position(|(index, item)| items.clone().take(index).any(|other| other == item)),
        _ => {
            let mut seen = HashSet::new();
            items.position(|item| !seen.insert(item))
        }
    }
}

#[inline]
fn check_references(window: &Window, inside: &str) -> XmlResult<()> {
    for at in memchr::memchr2_iter(b'<', b'&', inside.as_bytes()) {
        let rest = &inside[at..];
        let checked = if rest.starts_with('<') {
            Err(STRAY_BRACKET.to_owned())
        } else {
            resolve_reference(rest)
        };
        checked.map_err(|message| window.malformed(range_in(&window.text, rest).start, message))?;
    }
    Ok(())
}

fn describe(error: &AttrError) -> &'static str {
    match error {
        AttrError::ExpectedEq(_) | AttrError::ExpectedValue(_) => {
            "an attribute of this tag has no value"
        }
        _ => "an attribute's value in this tag is not in quotation marks",
    }
}
