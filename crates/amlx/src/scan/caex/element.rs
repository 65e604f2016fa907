//! The one table of CAEX elements, and the XML attributes that several listeners of a scan look at.

use amlx_xml::{Attribute, Reader};

use super::ClassKind;
use crate::scan::Document;

/// What an XML element is in the model of a plant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ElementKind {
    /// The root element. It gets this kind from its place, and not from its name.
    File,
    Hierarchy,
    InternalElement,
    Interface,
    Link,
    Library(ClassKind),
    Class(ClassKind),
    Attribute,
    Other,
}

impl ElementKind {
    /// Returns whether such an element has a path of its own. The file is the object with the empty path.
    pub fn is_object(self) -> bool {
        !matches!(self, Self::Attribute | Self::Other)
    }

    /// Returns what messages call such an element.
    pub fn noun(self) -> &'static str {
        match self {
            Self::File => "document",
            Self::Hierarchy => "hierarchy",
            Self::InternalElement => "element",
            Self::Interface => "interface",
            Self::Link => "link",
            Self::Library(_) => "library",
            Self::Class(_) => "class",
            Self::Attribute => "attribute",
            Self::Other => "detail",
        }
    }
}

/// What CAEX allows within an element.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ContentModel {
    /// The element holds child elements and no text.
    Elements,
    /// The element holds nothing but text.
    Text,
    /// CAEX does not say what the element holds.
    Anything,
}

/// Declares [`Element`] from rows of the form `names => kind, content model;`.
macro_rules! elements {
    ($($($name:ident)+ => $kind:expr, $content:ident;)*) => {
        /// An XML element, known by its local name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[allow(clippy::enum_variant_names, reason = "the names are those of CAEX")]
        pub(crate) enum Element { $($($name,)+)* Unknown }

        impl Element {
            pub const COUNT: usize = Self::Unknown as usize + 1;

            #[inline]
            pub fn named(name: &str) -> Self {
                match name { $($(stringify!($name) => Self::$name,)+)* _ => Self::Unknown }
            }

            pub fn name(self) -> &'static str {
                match self { $($(Self::$name => stringify!($name),)+)* Self::Unknown => "" }
            }

            /// Returns what the element is in the model, if it stands below the root.
            #[inline]
            pub fn kind(self) -> ElementKind {
                use ElementKind::*;
                match self { $($(Self::$name)|+ => $kind,)* Self::Unknown => Other }
            }

            /// Returns what the element may hold, if it stands below the root.
            #[inline]
            pub fn content_model(self) -> ContentModel {
                match self {
                    $($(Self::$name)|+ => ContentModel::$content,)*
                    Self::Unknown => ContentModel::Anything,
                }
            }
        }
    };
}

// The most frequent elements come first, since names are compared in this order.
elements! {
    Attribute => Attribute, Elements;
    Value => Other, Text;
    InternalElement => InternalElement, Elements;
    ExternalInterface => Interface, Elements;
    RoleRequirements => Other, Elements;
    Description DefaultValue => Other, Text;

    InstanceHierarchy => Hierarchy, Elements;
    InternalLink => Link, Elements;
    InterfaceClassLib => Library(ClassKind::Interface), Elements;
    InterfaceClass => Class(ClassKind::Interface), Elements;
    RoleClassLib => Library(ClassKind::Role), Elements;
    RoleClass => Class(ClassKind::Role), Elements;
    SystemUnitClassLib => Library(ClassKind::SystemUnit), Elements;
    SystemUnitClass => Class(ClassKind::SystemUnit), Elements;
    AttributeTypeLib => Library(ClassKind::AttributeType), Elements;
    AttributeType => Class(ClassKind::AttributeType), Elements;

    SourceDocumentInformation SourceObjectInformation ExternalReference Revision => Other, Elements;
    SupportedRoleClass MappingObject => Other, Elements;
    AttributeNameMapping InterfaceNameMapping InterfaceIDMapping => Other, Elements;
    RefSemantic Constraint OrdinalScaledType NominalScaledType UnknownType => Other, Elements;

    SuperiorStandardVersion Version Copyright => Other, Text;
    RevisionDate OldVersion NewVersion AuthorName Comment => Other, Text;
    RequiredMaxValue RequiredValue RequiredMinValue Requirements => Other, Text;

    // `WriterName` and `WriterVersion` are AutomationML's, and stand within `AdditionalInformation`.
    CAEXFile AdditionalInformation WriterName WriterVersion => Other, Anything;
}

/// One of the XML attributes that nearly all tags are made of. Each of them may have any value.
#[derive(Debug, Clone, Copy)]
pub(super) enum CommonAttribute {
    Name,
    Id,
    DataType,
    Unit,
    BaseClass,
    BaseRole,
    Role,
    BaseSystemUnit,
    AttributeType,
    /// Any attribute that is not listed here.
    Other,
}

impl CommonAttribute {
    #[inline(always)]
    pub fn named(name: &[u8]) -> Self {
        match name {
            b"Name" => Self::Name,
            b"ID" => Self::Id,
            b"AttributeDataType" => Self::DataType,
            b"Unit" => Self::Unit,
            b"RefBaseClassPath" => Self::BaseClass,
            b"RefBaseRoleClassPath" => Self::BaseRole,
            b"RefRoleClassPath" => Self::Role,
            b"RefBaseSystemUnitPath" => Self::BaseSystemUnit,
            b"RefAttributeType" => Self::AttributeType,
            _ => Self::Other,
        }
    }

    /// Returns its bit in a set of attributes.
    #[inline(always)]
    pub fn bit(self) -> u16 {
        1 << self as u16
    }
}

/// A start tag, with the XML attributes that listeners need. One pass over the attributes finds them all.
pub(super) struct Tag<'r, 'a> {
    pub element: Element,
    pub name: Option<Attribute<'r, 'a>>,
    pub id: Option<Attribute<'r, 'a>>,
    /// The XML attribute that names the class of this element.
    pub class_path: Option<Attribute<'r, 'a>>,
    /// Whether the element's data type is `xs:anyURI`.
    pub holds_uri: bool,
    /// The [bit](CommonAttribute::bit) of each of its XML attributes.
    pub attributes: u16,
}

impl<'r, 'a> Tag<'r, 'a> {
    #[inline]
    pub fn read(reader: &'r Reader<'a>, document: &mut Document) -> Self {
        let mut tag = Self {
            element: Element::named(reader.local_name()),
            name: None,
            id: None,
            class_path: None,
            holds_uri: false,
            attributes: 0,
        };
        for attribute in reader.attributes() {
            use CommonAttribute as A;
            let common = A::named(attribute.name_bytes());
            tag.attributes |= common.bit();
            match common {
                A::Name => tag.name = Some(attribute),
                A::Id => tag.id = Some(attribute),
                A::DataType => tag.holds_uri = attribute.raw().ends_with("anyURI"),
                A::BaseClass | A::BaseRole | A::Role | A::BaseSystemUnit | A::AttributeType => {
                    tag.class_path = Some(attribute)
                }
                A::Unit => {}
                A::Other => document.add_schema_references(attribute),
            }
        }
        tag
    }
}
