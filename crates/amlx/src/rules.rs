//! The rules for AutomationML containers, and the one list of all rules.
//!
//! The rules for any OPC package are in [`opc::rules`].

pub use crate::check::conformance::rules::*;
pub use crate::check::uafx::rules::*;
use crate::{Operation, Profile, Rule, Setting};

/// Returns every rule: first the rules for any package, then the rules for containers, references
/// and documents, and then the rules of the profiles.
pub fn all() -> impl Iterator<Item = Rule> {
    let of_profiles = Profile::ALL.iter().flat_map(|profile| profile.rules());
    opc::rules::all().chain(TABLE.iter().chain(of_profiles).copied())
}

/// Returns the rule with this name.
///
/// # Examples
///
/// ```
/// use amlx::rules;
///
/// assert_eq!(rules::find("missing-target"), Some(rules::MISSING_TARGET));
/// assert_eq!(rules::find("no-such-rule"), None);
/// ```
pub fn find(name: &str) -> Option<Rule> {
    all().find(|rule| rule.name() == name)
}

opc::rule_table! {
    NO_ENTRY_POINT = "no-entry-point", Error, "IEC 62714-1, 8.9",
    what: "The package relates no CAEX document as `RootDocument` or `Library`.",
    why: "A reader has nowhere to start.",
    fix: "Relate the main document from the package as `RootDocument`.";

    NO_PACKAGE_RELATIONSHIPS = "no-package-relationships", Note, "ISO/IEC 29500-2, 6.5",
    what: "A package that is checked only by the rules of OPC has no `_rels/.rels`.",
    why: "That is legal, but readers find their entry point by these relationships.",
    fix: "Add `_rels/.rels` with a relationship to the main part. A ZIP tool may have skipped it as a hidden file.";

    WRAPPING_FOLDER = "wrapping-folder", Error, "ISO/IEC 29500-2, 7.2.3",
    what: "All items are in one folder, and there is no package XML outside that folder.",
    why: "Someone zipped the folder instead of its content. Readers look at the top level and find nothing.",
    fix: "Pack the content of the folder.", by: Operation::Pack.remedy();

    PRIVATE_KEY = "private-key", Warning, "ISO/IEC 29500-2, 10",
    what: "A file holds a private key: PEM, DER or PKCS#12.",
    why: "Anyone who gets the container can sign in the name of the key's owner. If the key has a password, they can try passwords without limit.",
    fix: "Leave the file out. If someone has already received it, replace the key.", by: Operation::Pack.with(Setting::Exclude);

    UNCHECKED_CONTAINER = "unchecked-container", Warning, "IEC 62714-1, 8.9",
    what: "An embedded container that no document needs is nested too deeply to be checked.",
    why: "Its faults are unknown.",
    fix: "Leave it out, or raise the limit.", by: Setting::MaxNesting.remedy();

    ROLE_MISMATCH = "role-mismatch", Error, "IEC 62714-1, 8.9",
    what: "A relationship's type does not fit the content of its target.",
    why: "A reader fails if it opens a picture as the root. If a document is related only as `AnyContent`, readers overlook it, and the finding is a warning.",
    fix: "Give the relationship the type that fits the content.";

    CONTENT_TYPE_MISMATCH = "content-type-mismatch", Warning, "IEC 62714-1, 8.9",
    what: "A part's content type does not fit its content.",
    why: "A reader that relies on the content type overlooks the part or fails on it.",
    fix: "Give the part the content type that fits its content.";

    MISSPELT_TYPE = "misspelt-type", Warning, "IEC 62714-1, 8.9; ISO/IEC 29500-2, 6.5.3.4",
    what: "A relationship type differs slightly from a type of the standard.",
    why: "Types are compared exactly, so readers do not find the part. Aml.Engine's own spelling is fine if the standard spelling is there too.",
    fix: "Spell the type as the standard does.";

    ORPHAN_PART = "orphan-part", Warning, "Readers that go by relationships, such as Aml.Engine",
    what: "No relationship and no reference leads to a part.",
    why: "Readers find parts by their relationships, so nobody sees this one.",
    fix: "Relate the part from the package, or remove it.";

    MISSING_RELATIONSHIP = "missing-relationship", Warning, "Readers that go by relationships, such as Aml.Engine",
    what: "A document refers to a part that no relationship leads to.",
    why: "Readers that rely on relationships do not find the part. If a document relates the part but the package does not, the finding is a note.",
    fix: "Relate the part from the package.";

    CONTAINER_EXTENSION = "container-extension", Warning, "IEC 62714-1, 8.9",
    what: "The file's name does not end in `.amlx`.",
    why: "Tools offer only `.amlx` files for import. `.mtp` has its own standard and is fine.",
    fix: "Rename the file.";

    ENGINE_RELATIVE_TARGET = "engine-relative-target", Warning, "Aml.Engine 2.0.5 and 4.0.2",
    what: "A part in a folder has a relationship with a relative Target.",
    why: "That is legal, but Aml.Engine resolves it against the package root and loses the part.",
    fix: "Write the Target as an absolute part name.";

    ENGINE_PLCOPEN_SPELLING = "engine-plcopen-spelling", Warning, "Aml.Engine 2.0.5 and 4.0.2",
    what: "A PLCopen part is related only in the standard's spelling.",
    why: "That is right, but Aml.Engine looks for `PLCopenXml` and loses the part.",
    fix: "Relate the part in both spellings. Packing does this in the nested layout.", by: Operation::Repair.remedy();

    ENGINE_PIECES = "engine-pieces", Warning, "Aml.Engine 2.0.5 and 4.0.2",
    what: "A part is stored in interleaved pieces.",
    why: "That is legal, but Aml.Engine loses the part.",
    fix: "Store the part as one item.";

    ENGINE_EXTERNAL_TARGET = "engine-external-target", Warning, "Aml.Engine 2.0.5 and 4.0.2",
    what: "A relationship of an AutomationML type is external.",
    why: "That is legal, but Aml.Engine fails on it.",
    fix: "Remove the relationship, or add the file to the container.", by: Operation::Repair.with(Setting::Map);

    ENGINE_XML = "engine-xml", Warning, "Aml.Engine 2.0.5; .NET's XmlReader",
    what: "A document has a DOCTYPE, or declares an encoding label or an XML version that .NET does not know.",
    why: "That is well-formed, but Aml.Engine and other .NET tools do not load the document.",
    fix: "Remove the DOCTYPE, and declare `version=\"1.0\"` and a usual label such as `UTF-8`.";

    UNPORTABLE_NAME = "unportable-name", Warning, "ISO/IEC 29500-2, S3.1",
    what: "A part's name is valid, but cannot be a file name on Windows or macOS.",
    why: "The receiver cannot unpack the part.",
    fix: "Rename it.", by: Operation::Rename.remedy();

    MISSING_TARGET = "missing-target", Error, "IEC 62714-1, 8.9",
    what: "A reference names a needed file, and that file is missing.",
    why: "The receiver does not get a library, a mesh, a program or a manual.",
    fix: "Correct the reference, or add the file.", by: Operation::Pack.with(Setting::Search), Operation::Repair.with(Setting::Search);

    PLACEHOLDER_FILE = "placeholder-file", Warning, "IEC 62714-1, 8.9",
    what: "A needed file does not hold what its name says. It is empty, all zeros, a web page or a Git LFS pointer.",
    why: "An export, a download or a checkout has failed. For COLLADA, glTF, XML or a Git LFS pointer, the finding is an error and the container is incomplete.",
    fix: "Export or download the file again.";

    STRAY_FILE = "stray-file", Warning, "Practice",
    what: "A part is a junk file such as `Thumbs.db`, or it is a backup or a container that nothing refers to.",
    why: "The file may pass on private data or an older version. The receiver may mistake that version for the current one.",
    fix: "Leave the file out when you pack, or remove it from the container.", by: Operation::Pack.with(Setting::Exclude), Operation::Remove.remedy();

    OUTSIDE_REFERENCE = "outside-reference", Note, "IEC 62714-1, 8.9",
    what: "A reference to a needed file leads out of the container.",
    why: "The standard allows a public URI, but the container then depends on that URI. For a path on one machine, the finding is a warning.",
    fix: "Add the file from a local folder.", by: Operation::Pack.with(Setting::Map), Operation::Repair.with(Setting::Map);

    UNFOLLOWED_REFERENCES = "unfollowed-references", Warning, "IEC 62714-1, 8.9",
    what: "A needed file names other files in a format that amlx does not follow: VRML, X3D, STEP, URDF, `.glb` or `.zae`.",
    why: "The verdict does not say whether those other files are present. They are not packed or unpacked together with the file that names them.",
    fix: "Pack the other files too, and keep their relative paths.", by: Operation::Pack.with(Setting::Include);

    POSSIBLE_REFERENCE = "possible-reference", Warning, "IEC 62714-1, 5.6.1",
    what: "An attribute of the type `xs:anyURI` names a file in the base folder. The attribute is not a `refURI`, so the file is not packed.",
    why: "Only a `refURI` counts as a reference, so the receiver does not get this file.",
    fix: "Pack the file too, or refer to it with a `refURI`.", by: Operation::Pack.with(Setting::Include);

    DROPPED_QUERY = "dropped-query", Warning, "RFC 3986, 3.4",
    what: "A map leads two different URLs to the same file. The URLs differ in their query, such as `?rev=1` and `?rev=2`, or in the letter case of their path.",
    why: "The server may return a different file for each URL. One of the references then leads to the wrong file.",
    fix: "Save each revision under its own name, and change the references to name those files.";

    NON_PORTABLE_REFERENCE = "non-portable-reference", Warning, "RFC 3986; ISO/IEC 29500-2, 6.4",
    what: "A reference finds its file only because amlx is tolerant. It has backslashes, `file:`, quotes, an unescaped `%` or `#`, or the wrong letter case.",
    why: "Other tools or systems do not find the file. Within a container, a different case of the letters A to Z is legal, and the finding is a note.",
    fix: "Write the portable spelling.", by: Operation::Pack.with(Setting::Mend), Operation::Repair.remedy();

    MISSING_FRAGMENT = "missing-fragment", Warning, "IEC 62714-1, 5.2 and 5.6",
    what: "A fragment names no `id` in the COLLADA file, or no `globalId`, POU or unique `name` in the PLCopen file.",
    why: "The file opens, but the object in it is not found.",
    fix: "Correct the fragment, or export the file again with that id.";

    AMBIGUOUS_FRAGMENT = "ambiguous-fragment", Warning, "IEC 62714-1, 5.2",
    what: "The fragment of a reference names an `id` or a `globalId` that occurs more than once in the file.",
    why: "Different readers pick different objects.",
    fix: "Give each object its own id.";

    SPACE_IN_TEXTURE_NAME = "space-in-texture-name", Note, "RFC 3986; COLLADA readers",
    what: "The path of a COLLADA texture has an unescaped space.",
    why: "No spelling works for all readers. Some cut the path at an unescaped space, and others fail on `%20`.",
    fix: "Rename the file so that it has no space. Some COLLADA readers cut the path at a space, and others fail on `%20`.";

    WRONG_TARGET = "wrong-target", Warning, "IEC 62714-1, 5.6.2, 5.6.3 and 8.5",
    what: "A reference must lead to CAEX, COLLADA or PLCopen XML, but leads to a file of another format.",
    why: "The importer for that format fails on the file. For an `ExternalReference` the finding is an error, because the document itself then does not load.",
    fix: "Refer to the right file, or use an `ExternalDataReference` interface for other formats.";

    UNRESOLVED_CLASS = "unresolved-class", Warning, "IEC 62714-1, 8.5",
    what: "A class path names no class, or its alias is not declared or is declared twice.",
    why: "The object loses its meaning. Tools know the libraries that the standard and the AutomationML association publish. If such a library is not included, the finding is a note. For any other library, an undeclared alias is an error if the verdict `self-contained` is required.",
    fix: "Correct the path, or include the library with an `ExternalReference`.";

    REF_URI_INTERFACE = "ref-uri-interface", Warning, "IEC 62714-1, 5.6.1",
    what: "An interface has a `refURI`, but its class does not derive from `ExternalDataConnector`.",
    why: "Other tools look for files on such interfaces only, and overlook this one.",
    fix: "Derive the interface's class from `ExternalDataConnector`.";

    MIME_TYPE = "mime-type", Warning, "IEC 62714-1, 5.6.5 and 6.5.2",
    what: "An `ExternalDataReference` interface has no `MIMEType`, or a `MIMEType` is not a media type.",
    why: "The receiver cannot tell which program opens the file.",
    fix: "Give `MIMEType` a value such as `application/pdf`.";

    DOC_LANG = "doc-lang", Warning, "IEC 62714-1, 5.6.5 and 6.5.2",
    what: "A `DocLang` is not an RFC 5646 language tag.",
    why: "The receiver cannot pick a document by its language.",
    fix: "Write a tag such as `en` or `de-DE`.";

    ASSOCIATED_VALUE = "associated-value", Warning, "IEC 62714-1, 5.6.6",
    what: "An `AssociatedExternalValue` does not refer to the document of its interface, or its `Direction` is not `In` or `Out`.",
    why: "The value cannot be exchanged with the document.",
    fix: "Give it two nested attributes: a `refURI` that refers to the document of the interface, and a `Direction` of `In` or `Out`.";

    MALFORMED_DOCUMENT = "malformed-document", Error, "XML 1.0",
    what: "A CAEX, COLLADA or PLCopen part is not well-formed XML, or is not in the encoding that it declares. The rule also reports a needed glTF file that is cut off, and a part named `*.aml` that is not CAEX.",
    why: "Every reader stops at the fault, so the references after it stay unknown.",
    fix: "Correct the file at the place shown, or export it again.";

    ENCODING_MISMATCH = "encoding-mismatch", Warning, "XML 1.0, 4.3.3",
    what: "A document starts with the byte order mark of UTF-8 but declares another encoding.",
    why: "amlx follows the byte order mark. Other readers follow the declaration, and misread every character outside ASCII.",
    fix: "Declare `encoding=\"UTF-8\"`.";

    AUTOMATIONML_VERSION = "automationml-version", Warning, "IEC 62714-1, 5.3",
    what: "A CAEX document does not state the AutomationML version of its edition.",
    why: "A reader cannot tell that the document is AutomationML, or which rules apply.",
    fix: "In CAEX 3.0 add `<SuperiorStandardVersion>AutomationML 2.10</SuperiorStandardVersion>`; in 2.15 add `<AdditionalInformation AutomationMLVersion=\"2.0\"/>`.";

    MIXED_VERSIONS = "mixed-versions", Warning, "IEC 62714-1, 5.3",
    what: "A CAEX document includes a document of another CAEX version.",
    why: "The standard forbids it, and readers fail to load the library.",
    fix: "Convert one of the two documents.";

    COLLADA_VERSION = "collada-version", Warning, "IEC 62714-1, 5.3",
    what: "A COLLADA file is neither version 1.4.1 nor 1.5.0, or is zipped.",
    why: "AutomationML tools are required to read only these two versions.",
    fix: "Export the file as COLLADA 1.4.1 or 1.5.0.";

    PLCOPEN_VERSION = "plcopen-version", Warning, "IEC 62714-1, 5.3",
    what: "A PLCopen XML file is neither version 2.0 nor 2.0.1.",
    why: "AutomationML tools are required to read only these two versions.",
    fix: "Export the file as PLCopen XML 2.0.1.";

    SOURCE_TOOL = "source-tool", Warning, "IEC 62714-1, 5.4",
    what: "A CAEX document does not name the tool that wrote it.",
    why: "The receiver cannot trace the data or choose an importer.",
    fix: "In CAEX 3.0 fill in `SourceDocumentInformation`; in 2.15 add `AdditionalInformation/WriterHeader`.";

    LIBRARY_VERSION = "library-version", Warning, "IEC 62714-1, 5.3",
    what: "A library has no `Version`.",
    why: "The receiver cannot tell the library apart from another version of it.",
    fix: "Add a `Version` element to the library.";

    DUPLICATE_LIBRARY = "duplicate-library", Warning, "IEC 62714-1, 5.3",
    what: "A document holds two libraries with the same name.",
    why: "A class path cannot tell them apart.",
    fix: "Merge the two, or rename one.";

    DUPLICATE_ID = "duplicate-id", Warning, "IEC 62714-1, 5.5.2",
    what: "Two objects in a document have the same ID. GUIDs are compared by value.",
    why: "Links and mirror objects may lead to the wrong object.",
    fix: "Give one of the objects a new GUID.";

    DANGLING_LINK = "dangling-link", Warning, "IEC 62714-1, 5.5.3",
    what: "A side of an `InternalLink` names no interface.",
    why: "The connection is lost on import.",
    fix: "Name an interface by its ID (CAEX 3.0) or as `ElementID:InterfaceName` (2.15).";

    CAEX_SCHEMA = "caex-schema", Warning, "IEC 62424 (CAEX 2.15 and 3.0)",
    what: "A CAEX document does not follow its schema. The order or number of elements, an attribute, an enumerated value or a date is wrong.",
    why: "Importers that validate refuse the document, although Aml.Engine reads it.",
    fix: "Correct the document at the place shown, or report the fault to the maker of the tool that wrote it.";
}
