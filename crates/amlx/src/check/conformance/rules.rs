//! The rules of the profile `conformance`. A clause that names no edition is from Edition 2.

/// Every rule of the profile.
pub(crate) const CONFORMANCE: &[crate::Rule] = TABLE;

opc::rule_table! {
    INSTANCE_ID = "instance-id", Warning, "IEC 62714-1, 5.5.2; Edition 1, 5.5",
    what: "An element or an interface has no ID.",
    why: "Links, mirrors and later versions of the plant know an object by its ID alone.",
    fix: "Give it a GUID as its `ID`.";

    OLD_VERSION = "old-version", Warning, "IEC 62714-1, 5.5.2",
    what: "A class's `OldVersion` is not the full path of a class.",
    why: "A tool cannot find the version that the class replaces.",
    fix: "Write the library and all class names down to the former version.";

    INTERFACE_CLASS = "interface-class", Warning, "IEC 62714-1, 5.5.3, 6.2, 7.4 and 8.2; both editions",
    what: "An interface has no class, or an interface class derives from no standard one.",
    why: "A receiver cannot tell what the interface is for.",
    fix: "Derive it from `AutomationMLBaseInterface` or a class below that.";

    INHERITANCE_CYCLE = "inheritance-cycle", Warning, "IEC 62714-1, 8.2; both editions",
    what: "A class derives from itself or holds an instance of itself, or a mirror is its own master.",
    why: "A tool that follows the line never comes to an end.",
    fix: "Give one class in the circle another base class.";

    ROLE_CLASS = "role-class", Warning, "IEC 62714-1, 6.2 and 7.5; both editions",
    what: "A role class derives from no standard one.",
    why: "A receiver cannot place the role among those that it knows.",
    fix: "Derive it from `AutomationMLBaseRole` or a class below that.";

    OBJECT_ROLE = "object-role", Note, "IEC 62714-1, 5.5.2, 6.2 and 7.7; both editions",
    what: "An element has no role, neither its own nor through its class.",
    why: "That is allowed for a user-defined object, but a receiver cannot tell what it is.",
    fix: "Add `RoleRequirements`, or a `SupportedRoleClass` to its class.";

    DOCUMENT_INTERFACE = "document-interface", Warning, "IEC 62714-1, 5.6.2 and 5.6.3; Edition 1, 5.7.2 and 5.7.3",
    what: "COLLADA or PLCopen XML is referred to through another interface than the standard's.",
    why: "Tools look for geometry and logic by the class of the interface.",
    fix: "Use `COLLADAInterface` or `PLCopenXMLInterface`, or a class derived from it.";

    EXTERNAL_DATA = "external-data", Warning, "IEC 62714-1, 5.6.5",
    what: "Another file is not modelled as an `ExternalData` element with an `ExternalDataReference` interface.",
    why: "Tools look for attachments by that role and that interface.",
    fix: "Give the element the role, and refer to the file through that interface.";

    ASSOCIATED_MIRROR = "associated-mirror", Warning, "IEC 62714-1, 5.6.6 and 6.5.2",
    what: "An associated value has a value of its own, or does not start by mirroring an attribute.",
    why: "It is unclear which attribute of the model the value in the file belongs to.",
    fix: "Remove the value, and give the first nested attribute the type `OwnerID/Name`.";

    DIRECTION = "direction", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A `Direction` is not `In`, `Out` or `InOut`.",
    why: "A tool cannot tell which interfaces may be linked.",
    fix: "Write one of the three, in this letter case.";

    LINK_DIRECTION = "link-direction", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A link joins two inputs or two outputs.",
    why: "Nothing can flow along it.",
    fix: "Correct the link, or the `Direction` of one side.";

    LINK_CATEGORY = "link-category", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A link joins interfaces of different categories.",
    why: "Only ports of one category fit each other.",
    fix: "Correct the link, or the `Category` of one side.";

    CARDINALITY = "cardinality", Warning, "IEC 62714-1, 6.5.2; Edition 1, 6.3.3 and 6.4.5",
    what: "A `Cardinality` has a value, or its `MaxOccur` is below its `MinOccur`.",
    why: "No number of links can be told from it, or meet it.",
    fix: "Give only `MinOccur` and a `MaxOccur` that is no smaller.";

    FACET = "facet", Warning, "IEC 62714-1, 8.3; both editions",
    what: "A facet has more than its parent's attributes and interfaces, changes one, or is nested. In Edition 1 its name must also be unique among its siblings.",
    why: "A facet is a view, so what stands only there is overlooked.",
    fix: "Move it to the parent, and mirror it in the facet.";

    GROUP = "group", Warning, "IEC 62714-1, 8.4; both editions",
    what: "A group holds an element that is neither a mirror nor a group.",
    why: "A group is a view, so an object that stands only there is overlooked.",
    fix: "Move the element into the plant, and put a mirror of it in the group.";

    MIRROR = "mirror", Warning, "IEC 62714-1, 8.4; both editions",
    what: "A mirror adds to its master, or changes it.",
    why: "Tools read the master, and lose what only the mirror says.",
    fix: "Make the change in the master.";

    ASSOCIATED_FACET = "associated-facet", Warning, "IEC 62714-1, 8.4; both editions",
    what: "A group's `AssociatedFacet` names no facet of its objects.",
    why: "The view that the group is meant to give is empty.",
    fix: "Correct the name, or give the masters that facet.";

    LOCALIZED_ATTRIBUTE = "localized-attribute", Warning, "IEC 62714-1, 8.6",
    what: "The name of a `LocalizedAttribute` is not a language tag.",
    why: "A tool cannot choose the text for its language.",
    fix: "Name it as RFC 5646 does, such as `de` or `en-US`.";

    ATTRIBUTE_LIST = "attribute-list", Warning, "IEC 62714-1, 8.8",
    what: "A list has a value, type or unit of its own, or items that do not fit together.",
    why: "A tool cannot read it as a list.",
    fix: "Give all items one data type and unique names, which in an ordered list are integers.";

    WRITER_HEADER = "writer-header", Warning, "IEC 62714-1 Edition 1, 5.4",
    what: "A `WriterHeader` lacks an element, repeats one, or has them out of order.",
    why: "A receiver cannot tell in full which tool wrote the document.",
    fix: "Write `WriterName`, `WriterID`, `WriterVendor`, `WriterVendorURL`, `WriterVersion`, `WriterRelease` and `LastWritingDateTime`, in this order.";

    INSTANCE_UUID = "instance-uuid", Warning, "IEC 62714-1 Edition 1, 5.5",
    what: "The ID of an element or an interface is not a UUID.",
    why: "It may collide with an ID from another tool.",
    fix: "Give it a UUID, and correct the links to it.";

    SIBLING_CLASSES = "sibling-classes", Warning, "IEC 62714-1 Edition 1, 5.5",
    what: "Two classes beside each other have one name.",
    why: "A class path cannot tell them apart.",
    fix: "Rename one of them.";

    PORT = "port", Warning, "IEC 62714-1 Edition 1, 8.2",
    what: "An element with the role `Port` has a child element, or no `PortConnector` interface.",
    why: "Tools link ports by their connectors, and look for nothing else in them.",
    fix: "Give the port an interface of the class `PortConnector`, and move its children out.";

    PROPERTY_SET = "property-set", Warning, "IEC 62714-1 Edition 1, 8.5",
    what: "A property set has attributes, interfaces or children of its own, or maps an attribute that is not there.",
    why: "A property set only gives standard names to the attributes of its parent.",
    fix: "Move them to the parent, and let each `AttributeNameMapping` name an attribute of the parent and one of the role.";

    ROLE_PREFIX = "role-prefix", Warning, "IEC 62714-1 Edition 1, 8.6",
    what: "An element with several roles requires an attribute or interface without saying rightly whose it is.",
    why: "A name without a prefix belongs to the role in `RefBaseRoleClassPath`.",
    fix: "Name it `Role.Name`, after the role that has it.";

    LINK_PLACEMENT = "link-placement", Warning, "IEC 62714-1 Edition 1, 5.6.6",
    what: "A link is not stored at the lowest common parent of its sides.",
    why: "A tool that copies that parent loses the link.",
    fix: "Move the link there.";
}
