//! Reads XML into a small tree, for the core properties and signatures. Documents are never read
//! this way.

use amlx_xml::{Event, Reader, XmlResult};

use crate::{Limit, Limits, Position};

/// About how many bytes of memory an element takes. They count against the limit on package XML.
const ELEMENT_COST: u64 = 256;
/// Deeper elements are skipped. No rule looks at them, and dropping a tree takes a stack frame for
/// each level.
const MAX_DEPTH: usize = 16;

/// An XML element with all its content.
#[derive(Debug)]
pub(crate) struct Element {
    pub namespace: String,
    /// The local name.
    pub name: String,
    pub attributes: Vec<TreeAttribute>,
    pub children: Vec<Element>,
    /// All text directly within the element.
    pub text: String,
    pub position: Position,
}

#[derive(Debug)]
pub(crate) struct TreeAttribute {
    pub namespace: String,
    pub local_name: String,
    /// The name with its prefix.
    pub name: String,
    pub value: String,
}

impl Element {
    /// Reads the element that has just started, through its end tag.
    pub fn read(reader: &mut Reader, limits: &Limits) -> XmlResult<Self> {
        Self::read_counted(reader, limits, &mut 0)
    }

    /// Reads a whole document. Returns `None` if the document is not well-formed.
    #[cfg(feature = "verifying")]
    pub fn parse(mut bytes: &[u8], label: &str, limits: &Limits) -> crate::Result<Option<Self>> {
        let mut reader = Reader::new(&mut bytes, label, limits.into())?;
        let outcome = reader.advance().and_then(|_| Self::read(&mut reader, limits));
        match outcome.map_err(|error| *error) {
            Ok(root) => Ok(Some(root)),
            Err(amlx_xml::XmlError::Malformed { .. }) => Ok(None),
            Err(amlx_xml::XmlError::Fatal(error)) => Err(error.into()),
        }
    }

    /// Reads an element, and adds the memory that it takes to `cost`.
    fn read_counted(reader: &mut Reader, limits: &Limits, cost: &mut u64) -> XmlResult<Self> {
        let mut element = Self {
            namespace: reader.namespace().to_owned(),
            name: reader.local_name().to_owned(),
            attributes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
            position: reader.position(),
        };
        let mut spend = |namespace: &str| {
            *cost += ELEMENT_COST + namespace.len() as u64;
            limits.enforce(Limit::PackageXml, *cost, || {
                "the markup of a signature or the core properties".to_owned()
            })
        };
        spend(reader.namespace())?;
        for attribute in reader.attributes() {
            spend(attribute.namespace())?;
            element.attributes.push(TreeAttribute {
                namespace: attribute.namespace().to_owned(),
                local_name: attribute.local_name().to_owned(),
                name: attribute.name().to_owned(),
                value: attribute.value().into_owned(),
            });
        }
        loop {
            if let Some(text) = reader.read_text()? {
                element.text.push_str(&text.value);
            }
            match reader.advance()? {
                Event::Start if reader.depth() > MAX_DEPTH => reader.skip_element()?,
                Event::Start => element.children.push(Self::read_counted(reader, limits, cost)?),
                Event::End | Event::Finished => return Ok(element),
            }
        }
    }

    pub fn is(&self, namespace: &str, name: &str) -> bool {
        self.name == name && self.namespace == namespace
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
            .map(|attribute| attribute.value.as_str())
    }

    /// Returns the children that have this local name.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Returns the first child that has this local name.
    pub fn child<'a>(&'a self, name: &'a str) -> Option<&'a Self> {
        self.all(name).next()
    }

    /// Whether the element, an attribute or a descendant is in `namespace`.
    pub fn uses(&self, namespace: &str) -> bool {
        self.namespace == namespace
            || self.attributes.iter().any(|attribute| attribute.namespace == namespace)
            || self.children.iter().any(|child| child.uses(namespace))
    }
}
