//! A CAEX document in memory: a tree of elements, each with its fields.
//!
//! An element is an XML element. Its fields are its XML attributes, and those of its child elements that
//! hold nothing but text, such as `Value`. A large document has millions, so they lie in three arrays.

use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;

use crate::Position;
pub(crate) use crate::scan::caex::ElementKind;
use crate::scan::caex::{ClassKind, id_hash, is_same_id};
use crate::scan::{Strings, Symbol};

/// Items are numbered in the order of the text, so those below one follow it without a gap.
pub(crate) type ElementId = u32;

/// The key of the text of an element that has XML attributes or children too.
pub(crate) const TEXT: &str = "text";

#[derive(Debug)]
pub(super) struct Entry {
    pub kind: ElementKind,
    pub tag_name: Symbol,
    pub parent: ElementId,
    /// The first element that is not below it.
    pub end: ElementId,
    pub fields: Range<u32>,
    pub position: Position,
}

#[derive(Debug, Clone)]
pub(super) struct Field {
    pub key: Symbol,
    pub text: Range<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub(super) entries: Vec<Entry>,
    pub(super) fields: Vec<Field>,
    pub(super) text: String,
    /// The names of XML elements and attributes.
    pub(super) keys: Strings,
    /// The object that each of the places stands in, which were asked about when it was read.
    pub(super) owners: Vec<ElementId>,
    /// Whether the document is well-formed. If not, this is what stands before the fault.
    pub is_complete: bool,
    /// `None` for an ID that several elements have.
    ids: OnceLock<HashMap<u64, Option<ElementId>>>,
}

impl Model {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn element(&self, id: ElementId) -> Element<'_> {
        Element { model: self, id }
    }

    pub fn elements(&self) -> impl Iterator<Item = Element<'_>> {
        (0..self.len() as ElementId).map(|id| self.element(id))
    }

    /// The one object that has this ID.
    pub fn by_id(&self, id: &str) -> Option<Element<'_>> {
        let found = self.element((*self.ids().get(&id_hash(id))?)?);
        is_same_id(found.field("ID")?, id).then_some(found)
    }

    /// Returns whether several objects have this ID.
    pub fn is_duplicate_id(&self, id: &str) -> bool {
        self.ids().get(&id_hash(id)) == Some(&None)
    }

    /// How many different IDs its objects have.
    pub fn count_ids(&self) -> usize {
        self.ids().len()
    }

    /// Whether several of its objects have one ID.
    pub fn has_duplicate_ids(&self) -> bool {
        self.ids().values().any(Option::is_none)
    }

    fn ids(&self) -> &HashMap<u64, Option<ElementId>> {
        self.ids.get_or_init(|| self.index_ids())
    }

    fn index_ids(&self) -> HashMap<u64, Option<ElementId>> {
        let mut ids = HashMap::default();
        for object in self.elements().filter(|element| element.kind().is_object()) {
            if let Some(id) = object.field("ID") {
                ids.entry(id_hash(id)).and_modify(|first| *first = None).or_insert(Some(object.id));
            }
        }
        ids
    }

    /// The object whose ID a text is or starts with, as in `ID:Interface` or `ID/Attribute`, and the rest of the text.
    pub fn by_leading_id<'t>(&self, text: &'t str) -> Option<(Element<'_>, &'t str)> {
        const SPLITS: usize = 8;
        let separators = text.match_indices([':', '/', '.']).map(|(at, _)| at).take(SPLITS);
        let mut ends = [text.len()].into_iter().chain(separators);
        ends.find_map(|end| Some((self.by_id(&text[..end])?, &text[end..])))
    }

    /// The interface that a side of a link names.
    pub fn interface_at(&self, side: &str) -> Option<Element<'_>> {
        let (object, rest) = self.by_leading_id(side)?;
        let is_interface = |element: &Element| element.kind() == ElementKind::Interface;
        match rest.get(1..) {
            None => Some(object).filter(is_interface),
            Some(name) => {
                object.objects().filter(is_interface).find(|interface| interface.name() == name)
            }
        }
    }
}

/// One element of a model.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub model: &'a Model,
    pub id: ElementId,
}

