//! Files that are needed in a way that is easy to overlook.

use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

fn needing(name: &str, content: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.aml", caex(&uses(&[name])));
    sandbox.write(name, content);
    sandbox
}

#[test]
fn the_names_in_material_libraries_are_followed_however_they_look() {
    let gbk = encoding_rs::GBK.encode("map_Kd 夹具.png").0.into_owned();
    for (statement, texture) in [
        (&b"map_Kd -s 1 1 1 01 steel.png"[..], "01 steel.png"),
        (b"bump -bm 2 02 steel.png", "02 steel.png"),
        (b"map_Ks #26.png\nmap_Kd # none", "#26.png"),
        (&gbk, "夹具.png"),
    ] {
        let sandbox = needing("a.obj", "mtllib a.mat\n");
        sandbox.write("a.mat", statement);
        sandbox.write(texture, "texture");
        sandbox.ok("pack p.aml").stdout_has("(4 parts): self-contained");
        assert_eq!(sandbox.verdict("p.amlx"), "self-contained", "{texture}");
    }
}

#[test]
fn a_binary_mesh_that_points_outside_itself_is_told() {
    let json = br#"{"images":[{"uri":"data:,x"},{"uri":"t.png"}]}"#;
    let number = |value: usize| (value as u32).to_le_bytes();
    let glb =
        [&b"glTF"[..], &number(2), &number(20 + json.len()), &number(json.len()), b"JSON", json];
    needing("a.glb", glb.concat())
        .ok("pack p.aml")
        .stderr_has("warning[unfollowed-references]: `a.glb` names the file `t.png`");

    let zipped = Archive::default().with("a.dae", collada(&image("t.png")));
    needing("a.zae", zipped.bytes()).ok("pack p.aml").stderr_has("`a.zae` names the file `t.png`");
    needing("a.zae", zipped.with("t.png", "x").bytes()).ok("pack p.aml").never_says("unfollowed");
}

#[test]
fn another_attribute_that_names_a_file_in_the_base_is_told() {
    let sandbox = Sandbox::new();
    let uri = |value| {
        format!(
            r#"<Attribute Name="Sheet" AttributeDataType="xs:anyURI"><Value>{value}</Value></Attribute>"#
        )
    };
    sandbox.write(
        "p.aml",
        caex(&hierarchy(&[uri("docs/x.pdf"), uri("docs/none.pdf"), uri("urn:x")].concat())),
    );
    sandbox.write("docs/x.pdf", "%PDF");
    assert_eq!(sandbox.rules("p.aml"), ["possible-reference"]);
    sandbox
        .ok("pack p.aml -n")
        .stderr_has("warning[possible-reference]")
        .stderr_has("--include docs/x.pdf");
    sandbox.ok("pack p.aml --include docs/x.pdf").never_says("possible-reference");
}

