//! The base libraries of IEC 62714, which documents often use without shipping them.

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

pub(super) fn is_base_library(name: &str) -> bool {
    LIBRARIES.iter().any(|&(library, _)| library == name)
}

/// Whether a class path, in segments, names a class of a base library.
pub(super) fn is_base_class(segments: &[&str]) -> bool {
    let [library, classes @ ..] = segments else { return false };
    let Some((_, known)) = LIBRARIES.iter().find(|(name, _)| name == library) else { return false };
    // Part 4 derives a whole family from PLCopenXMLInterface.
    !classes.is_empty()
        && (classes.contains(&"PLCopenXMLInterface")
            || classes.iter().all(|class| known.split(' ').any(|known| known == *class)))
}
