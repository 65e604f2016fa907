//! Comparing CAEX documents by their objects.

use crate::support::documents::*;
use crate::support::{Sandbox, rows};

fn changes(old: &str, new: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("a/plant.aml", old);
    sandbox.write("b/plant.aml", new);
    let diff = sandbox.run("diff a b --format json").exits(1).json();
    rows(&diff["objects"], &["change", "path", "detail"])
}

/// `$G` is the start of every GUID.
const CELL: &str = r#"<InstanceHierarchy Name="Hall"><InternalElement Name="Cell" ID="$G1">
<Attribute Name="Tie"><Value>$G9</Value></Attribute>
<InternalElement Name="Robot" ID="$G2" RefBaseSystemUnitPath="Units/Robot"><Description>Six axes</Description>
<Attribute Name="Payload" Unit="kg"><Value>35</Value></Attribute><Attribute Name="Tie"><Value>$G9</Value></Attribute>
<Attribute Name="Frame"><Attribute Name="x"><Value>1</Value></Attribute></Attribute>
<ExternalInterface Name="In" ID="$G3"/><ExternalInterface Name="Spare" ID="$G6"/><RoleRequirements RefBaseRoleClassPath="Roles/Robot"/></InternalElement>
<InternalElement Name="View" ID="$G4" RefBaseSystemUnitPath="$G2"><ExternalInterface Name="Out" ID="$G5"/></InternalElement>
<InternalLink Name="Wire" RefPartnerSideA="$G4:Out" RefPartnerSideB="$G3"/></InternalElement></InstanceHierarchy>
<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Robot"><Attribute Name="Axes"><Value>6</Value></Attribute></SystemUnitClass><SystemUnitClass Name="Base"/></SystemUnitClassLib>"#;

fn cell(body: &str, generation: char) -> String {
    caex(&body.replace("$G", &format!("{generation}df20898-db17-4e5c-b502-635e8f7ee11")))
}