impl<'a> Element<'a> {
    fn entry(self) -> &'a Entry {
        &self.model.entries[self.id as usize]
    }

    pub fn kind(self) -> ElementKind {
        self.entry().kind
    }

    /// The name of its XML element.
    pub fn tag_name(self) -> &'a str {
        self.model.keys.get(self.entry().tag_name)
    }

    pub fn position(self) -> Position {
        self.entry().position
    }

    /// Keys and values in the order of the text, empty ones too.
    pub fn fields(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let (model, range) = (self.model, &self.entry().fields);
        model.fields[range.start as usize..range.end as usize].iter().map(move |field| {
            (
                model.keys.get(field.key),
                &model.text[field.text.start as usize..field.text.end as usize],
            )
        })
    }

    /// An empty field counts as none.
    pub fn field(self, key: &str) -> Option<&'a str> {
        let own = self.fields().find(|&(known, _)| known == key).map(|(_, value)| value);
        own.filter(|value| !value.is_empty())
    }

    pub fn name(self) -> &'a str {
        self.field("Name").unwrap_or_default()
    }

    /// Returns the text of a child such as `Value`. The child is a field, unless it has XML attributes.
    pub fn child_text(self, tag_name: &str) -> Option<&'a str> {
        if let Some(text) = self.field(tag_name) {
            return Some(text);
        }
        self.children().find(|child| child.tag_name() == tag_name)?.field(TEXT)
    }

    /// Returns the children that give this element a role.
    pub fn roles(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| {
            matches!(child.tag_name(), "RoleRequirements" | "SupportedRoleClass")
                && child.class_path().is_some()
        })
    }

    /// Of an attribute: its value, or else its default.
    pub fn value(self) -> Option<&'a str> {
        self.field("Value").or(self.field("DefaultValue"))
    }

    /// What it names as its class, base class, type or master.
    pub fn class_path(self) -> Option<&'a str> {
        let path = match self.kind() {
            ElementKind::InternalElement => self.field("RefBaseSystemUnitPath"),
            ElementKind::Attribute | ElementKind::Class(ClassKind::AttributeType) => {
                self.field("RefAttributeType")
            }
            ElementKind::Interface | ElementKind::Class(_) => self.field("RefBaseClassPath"),
            _ => self.field("RefBaseRoleClassPath").or(self.field("RefRoleClassPath")),
        };
        path.map(str::trim).filter(|path| !path.is_empty())
    }

    pub fn parent(self) -> Option<Self> {
        (self.id > 0).then(|| self.model.element(self.entry().parent))
    }

    /// From its parent upwards.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |element| element.parent())
    }

    /// The nearest object above it.
    pub fn owner(self) -> Option<Self> {
        self.ancestors().find(|element| element.kind().is_object())
    }

    /// The element itself if it is an object, or else its owner.
    pub fn enclosing_object(self) -> Option<Self> {
        if self.kind().is_object() { Some(self) } else { self.owner() }
    }

    /// Whether it stands in an instance hierarchy, and not in a library.
    pub fn is_instance(self) -> bool {
        self.ancestors().any(|element| element.kind() == ElementKind::Hierarchy)
    }

    /// Its own number and those of all below it.
    pub fn span(self) -> Range<ElementId> {
        self.id..self.entry().end
    }

    /// Itself and all below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.span().map(move |id| self.model.element(id))
    }

    /// Itself and all below it, but nothing below an element that `enters` refuses.
    pub fn walk(self, enters: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), move |&element| {
            let next = if element.id == self.id || enters(element) {
                element.id + 1
            } else {
                element.entry().end
            };
            (next < self.entry().end).then(|| self.model.element(next))
        })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.walk(|_| false).skip(1)
    }

    /// The objects that it owns, also those within its `RoleRequirements`.
    pub fn objects(self) -> impl Iterator<Item = Self> {
        self.walk(|element| element.kind() == ElementKind::Other)
            .skip(1)
            .filter(|element| element.kind().is_object())
    }

    pub fn attributes(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.kind() == ElementKind::Attribute)
    }

    pub fn attribute(self, name: &str) -> Option<Self> {
        self.attributes().find(|attribute| attribute.name() == name)
    }
}
