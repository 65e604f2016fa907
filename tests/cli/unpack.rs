use crate::support::archive::RELS;
use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

#[test]
fn meshes_come_with_the_meshes_and_textures_that_they_need() {
    let sandbox = Sandbox::with_cell();
    let unpacked = |arguments: &str, folder: &str| {
        sandbox.ok(&format!("unpack cell.amlx -o {folder} {arguments}"));
        sandbox.names(folder).join(", ")
    };
    let meshes = "geometry/Greifer für Kisten.dae, geometry/equipment.dae, geometry/robot.dae";
    assert_eq!(unpacked("--role collada", "a"), format!("{meshes}, textures/stripes.png"));
    assert_eq!(
        unpacked("--role collada,plcopen --no-deps", "b"),
        format!("{meshes}, logic/palletize.xml")
    );
    assert_eq!(
        unpacked("ROBOT.*", "c"),
        "geometry/Greifer für Kisten.dae, geometry/robot.dae, textures/stripes.png"
    );
    assert_eq!(unpacked("/docs *.xml", "d"), "docs/manual.pdf, logic/palletize.xml");
    assert_eq!(
        unpacked("/geometry/Greifer%20f%C3%BCr%20Kisten.dae", "e"),
        "geometry/Greifer für Kisten.dae"
    );
    sandbox.run("unpack cell.amlx *.jt").exits(2).stderr_has("nothing matches `*.jt`");
}

#[test]
fn roles_go_by_content_and_references_can_be_made_to_work_in_a_folder() {
    let sandbox = Sandbox::new();
    let archive = Archive::container("")
        .related("AnyContent", "g/m.txt", collada(&image("/t/a.txt")))
        .related("AnyContent", "t/a.txt", "x");
    sandbox.write("a.amlx", archive.bytes());
    sandbox.ok("unpack a.amlx --role collada").stderr_has("--refs relative");
    sandbox.ok("unpack a.amlx --role collada --refs relative --force").never_says("spelling");
    assert_eq!(sandbox.text("a/g/m.txt"), collada(&image("../t/a.txt")));
}

#[test]
fn an_existing_folder_is_filled_but_no_file_is_replaced_without_force() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("out/mine.txt", "mine");
    sandbox.write("out/cell.aml", "edited");
    sandbox.run("unpack cell.amlx -o out").exits(2).stderr_has("--force");
    sandbox
        .ok("unpack cell.amlx -o out --force --dry-run")
        .stdout_has("would unpack 13 files")
        .stdout_has("docs/manual.pdf");
    assert_eq!(
        (sandbox.names("out").len(), sandbox.text("out/cell.aml")),
        (2, "edited".to_owned())
    );
    sandbox.ok("unpack cell.amlx -o out --force");
    assert_eq!(
        (sandbox.names("out").len(), sandbox.read("out/cell.aml")),
        (14, sandbox.read("robot-cell/cell.aml"))
    );
}

#[test]
fn a_damaged_container_gives_nothing_or_with_keep_going_its_sound_parts() {
    let sandbox = Sandbox::with_cell();
    sandbox.write(
        "bad.amlx",
        sandbox.archive("cell.amlx").restate("docs/manual.pdf", |header| header.crc ^= 1).bytes(),
    );
    let before = sandbox.names("");
    sandbox
        .run("unpack bad.amlx")
        .exits(1)
        .stderr_has("`docs/manual.pdf` is damaged")
        .stderr_has("--keep-going");
    assert!(sandbox.names("") == before && !sandbox.has("bad"));
    sandbox
        .run("unpack bad.amlx --keep-going")
        .exits(1)
        .stderr_has("`docs/manual.pdf` is damaged")
        .stdout_has("unpacked 12 files");
    assert!(sandbox.has("bad/geometry/robot.dae") && !sandbox.has("bad/docs/manual.pdf"));
}

