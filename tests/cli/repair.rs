//! That each fixable finding is mended is tested with its rule, in `rules`.

use crate::support::archive::RELS;
use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

fn zipped(sandbox: &Sandbox, folder: &str, prefix: &str) -> Vec<u8> {
    sandbox
        .files(folder)
        .iter()
        .fold(Archive::default(), |archive, (path, bytes)| {
            archive.with(&format!("{prefix}{path}"), bytes)
        })
        .bytes()
}

#[test]
fn a_project_from_a_zip_tool_becomes_the_container_that_pack_makes() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("unpack cell.amlx");
    for (folder, prefix) in [("robot-cell", ""), ("robot-cell", "My Cell/"), ("cell", "wrapped\\")]
    {
        sandbox.write("a.zip", zipped(&sandbox, folder, prefix));
        sandbox
            .ok("repair a.zip -o a.amlx --force")
            .stdout_has("renamed      /geometry/Greifer%20f%C3%BCr%20Kisten.dae")
            .stdout_has("self-contained");
        sandbox.assert_clean("a.amlx");
        sandbox.ok("diff a.amlx cell.amlx");
        sandbox.ok("repair a.amlx --in-place").stdout_has("nothing to change");
    }
}

#[test]
fn search_brings_in_files_by_path_then_by_unique_name_and_never_guesses() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container(&uses(&["docs/a.pdf", "geo/m.dae", "twin.pdf"]))
            .related("AnyContent", "related.txt", "x")
            .without("related.txt")
            .bytes(),
    );
    let mesh = collada(&image("t.png"));
    let files = [
        ("docs/a.pdf", "by path"),
        ("x/a.pdf", "decoy"),
        ("cad/m.dae", &mesh),
        ("cad/t.png", "beside"),
        ("x/t.png", "decoy"),
        ("x/related.txt", ""),
    ];
    files
        .into_iter()
        .chain([("x/twin.pdf", "1"), ("y/twin.pdf", "2")])
        .for_each(|(path, text)| sandbox.write(format!("found/{path}"), text));
    sandbox
        .run("repair a.amlx --in-place --search found")
        .exits(1)
        .stdout_has("`twin.pdf` is missing")
        .stdout_has("incomplete");
    let archive = sandbox.archive("a.amlx");
    assert_eq!(
        ["docs/a.pdf", "geo/t.png", "related.txt"].map(|name| archive.text(name)),
        ["by path", "beside", ""]
    );
    sandbox.ok("repair a.amlx --in-place --search found/y");
    sandbox.assert_clean("a.amlx");
}

#[test]
fn maps_make_outside_references_and_external_relationships_internal() {
    let sandbox = Sandbox::new();
    let external = format!(
        r#"Type="{RELATIONSHIP}AnyContent" Target="https://example.com/d/b.pdf" TargetMode="External""#
    );
    sandbox.write(
        "a.amlx",
        Archive::container(&uses(&[r"\\nas\d\a.pdf"])).relate(RELS, &external).bytes(),
    );
    sandbox.write("d/a.pdf", "a");
    sandbox.write("d/b.pdf", "b");
    sandbox
        .ok(r"repair a.amlx -o b.amlx --map \\nas\d=d --map https://example.com/d=d")
        .stdout_has(r"`\\nas\d\a.pdf` -> `external/d/a.pdf`");
    sandbox.assert_clean("b.amlx");
    assert_eq!(
        sandbox.parts("b.amlx"),
        ["/external/d-2/b.pdf content", "/external/d/a.pdf content", "/plant.aml root"]
    );
}

#[test]
fn unknown_parts_and_relationships_survive_and_nothing_is_recompressed() {
    let sandbox = Sandbox::new();
    let archive = Archive::container("")
        .with("vendor data.bin", "x".repeat(999))
        .typed("vendor%20data.bin", "application/x-vendor");
    let archive =
        archive.relate("_rels/plant.aml.rels", r#"Type="urn:vendor" Target="vendor%20data.bin""#);
    sandbox.write("a.amlx", archive.bytes());
    sandbox.ok("repair a.amlx -o b.amlx");
    let repaired = sandbox.archive("b.amlx");
    assert_eq!(repaired.item("vendor%20data.bin").stored, archive.item("vendor data.bin").stored);
    assert!(
        ["plant.aml", RELS, "_rels/plant.aml.rels"]
            .iter()
            .all(|name| repaired.item(name).stored == archive.item(name).stored)
    );
    sandbox.ok("list b.amlx").stdout_has("application/x-vendor");
}

#[test]
fn a_root_that_is_a_picture_gives_way_to_the_one_document() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&hierarchy(""))
        .replace(RELS, "/plant.aml", "/logo.txt")
        .with("logo.txt", b"\x89PNG");
    sandbox.write("a.amlx", archive.bytes());
    assert_eq!(sandbox.verdict("a.amlx"), "damaged");
    sandbox.ok("repair a.amlx --in-place");
    assert_eq!(
        sandbox.relationships("a.amlx"),
        ["/ AnyContent /logo.txt", "/ RootDocument /plant.aml"]
    );
}

