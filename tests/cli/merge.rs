//! `amlx merge`: every root stays a root, and reaches the same bytes as before.

use crate::support::documents::{
    attribute, caex, caex_2_15, collada, hierarchy, image, include, noise, uses,
};
use crate::support::{Archive, Sandbox};

/// Writes a project whose root uses `mesh.dae`, which uses `skin.png`, and packs it as `NAME.amlx`.
fn deliver(sandbox: &Sandbox, name: &str, root: &str, skin: &str) {
    let document =
        caex(&uses(&["/geo/mesh.dae"])).replace(r#"ID="element""#, &format!(r#"ID="{name}""#));
    sandbox.write(format!("{name}/{root}"), document);
    sandbox.write(format!("{name}/geo/mesh.dae"), collada(&image("skin.png")));
    sandbox.write(format!("{name}/geo/skin.png"), skin);
    sandbox.ok(&format!("pack {name}"));
}

fn names(sandbox: &Sandbox, container: &str) -> Vec<String> {
    sandbox.parts(container).iter().map(|part| part.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn equal_meshes_with_other_textures_are_not_equal() {
    let sandbox = Sandbox::new();
    deliver(&sandbox, "a", "a.aml", "red");
    deliver(&sandbox, "b", "b.aml", "blue");
    sandbox
        .ok("merge a.amlx b.amlx -o m.amlx")
        .stderr_has("b.amlx: its files are in the folder `b/`")
        .never_says("warning");
    sandbox.assert_clean("m.amlx");
    let archive = sandbox.archive("m.amlx");
    assert!(archive.text("b/b.aml").contains("<Value>/b/geo/mesh.dae</Value>"));
    assert_eq!([archive.text("geo/skin.png"), archive.text("b/geo/skin.png")], ["red", "blue"]);
    assert_eq!(archive.text("a.aml"), sandbox.text("a/a.aml"));
    assert_eq!(sandbox.parts("m.amlx").iter().filter(|part| part.ends_with(" root")).count(), 2);
}

#[test]
fn equal_files_are_stored_once_wherever_they_are() {
    let sandbox = Sandbox::new();
    deliver(&sandbox, "a", "a.aml", "red");
    deliver(&sandbox, "b", "b.aml", "blue");
    deliver(&sandbox, "c", "c.aml", "blue");
    deliver(&sandbox, "d", "d.aml", "red");
    sandbox.ok("move d.amlx geo/mesh.dae geo/other.dae");
    sandbox.ok("merge a.amlx b.amlx c d.amlx a.amlx -o m.amlx");
    sandbox.assert_clean("m.amlx");
    let expected = [
        "/a.aml",
        "/b/b.aml",
        "/b/geo/mesh.dae",
        "/b/geo/skin.png",
        "/c.aml",
        "/d.aml",
        "/geo/mesh.dae",
        "/geo/skin.png",
    ];
    assert_eq!(names(&sandbox, "m.amlx"), expected);
    assert!(sandbox.archive("m.amlx").text("c.aml").contains("<Value>/b/geo/mesh.dae</Value>"));
}

#[test]
fn a_missing_file_is_never_filled_by_another_input() {
    let sandbox = Sandbox::new();
    deliver(&sandbox, "whole", "whole.aml", "red");
    sandbox.write("lacking/l.aml", caex(&uses(&["geo/Skin.png", "../geo/mesh.dae"])));
    for inputs in ["whole.amlx lacking", "lacking whole.amlx"] {
        sandbox
            .ok(&format!("merge {inputs} -o m.amlx -f"))
            .stderr_has("amlx relink")
            .stdout_has("incomplete");
        let references = sandbox.run("refs m.amlx --format json").json();
        let rows = crate::support::rows(&references["references"], &["source", "status"]);
        let statuses: Vec<&str> = rows
            .iter()
            .filter_map(|row| row.split_once("/l.aml "))
            .map(|(_, status)| status)
            .collect();
        assert_eq!(statuses, ["missing", "outside"], "{inputs}");
    }
}

#[test]
fn names_that_windows_cannot_tell_apart_are_taken() {
    let sandbox = Sandbox::new();
    for (name, file) in [("a", "Ä.txt"), ("b", "ä.txt"), ("c", "Ä.txt/x.txt"), ("d", "b")] {
        sandbox.write(format!("{name}/{name}.aml"), caex(&uses(&[file])));
        sandbox.write(format!("{name}/{file}"), name);
    }
    sandbox.ok("merge a b c d -o m.amlx");
    sandbox.assert_clean("m.amlx");
    sandbox.ok("unpack m.amlx");
    assert_eq!(
        ["m/Ä.txt", "m/b/ä.txt", "m/c/Ä.txt/x.txt", "m/d/b"].map(|name| sandbox.text(name)),
        ["a", "b", "c", "d"]
    );
}

#[test]
fn files_that_are_named_in_a_way_that_is_not_rewritten_stay_in_place() {
    let sandbox = Sandbox::new();
    let possible = r#"<Attribute Name="Sheet" AttributeDataType="xs:anyURI"><Value>sheet.txt</Value></Attribute>"#;
    for name in ["a", "b"] {
        sandbox.write(
            format!("uri-{name}/p.aml"),
            caex(&hierarchy(&format!("{possible}{}", attribute("By", name)))),
        );
        sandbox.write(format!("uri-{name}/sheet.txt"), "same");
        sandbox.write(format!("vrml-{name}/p.aml"), caex(&uses(&["m.wrl"])));
        sandbox.write(
            format!("vrml-{name}/m.wrl"),
            "#VRML V2.0 utf8\nImageTexture { url \"t.png\" }\nImageTexture { url \"u.png\" }",
        );
        sandbox.write(format!("vrml-{name}/t.png"), "same");
        sandbox.write(format!("vrml-{name}/u.png"), name);
    }
    sandbox.ok("merge uri-a uri-b -o uri.amlx");
    assert_eq!(
        names(&sandbox, "uri.amlx"),
        ["/p.aml", "/sheet.txt", "/uri-b/p.aml", "/uri-b/sheet.txt"]
    );
    sandbox.ok("merge vrml-a vrml-b -o vrml.amlx");
    assert_eq!(
        names(&sandbox, "vrml.amlx").iter().filter(|name| name.starts_with("/vrml-b/")).count(),
        4
    );
}

#[test]
fn relationships_of_other_types_come_along() {
    let sandbox = Sandbox::new();
    for name in ["a", "b"] {
        let archive = Archive::container("")
            .with("note.bin", name)
            .typed("/note.bin", "application/x-note")
            .with("seal.bin", "same")
            .typed("/seal.bin", "application/x-seal")
            .relate("_rels/.rels", r#"Type="urn:note" Target="note.bin""#)
            .relate(
                "_rels/.rels",
                &format!(
                    r#"Type="urn:wiki" Target="https://{name}.example/" TargetMode="External""#
                ),
            )
            .relate("_rels/note.bin.rels", r#"Type="urn:seal" Target="seal.bin""#);
        sandbox.write(format!("{name}.amlx"), archive.bytes());
    }
    sandbox.ok("merge a.amlx b.amlx -o m.amlx");
    sandbox.assert_clean("m.amlx");
    let relationships = sandbox.relationships("m.amlx");
    for expected in [
        "/ urn:note /note.bin",
        "/ urn:note /b/note.bin",
        "/ urn:wiki https://b.example/",
        "/b/note.bin urn:seal /seal.bin",
    ] {
        assert!(relationships.iter().any(|row| row == expected), "{expected}: {relationships:?}");
    }
    sandbox.ok("list m.amlx").stdout_has("application/x-note");
}

#[test]
fn a_receiver_is_warned_of_libraries_ids_versions_and_properties() {
    let sandbox = Sandbox::new();
    let library = |class: &str| {
        format!(
            r#"<RoleClassLib Name="Roles"><Version>1</Version><RoleClass Name="R" ID="role">{class}</RoleClass></RoleClassLib>"#
        )
    };
    sandbox.write("a/a.aml", caex(&(hierarchy("") + &library(""))));
    sandbox.write(
        "layout/l.aml",
        caex(&format!("<InstanceHierarchy Name='L'/>{}", library("\n  <!-- only layout -->\n"))),
    );
    sandbox.write("b/b.aml", caex_2_15(&(hierarchy("") + &library(&attribute("New", "1")))));
    sandbox.ok("pack a --title First --creator Same");
    sandbox.ok("pack b --title Second --creator Same");

    sandbox.ok("merge a.amlx layout -o quiet.amlx").never_says("warning");
    sandbox
        .ok("merge a.amlx b.amlx -o m.amlx -q")
        .stderr_has("the library `Roles` has different contents")
        .stderr_has("`element` is in `/a.aml` of a.amlx and in `/b.aml` of b.amlx")
        .stderr_has("`2.15` in b.amlx; `3.0` in a.amlx")
        .stderr_has("`title`; the container has `First`, and not `Second` of b.amlx")
        .never_says("creator");
    sandbox.ok("merge a.amlx b.amlx -o m.amlx -f --title Both").never_says("`title`");
    sandbox.ok("list m.amlx").stdout_has("title: Both").stdout_has("creator: Same");
}

#[test]
fn equal_libraries_with_other_files_are_different_libraries() {
    let sandbox = Sandbox::new();
    let class = format!(
        r#"<SystemUnitClass Name="Arm">{}</SystemUnitClass>"#,
        attribute("refURI", "arm.txt")
    );
    for name in ["a", "b"] {
        sandbox.write(
            format!("{name}/{name}.aml"),
            caex(&(include("units.aml", "U") + "<InstanceHierarchy Name='H'/>")),
        );
        sandbox.write(
            format!("{name}/units.aml"),
            caex(&format!(r#"<SystemUnitClassLib Name="Units">{class}</SystemUnitClassLib>"#)),
        );
        sandbox.write(format!("{name}/arm.txt"), name);
    }
    sandbox
        .ok("merge a b -o m.amlx")
        .stderr_has("the library `Units` has different contents")
        .never_says("`Lib`");
}

#[test]
fn unchanged_parts_are_not_compressed_again() {
    let sandbox = Sandbox::new();
    deliver(&sandbox, "a", "a.aml", "red");
    deliver(&sandbox, "b", "b.aml", &"blue ".repeat(2000));
    sandbox.ok("pack b --level 0 -f");
    sandbox.ok("merge a.amlx b.amlx -o m.amlx --level 9");
    assert!(sandbox.read("m.amlx").len() > 10_000);
}

#[test]
fn a_folder_of_many_containers_merges_with_few_open_files() {
    let sandbox = Sandbox::new();
    for number in 0..300 {
        let archive = Archive::container(&uses(&["data.bin"])).related(
            "AnyContent",
            "data.bin",
            noise(100 + number),
        );
        sandbox.write(format!("in/{number}.amlx"), archive.bytes());
    }
    let command = "merge in -o in/all.amlx -f -q -j 2";
    for _ in 0..2 {
        let run = if cfg!(windows) {
            sandbox.run(command)
        } else {
            sandbox.shell(&format!("ulimit -n 200; amlx {command}"))
        };
        run.exits(0);
        assert_eq!(sandbox.parts("in/all.amlx").len(), 600);
    }
    assert_eq!(sandbox.ok("cat in/all.amlx 299/data.bin").bytes, noise(399));
}

#[test]
fn bad_input_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("cut.aml", &sandbox.text("robot-cell/cell.aml")[..1500]);
    sandbox.write("half.amlx", &sandbox.read("cell.amlx")[..2000]);
    sandbox.write("papers/readme.txt", "no document");
    sandbox.ok(&format!("sign cell.amlx -o signed.amlx {}", sandbox.key_of("Ada")));
    for (input, status, cause) in [
        ("absent.amlx", 2, "absent.amlx"),
        ("cut.aml", 1, "cut.aml: nothing was written: a document is damaged"),
        (
            "--require environment-dependent faulty-cell",
            1,
            "faulty-cell: nothing was written: the input is incomplete",
        ),
        ("half.amlx", 1, "half.amlx: "),
        ("papers", 1, "papers: nothing was written: the input has no CAEX document"),
        ("signed.amlx", 1, "signed.amlx: nothing was written: the input is signed"),
        ("signed.amlx --max-parts 9", 2, "signed.amlx: "),
    ] {
        sandbox
            .run(&format!("merge linked-conveyor {input} -o m.amlx"))
            .exits(status)
            .stderr_has(cause);
        assert!(!sandbox.has("m.amlx"), "{input}");
    }
    sandbox.run("merge cell.amlx signed.amlx -o cell.amlx -f --drop-signatures").exits(2);
    sandbox
        .ok("merge signed.amlx cell.amlx -o m.amlx --drop-signatures")
        .stdout_has("belongs to the signature");
    sandbox.ok("diff cell.amlx m.amlx");
}

#[test]
fn equal_pages_with_other_pictures_are_not_equal() {
    let sandbox = Sandbox::new();
    for name in ["a", "b"] {
        sandbox.write(format!("{name}/{name}.aml"), caex(&uses(&["doc/index.html"])));
        sandbox.write(
            format!("{name}/doc/index.html"),
            r#"<img src="wiring.png"><img src="logo.png">"#,
        );
        sandbox.write(format!("{name}/doc/wiring.png"), name);
        sandbox.write(format!("{name}/doc/logo.png"), "same");
    }
    sandbox.ok("merge a b -o m.amlx");
    assert_eq!(names(&sandbox, "m.amlx").iter().filter(|name| name.starts_with("/b/")).count(), 4);
}

#[test]
fn the_other_files_of_a_folder_of_containers_are_named() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("in/a.amlx", sandbox.read("cell.amlx"));
    sandbox.write("in/b.zip", sandbox.read("cell.amlx"));
    sandbox.ok("merge in -o m.amlx -q").stderr_has("these files are left out: `b.zip`");
}

#[test]
fn an_input_that_has_changed_since_it_was_signed_is_named() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok(&format!("sign cell.amlx -o intact.amlx {}", sandbox.key_of("Ada")));
    sandbox.write(
        "altered.amlx",
        sandbox.archive("intact.amlx").replace("cell.aml", ">35<", ">36<").bytes(),
    );
    sandbox
        .ok("merge intact.amlx altered.amlx -o m.amlx --drop-signatures")
        .stderr_has("altered.amlx: the signature of the input is broken")
        .stderr_has("intact.amlx: the input is signed, and");
}
