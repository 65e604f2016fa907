use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::Index;

use crate::pack::file_names;
use crate::support::documents::*;
use crate::support::{Archive, Sandbox, column, rows, seeded, started};

#[test]
fn add_brings_what_a_file_needs_and_keeps_it_beside_the_new_name() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("cad/geo/m.dae", collada(&image("../tex/t.png")));
    sandbox.write("cad/tex/t.png", "x");
    sandbox.run("add cell.amlx cad/geo/m.dae").exits(1).stderr_has("--base");
    sandbox
        .ok("add cell.amlx cad/geo/m.dae --base cad --as vendor/geo/new.dae")
        .stdout_has("added        /vendor/tex/t.png");
    sandbox.assert_clean("cell.amlx");
    assert_eq!(
        sandbox.archive("cell.amlx").item("vendor/geo/new.dae").content,
        sandbox.read("cad/geo/m.dae")
    );
}

#[test]
fn add_replaces_only_with_force_and_relationships_follow_the_new_content() {
    let sandbox = Sandbox::with_cell();
    sandbox.replace("robot-cell/cell.aml", "docs/manual.pdf", "docs/second.pdf");
    sandbox.write("robot-cell/docs/second.pdf", "x");
    sandbox.run("add cell.amlx robot-cell/cell.aml").exits(1).stderr_has("--force");
    sandbox
        .ok("add cell.amlx robot-cell/cell.aml --force")
        .stdout_has("replaced     /cell.aml")
        .never_says("replaced     /geometry");
    sandbox.assert_clean("cell.amlx");
    let relationships = sandbox.relationships("cell.amlx");
    let about = |word: &str| {
        relationships
            .iter()
            .filter(|row| row.contains(word))
            .map(String::as_str)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        about("/docs/"),
        [
            "/ AnyContent /docs/manual.pdf",
            "/ AnyContent /docs/second.pdf",
            "/cell.aml AnyContent /docs/second.pdf"
        ]
    );
    assert_eq!(about("Root"), ["/ RootDocument /cell.aml"]);
}

#[test]
fn add_fills_the_gap_of_that_name_and_takes_folders_and_roles() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", Archive::container(&uses(&["docs/manual.pdf"])).bytes());
    sandbox.write("manual.pdf", "x");
    sandbox.write("photos/2026/a.png", "x");
    sandbox.write("line.aml", caex(&hierarchy("")));
    sandbox.ok("add a.amlx manual.pdf photos").stdout_has("self-contained");
    sandbox.ok("add a.amlx line.aml --role library");
    sandbox.ok("add a.amlx line.aml --as more/");
    sandbox
        .run("add a.amlx manual.pdf --as x.dae --role collada")
        .exits(2)
        .stderr_has("cannot have the role");
    let expected = [
        "/docs/manual.pdf content",
        "/line.aml library",
        "/more/line.aml root",
        "/photos/2026/a.png content",
        "/plant.aml root",
    ];
    assert_eq!(sandbox.parts("a.amlx"), expected);
    sandbox.assert_clean("a.amlx");
}

#[test]
fn remove_refuses_what_is_still_needed() {
    let sandbox = Sandbox::with_cell();
    let before = sandbox.read("cell.amlx");
    sandbox
        .run("remove cell.amlx textures/stripes.png")
        .exits(1)
        .stderr_has("/geometry/robot.dae:")
        .stderr_has("--force");
    sandbox.run("remove cell.amlx cell.aml libraries").exits(1).stderr_has("no entry point");
    sandbox.run("remove cell.amlx nothing.txt").exits(2);
    sandbox
        .ok("remove cell.amlx textures --force -o b.amlx")
        .stdout_has("missing-target")
        .stdout_has("incomplete");
    assert!(sandbox.read("cell.amlx") == before && sandbox.rules("b.amlx") == ["missing-target"]);
    sandbox.run("remove cell.amlx cell.aml").exits(1).stderr_has("no root");
    sandbox.ok("remove cell.amlx cell.aml docs logic/palletize.xml --force");
    sandbox.assert_clean("cell.amlx");
}

#[test]
fn move_rewrites_references_to_a_part_and_from_it_and_no_other_byte() {
    let sandbox = Sandbox::with_cell();
    let before = sandbox.archive("cell.amlx");
    sandbox.ok("move cell.amlx geometry/robot.dae 'arm 1.dae'");
    sandbox.assert_clean("cell.amlx");
    let after = sandbox.archive("cell.amlx");
    assert_eq!(
        after.text("cell.aml"),
        before.text("cell.aml").replace("geometry/robot.dae#", "arm%201.dae#")
    );
    assert_eq!(
        after.text("arm%201.dae"),
        before
            .text("geometry/robot.dae")
            .replace("../textures", "textures")
            .replace("\"Greifer", "\"geometry/Greifer")
    );
    assert_eq!(after.item("libraries/base.aml").stored, before.item("libraries/base.aml").stored);
}

#[test]
fn move_takes_folders_and_moves_into_them_but_not_onto_a_part() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("move cell.amlx libraries shared/v2").stdout_has("renamed      /shared/v2/base.aml");
    sandbox.ok("move cell.amlx docs/manual.pdf shared").stdout_has("/shared/manual.pdf");
    sandbox.ok("move cell.amlx cell.aml Cell.aml").stdout_has("/Cell.aml");
    sandbox
        .run("move cell.amlx shared/manual.pdf textures/stripes.png")
        .exits(1)
        .stderr_has("exists");
    sandbox
        .run("move cell.amlx shared/manual.pdf Cell.aml/x.pdf")
        .exits(1)
        .stderr_has("also a folder");
    sandbox.assert_clean("cell.amlx");
}

