//! A refusal or a finding names its true cause, with a remedy that fits.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::archive::{RELS, TYPES};
use crate::support::documents::*;
use crate::support::{Archive, Sandbox, rows};

#[test]
fn each_thing_that_is_no_archive_has_its_own_remedy() {
    let container = Archive::container("").bytes();
    for (content, cause, remedy) in [
        (BASE64_STANDARD.encode(&container).into_bytes(), "Base64", "decode it"),
        (
            String::from_utf8_lossy(&container).into_owned().into_bytes(),
            "transferred as text",
            "as a binary file",
        ),
        (
            b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0".to_vec(),
            "rights management",
            "without that protection",
        ),
        (caex("").into_bytes(), "a CAEX document", "pack it"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.amlx", content);
        let finding = &sandbox.checked("a.amlx")["findings"][0];
        assert!(finding["message"].as_str().unwrap().contains(cause), "{finding}");
        assert!(finding["help"].as_str().unwrap().contains(remedy), "{finding}");
    }
}

#[test]
fn an_archive_that_only_carries_a_container_says_so_and_is_not_repaired() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "download.zip",
        Archive::default().with("p.amlx", Archive::container("").bytes()).bytes(),
    );
    sandbox
        .run("check download.zip")
        .exits(1)
        .stdout_has("the archive holds the container `p.amlx`")
        .stdout_has("amlx unpack");
    sandbox
        .run("repair download.zip -o out.amlx")
        .exits(1)
        .stderr_has("is a container that nothing refers to");
    assert!(!sandbox.has("out.amlx"));
}

fn model() -> Archive {
    let types = Archive::container("").text(TYPES);
    Archive::default().with(TYPES, types).with("model.txt", "x")
}

#[test]
fn a_package_of_another_format_that_finder_has_zipped_is_named_and_repaired() {
    let package =
        model().with(RELS, rels(r#"<Relationship Id="a" Type="urn:model" Target="/model.txt"/>"#));
    let mut wrapped = Archive::default().with("__MACOSX/cube/._x", "x").with("cube/.DS_Store", "x");
    for name in package.names() {
        wrapped = wrapped.with(&format!("cube/{name}"), package.text(name));
    }
    let sandbox = Sandbox::new();
    sandbox.write("cube.3mf", wrapped.bytes());
    sandbox.run("check --opc cube.3mf").exits(1).stdout_has("is in the folder `/cube/`");
    sandbox.ok("repair cube.3mf --in-place");
    assert_eq!(sandbox.archive("cube.3mf").names(), [TYPES, RELS, "model.txt"]);
}

#[test]
fn a_package_without_relationships_gets_a_note() {
    let sandbox = Sandbox::new();
    sandbox.write("cube.3mf", model().bytes());
    let findings = &sandbox.checked("--opc cube.3mf")["findings"];
    assert_eq!(rows(findings, &["severity", "rule"]), ["note no-package-relationships"]);
}

#[test]
fn a_trash_item_is_a_note_and_a_repair_drops_it() {
    let sandbox = Sandbox::new();
    sandbox.write("p.amlx", Archive::container("").with("[trash]/0000.dat", "\0\0").bytes());
    sandbox.ok("check --strict p.amlx").stdout_has("1 note;");
    sandbox.ok("repair p.amlx --in-place");
    assert_eq!(sandbox.parts("p.amlx"), ["/plant.aml root"]);
}

#[test]
fn a_pattern_and_a_new_document_get_the_help_that_fits() {
    let sandbox = Sandbox::with_cell();
    sandbox
        .run("pack robot-cell/cell.aml -n -f --include robot-cell/docs")
        .exits(2)
        .stderr_has("patterns start at the base");
    sandbox.ok("unpack cell.amlx");
    sandbox.write("cell/cell_v2.aml", caex(&hierarchy("")));
    sandbox.ok("pack cell -f").stderr_has("--root cell_v2.aml");
    sandbox.ok("pack cell -f --root cell_v2.aml").never_says("orphan-part");
}

#[test]
fn the_refusal_of_a_read_only_container_advises_no_flag_that_overrules_more() {
    let sandbox = Sandbox::with_cell();
    let mut permissions = sandbox.path("cell.amlx").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(sandbox.path("cell.amlx"), permissions).unwrap();
    sandbox.run("remove cell.amlx docs").exits(2).stderr_has("--overwrite").never_says("--force");
    sandbox.run("remove cell.amlx docs --overwrite").exits(1).stderr_has("still referred to");
    sandbox.ok("remove cell.amlx docs -f");
}

#[test]
fn content_that_a_receiver_would_take_for_a_bomb_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("p.aml", caex(&uses(&["blank.bmp"])));
    sandbox.write("blank.bmp", [&b"BM"[..], &vec![0; 65 << 20]].concat());
    let packed = sandbox.ok("pack p.aml -q --level 2").stderr_has("warning:");
    let flag = packed.err.split('`').find(|piece| piece.starts_with("--max-ratio")).unwrap();
    sandbox.run("check p.amlx").exits(2);
    sandbox.ok(&format!("unpack p.amlx -n {flag}"));
}

#[test]
fn the_verdicts_are_explained() {
    Sandbox::new().ok("explain incomplete").stdout_has("is missing");
}