#[test]
fn each_kind_of_change_is_one_entry_whether_or_not_the_ids_are_renewed() {
    for (old, new, expected) in [
        (">35<", ">50<", "changed Hall/Cell/Robot Payload 35 -> 50"),
        (r#""kg""#, r#""t""#, "changed Hall/Cell/Robot Payload (Unit) kg -> t"),
        (r#""x"><Value>1"#, r#""x"><Value>2"#, "changed Hall/Cell/Robot Frame/x 1 -> 2"),
        (r#""Payload""#, r#""Load""#, "renamed Hall/Cell/Robot attribute Payload -> Load"),
        (
            "Six axes</Description>",
            r#"Six axes</Description><Attribute Name="Reach"><Value>2</Value></Attribute>"#,
            "added Hall/Cell/Robot Reach = 2",
        ),
        (
            "<Description>Six axes</Description>",
            "",
            "changed Hall/Cell/Robot Description Six axes -> (none)",
        ),
        (
            "Roles/Robot",
            "Roles/Arm",
            "changed Hall/Cell/Robot RoleRequirements (RefBaseRoleClassPath) Roles/Robot -> Roles/Arm",
        ),
        (
            r#"SideB="$G3""#,
            r#"SideB="$G6""#,
            "changed Hall/Cell/Wire RefPartnerSideB Hall/Cell/Robot/In -> Hall/Cell/Robot/Spare",
        ),
        (
            r#"<InternalLink Name="Wire" RefPartnerSideA="$G4:Out" RefPartnerSideB="$G3"/>"#,
            "",
            "removed Hall/Cell/Wire link Hall/Cell/View:Out <-> Hall/Cell/Robot/In",
        ),
        (r#""Robot" ID"#, r#""Arm" ID"#, "renamed Hall/Cell/Arm was Hall/Cell/Robot"),
        (r#""Hall""#, r#""Shop""#, "renamed Shop was Hall"),
        (
            r#"<SystemUnitClass Name="Robot">"#,
            r#"<SystemUnitClass Name="Arm">"#,
            "renamed Units/Arm was Units/Robot",
        ),
        (
            r#"</SystemUnitClass><SystemUnitClass Name="Base"/>"#,
            r#"<SystemUnitClass Name="Base"/></SystemUnitClass>"#,
            "moved Units/Robot/Base was Units/Base",
        ),
    ] {
        assert_eq!(CELL.matches(old).count(), 1, "{old}");
        let edited = CELL.replace(old, new);
        assert_eq!(changes(&cell(CELL, '1'), &cell(&edited, '1')), [expected]);
        assert_eq!(
            changes(&cell(CELL, '1'), &cell(&edited, '2')),
            [expected, "changed  6 objects have new IDs"]
        );
    }
}

#[test]
fn a_guid_that_ties_objects_is_a_change_only_if_the_tie_is_another() {
    let untied = cell(&CELL.replacen("$G9", "$G8", 1), '2');
    assert!(changes(&cell(CELL, '1'), &untied)[0].starts_with("changed Hall/Cell/Robot Tie"));
}

#[test]
fn how_a_document_is_written_is_no_change_to_an_object() {
    let old = cell(CELL, '1');
    let prefixed = old
        .replace('<', "<c:")
        .replace("<c:/", "</c:")
        .replace("<c:?", "<?")
        .replace("xmlns=", "xmlns:c=");
    let variants = [
        old.replace("><", ">\r\n\t<").into_bytes(),
        prefixed.into_bytes(),
        old.replace(r#"Name="Payload" Unit="kg""#, "Unit='kg' Name='Pay&#108;oad'")
            .replace(">35<", "><![CDATA[35]]><")
            .into_bytes(),
        old.replace("2026-01-01", "2026-02-02")
            .replace("1df20898-db17", "1DF20898-DB17")
            .into_bytes(),
        old.replace(
            r#"ID="1df20898-db17-4e5c-b502-635e8f7ee113"/>"#,
            r#"ID="{1df20898-db17-4e5c-b502-635e8f7ee113}"><Description/></ExternalInterface>"#,
        )
        .into_bytes(),
        format!("\u{feff}{}", old.replace("UTF-8", "UTF-16"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        let sandbox = Sandbox::new();
        sandbox.write("a/plant.aml", &old);
        sandbox.write("b/plant.aml", variant);
        let diff = sandbox.run("diff a b --format json").exits(1).json();
        assert!(
            diff["objects"] == serde_json::json!([]) && diff["notes"] == serde_json::json!([]),
            "{index}: {diff}"
        );
    }
}

#[test]
fn the_roots_are_paired_under_any_names() {
    let sandbox = Sandbox::new();
    sandbox.write("a/v1.aml", cell(CELL, '1'));
    sandbox.write("b/v2.aml", cell(&CELL.replace(">35<", ">50<"), '1'));
    sandbox
        .run("diff a b")
        .exits(1)
        .stdout_has("renamed /v2.aml: was /v1.aml")
        .stdout_has("  changed Hall/Cell/Robot: Payload 35 -> 50\n");
    let objects = &sandbox.run("diff a/v1.aml b/v2.aml --format json").json()["objects"];
    assert_eq!(
        rows(objects, &["part", "property", "old", "new", "former_path"]),
        ["/v2.aml Payload 35 50 null"]
    );
}

#[test]
fn the_text_folds_repeats_and_counts_the_rest_and_the_page_has_all() {
    let plant = |version: u32| {
        let unit = |n: u32| {
            format!(
                r#"<InternalElement Name="U{n}">{}{}</InternalElement>"#,
                attribute("Firmware", &version.to_string()),
                attribute("Slot", &(n * version).to_string())
            )
        };
        caex(&hierarchy(&(1..=50).map(unit).collect::<String>()))
    };
    let sandbox = Sandbox::new();
    sandbox.write("a/p.aml", plant(1));
    sandbox.write("b/p.aml", plant(2));
    sandbox
        .run("diff a b")
        .exits(1)
        .stdout_has("H/E/U1 and 49 more: Firmware 1 -> 2")
        .stdout_has("and 11 more, 100 changes in all; --all")
        .never_says("U50");
    assert_eq!(sandbox.run("diff a b --all").out.lines().count(), 102);
    for _ in 0..2 {
        sandbox.run("diff a b --format html -f -o a/changes.html").exits(1);
        assert!(
            sandbox.text("a/changes.html").contains("Slot 50 → 100")
                && !sandbox.text("a/changes.html").contains("changes.html")
        );
    }
    sandbox.run("diff a b -f -o b/p.aml").exits(2).stderr_has("both an input and the output");
}

#[test]
fn a_document_that_breaks_off_is_not_said_to_have_lost_its_objects() {
    let whole = cell(CELL, '1');
    let sandbox = Sandbox::new();
    sandbox.write("a/plant.aml", &whole);
    sandbox.write("b/plant.aml", &whole[..600]);
    sandbox
        .run("diff a b")
        .exits(1)
        .stderr_has("is not compared by its objects: it is not well-formed")
        .never_says("Hall/");
}
