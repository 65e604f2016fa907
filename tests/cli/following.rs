//! Every file that is needed is found, packed, and followed when it moves.

use crate::support::documents::*;
use crate::support::{Sandbox, rows};

fn project(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, content)| sandbox.write(name, content));
    sandbox
}

fn names(sandbox: &Sandbox, container: &str) -> Vec<String> {
    rows(&sandbox.ok(&format!("list {container} --format json")).json()["parts"], &["name"])
}

/// Packs `a.aml`, which needs `document`, and moves first `target` and then `document`.
#[track_caller]
fn assert_follows(document: &str, content: &str, target: &str) -> Sandbox {
    let sandbox = project(&[("a.aml", &caex(&uses(&[document]))), (document, content)]);
    sandbox.run("pack a.aml").exits(1).stderr_has(&format!("`{target}` is missing"));
    sandbox.write(target, "x");
    sandbox.ok("pack a.aml").stdout_has("(3 parts): self-contained");
    sandbox.ok(&format!("move a.amlx '{target}' moved/ä%2350.txt")).stdout_has("self-contained");
    sandbox.ok(&format!("move a.amlx {document} far/away/")).stdout_has("self-contained");
    assert!(sandbox.rules("a.amlx").is_empty());
    sandbox
}

#[test]
fn xml_base_holds_for_all_within_its_element() {
    let based = |root: &str, inner: &str| {
        collada(&image("t.txt").replace("<image>", &format!(r#"<image xml:base="{inner}">"#)))
            .replace(" version=", &format!(r#" xml:base="{root}" version="#))
    };
    assert_follows("m.dae", &based("tex/", ""), "tex/t.txt");
    assert_follows("d/m.dae", &based("../tex/other.dae", "deep/"), "tex/deep/t.txt");

    let sandbox = project(&[
        ("a.aml", &caex(&uses(&["m.dae"]))),
        ("m.dae", &based("https://example.com/x/", "")),
    ]);
    sandbox.ok("check a.aml").stdout_has("`https://example.com/x/t.txt` is outside");
    sandbox.write("t.txt", "x");
    sandbox.ok("pack a.aml").stderr_has("only if `xml:base` is ignored").stdout_has("(3 parts)");
    sandbox.ok("repair a.amlx --in-place");
    sandbox.assert_clean("a.amlx");
}

#[test]
fn a_shaders_binary_is_followed() {
    assert_follows("m.dae", &collada("<binary><ref>s.bin</ref></binary>"), "s.bin");
}

#[test]
fn the_uris_of_gltf_are_followed() {
    let data = format!("data:application/octet-stream;base64,{}", "A".repeat(100_000));
    let gltf = format!(
        "\u{FEFF}{{\"name\":\"uri\",\"extras\":{{\"a\":[1,2],\"uri\":\"mine\"}},\"x\":\"\\\"ü\",\n\"buffers\":[{{\"uri\":\"{data}\"}},{{\"uri\" : \"d\\/m%20\\u00e4.bin\"}}]}}"
    );
    let sandbox = assert_follows("m.gltf", &gltf, "d/m ä.bin");
    let moved: serde_json::Value =
        serde_json::from_str(&sandbox.archive("a.amlx").text("far/away/m.gltf")[3..]).unwrap();
    assert_eq!(moved["buffers"][1]["uri"], "../../moved/%C3%A4%2350.txt");
}

#[test]
fn the_materials_of_obj_and_their_maps_are_followed() {
    assert_follows(
        "m.obj",
        "# mtllib not.mtl\r\nv 1 2 3\r\n mtllib my 100%.mtl\r\n",
        "my 100%.mtl",
    );
    let sandbox = assert_follows(
        "m.mtl",
        "newmtl a\nmap_Kd -s 1 1 1 -clamp on tex/a #1.png\nmap_aat on\n",
        "tex/a #1.png",
    );
    assert!(sandbox.archive("a.amlx").text("far/away/m.mtl").contains("on ../../moved/ä#50.txt\n"));

    let obj = ("m.obj", "mtllib a.mtl b.MTL");
    let sandbox = project(&[
        ("p.aml", &caex(&uses(&["m.obj"]))),
        obj,
        ("a.mtl", "bump 1.png"),
        ("b.MTL", "#"),
        ("1.png", "x"),
    ]);
    sandbox.ok("pack p.aml").stdout_has("(5 parts): self-contained");
}

#[test]
fn a_type_that_derives_from_ref_uri_is_followed_across_libraries() {
    let library = |includes: &str, name: &str, base: &str| {
        let types = format!(
            r#"<AttributeTypeLib Name="T"><Version>1</Version><AttributeType Name="{name}" RefAttributeType="{base}"/><AttributeType Name="Ring" RefAttributeType="T/Ring"/></AttributeTypeLib></CAEXFile>"#
        );
        caex(includes).replace("</CAEXFile>", &types)
    };
    let typed = |path: &str, value: &str| {
        format!(
            r#"<Attribute Name="A" RefAttributeType="{path}"><Value>{value}</Value></Attribute>"#
        )
    };
    let sandbox = project(&[
        (
            "a.aml",
            &caex(
                &(include("b.aml", "B")
                    + &hierarchy(&(typed("B@T/Manual", "m.pdf") + &typed("B@T/Ring", "no.pdf")))),
            ),
        ),
        ("b.aml", &library(&include("c.aml", "C"), "Manual", "C@T/File")),
        ("c.aml", &library("", "File", "AutomationMLBaseAttributeTypeLib/refURI")),
    ]);
    assert_eq!(sandbox.rules("a.aml"), ["missing-target", "unresolved-class"]);
    sandbox.write("m.pdf", "x");
    sandbox.ok("pack a.aml").stdout_has("(4 parts): self-contained");
    sandbox
        .ok("move a.amlx m.pdf docs/")
        .stdout_has("`m.pdf` -> `docs/m.pdf`")
        .stdout_has("self-contained");
}

#[test]
fn an_absolute_path_within_the_base_is_packed_under_its_own_name() {
    let sandbox = project(&[("my p/docs/m.pdf", "x"), ("my p/n.pdf", "x"), ("other/o.pdf", "x")]);
    let path = |name: &str| sandbox.path(name).display().to_string().replace('\\', "/");
    let url = format!("file:///{}", path("my p/n.pdf").trim_start_matches('/').replace(' ', "%20"));
    sandbox.write("my p/a.aml", caex(&uses(&[&path("my p/docs/m.pdf"), &url])));
    assert_eq!(sandbox.verdict("'my p'"), "self-contained");
    sandbox.ok("pack 'my p/a.aml'").stdout_has("-> `docs/m.pdf`").stdout_has("-> `n.pdf`");
    sandbox.assert_clean("a.amlx");

    sandbox.write("my p/a.aml", caex(&uses(&[&path("my p/../other/o.pdf")])));
    sandbox.run("pack 'my p/a.aml' -f --require self-contained").exits(1).stderr_has("--map");
}

#[test]
fn a_file_that_a_map_leads_to_is_one_part_however_it_is_reached() {
    let sandbox = project(&[
        ("p/a.aml", &caex(&uses(&[r"C:\proj\docs\m.pdf", "docs/m.pdf"]))),
        ("p/docs/m.pdf", "x"),
    ]);
    sandbox.write("p/b.aml", caex(&uses(&[r"D:\p\docs\m.pdf"])));
    sandbox.ok(r"pack p --map C:\proj=p --map D:=.").stdout_has("self-contained");
    assert_eq!(names(&sandbox, "p.amlx"), ["/a.aml", "/b.aml", "/docs/m.pdf"]);

    sandbox.write("p/c.aml", caex(&(include("../libs/l.aml", "L") + &uses(&["docs/m.pdf"]))));
    sandbox.write("libs/l.aml", caex(&uses(&["../p/docs/m.pdf", "beside.txt"])));
    sandbox.write("libs/beside.txt", "x");
    sandbox.ok("pack p/c.aml --map ../libs=libs");
    assert_eq!(
        names(&sandbox, "c.amlx"),
        ["/c.aml", "/docs/m.pdf", "/external/libs/beside.txt", "/external/libs/l.aml"]
    );
    sandbox.assert_clean("c.amlx");
}

#[test]
fn a_mapped_reference_becomes_relative() {
    let sandbox = project(&[("a.aml", &caex(&uses(&["/C:/Work/t.txt"]))), ("tex/t.txt", "x")]);
    sandbox.ok("pack a.aml --map C:/Work=tex").stdout_has("-> `tex/t.txt`");
    sandbox.ok("pack a.aml --map C:/Work=tex -f --refs rooted").stdout_has("-> `/tex/t.txt`");
}

#[test]
fn paths_of_other_machines_are_outside_in_every_spelling() {
    for uri in ["file://server/cad/m.pdf", r"C%3a\My%20Work\m.pdf", "/C:/m.pdf", "c%3A%5Cm.pdf"] {
        let sandbox = project(&[("a.aml", &caex(&uses(&[uri])))]);
        sandbox.ok("check a.aml").stdout_has("environment-dependent").stdout_has("--map");
    }
    for uri in ["file:///home/me/m.pdf", "/home/me/m.pdf"] {
        project(&[("a.aml", &caex(&uses(&[uri])))])
            .run("check a.aml")
            .exits(1)
            .stdout_has("missing")
            .stdout_has("home/me=DIR");
    }
}

#[test]
fn a_search_finds_a_file_once() {
    let mesh = collada(&image("t.txt"));
    let sandbox = project(&[
        ("p/a.aml", &caex(&uses(&["meshes/m.dae"]))),
        ("p/meshes/m.dae", &mesh),
        ("p/tex/t.txt", "x"),
    ]);
    sandbox.ok("pack p/a.aml --search p").stdout_has("(3 parts): self-contained");
    sandbox
        .ok("pack p --search p")
        .stdout_has("`t.txt` -> `../tex/t.txt`")
        .stdout_has("(3 parts): self-contained");
    sandbox.ok("pack p --allow-missing -f");
    sandbox
        .ok("repair p.amlx --in-place --search p")
        .stdout_has("`t.txt` -> `../tex/t.txt`")
        .stdout_has("(3 parts): self-contained");
}

#[test]
fn newer_logic_and_zipped_meshes_have_their_roles() {
    let logic =
        r#"<Project xmlns="www.iec.ch/public/TC65SC65BWG7TF10"><Program name="Main"/></Project>"#;
    let body = hierarchy(
        &(interface("Lib/PLCopenXMLInterface", "p.xml#Main", "")
            + &interface("Lib/COLLADAInterface", "m.zae", "")),
    );
    let sandbox = project(&[("a.aml", &caex(&body)), ("p.xml", logic), ("m.zae", "PK\x03\x04")]);
    sandbox.ok("pack a.aml").stderr_has("IEC 61131-10").stderr_has("zipped COLLADA");
    assert_eq!(sandbox.rules("a.amlx"), ["collada-version", "plcopen-version"]);
    sandbox.ok("unpack a.amlx --role collada,plcopen");
    assert_eq!(sandbox.names("a"), ["m.zae", "p.xml"]);
}

#[test]
fn a_backup_is_content_unless_it_is_put_to_use() {
    let root = caex(&hierarchy(""));
    let sandbox = project(&[
        ("p/a.aml", &root),
        ("p/a.aml~", &root),
        ("p/a.aml.bak", "<CAEXFile>"),
        ("p/~$a.docx", "x"),
        ("p/d/Thumbs.db", "x"),
    ]);
    sandbox.ok("pack p").stderr_has("`d/Thumbs.db`, `~$a.docx`").stderr_has("stray-file");
    assert_eq!(sandbox.parts("p.amlx"), ["/a.aml root", "/a.aml.bak content", "/a.aml~ content"]);

    sandbox.write("p/a.aml", caex(&(include("b.aml.orig", "B") + &uses(&["d/Thumbs.db"]))));
    sandbox.write("p/b.aml.orig", caex(&uses(&["gone.txt"])));
    sandbox.run("pack p -f").exits(1).stderr_has("`gone.txt` is missing");
    sandbox
        .ok("pack p -f --allow-missing --include ~$*")
        .stdout_has("(6 parts)")
        .never_says("left out");
}

#[test]
fn a_needed_mesh_that_is_no_collada_never_passes_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["m.dae"])));
    for content in [
        "404: Not Found",
        "<Error><Code>AccessDenied</Code></Error>",
        r#"{"error":1}"#,
        "<?xml version='1.0'?>",
        "<?xml version='1.0'?><COLL",
    ] {
        sandbox.write("m.dae", content);
        assert_eq!(sandbox.verdict("a.aml"), "incomplete", "{content}");
    }
    sandbox.write("m.dae", "../shared/m.dae");
    sandbox.ok("pack a.aml").stderr_has("placeholder-file").stderr_has("neither CAEX, COLLADA");
}

#[test]
fn side_files_are_found_as_exporters_write_them() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["m.obj"])));
    sandbox.write("m.obj", "v 0 0 0\rmtllib m.mtl\rv 1 1 1\r");
    sandbox.write("m.mtl", "map_Ns a.png # shine\r\nmap_Bump b.png -bm 1\nmap_Kd c.old - 2.png\n");
    for name in ["a.png", "b.png", "c.old - 2.png"] {
        sandbox.write(name, "x");
    }
    sandbox.ok("pack a.aml --require self-contained").stdout_has("(6 parts)");
    sandbox.write("m.obj", b"\xFF\xFEm\0t\0");
    sandbox.run("check a.aml --strict").exits(1).stdout_has("UTF-16 text");
}

