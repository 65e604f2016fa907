//! Each row of the table of references, and each step of the resolver, in docs/references.md.

use serde_json::json;

use crate::support::archive::RELS;
use crate::support::documents::*;
use crate::support::{Archive, Sandbox, rows};

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

/// `kind value` for each reference of a document, and the verdict when all of them are missing.
fn found_in(document: &str) -> (Vec<String>, String) {
    let sandbox = Sandbox::new();
    sandbox.write("p/root.aml", caex(""));
    sandbox.write("p/document.bin", document);
    (
        rows(&sandbox.ok("refs p --format json").json()["references"], &["kind", "value"]),
        sandbox.verdict("p"),
    )
}

#[track_caller]
fn assert_finds(document: &str, expected: &[&str], verdict: &str) {
    let (found, actual) = found_in(document);
    assert_eq!(
        (found.iter().map(String::as_str).collect::<Vec<_>>(), actual.as_str()),
        (expected.to_vec(), verdict)
    );
}

#[test]
fn an_external_reference_is_needed_unless_it_links_to_another_version() {
    assert_finds(&caex(&include("lib.aml", "L")), &["external-reference lib.aml"], "incomplete");
    assert_finds(
        &caex_2_15(&include("lib.aml", "L")),
        &["external-reference lib.aml"],
        "incomplete",
    );
    let link = caex(
        r#"<ExternalReference Path="old.aml" Alias="V"><Description>VersionRef</Description></ExternalReference>"#,
    );
    assert_finds(&link, &["version-link old.aml"], "self-contained");
}

#[test]
fn a_ref_uri_is_known_by_its_name_or_its_type_at_any_depth() {
    let typed = r#"<Attribute Name="Datasheet" RefAttributeType="B@Types/refURI"><Value>b.pdf</Value></Attribute>"#;
    let nested = format!(
        r#"<Attribute Name="Outer"><Value>no.pdf</Value>{}</Attribute>"#,
        attribute("REFuri", "a.pdf")
    );
    assert_finds(
        &caex(&hierarchy(&(nested + typed))),
        &["ref-uri a.pdf", "ref-uri b.pdf"],
        "incomplete",
    );
}

#[test]
fn a_default_counts_only_without_a_value_and_is_optional() {
    let with = |value: &str| {
        caex(&hierarchy(&format!(
            r#"<Attribute Name="refURI"><DefaultValue>d.pdf</DefaultValue>{value}</Attribute>"#
        )))
    };
    assert_finds(&with(""), &["default-ref-uri d.pdf"], "self-contained");
    assert_finds(&with("<Value>v.pdf</Value>"), &["ref-uri v.pdf"], "incomplete");
}

#[test]
fn empty_values_fragments_and_ids_of_the_same_document_name_no_file() {
    let later = r#"<InstanceHierarchy Name="Later" ID="{0F8FAD5B-D9CB-469F-A165-70867728950E}"/>"#;
    let document = caex(
        &(uses(&["", " ", "\"\"", "#part", "element", "0f8fad5bd9cb469fa16570867728950e"]) + later),
    );
    assert_finds(&document, &[], "self-contained");
}

#[test]
fn collada_images_are_found_in_both_versions_and_ids_are_not() {
    let ids = r##"<surface><init_from>id</init_from></surface><channel source="#s" target="n/t.X"/><attachment rigid_body="model/link"/><skeleton>n</skeleton>"##;
    let newer = "<image><init_from><ref>b.png</ref></init_from></image><image><create_2d><init_from><ref>c.png</ref></init_from></create_2d></image>";
    let embedded = "<image><init_from><hex>00FF</hex></init_from></image>";
    assert_finds(
        &collada(&(image("a.png") + newer + embedded + ids)),
        &["image a.png", "image b.png", "image c.png"],
        "incomplete",
    );
}

