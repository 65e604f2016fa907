//! OPC packages of other formats have no verdict, and become containers only when that is asked for.

use crate::support::archive::RELS;
use crate::support::documents::*;
use crate::support::{Archive, Sandbox, rows};

/// An administration shell that carries a document, which lacks a file.
fn shell() -> Archive {
    let kind = "http://admin-shell.io/aasx/relationships/";
    Archive::container(&uses(&["gone.pdf", r"x\..\origin.txt"]))
        .without(RELS)
        .with("origin.txt", "x")
        .relate(RELS, &format!(r#"Type="{kind}aasx-origin" Target="/origin.txt""#))
        .relate("_rels/origin.txt.rels", &format!(r#"Type="{kind}aas-suppl" Target="/plant.aml""#))
}

#[test]
fn a_package_with_a_document_attached_stays_what_it_is() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aasx", shell().bytes());
    sandbox
        .run("check a.aasx")
        .exits(1)
        .stdout_has("Asset Administration Shell")
        .stdout_has("--opc")
        .never_says("can fix");
    sandbox.ok("repair a.aasx --in-place").stdout_has("nothing to change");
    sandbox.ok("unpack a.aasx");
    assert!(sandbox.ok("pack a -o b.aasx --format json").json()["verdict"].is_null());
    assert_eq!(sandbox.ok("diff a.aasx b.aasx").out, "0 differences\n");

    sandbox.write("more.aml", caex(&hierarchy("")));
    sandbox.ok("add b.aasx more.aml").stdout_has("another format");
    assert_eq!(sandbox.relationships("b.aasx"), sandbox.relationships("a.aasx"));
    sandbox.ok("pack a --root a/plant.aml --allow-missing -o c.amlx").stdout_has("incomplete");
}

#[test]
fn a_target_mode_is_a_difference() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aasx", shell().bytes());
    sandbox.write(
        "b.aasx",
        shell().replace(RELS, "Target=", r#"TargetMode="External" Target="#).bytes(),
    );
    let diff = sandbox.run("diff a.aasx b.aasx --format json").exits(1).json();
    assert_eq!(rows(&diff["relationships"], &["change", "target"]), ["changed /origin.txt"]);
    assert!(diff["verdict"]["a"].is_null());
}

#[test]
fn a_part_that_is_marked_external_is_made_internal() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container("").replace(RELS, "Target=", r#"TargetMode="External" Target="#).bytes(),
    );
    sandbox.run("check a.amlx").exits(1).stdout_has("`/plant.aml` is a part").never_says("outside");
    sandbox.ok("repair a.amlx --in-place");
    sandbox.assert_clean("a.amlx");
    assert_eq!(sandbox.relationships("a.amlx"), ["/ RootDocument /plant.aml"]);
}
