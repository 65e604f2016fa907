//! Tests on public files by other people, which are not ours to ship. `AMLX_CORPUS` names their
//! folder, and `AMLX_ORACLE` a program that reads and writes containers with Aml.Engine.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::documents::{caex, uses};
use crate::support::{Sandbox, column, rows};

pub fn corpus() -> PathBuf {
    std::env::var_os("AMLX_CORPUS").expect("AMLX_CORPUS is not set").into()
}

pub fn files_below(folder: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(corpus().join(folder)).into_iter().map(Result::unwrap);
    let files: Vec<PathBuf> = entries
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| entry.into_path())
        .collect();
    assert!(!files.is_empty(), "{folder}");
    files
}

fn holding(file: &Path) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.amlx", std::fs::read(file).unwrap());
    sandbox
}

pub fn engine(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    let oracle = std::env::var_os("AMLX_ORACLE").expect("AMLX_ORACLE is not set");
    serde_json::from_slice(
        &Command::new(oracle)
            .args(arguments)
            .current_dir(sandbox.path(""))
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

#[track_caller]
fn assert_engine_reads_whole(sandbox: &Sandbox, container: &str, origin: &Path) {
    let seen = engine(sandbox, &["read", container]);
    let found: BTreeSet<&str> = seen["related"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|names| names.as_array().unwrap())
        .filter_map(Value::as_str)
        .collect();
    let parts =
        column(&sandbox.ok(&format!("list {container} --format json")).json()["parts"], "name");
    assert_eq!(
        (&seen["errors"], found),
        (&serde_json::json!([]), parts.iter().map(String::as_str).collect()),
        "{}",
        origin.display()
    );
}

#[test]
#[ignore = "needs AMLX_CORPUS"]
fn each_of_pois_faulty_packages_gets_its_finding_and_the_sound_ones_no_error() {
    let expectations = [
        ("DCTermsNamespace", "M4.3"),
        ("CompatibilityMarkup", "M4.2"),
        ("XSIType", "M4.5"),
        ("OnlyOneCore", "core-properties-part"),
        ("XMLLang", "`xml:lang`"),
        ("DerivedPartName", "part-name-prefix"),
    ];
    for file in files_below("opc/poi-compliance") {
        let (name, run) = (
            file.file_name().unwrap().to_str().unwrap(),
            holding(&file).run("check --opc in.amlx"),
        );
        match name.contains("FAIL") {
            true => run
                .exits(1)
                .stdout_has(expectations.iter().find(|(word, _)| name.contains(word)).unwrap().1),
            false => run.exits(0),
        };
    }
}

#[test]
#[ignore = "needs AMLX_CORPUS"]
fn real_signatures_hold_through_unpack_and_pack_but_not_through_an_edit() {
    for file in files_below("opc/signed") {
        let sandbox = holding(&file);
        sandbox.ok("unpack in.amlx");
        sandbox.ok("pack in -o again.zip");
        sandbox.ok("diff in.amlx again.zip");
        let signed =
            sandbox.names("in").into_iter().find(|name| name.ends_with("/styles.xml")).unwrap();
        sandbox.write(format!("in/{signed}"), "<changed/>");
        sandbox.run("pack in -o changed.zip").exits(1).stderr_has("--drop-signatures");
    }
}

#[test]
#[ignore = "needs AMLX_CORPUS and AMLX_ORACLE"]
fn every_container_repairs_to_one_that_aml_engine_reads_whole() {
    let mut inputs: Vec<(PathBuf, Sandbox)> = [files_below("amlx"), files_below("mtp")]
        .concat()
        .into_iter()
        .map(|file| (file.clone(), holding(&file)))
        .collect();
    for types in
        files_below("amlx-unpacked").iter().filter(|file| file.ends_with("[Content_Types].xml"))
    {
        let (sandbox, folder) = (Sandbox::new(), types.parent().unwrap());
        sandbox.copy_in(folder, "loose");
        sandbox.write(
            "in.amlx",
            sandbox
                .files("loose")
                .iter()
                .fold(crate::support::Archive::default(), |archive, (name, bytes)| {
                    archive.with(name, bytes)
                })
                .bytes(),
        );
        inputs.push((folder.to_owned(), sandbox));
    }
    inputs.retain(|(_, sandbox)| sandbox.verdict("in.amlx") != "damaged");
    for (origin, sandbox) in &inputs {
        let repaired = sandbox.run("repair in.amlx -o out.amlx");
        assert_engine_reads_whole(sandbox, "out.amlx", origin);
        let differences = rows(
            &sandbox.run("diff in.amlx out.amlx --format json").json()["parts"],
            &["change", "name", "detail"],
        );
        for difference in differences.iter().filter(|difference| difference.contains(" bytes")) {
            assert!(
                difference.starts_with("changed") && repaired.out.contains("reference    "),
                "{}: {difference}",
                origin.display()
            );
        }
        sandbox.run("repair out.amlx --in-place").stdout_has("nothing to change");
    }
    println!("{} containers", inputs.len());
}

#[test]
#[ignore = "needs AMLX_ORACLE"]
fn aml_engine_and_amlx_read_what_the_other_writes() {
    let sandbox = Sandbox::with_cell();
    assert_engine_reads_whole(&sandbox, "cell.amlx", Path::new("the sample"));

    let awkward = ["a (1), b+c.txt", "x&y;z='1'@$!.txt", "[1]#50%.txt", "机器/é", "~.tar.gz"];
    awkward.iter().for_each(|name| sandbox.write(format!("p/{name}"), name));
    sandbox.write("p/a.aml", caex(&uses(&[awkward[0]])));
    sandbox.ok("pack p");
    assert_engine_reads_whole(&sandbox, "p.amlx", Path::new("awkward names"));

    for (folder, root) in [("robot-cell", "cell.aml"), ("p", "a.aml")] {
        let others = sandbox.names(folder).into_iter().filter(|name| name != root);
        let files: Vec<String> = [root.to_owned()]
            .into_iter()
            .chain(others)
            .map(|name| format!("{folder}/{name}"))
            .collect();
        let arguments: Vec<&str> =
            ["write", "theirs.amlx"].into_iter().chain(files.iter().map(String::as_str)).collect();
        assert_eq!(engine(&sandbox, &arguments)["ok"], true);
        sandbox.ok("check theirs.amlx").stdout_has("self-contained");
    }
}
