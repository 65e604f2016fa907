//! The libraries of IEC 62714 and of the AutomationML association, which documents often use without shipping them.

/// The classes of Part 1, clause 6 in both editions, with those that Parts 3 and 4 add.
const LIBRARIES: [(&str, &str); 5] = [
    (
        "AutomationMLInterfaceClassLib",
        "AutomationMLBaseInterface Order Port PortConnector PPRConnector Communication SignalInterface ExternalDataConnector \
         COLLADAInterface PLCopenXMLInterface ExternalDataReference AttachmentInterface InterlockingConnector LogicInterface \
         VariableInterface InterlockingVariableInterface",
    ),
    (
        "AutomationMLBaseRoleClassLib",
        "AutomationMLBaseRole Group Facet Resource Product Process ExternalData Structure ProductStructure ProcessStructure \
         ResourceStructure Port PropertySet Frame ComponentGroup SignalGroup",
    ),
    (
        "AutomationMLBaseAttributeTypeLib",
        "Direction Cardinality Category refURI AssociatedFacet ListType OrderedListType LocalizedAttribute AssociatedExternalValue \
         MIMEType DocLang Frame",
    ),
    ("AutomationMLBPRInterfaceClassLib", "ExternalDataReference"),
    ("AutomationMLBPRRoleClassLib", "ExternalData"),
];

/// Whether this is the name of one of the standard's base libraries.
pub(crate) fn is_base_library(name: &str) -> bool {
    LIBRARIES.iter().any(|&(library, _)| library == name)
}

/// Whether a class path, in segments, names a class of a base library.
pub(crate) fn is_base_class(segments: &[&str]) -> bool {
    let [library, classes @ ..] = segments else { return false };
    let Some((_, class_names)) = LIBRARIES.iter().find(|(name, _)| name == library) else {
        return false;
    };
    // Part 4 derives a whole family of classes from PLCopenXMLInterface.
    if classes.contains(&"PLCopenXMLInterface") {
        return true;
    }
    !classes.is_empty()
        && classes.iter().all(|class| class_names.split(' ').any(|name| name == *class))
}

/// What the names of the other published libraries start with: those of Parts 2 to 5, and of the
/// association's recommendations.
const PUBLISHED: [&str; 27] = [
    "AutomationMLMI",
    "AutomationMLDMI",
    "AutomationMLCMI",
    "AutomationMLBMI",
    "AutomationMLCS",
    "AutomationMLExtended",
    "AutomationMLLogic",
    "AutomationMLPLCopenXML",
    "AutomationMLComponentBase",
    "AutomationMLComponentStandard",
    "AutomationMLComponent",
    "AutomationMLFMI",
    "AutomationMLMaterialHandling",
    "AutomationMLBPR",
    "AutomationMLBase",
    "AutomationMLCommunication",
    "Communication",
    "AutomationProjectConfiguration",
    "AutomationProjectConfigurationEthernet",
    "AutomationProjectConfigurationProfiBus",
    "AutomationProjectConfigurationProfiNet",
    "AutomationProjectConfigurationMpi",
    "AutomationProjectConfigurationASi",
    "AutomationProjectConfigurationCCLink",
    "AutomationProjectConfigurationIOLink",
    "DataVariable",
    "MaterialHandling",
];
/// What the names of published libraries end with.
const KINDS: [&str; 7] = [
    "RoleClassLib",
    "InterfaceClassLib",
    "AttributeTypeLib",
    "SystemUnitClassLib",
    "RCL",
    "ICL",
    "ATL",
];

/// Whether a library is one that the association has published, such as `CommunicationRoleClassLib`.
pub(crate) fn is_published_library(name: &str) -> bool {
    let subject = KINDS.iter().find_map(|kind| name.strip_suffix(kind));
    subject.is_some_and(|subject| {
        PUBLISHED.iter().any(|published| published.eq_ignore_ascii_case(subject))
    })
}

/// Whether a library is one of the standard or of the association.
pub(crate) fn is_standard_library(name: &str) -> bool {
    is_base_library(name) || is_published_library(name)
}
