//! The libraries and classes that a document defines, and the class paths that it uses.

use amlx_text::quoted;
use amlx_xml::{Attribute, Reader, XmlResult};
use foldhash::HashMap;

use super::element::{Element, Tag};
use crate::scan::{Reporter, Strings, Symbol};
use crate::{Limit, Limits, Position, rules};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ClassKind {
    Interface,
    Role,
    SystemUnit,
    AttributeType,
}

impl ClassKind {
    pub const ALL: [Self; 4] = [Self::Interface, Self::Role, Self::SystemUnit, Self::AttributeType];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Interface => "interface class",
            Self::Role => "role class",
            Self::SystemUnit => "system unit class",
            Self::AttributeType => "attribute type",
        }
    }
}

pub(crate) type ClassId = u32;

/// A class, or with no parent a library.
#[derive(Debug)]
pub(crate) struct Class {
    name: Symbol,
    pub kind: ClassKind,
    pub parent: Option<ClassId>,
    /// The index of the use that names its base class.
    pub base: Option<u32>,
    pub has_mime_type: bool,
    /// The names of its own attributes that are references by their type, and not by their name.
    pub uri_attributes: Vec<Box<str>>,
}

/// One class path, however often it is used.
#[derive(Debug)]
pub(crate) struct ClassUse {
    pub kind: ClassKind,
    path: Symbol,
    /// For a bare name, the class or library around the class that uses it.
    pub scope: Option<ClassId>,
    pub places: Vec<Position>,
    pub count: u64,
}

/// What an element is, as far as classes go.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Classified {
    pub defines: Option<ClassId>,
    pub uses: Option<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Classes {
    pub uses: Vec<ClassUse>,
    all: Vec<Class>,
    strings: Strings,
    children: HashMap<(ClassKind, Option<ClassId>, Symbol), ClassId>,
    use_index: HashMap<(ClassKind, Option<ClassId>, Symbol), u32>,
    /// The last use of each kind. Neighbours mostly repeat it, which saves hashing a long path.
    recent: [Option<u32>; 4],
    open: Vec<(usize, ClassId)>,
    /// The open library, until its `Version` comes.
    unversioned: Option<(Position, Symbol)>,
}

impl Classes {
    pub fn get(&self, class: ClassId) -> &Class {
        &self.all[class as usize]
    }

    pub fn name(&self, class: ClassId) -> &str {
        self.strings.get(self.get(class).name)
    }

    pub fn path(&self, class_use: &ClassUse) -> &str {
        self.strings.get(class_use.path)
    }

    pub fn library_names(&self) -> impl Iterator<Item = &str> {
        let libraries = self.all.iter().filter(|class| class.parent.is_none());
        libraries.map(|library| self.strings.get(library.name))
    }

    /// A class within `parent`, or with `None` a library.
    pub fn child(&self, kind: ClassKind, parent: Option<ClassId>, name: &str) -> Option<ClassId> {
        self.children.get(&(kind, parent, self.strings.find(name)?)).copied()
    }

    pub(super) fn set_has_mime_type(&mut self, class: ClassId) {
        self.all[class as usize].has_mime_type = true;
    }

    /// Notes an attribute that is a reference by its type, if it stands directly in a class. `depth` is that of its parent.
    pub(super) fn note_uri_attribute(&mut self, name: &str, depth: usize) {
        if let Some(&(opened_at, class)) = self.open.last()
            && opened_at == depth
        {
            self.all[class as usize].uri_attributes.push(name.into());
        }
    }

    pub fn has_uri_attributes(&self) -> bool {
        self.all.iter().any(|class| !class.uri_attributes.is_empty())
    }

    #[inline]
    pub(super) fn start(
        &mut self,
        reader: &Reader,
        tag: &Tag,
        reporter: &mut Reporter,
    ) -> Classified {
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
            _ => return Classified::default(),
        };
        let around = self.open.last().map(|&(_, class)| class).filter(|_| is_definition);
        let uses =
            tag.class_path.and_then(|path| self.add_use(kind, path, around, reporter.limits));
        let defines = is_definition.then(|| self.define(reader, tag, kind, uses, reporter));
        Classified { defines, uses }
    }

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
                    "there is a library {} in this document already",
                    quoted(self.strings.get(name))
                );
                reporter.report(rules::DUPLICATE_LIBRARY, reader.position(), message);
            }
        }
        // Twins are merged, so that their classes are found and the fault is reported once.
        let class = *self.children.entry((kind, parent, name)).or_insert_with(|| {
            self.all.push(Class {
                name,
                kind,
                parent,
                base,
                has_mime_type: false,
                uri_attributes: Vec::new(),
            });
            self.all.len() as ClassId - 1
        });
        self.open.push((reader.depth(), class));
        class
    }

    fn add_use(
        &mut self,
        kind: ClassKind,
        attribute: Attribute,
        around: Option<ClassId>,
        limits: &Limits,
    ) -> Option<u32> {
        let path = attribute.value();
        let path = Some(path.trim()).filter(|path| !path.is_empty())?;
        let scope =
            around.filter(|_| !path.contains('/') || path.starts_with('[') && !path.contains("]/"));
        let is_same = |&index: &u32| {
            self.uses[index as usize].scope == scope
                && self.path(&self.uses[index as usize]) == path
        };
        let index = self.recent[kind as usize].filter(is_same).unwrap_or_else(|| {
            let path = self.strings.intern(path);
            *self.use_index.entry((kind, scope, path)).or_insert_with(|| {
                self.uses.push(ClassUse { kind, path, scope, places: Vec::new(), count: 0 });
                self.uses.len() as u32 - 1
            })
        });
        self.recent[kind as usize] = Some(index);
        let class_use = &mut self.uses[index as usize];
        class_use.count += 1;
        if class_use.places.len() < limits.count(Limit::Places).max(1) {
            class_use.places.push(attribute.position());
        }
        Some(index)
    }

    pub(super) fn read_version(&mut self, reader: &mut Reader) -> XmlResult<()> {
        if self.unversioned.is_some() && reader.depth() == 3 && reader.read_text()?.is_some() {
            self.unversioned = None;
        }
        Ok(())
    }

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
