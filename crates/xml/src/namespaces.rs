//! The namespace declarations in scope (Namespaces in XML 1.0).

use std::collections::HashMap;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// An index into the declarations in scope.
pub(crate) type Binding = usize;

/// The binding of a name that has no namespace.
pub(crate) const NO_NAMESPACE: Binding = 0;

/// One `xmlns` or `xmlns:prefix` attribute.
struct NamespaceDeclaration {
    prefix: String,
    uri: String,
    /// The outer declaration of the same prefix, which applies again when this one goes out of scope.
    shadowed: Option<Binding>,
}

/// A stack of the namespace declarations in scope, with an index by prefix.
pub(crate) struct Namespaces {
    declarations: Vec<NamespaceDeclaration>,
    prefixed: HashMap<String, Binding>,
    /// The binding of element names that have no prefix.
    pub default: Binding,
    /// The number of bytes of text that the declarations hold.
    pub bytes: usize,
}

impl Namespaces {
    pub fn new() -> Self {
        let none =
            NamespaceDeclaration { prefix: String::new(), uri: String::new(), shadowed: None };
        Self { declarations: vec![none], prefixed: HashMap::new(), default: NO_NAMESPACE, bytes: 0 }
    }

    /// Adds a declaration. An empty prefix declares the default namespace. The error is a message.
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
        self.declarations.push(NamespaceDeclaration {
            prefix: prefix.to_owned(),
            uri: uri.to_owned(),
            shadowed,
        });
        Ok(())
    }

    /// Returns the binding of a prefix. The prefix `xml` needs no declaration, and gets one on first use.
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

    /// Returns a mark of the current scope, to which [`Self::leave`] can go back.
    #[inline]
    pub fn mark(&self) -> usize {
        self.declarations.len()
    }

    /// Undoes the declarations made since `mark`.
    #[inline]
    pub fn leave(&mut self, mark: usize) {
        while self.declarations.len() > mark
            && let Some(NamespaceDeclaration { prefix, uri, shadowed }) = self.declarations.pop()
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
