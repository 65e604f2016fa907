//! The namespace declarations in scope (Namespaces in XML 1.0).

use std::collections::HashMap;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// An index into the declarations in scope.
pub(crate) type Binding = usize;

pub(crate) const NO_NAMESPACE: Binding = 0;

struct Declaration {
    prefix: String,
    uri: String,
    shadowed: Option<Binding>,
}

pub(crate) struct Namespaces {
    declarations: Vec<Declaration>,
    prefixed: HashMap<String, Binding>,
    pub default: Binding,
    /// How much text the declarations hold.
    pub bytes: usize,
}

impl Namespaces {
    pub fn new() -> Self {
        let none = Declaration { prefix: String::new(), uri: String::new(), shadowed: None };
        Self { declarations: vec![none], prefixed: HashMap::new(), default: NO_NAMESPACE, bytes: 0 }
    }

    pub fn declare(&mut self, prefix: &str, uri: &str) -> Result<(), &'static str> {
        if prefix == "xmlns"
            || uri == XMLNS_NAMESPACE
            || (prefix == "xml") != (uri == XML_NAMESPACE)
        {
            return Err("the prefixes `xml` and `xmlns` and their namespaces are reserved");
        }
        if uri.is_empty() && !prefix.is_empty() {
            return Err("a prefix cannot be bound to an empty namespace");
        }
        let binding = self.declarations.len();
        let shadowed = match prefix {
            "" => Some(std::mem::replace(&mut self.default, binding)),
            _ => self.prefixed.insert(prefix.to_owned(), binding),
        };
        self.bytes += prefix.len() + uri.len();
        self.declarations.push(Declaration {
            prefix: prefix.to_owned(),
            uri: uri.to_owned(),
            shadowed,
        });
        Ok(())
    }

    /// The binding of a prefix. `xml` needs no declaration and gets one on first use.
    pub fn bind(&mut self, prefix: &str) -> Option<Binding> {
        if prefix == "xml" && self.lookup(prefix).is_none() {
            self.declare(prefix, XML_NAMESPACE).ok()?;
        }
        self.lookup(prefix)
    }

    pub fn declares(&self, uri: &str) -> bool {
        self.declarations.iter().any(|declaration| declaration.uri == uri)
    }

    pub fn lookup(&self, prefix: &str) -> Option<Binding> {
        self.prefixed.get(prefix).copied()
    }

    #[inline]
    pub fn uri(&self, binding: Binding) -> &str {
        self.declarations.get(binding).map_or("", |declaration| &declaration.uri)
    }

    /// A mark for [`Self::leave`].
    #[inline]
    pub fn mark(&self) -> usize {
        self.declarations.len()
    }

    /// Undoes the declarations made since `mark`.
    #[inline]
    pub fn leave(&mut self, mark: usize) {
        while self.declarations.len() > mark
            && let Some(Declaration { prefix, uri, shadowed }) = self.declarations.pop()
        {
            self.bytes -= prefix.len() + uri.len();
            match shadowed {
                Some(outer) if prefix.is_empty() => self.default = outer,
                Some(outer) => _ = self.prefixed.insert(prefix, outer),
                None => _ = self.prefixed.remove(&prefix),
            }
        }
    }
}
