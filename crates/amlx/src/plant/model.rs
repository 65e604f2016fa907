//! A CAEX document in memory: a tree of items, each with its fields.
//!
//! An item is an XML element. Its fields are its XML attributes, and those of its child elements that
//! hold nothing but text, such as `Value`. A large document has millions, so they lie in three arrays.

use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;

use crate::Position;
use crate::scan::caex::{ClassKind, id_hash, is_same_id};
use crate::scan::{Strings, Symbol};

/// Items are numbered in the order of the text, so those below one follow it without a gap.
pub(crate) type ItemId = u32;

/// The key of the text of an element that has XML attributes or children too.
pub(crate) const TEXT: &str = "text";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    File,
    Hierarchy,
    Element,
    Interface,
    Link,
    Library(ClassKind),
    Class(ClassKind),
    Attribute,
    Other,
}

impl Sort {
    /// Whether it has a path of its own. The file is the object with the empty path.
    pub fn is_object(self) -> bool {
        !matches!(self, Self::Attribute | Self::Other)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::File => "document",
            Self::Hierarchy => "hierarchy",
            Self::Element => "element",
            Self::Interface => "interface",
            Self::Link => "link",
            Self::Library(_) => "library",
            Self::Class(_) => "class",
            Self::Attribute => "attribute",
            Self::Other => "detail",
        }
    }
}

#[derive(Debug)]
pub(super) struct Entry {
    pub sort: Sort,
    pub element: Symbol,
    pub parent: ItemId,
    /// The first item that is not below it.
    pub end: ItemId,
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
    pub(super) owners: Vec<ItemId>,
    /// Whether the document is well-formed. If not, this is what stands before the fault.
    pub is_complete: bool,
    /// `None` for an ID that several items have.
    ids: OnceLock<HashMap<u64, Option<ItemId>>>,
}

impl Model {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn item(&self, id: ItemId) -> Item<'_> {
        Item { model: self, id }
    }

    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        (0..self.len() as ItemId).map(|id| self.item(id))
    }

    /// The one object that has this ID.
    pub fn by_id(&self, id: &str) -> Option<Item<'_>> {
        let found = self.item((*self.ids().get(&id_hash(id))?)?);
        is_same_id(found.field("ID")?, id).then_some(found)
    }

    /// How many different IDs its objects have.
    pub fn count_ids(&self) -> usize {
        self.ids().len()
    }

    /// Whether several of its objects have one ID.
    pub fn has_duplicate_ids(&self) -> bool {
        self.ids().values().any(Option::is_none)
    }

    fn ids(&self) -> &HashMap<u64, Option<ItemId>> {
        self.ids.get_or_init(|| self.index_ids())
    }

    fn index_ids(&self) -> HashMap<u64, Option<ItemId>> {
        let mut ids = HashMap::default();
        for object in self.items().filter(|item| item.sort().is_object()) {
            if let Some(id) = object.field("ID") {
                ids.entry(id_hash(id)).and_modify(|first| *first = None).or_insert(Some(object.id));
            }
        }
        ids
    }

    /// The object whose ID a text is or starts with, as in `ID:Interface` or `ID/Attribute`, and the rest of the text.
    pub fn by_leading_id<'t>(&self, text: &'t str) -> Option<(Item<'_>, &'t str)> {
        const SPLITS: usize = 8;
        let separators = text.match_indices([':', '/', '.']).map(|(at, _)| at).take(SPLITS);
        let mut ends = [text.len()].into_iter().chain(separators);
        ends.find_map(|end| Some((self.by_id(&text[..end])?, &text[end..])))
    }

    /// The interface that a side of a link names.
    pub fn interface_at(&self, side: &str) -> Option<Item<'_>> {
        let (object, rest) = self.by_leading_id(side)?;
        let is_interface = |item: &Item| item.sort() == Sort::Interface;
        match rest.get(1..) {
            None => Some(object).filter(is_interface),
            Some(name) => {
                object.objects().filter(is_interface).find(|interface| interface.name() == name)
            }
        }
    }
}

/// One item of a model.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub model: &'a Model,
    pub id: ItemId,
}

impl<'a> Item<'a> {
    fn entry(self) -> &'a Entry {
        &self.model.entries[self.id as usize]
    }

    pub fn sort(self) -> Sort {
        self.entry().sort
    }

    /// The name of its XML element.
    pub fn element(self) -> &'a str {
        self.model.keys.get(self.entry().element)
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

    /// Of an attribute: its value, or else its default.
    pub fn value(self) -> Option<&'a str> {
        self.field("Value").or(self.field("DefaultValue"))
    }

    /// What it names as its class, base class, type or master.
    pub fn class_path(self) -> Option<&'a str> {
        let path = match self.sort() {
            Sort::Element => self.field("RefBaseSystemUnitPath"),
            Sort::Attribute | Sort::Class(ClassKind::AttributeType) => {
                self.field("RefAttributeType")
            }
            Sort::Interface | Sort::Class(_) => self.field("RefBaseClassPath"),
            _ => self.field("RefBaseRoleClassPath").or(self.field("RefRoleClassPath")),
        };
        path.map(str::trim).filter(|path| !path.is_empty())
    }

    pub fn parent(self) -> Option<Self> {
        (self.id > 0).then(|| self.model.item(self.entry().parent))
    }

    /// From its parent upwards.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |item| item.parent())
    }

    /// The nearest object above it.
    pub fn owner(self) -> Option<Self> {
        self.ancestors().find(|item| item.sort().is_object())
    }

    /// The item itself if it is an object, or else its owner.
    pub fn enclosing_object(self) -> Option<Self> {
        if self.sort().is_object() { Some(self) } else { self.owner() }
    }

    /// Whether it stands in an instance hierarchy, and not in a library.
    pub fn is_instance(self) -> bool {
        self.ancestors().any(|item| item.sort() == Sort::Hierarchy)
    }

    /// Its own number and those of all below it.
    pub fn span(self) -> Range<ItemId> {
        self.id..self.entry().end
    }

    /// Itself and all below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.span().map(move |id| self.model.item(id))
    }

    /// Itself and all below it, but nothing below an item that `enters` refuses.
    pub fn walk(self, enters: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), move |&item| {
            let next =
                if item.id == self.id || enters(item) { item.id + 1 } else { item.entry().end };
            (next < self.entry().end).then(|| self.model.item(next))
        })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.walk(|_| false).skip(1)
    }

    /// The objects that it owns, also those within its `RoleRequirements`.
    pub fn objects(self) -> impl Iterator<Item = Self> {
        self.walk(|item| item.sort() == Sort::Other).skip(1).filter(|item| item.sort().is_object())
    }

    pub fn attributes(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.sort() == Sort::Attribute)
    }

    pub fn attribute(self, name: &str) -> Option<Self> {
        self.attributes().find(|attribute| attribute.name() == name)
    }
}