#[test]
fn a_link_finds_an_interface_in_a_document_that_has_no_links() {
    let sandbox = Sandbox::new();
    let link =
        r#"<InternalLink Name="L" RefPartnerSideA="Lib@robot:Port" RefPartnerSideB="robot:Port"/>"#;
    let cell = format!(r#"<InternalElement Name="Cell" ID="cell">{link}</InternalElement>"#);
    sandbox.write("a.aml", caex(&(include("b.aml", "Lib") + &within(&cell))));
    let robot = |port| {
        within(&format!(
            r#"<InternalElement Name="R" ID="robot"><ExternalInterface Name="{port}" ID="p"/></InternalElement>"#
        ))
    };
    sandbox.write("b.aml", caex(&robot("Port")));
    sandbox.ok("check a.aml").never_says("dangling-link");
    sandbox.write("b.aml", caex(&robot("Other")));
    sandbox.ok("check a.aml").stdout_has("dangling-link");
}

fn within(elements: &str) -> String {
    format!(r#"<InstanceHierarchy Name="Hall">{elements}</InstanceHierarchy>"#)
}

#[test]
fn an_attribute_has_the_type_of_the_one_that_it_overrides() {
    let library = r#"<SystemUnitClassLib Name="S"><Version>1</Version><SystemUnitClass Name="Drive">
        <Attribute Name="Sheet" RefAttributeType="AutomationMLBaseAttributeTypeLib/refURI"/></SystemUnitClass>
        <SystemUnitClass Name="Motor" RefBaseClassPath="S/Drive"/></SystemUnitClassLib>"#;
    let plant = format!(
        r#"<InstanceHierarchy Name="H"><InternalElement Name="M" RefBaseSystemUnitPath="L@S/Motor">{}
        <InternalElement Name="Other">{}</InternalElement></InternalElement></InstanceHierarchy>"#,
        attribute("Sheet", "own.pdf"),
        attribute("Sheet", "2 mm steel")
    );
    let sandbox = Sandbox::new();
    sandbox.write("l.aml", caex(library));
    sandbox.write("p.aml", caex(&(include("l.aml", "L") + &plant)));
    sandbox.run("pack p.aml").exits(1).stderr_has("own.pdf").never_says("steel`");
    sandbox.write("own.pdf", "%PDF");
    sandbox.ok("pack p.aml");
    sandbox.ok("tree p.amlx").stdout_has("own.pdf  (inside)");
}

#[test]
fn a_nested_attribute_and_that_of_a_child_have_their_types_from_the_class_too() {
    let body = |nested: &str, of_child: &str, more: &str| {
        format!(
            r#"<Attribute Name="Docs"><Attribute Name="Manual" {more}>{nested}</Attribute></Attribute>
            <InternalElement Name="Motor"><Attribute Name="Manual" {more}>{of_child}</Attribute></InternalElement>"#
        )
    };
    let class = body("", "", r#"RefAttributeType="AutomationMLBaseAttributeTypeLib/refURI""#);
    let instance = body("<Value>a.pdf</Value>", "<Value>b.pdf</Value>", "")
        + &attribute("Manual", "see the binder");
    let document = caex(&format!(
        r#"<InstanceHierarchy Name="H"><InternalElement Name="X" RefBaseSystemUnitPath="S/C">{instance}</InternalElement></InstanceHierarchy>
        <SystemUnitClassLib Name="S"><SystemUnitClass Name="C">{class}</SystemUnitClass></SystemUnitClassLib>"#
    ));
    let sandbox = project(&[("p.aml", &document), ("a.pdf", "%PDF"), ("b.pdf", "%PDF")]);
    sandbox.ok("pack p.aml").stdout_has("(3 parts): self-contained");
}

#[test]
fn a_key_of_gltf_may_have_escapes() {
    assert_follows("m.gltf", r#"{"images":[{"\u0075ri":"t.png"}]}"#, "t.png");
}
