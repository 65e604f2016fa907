//! What one COLLADA file becomes.

use serde_json::json;

use crate::support::glb::{Glb, Triangle};
use crate::support::meshes::*;
use crate::support::{Sandbox, workspace};

const AS_WRITTEN: &str = "0 0 0, 1 0 0, 0 2 0";

#[track_caller]
fn exported(file: &str) -> Glb {
    let sandbox = Sandbox::new();
    sandbox.write("a.dae", file);
    sandbox.assert_clean("a.dae --profile geometry");
    sandbox.exported("a.dae")
}

/// Returns the number of triangles and their area. All must face up.
#[track_caller]
fn cover(positions: &str, kind: &str, lists: &str) -> (usize, f64) {
    let primitive = format!("<{kind}>{POSITIONS}{lists}</{kind}>");
    let triangles = exported(&drawing(&geometry(positions, &primitive))).triangles();
    assert!(triangles.iter().all(|triangle| triangle.area_from_above() > 0.0), "{triangles:?}");
    (triangles.len(), triangles.iter().map(Triangle::area_from_above).sum::<f64>().round())
}

#[test]
fn each_kind_of_primitive_covers_its_area_and_faces_one_way() {
    let ladder = "0 0 0  1 0 0  0 1 0  1 1 0  0 2 0  1 2 0";
    assert_eq!(cover(ladder, "triangles", "<p>0 1 2 2 1 3</p>"), (2, 1.0));
    assert_eq!(cover(ladder, "tristrips", "<p>0 1 2 3 4 5</p>"), (4, 2.0));
    assert_eq!(cover(ladder, "tristrips", "<p>0 1 2 3</p><p>2 3 4 5</p>"), (4, 2.0));
    assert_eq!(cover(ladder, "trifans", "<p>0 1 3 2</p><p>2 3 5 4</p>"), (4, 2.0));
    assert_eq!(cover(ladder, "polygons", "<p>0 1 3 2</p><p>2 3 5 4</p>"), (4, 2.0));
    assert_eq!(
        cover(ladder, "polylist", "<vcount>4 3 3</vcount><p>0 1 3 2 2 3 5 2 5 4</p>"),
        (4, 2.0)
    );
}

#[test]
fn a_concave_polygon_and_a_hole_stay_open() {
    let letter_u = "0 0 0  3 0 0  3 2 0  2 2 0  2 1 0  1 1 0  1 2 0  0 2 0";
    assert_eq!(cover(letter_u, "polylist", "<vcount>8</vcount><p>0 1 2 3 4 5 6 7</p>"), (6, 5.0));
    let window = "0 0 0  3 0 0  3 3 0  0 3 0  1 1 0  1 2 0  2 2 0  2 1 0";
    assert_eq!(cover(window, "polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>"), (8, 8.0));
}

#[test]
fn the_transforms_of_a_node_apply_from_the_last_to_the_first() {
    for (transforms, expected) in [
        ("", AS_WRITTEN),
        ("<translate>1 2 3</translate><scale>2 3 1</scale>", "1 2 3, 3 2 3, 1 8 3"),
        ("<rotate>0 0 1 90</rotate><translate>1 0 0</translate>", "0 1 0, 0 2 0, -2 1 0"),
        ("<matrix>0 -1 0 5  1 0 0 6  0 0 1 7  0 0 0 1</matrix>", "5 6 7, 5 7 7, 3 6 7"),
        ("<scale>-1 1 1</scale>", "0 0 0, -1 0 0, 0 2 0"),
        // A node of glTF cannot have a shear or a scale of zero.
        ("<matrix>1 1 0 5  0 1 0 0  0 0 1 0  0 0 0 1</matrix>", "5 0 0, 6 0 0, 7 2 0"),
        ("<scale>1 1 0</scale>", AS_WRITTEN),
    ] {
        let file = dae(Z_UP, &triangle(), &format!("<node>{transforms}<node>{DRAW}</node></node>"));
        assert_eq!(exported(&file).lines(), [expected], "{transforms}");
    }
}

