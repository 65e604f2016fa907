use serde_json::json;

use crate::support::documents::*;
use crate::support::{Archive, Run, Sandbox, column, rows};

#[test]
fn a_finding_says_what_where_and_what_to_do_and_the_verdict_comes_last() {
    let run = Sandbox::with_samples().run("check faulty-cell").exits(1);
    let first = "\
error[missing-target]: the file `geometry/fenc.dae` is missing (2 times)
 --> faulty-cell/cell.aml:9:18
9 | <Value>geometry/fenc.dae</Value>
  |        ^^^^^^^^^^^^^^^^^
  = needed by: Welding cell/Left fence/Geometry, Welding cell/Right fence/Geometry
  = help: Did you mean `geometry/fence.dae`?
";
    assert!(
        run.out.replace("cell\\", "cell/").starts_with(first)
            && run.out.ends_with("; incomplete\n"),
        "{}",
        run.out
    );
}

#[test]
fn json_has_the_promised_fields() {
    let sandbox = Sandbox::with_samples();
    let all = sandbox.run("check faulty-cell --format json").exits(1).json();
    assert_eq!(rows(&json!([all]), &["format"]), ["1"]);
    assert_eq!(
        rows(&all["results"], &["path", "verdict", "passed"]),
        ["faulty-cell incomplete false"]
    );
    let expected = json!({
        "rule": "missing-target", "severity": "error", "message": "the file `geometry/fenc.dae` is missing", "help": "Did you mean `geometry/fence.dae`?",
        "part": "/cell.aml", "line": 9, "column": 18, "object": "Welding cell/Left fence/Geometry", "count": 2, "fixable": false,
        "also": [{ "part": "/cell.aml", "line": 16, "column": 18, "object": "Welding cell/Right fence/Geometry" }],
    });
    assert_eq!(all["results"][0]["findings"][0], expected);
}

#[test]
fn a_folder_and_its_container_get_the_same_findings() {
    let sandbox = Sandbox::with_samples();
    for sample in ["faulty-cell", "linked-conveyor", "robot-cell"] {
        sandbox.ok(&format!("pack {sample} --allow-missing"));
        let [loose, packed] =
            [sample.to_owned(), format!("{sample}.amlx")].map(|path| sandbox.checked(&path));
        let fields = ["severity", "rule", "message", "part", "line", "column", "count"];
        assert_eq!(
            (&loose["verdict"], rows(&loose["findings"], &fields)),
            (&packed["verdict"], rows(&packed["findings"], &fields))
        );
    }
}

#[test]
fn references_to_one_missing_file_are_one_finding_across_parts_and_spellings() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["t.png", "./t.png#x", "d/m.dae"])));
    sandbox.write("d/m.dae", collada(&image("../t.png")));
    assert_eq!(
        rows(&sandbox.checked("a.aml")["findings"], &["rule", "count"]),
        ["missing-target 3"]
    );
    sandbox.run("check a.aml --all").stdout_has("m.dae:1:");
}

#[test]
fn what_counts_as_failure_can_be_set() {
    let sandbox = Sandbox::with_samples();
    let expectations = [
        ("linked-conveyor", 0),
        ("linked-conveyor --strict", 0),
        ("linked-conveyor --require self-contained", 1),
        ("linked-conveyor --require environment-dependent", 0),
        ("linked-conveyor --deny outside-reference", 1),
        ("faulty-cell --allow missing-target", 0),
        ("faulty-cell --allow missing-target --strict", 1),
        ("faulty-cell --allow missing-target --require environment-dependent", 1),
        (
            "linked-conveyor --require self-contained --map https://example.com/libraries=robot-cell/libraries",
            0,
        ),
    ];
    expectations
        .into_iter()
        .for_each(|(arguments, code)| _ = sandbox.run(&format!("check {arguments}")).exits(code));
    sandbox
        .run("check robot-cell --allow missing-targt")
        .exits(2)
        .stderr_has("did you mean `missing-target`?");
}

#[test]
fn many_paths_are_reported_in_order_and_one_that_cannot_be_read_stops_none() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("broken.amlx", "no archive");
    let run = sandbox
        .run("check *.amlx absent.amlx faulty-cell --format json")
        .exits(2)
        .stdout_has("cannot read absent.amlx");
    let expected = [
        "broken.amlx damaged",
        "cell.amlx self-contained",
        "absent.amlx null",
        "faulty-cell incomplete",
    ];
    assert_eq!(rows(&run.json()["results"], &["path", "verdict"]), expected);
    sandbox
        .run("check *.amlx absent.amlx")
        .stdout_has("3 paths: 1 passed, 1 failed, 1 could not be checked");
    sandbox.run("check *.amlx --quiet").exits(1).stdout_has("broken.amlx").never_says("cell.amlx");
}

#[test]
fn repeats_are_folded_until_all_are_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.aml",
        caex(
            &(0..9)
                .map(|number| format!("<InterfaceClassLib Name=\"L{number}\"/>\n"))
                .collect::<String>(),
        ),
    );
    sandbox
        .ok("check a.aml")
        .stdout_has("`L2`")
        .stdout_has("6 more of this rule")
        .never_says("`L3`")
        .stdout_has("9 warnings");
    sandbox.ok("check a.aml --all").stdout_has("`L8`");
    assert_eq!(
        sandbox
            .ok("check a.aml --format short")
            .out
            .lines()
            .filter(|line| line.contains(": warning[library-version]: "))
            .count(),
        9
    );
}

