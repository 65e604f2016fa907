//! A CAEX document in memory: a tree of elements, each with its fields.
//!
//! An element is an XML element. Its fields are its XML attributes, and those of its child elements that
//! hold nothing but text, such as `Value`. A large document has millions of both, so a model
//! keeps them in three arrays.

use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;

use crate::Position;
pub(crate) use crate::scan::caex::ElementKind;
use crate::scan::caex::{ClassKind, id_hash, is_same_id};
use crate::scan::{Strings, Symbol};

/// The number of an element. Elements are numbered in the order of the text, so the descendants of an
/// element follow it without a gap.
pub(crate) type ElementId = u32;

/// The key of the text of an element that has XML attributes or children too.
pub(crate) const TEXT: &str = "text";

/// The XML attributes of CAEX that hold a class path.
pub(crate) const CLASS_PATH_KEYS: [&str; 5] = [
    "RefBaseClassPath",
    "RefBaseSystemUnitPath",
    "RefAttributeType",
    "RefBaseRoleClassPath",
    "RefRoleClassPath",
];

/// An element as the model stores it.
#[derive(Debug)]
pub(super) struct Entry {
    pub kind: ElementKind,
    pub tag_name: Symbol,
    pub parent: ElementId,
    /// The first later element that is not below this one.
    pub end: ElementId,
    /// The element's range in [`Model::fields`].
    pub fields: Range<u32>,
    pub position: Position,
}

/// A key, and the range of its value in [`Model::text`].
#[derive(Debug, Clone)]
pub(super) struct Field {
    pub key: Symbol,
    pub text: Range<u32>,
}

/// One CAEX document. Element 0 is its root.
#[derive(Debug, Default)]
pub(crate) struct Model {
    pub(super) entries: Vec<Entry>,
    pub(super) fields: Vec<Field>,
    pub(super) text: String,
    /// The names of XML elements and attributes.
    pub(super) keys: Strings,
    /// For each place that was given to [`Model::read`], the object that the place stands in.
    pub(super) owners: Vec<ElementId>,
    /// Whether the document is well-formed. If not, the model holds what stands before the defect.
    pub is_complete: bool,
    /// The objects by the hashes of their IDs. The value is `None` for an ID that several objects have.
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

    /// Returns the object that has this ID, unless several objects have it.
    pub fn by_id(&self, id: &str) -> Option<Element<'_>> {
        let found = self.element((*self.ids().get(&id_hash(id))?)?);
        if is_same_id(found.field("ID")?, id) { Some(found) } else { None }
    }

    /// Returns the last element that starts before an offset.
    pub fn element_before(&self, offset: u64) -> Option<Element<'_>> {
        let count = self.entries.partition_point(|entry| entry.position.offset() <= offset);
        Some(self.element(count.checked_sub(1)? as ElementId))
    }

    /// Returns whether several objects have this ID.
    pub fn is_duplicate_id(&self, id: &str) -> bool {
        self.ids().get(&id_hash(id)) == Some(&None)
    }

    /// Returns how many different IDs the objects have.
    pub fn count_ids(&self) -> usize {
        self.ids().len()
    }

    /// Returns whether any two objects have the same ID.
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

    /// Returns the object whose ID starts a text, as in `ID:Interface` or `ID/Attribute`, and the rest of
    /// the text. The rest is empty if the whole text is an ID.
    pub fn by_leading_id<'t>(&self, text: &'t str) -> Option<(Element<'_>, &'t str)> {
        // An ID may hold a separator itself. Up to so many separators are tried.
        const SPLITS: usize = 8;
        let separators = text.match_indices([':', '/', '.']).map(|(at, _)| at).take(SPLITS);
        let mut ends = [text.len()].into_iter().chain(separators);
        ends.find_map(|end| Some((self.by_id(&text[..end])?, &text[end..])))
    }

    /// Returns the interface that a side of a link names by an ID. Inherited interfaces are not found.
    pub fn interface_at(&self, side: &str) -> Option<Element<'_>> {
        let (object, rest) = self.by_leading_id(side)?;
        let is_interface = |element: &Element| element.kind() == ElementKind::Interface;
        match rest.get(1..) {
            None if is_interface(&object) => Some(object),
            None => None,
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

    /// Returns the name of the XML element.
    pub fn tag_name(self) -> &'a str {
        self.model.keys.get(self.entry().tag_name)
    }

    pub fn position(self) -> Position {
        self.entry().position
    }

    /// Returns the keys and values of the fields in the order of the text, empty ones too.
    pub fn fields(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let model = self.model;
        let range = &self.entry().fields;
        model.fields[range.start as usize..range.end as usize].iter().map(move |field| {
            (
                model.keys.get(field.key),
                &model.text[field.text.start as usize..field.text.end as usize],
            )
        })
    }

    /// Returns the value of a field. An empty field counts as none.
    pub fn field(self, key: &str) -> Option<&'a str> {
        let (_, value) = self.fields().find(|&(field_key, _)| field_key == key)?;
        if value.is_empty() { None } else { Some(value) }
    }

    pub fn name(self) -> &'a str {
        self.field("Name").unwrap_or_default()
    }

    /// Returns the text of a child such as `Value`. The child is a field, unless it has XML attributes.
    pub fn child_text(self, tag_name: &str) -> Option<&'a str> {
        if let Some(text) = self.field(tag_name) {
            return Some(text);
        }
        // CAEX puts such children before all objects, of which an element may hold thousands.
        let mut details = self.children().take_while(|child| !child.kind().is_object());
        details.find(|child| child.tag_name() == tag_name)?.field(TEXT)
    }

    /// Returns the children that give this element a role.
    pub fn roles(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| {
            matches!(child.tag_name(), "RoleRequirements" | "SupportedRoleClass")
                && child.class_path().is_some()
        })
    }

    /// Returns the value of an attribute, or else its default.
    pub fn value(self) -> Option<&'a str> {
        self.field("Value").or(self.field("DefaultValue"))
    }

    /// Returns the path or ID by which the element names its class, base class, type or master.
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
        if self.id == 0 {
            return None;
        }
        Some(self.model.element(self.entry().parent))
    }

    /// Returns the elements above this one, its parent first.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |element| element.parent())
    }

    /// Returns the nearest object above this element.
    pub fn owner(self) -> Option<Self> {
        self.ancestors().find(|element| element.kind().is_object())
    }

    /// Returns the element itself if it is an object, or else its owner.
    pub fn enclosing_object(self) -> Option<Self> {
        if self.kind().is_object() { Some(self) } else { self.owner() }
    }

    /// Returns whether the element stands in an instance hierarchy, and not in a library.
    pub fn is_instance(self) -> bool {
        self.ancestors().any(|element| element.kind() == ElementKind::Hierarchy)
    }

    /// Returns the numbers of this element and of all elements below it.
    pub fn span(self) -> Range<ElementId> {
        self.id..self.entry().end
    }

    /// Returns this element and all elements below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.span().map(move |id| self.model.element(id))
    }

    /// Returns this element and the elements below it, but none below an element that `enters` refuses.
    pub fn walk(self, enters: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), move |&element| {
            let next = if element.id == self.id || enters(element) {
                element.id + 1
            } else {
                element.entry().end
            };
            if next < self.entry().end { Some(self.model.element(next)) } else { None }
        })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.walk(|_| false).skip(1)
    }

    /// Returns the objects that this element owns, also those within its `RoleRequirements`.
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
