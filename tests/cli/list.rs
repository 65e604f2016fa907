use serde_json::json;

use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

#[test]
fn json_has_the_promised_fields() {
    let sandbox = Sandbox::new();
    let archive = Archive::container("");
    sandbox.write("a.amlx", archive.bytes());
    let root = &archive.item("plant.aml").central;
    let expected = json!({
        "format": 1,
        "parts": [{ "name": "/plant.aml", "role": "root", "content_type": "model/vnd.automationml+xml", "size": root.size, "compressed_size": root.compressed_size }],
        "relationships": [{ "source": "/", "id": "id1", "type": format!("{RELATIONSHIP}RootDocument"), "target": "/plant.aml", "external": false }],
        "properties": {},
        "signed": false,
    });
    assert_eq!(sandbox.ok("list a.amlx --format json").json(), expected);
}

#[test]
fn the_views_show_folders_relationships_roles_and_source_tools() {
    let sandbox = Sandbox::with_cell();
    sandbox
        .ok("list cell.amlx --tree")
        .stdout_has("├── geometry/\n│   ├── Greifer für Kisten.dae  (collada, ")
        .stdout_has("\n└── textures/\n    └── stripes.png");
    sandbox.ok("list cell.amlx --relationships").stdout_has("RootDocument  /cell.aml");
    sandbox
        .ok("list cell.amlx --role plcopen")
        .stdout_has("/logic/palletize.xml")
        .stdout_has("1 part,")
        .never_says("cell.aml");
    sandbox.ok("list cell.amlx --long").stdout_has("3.0      amlx samples 1.0  /cell.aml");
}

#[test]
fn no_part_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container("").tamper("plant.aml", |item| item.stored.fill(0xFF)).bytes(),
    );
    assert_eq!(sandbox.parts("a.amlx"), ["/plant.aml root"]);
}

#[test]
fn a_plain_zip_gets_its_roles_from_its_content() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.mtp",
        Archive::default()
            .with("Manifest.aml", caex(&uses(&["m.bin"])))
            .with("m.bin", collada(""))
            .bytes(),
    );
    assert_eq!(sandbox.parts("a.mtp"), ["/m.bin collada", "/Manifest.aml root"]);
    assert_eq!(sandbox.verdict("a.mtp"), "self-contained");
}
