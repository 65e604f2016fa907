//! The structure of CAEX 2.15 and 3.0 as a table: for each type of element, its children in order
//! and its attributes.

use std::sync::LazyLock;

use super::element::{CommonAttribute, Element};

/// The types of the CAEX schema that an `xsi:type` can name, separated by spaces.
pub(super) const NAMED_TYPES: &str = "CAEXBasicObject CAEXObject ChangeMode AttributeType AttributeFamilyType \
    AttributeValueRequirementType InterfaceClassType InterfaceFamilyType InternalElementType MappingType RoleClassType \
    RoleFamilyType SourceDocumentInformationType SystemUnitClassType SystemUnitFamilyType";

/// The type of an element. Each type has one [`Shape`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SchemaType {
    File,
    SourceDocument,
    Include,
    Hierarchy,
    InterfaceLib,
    RoleLib,
    SystemUnitLib,
    AttributeLib,
    Interface,
    InterfaceClass,
    RoleClass,
    SystemUnitClass,
    InternalElement,
    Attribute,
    AttributeClass,
    SupportedRole,
    RoleRequirements,
    Link,
    Mapping,
    AttributeMapping,
    InterfaceMapping,
    Semantic,
    Constraint,
    Ordinal,
    Nominal,
    Unscaled,
    Revision,
    SourceObject,
    /// Text with a `ChangeMode`.
    Tracked,
    Text,
    Date,
    Anything,
}

/// What an element may hold between its tags.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum ContentModel {
    #[default]
    Elements,
    Text,
    Nothing,
    Anything,
}

/// How often a child may occur.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Occurrence {
    Optional,
    One,
    Any,
    OneOrMore,
    /// The child is an alternative to the child that is listed before it.
    Instead,
}

/// What a [`Shape`] says about one kind of child.
#[derive(Debug, Clone, Copy)]
pub(super) struct Child {
    /// The place of the child in the order of children. Alternatives share one slot.
    pub slot: u8,
    pub repeats: bool,
    pub kind: SchemaType,
}

/// The children and the attributes that elements of one type may have.
#[derive(Debug, Clone)]
pub(super) struct Shape {
    pub content: ContentModel,
    /// The allowed children, indexed by [`Element`].
    pub children: [Option<Child>; Element::COUNT],
    /// The elements that can stand in each slot.
    pub slots: Vec<Vec<Element>>,
    /// A bit for each slot that must be filled.
    pub required_slots: u32,
    /// The allowed attributes. The required ones come first.
    pub attributes: Vec<&'static str>,
    /// How many of the `attributes` are required.
    pub required_attributes: usize,
    /// The [bits](CommonAttribute::bit) of the allowed attributes, and of the required ones.
    allowed_bits: u16,
    required_bits: u16,
}

fn bits_of(names: &[&str]) -> u16 {
    names.iter().fold(0, |bits, name| bits | CommonAttribute::named(name.as_bytes()).bit())
}

impl Shape {
    /// Starts a shape without children or attributes.
    fn holding(content: ContentModel) -> Self {
        let children = [None; Element::COUNT];
        Self {
            content,
            children,
            slots: Vec::new(),
            required_slots: 0,
            attributes: Vec::new(),
            required_attributes: 0,
            allowed_bits: 0,
            required_bits: 0,
        }
    }

    /// Whether a tag with these [bits](CommonAttribute::bit) is right, as far as they alone can tell.
    #[inline]
    pub fn surely_allows(&self, bits: u16) -> bool {
        let has_only_common_ones = bits & CommonAttribute::Other.bit() == 0;
        has_only_common_ones
            && bits & self.allowed_bits == bits
            && bits & self.required_bits == self.required_bits
    }

    /// Adds children after the ones that the shape has.
    fn then(mut self, children: &[(Element, Occurrence, SchemaType)]) -> Self {
        for &(element, occurrence, kind) in children {
            if occurrence == Occurrence::Instead
                && let Some(alternatives) = self.slots.last_mut()
            {
                alternatives.push(element);
            } else {
                self.slots.push(vec![element]);
            }
            let slot = self.slots.len() as u8 - 1;
            if matches!(occurrence, Occurrence::One | Occurrence::OneOrMore) {
                self.required_slots |= 1 << slot;
            }
            let repeats = matches!(occurrence, Occurrence::Any | Occurrence::OneOrMore);
            self.children[element as usize] = Some(Child { slot, repeats, kind });
        }
        self
    }

