//! One object of the public plant.

use std::collections::HashSet;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Ancestry, Attribute, ClassRef, Link, Plant};
use crate::plant::attributes::Definitions;
use crate::plant::{Element, ElementKey, ElementKind, PlantElement};
use crate::scan::caex::ClassKind;
use crate::{ObjectFile, PartName};

/// What an [`Object`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ObjectKind {
    /// An `InstanceHierarchy`.
    Hierarchy,
    /// An `InternalElement`, in a hierarchy or in a class.
    Element,
    /// An `ExternalInterface`.
    Interface,
    /// An `InternalLink`.
    Link,
    /// A library of any [kind](LibraryKind).
    Library,
    /// A class or an attribute type.
    Class,
}

impl ObjectKind {
    pub(crate) fn of(element: Element) -> Option<Self> {
        match element.kind() {
            ElementKind::Hierarchy => Some(Self::Hierarchy),
            ElementKind::InternalElement => Some(Self::Element),
            ElementKind::Interface => Some(Self::Interface),
            ElementKind::Link => Some(Self::Link),
            ElementKind::Library(_) => Some(Self::Library),
            ElementKind::Class(_) => Some(Self::Class),
            ElementKind::File | ElementKind::Attribute | ElementKind::Other => None,
        }
    }

    /// Returns the name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hierarchy => "hierarchy",
            Self::Element => "element",
            Self::Interface => "interface",
            Self::Link => "link",
            Self::Library => "library",
            Self::Class => "class",
        }
    }
}

/// Which classes a library holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LibraryKind {
    /// The classes of elements.
    SystemUnit,
    /// The classes of roles.
    Role,
    /// The classes of interfaces.
    Interface,
    /// The types of attributes. CAEX 2.15 has none.
    AttributeType,
}

impl LibraryKind {
    /// Returns the kebab-case name.
    pub fn name(self) -> &'static str {
        match self {
            Self::SystemUnit => "system-unit",
            Self::Role => "role",
            Self::Interface => "interface",
            Self::AttributeType => "attribute-type",
        }
    }
}

/// Names an object within its project, and borrows nothing. [`Plant::by_key`] gives the object back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectKey(pub(super) ElementKey);

/// A hierarchy, an element, an interface, a link, a library or a class of a [`Plant`].
///
/// An object inherits attributes, roles, interfaces, links and files from its [`bases`](Self::bases).
/// Texts are as the document has them, and may hold control characters.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub(super) plant: &'a Plant<'a>,
    pub(super) inner: PlantElement<'a>,
    pub(super) kind: ObjectKind,
}

impl<'a> Object<'a> {
    /// Returns what the object is.
    pub fn kind(self) -> ObjectKind {
        self.kind
    }

    /// Returns the kind of a library, or of the library that a class stands in. Other objects have none.
    pub fn library_kind(self) -> Option<LibraryKind> {
        let (ElementKind::Library(kind) | ElementKind::Class(kind)) = self.inner.element.kind()
        else {
            return None;
        };
        Some(match kind {
            ClassKind::SystemUnit => LibraryKind::SystemUnit,
            ClassKind::Role => LibraryKind::Role,
            ClassKind::Interface => LibraryKind::Interface,
            ClassKind::AttributeType => LibraryKind::AttributeType,
        })
    }

