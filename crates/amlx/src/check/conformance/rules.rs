//! The rules of the profile `conformance`. A clause that names no edition is from Edition 2.

/// Every rule of the profile.
pub(crate) const CONFORMANCE: &[crate::Rule] = TABLE;

opc::rule_table! {
    INSTANCE_ID = "instance-id", Warning, "IEC 62714-1, 5.5.2; Edition 1, 5.5",
    what: "An element or an interface has no ID.",
    why: "Links, mirrors and later versions of the plant identify an object only by its ID.",
    fix: "Give it a GUID as its `ID`.";

    OLD_VERSION = "old-version", Warning, "IEC 62714-1, 5.5.2",
    what: "A class's `OldVersion` is not the full path of a class.",
    why: "A tool cannot find the version that the class replaces.",
    fix: "Write the full path of the former version: the library, and then each class name.";

    INTERFACE_CLASS = "interface-class", Warning, "IEC 62714-1, 5.5.3, 6.2, 7.4 and 8.2; both editions",
    what: "An interface has no class, or an interface class does not derive from a standard class.",
    why: "A receiver cannot tell what the interface is for.",
    fix: "Derive it from `AutomationMLBaseInterface` or from a subclass of that class.";

    INHERITANCE_CYCLE = "inheritance-cycle", Warning, "IEC 62714-1, 8.2; both editions",
    what: "A class derives from itself or holds an instance of itself, or a mirror is its own master.",
    why: "A tool that follows the base classes never finishes.",
    fix: "Give one class in the cycle another base class.";

    ROLE_CLASS = "role-class", Warning, "IEC 62714-1, 6.2 and 7.5; both editions",
    what: "A role class does not derive from a standard class.",
    why: "A receiver cannot relate the role to the roles that it knows.",
    fix: "Derive it from `AutomationMLBaseRole` or from a subclass of that class.";

    OBJECT_ROLE = "object-role", Note, "IEC 62714-1, 5.5.2, 6.2 and 7.7; both editions",
    what: "An element has no role, and does not get one from its class.",
    why: "That is allowed for a user-defined object, but a receiver cannot tell what it is.",
    fix: "Add `RoleRequirements`, or a `SupportedRoleClass` to its class.";

    DOCUMENT_INTERFACE = "document-interface", Warning, "IEC 62714-1, 5.6.2 and 5.6.3; Edition 1, 5.7.2 and 5.7.3",
    what: "An interface refers to COLLADA or PLCopen XML, but does not have the standard class for that format.",
    why: "Tools look for geometry and logic by the class of the interface.",
    fix: "Use `COLLADAInterface` or `PLCopenXMLInterface`, or a class derived from it.";

    EXTERNAL_DATA = "external-data", Warning, "IEC 62714-1, 5.6.5",
    what: "An attached file, such as a manual, is not modelled as an `ExternalData` element with an `ExternalDataReference` interface.",
    why: "Tools look for attachments by that role and that interface.",
    fix: "Give the element the role, and refer to the file through that interface.";

    ASSOCIATED_MIRROR = "associated-mirror", Warning, "IEC 62714-1, 5.6.6 and 6.5.2",
    what: "An associated value has a value of its own, or its first nested attribute does not mirror an attribute.",
    why: "It is unclear which attribute of the model the value in the file belongs to.",
    fix: "Remove the value, and give the first nested attribute the type `OwnerID/Name`.";

    DIRECTION = "direction", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A `Direction` is not `In`, `Out` or `InOut`.",
    why: "A tool cannot tell which interfaces may be linked.",
    fix: "Write `In`, `Out` or `InOut`, in exactly this letter case.";

    LINK_DIRECTION = "link-direction", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A link joins two inputs or two outputs.",
    why: "Nothing can flow along it.",
    fix: "Correct the link, or the `Direction` of one side.";

    LINK_CATEGORY = "link-category", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A link joins interfaces of different categories.",
    why: "Only ports of the same category fit together.",
    fix: "Correct the link, or the `Category` of one side.";

    CARDINALITY = "cardinality", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A `Cardinality` has a value, or its `MaxOccur` is less than its `MinOccur`.",
    why: "The allowed number of links is unclear, or no number is allowed.",
    fix: "Give only `MinOccur` and `MaxOccur`. `MaxOccur` must not be less than `MinOccur`.";

    FACET = "facet", Warning, "IEC 62714-1, 8.3; both editions",
    what: "A facet adds to the attributes and interfaces of its parent, changes one of them, or is inside another facet. In Edition 1, its name must also be unique among its siblings.",
    why: "A facet is only a view, so tools overlook anything that exists only in the facet.",
    fix: "Move the attribute or interface to the parent, and mirror it in the facet.";

    GROUP = "group", Warning, "IEC 62714-1, 8.4; both editions",
    what: "A group holds an element that is neither a mirror nor a group.",
    why: "A group is only a view, so tools overlook an object that exists only in the group.",
    fix: "Move the element into the plant, and put a mirror of it in the group.";

    MIRROR = "mirror", Warning, "IEC 62714-1, 8.4; both editions",
    what: "A mirror adds to its master, or changes it.",
    why: "Tools read the master, and lose anything that exists only in the mirror.",
    fix: "Make the change in the master.";

    ASSOCIATED_FACET = "associated-facet", Warning, "IEC 62714-1, 8.4; both editions",
    what: "A group's `AssociatedFacet` names no facet of its objects.",
    why: "The group is meant to show that facet, so it shows nothing.",
    fix: "Correct the name, or give the masters that facet.";

    LOCALIZED_ATTRIBUTE = "localized-attribute", Warning, "IEC 62714-1, 8.6",
    what: "The name of a `LocalizedAttribute` is not a language tag.",
    why: "A tool cannot choose the text for its language.",
    fix: "Name the attribute with an RFC 5646 language tag, such as `de` or `en-US`.";

    ATTRIBUTE_LIST = "attribute-list", Warning, "IEC 62714-1, 8.8",
    what: "A list has a value, type or unit of its own, or its entries do not fit together.",
    why: "A tool cannot read it as a list.",
    fix: "Give all entries the same data type and unique names. In an ordered list, the names must be integers.";

    WRITER_HEADER = "writer-header", Warning, "IEC 62714-1 Edition 1, 5.4",
    what: "An element of a `WriterHeader` is missing, is repeated, or is in the wrong order.",
    why: "A receiver cannot tell exactly which tool wrote the document.",
    fix: "Write `WriterName`, `WriterID`, `WriterVendor`, `WriterVendorURL`, `WriterVersion`, `WriterRelease` and `LastWritingDateTime`, in this order.";

    INSTANCE_UUID = "instance-uuid", Warning, "IEC 62714-1 Edition 1, 5.5",
    what: "The ID of an element or an interface is not a UUID.",
    why: "It may collide with an ID from another tool.",
    fix: "Give it a UUID, and correct the links to it.";

    SIBLING_CLASSES = "sibling-classes", Warning, "IEC 62714-1 Edition 1, 5.5",
    what: "Two classes with the same parent have the same name.",
    why: "A class path cannot tell them apart.",
    fix: "Rename one of them.";

    PORT = "port", Warning, "IEC 62714-1 Edition 1, 8.2",
    what: "An element with the role `Port` has a child element, or no `PortConnector` interface.",
    why: "Tools link ports by their connectors, and look for nothing else in them.",
    fix: "Give the port an interface of the class `PortConnector`, and move its children out.";

    PROPERTY_SET = "property-set", Warning, "IEC 62714-1 Edition 1, 8.5",
    what: "A property set has attributes, interfaces or children of its own, or maps an attribute that does not exist.",
    why: "A property set only gives standard names to the attributes of its parent.",
    fix: "Move its attributes, interfaces and children to the parent. Each `AttributeNameMapping` must name an attribute of the parent and an attribute of the role.";

    ROLE_PREFIX = "role-prefix", Warning, "IEC 62714-1 Edition 1, 8.6",
    what: "An element with several roles requires an attribute or interface, but does not name the right role for it.",
    why: "A name without a prefix belongs to the role in `RefBaseRoleClassPath`.",
    fix: "Name the attribute or interface `Role.Name`, where `Role` is the role that has it.";

    LINK_PLACEMENT = "link-placement", Warning, "IEC 62714-1 Edition 1, 5.6.6",
    what: "A link is not stored at the lowest common parent of its sides.",
    why: "A tool that copies that parent loses the link.",
    fix: "Move the link to that parent.";
}
