//! Correcting references without unpacking.

use crate::support::archive::RELS;
use crate::support::documents::*;
use crate::support::{Archive, Sandbox, column};

fn values(sandbox: &Sandbox) -> Vec<String> {
    column(&sandbox.ok("refs a.amlx --format json").json()["references"], "value")
}

fn container(uris: &[&str]) -> Archive {
    Archive::container(&uses(uris)).related("AnyContent", "docs/new%20one.pdf", "x")
}

#[test]
fn the_command_that_a_finding_prints_corrects_the_reference() {
    let sandbox = Sandbox::with_samples();
    sandbox.ok("pack faulty-cell --allow-missing -o 'my cell.amlx'");
    let command = r#"relink "my cell.amlx" geometry/fenc.dae geometry/fence.dae"#;
    sandbox
        .run("check 'my cell.amlx'")
        .stdout_has(&format!("Did you mean `geometry/fence.dae`? `amlx {command}` corrects it."));
    sandbox.run("check faulty-cell").never_says("relink");
    sandbox.ok(&command.replace('"', "'")).stdout_has("environment-dependent");
    sandbox
        .ok(r"relink 'my cell.amlx' c:/cad/GUN.dae geometry/turntable.dae")
        .stdout_has("self-contained");
}

#[test]
fn a_printed_command_runs_nothing_that_a_file_has_put_into_a_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", container(&["$(id)/new one.pdf"]).bytes());
    sandbox
        .run("check a.amlx")
        .stdout_has(r#"`amlx relink a.amlx '/$(id)/new%20one.pdf' "docs/new one.pdf"`"#);
    sandbox
        .ok("relink a.amlx /$(id)/new%20one.pdf 'docs/new one.pdf'")
        .stdout_has("self-contained");
}

#[test]
fn every_spelling_follows_and_keeps_its_fragment_and_its_root() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        container(&["old.pdf#page=2", "/OLD.pdf", r".\old.pdf", "other/old.pdf"]).bytes(),
    );
    sandbox.ok("relink a.amlx old.pdf 'docs/new one.pdf'");
    assert_eq!(
        values(&sandbox),
        ["docs/new%20one.pdf#page=2", "/docs/new%20one.pdf", "docs/new%20one.pdf", "other/old.pdf"]
    );
}

#[test]
fn a_part_that_is_no_longer_referred_to_stays() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.amlx", container(&["old.pdf"]).related("AnyContent", "old.pdf", "old").bytes());
    sandbox.ok("relink a.amlx old.pdf docs/new%20one.pdf");
    assert_eq!(
        (values(&sandbox), sandbox.archive("a.amlx").text("old.pdf")),
        (vec!["docs/new%20one.pdf".to_owned()], "old".to_owned())
    );
}

#[test]
fn relationships_to_the_missing_or_outside_file_follow() {
    let sandbox = Sandbox::new();
    let url = "https://example.com/a.pdf";
    let archive = container(&["gone.pdf", url])
        .relate(RELS, &format!(r#"Type="{RELATIONSHIP}AnyContent" Target="/gone.pdf""#))
        .relate(
            RELS,
            &format!(r#"Type="{RELATIONSHIP}AnyContent" Target="{url}" TargetMode="External""#),
        );
    sandbox.write("a.amlx", archive.bytes());
    sandbox.ok("relink a.amlx gone.pdf docs/new%20one.pdf").stdout_has("environment-dependent");
    sandbox.ok(&format!("relink a.amlx {url} docs/new%20one.pdf"));
    sandbox.assert_clean("a.amlx");
}

#[test]
fn a_name_that_fits_nothing_changes_nothing() {
    let sandbox = Sandbox::new();
    let before = container(&["gone.pdf"]).bytes();
    sandbox.write("a.amlx", &before);
    sandbox
        .run("relink a.amlx never.pdf docs/new%20one.pdf")
        .exits(2)
        .stderr_has("nothing refers to `never.pdf`");
    sandbox
        .run("relink a.amlx gone.pdf absent.pdf")
        .exits(2)
        .stderr_has("there is no part `absent.pdf`");
    assert!(sandbox.read("a.amlx") == before);
}