    /// Returns the name, which is empty if the object has none.
    pub fn name(self) -> &'a str {
        self.inner.element.name()
    }

    /// Returns the ID as written.
    pub fn id(self) -> Option<&'a str> {
        self.inner.element.field("ID")
    }

    /// Returns the names from the hierarchy or library down to the object, as in `Hall/Cell/Robot`.
    /// Brackets protect a slash within a name.
    pub fn path(self) -> String {
        self.inner.element.path()
    }

    /// Returns the object's own description.
    pub fn description(self) -> Option<&'a str> {
        self.inner.element.child_text("Description")
    }

    /// Returns the document that the object stands in.
    pub fn part(self) -> &'a PartName {
        &self.inner.document.node.name
    }

    /// Returns where the object starts, as in `/plant.aml:12:5`. The place tells apart even objects of
    /// one path and one ID, for [`Plant::find`] and for [unpacking](crate::UnpackOptions::object).
    pub fn place(self) -> String {
        self.inner.place()
    }

    /// Returns a small value that stands for the object, for example in a map.
    pub fn key(self) -> ObjectKey {
        ObjectKey(self.inner.key())
    }

    /// Returns the object that this one stands in. A hierarchy and a library have no parent.
    pub fn parent(self) -> Option<Self> {
        self.beside(self.inner.element.owner()?)
    }

    /// Returns the elements and classes that stand directly in the object.
    ///
    /// Children are not inherited. The elements within a class are the children of that class.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let within = self.inner.element.walk(|element| !element.kind().is_object()).skip(1);
        let objects = within.filter_map(move |child| self.beside(child));
        objects.filter(|child| matches!(child.kind, ObjectKind::Element | ObjectKind::Class))
    }

    /// Returns the class that the object names. For a class this is its base class, and for a mirror its master.
    pub fn class(self) -> Option<ClassRef<'a>> {
        ClassRef::named_by(self.plant, self.inner, None)
    }

    /// Returns the master, if the object is a mirror and its master is there.
    pub fn master(self) -> Option<Self> {
        self.class()?.object().filter(|base| base.kind != ObjectKind::Class)
    }

    /// Returns the masters, the class and the base classes of the object, the nearest first and each once.
    ///
    /// A nested interface class or role class that names no base class derives from the class around it.
    pub fn bases(self) -> impl Iterator<Item = Self> {
        let (line, _) = self.plant.model.with_bases(self.inner);
        line.into_iter().skip(1).filter_map(|base| self.plant.view(base))
    }

    /// Returns whether all [`bases`](Self::bases) are known. If not, the object may inherit more than it shows.
    ///
    /// Each attribute and each interface has its own ancestry. [`unknown_classes`](Self::unknown_classes) covers those too.
    pub fn ancestry(self) -> Ancestry<'a> {
        Ancestry::of(self.plant.model.lineage(self.inner).end)
    }

    /// Returns the required and the supported roles, the object's own first. Each role comes once.
    pub fn roles(self) -> impl Iterator<Item = ClassRef<'a>> {
        let mut roles = Vec::new();
        let mut seen_classes = HashSet::new();
        let mut seen_paths = HashSet::new();
        for holder in std::iter::once(self).chain(self.bases()) {
            let inherited_from = if holder == self { None } else { Some(holder) };
            for element in holder.inner.element.roles() {
                let user = holder.inner.beside(element);
                let Some(role) = ClassRef::named_by(self.plant, user, inherited_from) else {
                    continue;
                };
                let is_new = match role.object() {
                    Some(class) => seen_classes.insert(class.key()),
                    None => seen_paths.insert(role.path()),
                };
                if is_new {
                    roles.push(role);
                }
            }
        }
        roles.into_iter()
    }

    /// Returns the attributes that stand in the object's own `RoleRequirements`, each with the path of that role.
    pub fn role_attributes(self) -> impl Iterator<Item = (&'a str, Attribute<'a>)> {
        self.inner.element.roles().flat_map(move |role| {
            let attributes =
                Attribute::all_within(self, &Definitions::of_element(self.inner.beside(role)));
            attributes.map(move |attribute| (role.class_path().unwrap_or_default(), attribute))
        })
    }

    /// Returns the interfaces, the object's own first.
    ///
    /// A nearer interface replaces a farther one of the same name. The [`parent`](Self::parent) of an
    /// inherited interface is the class or master that it comes from.
    pub fn interfaces(self) -> impl Iterator<Item = Self> {
        let interfaces = self.plant.model.interfaces_of(self.inner);
        interfaces.into_iter().filter_map(|interface| self.plant.view(interface))
    }

    /// Returns the links that stand in the object, end at it, or end at one of its interfaces. The links
    /// that stand in its [`bases`](Self::bases) follow.
    pub fn links(self) -> impl Iterator<Item = Link<'a>> {
        let mut links = Vec::new();
        let mut seen = HashSet::new();
        for holder in std::iter::once(self).chain(self.bases()) {
            let Some(keys) = self.plant.link_index().links_of.get(&holder.inner.key()) else {
                continue;
            };
            for link in keys.iter().filter_map(|&key| self.plant.by_key(ObjectKey(key))) {
                if (holder == self || link.parent() == Some(holder)) && seen.insert(link.key()) {
                    links.push(Link::new(link));
                }
            }
        }
        links.into_iter()
    }

    /// Returns the files that the object needs through its attributes and interfaces, its own first.
    ///
    /// A file comes once for each fragment. The files of the object's children are not among them, but
    /// all files within its class are. If an interface replaces one of the class and has its own file, the file
    /// of the class's interface is left out.
    pub fn files(self) -> impl Iterator<Item = &'a ObjectFile> {
        let found = self.plant.stored.files.get(&self.inner.key());
        let files = found.map_or(&[][..], |found| &found.files);
        files.iter().filter(|file| !file.is_replaced)
    }

    /// Returns the classes, attribute types and masters that are missing and that may give the object
    /// further [`files`](Self::files). Classes of the standard and of the association name no files, and
    /// do not count.
    pub fn unknown_classes(self) -> &'a [String] {
        match self.plant.stored.files.get(&self.inner.key()) {
            Some(found) => &found.unknown_classes,
            None => &[],
        }
    }

    /// Returns the attributes, the object's own first. The attributes of its roles are not among them.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        Attribute::all_within(self, &Definitions::of_object(&self.plant.model, self.inner))
    }

    /// Returns an attribute by its name, or a nested one by a path such as `Frame/x`.
    pub fn attribute(self, path: &str) -> Option<Attribute<'a>> {
        Attribute::find_within(self, &Definitions::of_object(&self.plant.model, self.inner), path)
    }

    fn beside(self, element: Element<'a>) -> Option<Self> {
        self.plant.view(self.inner.beside(element))
    }
}

/// Two objects are equal if they are the same object of the same project.
impl PartialEq for Object<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.plant.stored, other.plant.stored) && self.key() == other.key()
    }
}

impl Eq for Object<'_> {}

impl Hash for Object<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Object").field(&self.kind).field(&self.path()).finish()
    }
}
