//! One entry of a library in memory, as a tree of elements whose long lists are numbers already.

use amlx::Position;
use amlx_xml::{Event, Reader};

use super::numbers::{Numbers, describe_bad_word};
use super::{Problem, Stop, Url};
use crate::budget::Budget;

enum Content {
    Nothing,
    Text(Url),
    Floats(Numbers<f32>),
    Indices(Numbers<u32>),
}

struct Entry {
    name: Box<str>,
    position: Position,
    attributes: Vec<(Box<str>, Url)>,
    content: Content,
    /// The index of the first later element that is not below this one.
    end: usize,
}

/// The elements in the order of the text. The first is the root.
pub(super) struct Tree<'b> {
    entries: Vec<Entry>,
    budget: &'b Budget,
    spent: usize,
}

impl Drop for Tree<'_> {
    fn drop(&mut self) {
        self.budget.release(self.spent);
    }
}

impl<'b> Tree<'b> {
    /// Reads the element that has just started. The content of `extra` is up to each tool, and is left out.
    pub fn read(reader: &mut Reader, budget: &'b Budget) -> Result<Self, Stop> {
        let mut tree = Self { entries: Vec::new(), budget, spent: 0 };
        let mut open = vec![0];
        tree.start(reader)?;
        while let Some(&innermost) = open.last() {
            if reader.advance()? != Event::Start {
                tree.entries[innermost].end = tree.entries.len();
                open.pop();
            } else if reader.local_name() == "extra" || !reader.has_root_namespace() {
                reader.skip_element()?;
            } else {
                open.push(tree.entries.len());
                tree.start(reader)?;
            }
        }
        Ok(tree)
    }

    fn start(&mut self, reader: &mut Reader) -> Result<(), Stop> {
        let name: Box<str> = reader.local_name().into();
        let position = reader.position();
        let mut size = size_of::<Entry>() + name.len();
        let mut attributes = Vec::new();
        for attribute in reader.attributes() {
            let value =
                Url { text: attribute.value().into_owned(), position: attribute.position() };
            size += size_of::<(Box<str>, Url)>() + attribute.name().len() + value.text.len();
            attributes.push((attribute.name().into(), value));
        }
        let content = match &*name {
            "float_array" | "int_array" => {
                Content::Floats(Numbers::read(reader, self.budget, &mut self.spent)?)
            }
            "p" | "h" | "vcount" => {
                Content::Indices(Numbers::read(reader, self.budget, &mut self.spent)?)
            }
            // These may be very long, and are never used.
            "data" | "hex" | "Name_array" | "IDREF_array" | "SIDREF_array" | "bool_array"
            | "code" => Content::Nothing,
            _ => match reader.read_uri()? {
                Some(text) => {
                    size += text.value.len();
                    Content::Text(Url { text: text.value, position: text.start })
                }
                None => Content::Nothing,
            },
        };
        self.entries.push(Entry { name, position, attributes, content, end: 0 });
        self.spent += size;
        Ok(self.budget.spend(size)?)
    }

    pub fn root(&self) -> Element<'_> {
        Element { entries: &self.entries, index: 0 }
    }
}

/// One element of a tree.
#[derive(Clone, Copy)]
pub(super) struct Element<'t> {
    entries: &'t [Entry],
    index: usize,
}

impl<'t> Element<'t> {
    fn entry(self) -> &'t Entry {
        &self.entries[self.index]
    }

    pub fn name(self) -> &'t str {
        &self.entry().name
    }

    pub fn position(self) -> Position {
        self.entry().position
    }

    fn value(self, name: &str) -> Option<&'t Url> {
        self.entry().attributes.iter().find(|(key, _)| **key == *name).map(|(_, value)| value)
    }

    pub fn attribute(self, name: &str) -> Option<&'t str> {
        Some(&self.value(name)?.text)
    }

    pub fn url(self, name: &str) -> Option<Url> {
        self.value(name).cloned()
    }

    /// Returns an attribute such as `count` or `offset`. It is a fault if the attribute is there and is no whole number.
    pub fn whole_number(self, name: &str) -> Result<Option<u64>, Problem> {
        let Some(text) = self.attribute(name) else { return Ok(None) };
        let fault = |_| {
            Problem::fault(
                self,
                format!("the `{name}` {}", describe_bad_word(text, "a whole number of 0 or more")),
            )
        };
        text.trim().parse().map(Some).map_err(fault)
    }

    pub fn text(self) -> &'t str {
        self.text_as_url().map_or("", |url| &url.text)
    }

    pub fn text_as_url(self) -> Option<&'t Url> {
        if let Content::Text(url) = &self.entry().content { Some(url) } else { None }
    }

    /// Returns the numbers of a `float_array` or an `int_array`.
    pub fn floats(self) -> Result<&'t [f32], Problem> {
        match &self.entry().content {
            Content::Floats(numbers) => self.checked(numbers, "a number"),
            _ => Ok(&[]),
        }
    }

    /// Returns the numbers of a `p`, an `h` or a `vcount`.
    pub fn indices(self) -> Result<&'t [u32], Problem> {
        match &self.entry().content {
            Content::Indices(numbers) => self.checked(numbers, "a valid index or count"),
            _ => Ok(&[]),
        }
    }

    fn checked<T>(self, numbers: &'t Numbers<T>, expected: &str) -> Result<&'t [T], Problem> {
        match &numbers.bad_word {
            Some(word) => Err(Problem::fault(self, describe_bad_word(word, expected))),
            None => Ok(&numbers.values),
        }
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let at = move |index: usize| {
            Some(Self { index, ..self }).filter(|child| child.index < self.entry().end)
        };
        std::iter::successors(at(self.index + 1), move |child| at(child.entry().end))
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children_named(name).next()
    }

    /// Returns this element and all elements below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        (self.index..self.entry().end).map(move |index| Self { index, ..self })
    }

    /// Returns the first element of this name at any depth.
    pub fn find(self, name: &str) -> Option<Self> {
        self.subtree().find(|element| element.name() == name)
    }
}
