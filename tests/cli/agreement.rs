//! One judge: a check of a folder, packing it and a check of the container agree on untidy projects.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use serde_json::Value;

use crate::support::documents::*;
use crate::support::{Archive, Sandbox, rows, seeded};

const NAMES: [&str; 14] = [
    "b.aml",
    "lib/c.aml",
    "m.dae",
    "lib/Maß 1.dae",
    "t.png",
    "lib/t.png",
    "m.gltf",
    "a.aml.bak",
    "b.aml~",
    "Thumbs.db",
    ".hidden/x.txt",
    "old.amlx",
    "notes.txt",
    "p.xml",
];
const OTHER_REFERENCES: [&str; 7] = [
    "gone.pdf",
    r"lib\t.png",
    "T.PNG",
    "../above.txt",
    r"C:\x\y.dae",
    "https://example.com/z",
    "m.dae#nothing",
];

fn reference() -> impl Strategy<Value = &'static str> {
    prop_oneof![16 => select(&NAMES[..]), 2 => select(&OTHER_REFERENCES[..]), 1 => Just("https://example.com/y")]
}

fn document() -> impl Strategy<Value = String> {
    let references = prop::collection::vec(reference(), 0..3);
    let included = prop::option::weighted(0.3, select(&NAMES[..3]));
    (included, references).prop_map(|(included, uris)| {
        caex(&(included.map(|path| include(path, "L")).unwrap_or_default() + &uses(&uris)))
    })
}

fn content(name: &str) -> BoxedStrategy<String> {
    let sound = match name {
        _ if name.contains(".aml") => document().boxed(),
        _ if name.ends_with(".dae") => reference().prop_map(|uri| collada(&image(uri))).boxed(),
        "m.gltf" => reference()
            .prop_map(|uri| serde_json::json!({ "images": [{ "uri": uri }] }).to_string())
            .boxed(),
        "p.xml" => Just(plcopen()).boxed(),
        _ => Just("x".to_owned()).boxed(),
    };
    let spoilt = (sound.clone(), 0..7).prop_map(|(text, how)| match how {
        0 => String::new(),
        1 => "\0".repeat(9),
        2 => "version https://git-lfs.github.com/spec/v1\n".to_owned(),
        3 => "<html>404</html>".to_owned(),
        4 => text + "\0\0",
        5 => text.replace("UTF-8", "utf8"),
        _ => text[..text.floor_char_boundary(text.len() / 2)].to_owned(),
    });
    prop_oneof![24 => sound, 1 => spoilt].boxed()
}

fn findings(result: &Value, severity: &str) -> BTreeSet<String> {
    let all = rows(&result["findings"], &["severity", "rule", "part", "line", "column", "count"]);
    all.into_iter().filter(|row| row.starts_with(severity)).collect()
}

#[test]
fn checking_a_folder_packing_it_and_checking_the_container_agree() {
    let files: Vec<_> =
        NAMES.iter().map(|name| prop::option::weighted(0.93, content(name))).collect();
    let verdicts = std::cell::RefCell::new(BTreeSet::new());
    let agree = |(root, files): (String, Vec<Option<String>>)| {
        let sandbox = Sandbox::new();
        sandbox.write("p/a.aml", root);
        for (name, content) in NAMES.iter().zip(files) {
            content.iter().for_each(|content| sandbox.write(format!("p/{name}"), content));
        }
        let folder = sandbox.checked("p");
        let plain = sandbox.run("pack p -n");
        let packed = sandbox.ok("pack p --allow-missing --allow-damaged --format json").json();
        let container = sandbox.checked("p.amlx");

        prop_assert_eq!(plain.code == Some(0), container["passed"] == true);
        for other in [&folder, &packed] {
            prop_assert_eq!(&other["verdict"], &container["verdict"]);
            prop_assert_eq!(findings(other, "error"), findings(&container, "error"));
        }
        prop_assert!(findings(&packed, "warning").is_subset(&findings(&container, "warning")));
        verdicts.borrow_mut().insert(container["verdict"].to_string());
        Ok(())
    };
    TestRunner::new(seeded(150)).run(&(document(), files), agree).unwrap();
    // The fifth of the projects that runs under Wine lacks one verdict.
    let expected = if cfg!(windows) { 3 } else { 4 };
    assert!(verdicts.borrow().len() >= expected, "the projects reach only {verdicts:?}");
}

#[test]
#[cfg_attr(windows, ignore = "Windows cannot hold the file to start from")]
fn every_writing_command_warns_of_a_name_that_windows_cannot_unpack() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("robot-cell/aux.txt", "x");
    for command in
        ["pack robot-cell", "add cell.amlx robot-cell/aux.txt -n", "move cell.amlx docs what?"]
    {
        sandbox.ok(command).either_stream_has("warning[unportable-name]");
    }
}

#[test]
fn pack_does_not_pass_an_error_that_an_unpacked_package_brings_along() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", Archive::container("").related("Library", "t.txt", "x").bytes());
    sandbox.ok("unpack a.amlx");
    sandbox
        .run("pack a -f")
        .exits(1)
        .stderr_has("role-mismatch")
        .stdout_has("self-contained, but with 1 error");
    sandbox.ok("pack a -f --mend");
    sandbox.assert_clean("a.amlx");
}
