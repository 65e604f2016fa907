//! Collects the libraries and classes that a document defines, and the class paths that it uses.

use amlx_text::quoted;
use amlx_xml::{Attribute, Reader, XmlResult};
use foldhash::HashMap;

use super::element::{Element, Tag};
use crate::scan::{Reporter, Strings, Symbol};
use crate::{Limit, Limits, Position, rules};

/// The four kinds of class, each of which has its own kind of library.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ClassKind {
    Interface,
    Role,
    SystemUnit,
    AttributeType,
}

impl ClassKind {
    pub const ALL: [Self; 4] = [Self::Interface, Self::Role, Self::SystemUnit, Self::AttributeType];

    /// Returns what messages call a class of this kind.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Interface => "interface class",
            Self::Role => "role class",
            Self::SystemUnit => "system unit class",
            Self::AttributeType => "attribute type",
        }
    }
}

/// The index of a class or library within its document.
pub(crate) type ClassId = u32;

/// A class, or a library if it has no parent.
#[derive(Debug)]
pub(crate) struct Class {
    name: Symbol,
    pub kind: ClassKind,
    pub parent: Option<ClassId>,
    /// The index in [`Classes::uses`] of the path of the base class.
    pub base: Option<u32>,
    pub has_mime_type: bool,
    /// The [routes](super::inherited_types) of the attributes in it that are references by their type alone.
    pub uri_attributes: Vec<Box<str>>,
}

/// One class path, with all the places that use it.
#[derive(Debug)]
pub(crate) struct ClassUse {
    pub kind: ClassKind,
    path: Symbol,
    /// If the path is a bare name: the class or library around the class that uses the name.
    pub scope: Option<ClassId>,
    /// The first places that use the path, up to the limit on places.
    pub places: Vec<Position>,
    /// How often the path is used in all.
    pub count: u64,
}

/// The class that an element defines, and the class path that it uses.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ElementClasses {
    pub defines: Option<ClassId>,
    /// An index in [`Classes::uses`].
    pub uses: Option<u32>,
}

/// The classes of one document, and the listener that collects them.
#[derive(Debug, Default)]
pub(crate) struct Classes {
    pub uses: Vec<ClassUse>,
    definitions: Vec<Class>,
    strings: Strings,
    /// Finds a class by its kind, its parent and its name.
    children: HashMap<(ClassKind, Option<ClassId>, Symbol), ClassId>,
    /// Finds a use by its kind, its scope and its path.
    use_index: HashMap<(ClassKind, Option<ClassId>, Symbol), u32>,
    /// The last use of each kind. The next element mostly repeats it, which saves hashing a long
    /// path.
    recent: [Option<u32>; 4],
    /// The depth and the id of each class or library whose end tag is still to come.
    open: Vec<(usize, ClassId)>,
    /// The position and the name of the open library, until its `Version` is read.
    unversioned: Option<(Position, Symbol)>,
}

/// Whether a class path is a single name. A name in brackets may hold a slash.
fn is_bare_name(path: &str) -> bool {
    !path.contains('/') || (path.starts_with('[') && !path.contains("]/"))
}

impl Classes {
    pub fn get(&self, class: ClassId) -> &Class {
        &self.definitions[class as usize]
    }

    pub fn name(&self, class: ClassId) -> &str {
        self.strings.get(self.get(class).name)
    }

    pub fn path(&self, class_use: &ClassUse) -> &str {
        self.strings.get(class_use.path)
    }

    pub fn library_names(&self) -> impl Iterator<Item = &str> {
        let libraries = self.definitions.iter().filter(|class| class.parent.is_none());
        libraries.map(|library| self.strings.get(library.name))
    }

    /// Finds a class within `parent`, or a library if `parent` is `None`.
    pub fn child(&self, kind: ClassKind, parent: Option<ClassId>, name: &str) -> Option<ClassId> {
        self.children.get(&(kind, parent, self.strings.find(name)?)).copied()
    }

    pub(super) fn set_has_mime_type(&mut self, class: ClassId) {
        self.definitions[class as usize].has_mime_type = true;
    }

    /// Returns the depth of the innermost open class or library.
    pub(super) fn innermost_depth(&self) -> Option<usize> {
        self.open.last().map(|&(depth, _)| depth)
    }

    /// Notes that the innermost open class has an attribute at `route` that is a reference by its type.
    pub(super) fn note_uri_attribute(&mut self, route: &str) {
        if let Some(&(_, class)) = self.open.last() {
            self.definitions[class as usize].uri_attributes.push(route.into());
        }
    }

    pub fn has_uri_attributes(&self) -> bool {
        self.definitions.iter().any(|class| !class.uri_attributes.is_empty())
    }

