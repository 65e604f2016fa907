//! Where the geometry of an element stands.

use crate::support::documents::{attribute, caex};
use crate::support::meshes::*;
use crate::support::{Sandbox, rows};

/// A project with `a.dae`, which has one triangle, and `arm.dae`, whose node `hand` is a second one.
fn project(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(body));
    sandbox.write("p/a.dae", drawing(&triangle()));
    let nodes = format!(
        r#"<node id="arm">{DRAW}<node id="hand"><translate>0 0 3</translate>{DRAW}<node sid="tip"/></node></node>"#
    );
    sandbox.write("p/arm.dae", dae(Z_UP, &triangle(), &nodes));
    sandbox
}

fn drawn_at(name: &str, values: &str) -> String {
    element(name, &(frame(values) + &explicit("a.dae")))
}

#[test]
fn a_frame_turns_about_x_then_y_then_z_and_then_shifts() {
    for (values, expected) in [
        ("x=1 y=2 z=3", "1 2 3, 2 2 3, 1 4 3"),
        ("x=5 rz=90", "5 0 0, 5 1 0, 3 0 0"),
        ("rx=90 rz=90", "0 0 0, 0 1 0, 0 0 2"),
        ("rx=90 ry=90", "0 0 0, 0 0 -1, 2 0 0"),
        ("ry=90 rz=90", "0 0 0, 0 0 -1, -2 0 0"),
        ("x= y=1E0", "0 1 0, 1 1 0, 0 3 0"),
    ] {
        let lines = project(&hall(&drawn_at("A", values))).exported("p").lines();
        assert_eq!(lines, [format!("id-A {expected}")], "{values}");
    }
}

