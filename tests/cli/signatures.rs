use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

fn signed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.amlx",
        Archive::container(&uses(&["a.txt"])).related("AnyContent", "a.txt", "x").signed().bytes(),
    );
    sandbox.write("lib.aml", caex(""));
    sandbox
}

#[test]
fn a_change_to_what_is_signed_is_refused_unless_signatures_are_dropped() {
    let changes = [
        "move a.amlx a.txt b.txt",
        "move a.amlx plant.aml p.aml",
        "add a.amlx lib.aml",
        "add a.amlx lib.aml --as plant.aml -f",
        "remove a.amlx sig/1.xml",
    ];
    for change in changes {
        let sandbox = signed();
        let before = sandbox.read("a.amlx");
        sandbox.run(change).exits(1).stderr_has("--drop-signatures");
        assert!(sandbox.read("a.amlx") == before);
        sandbox.ok(&format!("{change} --drop-signatures"));
        sandbox.assert_clean("a.amlx");
        assert!(!sandbox.archive("a.amlx").names().concat().contains("sig/"), "{change}");
    }
}

#[test]
fn a_change_beside_what_is_signed_keeps_the_signature() {
    let sandbox = signed();
    sandbox.write("note.txt", "x");
    sandbox.ok("add a.amlx note.txt");
    sandbox
        .ok("check a.amlx")
        .stdout_has("signed-package")
        .stdout_has("leaves out `/note.txt`")
        .never_says("signature-structure");
}

#[test]
fn an_unpacked_signed_package_packs_again_only_while_its_digests_hold() {
    let sandbox = signed();
    sandbox.ok("unpack a.amlx");
    sandbox.ok("pack a -o b.amlx");
    sandbox.ok("list b.amlx").stdout_has("signed (not verified)");
    for (file, old, new) in [("a/plant.aml", "Tests", "Edited"), ("a/_rels/.rels", "id1", "id0")] {
        sandbox.replace(file, old, new);
        sandbox.run("pack a -o c.amlx").exits(1).stderr_has("would differ from what was signed");
        sandbox.ok("pack a -o d.amlx -f --drop-signatures");
        sandbox.assert_clean("d.amlx");
        sandbox.replace(file, new, old);
    }
}
