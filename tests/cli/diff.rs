use crate::support::archive::RELS;
use crate::support::{Archive, Sandbox, rows};

#[test]
fn compression_order_and_ids_are_no_difference_nor_is_being_packed() {
    let sandbox = Sandbox::with_cell();
    let items = sandbox.archive("cell.amlx").0;
    let reversed = items
        .iter()
        .rev()
        .fold(Archive::default(), |archive, item| archive.with(&item.central.name, &item.content));
    sandbox.write("other.amlx", reversed.replace(RELS, "\"R1\"", "\"another\"").bytes());
    sandbox.ok("unpack cell.amlx");
    for other in ["other.amlx", "cell", "robot-cell"] {
        sandbox.ok(&format!("diff cell.amlx {other}")).stdout_has("0 differences");
    }
}

#[test]
fn parts_relationships_references_and_the_verdict_are_compared() {
    let sandbox = Sandbox::with_cell();
    sandbox.replace("robot-cell/cell.aml", "<Value>35</Value>", "<Value>38</Value>");
    sandbox.write("robot-cell/notes.txt", "new");
    std::fs::remove_file(sandbox.path("robot-cell/textures/stripes.png")).unwrap();
    let diff = sandbox.run("diff cell.amlx robot-cell --format json").exits(1).json();
    assert_eq!(
        rows(&diff["parts"], &["change", "name"]),
        ["changed /cell.aml", "added /notes.txt", "removed /textures/stripes.png"]
    );
    assert_eq!(
        rows(&diff["relationships"], &["change", "source", "target"]),
        ["removed / /textures/stripes.png", "added / /notes.txt"]
    );
    assert_eq!(
        rows(&diff["references"], &["change", "status", "target"]),
        ["removed inside /textures/stripes.png", "added missing /textures/stripes.png"]
    );
    assert_eq!(diff["verdict"], serde_json::json!({ "a": "self-contained", "b": "incomplete" }));
    sandbox
        .run("diff cell.amlx robot-cell --patch")
        .stdout_has("-          <Value>35</Value>\n+          <Value>38</Value>")
        .stdout_has("self-contained -> incomplete");
}

#[test]
fn a_rename_is_one_difference_beside_the_documents_that_follow_it() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("move cell.amlx docs/manual.pdf guide.pdf -o moved.amlx");
    sandbox
        .run("diff cell.amlx moved.amlx")
        .exits(1)
        .stdout_has("renamed /guide.pdf: was /docs/manual.pdf")
        .stdout_has("2 differences");
    sandbox.ok("move cell.amlx cell.aml deep/er/ -o moved.amlx --force");
    sandbox
        .run("diff cell.amlx moved.amlx")
        .exits(1)
        .stdout_has("renamed /deep/er/cell.aml: was /cell.aml")
        .stdout_has("1 difference;");
}

#[test]
fn a_damaged_file_cannot_be_compared() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("bad.amlx", "PK");
    sandbox.run("diff cell.amlx bad.amlx").exits(2).stderr_has("bad.amlx is damaged");
}