#[test]
fn an_undeclared_library_fails_where_all_has_to_be_inside() {
    let of_class = |path: &str| {
        caex(&format!(
            r#"<InstanceHierarchy Name="H"><InternalElement Name="R" RefBaseSystemUnitPath="{path}"/></InstanceHierarchy>"#
        ))
    };
    let sandbox = Sandbox::new();
    sandbox.write("p.aml", of_class("K@Robots/Arm"));
    sandbox.write("libs/vendor.aml", caex(r#"<SystemUnitClassLib Name="Robots"/>"#));
    sandbox
        .ok("pack p.aml -n")
        .stderr_has("warning[unresolved-class]")
        .stderr_has("`libs/vendor.aml` has the library `Robots`");
    sandbox.run("pack p.aml --require self-contained").exits(1).stderr_has("libs/vendor.aml");
    assert!(!sandbox.has("p.amlx"));
    sandbox
        .run("check p.aml --require self-contained")
        .exits(1)
        .stdout_has("1 error; self-contained");

    sandbox.write("p.aml", of_class("C@CommunicationSystemUnitClassLib/Device"));
    sandbox.ok("pack p.aml --require self-contained");
}

#[test]
fn a_gltf_file_is_followed_under_either_name_and_its_buffers_have_to_be_whole() {
    for name in ["a.gltf", "a.glb"] {
        let sandbox = needing(
            name,
            r#"{"bufferViews":[{"byteLength":99}],"buffers":[{"uri":"a.bin","byteLength":4}]}"#,
        );
        sandbox.write("a.bin", "abc");
        sandbox.run("pack p.aml").exits(1).stderr_has("it has only 3 of the 4 bytes");
        sandbox.write("a.bin", "abcd");
        sandbox.ok("pack p.aml").stdout_has("(3 parts): self-contained");
    }
}

#[test]
fn a_compressed_file_that_may_name_others_is_told() {
    needing("a.wrl", b"\x1F\x8B\x08\0")
        .ok("pack p.aml")
        .stderr_has("is compressed and may name other files");
}

#[test]
fn a_selection_and_a_comparison_name_a_file_whose_references_are_not_followed() {
    let sandbox = needing("a.wrl", "#VRML V2.0\nInline { url \"b.wrl\" }");
    sandbox.ok("pack p.aml");
    for command in ["refs p.amlx", "tree p.amlx", "unpack p.amlx --object E -n", "diff p.aml p.aml"]
    {
        sandbox.ok(command).either_stream_has("references in VRML are not followed");
    }
}

#[test]
fn the_error_answer_of_a_server_is_no_mesh() {
    let answers = [
        "404: Not Found",
        "<Error><Code>AccessDenied</Code></Error>",
        r#"{"message":"Not Found"}"#,
    ];
    for (name, status) in [("m.glb", 1), ("m.zae", 1), ("m.gltf", 1), ("m.obj", 0), ("m.pdf", 0)] {
        for answer in answers {
            let sandbox = Sandbox::new();
            sandbox.write("p.aml", caex(&uses(&[name])));
            sandbox.write(name, answer);
            sandbox.run("check p.aml").exits(status).stdout_has("an error message");
        }
    }
}

#[test]
fn an_edit_that_breaks_a_possible_reference_says_so() {
    let sandbox = Sandbox::new();
    let sheet = r#"<Attribute Name="Sheet" AttributeDataType="xs:anyURI"><Value>d/a.pdf</Value></Attribute>"#;
    sandbox.write("p/p.aml", caex(&hierarchy(sheet)));
    sandbox.write("p/d/a.pdf", "%PDF");
    sandbox.ok("pack p");
    for edit in ["move p.amlx d docs", "move p.amlx p.aml v/p.aml", "remove p.amlx d/a.pdf"] {
        sandbox.ok(&format!("{edit} -n -q")).stderr_has("`d/a.pdf` in `/");
    }
    sandbox.ok("move p.amlx p.aml q.aml -n").never_says("warning");
}

#[test]
fn a_version_link_does_not_bring_the_library_of_a_class() {
    let link = r#"<ExternalReference Path="old.aml" Alias="Old"><Description>VersionRef</Description></ExternalReference>"#;
    let plant = r#"<InstanceHierarchy Name="H"><InternalElement Name="E" RefBaseSystemUnitPath="Old@S/C"/></InstanceHierarchy>"#;
    let sandbox = Sandbox::new();
    sandbox.write("p.aml", caex(&format!("{link}{plant}")));
    sandbox
        .run("pack p.aml --require self-contained")
        .exits(1)
        .stderr_has("only by a version link");
}

#[test]
fn leaving_out_the_file_of_a_default_value_or_an_any_uri_is_told() {
    let attributes = r#"<Attribute Name="refURI"><DefaultValue>a.pdf</DefaultValue></Attribute>
        <Attribute Name="Plan" AttributeDataType="xs:anyURI"><Value>b.pdf</Value></Attribute>"#;
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&hierarchy(attributes)));
    sandbox.write("p/a.pdf", "%PDF a");
    sandbox.write("p/b.pdf", "%PDF b");
    sandbox.ok("pack p");
    sandbox
        .ok("unpack p.amlx p.aml -o u -q")
        .stderr_has("`/a.pdf` is left out")
        .stderr_has("`/b.pdf` is left out");
    sandbox.ok("remove p.amlx a.pdf -q").stderr_has("`/a.pdf` is left out");
}