#[test]
fn keep_going_saves_what_stands_before_the_cut_in_a_file_without_a_directory() {
    let sandbox = Sandbox::new();
    let archive = Archive::default()
        .with("a.txt", "first")
        .with("b.txt", "second")
        .restate("b.txt", |header| header.flags = 8)
        .with("c.bin", noise(900));
    sandbox.write("cut.amlx", &archive.bytes()[..500]);
    sandbox.run("unpack cut.amlx").exits(1).stderr_has("cut off");
    sandbox.run("unpack cut.amlx --keep-going").exits(1).stderr_has("`c.bin` is damaged");
    assert_eq!(
        (sandbox.names("cut"), sandbox.text("cut/b.txt")),
        (vec!["a.txt".to_owned(), "b.txt".to_owned()], "second".to_owned())
    );
}

#[test]
fn no_name_leads_out_of_the_folder_or_onto_another_file() {
    let sandbox = Sandbox::new();
    let refused = [
        "../up.txt",
        "%2e%2e/%2E%2E/up.txt",
        r"..\up.txt",
        "a/..%2F..%2Fup.txt",
        "PLANT.AML",
        "nul%00.txt",
        "d",
    ];
    let tamed = ["/rooted.txt", r"d\back.txt", r"C:\drive.txt", "CON"];
    let archive = refused
        .iter()
        .chain(&tamed)
        .fold(Archive::container(""), |archive, name| archive.with(name, name));
    sandbox.write("a.amlx", archive.bytes());
    sandbox.run("unpack a.amlx -o deep/er/out").exits(1);
    assert_eq!(sandbox.names(""), ["a.amlx"]);
    let run = sandbox.run("unpack a.amlx -o deep/er/out --keep-going").exits(1);
    assert!(
        refused.iter().all(|name| run.err.contains(&format!("item `{name}` cannot be unpacked"))),
        "{}",
        run.err
    );
    assert!(
        sandbox.names("").iter().all(|name| name == "a.amlx" || name.starts_with("deep/er/out/"))
    );
    assert_eq!(
        (sandbox.text("deep/er/out/plant.aml"), sandbox.text("deep/er/out/d/back.txt")),
        (caex(""), r"d\back.txt".to_owned())
    );
}

#[test]
fn pieces_are_joined() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", Archive::container("").split("plant.aml").split(RELS).bytes());
    sandbox.ok("unpack a.amlx");
    assert_eq!(sandbox.text("a/plant.aml"), caex(""));
    sandbox.assert_clean("a");
}

#[test]
fn another_tools_package_comes_back_the_same_with_its_own_escapes_and_hidden_parts() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&uses(&["a(1).txt"]))
        .related("AnyContent", "a%281%29.txt", "x")
        .related("AnyContent", ".meta/x.txt", "x");
    let archive = archive
        .relate("_rels/a%281%29.txt.rels", r#"Type="urn:vendor" Target="/plant.aml""#)
        .typed(".meta/x.txt", "a/b");
    sandbox.write("a.amlx", archive.bytes());
    sandbox.ok("unpack a.amlx");
    sandbox.ok("pack a -o b.amlx");
    sandbox.assert_clean("b.amlx");
    sandbox.ok("diff a.amlx b.amlx");
    assert_eq!(sandbox.parts("b.amlx"), sandbox.parts("a.amlx"));
}

#[test]
fn a_folder_from_a_zip_tool_with_undecoded_names_packs_to_the_same_container() {
    let sandbox = Sandbox::with_cell();
    sandbox
        .archive("cell.amlx")
        .0
        .iter()
        .for_each(|item| sandbox.write(format!("unzipped/{}", item.central.name), &item.content));
    sandbox.assert_clean("unzipped");
    sandbox.ok("pack unzipped");
    assert!(sandbox.read("unzipped.amlx") == sandbox.read("cell.amlx"));
}

#[test]
fn a_selection_tells_what_it_needs_and_does_not_get() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container(&uses(&["gone.pdf"]))
            .related("Collada", "m.dae", collada(&image("gone.png")))
            .bytes(),
    );
    sandbox
        .ok("unpack a.amlx --role collada")
        .stderr_has("`gone.png` is missing")
        .never_says("gone.pdf");
}
