//! The objects of the plant: in findings and references, as a tree, and for unpacking.

use crate::support::documents::*;
use crate::support::{Sandbox, column, rows};

const MASTER: &str = "7df20898-db17-4e5c-b502-635e8f7ee113";

fn element(name: &str, more: &str, body: &str) -> String {
    format!(r#"<InternalElement Name="{name}" {more}>{body}</InternalElement>"#)
}

fn file(uri: &str) -> String {
    interface("Lib/ExternalDataConnector", uri, "")
}

/// Two cells with a robot each. The class brings a mesh with a texture, and its base class a manual.
fn plant() -> Sandbox {
    let robot = r#"RefBaseSystemUnitPath="L@Units/Robot""#;
    let first = element("Robot", &format!(r#"ID="{MASTER}" {robot}"#), &file("logic.xml"));
    let second = element("Robot", "", &file("gone.dae"))
        + &element("View", &format!(r#"RefBaseSystemUnitPath="{{{MASTER}}}""#), "");
    // The attribute comes after the child, as exporters write it against the schema.
    let cells = element("Cell 1", "", &(first + &attribute("refURI", "layout.pdf")))
        + &element("Cell/2", "", &second);
    let sandbox = Sandbox::new();
    sandbox.write(
        "p/a.aml",
        caex(&format!(
            r#"{}<InstanceHierarchy Name="Hall">{cells}</InstanceHierarchy>"#,
            include("lib/l.aml", "L")
        )),
    );
    sandbox.write("p/lib/l.aml", caex(&format!(
        r#"<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Device">{}<SystemUnitClass Name="Other">{}</SystemUnitClass></SystemUnitClass>
<SystemUnitClass Name="Robot" RefBaseClassPath="Units/Device">{}</SystemUnitClass></SystemUnitClassLib>"#,
        file("manual.pdf"), file("other.pdf"), element("Arm", "", &file("arm.dae#n")))));
    sandbox.write("p/lib/arm.dae", collada(&image("skin.png")));
    sandbox.write("p/logic.xml", plcopen());
    for name in ["p/layout.pdf", "p/lib/manual.pdf", "p/lib/other.pdf", "p/lib/skin.png"] {
        sandbox.write(name, "x");
    }
    sandbox.ok("pack p --allow-missing");
    sandbox
}

#[test]
fn each_reference_in_caex_has_its_object() {
    let references = &plant().ok("refs p.amlx --format json").json()["references"];
    assert_eq!(
        rows(references, &["value", "object"]),
        [
            "lib/l.aml null",
            "logic.xml Hall/Cell 1/Robot/I",
            "layout.pdf Hall/Cell 1",
            "gone.dae Hall/[Cell/2]/Robot/I",
            "skin.png null",
            "manual.pdf Units/Device/I",
            "other.pdf Units/Device/Other/I",
            "arm.dae#n Units/Robot/Arm/I",
        ]
    );
}

#[test]
fn a_missing_file_lists_the_objects_that_lack_it_in_every_format() {
    let sandbox = Sandbox::with_samples();
    let missing = &sandbox.checked("faulty-cell")["findings"][0];
    assert_eq!(missing["object"], "Welding cell/Left fence/Geometry");
    assert_eq!(column(&missing["also"], "object"), ["Welding cell/Right fence/Geometry"]);
    for command in [
        "check",
        "check --all",
        "check --format sarif",
        "check --format junit --all",
        "report -o -",
        "pack",
    ] {
        sandbox
            .run(&format!("{command} faulty-cell"))
            .exits(1)
            .either_stream_has("Welding cell/Right fence/Geometry");
    }
}

#[test]
fn the_object_of_a_fault_in_the_xml_is_the_one_that_is_open() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.aml",
        caex(&hierarchy(&(element("Done", "", "") + &element("Open", "", "<Attribute></Value>")))),
    );
    assert_eq!(
        rows(&sandbox.checked("a.aml")["findings"], &["rule", "object"])[0],
        "malformed-document H/E/Open"
    );
    sandbox.run("tree a.aml").exits(1).stdout_has("Open").stderr_has("this tree may be incomplete");
}

#[test]
fn the_tree_has_own_and_inherited_files_with_their_status() {
    let sandbox = plant();
    assert_eq!(
        sandbox.ok("tree p.amlx").out,
        "\
Hall  in /a.aml
├── Cell 1
│   ├── layout.pdf  (inside)
│   └── Robot
│       ├── logic.xml  (inside)
│       ├── lib/arm.dae  (inside; from Units/Robot/Arm/I)
│       └── lib/manual.pdf  (inside; from Units/Device/I)
└── Cell/2
    ├── Robot
    │   └── gone.dae  (missing)
    └── View
        ├── logic.xml  (inside; from Hall/Cell 1/Robot/I)
        ├── lib/arm.dae  (inside; from Units/Robot/Arm/I)
        └── lib/manual.pdf  (inside; from Units/Device/I)
5 objects, 1 lacking files; incomplete
"
    );
    sandbox
        .ok("tree p --depth 1")
        .stdout_has("Cell/2  [2 objects below, 1 lacking files]")
        .never_says("Robot");
    let lacking = sandbox.ok("tree p --lacking --format json").json();
    assert_eq!(
        column(&lacking["objects"], "path"),
        ["Hall", "Hall/[Cell/2]", "Hall/[Cell/2]/Robot"]
    );
    assert_eq!(
        rows(&lacking["objects"][2]["files"], &["status", "expected"]),
        ["missing /gone.dae"]
    );
}

#[test]
fn a_mesh_without_its_texture_or_a_placeholder_is_not_shown_as_whole() {
    let sandbox = plant();
    std::fs::remove_file(sandbox.path("p/lib/skin.png")).unwrap();
    sandbox.write("p/gone.dae", "");
    sandbox
        .ok("tree p")
        .stdout_has("lib/arm.dae  (inside, but lacks lib/skin.png; from")
        .stdout_has("gone.dae  (only a placeholder)")
        .stdout_has("3 lacking files");
}

#[test]
fn an_object_is_unpacked_with_what_comes_from_its_class_or_master() {
    let sandbox = plant();
    let of_robot = ["lib/arm.dae", "lib/manual.pdf", "lib/skin.png", "logic.xml"];
    for (index, name) in
        ["'Hall/Cell 1/Robot'", "'cell 1/ROBOT'", "View", &MASTER.to_uppercase()].iter().enumerate()
    {
        sandbox.ok(&format!("unpack p.amlx --object {name} -o out{index}"));
        assert_eq!(sandbox.names(&format!("out{index}")), of_robot, "{name}");
    }
    sandbox.ok("unpack p.amlx --object 'Cell 1' --role collada -o meshes");
    assert_eq!(sandbox.names("meshes"), ["lib/arm.dae", "lib/skin.png"]);
    sandbox.ok("unpack p.amlx --object Units/Device/Other --object 'Cell 1' *.pdf -o papers");
    assert_eq!(sandbox.names("papers"), ["layout.pdf", "lib/manual.pdf", "lib/other.pdf"]);
    sandbox
        .ok("unpack p.amlx --object Cell/2 -o second")
        .stderr_has("`gone.dae` is missing")
        .stderr_has("Hall/[Cell/2]/Robot/I");
    sandbox
        .ok("unpack p.amlx --object Arm --role plcopen -o none")
        .stderr_has("--object selects nothing");
}

#[test]
fn an_ambiguous_name_lists_the_candidates_and_unpacks_nothing() {
    let sandbox = plant();
    sandbox
        .run("unpack p.amlx --object Robot -o out")
        .exits(2)
        .stderr_has(&format!("`Hall/Cell 1/Robot` (ID `{MASTER}`), `Hall/[Cell/2]/Robot`"));
    sandbox.run("unpack p.amlx --object obot -o out").exits(2).stderr_has("no object has");
    assert!(!sandbox.has("out"));
}

#[test]
fn classes_and_mirrors_in_a_circle_come_to_an_end() {
    let sandbox = plant();
    sandbox.replace(
        "p/lib/l.aml",
        r#"Name="Device""#,
        r#"Name="Device" RefBaseClassPath="Units/Robot""#,
    );
    sandbox.replace(
        "p/a.aml",
        r#"Name="Cell 1" "#,
        r#"Name="Cell 1" ID="c" RefBaseSystemUnitPath="c""#,
    );
    sandbox.ok("tree p").stdout_has("5 objects");
    sandbox
        .run("check p --profile conformance --format short")
        .stdout_has("`Cell 1` derives from itself");
}

#[test]
fn a_model_past_its_limit_stops_the_tree_but_neither_the_report_nor_a_diff() {
    let sandbox = plant();
    sandbox.run("tree p --max-model-size 500").exits(2).stderr_has("--max-model-size");
    sandbox
        .run("report p -o - --max-model-size 500")
        .exits(1)
        .stdout_has("The objects are not shown");
    sandbox.replace("p/a.aml", "View", "Sight");
    sandbox
        .run("diff p.amlx p --max-model-size 500")
        .exits(1)
        .stderr_has("is not compared by its objects");
}

#[test]
fn an_object_s_name_stays_text() {
    let sandbox = Sandbox::new();
    let name = "&#x9b;2J&lt;img> ftp://me:hunter2@host";
    sandbox.write("old/a.aml", caex(&hierarchy("")));
    sandbox.write("new/a.aml", caex(&hierarchy(&element(name, "", &file("gone.dae")))));
    for command in [
        "check new",
        "check new --all --format short",
        "refs new",
        "tree new",
        "tree new --format json",
        "diff old new",
        "diff old new --format json",
    ] {
        sandbox.run(command).stdout_has("2J").never_says("\u{9b}").never_says("hunter2");
    }
    for command in ["report new -o -", "diff old new --format html"] {
        sandbox.run(command).stdout_has("2J&lt;img").never_says("<img").never_says("hunter2");
    }
}

#[test]
fn text_explains_the_findings_that_it_shows_and_json_all() {
    let sandbox = Sandbox::new();
    let twins = |n| {
        format!(
            r#"<InternalElement Name="A{n}" ID="id{n}"/><InternalElement Name="B{n}" ID="id{n}"/>"#
        )
    };
    let hall = |count| {
        let elements: String = (0..count).map(twins).collect();
        format!(
            r#"<CAEXFile><InstanceHierarchy Name="Hall">{elements}</InstanceHierarchy></CAEXFile>"#
        )
    };
    sandbox.write("four.aml", hall(4));
    sandbox.ok("check four.aml").stdout_has("in: Hall/B3");
    sandbox.write("nine.aml", hall(9));
    sandbox.ok("check nine.aml").stdout_has("in: Hall/B2").stdout_has("6 more of this rule");
    sandbox.ok("check nine.aml --format json").stdout_has(r#""object":"Hall/B8""#);
    sandbox.run("check nine.aml --deny duplicate-id").exits(1).stdout_has("in: Hall/B8");
}

fn station_holding(content: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let station = format!(r#"<InternalElement Name="Station">{content}</InternalElement>"#);
    sandbox.write(
        "p.aml",
        caex(&format!(r#"<InstanceHierarchy Name="Hall">{station}</InstanceHierarchy>"#)),
    );
    sandbox
}

#[test]
fn text_before_a_child_is_found_in_the_object_that_holds_it() {
    for child in
        [r#"<InternalElement Name="M"/>"#, r#"<InternalElement Name="M"></InternalElement>"#]
    {
        let findings =
            station_holding(&format!("words{child}")).run("check p.aml --format short").out;
        assert!(findings.contains("cannot hold text, in Hall/Station\n"), "{findings}");
    }
}

#[test]
fn a_link_cannot_be_chosen_and_the_error_says_so() {
    station_holding(r#"<InternalLink Name="Cable"/>"#)
        .run("subset p.aml --object Hall/Station/Cable -o s.amlx")
        .exits(2)
        .stderr_has("is a link");
}
