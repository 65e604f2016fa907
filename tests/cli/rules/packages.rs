use super::{Case, case, fine, raw_case};
use crate::support::Archive;
use crate::support::archive::{RELS, TYPES};
use crate::support::documents::{PACKAGE, PACKAGE_TYPE, caex, rels};

pub fn cases() -> Vec<Case> {
    [archives(), names(), content_types(), relationships(), metadata()]
        .into_iter()
        .flatten()
        .collect()
}

fn valid() -> Archive {
    Archive::container("").related("AnyContent", "a.txt", "some text")
}

fn also(name: &str) -> Archive {
    valid().related("AnyContent", name, "other text")
}

fn archives() -> Vec<Case> {
    let whole = valid().bytes();
    let commented = [&whole[..whole.len() - 2], b"\x02\0hi"].concat();
    let stretched = valid().restate("a.txt", |header| header.compressed_size += 5);
    vec![
        fine(valid()),
        fine(valid().restate("a.txt", |header| header.flags = 8)),
        raw_case("error not-an-archive", "cut off", whole[..whole.len() - 30].to_vec()),
        raw_case("error not-an-archive", "empty", Vec::new()),
        raw_case("error not-an-archive", "a CAEX document", caex("").into()),
        case(
            "error corrupt-item",
            "`a.txt` is damaged: its CRC",
            valid().restate("a.txt", |header| header.crc ^= 1),
        ),
        case(
            "error corrupt-item",
            "holds 9 of the 10",
            valid().restate("a.txt", |header| header.size += 1),
        ),
        case(
            "error corrupt-item",
            "more than the 8",
            valid().restate("a.txt", |header| header.size -= 1),
        ),
        case(
            "error corrupt-item",
            "does not inflate",
            valid().tamper("plant.aml", |item| item.stored[0] = 0x07),
        ),
        case(
            "error corrupt-item",
            "cut off",
            valid()
                .tamper("plant.aml", |item| item.stored.truncate(99))
                .restate("plant.aml", |header| header.compressed_size = 99),
        ),
        case("error corrupt-item", "_rels/.rels", valid().restate(RELS, |header| header.crc ^= 1)),
        case(
            "error unsupported-item",
            "method",
            valid().restate("a.txt", |header| header.method = 12),
        ),
        case(
            "error unsupported-item",
            "encrypted",
            valid().restate("a.txt", |header| header.flags = 1),
        ),
        case(
            "error duplicate-item",
            "two items are named `a.txt`",
            valid().with("a.txt", "different"),
        ),
        case("error duplicate-item", "`a.txt` and `A.TXT`", valid().with("A.TXT", "some text")),
        case(
            "error duplicate-item",
            "`a.txt`",
            valid().split("a.txt").with("a.txt", "whole as well"),
        ),
        case(
            "error header-mismatch",
            "calls it `b.txt`",
            valid().tamper("a.txt", |item| item.local.name = "b.txt".to_owned()),
        ),
        case(
            "error header-mismatch",
            "`a.txt` differ in CRC",
            valid().tamper("a.txt", |item| item.local.crc ^= 1),
        ),
        case(
            "error header-mismatch",
            "data descriptor",
            valid()
                .restate("a.txt", |header| header.flags = 8)
                .tamper("a.txt", |item| item.local.size += 1),
        ),
        case(
            "error header-mismatch",
            "`hidden.txt` is in the file but not",
            valid().with("hidden.txt", "x").tamper("hidden.txt", |item| item.is_listed = false),
        ),
        case("error overlapping-items", "`a.txt` overlaps", stretched),
        raw_case("warning stray-bytes", "6 bytes before", [b"#!stub", &whole[..]].concat()),
        raw_case("warning stray-bytes", "4 bytes follow", [&whole[..], b"tail"].concat()),
        case(
            "warning stray-bytes",
            "3 bytes before item",
            valid().tamper("a.txt", |item| item.stored.extend(b"gap")),
        ),
        case("note zip-feature", "folders", valid().with("docs/", "")),
        raw_case("note zip-feature", "comment", commented),
    ]
}

