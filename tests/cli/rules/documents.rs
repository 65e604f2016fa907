use super::{Case, case, fine};
use crate::support::Archive;
use crate::support::archive::RELS;
use crate::support::documents::*;

pub fn cases() -> Vec<Case> {
    [classes(), interfaces(), headers(), objects()].into_iter().flatten().collect()
}

fn old(body: &str) -> Archive {
    Archive::container("").without("plant.aml").with("plant.aml", caex_2_15(body))
}

/// `L` is a library whose class `Meshes/Mesh` derives from `COLLADAInterface` in two steps.
fn with_library(body: &str) -> Archive {
    let library = r#"<InterfaceClassLib Name="Meshes"><Version>1</Version><InterfaceClass Name="Geometry" RefBaseClassPath="Lib/COLLADAInterface">
        <InterfaceClass Name="Inner" RefBaseClassPath="Geometry"/></InterfaceClass><InterfaceClass Name="Mesh" RefBaseClassPath="Meshes/Geometry/Inner"/>
        <InterfaceClass Name="a/b" ID="mirrored"/><InterfaceClass Name="Ring" RefBaseClassPath="Meshes/Ring"/></InterfaceClassLib>"#;
    Archive::container(&(include("lib.aml", "L") + body))
        .related("Library", "lib.aml", caex(library))
        .related("AnyContent", "a.txt", "text")
}

fn classes() -> Vec<Case> {
    let of = |path: &str| {
        with_library(&hierarchy(&format!(
            r#"<ExternalInterface Name="I" RefBaseClassPath="{path}"/>"#
        )))
    };
    let base = "AutomationMLInterfaceClassLib/AutomationMLBaseInterface";
    let mut cases = vec![
        case("warning unresolved-class", "alias `X` is not declared", of("X@Lib/Signal")),
        case("warning unresolved-class", "declared twice", with_library(&include("lib.aml", "L"))),
        case(
            "warning unresolved-class",
            "`Lib/Nothing` is not in this document",
            of("Lib/Nothing"),
        ),
        case(
            "warning unresolved-class",
            "`Meshes/Nothing` is not in `lib.aml`",
            of("L@Meshes/Nothing"),
        ),
        case(
            "warning unresolved-class",
            "library `Meshes` is not in this document",
            of("Meshes/Mesh"),
        ),
        case(
            "warning unresolved-class",
            "role class",
            Archive::container(&hierarchy(
                r#"<RoleRequirements RefBaseRoleClassPath="Lib/Signal"/>"#,
            )),
        ),
        case("warning unresolved-class", "Ordr", of(&format!("{base}/Ordr"))),
        case("note unresolved-class", "not shipped", of(&format!("{base}/Order"))),
    ];
    cases.extend(
        ["L@Meshes/Mesh", "L@[Meshes]/[a/b]", "L@mirrored", "element", ""].map(of).map(fine),
    );
    cases
}

fn interfaces() -> Vec<Case> {
    let with = |class: &str, more: &str| with_library(&hierarchy(&interface(class, "a.txt", more)));
    let data = |more: &str| with("Lib/ExternalDataReference", more);
    let plain_text = attribute("MIMETYPE", "text/plain");
    let associated = |nested: &[(&str, &str)]| {
        let nested: String = nested.iter().map(|(name, value)| attribute(name, value)).collect();
        data(&format!(
            r#"{plain_text}<Attribute Name="AssociatedExternalValue">{nested}</Attribute>"#
        ))
    };
    vec![
        fine(with("L@Meshes/Ring", "")),
        fine(data(&(plain_text.clone() + &attribute("DocLang", "de-CH")))),
        fine(associated(&[("refURI", "./a.txt#cell"), ("Direction", "Out")])),
        case("warning wrong-target", "asks for COLLADA", with("L@Meshes/Mesh", "")),
        case("warning wrong-target", "asks for PLCopen", with("Lib/PLCopenXMLInterface", "")),
        case("error wrong-target", "asks for CAEX", with_library(&include("a.txt", "T"))),
        case("warning ref-uri-interface", "`Lib/Signal`", with("Lib/Signal", "")),
        case("warning mime-type", "no MIMEType", data("")),
        case("warning mime-type", "`pdf`", data(&attribute("MIMEType", "pdf"))),
        case(
            "warning doc-lang",
            "`de_DE`",
            with("Lib/ExternalDataConnector", &attribute("DocLang", "de_DE")),
        ),
        case(
            "warning associated-value",
            "`InOut`",
            associated(&[("refURI", "a.txt#x"), ("Direction", "InOut")]),
        ),
        case("warning associated-value", "no Direction", associated(&[("refURI", "a.txt#x")])),
        case(
            "warning associated-value",
            "another document",
            associated(&[("refURI", "lib.aml"), ("Direction", "In")]),
        ),
    ]
}