#[test]
fn relationships_that_cannot_be_read_are_kept_as_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container(&hierarchy("")).without(RELS).with(RELS, "<Relat").bytes(),
    );
    sandbox.ok("repair a.amlx --in-place");
    sandbox.assert_clean("a.amlx");
    assert_eq!(sandbox.archive("a.amlx").text("_rels/.rels.kept"), "<Relat");
}

#[test]
fn a_container_that_would_lose_data_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container("")
            .related("AnyContent", "a.txt", "a")
            .restate("a.txt", |header| header.crc ^= 1)
            .bytes(),
    );
    sandbox
        .run("repair a.amlx -o b.amlx")
        .exits(1)
        .stderr_has("corrupt-item")
        .stderr_has("--keep-going");
    sandbox.run("repair a.amlx").exits(2).stderr_has("--in-place");
    assert_eq!(sandbox.names(""), ["a.amlx"]);
}

#[test]
fn a_dry_run_tells_the_changes_and_what_would_remain() {
    let sandbox = Sandbox::with_samples();
    sandbox.ok("pack faulty-cell --allow-missing -o a.amlx");
    let before = sandbox.files("");
    sandbox
        .run("repair a.amlx --in-place --dry-run")
        .exits(1)
        .stdout_has("-> `geometry/turntable.dae#plate`")
        .stdout_has("missing-target")
        .stdout_has("would write");
    assert!(sandbox.files("") == before);
}

#[test]
fn a_lost_root_is_not_covered_up_with_a_library() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("a.amlx", sandbox.archive("cell.amlx").without("cell.aml").bytes());
    sandbox
        .run("repair a.amlx --in-place")
        .exits(1)
        .stdout_has("The root document is lost")
        .stdout_has("incomplete")
        .never_says("can fix this");
    sandbox.ok("repair a.amlx --in-place --search robot-cell");
    sandbox.assert_clean("a.amlx");
}

#[test]
fn search_gives_no_part_the_file_of_a_namesake() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.amlx", Archive::container(&uses(&["left/base.txt", "right/base.txt"])).bytes());
    sandbox.write("found/left/base.txt", "left");
    for _ in 0..2 {
        sandbox
            .run("repair a.amlx --in-place --search found")
            .exits(1)
            .stdout_has("`right/base.txt` is missing");
    }
}

#[test]
fn finders_side_files_are_left_out_and_need_no_second_repair() {
    let sandbox = Sandbox::new();
    let wrapped = Archive::container("").0.iter().fold(Archive::default(), |archive, item| {
        archive.with(&format!("p/{}", item.central.name), &item.content)
    });
    sandbox.write("a.amlx", wrapped.with("__MACOSX/p/._plant.aml", [0, 5, 22, 7]).bytes());
    sandbox.ok("repair a.amlx --in-place");
    sandbox.assert_clean("a.amlx");
    assert_eq!(sandbox.parts("a.amlx"), ["/plant.aml root"]);
}

#[test]
fn a_target_that_is_meant_from_the_root_is_corrected_rather_than_removed() {
    let sandbox = Sandbox::new();
    let archive = Archive::container("").related("Library", "d/lib.aml", caex("")).related(
        "AnyContent",
        "t.txt",
        "",
    );
    sandbox.write(
        "a.amlx",
        archive
            .relate(
                "d/_rels/lib.aml.rels",
                &format!(r#"Type="{RELATIONSHIP}AnyContent" Target="t.txt""#),
            )
            .bytes(),
    );
    sandbox.ok("repair a.amlx --in-place");
    assert!(sandbox.relationships("a.amlx").contains(&"/d/lib.aml AnyContent /t.txt".to_owned()));
}

#[test]
fn what_a_newly_found_root_needs_is_related_from_the_package_too() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&uses(&["a.txt"])).with("a.txt", "x").without(RELS);
    sandbox.write("a.amlx", archive.relate(RELS, r#"Type="urn:vendor" Target="/a.txt""#).bytes());
    sandbox.ok("repair a.amlx --in-place");
    sandbox.assert_clean("a.amlx");
}

#[test]
fn a_folder_that_is_searched_twice_makes_no_file_ambiguous() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", Archive::container(&uses(&["d/a.txt"])).bytes());
    sandbox.write("found/d/a.txt", "x");
    sandbox
        .ok("repair a.amlx --in-place --search found --search ./found")
        .stdout_has("self-contained");
}