#[test]
fn a_file_of_one_long_line_is_cut_around_the_mark() {
    let sandbox = Sandbox::new();
    let filler = attribute("名前", "x").repeat(3000);
    sandbox.write(
        "a.aml",
        caex(&hierarchy(&format!("{filler}{}{filler}", attribute("refURI", "gone.pdf"))))
            .replace('\n', ""),
    );
    let run = sandbox.run("check a.aml").exits(1);
    let lines: Vec<&str> = run.out.lines().collect();
    let before = lines[2].split("gone.pdf").next().unwrap();
    let columns = before.chars().count() + before.matches(['名', '前']).count();
    assert!(
        lines[2].chars().count() <= 120 && lines[3].find("^^^^^^^^") == Some(columns),
        "{}",
        run.out
    );
    let column = sandbox.text("a.aml").split("gone.pdf").next().unwrap().chars().count() + 1;
    assert!(lines[1].ends_with(&format!("a.aml:1:{column}")), "{}", lines[1]);
}

#[test]
fn there_is_no_colour_off_a_terminal() {
    let sandbox = Sandbox::with_samples();
    Run::of("check", sandbox.command("check faulty-cell").env("CLICOLOR_FORCE", "1"))
        .never_says("\x1b");
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "it takes the script command of Linux; tests/downloads has a Windows console"
)]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let sandbox = Sandbox::with_samples();
    let on_terminal = |variables: &str| {
        sandbox.shell(&format!("env -u NO_COLOR -u CLICOLOR TERM=xterm {variables} script -qc 'amlx check robot-cell' /dev/null"))
    };
    on_terminal("").stdout_has("\x1b[32mself-contained");
    on_terminal("NO_COLOR=1").stdout_has("self-contained").never_says("\x1b");
}

#[test]
fn opc_rules_alone_give_no_verdict() {
    let sandbox = Sandbox::new();
    let package = Archive::container(&uses(&["gone.pdf"]));
    sandbox.write("a.docx", package.bytes());
    sandbox.write(
        "b.docx",
        package.with("a b.txt", "x").restate("plant.aml", |header| header.crc ^= 1).bytes(),
    );
    assert_eq!(
        sandbox.checked("--opc a.docx"),
        json!({ "path": "a.docx", "verdict": null, "passed": true, "findings": [] })
    );
    assert_eq!(sandbox.rules("--opc b.docx"), ["invalid-part-name", "corrupt-item"]);
}

#[test]
fn sarif_points_at_files_on_disk_and_at_containers() {
    let sandbox = Sandbox::with_samples();
    sandbox.ok("pack faulty-cell --allow-missing -o 'a b.amlx'");
    let log = sandbox.run("check faulty-cell 'a b.amlx' --format sarif").exits(1).json();
    let (run, rules) = (&log["runs"][0], column(&log["runs"][0]["tool"]["driver"]["rules"], "id"));
    let results = run["results"].as_array().unwrap();
    assert!(
        log["version"] == "2.1.0"
            && results
                .iter()
                .all(|result| result["ruleId"]
                    == rules[result["ruleIndex"].as_u64().unwrap() as usize])
    );
    let in_container = &results[results.len() / 2];
    let on_disk = json!({ "artifactLocation": { "uri": "faulty-cell/cell.aml" }, "region": { "startLine": 9, "startColumn": 18 } });
    assert_eq!(results[0]["locations"][0]["physicalLocation"], on_disk);
    assert_eq!(
        in_container["locations"][0]["physicalLocation"],
        json!({ "artifactLocation": { "uri": "a%20b.amlx" }, "region": { "startLine": 1 } })
    );
    assert!(
        in_container["message"]["text"].as_str().unwrap().starts_with("/cell.aml:9:18: the file")
    );
}

#[test]
fn junit_has_a_case_for_each_path() {
    let run = Sandbox::with_samples()
        .run("check robot-cell faulty-cell <absent> --format junit")
        .exits(2);
    let xml = roxmltree::Document::parse(&run.out).unwrap();
    let cases = xml.descendants().filter(|node| node.has_tag_name("testcase"));
    let outcomes: Vec<_> = cases
        .map(|case| {
            (case.attribute("name").unwrap(), case.first_element_child().unwrap().tag_name().name())
        })
        .collect();
    assert_eq!(
        outcomes,
        [("robot-cell", "system-out"), ("faulty-cell", "failure"), ("<absent>", "error")]
    );
    assert_eq!(
        ["tests", "failures", "errors"].map(|name| xml.root_element().attribute(name).unwrap()),
        ["3", "1", "1"]
    );
}

#[test]
fn every_fault_is_reported_in_one_run() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&uses(&["gone.pdf", "m.dae"])).related(
        "Collada",
        "m.dae",
        "<COLLADA version='1.4.1'><a></COLLADA>",
    );
    sandbox.write(
        "a.amlx",
        archive
            .related("AnyContent", "b.txt", "b")
            .restate("b.txt", |header| header.crc ^= 1)
            .related("AnyContent", "c.bin", "")
            .bytes(),
    );
    assert_eq!(
        sandbox.rules("a.amlx"),
        ["corrupt-item", "untyped-part", "malformed-document", "missing-target"]
    );
}