    /// Adds required attributes.
    fn needs(mut self, attributes: &[&'static str]) -> Self {
        self.attributes.splice(..0, attributes.iter().copied());
        self.required_attributes += attributes.len();
        self.allowed_bits |= bits_of(attributes);
        self.required_bits |= bits_of(attributes);
        self
    }

    /// Adds optional attributes.
    fn allows(mut self, attributes: &[&'static str]) -> Self {
        self.attributes.extend(attributes);
        self.allowed_bits |= bits_of(attributes);
        self
    }

    /// Makes a change only if it `applies`, which keeps both versions of CAEX in one table.
    fn when(self, applies: bool, change: impl FnOnce(Self) -> Self) -> Self {
        if applies { change(self) } else { self }
    }
}

/// Returns the shapes of one version of CAEX, indexed by [`SchemaType`].
pub(super) fn shapes(is_version_3: bool) -> &'static [Shape] {
    static EDITIONS: LazyLock<[Vec<Shape>; 2]> = LazyLock::new(|| [false, true].map(table));
    &EDITIONS[usize::from(is_version_3)]
}

/// Builds the shapes of CAEX 3.0 if `v3` is set, and else those of CAEX 2.15.
#[rustfmt::skip]
fn table(v3: bool) -> Vec<Shape> {
    use {Occurrence::*, Element as E, SchemaType as T};
    let value = if v3 { T::Text } else { T::Anything };
    let bare = || Shape::holding(ContentModel::Elements);
    let text = || Shape::holding(ContentModel::Text);
    let basic = || bare().allows(&["ChangeMode"])
        .then(&[(E::Description, Optional, T::Tracked), (E::Version, Optional, T::Tracked), (E::Revision, Any, T::Revision)])
        .then(&[(E::Copyright, Optional, T::Tracked), (E::AdditionalInformation, Any, T::Anything)])
        .when(v3, |shape| shape.then(&[(E::SourceObjectInformation, Any, T::SourceObject)]));
    let object = || basic().needs(&["Name"]).allows(&["ID"]);
    let list = |element, shape| object().then(&[(element, Any, shape)]);
    // This adds attributes that CAEX 3.0 requires, and that 2.15 only allows.
    let tightened = |shape: Shape, names| if v3 { shape.needs(names) } else { shape.allows(names) };
    let attributes = (E::Attribute, Any, T::Attribute);
    let interfaces = (E::ExternalInterface, Any, T::Interface);
    let mapping = (E::MappingObject, Optional, T::Mapping);
    let interface = || object().allows(&["RefBaseClassPath"]).then(&[attributes]).when(v3, |shape| shape.then(&[interfaces]));
    let unit = || object()
        .then(&[attributes, interfaces, (E::InternalElement, Any, T::InternalElement)])
        .then(&[(E::SupportedRoleClass, Any, T::SupportedRole), (E::InternalLink, Any, T::Link)]);
    let attribute = || object().allows(&["AttributeDataType", "Unit"]).when(v3, |shape| shape.allows(&["RefAttributeType"]))
        .then(&[(E::DefaultValue, Optional, value), (E::Value, Optional, value), (E::RefSemantic, Any, T::Semantic)])
        .then(&[(E::Constraint, Any, T::Constraint), attributes]);

    let mut table = vec![
        (T::File, basic().needs(&["SchemaVersion", "FileName"])
            .when(v3, |shape| shape.then(&[(E::SuperiorStandardVersion, Any, T::Text), (E::SourceDocumentInformation, OneOrMore, T::SourceDocument)]))
            .then(&[(E::ExternalReference, Any, T::Include), (E::InstanceHierarchy, Any, T::Hierarchy)])
            .then(&[(E::InterfaceClassLib, Any, T::InterfaceLib), (E::RoleClassLib, Any, T::RoleLib), (E::SystemUnitClassLib, Any, T::SystemUnitLib)])
            .when(v3, |shape| shape.then(&[(E::AttributeTypeLib, Any, T::AttributeLib)]))),
        (T::SourceDocument, Shape::holding(ContentModel::Nothing).needs(&["OriginName", "OriginID", "OriginVersion", "LastWritingDateTime"])
            .allows(&["OriginVendor", "OriginVendorURL", "OriginRelease", "OriginProjectTitle", "OriginProjectID"])),
        (T::Include, basic().needs(&["Path", "Alias"])),
        (T::Hierarchy, list(E::InternalElement, T::InternalElement)),
        (T::InterfaceLib, list(E::InterfaceClass, T::InterfaceClass)),
        (T::RoleLib, list(E::RoleClass, T::RoleClass)),
        (T::SystemUnitLib, list(E::SystemUnitClass, T::SystemUnitClass)),
        (T::AttributeLib, list(E::AttributeType, T::AttributeClass)),
        (T::Interface, interface()),
        (T::InterfaceClass, interface().then(&[(E::InterfaceClass, Any, T::InterfaceClass)])),
        (T::RoleClass, object().allows(&["RefBaseClassPath"]).then(&[attributes, interfaces, (E::RoleClass, Any, T::RoleClass)])),
        (T::SystemUnitClass, unit().allows(&["RefBaseClassPath"]).then(&[(E::SystemUnitClass, Any, T::SystemUnitClass)])),
        (T::InternalElement, unit().allows(&["RefBaseSystemUnitPath"])
            .then(&[(E::RoleRequirements, if v3 { Any } else { Optional }, T::RoleRequirements)])
            .when(!v3, |shape| shape.then(&[mapping]))),
        (T::Attribute, attribute()),
        (T::AttributeClass, attribute().then(&[(E::AttributeType, Any, T::AttributeClass)])),
        (T::SupportedRole, basic().needs(&["RefRoleClassPath"]).then(&[mapping])),
        (T::RoleRequirements, tightened(basic(), &["RefBaseRoleClassPath"]).then(&[attributes, interfaces]).when(v3, |shape| shape.then(&[mapping]))),
        (T::Link, tightened(object(), &["RefPartnerSideA", "RefPartnerSideB"])),
        (T::Mapping, basic().then(&[(E::AttributeNameMapping, Any, T::AttributeMapping)])
            .then(&[(if v3 { E::InterfaceIDMapping } else { E::InterfaceNameMapping }, Any, T::InterfaceMapping)])),
        (T::AttributeMapping, basic().needs(&["SystemUnitAttributeName", "RoleAttributeName"])),
        (T::InterfaceMapping, basic().needs(if v3 { &["SystemUnitInterfaceID", "RoleInterfaceID"] } else { &["SystemUnitInterfaceName", "RoleInterfaceName"] })),
        (T::Semantic, basic().needs(&["CorrespondingAttributePath"])),
        (T::Constraint, basic().needs(&["Name"])
            .then(&[(E::OrdinalScaledType, One, T::Ordinal), (E::NominalScaledType, Instead, T::Nominal), (E::UnknownType, Instead, T::Unscaled)])),
        (T::Ordinal, bare().then(&[(E::RequiredMaxValue, Optional, value), (E::RequiredValue, Optional, value), (E::RequiredMinValue, Optional, value)])),
        (T::Nominal, bare().then(&[(E::RequiredValue, Any, value)])),
        (T::Unscaled, bare().then(&[(E::Requirements, Optional, T::Text)])),
        (T::Revision, basic().then(&[(E::RevisionDate, One, T::Date), (E::OldVersion, Optional, T::Text), (E::NewVersion, Optional, T::Text)])
            .then(&[(E::AuthorName, One, T::Text), (E::Comment, Optional, T::Text)])),
        (T::SourceObject, text().needs(&["OriginID"]).allows(&["SourceObjID"])),
        (T::Tracked, text().allows(&["ChangeMode"])),
        (T::Text, text()),
        (T::Date, text()),
        (T::Anything, Shape::holding(ContentModel::Anything)),
    ];
    table.sort_by_key(|&(kind, _)| kind as usize);
    table.into_iter().map(|(_, shape)| shape).collect()
}