fn names() -> Vec<Case> {
    let misnamed = |name: &str, item: &str| also(name).rename(name, item);
    let pieces = || valid().with("b.txt/[0].piece", "b").related("AnyContent", "c.txt", "c");
    let skipped = Case {
        expected: "warning skipped-file",
        name: "ends in a dot",
        written_at: std::panic::Location::caller(),
        files: vec![("p/a.aml", caex("").into()), ("p/b.", Vec::new())],
        path: "p",
    };
    let mut cases = vec![
        fine(
            also("d/%C3%A4%20(1)!$&amp;'+,;=@~.txt")
                .rename("d/%C3%A4%20(1)!$&amp;'+,;=@~.txt", "d/%C3%A4%20(1)!$&'+,;=@~.txt"),
        ),
        case("error invalid-part-name", "raw space", misnamed("b%20c.txt", "b c.txt")),
        case("error invalid-part-name", "backslash", misnamed("d/b.txt", "d\\b.txt")),
        case("error invalid-part-name", "beyond ASCII", misnamed("%C3%A4.txt", "ä.txt")),
        case("error invalid-part-name", "must be escaped", misnamed("b%5B1%5D.txt", "b[1].txt")),
        case("error invalid-part-name", "raw `%`", misnamed("5%25.txt", "5%.txt")),
        case("error invalid-part-name", "plain character", misnamed("b.txt", "%62.txt")),
        case("error invalid-part-name", "empty segment", misnamed("b.txt", "/b.txt")),
        case("error invalid-part-name", "ends in a dot", misnamed("d/b.txt", "d./b.txt")),
        case("error invalid-part-name", "dots alone", misnamed("__/b.txt", "../b.txt")),
        case(
            "error part-name-prefix",
            "`/a.txt` is a part, and also a folder",
            also("A.txt/b.txt"),
        ),
        case(
            "warning similar-names",
            "one file",
            also("%C3%A9.txt").related("AnyContent", "e%CC%81.txt", "decomposed"),
        ),
        case("error broken-pieces", "no last one", pieces()),
        case("error broken-pieces", "lack number 1", pieces().with("b.txt/[2].last.piece", "b")),
    ];
    // Windows cannot hold the file.
    cases.extend((!cfg!(windows)).then_some(skipped));
    cases
}