#[test]
fn every_collada_attribute_that_is_a_uri_is_followed() {
    let places = [
        "instance_node url",
        "instance_node proxy",
        "include url",
        "accessor source",
        "skin source",
        "instance_material target",
        "instance_physics_model parent",
        "attachment rigid_body",
        "render camera_node",
        "convex_mesh convex_hull_of",
    ];
    let body: String =
        places.iter().map(|place| format!(r##"<{place}="o.dae#x"/><{place}="#x"/>"##)).collect();
    assert_finds(
        &collada(&(body + "<skeleton>o.dae#x</skeleton>")),
        &["collada-link o.dae#x"; 11],
        "incomplete",
    );
}

#[test]
fn schema_locations_are_optional_in_all_three_formats() {
    let hinted = |document: String, root: &str| {
        document.replacen(
            root,
            &format!(r#"{root} {XSI} xsi:schemaLocation="urn:a a.xsd  urn:b b.xsd""#),
            1,
        )
    };
    for document in [
        hinted(caex(""), "<CAEXFile"),
        hinted(collada(""), "<COLLADA"),
        hinted(plcopen(), "<project"),
    ] {
        assert_finds(
            &document,
            &["schema-location a.xsd", "schema-location b.xsd"],
            "self-contained",
        );
    }
}

#[test]
fn optional_files_are_packed_when_they_are_there_and_version_links_are_not() {
    let sandbox = Sandbox::new();
    let body = r#"<ExternalReference Path="old.aml" Alias="V"><Description>VersionRef</Description></ExternalReference>"#.to_owned()
        + &hierarchy(r#"<Attribute Name="refURI"><DefaultValue>d.pdf</DefaultValue></Attribute>"#);
    sandbox.write(
        "a.aml",
        caex_2_15(&body).replace(
            "<CAEXFile",
            &format!(r#"<CAEXFile {XSI} xsi:noNamespaceSchemaLocation="my schema.xsd""#),
        ),
    );
    sandbox.write("my schema.xsd", r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><group name="G"/><element name="CAEXFile"/></schema>"#);
    sandbox.write("old.aml", caex_2_15(""));
    sandbox.write("d.pdf", "x");
    sandbox.ok("pack a.aml");
    assert_eq!(
        sandbox.parts("a.amlx"),
        ["/a.aml root", "/d.pdf content", "/my%20schema.xsd caex-schema"]
    );
}

#[test]
fn an_external_target_counts_only_under_an_automationml_type() {
    let sandbox = Sandbox::new();
    let external = |kind: &str| {
        Archive::container("").relate(
            RELS,
            &format!(r#"Type="{kind}" Target="https://example.com/a" TargetMode="External""#),
        )
    };
    sandbox.write("ours.amlx", external(&format!("{RELATIONSHIP}AnyContent")).bytes());
    sandbox.write("other.amlx", external("urn:hyperlink").bytes());
    assert_eq!(
        [sandbox.verdict("ours.amlx"), sandbox.verdict("other.amlx")],
        ["environment-dependent", "self-contained"]
    );
    assert_eq!(
        rows(&sandbox.ok("refs ours.amlx --format json").json()["references"], &["source", "kind"]),
        ["/_rels/.rels relationship"]
    );
}

#[test]
fn other_xml_is_not_scanned_whatever_its_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["b.dae"])));
    sandbox.write("b.dae", format!("<Other>{}<unclosed>", include("gone.aml", "G")));
    assert_eq!(sandbox.verdict("a.aml"), "self-contained");
}

/// From `/d/from.aml`: the value, and `status target fragment`.
const RESOLUTIONS: [(&str, &str); 34] = [
    // 1. Trimming
    ("  \"x.txt#f\"\n", "inside /d/x.txt f"),
    ("'x.txt'", "inside /d/x.txt null"),
    // 2. Outside
    ("https://example.com/x.txt#f", "outside null f"),
    ("urn:isbn:1", "outside null null"),
    (r"C:\d\x.txt", "outside null null"),
    ("file:///C:/d/x.txt", "outside null null"),
    (r"\\d\x.txt", "outside null null"),
    ("file:////d/x.txt", "outside null null"),
    // 3. RFC 3986
    ("x.txt", "inside /d/x.txt null"),
    ("./sub/../../x.txt", "inside /x.txt null"),
    ("/x.txt", "inside /x.txt null"),
    ("X.TXT?rev=2#f", "inside /d/x.txt f"),
    ("%C3%A4%20b.txt", "inside /d/%C3%A4%20b.txt null"),
    ("ä b.txt", "inside /d/%C3%A4%20b.txt null"),
    // 4. What tools really write
    (r"sub\y.txt", "inside /d/sub/y.txt null"),
    (r"\d\x.txt", "inside /d/x.txt null"),
    ("..%5Cx.txt", "inside /x.txt null"),
    ("file:///x.txt", "inside /d/x.txt null"),
    ("FILE:///d/sub/y.txt", "inside /d/sub/y.txt null"),
    ("file://x.txt", "inside /d/x.txt null"),
    ("//sub/y.txt", "inside /d/sub/y.txt null"),
    ("/sub/y.txt", "inside /d/sub/y.txt null"),
    ("5%.txt", "inside /d/5%25.txt null"),
    ("a%20raw.txt", "inside /d/a%2520raw.txt null"),
    ("no#1.txt", "inside /d/no%231.txt null"),
    ("no#1.txt#f", "inside /d/no%231.txt f"),
    ("Ä B.txt", "inside /d/%C3%A4%20b.txt null"),
    ("a\u{308} b.txt", "inside /d/%C3%A4%20b.txt null"),
    ("pack://file%3A,,,a.amlx/x.txt", "inside /x.txt null"),
    // 5. The rest
    ("../../x.txt", "outside null null"),
    ("/../../x.txt", "outside null null"),
    ("y.txt#f", "missing null f"),
    ("sub", "missing null null"),
    ("/", "missing null null"),
];

#[test]
fn each_step_of_the_resolver_gives_the_same_on_disk_and_in_the_container() {
    let sandbox = Sandbox::new();
    sandbox.write("p/d/from.aml", caex(&uses(&RESOLUTIONS.map(|(value, _)| value))));
    for name in
        ["x.txt", "d/x.txt", "d/sub/y.txt", "d/ä b.txt", "d/5%.txt", "d/a%20raw.txt", "d/no#1.txt"]
    {
        sandbox.write(format!("p/{name}"), "");
    }
    sandbox.ok("pack p/d/from.aml --base p --allow-missing");
    for input in ["p/d/from.aml --base p", "p", "from.amlx"] {
        let found = rows(
            &sandbox.ok(&format!("refs {input} --format json")).json()["references"],
            &["status", "target", "fragment"],
        );
        let found: Vec<_> = RESOLUTIONS
            .iter()
            .zip(&found)
            .map(|((value, _), found)| (*value, found.as_str()))
            .collect();
        assert_eq!(found, RESOLUTIONS, "{input}");
    }
}

#[test]
fn json_has_the_promised_fields_and_can_be_filtered() {
    let sandbox = Sandbox::with_samples();
    let expected = json!({ "format": 1, "references": [{
        "source": "/cell.aml", "line": 23, "column": 18, "kind": "ref-uri", "value": "geometry\\turntable.dae#plate",
        "status": "inside", "target": "/geometry/turntable.dae", "fragment": "plate", "needed": true, "object": "Welding cell/Turntable/Geometry",
    }]});
    assert_eq!(sandbox.ok("refs faulty-cell --status inside --format json").json(), expected);
    assert_eq!(
        sandbox.ok("refs faulty-cell --to geometry/turntable.dae --format json").json(),
        expected
    );
    sandbox
        .ok("refs faulty-cell --to geometry/fenc.dae")
        .stdout_has("missing  /cell.aml:9:18")
        .stdout_has("2 references");
}

#[test]
fn graphs_mark_what_is_missing_fold_large_folders_and_keep_text_as_text() {
    let sandbox = Sandbox::new();
    let names: Vec<String> = (0..50).map(|number| format!("meshes/{number}.dae")).collect();
    names.iter().for_each(|name| sandbox.write(name, collada("")));
    let uris: Vec<&str> = names.iter().map(String::as_str).chain(["a\"]&lt;b.pdf"]).collect();
    sandbox.write("a.aml", caex(&uses(&uris)));
    sandbox
        .ok("refs a.aml --format dot")
        .stdout_has(r#"[label="meshes/\n50 files, collada"]"#)
        .stdout_has(r#"label="a\"]<b.pdf\nmissing""#)
        .stdout_has(r#"n0 -> n2 [label="50"]"#);
    sandbox
        .ok("refs a.aml --format mermaid")
        .stdout_has("n0 -->|50| n2")
        .stdout_has("a#34;#93;#60;b.pdf<br>missing");
    sandbox.ok("refs a.aml --format dot --all").stdout_has("meshes/49.dae");
}

#[test]
fn a_document_is_known_behind_a_long_comment_and_across_pieces() {
    let sandbox = Sandbox::new();
    let licence = [
        format!("<!-- <b>{}", "licence ".repeat(200)).as_bytes(),
        b"\xFC -->",
        collada("").as_bytes(),
    ]
    .concat();
    sandbox.write("a.amlx", Archive::container("").related("Collada", "m.dae", licence).bytes());
    assert_eq!(sandbox.rules("a.amlx"), ["malformed-document"]);
    let pieces = Archive::container("")
        .with("m.dae/[0].piece", "\u{FEFF}")
        .with("m.dae/[1].last.piece", collada(&image("t.png")));
    sandbox.write("b.amlx", pieces.bytes());
    sandbox.ok("refs b.amlx").stdout_has("t.png");
}