#[test]
fn a_frame_may_state_its_units() {
    let body = hall(&drawn_at("A", "x=1500 rz=3.14159265"));
    let body = body
        .replace(r#"Name="x""#, r#"Name="x" Unit="mm""#)
        .replace(r#"Name="rz""#, r#"Name="rz" Unit="rad""#);
    assert_eq!(project(&body).exported("p").lines(), ["id-A 1.5 0 0, 0.5 0 0, 1.5 -2 0"]);
}

#[test]
fn a_station_stands_where_it_stands_in_the_plant() {
    let line = element(
        "Line",
        &(frame("x=10 rz=90") + &explicit("a.dae") + &element("Group", &drawn_at("A", "x=1"))),
    );
    let sandbox = project(&hall(&(line + &drawn_at("B", ""))));
    let of_a = "id-A 10 1 0, 10 2 0, 8 1 0";
    let glb = sandbox.exported("p");
    assert_eq!(glb.lines(), [of_a, "id-B 0 0 0, 1 0 0, 0 2 0", "id-Line 10 0 0, 10 1 0, 8 0 0"]);
    assert_eq!(glb.json["meshes"].as_array().unwrap().len(), 1);
    assert_eq!(sandbox.exported("p --object Hall/Line/Group").lines(), [of_a]);
    assert_eq!(sandbox.exported("p --object id-A --object Group").lines(), [of_a]);
    sandbox.ok("subset p --object id-A -o a.amlx");
    assert_eq!(sandbox.exported("a.amlx").lines(), [of_a]);
}

#[test]
fn classes_and_masters_give_their_geometry_and_their_elements() {
    let instance = |name: &str, class: &str, body: &str| {
        format!(
            r#"<InternalElement Name="{name}" ID="id-{name}" RefBaseSystemUnitPath="{class}">{body}</InternalElement>"#
        )
    };
    let elements = [
        instance("Derived", "Units/Derived", &frame("x=1")),
        instance("Own", "Units/Base", &explicit("arm.dae#hand")),
        instance("Kit", "Units/Kit", &frame("x=3")),
        drawn_at("Master", "x=4"),
        instance("Mirror", "id-Master", &frame("x=5")),
    ];
    let library = format!(
        r#"<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Base">{}</SystemUnitClass>
        <SystemUnitClass Name="Derived" RefBaseClassPath="Units/Base"/>
        <SystemUnitClass Name="Kit">{}</SystemUnitClass></SystemUnitClassLib>"#,
        explicit("a.dae"),
        drawn_at("Piece", "z=1")
    );
    let triangles = project(&(hall(&elements.concat()) + &library)).exported("p").lines();
    let first_corners: Vec<&str> =
        triangles.iter().map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(
        first_corners,
        ["id-Derived 1 0 0", "id-Kit 3 0 1", "id-Master 4 0 0", "id-Mirror 5 0 0", "id-Own 0 0 3"]
    );
}

#[test]
fn an_implicit_node_is_drawn_once_and_belongs_to_its_element() {
    let hand = element("Hand", &(frame("z=3") + &implicit("arm.dae#hand", "")));
    let tip = element("Tip", &implicit("arm.dae#hand", &attribute("target", "./tip")));
    let sandbox =
        project(&hall(&element("Arm", &(frame("x=1") + &explicit("arm.dae") + &hand + &tip))));
    sandbox.assert_clean("p/p.aml --profile geometry");
    let of_hand = "id-Hand 1 0 3, 2 0 3, 1 2 3";
    assert_eq!(sandbox.exported("p").lines(), ["id-Arm 1 0 0, 2 0 0, 1 2 0", of_hand]);
    assert_eq!(sandbox.exported("p --object Hand").lines(), [of_hand]);
}

#[test]
fn the_classes_of_a_library_stand_side_by_side() {
    let class = |name: &str| {
        format!(
            r#"<SystemUnitClass Name="{name}" ID="{name}">{}</SystemUnitClass>"#,
            explicit("a.dae")
        )
    };
    let sandbox = project(&format!(
        r#"<SystemUnitClassLib Name="Units">{}{}</SystemUnitClassLib>"#,
        class("A"),
        class("B")
    ));
    sandbox.ok("export p -n -o out.glb").stderr_has("side by side");
    let triangles = sandbox.exported("p").triangles();
    assert!(triangles[0].corners[1][0] < triangles[1].corners[0][0], "{triangles:?}");
    assert_eq!(sandbox.exported("p --object Units/B").triangles().len(), 1);
}

#[test]
fn each_object_that_is_not_drawn_is_named_with_its_cause() {
    let elements = [
        drawn_at("Sound", ""),
        element("Lost", &explicit("lost.dae")),
        element("Solid", &explicit("brep.dae")),
        element("Tilted", &(frame("x=1,5") + &drawn_at("Below", ""))),
        r#"<InternalElement Name="Unknown" RefBaseSystemUnitPath="Gone/Class"/>"#.to_owned(),
        element("Plain", ""),
    ];
    let sandbox = project(&hall(&elements.concat()));
    sandbox.write(
        "p/brep.dae",
        drawing(r#"<library_geometries><geometry id="g"><brep/></geometry></library_geometries>"#),
    );
    let result = sandbox.run("export p -o out.glb --format json").exits(1).json();
    assert_eq!(result["triangles"], 1);
    assert_eq!(
        rows(&result["not_drawn"], &["object", "cause"]),
        [
            "Hall/Lost missing",
            "Hall/Solid unsupported",
            "Hall/Tilted fault",
            "Hall/Tilted/Below fault",
            "Hall/Unknown missing"
        ]
    );
}

#[test]
fn a_unit_of_a_class_holds_for_its_values_and_in_a_subset() {
    let in_unit = |values: &str, unit: &str| {
        frame(values).replace(r#"Name="x""#, &format!(r#"Name="x" Unit="{unit}""#))
    };
    let bay = |name: &str, frame: String| {
        format!(
            r#"<InternalElement Name="Bay{name}" RefBaseSystemUnitPath="Units/Bay">{frame}{}</InternalElement>"#,
            drawn_at(name, "")
        )
    };
    let library = format!(
        r#"<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Bay">{}</SystemUnitClass></SystemUnitClassLib>"#,
        in_unit("x=2000", "mm")
    );
    let sandbox =
        project(&(hall(&(bay("A", frame("x=500")) + &bay("B", in_unit("x=", "m")))) + &library));
    let expected = ["id-A 0.5 0 0, 1.5 0 0, 0.5 2 0", "id-B 2 0 0, 3 0 0, 2 2 0"];
    assert_eq!(sandbox.exported("p").lines(), expected);
    sandbox.ok("subset p --object id-A --object id-B -o part.amlx");
    assert_eq!(sandbox.exported("part.amlx").lines(), expected);
}

#[test]
fn geometry_that_a_rule_leaves_out_gets_a_note() {
    let by_default = explicit("a.dae").replace("Value>", "DefaultValue>");
    let elements = format!(
        r#"<InternalElement Name="Kit" RefBaseSystemUnitPath="Units/Kit">{}</InternalElement>{}"#,
        element("Manual", ""),
        element("Default", &by_default)
    );
    let library = format!(
        r#"<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Kit">{}</SystemUnitClass></SystemUnitClassLib>"#,
        drawn_at("Body", "")
    );
    let sandbox = project(&(hall(&(elements + &drawn_at("Sound", ""))) + &library));
    let result = sandbox.ok("export p -n --format json").json();
    assert_eq!(
        rows(&result["not_drawn"], &["object", "cause"]),
        ["Hall/Kit unsupported", "Hall/Default unsupported"]
    );
}
