//! Taking apart and checking any start tag, and what the reader tells about the current one.

use std::collections::HashSet;

use amlx_text::quoted;
use quick_xml::events::attributes::{AttrError, Attributes};

use crate::attribute::{Attribute, normalize, range_in};
use crate::characters::{is_ncname, is_space};
use crate::namespaces::NO_NAMESPACE;
use crate::tag::{STRAY_BRACKET, Span};
use crate::text::resolve_reference;
use crate::window::Window;
use crate::{Limit, Position, Reader, XmlResult};

/// The length of a name's prefix with its colon, if the name is valid.
#[inline]
fn prefix_length(name: &str) -> Option<usize> {
    if is_ncname(name) {
        return Some(0);
    }
    let (prefix, local) = name.split_once(':')?;
    (is_ncname(prefix) && is_ncname(local)).then_some(prefix.len() + 1)
}

/// These hold from a [start event](crate::Event::Start) until the reader moves on.
impl<'a> Reader<'a> {
    /// The element's name without its prefix.
    #[inline]
    pub fn local_name(&self) -> &str {
        &self.window.text[self.tag.local_start..self.tag.name.end]
    }

    /// The element's namespace; empty if it has none.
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

    /// Where the tag starts.
    pub fn position(&self) -> Position {
        self.window.position(self.tag.name.start - 1)
    }

    /// The attributes, in their order.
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
    pub(crate) fn parse_tag(&mut self, length: usize) -> XmlResult<()> {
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
