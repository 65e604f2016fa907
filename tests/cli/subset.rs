//! `amlx subset`: the result is whole, tells nothing else, and keeps its bytes.

use serde_json::Value;

use crate::support::documents::{
    attribute, caex, caex_2_15, collada, image, include, interface, plcopen,
};
use crate::support::{Archive, Sandbox, rows};

fn element(name: &str, more: &str, body: &str) -> String {
    format!(r#"<InternalElement Name="{name}" ID="id-{name}"{more}>{body}</InternalElement>"#)
}

fn of_class(path: &str) -> String {
    format!(r#" RefBaseSystemUnitPath="{path}""#)
}

fn hall(body: &str) -> String {
    format!(r#"<InstanceHierarchy Name="Hall">{body}</InstanceHierarchy>"#)
}

fn library(body: &str) -> String {
    format!(r#"<SystemUnitClassLib Name="Units"><Version>1</Version>{body}</SystemUnitClassLib>"#)
}

fn file(uri: &str) -> String {
    interface("Lib/ExternalDataConnector", uri, "")
}

fn port(id: &str) -> String {
    format!(r#"<ExternalInterface Name="Port" ID="{id}" RefBaseClassPath="Lib/Signal"/>"#)
}

fn link(name: &str, a: &str, b: &str) -> String {
    format!(r#"<InternalLink Name="{name}" RefPartnerSideA="{a}" RefPartnerSideB="{b}"/>"#)
}

fn with_plant(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p/plant.aml", text);
    sandbox
}

/// Writes `s.amlx` from the folder `p`, and returns the JSON. The result must have no finding that the source lacks.
#[track_caller]
fn cut(sandbox: &Sandbox, flags: &str) -> Value {
    let result =
        sandbox.ok(&format!("subset p/plant.aml -o s.amlx -f --format json {flags}")).json();
    let findings = |path| rows(&sandbox.checked(path)["findings"], &["rule", "message"]);
    let before = findings("p/plant.aml");
    for finding in findings("s.amlx") {
        assert!(before.contains(&finding), "{finding}\n{}", all_text(sandbox));
    }
    result
}

/// The names and the content of all items of `s.amlx`.
fn all_text(sandbox: &Sandbox) -> String {
    let archive = sandbox.archive("s.amlx");
    archive.names().into_iter().map(|name| format!("{name}\n{}\n", archive.text(name))).collect()
}

#[track_caller]
fn assert_holds(sandbox: &Sandbox, pieces: &[&str]) {
    let text = all_text(sandbox);
    for piece in pieces {
        assert!(text.contains(piece), "{piece} is missing in\n{text}");
    }
    assert!(!text.to_lowercase().contains("secret"), "{text}");
}

fn listed(result: &Value, field: &str) -> Vec<String> {
    rows(&result[field], &["kind", "path"])
}

#[test]
fn an_ancestor_keeps_only_its_name_id_and_frame_and_the_object_keeps_every_byte() {
    let frame = "<Attribute  Name='Frame'><!-- surveyed --><Attribute Name='x'><Value>2</Value></Attribute></Attribute>";
    let robot = element(
        "Robot",
        " xmlns:v='urn:v' v:colour='red'",
        "\r\n<!-- mine --><AdditionalInformation><v:a>&#65;<![CDATA[<]]></v:a></AdditionalInformation>",
    );
    let line = format!(
        "<Description>secret</Description>{frame}{}\r\n\t<!-- secret -->\r\n\t{robot}<?secret?>{}\r\n",
        attribute("Price", "secret"),
        element("Secret", "", "")
    );
    let classes = library(r#"<SystemUnitClass Name="Secret"/>"#);
    let body = hall(&element("Line", &of_class("Units/Secret"), &line));
    let sandbox =
        with_plant(&(caex(&format!("{body}<!-- secret -->{classes}")) + "<!-- secret -->"));

    let result = cut(&sandbox, "--object Robot");
    assert_holds(&sandbox, &[&hall(&element("Line", "", &format!("{frame}\r\n\t{robot}\r\n")))]);
    assert_eq!(listed(&result, "chosen"), ["element Hall/Line/Robot"]);
    assert_eq!(listed(&result, "came_along"), ["ancestor Hall", "ancestor Hall/Line"]);
    let diff = sandbox.run("diff p s.amlx --format json").json();
    let changes = rows(&diff["objects"], &["change", "path", "property"]);
    assert!(changes.contains(&"removed Hall/Line Description".to_owned()), "{changes:?}");
    assert!(changes.iter().all(|change| change.starts_with("removed ")), "{changes:?}");
}

#[test]
fn an_inherited_frame_stays_without_the_rest_of_its_class() {
    let frame =
        r#"<Attribute Name="Frame"><Attribute Name="x"><Value>7</Value></Attribute></Attribute>"#;
    let classes = format!(
        r#"<SystemUnitClass Name="Bay">{frame}{}</SystemUnitClass>"#,
        element("Secret", "", "")
    );
    let body = hall(&element("Line", &of_class("Units/Bay"), &element("Robot", "", "")));
    let sandbox = with_plant(&caex(&(body + &library(&classes))));
    cut(&sandbox, "--object Robot");
    assert_holds(&sandbox, &[&of_class("Units/Bay"), frame]);
}

#[test]
fn classes_come_along_across_documents_with_their_bases_and_files() {
    let includes = include("lib/units.aml", "U") + &include("secret.aml", "Secret");
    let body = hall(
        &(element("Robot", &of_class("U@Units/Family/Arm"), "")
            + &element("Secret", "", &file("secret.txt"))),
    );
    let sandbox = with_plant(&caex(&(includes + &body)));
    let units = format!(
        r#"<SystemUnitClass Name="Family"><Description>secret</Description>
        <SystemUnitClass Name="Arm" RefBaseClassPath="Base"><Attribute Name="Load" RefAttributeType="T@Types/Mass"/></SystemUnitClass></SystemUnitClass>
        <SystemUnitClass Name="Base">{}<SupportedRoleClass RefRoleClassPath="T@Roles/Mover"/><!-- secret -->
        <SystemUnitClass Name="Secret"/></SystemUnitClass>"#,
        file("arm.dae")
    );
    sandbox.write("p/lib/units.aml", caex(&(include("types.aml", "T") + &library(&units))));
    let types = r#"<RoleClassLib Name="Roles"><Version>1</Version><RoleClass Name="Mover"/><RoleClass Name="Secret"/></RoleClassLib>
        <AttributeTypeLib Name="Types"><Version>1</Version><AttributeType Name="Mass" Unit="kg"/></AttributeTypeLib>"#;
    sandbox.write("p/lib/types.aml", caex(types));
    sandbox.write("p/lib/arm.dae", collada(&image("skin.png")));
    for name in ["lib/skin.png", "secret.txt"] {
        sandbox.write(format!("p/{name}"), name);
    }
    sandbox.write("p/secret.aml", caex(""));

    let result = cut(&sandbox, "--object Robot");
    assert_holds(&sandbox, &[r#"Name="Mover""#, r#"Unit="kg""#, "lib/skin.png\n"]);
    assert_eq!(result["verdict"], "self-contained");
    let came_along = listed(&result, "came_along");
    for item in [
        "ancestor Units/Family",
        "class Units/Family/Arm",
        "class Units/Base",
        "class Types/Mass",
        "file ",
    ] {
        assert!(came_along.iter().any(|listed| listed == item), "{item}: {came_along:?}");
    }

    cut(&sandbox, "--object Robot --whole-libraries");
    assert_eq!(sandbox.archive("s.amlx").text("lib/units.aml"), sandbox.text("p/lib/units.aml"));
    assert!(!all_text(&sandbox).contains("secret.txt"));
}

#[test]
fn published_libraries_stay_whole() {
    let roles = r#"<RoleClassLib Name="AutomationMLBaseRoleClassLib"><Version>2</Version><!-- note --><RoleClass Name="AutomationMLBaseRole"/></RoleClassLib>"#;
    let sandbox =
        with_plant(&caex(&(include("base.aml", "B") + &hall(&element("Robot", "", "")) + roles)));
    let base = caex_2_15(&format!("<!-- by the association -->{roles}"));
    sandbox.write("p/base.aml", &base);
    cut(&sandbox, "--object Robot");
    assert_holds(&sandbox, &[&include("base.aml", "B"), &base]);
    assert!(sandbox.archive("s.amlx").text("plant.aml").contains(roles));

    let disguised = r#"<SystemUnitClassLib Name="AutomationMLMIRoleClassLib"><SystemUnitClass Name="Secret"/></SystemUnitClassLib>"#;
    sandbox.replace(
        "p/plant.aml",
        "</RoleClassLib>",
        &format!(r#"<RoleClass Name="Ours"/></RoleClassLib>{disguised}"#),
    );
    let result = cut(&sandbox, "--object Robot");
    assert_holds(&sandbox, &["Ours"]);
    assert!(
        listed(&result, "came_along")
            .contains(&"class AutomationMLBaseRoleClassLib/Ours".to_owned())
    );
}

#[test]
fn the_master_of_each_kind_of_mirror_comes_along() {
    let mirrors = element("Tool", &of_class("id-Gripper"), "")
        + &element("Far", &of_class("O@id-Saw"), "")
        + &element("Twin", &of_class("id-Copy"), "");
    let own = r#"<Attribute Name="Load" RefAttributeType="id-Scale/Data/Weight"/><ExternalInterface Name="Plug" ID="plug" RefBaseClassPath="socket"/>"#;
    let others = element("Gripper", "", &file("gripper.txt"))
        + &element(
            "Scale",
            "",
            &format!(
                r#"<Attribute Name="Data" Unit="secret"><Value>secret</Value>{}{}</Attribute>"#,
                attribute("Weight", "80"),
                attribute("Price", "secret")
            ),
        )
        + &element("Wall", "", &(attribute("Price", "secret") + &port("socket")))
        + &element("Copy", "", &attribute("Number", "first"))
        + &element("Copy", "", &attribute("Number", "second"));
    let body = hall(&(element("Cell", "", &format!("{own}{mirrors}")) + &others));
    let sandbox = with_plant(&caex(&(include("other.aml", "O") + &body)));
    sandbox.write(
        "p/other.aml",
        caex(&hall(&(element("Saw", "", "<!-- sharp -->") + &element("Secret", "", "")))),
    );
    sandbox.write("p/gripper.txt", "grips");

    let result = cut(&sandbox, "--object Cell");
    assert_holds(
        &sandbox,
        &["grips", "<!-- sharp -->", ">80<", &port("socket"), "first", "second"],
    );
    let came_along = listed(&result, "came_along");
    for master in ["Hall/Gripper", "Hall/Saw", "Hall/Scale", "Hall/Wall/Port"] {
        assert!(came_along.contains(&format!("master {master}")), "{master}: {came_along:?}");
    }
}

#[test]
fn a_link_stays_if_both_ends_stay_and_is_listed_if_one_does() {
    for sides in [["pa", "pb", "secret-port"], ["id-A:Port", "[id-B]:[Port]", "id-Secret:Port"]] {
        let [a, b, secret] = sides;
        let stations = element("A", "", &(port("pa") + &link("Out", a, secret)))
            + &element("B", "", &port("pb"))
            + &element(
                "Secret",
                "",
                &(port("secret-port")
                    + &link("SecretIn", secret, b)
                    + &link("SecretLoop", secret, secret)),
            );
        let wiring = element("Wiring", "", &link("Between", a, b));
        let sandbox = with_plant(&caex(&hall(&element(
            "Line",
            "",
            &(stations + &wiring + &link("Above", b, a)),
        ))));

        let result = cut(&sandbox, "--object A --object B");
        assert_holds(
            &sandbox,
            &[&link("Between", a, b), &link("Above", b, a), &element("A", "", &port("pa"))],
        );
        assert_eq!(
            listed(&result, "dropped_links"),
            ["link Hall/Line/A/Out", "link Hall/Line/Secret/SecretIn"]
        );
    }
}

#[test]
fn links_are_right_where_a_station_was_copied_with_its_ids() {
    let station = |name| {
        element(
            name,
            "",
            &(port("in") + &link("Inner", "in", "in") + &link("Outer", "in", "twice")),
        )
    };
    let others = element("Secret1", "", &port("twice")) + &element("Secret2", "", &port("twice"));
    let sandbox = with_plant(&caex(&hall(&(station("Cell") + &station("Secret") + &others))));
    let result = cut(&sandbox, "--object Cell");
    assert_holds(&sandbox, &[&link("Inner", "in", "in")]);
    assert_eq!(listed(&result, "dropped_links"), ["link Hall/Cell/Outer"]);
}

#[test]
fn a_ref_uri_that_names_an_object_or_a_document_still_finds_it() {
    let names = file("id-Target") + &file("sheet.aml") + &file("plant.aml");
    let sandbox = with_plant(&caex(&hall(
        &(element("Cell", "", &names) + &element("Target", "", "<!-- secret -->")),
    )));
    sandbox.write("p/sheet.aml", caex(&hall(&element("Row", "", ""))));
    let result = cut(&sandbox, "--object Cell");
    assert_holds(&sandbox, &[&element("Target", "", ""), &sandbox.text("p/sheet.aml")]);
    assert_eq!(
        listed(&result, "came_along"),
        [
            "ancestor Hall",
            "element Hall/Target",
            "ancestor Lib",
            "class Lib/ExternalDataConnector",
            "document "
        ]
    );

    sandbox.replace("p/plant.aml", "sheet.aml", "sheet.aml#id-Row");
    let row = element("Row", "", &element("Cell1", "", ""));
    sandbox.write("p/sheet.aml", caex(&hall(&(element("Secret", "", "") + &row))));
    cut(&sandbox, "--object Cell");
    assert_holds(&sandbox, &[&row]);
}

#[test]
fn a_class_gives_a_library_container() {
    let classes = r#"<SystemUnitClass Name="Arm"><SystemUnitClass Name="LongArm"/></SystemUnitClass><SystemUnitClass Name="Secret"/>"#;
    let sandbox = with_plant(&caex(
        &(hall(&element("Secret", &of_class("Units/Arm"), "")) + &library(classes)),
    ));
    cut(&sandbox, "--object Units/Arm");
    assert_holds(&sandbox, &["LongArm"]);
    assert_eq!(sandbox.parts("s.amlx"), ["/plant.aml library"]);
}

#[test]
fn an_included_document_becomes_the_root_of_its_own_objects() {
    let sandbox =
        with_plant(&caex(&(include("cell.aml", "C") + &hall(&element("Secret", "", "")))));
    sandbox.write("p/cell.aml", caex(&hall(&element("Robot", "", ""))));
    cut(&sandbox, "--object Robot");
    assert_eq!(sandbox.parts("s.amlx"), ["/cell.aml root"]);

    let mirror = element("Robot", &of_class("S@id-Saw"), "");
    sandbox.write("p/cell.aml", caex(&(include("saws.aml", "S") + &hall(&mirror))));
    let master = element("Saw", &of_class("C@id-Robot"), "");
    sandbox.write("p/saws.aml", caex(&(include("cell.aml", "C") + &hall(&master))));
    cut(&sandbox, "--object Robot");
    assert_eq!(sandbox.parts("s.amlx"), ["/cell.aml root", "/saws.aml library"]);
}

#[test]
fn what_is_missing_stays_missing_and_is_told() {
    let body = hall(
        &(element("Robot", &of_class("Units/Arm"), &file("lost.dae")) + &element("Press", "", "")),
    );
    let sandbox = with_plant(&caex(&(include("units.aml", "U") + &body)));
    sandbox.ok("pack p --allow-missing");
    sandbox
        .ok("subset p.amlx --object Robot -o s.amlx")
        .stdout_has("`lost.dae` is missing")
        .stdout_has("`units.aml` is missing")
        .stderr_has("are not in the subset: `Units/Arm`");
    assert_eq!(sandbox.verdict("s.amlx"), "incomplete");
    sandbox.run("subset p.amlx --object Robot -o t.amlx --require self-contained").exits(1);
    sandbox.ok("subset p.amlx --object Press -o t.amlx --require self-contained");
}

#[test]
fn package_xml_tells_nothing_of_what_is_left_out() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&hall(&element("Robot", "", "")))
        .related("AnyContent", "plan.secret", "x")
        .with("secret.png", "x")
        .typed("/secret.png", "image/png")
        .relate("_rels/.rels", r#"Type="urn:thumbnail" Target="/secret.png""#)
        .relate(
            "_rels/.rels",
            r#"Type="urn:wiki" Target="https://secret.example" TargetMode="External""#,
        )
        .relate("_rels/.rels", r#"Type="urn:lost" Target="/secret.txt""#);
    let archive = archive.relate("_rels/.rels", r#"Type="urn:manifest" Target="/plant.aml""#);
    sandbox.write("in.amlx", archive.bytes());
    sandbox.ok("subset in.amlx --object Robot -o s.amlx");
    assert_holds(&sandbox, &["urn:manifest"]);
}

#[test]
fn the_result_lists_headers_properties_and_files_that_describe_more() {
    let logic =
        |fragment| interface("Lib/PLCopenXMLInterface", &format!("logic.xml#{fragment}"), "");
    let header =
        r#"<AdditionalInformation><Order customer="Acme">4711</Order></AdditionalInformation>"#;
    let body = hall(&(element("A", "", &logic("g")) + &element("B", "", &logic("main"))));
    let sandbox = with_plant(&caex(&body).replace(
        "<SuperiorStandardVersion>",
        &format!("<!-- by Kim -->{header}<SuperiorStandardVersion>"),
    ));
    sandbox.write("p/logic.xml", plcopen());
    sandbox.ok("pack p --title 'Line 4' --creator Planning");
    sandbox
        .ok("subset p.amlx --object A -o s.amlx --property creator=")
        .stdout_has(r#"AdditionalInformation: customer="Acme" 4711"#)
        .stdout_has("comment: <!-- by Kim -->")
        .stdout_has("title: Line 4")
        .stdout_has("/logic.xml: it stays whole, and also describes objects that are left out")
        .never_says("Planning");
    assert!(!all_text(&sandbox).contains("Planning"));
}

#[test]
fn a_document_keeps_its_encoding() {
    let robot = element("Rühre", "", "<!-- größer -->");
    let text = caex_2_15(&hall(&(element("Secret", "", "ä") + &robot)));
    let wide = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()
    };
    let sandbox = Sandbox::new();
    sandbox.write("p/plant.aml", wide(&text));
    cut(&sandbox, "--object Rühre");
    assert_eq!(sandbox.ok("cat s.amlx plant.aml").bytes, wide(&caex_2_15(&hall(&robot))));
}

#[test]
fn a_mapped_file_is_found_in_the_subset() {
    let sandbox = with_plant(&caex(&hall(&element("Robot", "", &file("C:/Docs/manual.txt")))));
    sandbox.write("docs/manual.txt", "read me");
    sandbox.ok("subset p --object Robot --map C:/Docs=docs -o s.amlx");
    sandbox.assert_clean("s.amlx");
    assert_holds(&sandbox, &["read me"]);
}

#[test]
fn bad_input_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("cut.aml", &sandbox.text("robot-cell/cell.aml")[..1500]);
    sandbox.write("text.amlx", "no archive");
    sandbox.ok(&format!("sign cell.amlx -o signed.amlx {}", sandbox.key_of("Ada")));
    for (input, status, cause) in [
        (
            "cell.amlx --object Nothing",
            2,
            "cell.amlx: no object has the path, name or ID `Nothing`",
        ),
        ("cell.amlx --object Robot --object ''", 2, "no object has"),
        ("cut.aml --object Robot", 1, "`/cut.aml` is damaged"),
        ("text.amlx --object Robot", 1, "text.amlx: "),
        ("signed.amlx --object Robot", 1, "--drop-signatures"),
    ] {
        sandbox.run(&format!("subset {input} -o s.amlx")).exits(status).stderr_has(cause);
        assert!(!sandbox.has("s.amlx"), "{input}");
    }
    let before = sandbox.read("cell.amlx");
    sandbox.run("subset cell.amlx --object Robot -o cell.amlx -f").exits(2);
    assert_eq!(sandbox.read("cell.amlx"), before);
    sandbox.ok("subset signed.amlx --object Robot -o s.amlx --drop-signatures");
    sandbox.assert_clean("s.amlx");
}

#[test]
fn a_file_brings_what_it_relates_or_mentions_and_no_address_or_comment() {
    let sandbox = with_plant(&caex(&hall(&element("Robot", "", &file("manual.html")))));
    sandbox.write("p/manual.html", "<img src='pictures/arm 1.png'>");
    for name in ["pictures/arm 1.png", "seal.txt", "secret.png"] {
        sandbox.write(format!("p/{name}"), name);
    }
    sandbox.ok("pack p --title Cell");
    let archive = sandbox
        .archive("p.amlx")
        .replace("docProps/core.xml", "<dc:title>", "<!-- secret --><dc:title>")
        .relate("_rels/manual.html.rels", r#"Type="urn:seal" Target="/seal.txt""#)
        .relate(
            "_rels/manual.html.rels",
            r#"Type="urn:wiki" Target="https://secret.example" TargetMode="External""#,
        );
    sandbox.write("p.amlx", archive.bytes());
    sandbox.ok("subset p.amlx --object Robot -o s.amlx").stdout_has("file      /seal.txt");
    assert_holds(&sandbox, &["pictures/arm%201.png\n", "<dc:title>Cell"]);
}
