//! The slow path, which parses and checks any start tag, and the reader's methods for the current start tag.

use std::collections::HashSet;
use std::ops::Range;

use amlx_text::quoted;
use quick_xml::events::attributes::{AttrError, Attributes};

use crate::attribute::{Attribute, normalize, range_in};
use crate::characters::{is_ncname, is_space};
use crate::namespaces::NO_NAMESPACE;
use crate::tag::{AttributeSpan, STRAY_BRACKET};
use crate::text::resolve_reference;
use crate::window::Window;
use crate::{Limit, Position, Reader, XmlError, XmlResult};

/// Returns the length of a name's prefix with its colon, or `None` if the name is invalid.
#[inline]
fn prefix_length(name: &str) -> Option<usize> {
    if is_ncname(name) {
        return Some(0);
    }
    let (prefix, local) = name.split_once(':')?;
    if is_ncname(prefix) && is_ncname(local) { Some(prefix.len() + 1) } else { None }
}

/// These methods describe the current start tag. They are valid from a [start event](crate::Event::Start) until
/// the reader moves on.
impl<'a> Reader<'a> {
    /// Returns the element's name without its prefix.
    #[inline]
    pub fn local_name(&self) -> &str {
        &self.window.text[self.tag.local_start..self.tag.name.end]
    }

    /// Returns the element's namespace. It is empty if the element has none.
    #[inline]
    pub fn namespace(&self) -> &str {
        self.namespaces.uri(self.tag.binding)
    }

    /// Whether the element has the namespace of the root element.
    #[inline]
    pub fn has_root_namespace(&self) -> bool {
        self.tag.binding == self.root_binding
            || self.namespace() == self.namespaces.uri(self.root_binding)
    }

    /// Returns the position at which the tag starts.
    pub fn position(&self) -> Position {
        self.window.position(self.tag.name.start - 1)
    }

    /// Returns the offset of the [position](Self::position), which takes no counting of lines.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.window.offset(self.tag.name.start - 1)
    }

    /// Returns the attributes in the order of the document.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_, 'a>> {
        self.tag.attributes.iter().map(|span| Attribute {
            window: &self.window,
            namespaces: &self.namespaces,
            span,
        })
    }

    /// Returns the attribute that has this name and no namespace.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<Attribute<'_, 'a>> {
        self.attributes()
            .find(|attribute| attribute.span.name.len() == name.len() && attribute.name() == name)
    }

    /// Parses and checks the start tag of `length` bytes at the cursor.
    #[inline(never)]
    pub(crate) fn parse_tag(&mut self, length: usize) -> XmlResult<()> {
        let window = &self.window;
        let tag = &mut self.tag;
        let start = window.cursor + 1;
        let inside = &window.text[start..window.cursor + length - 1];
        tag.is_empty_element = inside.ends_with('/');
        let inside = &inside[..inside.len() - usize::from(tag.is_empty_element)];
        let name = &inside[..inside.bytes().position(|byte| byte <= b' ').unwrap_or(inside.len())];
        tag.name = start..start + name.len();
        tag.local_start = start + prefix_length(name).ok_or_else(|| invalid_name(window, name))?;
        tag.attributes.clear();

        let mut has_prefixes = tag.local_start > start;
        if name.len() < inside.len() {
            has_prefixes |= self.parse_attributes(start..start + inside.len())?;
        }
        self.tag.binding = self.namespaces.default;
        if has_prefixes {
            self.bind_prefixes()?;
        }
        self.reject_repeated_attributes()
    }

    /// Stores the attributes of the current tag, and declares its namespaces. `inside` is the range of the tag
    /// without its brackets. Returns whether a stored attribute has a prefix.
    #[inline(always)]
    fn parse_attributes(&mut self, inside: Range<usize>) -> XmlResult<bool> {
        let window = &self.window;
        let tag_start = window.cursor;
        let inside = &window.text[inside];
        check_references(window, inside)?;
        let mut has_prefixes = false;
        let mut declared = Vec::new();
        for attribute in Attributes::new(inside, self.tag.name.len()).with_checks(false) {
            let attribute =
                attribute.map_err(|error| window.malformed(tag_start, describe(&error)))?;
            let key = attribute.key.0;
            let name = range_in(&window.text, key);
            let prefix = prefix_length(key).ok_or_else(|| invalid_name(window, key))?;
            if !is_space(window.text.as_bytes()[name.start - 1]) {
                return Err(window.malformed(name.start, "attributes need a space between them"));
            }
            if key == "xmlns" || &key[..prefix] == "xmlns:" {
                self.limits.enforce(Limit::NameLength, attribute.value.len() as u64, || {
                    format!("a namespace in {}", self.label)
                })?;
                let declared_prefix = key.get("xmlns:".len()..).unwrap_or("");
                let result = self.namespaces.declare(declared_prefix, &normalize(&attribute.value));
                result.map_err(|reason| window.malformed(name.start, reason))?;
                declared.push(key);
                continue;
            }
            has_prefixes |= prefix > 0;
            let value = range_in(&window.text, &attribute.value);
            self.tag.attributes.push(AttributeSpan {
                local_start: name.start + prefix,
                name,
                value,
                binding: NO_NAMESPACE,
                is_plain: false,
            });
        }
        if let Some(repeat) = first_repeat(declared.iter()) {
            let message = format!("the attribute {} is given twice", quoted(declared[repeat]));
            return Err(window.malformed(tag_start, message));
        }
        Ok(has_prefixes)
    }

    /// Looks up the namespace of each prefixed name in the current tag: first the attributes, then the element.
    fn bind_prefixes(&mut self) -> XmlResult<()> {
        let window = &self.window;
        let tag = &mut self.tag;
        let attributes = tag
            .attributes
            .iter_mut()
            .map(|span| (span.name.start, span.local_start, &mut span.binding));
        let element = (tag.name.start, tag.local_start, &mut tag.binding);
        for (start, local_start, binding) in attributes.chain([element]) {
            let Some(prefix) = window.text[start..local_start].strip_suffix(':') else { continue };
            let Some(declared) = self.namespaces.bind(prefix) else {
                let message = format!("the prefix {} is not declared", quoted(prefix));
                return Err(window.malformed(start, message));
            };
            *binding = declared;
        }
        Ok(())
    }

    /// Fails if two attributes have the same local name and the same namespace.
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

/// Returns the error for an invalid name, which is a slice of the window's text.
#[cold]
fn invalid_name(window: &Window, name: &str) -> Box<XmlError> {
    let message = if name.is_empty() {
        "`<` must start a tag; write `&lt;` for the character".to_owned()
    } else {
        format!("{} is not a valid XML name", quoted(name))
    };
    window.malformed(range_in(&window.text, name).start, message)
}

/// Returns the index of the first value that equals an earlier one.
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

/// Checks that the inside of a tag has no `<`, and that each `&` starts a valid reference.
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
        _ => "the value of an attribute of this tag is not in quotation marks",
    }
}
