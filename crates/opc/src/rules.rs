//! The rules for any OPC package.
//!
//! Clauses are those of ISO/IEC 29500-2:2021; M numbers are those of its 2012 edition.

use crate::{Operation, Setting};

/// Returns every rule for packages.
pub fn all() -> impl Iterator<Item = crate::Rule> {
    TABLE.iter().copied()
}

crate::rule_table! {
    NOT_AN_ARCHIVE = "not-an-archive", Error, "ISO/IEC 29500-2, 7.3",
    what: "The file is not a ZIP archive on one disk, or its directory cannot be read.",
    why: "No reader can open it. Most often a transfer stopped early.",
    fix: "Get a fresh copy, or save the parts that are not damaged.", by: Operation::Unpack.with(Setting::KeepGoing);

    CORRUPT_ITEM = "corrupt-item", Error, "ISO/IEC 29500-2, 7.3",
    what: "An item does not inflate, or fails its CRC or its size.",
    why: "The data is not what the sender packed. Readers that skip the CRC return the wrong bytes.",
    fix: "Get a fresh copy, or save the parts that are not damaged.", by: Operation::Unpack.with(Setting::KeepGoing);

    UNSUPPORTED_ITEM = "unsupported-item", Error, "ISO/IEC 29500-2, 7.3.6 (M3.9)",
    what: "An item is encrypted, or is neither stored nor deflated.",
    why: "OPC readers support only these two methods. They do not support encryption.",
    fix: "Extract the archive with the tool that wrote it, and pack the folder again.";

    DUPLICATE_ITEM = "duplicate-item", Error, "ISO/IEC 29500-2, 6.2.2.3 (M1.12, M2.11, M3.3)",
    what: "Two items have the same part name.",
    why: "Letter case does not count in part names. Some readers take the first item, some take the last, and some fail.",
    fix: "Remove or rename one of the two items in the program that made the package.";

    HEADER_MISMATCH = "header-mismatch", Error, "ISO/IEC 29500-2, Annex B (M3.14)",
    what: "An item's own header and the archive's directory disagree, or the directory leaves an item out.",
    why: "A streaming reader and a seeking reader see different packages.",
    fix: "Write the package again. amlx follows the directory.";

    OVERLAPPING_ITEMS = "overlapping-items", Error, "ISO/IEC 29500-2, 7.3 (M3.1)",
    what: "Two items share bytes of the archive.",
    why: "Careful readers refuse such a file, since this is how ZIP bombs are built.",
    fix: "Write the package again.";

    STRAY_BYTES = "stray-bytes", Warning, "ISO/IEC 29500-2, Annex B",
    what: "Bytes before, between or after the archive's records belong to no item.",
    why: "Some readers skip them, some fail, and some find another archive in them.",
    fix: "Write the package again.";

    ZIP_FEATURE = "zip-feature", Note, "ISO/IEC 29500-2, 7.3.6, 7.3.8 and Annex B (M3.7, M3.8, M3.19)",
    what: "The archive has folder entries, links, comments, unneeded Zip64, an oversized header or a malformed growth hint.",
    why: "Writers should leave these out, but readers accept them. Timestamps and the UTF-8 flag are not reported.",
    fix: "You do not need to do anything. Writing the package again removes them.";

    INVALID_PART_NAME = "invalid-part-name", Error, "ISO/IEC 29500-2, 6.2.2 and 7.3.4 (M1.1 to M1.10, M2.16, M3.2)",
    what: "An item's name is not a part name: it has a raw space, a backslash, a raw character beyond ASCII, or a similar fault.",
    why: "Such an item is not a part, and .NET readers ignore it without a warning. The `[trash]` padding of Office gets only a note.",
    fix: "Escape the name as a URI path, with forward slashes.";

    NAME_ENCODING = "name-encoding", Warning, "ISO/IEC 29500-2, 7.3.4 (M3.2); APPNOTE, Appendix D",
    what: "The names of items are in a code page, which the archive does not state.",
    why: "Each reader uses its own code page, so the names differ between machines. amlx uses the code page in which the references find their files.",
    fix: "Write the package again to store the names in the standard form. If the names look wrong, give the code page first.", by: Setting::NameEncoding.remedy();

    PART_NAME_PREFIX = "part-name-prefix", Error, "ISO/IEC 29500-2, 6.2.2.3 (M1.11)",
    what: "The name of one part is a folder in the name of another part.",
    why: "No file system can hold both, and readers refuse the package.",
    fix: "Rename one of the two parts.";

    SIMILAR_NAMES = "similar-names", Warning, "ISO/IEC 29500-2, 6.2.2.3",
    what: "Two names differ only in Unicode normal form, in escaping, or in the case of letters beyond A to Z.",
    why: "They are two parts, but one file on Windows or macOS.",
    fix: "Rename one of the two parts.";

    BROKEN_PIECES = "broken-pieces", Error, "ISO/IEC 29500-2, 7.2.4 and 7.2.5 (M2.12 to M2.15)",
    what: "The pieces of an interleaved part have a gap, a repeat, no last piece or the wrong order.",
    why: "An incomplete sequence is not a part. Pieces that are only in the wrong order get a warning.",
    fix: "Store the part as one item.";

    SKIPPED_FILE = "skipped-file", Warning, "ISO/IEC 29500-2, 6.2.2",
    what: "Something in a folder cannot be a part: a link that leads out of it, a device, a file whose name cannot become a part name, or a hidden file in an unpacked package.",
    why: "It is missing from a package that is made from the folder.",
    fix: "Replace it with a regular file, or rename it.";

    MISSING_CONTENT_TYPES = "missing-content-types", Error, "ISO/IEC 29500-2, 7.2.3 (M3.10)",
    what: "There is no `[Content_Types].xml`.",
    why: "The file is a plain ZIP archive, in which an OPC reader finds no part.",
    fix: "Pack the files with an OPC writer instead of a ZIP tool.";

    CONTENT_TYPES_SCHEMA = "content-types-schema", Error, "ISO/IEC 29500-2, 7.2.3.2 (M1.20, M2.6, M2.7, M2.10)",
    what: "The content types have an unknown element or attribute, or an entry in which a required attribute is missing or invalid.",
    why: "Strict readers refuse the whole package.",
    fix: "Use only `Default` with `Extension` and `Override` with `PartName`, each with a `ContentType`.";

    DUPLICATE_CONTENT_TYPE = "duplicate-content-type", Error, "ISO/IEC 29500-2, 7.2.3.2 (M2.5)",
    what: "An extension or a part name has two entries in the content types.",
    why: ".NET readers refuse the package, even if the entries agree.",
    fix: "Remove the second entry.";

    INVALID_MEDIA_TYPE = "invalid-media-type", Error, "ISO/IEC 29500-2, 6.2.3 (M1.13 to M1.15, M1.22)",
    what: "A content type is not a media type, or it adds parameters to a type that the standard defines.",
    why: "Readers refuse the package or leave the part out.",
    fix: "Write `type/subtype`, with no spaces around the slash and no comments.";

    UNTYPED_PART = "untyped-part", Error, "ISO/IEC 29500-2, 7.2.3.2 (M1.2, M2.4)",
    what: "A part has no content type.",
    why: "An item without a type is not a part, and .NET readers ignore it without a warning.",
    fix: "Add a `Default` for its extension or an `Override` for its name.";

    RELATIONSHIPS_TYPE = "relationships-type", Error, "ISO/IEC 29500-2, 6.5.2 (M1.30)",
    what: "A relationships part does not have the relationships media type, or another part has this type.",
    why: ".NET readers refuse the package. A relationships part without any type is legal, and gets a warning.",
    fix: "Give the extension `rels`, and nothing else, the type `application/vnd.openxmlformats-package.relationships+xml`.";

    MALFORMED_PACKAGE_XML = "malformed-package-xml", Error, "ISO/IEC 29500-2, 6.2.5 (M1.20)",
    what: "Content types, relationships, core properties or a signature are not well-formed XML.",
    why: "Readers refuse the package. amlx uses the XML that comes before the fault.",
    fix: "Correct the XML at the place shown.";

    PACKAGE_XML_USAGE = "package-xml-usage", Error, "ISO/IEC 29500-2, 6.2.5 (M1.17, M1.18)",
    what: "Package XML has a DTD, or declares anything but XML 1.0 in `UTF-8` or `UTF-16`.",
    why: "Readers must refuse it. The spelling of the encoding matters, so `utf8` is refused too.",
    fix: "Remove the DOCTYPE and save the item as UTF-8.";

    RELATIONSHIPS_SCHEMA = "relationships-schema", Error, "ISO/IEC 29500-2, 6.5.3 (M1.20, M1.21, M1.27, M1.28, M1.31)",
    what: "A relationships part has unknown markup, or a relationship has no valid `Type`, `Target` or `TargetMode`.",
    why: "Strict readers refuse all relationships of the part. If the only fault is that a `Type` is not an absolute URI, the finding is a warning.",
    fix: "Use only `Relationship` with `Id`, `Type`, `Target` and `TargetMode`.";

    RELATIONSHIP_ID = "relationship-id", Error, "ISO/IEC 29500-2, 6.5.3.4 (M1.26)",
    what: "A relationship's `Id` is missing, repeated or not an XML name.",
    why: ".NET readers refuse the package.",
    fix: "Give each relationship its own Id that starts with a letter.";

    RELATIONSHIP_TARGET = "relationship-target", Error, "ISO/IEC 29500-2, 6.5.2.1 and 6.5.3.4 (M1.25, M1.29)",
    what: "An internal `Target` is an absolute URI, names a relationships part, or is loosely spelt.",
    why: "Readers refuse it or do not find the part. If Annex A can correct the spelling, the finding is a warning.",
    fix: "Write the part's name as the Target, or set `TargetMode=\"External\"`.";

    DANGLING_RELATIONSHIP = "dangling-relationship", Error, "ISO/IEC 29500-2, 6.5.3.4",
    what: "An internal relationship names a part that is missing.",
    why: "A reader that follows it fails.",
    fix: "Add the part or remove the relationship.";

    ORPHAN_RELATIONSHIPS = "orphan-relationships", Warning, "ISO/IEC 29500-2, 6.5.2 (M1.25)",
    what: "A relationships part has no source part, or its source is a relationships part.",
    why: "No reader finds its relationships. Relationships of a relationships part are an error.",
    fix: "Add the source part or remove the relationships part.";

    CORE_PROPERTIES_PART = "core-properties-part", Error, "ISO/IEC 29500-2, 8.2 (M4.1)",
    what: "There is more than one core properties relationship, or it does not lead from the package to a part of that type.",
    why: "Readers refuse the package. A core properties part that no relationship leads to gets a warning.",
    fix: "Keep one core properties part, with one package relationship.";

    CORE_PROPERTIES_SCHEMA = "core-properties-schema", Error, "ISO/IEC 29500-2, 8.3 (M4.2 to M4.5)",
    what: "The core properties have markup that the standard excludes.",
    why: "Strict readers refuse the package.",
    fix: "Use only the standard's properties, and each only once. Put `xsi:type=\"dcterms:W3CDTF\"` on `created` and `modified`, and on no other property.";

    CORE_PROPERTIES_DATE = "core-properties-date", Warning, "ISO/IEC 29500-2, 8.3",
    what: "A date in the core properties is not in the prescribed form.",
    why: "Readers drop or misread it.",
    fix: "Write it as `2026-01-31T12:00:00Z`.";

    THUMBNAIL_TYPE = "thumbnail-type", Warning, "ISO/IEC 29500-2, 9 (M5.1)",
    what: "A thumbnail relationship leads to something other than an image part.",
    why: "No preview can be shown.",
    fix: "Relate a part with an `image/` content type.";

    SIGNED_PACKAGE = "signed-package", Note, "ISO/IEC 29500-2, 10",
    what: "The package has a signature that is intact. A check does not tell who signed it.",
    why: "Anybody can make a certificate in any name, and sign with it.",
    fix: "Verify it against the sender's certificate.", by: Operation::Verify.with(Setting::Trust);

    BROKEN_SIGNATURE = "broken-signature", Error, "ISO/IEC 29500-2, 10.9",
    what: "A signature is not valid. A part, a content type, a relationship or the signature itself has changed since the package was signed.",
    why: "The package is not what was signed.",
    fix: "Ask the sender for a fresh copy. If you made the change, remove the signature or sign again.";

    UNVERIFIABLE_SIGNATURE = "unverifiable-signature", Warning, "ISO/IEC 29500-2, 10.9",
    what: "A signature cannot be verified: its certificate is missing, it uses an algorithm that is unknown or not allowed, or it is past a limit.",
    why: "It is not known whether the package has changed since it was signed.",
    fix: "Treat the package as unsigned, or have it signed again.";

    WEAK_SIGNATURE = "weak-signature", Note, "ISO/IEC 29500-2:2021, 10.5",
    what: "A signature uses SHA-1, or an RSA key of under 2048 bits.",
    why: "With enough effort it can be forged.",
    fix: "Have it signed again with SHA-256 and a longer key.";

    UNSIGNED_PART = "unsigned-part", Note, "ISO/IEC 29500-2, 10.9",
    what: "A signature leaves out a part or a relationship.",
    why: "Someone can change or add this part or relationship without breaking the signature.",
    fix: "If it is important, ask the sender to sign it too.";

    SIGNATURE_STRUCTURE = "signature-structure", Warning, "ISO/IEC 29500-2, 10.4 to 10.6 (M6.1 to M6.35)",
    what: "A signature or its origin part is not built as the standard prescribes.",
    why: "Verifiers reject it. A manifest that names a missing part or another content type is an error.",
    fix: "Sign the package again.";
}