    /// Handles a start tag, and records the class that the element defines or uses.
    #[inline]
    pub(super) fn start(
        &mut self,
        reader: &Reader,
        tag: &Tag,
        reporter: &mut Reporter,
    ) -> ElementClasses {
        use ClassKind as K;
        use Element as E;
        let (kind, is_definition) = match tag.element {
            E::Attribute => (K::AttributeType, false),
            E::InternalElement => (K::SystemUnit, false),
            E::ExternalInterface => (K::Interface, false),
            E::RoleRequirements | E::SupportedRoleClass => (K::Role, false),
            E::InterfaceClassLib | E::InterfaceClass => (K::Interface, true),
            E::RoleClassLib | E::RoleClass => (K::Role, true),
            E::SystemUnitClassLib | E::SystemUnitClass => (K::SystemUnit, true),
            E::AttributeTypeLib | E::AttributeType => (K::AttributeType, true),
            _ => return ElementClasses::default(),
        };
        let parent = if is_definition { self.open.last().map(|&(_, class)| class) } else { None };
        let uses =
            tag.class_path.and_then(|path| self.add_use(kind, path, parent, reporter.limits));
        let defines =
            if is_definition { Some(self.define(reader, tag, kind, uses, reporter)) } else { None };
        ElementClasses { defines, uses }
    }

    /// Records the class or library that starts here, and opens it.
    fn define(
        &mut self,
        reader: &Reader,
        tag: &Tag,
        kind: ClassKind,
        base: Option<u32>,
        reporter: &mut Reporter,
    ) -> ClassId {
        let name = self.strings.intern(&tag.name.map(Attribute::value).unwrap_or_default());
        let parent = self.open.last().map(|&(_, class)| class);
        if parent.is_none() {
            self.unversioned = Some((reader.position(), name));
            if ClassKind::ALL.iter().any(|&kind| self.children.contains_key(&(kind, None, name))) {
                let message = format!(
                    "this document already has a library {}",
                    quoted(self.strings.get(name))
                );
                reporter.report(rules::DUPLICATE_LIBRARY, reader.position(), message);
            }
        }
        // Two definitions of one name are merged, so that the classes of both are found and the
        // fault is reported only once.
        let class = *self.children.entry((kind, parent, name)).or_insert_with(|| {
            self.definitions.push(Class {
                name,
                kind,
                parent,
                base,
                has_mime_type: false,
                uri_attributes: Vec::new(),
            });
            self.definitions.len() as ClassId - 1
        });
        self.open.push((reader.depth(), class));
        class
    }

    /// Records one use of a class path and returns its index, unless the path is empty. `parent` is
    /// the class or library around a class that names its base class.
    fn add_use(
        &mut self,
        kind: ClassKind,
        attribute: Attribute,
        parent: Option<ClassId>,
        limits: &Limits,
    ) -> Option<u32> {
        let path = attribute.value();
        let path = path.trim();
        if path.is_empty() {
            return None;
        }
        let scope = if parent.is_some() && is_bare_name(path) { parent } else { None };
        let index = match self.recent[kind as usize] {
            Some(recent) if self.is_same_use(recent, scope, path) => recent,
            _ => self.find_or_add_use(kind, scope, path),
        };
        self.recent[kind as usize] = Some(index);
        let class_use = &mut self.uses[index as usize];
        class_use.count += 1;
        if class_use.places.len() < limits.count(Limit::Places).max(1) {
            class_use.places.push(attribute.position());
        }
        Some(index)
    }

    #[inline]
    fn is_same_use(&self, index: u32, scope: Option<ClassId>, path: &str) -> bool {
        let class_use = &self.uses[index as usize];
        class_use.scope == scope && self.path(class_use) == path
    }

    fn find_or_add_use(&mut self, kind: ClassKind, scope: Option<ClassId>, path: &str) -> u32 {
        let path = self.strings.intern(path);
        *self.use_index.entry((kind, scope, path)).or_insert_with(|| {
            self.uses.push(ClassUse { kind, path, scope, places: Vec::new(), count: 0 });
            self.uses.len() as u32 - 1
        })
    }

    /// Reads a `Version` element that stands directly in a library.
    pub(super) fn read_version(&mut self, reader: &mut Reader) -> XmlResult<()> {
        if self.unversioned.is_some() && reader.depth() == 3 && reader.read_text()?.is_some() {
            self.unversioned = None;
        }
        Ok(())
    }

    /// Handles an end tag, and reports a library that ends without a version.
    #[inline]
    pub(super) fn end(&mut self, depth: usize, reporter: &mut Reporter) {
        if self.open.pop_if(|(opened_at, _)| *opened_at > depth).is_some()
            && self.open.is_empty()
            && let Some((position, name)) = self.unversioned.take()
        {
            reporter.report(
                rules::LIBRARY_VERSION,
                position,
                format!("the library {} has no version", quoted(self.strings.get(name))),
            );
        }
    }
}
