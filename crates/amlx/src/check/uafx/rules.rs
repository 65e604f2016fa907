//! The rules of the profile `uafx`.

use crate::{Operation, Setting};

/// Every rule of the profile.
pub(crate) const UAFX: &[crate::Rule] = TABLE;

opc::rule_table! {
    UAFX_CONTAINER = "uafx-container", Error, "OPC 10000-83, 7.2, 7.3.1 and 7.4",
    what: "A descriptor is not named `*.amlx`, or relates no root document.",
    why: "Tools do not recognise the file as a descriptor, or have nowhere to start.",
    fix: "Name it `*.amlx`, and relate its information model as `RootDocument`.";

    UAFX_MANIFEST = "uafx-manifest", Error, "OPC 10000-83, 7.3.2 and Annex J",
    what: "A descriptor has no manifest or several, or its manifest does not follow the schema.",
    why: "Tools identify a descriptor and its version by the manifest. A missing namespace is only a warning, because the example in the specification has none.",
    fix: "Pack it again as a descriptor.", by: Operation::Pack.with(Setting::Profile);

    UAFX_RELATIONSHIP = "uafx-relationship", Error, "OPC 10000-83, 7.3.3 to 7.3.5 and 7.5.2",
    what: "A file has no relationship of the right type, relationships do not lead to it from a root, or relationships form a cycle.",
    why: "Tools find a descriptor's files by following relationships from its roots.",
    fix: "Relate models as `Library`, descriptors as `EmbeddedDescriptor` and all other files as `AnyContent`. Relate each file from a root, or from a file that a root leads to.";

    UAFX_CONTENT_TYPE = "uafx-content-type", Error, "OPC 10000-83, 7.3.4 and 7.6",
    what: "An extension is in use but has no `Default` content type, or it has one but is not in use.",
    why: "The content types are the list of what a descriptor holds.",
    fix: "Give each extension in use a `Default`, and remove the others.";

    UAFX_SIGNATURE = "uafx-signature", Error, "OPC 10000-83, 7.8.1; OPC 10000-84, 5.4.3",
    what: "A descriptor is not signed, or a signature has a fault. The signature is not intact, has no signing time, does not cover everything, or does not include the certificate of an issuer. Or the signature or a certificate uses an algorithm that is not allowed.",
    why: "Tools must refuse such a descriptor. If the chain has its intermediate certificates but not its root, the finding is only a warning.",
    fix: "Sign with an RSA key of 2048 bits or more, or with a key on P-256, P-384 or P-521. Include the whole chain of certificates.", by: Operation::Sign.remedy();

    UAFX_MODEL = "uafx-model", Warning, "OPC 10000-83, 5.4 and 7.4",
    what: "A root is not built on the FX libraries. This is only a warning, because amlx recognises those libraries only by their names.",
    why: "An FX tool finds no information model in it.",
    fix: "Put the FX libraries in the document, in another part or in an embedded descriptor. You can also relate them as external.";

    UAFX_LIBRARY = "uafx-library", Error, "OPC 10000-83, 7.7 and A.11.4",
    what: "An FX library has the wrong name or no `OpcUaLibInfo`. The rule also reports a library that is used but not included, unless it is a standard library.",
    why: "A tool cannot map the library to its OPC UA namespace, or does not have its types.",
    fix: "Name the library `ATL_`, `ICL_`, `RCL_` or `SUC_` followed by its one namespace, and include it.";

    UAFX_REFERENCE = "uafx-reference", Error, "OPC 10000-83, 7.5.3 and 7.5.4",
    what: "An `ExternalReference` has no valid URI or no unique alias. If a file is not referred to in the prescribed way, the finding is only a warning.",
    why: "FX tools follow an `ExternalReference` to AML documents, and an `ExternalDataReference` to all other files.",
    fix: "Write a URI and a unique alias, and derive interfaces to other files from `ExternalDataReference`.";
}
