use super::{Case, case, fine, raw_case};
use crate::support::Archive;
use crate::support::archive::{RELS, TYPES};
use crate::support::documents::{RELATIONSHIP, caex, collada, hierarchy, include, plcopen, uses};

/// Four levels of containers that nothing refers to.
fn nested() -> Case {
    let around = |inner: Archive| {
        Archive::container("")
            .related("AnyContent", "old.amlx", inner.bytes())
            .typed("old.amlx", "application/zip")
    };
    let allowing = case(
        "warning unchecked-container",
        "is not looked into",
        (0..4).fold(Archive::container(""), |inner, _| around(inner)),
    );
    Case { path: "test.amlx --allow stray-file", ..allowing }
}

pub fn cases() -> Vec<Case> {
    [structure(), engine(), references()].into_iter().flatten().collect()
}

fn structure() -> Vec<Case> {
    let plain = || Archive::container("");
    let wrapped = [TYPES, RELS, "plant.aml"]
        .into_iter()
        .fold(plain(), |archive, name| archive.rename(name, &format!("project/{name}")));
    let unrelated = |archive: Archive| {
        archive.replace(RELS, &format!("{RELATIONSHIP}RootDocument"), "urn:other")
    };
    let related_from_root = format!(r#"Type="{RELATIONSHIP}AnyContent" Target="/a.txt""#);
    let renamed = |expected, path| Case {
        files: vec![(path, plain().bytes())],
        path,
        ..raw_case(expected, path, Vec::new())
    };
    vec![
        nested(),
        fine(plain().replace(RELS, "RootDocument", "Library")),
        fine(plain().typed("plant.aml", "application/automationml-aml+xml")),
        renamed("", "TEST.AMLX"),
        case("error no-entry-point", "Relate `/plant.aml`", unrelated(plain())),
        case(
            "error no-entry-point",
            "none is clearly",
            unrelated(plain()).with("second.aml", caex("")),
        ),
        case("error wrapping-folder", "`/project/`", wrapped),
        case(
            "error role-mismatch",
            "`RootDocument`, but is neither",
            plain().related("RootDocument", "picture.txt", b"\x89PNG"),
        ),
        case(
            "error role-mismatch",
            "`Collada`, but is a CAEX",
            plain().related("Collada", "lib.aml", caex("")),
        ),
        case(
            "warning role-mismatch",
            "Relate it as `Collada`",
            plain().related("AnyContent", "m.dae", collada("")),
        ),
        case("warning content-type-mismatch", "`text/xml`", plain().typed("plant.aml", "text/xml")),
        case(
            "warning content-type-mismatch",
            "is neither",
            plain().related("AnyContent", "m.dae", "no mesh"),
        ),
        case(
            "warning misspelt-type",
            "`rootdocument`",
            plain().replace(RELS, "RootDocument", "rootdocument"),
        ),
        case("warning misspelt-type", "`Libary`", plain().related("Libary", "lib.aml", caex(""))),
        case(
            "warning misspelt-type",
            "`PLCopenXml`",
            plain().related("PLCopenXml", "p.plc", plcopen()),
        ),
        case("warning orphan-part", "`/a.txt`", plain().with("a.txt", "x")),
        case(
            "warning missing-relationship",
            "`/a.txt`",
            Archive::container(&uses(&["a.txt"])).with("a.txt", "x"),
        ),
        case(
            "note missing-relationship",
            "not from the package",
            plain().with("a.txt", "x").relate("_rels/plant.aml.rels", &related_from_root),
        ),
        renamed("warning container-extension", "test.zip"),
        renamed("", "test.mtp"),
        case(
            "warning unportable-name",
            "device",
            plain().related("AnyContent", "docs/aux.txt", "x"),
        ),
        case("warning unportable-name", "Windows", plain().related("AnyContent", "a:b.txt", "x")),
    ]
}

fn engine() -> Vec<Case> {
    let with_library = || {
        Archive::container("").related("Library", "d/lib.aml", caex("")).related(
            "AnyContent",
            "d/a.txt",
            "",
        )
    };
    let standard = || Archive::container("").related("PLCopenXML", "p.plc", plcopen());
    let relative = format!(r#"Type="{RELATIONSHIP}AnyContent" Target="a.txt""#);
    vec![
        fine(
            standard().relate(RELS, &format!(r#"Type="{RELATIONSHIP}PLCopenXml" Target="/p.plc""#)),
        ),
        case("warning engine-plcopen-spelling", "Aml.Engine", standard()),
        case(
            "warning engine-relative-target",
            "Aml.Engine",
            with_library().relate("d/_rels/lib.aml.rels", &relative),
        ),
        case("warning engine-pieces", "Aml.Engine", Archive::container("").split("plant.aml")),
        case("warning engine-pieces", "[Content_Types].xml", Archive::container("").split(TYPES)),
        Case {
            path: "test.amlx --allow outside-reference",
            ..case("warning engine-external-target", "Aml.Engine", external())
        },
    ]
}

fn external() -> Archive {
    Archive::container("").relate(RELS, &format!(r#"Type="{RELATIONSHIP}Library" Target="https://example.com/a.aml" TargetMode="External""#))
}

fn references() -> Vec<Case> {
    let to = |uri: &str| {
        let archive = Archive::container(&uses(&[uri]))
            .related("Collada", "d/m.dae", collada(""))
            .related("PLCopenXML", "p.plc", plcopen());
        archive.relate(RELS, &format!(r#"Type="{RELATIONSHIP}PLCopenXml" Target="/p.plc""#))
    };
    let between_meshes = |url: &str| {
        to("").related("Collada", "d/top.dae", collada(&format!(r#"<instance_node url="{url}"/>"#)))
    };
    let spelling = |says, uri| case("warning non-portable-reference", says, to(uri));
    let mut cases = vec![
        case("error missing-target", "Did you mean `d/m.dae`?", to("m.dae")),
        case(
            "error missing-target",
            "`lib.aml`",
            Archive::container(
                &(include("lib.aml", "L")
                    + &hierarchy(r#"<RoleRequirements RefBaseRoleClassPath="L@A/B"/>"#)),
            ),
        ),
        case(
            "note outside-reference",
            "https://example.com/a.pdf",
            to("https://example.com/a.pdf"),
        ),
        case("warning outside-reference", "one machine", to(r"C:\CAD\m.dae")),
        case("warning outside-reference", "one machine", to(r"\\server\cad\m.dae")),
        case("warning outside-reference", "climbs", to("../d/m.dae")),
        spelling("Write `d/m.dae#n`", r"d\m.dae#n"),
        spelling("`file:` URL", "file:///d/m.dae"),
        spelling("names a host", "//d/m.dae"),
        spelling("quotation marks", "\"d/m.dae\""),
        spelling("`pack:` URL", "pack://file:,,,test.amlx/d/m.dae"),
        spelling("doubled slash", "d//m.dae"),
        case("warning non-portable-reference", "Write `m.dae`", between_meshes("/m.dae")),
        case(
            "warning non-portable-reference",
            "Write `5%25.txt`",
            to("5%.txt").related("AnyContent", "5%25.txt", "x"),
        ),
        case(
            "warning non-portable-reference",
            "normal form",
            to("Ä.txt").related("AnyContent", "%C3%A4.txt", "x"),
        ),
        case("note non-portable-reference", "letter case", to("D/M.dae")),
        case(
            "warning wrong-target",
            "is neither",
            between_meshes("e.txt#n").related("AnyContent", "d/e.txt", "x"),
        ),
        spelling("`%2F`", "d%2Fm.dae"),
        case("warning missing-fragment", "no id `x`", to("d/m.dae#x")),
        case("warning missing-fragment", "no id `x`", between_meshes("m.dae#x")),
        case("warning missing-fragment", "Did you mean `#main`?", to("p.plc#p_main")),
        case("warning missing-fragment", "`twice`", to("p.plc#twice")),
    ];
    cases.extend(
        [
            "d/m.dae#n",
            "/d/m.dae#n/sid",
            "./p.plc#g",
            "p.plc#main",
            "element",
            "#x",
            "data:text/plain,x",
        ]
        .map(to)
        .map(fine),
    );
    cases
}