#[test]
fn a_file_is_scaled_to_metres_and_its_up_axis_becomes_z() {
    let y_up = "0 0 0, 1 0 0, 0 0 2";
    for (asset, expected) in [
        (r#"<unit meter="0.001"/><up_axis>Z_UP</up_axis>"#, "0 0 0, 0.001 0 0, 0 0.002 0"),
        ("<up_axis>Y_UP</up_axis>", y_up),
        ("", y_up),
        ("<up_axis>X_UP</up_axis>", "0 0 0, 0 0 1, -2 0 0"),
    ] {
        assert_eq!(
            exported(&dae(asset, &triangle(), &format!("<node>{DRAW}</node>"))).lines(),
            [expected],
            "{asset}"
        );
    }
}

#[test]
fn an_instance_from_another_file_keeps_its_size_and_shares_its_mesh() {
    let sandbox = Sandbox::new();
    let millimetres = format!(r#"<unit meter="0.001"/>{Z_UP}"#);
    let nodes = r#"<node><translate>5000 0 0</translate><instance_node url="parts/b%20c.dae#n"/></node>
        <node><instance_geometry url="parts/b%20c.dae#g"/></node>"#;
    sandbox.write("a.dae", dae(&millimetres, "", nodes));
    sandbox.write("parts/b c.dae", drawing(&triangle()));
    let glb = sandbox.exported("a.dae");
    assert_eq!(glb.lines(), [AS_WRITTEN, "5 0 0, 6 0 0, 5 2 0"]);
    assert_eq!(glb.json["meshes"].as_array().unwrap().len(), 1);
}

/// A file whose triangle has normals, texture coordinates and a material.
fn painted(libraries: &str, parameters: &str, diffuse: &str) -> String {
    let primitive = format!(
        r##"{}{}<triangles count="1" material="m">{POSITIONS}<input semantic="NORMAL" source="#normals" offset="1"/>
        <input semantic="TEXCOORD" source="#uv" offset="0"/><p>0 0 1 0 2 0</p></triangles>"##,
        source("normals", "0 0 5", 3),
        source("uv", "0 0 1 0 0 1", 2)
    );
    let libraries = format!(
        r##"{libraries}<library_effects><effect id="effect"><profile_COMMON>{parameters}<technique sid="t">
        <phong><diffuse>{diffuse}</diffuse></phong></technique></profile_COMMON></effect></library_effects>
        <library_materials><material id="paint"><instance_effect url="#effect"/></material></library_materials>{}"##,
        geometry(CORNERS, &primitive)
    );
    let node = r##"<node><instance_geometry url="#g"><bind_material><technique_common>
        <instance_material symbol="m" target="#paint"/></technique_common></bind_material></instance_geometry></node>"##;
    dae(Z_UP, &libraries, node)
}

#[test]
fn colours_normals_and_texture_coordinates_come_along() {
    let glb = exported(&painted("", "", "<color>1 0.5 0 1</color>"));
    assert_eq!(
        glb.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"],
        json!([1.0, 0.5, 0.0, 1.0])
    );
    let attributes = &glb.json["meshes"][0]["primitives"][0]["attributes"];
    assert_eq!(glb.numbers(&attributes["NORMAL"]), [0.0, 0.0, 1.0].repeat(3));
    assert_eq!(glb.numbers(&attributes["TEXCOORD_0"]), [0.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn a_texture_is_embedded_from_both_versions_and_one_that_cannot_be_used_is_named() {
    let texture = r#"<texture texture="sampler" texcoord="uv"/>"#;
    let version_1_4 = painted(
        r#"<library_images><image id="i"><init_from>t.png</init_from></image></library_images>"#,
        r#"<newparam sid="surface"><surface type="2D"><init_from>i</init_from></surface></newparam>
        <newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>"#,
        texture,
    );
    let version_1_5 = painted(
        r#"<library_images><image id="i"><init_from><ref>t.png</ref></init_from></image></library_images>"#,
        r##"<newparam sid="sampler"><sampler2D><instance_image url="#i"/></sampler2D></newparam>"##,
        texture,
    );
    let version_1_5 = version_1_5.replace("2005/11", "2008/03").replace("1.4.1", "1.5.0");
    let picture =
        std::fs::read(workspace().join("samples/robot-cell/textures/stripes.png")).unwrap();
    for file in [version_1_4, version_1_5] {
        let sandbox = Sandbox::new();
        sandbox.write("a.dae", file);
        sandbox
            .ok("export a.dae -n -o out.glb")
            .stderr_has("texture is left out: the file `t.png` is missing");
        sandbox.write("t.png", "BM, a bitmap");
        sandbox.ok("export a.dae -n -o out.glb").stderr_has("`t.png` is neither PNG nor JPEG");
        let without_middle = [&picture[..60], &picture[70..]].concat();
        for damaged in [&picture[..60], &without_middle] {
            sandbox.write("t.png", damaged);
            sandbox.run("export a.dae -n -o out.glb").exits(1).stderr_has("`t.png` is damaged");
            assert_eq!(sandbox.rules("a.dae --profile geometry"), ["mesh-data"]);
        }
        sandbox.write("t.png", &picture);
        let glb = sandbox.exported("a.dae");
        assert_eq!(glb.view(&glb.json["images"][0]["bufferView"]), picture);
    }
}

#[test]
fn a_file_as_other_tools_save_it_gives_the_same_bytes() {
    let sandbox = Sandbox::new();
    let clean = drawing(&triangle());
    sandbox.write("a.dae", &clean);
    sandbox.exported("a.dae");
    let expected = sandbox.read("out.glb");
    let utf_16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let untidy =
        clean.replace(CORNERS, "\r\n0 0<!-- y --> -0.0\t<![CDATA[1.0E+0 0]]> .0 &#48; +2. 0e0 ");
    for bytes in [utf_16, untidy.replace("-0.0", "0.0").into_bytes()] {
        sandbox.write("a.dae", bytes);
        sandbox.exported("a.dae");
        assert_eq!(sandbox.read("out.glb"), expected);
    }
}

#[test]
fn a_colour_may_be_a_parameter() {
    let glb = exported(&painted(
        "",
        r#"<newparam sid="red"><float4>1 0 0 1</float4></newparam>"#,
        r#"<param ref="red"/>"#,
    ));
    assert_eq!(
        glb.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"],
        json!([1.0, 0.0, 0.0, 1.0])
    );
}

#[test]
fn what_is_not_applied_gets_a_note() {
    let textured = painted(
        r#"<library_images><image id="i"><init_from>t.png</init_from></image></library_images>"#,
        "",
        r#"<texture texture="i"/>"#,
    );
    let coordinates = r##"<input semantic="TEXCOORD" source="#uv" offset="0"/>"##;
    let two_sets =
        ["0", "1"].map(|set| coordinates.replace("/>", &format!(r#" set="{set}"/>"#))).concat();
    let second_set = r##""#paint"><bind_vertex_input input_set="1"/></instance_material>"##;
    let own_unit = format!(r#"<node><asset><unit meter="0.001"/></asset>{DRAW}</node>"#);
    let endless = format!(
        r#"<triangles>{POSITIONS}<p>0 1 2</p></triangles><polygons>{POSITIONS}<p>{}</p></polygons>"#,
        "0 1 2 ".repeat(7000)
    );
    for (file, note) in [
        (textured.replace(coordinates, ""), "has no texture coordinates"),
        (
            textured.replace(coordinates, &two_sets).replace(r##""#paint"/>"##, second_set),
            "does not use the first set",
        ),
        (textured.replace(r#"symbol="m""#, r#"symbol="other""#), "no material is bound to `m`"),
        (dae(Z_UP, &triangle(), &own_unit), "of a single `node` are not applied"),
        (drawing(&geometry(CORNERS, &endless)), "more than 20000 corners"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.dae", file);
        sandbox.ok("export a.dae -n").stderr_has(note);
    }
}
