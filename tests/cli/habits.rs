//! What scripts and the habits of other tools expect.

use crate::support::documents::*;
use crate::support::{Sandbox, column};

#[test]
fn check_writes_its_result_to_a_file() {
    let sandbox = Sandbox::with_samples();
    for format in ["text", "short", "json", "sarif", "junit"] {
        let command = format!("check faulty-cell --format {format}");
        sandbox.run(&format!("{command} -o {format}")).exits(1).stdout_has("wrote");
        assert_eq!(sandbox.text(format), sandbox.run(&command).out);
    }
    sandbox.run("check robot-cell -o json").exits(2).stderr_has("--force");
}

#[test]
fn every_command_that_writes_tells_json() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("n.txt", "n");
    for (command, output) in [
        ("pack robot-cell -o a.amlx", "a.amlx"),
        ("add a.amlx n.txt", "a.amlx"),
        ("move a.amlx n.txt m.txt", "a.amlx"),
        ("remove a.amlx m.txt -o b.amlx", "b.amlx"),
        ("repair b.amlx -o c.amlx", "c.amlx"),
        ("report c.amlx", "report.html"),
        ("unpack c.amlx", "c"),
    ] {
        let told = sandbox.ok(&format!("{command} --format json")).json();
        assert!(
            told["format"] == 1 && told["output"] == output && told["written"] == true,
            "{told}"
        );
        assert!(told["changes"].is_array() && told["findings"].is_array(), "{told}");
        assert!(column(&told["parts"], "name").contains(&"/cell.aml".to_owned()), "{told}");
        assert_eq!(told["verdict"] == "self-contained", !command.starts_with("unpack"));
    }
    let refused = sandbox.run("pack faulty-cell --format json").exits(1).json();
    assert!(refused["output"].is_null() && refused["verdict"] == "incomplete");
    assert_eq!(refused["findings"][0]["rule"], "missing-target");
    let streamed = sandbox.ok("pack robot-cell -o - --format json");
    assert!(
        streamed.bytes.starts_with(b"PK")
            && streamed.err.starts_with(r#"{"format":1,"output":"-""#)
    );
}

#[test]
fn a_folder_of_containers_is_checked_as_that() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("only/deep/GOOD.AMLX", sandbox.read("cell.amlx"));
    sandbox.write("only/readme.txt", "x");
    sandbox.write("only/._GOOD.amlx", "x");
    assert!(sandbox.checked("only")["path"].as_str().unwrap().ends_with("GOOD.AMLX"));
    sandbox.ok("check only/*/good.am?x").stdout_has("GOOD.AMLX");

    sandbox.write("only/lib.aml", caex(""));
    sandbox.write("only/cut.amlx", &sandbox.read("cell.amlx")[..500]);
    sandbox.run("check -r only").exits(1).stdout_has("2 paths: 1 passed, 1 failed");
    sandbox.run("check -r robot-cell").exits(2).stderr_has("no .amlx file");
}

#[test]
fn remove_takes_patterns() {
    let sandbox = Sandbox::with_cell();
    sandbox.run("remove cell.amlx *.DAE").exits(1).stderr_has("still referred to");
    sandbox.run("remove cell.amlx robot.dae --force").exits(2);
    sandbox.ok("remove cell.amlx *.DAE --force").stdout_has("(6 parts)");
    sandbox.run("remove cell.amlx *.dae").exits(2);
}

#[test]
#[cfg_attr(windows, ignore = "it takes sh and mkfifo; windows.rs has the streams of Windows")]
fn documents_and_containers_come_through_pipes() {
    let sandbox = Sandbox::with_cell();
    sandbox
        .shell("cd robot-cell; amlx check --strict - < cell.aml")
        .exits(0)
        .stdout_has("self-contained");
    sandbox.shell("amlx refs - < robot-cell/cell.aml").exits(0).stdout_has("missing");
    sandbox
        .shell("amlx pack - --base robot-cell -o a.amlx < robot-cell/cell.aml")
        .exits(0)
        .stdout_has("(9 parts)");
    sandbox.shell("cat cell.amlx | amlx check --strict /dev/stdin").exits(0);
    sandbox.shell("mkfifo p; amlx pack robot-cell -o p & amlx diff p cell.amlx").exits(0);
    sandbox
        .shell("echo x | amlx add cell.amlx - --as n.txt; amlx cat cell.amlx n.txt")
        .stdout_has("x\n");
}

#[test]
fn a_loose_mesh_or_program_is_no_entry_point() {
    let sandbox = Sandbox::with_samples();
    for file in ["geometry/robot.dae", "logic/palletize.xml"] {
        let run = sandbox.run(&format!("check robot-cell/{file}")).exits(1);
        run.stdout_has("file, so it cannot be an entry point")
            .never_says("ZIP")
            .never_says("damaged");
        sandbox
            .run(&format!("pack robot-cell/{file}"))
            .exits(1)
            .stderr_has("no entry point")
            .never_says("damaged");
    }
}