fn content_types() -> Vec<Case> {
    let with_entry = |entry: &str| valid().replace(TYPES, "</Types>", &format!("{entry}</Types>"));
    let text_as = |media_type: &str| valid().replace(TYPES, "text/plain", media_type);
    let rels_default =
        format!(r#"<Default Extension="rels" ContentType="{PACKAGE_TYPE}relationships+xml"/>"#);
    vec![
        fine(text_as("text/plain ; a=b;c=&quot;x \\&quot; y&quot;")),
        fine(valid().rename(TYPES, "[content_types].XML")),
        case("error missing-content-types", "", valid().without(TYPES)),
        case("error missing-content-types", "", Archive::default().with("plant.aml", caex(""))),
        case("error content-types-schema", "`Other` is not allowed", with_entry("<Other/>")),
        case("error content-types-schema", "needs both", with_entry(r#"<Default Extension="x"/>"#)),
        case(
            "error content-types-schema",
            "not a valid `Extension`",
            with_entry(r#"<Default Extension="tar.gz" ContentType="a/b"/>"#),
        ),
        case(
            "error content-types-schema",
            "not a valid `PartName`",
            with_entry(r#"<Override PartName="a.txt" ContentType="a/b"/>"#),
        ),
        case(
            "error content-types-schema",
            "no attribute `x`",
            valid().replace(TYPES, "<Types ", r#"<Types x="1" "#),
        ),
        case(
            "error duplicate-content-type",
            "`TXT`",
            with_entry(r#"<Default Extension="TXT" ContentType="text/plain"/>"#),
        ),
        case(
            "error duplicate-content-type",
            "`/A.txt`",
            valid().typed("a.txt", "a/b").typed("A.txt", "a/b"),
        ),
        case("error invalid-media-type", "`text/`", text_as("text/")),
        case("error invalid-media-type", "`text/plain;`", text_as("text/plain;")),
        case("error invalid-media-type", "(comment)", text_as("text/plain (comment)")),
        case(
            "error invalid-media-type",
            "no parameters",
            valid().replace(TYPES, "relationships+xml", "relationships+xml;a=b"),
        ),
        case("error untyped-part", "`/b.bin`", also("b.bin")),
        case(
            "warning relationships-type",
            "no content type",
            valid().replace(TYPES, &rels_default, ""),
        ),
        case("error relationships-type", "`text/xml`", valid().typed(RELS, "text/xml")),
        case(
            "error malformed-package-xml",
            "before `Types` is closed",
            valid().replace(TYPES, "</Types>", ""),
        ),
        case(
            "error malformed-package-xml",
            "is closed",
            valid().replace(RELS, "</Relationships>", ""),
        ),
        case(
            "error package-xml-usage",
            "DTD",
            valid().replace(RELS, "<Relationships", "<!DOCTYPE Relationships><Relationships"),
        ),
        case(
            "error package-xml-usage",
            "ISO-8859-1",
            valid().replace(
                TYPES,
                "<Types",
                r#"<?xml version="1.0" encoding="ISO-8859-1"?><Types"#,
            ),
        ),
    ]
}

fn relationships() -> Vec<Case> {
    let with = |attributes: &str| valid().relate(RELS, attributes);
    let compatible = r#"<Relationships xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:v="urn:v" mc:Ignorable="v" "#;
    let alternatives = r#"<v:note/><mc:AlternateContent><mc:Choice Requires="v"><Relationship Id="x" Type="urn:t" Target="/absent"/></mc:Choice>
        <mc:Fallback><Relationship Id="x" v:a="1" Type="urn:t" Target="a.txt#top"/></mc:Fallback></mc:AlternateContent></Relationships>"#;
    let with_compatibility = || valid().replace(RELS, "<Relationships ", compatible);
    vec![
        fine(with(r#"Type="urn:t" Target="https://example.com/" TargetMode="External""#)),
        fine(with_compatibility().replace(RELS, "</Relationships>", alternatives)),
        case(
            "error relationships-schema",
            "no reader understands",
            with_compatibility().replace(RELS, "Ignorable", "MustUnderstand"),
        ),
        case("error relationships-schema", "needs both", with(r#"Target="/a.txt""#)),
        case(
            "error relationships-schema",
            "absolute URI",
            with(r#"Type="no uri" Target="/a.txt""#),
        ),
        case(
            "error relationships-schema",
            "`external`",
            with(r#"Type="urn:t" Target="x" TargetMode="external""#),
        ),
        case(
            "error relationships-schema",
            "`xml:base`",
            with(r#"Type="urn:t" Target="/a.txt" xml:base="/""#),
        ),
        case("error relationship-id", "not an XML name", valid().replace(RELS, "id2", "2")),
        case("error relationship-id", "used twice", valid().replace(RELS, "id2", "id1")),
        case("error relationship-id", "no Id", valid().replace(RELS, r#"Id="id2""#, "")),
        case(
            "error relationship-target",
            "cannot name a part",
            with(r#"Type="urn:t" Target="file:///a.txt""#),
        ),
        case(
            "error relationship-target",
            "names package XML",
            with(r#"Type="urn:t" Target="/_rels/.rels""#),
        ),
        case("warning relationship-target", "loosely", valid().replace(RELS, "/a.txt", "\\a.txt")),
        case(
            "warning relationship-target",
            "loosely",
            also("b%281%29.txt").rename("b%281%29.txt", "b(1).txt"),
        ),
        case("error dangling-relationship", "`/a.txt`", valid().without("a.txt")),
        case(
            "warning orphan-relationships",
            "`/gone.txt`",
            valid().with("_rels/gone.txt.rels", rels("")),
        ),
        case(
            "error orphan-relationships",
            "cannot have relationships",
            valid().with("_rels/_rels/.rels.rels", rels("")),
        ),
    ]
}

fn metadata() -> Vec<Case> {
    let relationship =
        format!(r#"Type="{PACKAGE}relationships/metadata/core-properties" Target="/core.xml""#);
    let with = |body: &str| {
        let namespaces = r#"xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
        let part = format!(
            r#"<coreProperties xmlns="{PACKAGE}metadata/core-properties" {namespaces}>{body}</coreProperties>"#
        );
        valid()
            .with("core.xml", part)
            .typed("core.xml", &format!("{PACKAGE_TYPE}core-properties+xml"))
            .relate(RELS, &relationship)
    };
    let created = |date: &str| {
        with(&format!(r#"<dcterms:created xsi:type="dcterms:W3CDTF">{date}</dcterms:created>"#))
    };
    let compatibility =
        r#"xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:dc="#;
    vec![
        fine(with(
            r#"<dc:title/><keywords xml:lang="en">a<value xml:lang="de">b</value></keywords>"#,
        )),
        fine(created("2024-02-29T10:00+01:00")),
        case("error core-properties-part", "second", with("").relate(RELS, &relationship)),
        case(
            "error core-properties-schema",
            "M4.2",
            with("").replace("core.xml", "xmlns:dc=", compatibility),
        ),
        case("error core-properties-schema", "M4.3", with("<dcterms:abstract/>")),
        case("error core-properties-schema", "`xml:lang`", with(r#"<dc:title xml:lang="en"/>"#)),
        case(
            "error core-properties-schema",
            "needs `xsi:type",
            with("<dcterms:modified>2026</dcterms:modified>"),
        ),
        case("error core-properties-schema", "twice", with("<dc:title/><dc:title/>")),
        case("warning core-properties-date", "2026-02-29", created("2026-02-29")),
        case(
            "warning thumbnail-type",
            "",
            valid().relate(
                RELS,
                &format!(r#"Type="{PACKAGE}relationships/metadata/thumbnail" Target="/a.txt""#),
            ),
        ),
    ]
}
