//! The rules of the profile `uafx`.

use crate::{Operation, Setting};

/// Every rule of the profile.
pub(crate) const UAFX: &[crate::Rule] = TABLE;

opc::rule_table! {
    UAFX_CONTAINER = "uafx-container", Error, "OPC 10000-83, 7.2, 7.3.1 and 7.4",
    what: "A descriptor is not named `*.amlx`, or relates no root document.",
    why: "Tools do not take it for a descriptor, or have nowhere to start.",
    fix: "Name it `*.amlx`, and relate its information model as `RootDocument`.";

    UAFX_MANIFEST = "uafx-manifest", Error, "OPC 10000-83, 7.3.2 and Annex J",
    what: "A descriptor has not exactly one manifest, or that breaks its schema.",
    why: "Tools know a descriptor and its version by the manifest. A missing namespace only warns, since the specification's example has none.",
    fix: "Pack it again as a descriptor.", by: Operation::Pack.with(Setting::Profile);

    UAFX_RELATIONSHIP = "uafx-relationship", Error, "OPC 10000-83, 7.3.3 to 7.3.5 and 7.5.2",
    what: "A file lacks the relationship for its sort, relationships do not lead to it from a root, or they form a cycle.",
    why: "Tools find a descriptor's files by following relationships from its roots.",
    fix: "Relate models as `Library`, descriptors as `EmbeddedDescriptor` and all else as `AnyContent`, from a root or a file below one.";

    UAFX_CONTENT_TYPE = "uafx-content-type", Error, "OPC 10000-83, 7.3.4 and 7.6",
    what: "An extension in use has no `Default` content type, or one that is not in use has.",
    why: "The content types are the list of what a descriptor holds.",
    fix: "Give each extension in use a `Default`, and remove the others.";

    UAFX_SIGNATURE = "uafx-signature", Error, "OPC 10000-83, 7.8.1; OPC 10000-84, 5.4.3",
    what: "A descriptor is not signed, or a signature is not intact, has no time, leaves something out, lacks the certificate of an issuer, or uses an algorithm that is not allowed, in itself or in a certificate.",
    why: "Tools must refuse it. A chain of intermediates without its root only warns.",
    fix: "Sign it with RSA of 2048 bits or more, or on P-256, P-384 or P-521, and with the whole chain.", by: Operation::Sign.remedy();

    UAFX_MODEL = "uafx-model", Warning, "OPC 10000-83, 5.4 and 7.4",
    what: "A root is not built on the FX libraries. It only warns, since those are known by their names alone.",
    why: "An FX tool finds no information model in it.",
    fix: "Hold the FX libraries in the document, in another part or an embedded descriptor, or relate them as external.";

    UAFX_LIBRARY = "uafx-library", Error, "OPC 10000-83, 7.7 and A.11.4",
    what: "An FX library is misnamed or lacks its `OpcUaLibInfo`, or a library beyond the standard ones is used and not included.",
    why: "A tool cannot map the library to its OPC UA namespace, or does not have its types.",
    fix: "Name it `ATL_`, `ICL_`, `RCL_` or `SUC_` plus its one namespace, and include it.";

    UAFX_REFERENCE = "uafx-reference", Error, "OPC 10000-83, 7.5.3 and 7.5.4",
    what: "An `ExternalReference` has no valid URI or no alias of its own. It only warns if a file is referred to in another way than prescribed.",
    why: "FX tools follow `ExternalReference` to AML, and `ExternalDataReference` to all else.",
    fix: "Write a URI and a unique alias, and derive interfaces to other files from `ExternalDataReference`.";
}