#[test]
fn an_option_that_matches_nothing_says_so() {
    let sandbox = Sandbox::with_cell();
    sandbox
        .ok("pack robot-cell -f --exclude *.tmp")
        .stderr_has("--exclude `*.tmp` matches nothing");
    sandbox
        .ok("pack robot-cell -f --exclude *.pdf --exclude manual.* --allow-missing")
        .never_says("matches nothing");
    for command in ["pack -f", "check", "refs", "report -n"] {
        sandbox
            .ok(&format!(r"{command} robot-cell --map C:\x=faulty-cell"))
            .stderr_has(r"--map `C:\x` matches nothing");
    }
    for command in ["list", "unpack"] {
        sandbox
            .ok(&format!("{command} cell.amlx --role caex-schema,collada"))
            .stderr_has("--role caex-schema matches nothing");
    }
}

#[test]
fn the_words_of_other_tools_lead_to_the_right_command() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("validate cell.amlx").stderr_has("amlx check").stdout_has("self-contained");
    sandbox.ok("info cell.amlx").stderr_has("amlx list");
    sandbox.ok("extract cell.amlx").stderr_has("amlx unpack");
    sandbox.run("unpack cell.amlx out").exits(2).stderr_has("-o out");
}

#[test]
fn pack_tells_of_several_roots() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&hierarchy("")));
    sandbox.write("p/a - Copy.aml", caex(&hierarchy("")));
    sandbox.ok("pack p").stderr_has("2 roots: `a - Copy.aml`, `a.aml`");
    sandbox.ok("pack p/a.aml 'p/a - Copy.aml'").never_says("roots");
}

#[test]
fn sarif_and_junit_have_every_place() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&["gone.pdf"; 150])));
    sandbox.write("p/b.aml", caex(&uses(&["gone.pdf"])));
    let log = sandbox.run("check p --format sarif").json();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(results.len(), 151);
    assert!(
        results
            .iter()
            .all(|result| result["locations"][0]["physicalLocation"]["region"]["startLine"] == 5)
    );
    let lines = |flags: &str| {
        sandbox
            .run(&format!("check p --format junit {flags}"))
            .out
            .matches("missing-target")
            .count()
    };
    assert_eq!((lines(""), lines("--all"), lines("--all --max-places 7")), (1, 151, 7));
}

#[test]
fn mermaid_labels_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["1. step.pdf", "- x.pdf", "www.example.pdf"])));
    sandbox
        .ok("refs a.aml --format mermaid")
        .stdout_has("\"1#46;#32;step.pdf")
        .stdout_has("\"#45;#32;x.pdf")
        .stdout_has("\"www#46;example.pdf");
}

#[test]
fn names_are_printed_decoded() {
    let sandbox = Sandbox::with_cell();
    sandbox.run("remove cell.amlx Greifer*").stderr_has("für Kisten.dae` is still");
    sandbox
        .ok("move cell.amlx 'geometry/Greifer für Kisten.dae' g.dae -n")
        .stdout_has("was `/geometry/Greifer für Kisten.dae`");
    sandbox
        .ok("remove cell.amlx Greifer* --force")
        .stdout_has("removed `Collada` to `/geometry/Greifer für Kisten.dae`");
}

#[test]
fn a_property_of_the_first_edition_is_refused() {
    Sandbox::with_samples()
        .run("pack robot-cell --property contentType=x")
        .exits(2)
        .stderr_has("first edition");
}

#[test]
#[cfg_attr(windows, ignore = "symbolic links take a privilege on Windows, and Wine makes none")]
fn a_folder_of_containers_is_checked_through_its_links() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("in/good.amlx", sandbox.read("cell.amlx"));
    sandbox.write("elsewhere/bad.amlx", "");
    sandbox.shell("ln -s ../elsewhere in/supplier; ln -s ../in elsewhere/back").exits(0);
    sandbox.run("check -r in").exits(1).stdout_has("supplier/bad.amlx").stdout_has("2 paths");
}

#[test]
fn a_path_with_a_wildcard_matches_in_any_case_throughout() {
    let run = Sandbox::with_samples().ok("check robot*/CELL.aml");
    assert!(run.out.to_lowercase().ends_with("cell.aml: self-contained\n"), "{}", run.out);
}

#[test]
fn a_file_put_into_an_unpacked_container_fails_neither_check_nor_pack() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("unpack cell.amlx -o u");
    sandbox.write("u/notes.txt", "mine");
    sandbox.ok("check u");
    sandbox.run("check --opc u").exits(1).stdout_has("untyped-part");
}

#[test]
fn a_hidden_folder_that_holds_a_needed_file_is_not_said_to_be_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&[".docs/m.txt"])));
    sandbox.write("p/.docs/m.txt", "x");
    sandbox.write("p/.docs/n.txt", "x");
    sandbox
        .ok("pack p")
        .stderr_has("`.docs/` (except for the files in them that are packed)")
        .stdout_has("(2 parts)");
}

#[test]
fn a_document_given_for_a_container_is_named_as_what_it_is() {
    Sandbox::with_samples()
        .run("unpack robot-cell/geometry/robot.dae")
        .exits(1)
        .stderr_has("it is a COLLADA file, not a container");
}