#[test]
fn a_moved_document_still_means_the_same_missing_and_outside_files() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container(&uses(&["gone.pdf#p", "../up.pdf", "https://example.com/"])).bytes(),
    );
    sandbox.ok("move a.amlx plant.aml d/");
    assert_eq!(
        sandbox.archive("a.amlx").text("d/plant.aml"),
        caex(&uses(&["../gone.pdf#p", "../../up.pdf", "https://example.com/"]))
    );
}

#[test]
fn a_rewrite_keeps_the_query_stays_a_reference_and_fits_the_encoding() {
    let sandbox = Sandbox::new();
    let document = |uris: &[&str]| caex(&uses(uris)).replace("UTF-8", "us-ascii");
    let archive = Archive::container("")
        .without("plant.aml")
        .with("plant.aml", document(&["a.txt?rev=2#Gr&#246;e", "a.txt"]));
    sandbox.write("a.amlx", archive.related("AnyContent", "a.txt", "x").bytes());
    sandbox.ok("move a.amlx a.txt element");
    assert_eq!(
        sandbox.archive("a.amlx").text("plant.aml"),
        document(&["element?rev=2#Gr&#246;e", "./element"])
    );
}

#[test]
fn a_part_that_moves_onto_the_root_is_the_root_and_keeps_its_own_relationships() {
    let sandbox = Sandbox::new();
    let archive = Archive::container("")
        .related("Library", "new.aml", caex(""))
        .relate("_rels/new.aml.rels", r#"Type="urn:mine" Target="/new.aml""#);
    sandbox.write(
        "a.amlx",
        archive.relate("_rels/next.aml.rels", r#"Type="urn:stale" Target="/new.aml""#).bytes(),
    );
    sandbox.ok("move a.amlx new.aml next.aml");
    sandbox.ok("move a.amlx next.aml plant.aml --force");
    assert_eq!(
        sandbox.relationships("a.amlx"),
        ["/ RootDocument /plant.aml", "/plant.aml urn:mine /plant.aml"]
    );
}

#[test]
fn a_flat_container_stays_flat() {
    let sandbox = Sandbox::with_samples();
    sandbox.ok("pack robot-cell --layout flat -o a.amlx");
    sandbox.ok("add a.amlx linked-conveyor/conveyor.aml");
    assert!(sandbox.relationships("a.amlx").iter().all(|row| row.starts_with("/ ")));
}

#[derive(Debug, Clone)]
enum Step {
    AddMesh(String),
    Remove(Index),
    Move(Index, String),
    MoveFolder(Index, String),
    Repair,
}

fn steps() -> impl Strategy<Value = Step> {
    prop_oneof![
        file_names().prop_map(Step::AddMesh),
        any::<Index>().prop_map(Step::Remove),
        (any::<Index>(), file_names()).prop_map(|(part, name)| Step::Move(part, name)),
        (any::<Index>(), "[a-c]( ü)?(/[a-c])?")
            .prop_map(|(part, name)| Step::MoveFolder(part, name)),
        Just(Step::Repair),
    ]
}

/// Each reference with the role of what it leads to, which no move changes.
fn leaves(sandbox: &Sandbox) -> Vec<String> {
    let parts = sandbox.ok("list cell.amlx --format json").json()["parts"].take();
    let roles: BTreeMap<String, String> =
        column(&parts, "name").into_iter().zip(column(&parts, "role")).collect();
    let references = sandbox.ok("refs cell.amlx --format json").json()["references"].take();
    let described = rows(&references, &["line", "kind", "fragment"])
        .into_iter()
        .zip(column(&references, "target"));
    let mut all: Vec<String> =
        described.map(|(reference, target)| format!("{reference} {}", roles[&target])).collect();
    all.sort();
    all
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_sequence_of_edits_keeps_a_container_self_contained(steps in prop::collection::vec(steps(), 1..9)) {
        let sandbox = Sandbox::with_cell();
        sandbox.write("new/m.dae", collada(&image("maps/t.png")));
        sandbox.write("new/maps/t.png", "x");
        for step in steps {
            let names = column(&sandbox.ok("list cell.amlx --format json").json()["parts"], "name");
            let escaped = |path: &str| amlx::PartName::from_path(path).unwrap().to_string();
            let (command, operands) = match &step {
                Step::AddMesh(name) => ("add cell.amlx new/m.dae --as", vec![escaped(name)]),
                Step::Remove(part) => ("remove cell.amlx", vec![part.get(&names).clone()]),
                Step::Move(part, name) => ("move cell.amlx", vec![part.get(&names).clone(), escaped(name)]),
                Step::MoveFolder(part, name) => ("move cell.amlx", vec![part.get(&names).split('/').nth(1).unwrap().to_owned(), escaped(name)]),
                Step::Repair => ("repair cell.amlx --in-place", Vec::new()),
            };
            let (bytes, references) = (sandbox.read("cell.amlx"), leaves(&sandbox));
            let output = started(|| sandbox.command(command).args(&operands).output());
            match (output.status.code(), &step) {
                (Some(0), Step::Move(..) | Step::MoveFolder(..)) => prop_assert_eq!(leaves(&sandbox), references),
                (Some(0), Step::AddMesh(_) | Step::Remove(_)) => prop_assert!(sandbox.read("cell.amlx") != bytes),
                (Some(0), Step::Repair) | (Some(1), _) => prop_assert!(sandbox.read("cell.amlx") == bytes),
                _ => prop_assert!(false, "{step:?}: {}", String::from_utf8_lossy(&output.stderr)),
            }
            sandbox.assert_clean("cell.amlx");
        }
    }
}