fn headers() -> Vec<Case> {
    let changed = |old: &str, new: &str| Archive::container("").replace("plant.aml", old, new);
    let with_program = |text: String| {
        Archive::container("")
            .related("PLCopenXML", "p.plc", text)
            .relate(RELS, &format!(r#"Type="{RELATIONSHIP}PLCopenXml" Target="/p.plc""#))
    };
    vec![
        fine(old("")),
        case("warning engine-xml", "`utf8`", changed("UTF-8", "utf8")),
        case(
            "warning engine-xml",
            "DOCTYPE",
            changed("<CAEXFile", "<!DOCTYPE CAEXFile SYSTEM \"file:///never/read.dtd\"><CAEXFile"),
        ),
        case("error malformed-document", "`Version`", changed("</Version>", "</Versoin>")),
        case("error malformed-document", "very first", changed("<?xml", "\n<?xml")),
        case(
            "error malformed-document",
            "`COLLADA` is closed",
            Archive::container("").related(
                "Collada",
                "m.dae",
                collada("").replace("</COLLADA>", ""),
            ),
        ),
        case(
            "warning encoding-mismatch",
            "byte order mark",
            changed(
                r#"<?xml version="1.0" encoding="UTF-8""#,
                "\u{FEFF}<?xml version=\"1.0\" encoding=\"ISO-8859-1\"",
            ),
        ),
        case(
            "warning automationml-version",
            "does not state",
            changed("<SuperiorStandardVersion>AutomationML 2.10</SuperiorStandardVersion>", ""),
        ),
        case(
            "warning automationml-version",
            "`2.10`",
            old("").replace("plant.aml", r#""2.0""#, r#""2.10""#),
        ),
        case(
            "warning mixed-versions",
            "`2.15`",
            Archive::container(&include("old.aml", "O")).related(
                "Library",
                "old.aml",
                caex_2_15(""),
            ),
        ),
        case(
            "warning collada-version",
            "`1.4.0`",
            Archive::container("").related(
                "Collada",
                "m.dae",
                collada("").replace("1.4.1", "1.4.0"),
            ),
        ),
        case(
            "warning plcopen-version",
            "tc6.xsd",
            with_program(plcopen().replace("tc6_0201", "tc6.xsd")),
        ),
        case("warning source-tool", "", changed(r#"OriginName="Tests""#, r#"OriginName="""#)),
        case("warning source-tool", "", old("").replace("plant.aml", "Old tool", "")),
        case("warning library-version", "`Lib`", changed("<Version>1</Version>", "")),
        case(
            "warning duplicate-library",
            "`Lib`",
            Archive::container(
                r#"<InterfaceClassLib Name="Lib"><Version>2</Version></InterfaceClassLib>"#,
            ),
        ),
    ]
}

fn objects() -> Vec<Case> {
    const GUID: &str = "0f8fad5b-d9cb-469f-a165-70867728950e";
    let holding = |body: &str| Archive::container(&hierarchy(body));
    let link = |side: &str| {
        hierarchy(&format!(
            r#"<ExternalInterface Name="I" ID="{GUID}"/><InternalLink Name="L" RefPartnerSideA="{GUID}" RefPartnerSideB="{side}"/>"#
        ))
    };
    let twins = format!(
        r#"<InternalElement Name="A" ID="{GUID}"/><InternalElement Name="B" ID="{{{}}}"/>"#,
        GUID.replace('-', "").to_uppercase()
    );
    let schema = |says, body: &str| case("warning caex-schema", says, holding(body));
    vec![
        fine(Archive::container(&link(&GUID.to_uppercase()))),
        fine(old(&link("element:I"))),
        case(
            "warning duplicate-id",
            "`0f8fad5b-d9cb-469f-a165-70867728950e` is in use already, on line 5",
            holding(&twins),
        ),
        case(
            "warning duplicate-id",
            "`element`",
            holding(r#"<InternalElement Name="B" ID="element"/>"#),
        ),
        case("warning dangling-link", "`nothing`", Archive::container(&link("nothing"))),
        case("warning dangling-link", "`element:J`", old(&link("element:J"))),
        schema(
            "`Attribute` must come before `InternalElement`",
            r#"<InternalElement Name="A"/><Attribute Name="a"/><Attribute Name="b"/>"#,
        ),
        schema("only one `Value`", r#"<Attribute Name="a"><Value/><Value/></Attribute>"#),
        schema("lacks the attribute `Name`", "<InternalElement/>"),
        schema("no attribute `Colour`", r#"<InternalElement Name="A" Colour="red"/>"#),
        schema("cannot hold `Robot`", "<Robot><Arm/></Robot>"),
        schema(
            "`xsi:type` `Mine`",
            r#"<AdditionalInformation xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="Mine"/>"#,
        ),
        schema("cannot hold text", "words"),
        schema(
            "state, create, delete or change",
            r#"<InternalElement Name="A" ChangeMode="new"/>"#,
        ),
        schema(
            "lacks `AuthorName`",
            "<Revision><RevisionDate>2026-01-01T00:00:00</RevisionDate></Revision>",
        ),
        schema(
            "not a valid date",
            "<Revision><RevisionDate>2026-01-01</RevisionDate><AuthorName/></Revision>",
        ),
    ]
}
