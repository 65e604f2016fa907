//! Wrong geometry gets a finding with its cause, and never an endless run.

use crate::support::documents::{attribute, caex, interface};
use crate::support::meshes::*;
use crate::support::{Sandbox, Transcript, column};

struct Case {
    rule: &'static str,
    name: &'static str,
    mesh: String,
    element_body: String,
}

fn mesh_fault(name: &'static str, old: &str, new: &str) -> Case {
    let sound = drawing(&triangle());
    assert!(sound.contains(old), "{old}");
    Case { rule: "mesh-data", name, mesh: sound.replace(old, new), element_body: explicit("a.dae") }
}

fn element_fault(rule: &'static str, name: &'static str, element_body: String) -> Case {
    Case { rule, name, mesh: drawing(&triangle()), element_body }
}

fn cases() -> Vec<Case> {
    let triangles = format!(r#"<triangles count="1">{POSITIONS}<p>0 1 2</p></triangles>"#);
    let polylist = format!("<polylist>{POSITIONS}<vcount>4</vcount><p>0 1 2</p></polylist>");
    let bound_to_a_node = r##"<instance_geometry url="#g"><instance_material symbol="m" target="#n"/></instance_geometry>"##;
    let with_target = attribute("target", "./flange");
    vec![
        mesh_fault("an index beyond its source", "<p>0 1 2", "<p>0 1 3"),
        mesh_fault("a negative index", "<p>0 1 2", "<p>0 1 -2"),
        mesh_fault("a short array", r#"count="9""#, r#"count="4000000000000""#),
        mesh_fault(
            "an accessor beyond its array",
            r#"count="3""#,
            r#"count="18446744073709551615""#,
        ),
        mesh_fault("too few triangles", r#"count="1""#, r#"count="4000000000""#),
        mesh_fault("a vcount that does not add up", &triangles, &polylist),
        mesh_fault("a decimal comma", "0 2 0", "0 2,5 0"),
        mesh_fault("a position that is no number", "0 2 0", "0 NaN 0"),
        mesh_fault(
            "a source that is not in the mesh",
            r##"source="#xyz""##,
            r##"source="#scene""##,
        ),
        mesh_fault("a short matrix", DRAW, &format!("<matrix>1 0 0</matrix>{DRAW}")),
        mesh_fault("a node in itself", DRAW, r##"<instance_node url="#n"/>"##),
        mesh_fault("an instance of the wrong kind", DRAW, r##"<instance_geometry url="#n"/>"##),
        mesh_fault(
            "an image without a source",
            "<library_geo",
            r#"<library_images><image id="i"/></library_images><library_geo"#,
        ),
        mesh_fault("a unit with a comma", "<asset>", r#"<asset><unit meter="0,001"/>"#),
        element_fault("frame", "a decimal comma", frame("x=1,5") + &explicit("a.dae")),
        mesh_fault("an unknown up axis", "Z_UP", "Z"),
        mesh_fault(
            "a transposed matrix",
            DRAW,
            &format!("<matrix>1 0 0 0 0 1 0 0 0 0 1 0 5 6 7 1</matrix>{DRAW}"),
        ),
        mesh_fault(
            "a stride that is too short",
            r#"stride="3"/>"#,
            r#"><param name="X"/><param name="Y"/><param name="Z"/></accessor>"#,
        ),
        mesh_fault("a material that is none", DRAW, bound_to_a_node),
        element_fault("frame", "all values in one", attribute("Frame", "1 2 3 0 0 0")),
        element_fault(
            "frame",
            "a Frame in a role",
            format!(
                r#"<RoleRequirements RefBaseRoleClassPath="R/Role">{}</RoleRequirements>"#,
                frame("x=1")
            ),
        ),
        element_fault("collada-interface", "a piece of a mesh", explicit("a.dae#xyz")),
        element_fault(
            "collada-interface",
            "a mirror in its master",
            explicit("a.dae") + r#"<InternalElement Name="M" RefBaseSystemUnitPath="id-A"/>"#,
        ),
        element_fault("frame", "a word", frame("rz=left") + &explicit("a.dae")),
        element_fault(
            "frame",
            "an unknown unit",
            frame("x=1").replace(r#""x""#, r#""x" Unit="kg""#),
        ),
        element_fault(
            "collada-interface",
            "an unknown refType",
            interface("Lib/COLLADAInterface", "a.dae", &attribute("refType", "extern")),
        ),
        element_fault(
            "collada-interface",
            "an unknown target",
            interface("Lib/COLLADAInterface", "a.dae#n", &with_target),
        ),
        element_fault(
            "collada-interface",
            "an implicit node that nothing draws",
            implicit("a.dae#n", ""),
        ),
    ]
}

pub fn covered() -> impl Iterator<Item = &'static str> {
    cases().into_iter().map(|case| case.rule)
}

#[test]
fn each_fault_gives_its_finding_alone_and_only_under_the_profile() {
    let mut transcript = Transcript::default();
    for case in cases() {
        let sandbox = Sandbox::new();
        sandbox.write("a.dae", &case.mesh);
        let roles = r#"<RoleClassLib Name="R"><Version>1</Version><RoleClass Name="Role"/></RoleClassLib></CAEXFile>"#;
        sandbox.write(
            "p.aml",
            caex(&hall(&element("A", &case.element_body))).replace("</CAEXFile>", roles),
        );
        sandbox.assert_clean("p.aml");
        let findings = &sandbox.checked("p.aml --profile geometry")["findings"];
        assert_eq!(column(findings, "rule"), [case.rule], "{}: {findings}", case.name);
        transcript.case(&format!("{}: {}", case.rule, case.name));
        transcript.run(&sandbox, "check p.aml --profile geometry --format short");
        transcript.run(&sandbox, "export p.aml -n -o out.glb");
    }
    transcript.assert_matches("rules-geometry");
}

#[test]
fn instancing_that_multiplies_meets_the_limit() {
    let level = |number: usize| {
        let below = format!(r##"<instance_node url="#n{}"/>"##, number + 1);
        format!(r#"<node id="n{number}">{}</node>"#, below.repeat(2))
    };
    let levels: String = (0..100).map(level).collect();
    let libraries = format!(
        r#"{}<library_nodes>{levels}<node id="n100">{DRAW}</node></library_nodes>"#,
        triangle()
    );
    let sandbox = Sandbox::new();
    sandbox.write("a.dae", dae(Z_UP, &libraries, r##"<node><instance_node url="#n0"/></node>"##));
    sandbox.run("export a.dae -o out.glb").exits(2).stderr_has("--max-scene-nodes");
    assert!(!sandbox.has("out.glb"));
    assert_eq!(sandbox.rules("a.dae --profile geometry"), ["mesh-data"]);
}

#[test]
fn classes_that_multiply_meet_the_limit() {
    let class = |number: usize| {
        let instance = |name: &str| {
            format!(r#"<InternalElement Name="{name}" RefBaseSystemUnitPath="U/C{}"/>"#, number + 1)
        };
        format!(
            r#"<SystemUnitClass Name="C{number}">{}{}</SystemUnitClass>"#,
            instance("A"),
            instance("B")
        )
    };
    let classes: String = (0..40).map(class).collect();
    let library = format!(
        r#"<SystemUnitClassLib Name="U">{classes}<SystemUnitClass Name="C40">{}</SystemUnitClass></SystemUnitClassLib>"#,
        explicit("a.dae")
    );
    let sandbox = Sandbox::new();
    sandbox.write("a.dae", drawing(&triangle()));
    sandbox.write(
        "p.aml",
        caex(&(hall(r#"<InternalElement Name="A" RefBaseSystemUnitPath="U/C0"/>"#) + &library)),
    );
    sandbox
        .run("export p.aml -o out.glb --max-scene-nodes 5000")
        .exits(2)
        .stderr_has("--max-scene-nodes");
}

#[test]
fn files_that_instance_each_other_are_drawn_once_and_reported() {
    let sandbox = Sandbox::new();
    for (name, other) in [("a.dae", "b.dae"), ("b.dae", "a.dae")] {
        sandbox.write(
            name,
            dae(
                Z_UP,
                &triangle(),
                &format!(r#"<node id="n">{DRAW}<instance_node url="{other}#n"/></node>"#),
            ),
        );
    }
    assert_eq!(
        sandbox.run("export a.dae -o out.glb --format json").exits(1).json()["triangles"],
        2
    );
    assert_eq!(sandbox.rules("a.dae --profile geometry"), ["mesh-data"]);
}
