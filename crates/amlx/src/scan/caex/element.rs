//! The names of CAEX elements, and the attributes that several listeners look at.

use amlx_xml::{Attribute, Reader};

use crate::scan::Document;

macro_rules! elements {
    ($($name:ident)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[allow(clippy::enum_variant_names, reason = "the names are those of CAEX")]
        pub(super) enum Element { $($name,)* Unknown }

        impl Element {
            pub const COUNT: usize = Self::Unknown as usize + 1;

            #[inline]
            fn named(name: &str) -> Self {
                match name { $(stringify!($name) => Self::$name,)* _ => Self::Unknown }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* Self::Unknown => "" }
            }
        }
    };
}

elements! {
    Attribute Value InternalElement ExternalInterface RoleRequirements Description DefaultValue
    CAEXFile SuperiorStandardVersion SourceDocumentInformation ExternalReference InstanceHierarchy
    InterfaceClassLib InterfaceClass RoleClassLib RoleClass SystemUnitClassLib SystemUnitClass AttributeTypeLib AttributeType
    Version Revision RevisionDate OldVersion NewVersion AuthorName Comment Copyright AdditionalInformation SourceObjectInformation
    SupportedRoleClass InternalLink MappingObject AttributeNameMapping InterfaceNameMapping InterfaceIDMapping
    RefSemantic Constraint OrdinalScaledType NominalScaledType UnknownType RequiredMaxValue RequiredValue RequiredMinValue Requirements
    WriterName WriterVersion
}

/// A start tag, with its attributes sorted out in one go.
pub(super) struct Tag<'r, 'a> {
    pub element: Element,
    pub name: Option<Attribute<'r, 'a>>,
    pub id: Option<Attribute<'r, 'a>>,
    /// Whichever attribute names the class of this element.
    pub class_path: Option<Attribute<'r, 'a>>,
    /// Whether its data type is `xs:anyURI`.
    pub holds_uri: bool,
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
        };
        for attribute in reader.attributes() {
            match attribute.name() {
                "Name" => tag.name = Some(attribute),
                "ID" => tag.id = Some(attribute),
                "AttributeDataType" => tag.holds_uri = attribute.raw().ends_with("anyURI"),
                "RefBaseClassPath"
                | "RefBaseRoleClassPath"
                | "RefRoleClassPath"
                | "RefBaseSystemUnitPath"
                | "RefAttributeType" => {
                    tag.class_path = Some(attribute);
                }
                _ => document.mention_schemas(attribute),
            }
        }
        tag
    }
}
