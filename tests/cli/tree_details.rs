//! `tree` with classes, interfaces and attributes, and as a table.

use serde_json::json;

use crate::corpus::files_below;
use crate::support::documents::{attribute, caex};
use crate::support::meshes::{element, frame, hall};
use crate::support::{Sandbox, Transcript, rows};

fn holding(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.aml", caex(body));
    sandbox
}

/// Returns the lines of the table from its second element on, each without the six fixed columns.
fn attribute_cells(sandbox: &Sandbox, flags: &str, separator: char) -> Vec<String> {
    sandbox.ok(&format!("tree p.aml --format csv -f -o table.csv {flags}"));
    let text = sandbox.text("table.csv");
    assert!(text.starts_with("\u{feff}path") && text.ends_with("\r\n"), "{text:?}");
    let cells = |line: &str| line.splitn(7, separator).last().unwrap().to_owned();
    text.split_terminator("\r\n").map(cells).collect()
}

#[test]
fn the_sample_in_all_its_detail() {
    let sandbox = Sandbox::with_cell();
    let mut transcript = Transcript::default();
    for flags in [
        "--classes",
        "--interfaces --attribute Payload",
        "--class PalletizingRobot --attributes",
        "--format csv --attribute Payload --attribute Frame/x --attribute Colour",
        "--format csv --interfaces --class SignalInterface --links",
        "--separator ;",
        "--class Robto",
    ] {
        transcript.run(&sandbox, &format!("tree cell.amlx {flags}"));
    }
    transcript.run(&sandbox, "tree robot-cell/libraries/devices.aml --base robot-cell");
    transcript.assert_matches("tree-details");
}

#[test]
fn json_has_kinds_and_nested_attributes() {
    let payload = r#"<Attribute Name="Payload" Unit="kg" AttributeDataType="xs:int"><Value>5</Value></Attribute>"#;
    let sandbox = holding(&hall(&element("A", &(frame("x=1") + payload))));
    let objects =
        &sandbox.ok("tree p.aml --attributes --classes --depth 1 --format json").json()["objects"];
    assert_eq!(
        rows(objects, &["kind", "name"])[..4],
        ["hierarchy Hall", "element A", "library Lib", "class Signal"]
    );
    let attributes = &objects[1]["attributes"];
    assert_eq!(attributes[0]["attributes"][0]["value"], json!("1"));
    assert_eq!(rows(attributes, &["name", "value", "unit", "data_type"])[1], "Payload 5 kg xs:int");
}

#[test]
fn no_value_becomes_a_formula_and_numbers_stay_numbers() {
    for (value, expected) in [
        ("=1+1", "'=1+1"),
        ("+A1-K2", "'+A1-K2"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("＝1", "'＝1"),
        ("a;=1+1", "a;'=1+1"),
        ("-1.5e3", "-1.5e3"),
        (r#"1, "2""#, r#""1, ""2""""#),
    ] {
        let sandbox = holding(&hall(&element("A", &attribute("V", value))));
        assert_eq!(attribute_cells(&sandbox, "--attributes", ','), ["V", "", expected]);
    }
    let sandbox = holding(&format!(
        r#"<InstanceHierarchy Name="=Plant">{}</InstanceHierarchy>"#,
        attribute("=N", "1")
    ));
    sandbox
        .ok("tree p.aml --format csv --attributes")
        .stdout_has("\n'=Plant,")
        .stdout_has(",'=N\r");
}

#[test]
fn a_german_table_has_semicolons_and_decimal_commas_but_keeps_texts() {
    let version =
        r#"<Attribute Name="Version" AttributeDataType="xs:string"><Value>1.5</Value></Attribute>"#;
    let sandbox =
        holding(&hall(&element("A", &(frame("x=-1.5") + version + &attribute("Größe", "a;b")))));
    let cells = attribute_cells(&sandbox, "--attributes --separator ; --decimal-comma", ';');
    assert_eq!(cells, ["Frame/x;Version;Größe", ";;", r#"-1,5;1.5;"a;b""#]);
}

#[test]
fn namesakes_keep_their_values_and_mixed_units_are_told() {
    let length =
        |unit: &str| format!(r#"<Attribute Name="L" Unit="{unit}"><Value>2</Value></Attribute>"#);
    let sandbox = holding(&hall(
        &(element("A", &(length("m") + &attribute("L", "3"))) + &element("B", &length("mm"))),
    ));
    assert_eq!(attribute_cells(&sandbox, "--attributes", ','), ["L,L[2]", ",", "2,3", "2,"]);
    sandbox.ok("tree p.aml --format csv --attribute L").stderr_has("different units: `m`, `mm`");
}

#[test]
fn an_attribute_that_is_asked_for_brings_all_its_values() {
    let of_role = format!(
        r#"<RoleRequirements RefBaseRoleClassPath="R/Role">{}</RoleRequirements>"#,
        attribute("id", "7")
    );
    let body = frame("x=1 y=2") + &attribute("L", "3") + &attribute("L", "4") + &of_role;
    let sandbox = holding(&hall(&element("A", &body)));
    for (flag, heading, cells) in [
        ("Frame", "Frame,Frame/x,Frame/y", ",1,2"),
        ("L", "L,L[2]", "3,4"),
        ("L[2]", "L[2]", "4"),
        ("id", "id (attribute)", "7"),
    ] {
        let table = attribute_cells(&sandbox, &format!("--attribute {flag}"), ',');
        assert_eq!([&table[0], &table[2]], [heading, cells]);
    }
}

#[test]
fn a_list_by_class_names_the_objects_that_it_cannot_know() {
    let instance = |name: &str| {
        format!(r#"<InternalElement Name="{name}" RefBaseSystemUnitPath="Units/{name}"/>"#)
    };
    let library = format!(
        r#"<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Motor"/><SystemUnitClass Name="Station">{}</SystemUnitClass></SystemUnitClassLib>"#,
        instance("Motor")
    );
    let sandbox = holding(&(hall(&["Motor", "Station", "Gone"].map(instance).concat()) + &library));
    sandbox
        .ok("tree p.aml --format csv --class Motor")
        .stderr_has("a class is missing for `Hall/Gone`")
        .stderr_has("not listed below `Hall/Station`");
}

#[test]
fn an_element_in_a_place_that_the_schema_forbids_is_listed_with_any_flags() {
    for around in ["Group", "Attribute", "RoleRequirements", "ExternalInterface"] {
        let misplaced = format!(r#"<{around} Name="x">{}</{around}>"#, element("Motor", ""));
        let sandbox = holding(&hall(&element("Station", &misplaced)));
        for flags in ["", "--attributes", "--classes"] {
            let tree = sandbox.ok(&format!("tree p.aml {flags}"));
            assert!(tree.out.contains("Motor"), "{around} {flags}: {}", tree.out);
        }
    }
}

#[test]
fn a_name_of_another_vocabulary_is_not_the_name_of_an_object() {
    let sandbox = holding(&hall(r#"<InternalElement xmlns:f="urn:f" f:Name="No" Name="Yes"/>"#));
    for flags in ["", "--attributes"] {
        let tree = sandbox.ok(&format!("tree p.aml {flags}"));
        assert!(tree.out.contains("Yes") && !tree.out.contains("No"), "{}", tree.out);
    }
}

#[test]
#[ignore = "needs AMLX_CORPUS"]
fn a_public_mtp_gives_a_row_for_each_of_its_signals() {
    let mut modules = files_below("mtp");
    modules.retain(|file| file.extension().is_some_and(|extension| extension == "mtp"));
    let mut signals = 0;
    for module in modules {
        let sandbox = Sandbox::new();
        sandbox.write("module.mtp", std::fs::read(&module).unwrap());
        let archive = sandbox.archive("module.mtp");
        let documents =
            archive.names().into_iter().filter(|name| name.to_lowercase().ends_with(".aml"));
        let mut expected = 0;
        for text in documents.map(|name| archive.text(name)) {
            let document = roxmltree::Document::parse(&text).unwrap();
            let is_signal = |node: &roxmltree::Node| {
                node.has_tag_name("ExternalInterface")
                    && node
                        .attribute("RefBaseClassPath")
                        .is_some_and(|class| class.ends_with("/OPCUAItem"))
                    && node.ancestors().any(|above| above.has_tag_name("InstanceHierarchy"))
            };
            expected += document.descendants().filter(is_signal).count();
        }
        let table = sandbox
            .run("tree module.mtp --interfaces --class OPCUAItem --attributes --format csv")
            .out;
        assert_eq!(table.lines().skip(1).count(), expected, "{module:?}");
        signals += expected;
    }
    assert!(signals > 1000, "{signals}");
}
