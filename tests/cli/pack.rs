use std::collections::BTreeMap;

use proptest::prelude::*;

use crate::support::documents::*;
use crate::support::{Sandbox, column, seeded};

#[test]
fn the_sample_cell_packs_with_all_that_it_needs_and_no_finding() {
    let sandbox = Sandbox::with_samples();
    sandbox.write("robot-cell/unrelated.txt", "x");
    sandbox.ok("pack robot-cell/cell.aml").stdout_has("wrote cell.amlx (9 parts): self-contained");
    sandbox.assert_clean("cell.amlx");
    let expected = [
        "/cell.aml root",
        "/docs/manual.pdf content",
        "/geometry/equipment.dae collada",
        "/geometry/Greifer%20f%C3%BCr%20Kisten.dae collada",
        "/geometry/robot.dae collada",
        "/libraries/base.aml library",
        "/libraries/devices.aml library",
        "/logic/palletize.xml plcopen",
        "/textures/stripes.png content",
    ];
    assert_eq!(sandbox.parts("cell.amlx"), expected);
    assert_eq!(
        sandbox.archive("cell.amlx").item("geometry/robot.dae").content,
        sandbox.read("robot-cell/geometry/robot.dae")
    );
}

#[test]
fn parts_are_related_from_the_package_and_their_documents_without_cycles() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&(include("d/b.aml", "B") + &uses(&["p.xml"]))));
    sandbox.write("d/b.aml", caex(&include("../a.aml", "A")));
    sandbox.write("p.xml", plcopen());
    sandbox.ok("pack a.aml");
    let from_package = [
        "/ RootDocument /a.aml",
        "/ Library /d/b.aml",
        "/ PLCopenXML /p.xml",
        "/ PLCopenXml /p.xml",
    ];
    let from_root =
        ["/a.aml Library /d/b.aml", "/a.aml PLCopenXML /p.xml", "/a.aml PLCopenXml /p.xml"];
    assert_eq!(sandbox.relationships("a.amlx"), [&from_package[..], &from_root].concat());
    sandbox.ok("pack a.aml --layout flat -o flat.amlx");
    assert_eq!(sandbox.relationships("flat.amlx"), from_package[..3]);
}

#[test]
fn roots_are_the_hierarchies_that_nothing_includes_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&(include("b.aml", "B") + &hierarchy(""))));
    sandbox.write("p/b.aml", caex(&hierarchy("")));
    sandbox.write("p/c.aml", caex(""));
    let roles = |arguments: &str| {
        sandbox.ok(&format!("pack {arguments} -f -o x.amlx")).stdout_has("self-contained");
        sandbox.parts("x.amlx").join(", ")
    };
    assert_eq!(roles("p"), "/a.aml root, /b.aml library, /c.aml library");
    assert_eq!(roles("p/a.aml p/b.aml"), "/a.aml root, /b.aml root");
    assert_eq!(
        roles("p --library p/a.aml --root c.aml"),
        "/a.aml library, /b.aml library, /c.aml root"
    );
    assert_eq!(roles("p/c.aml"), "/c.aml library");
}

#[test]
fn a_folder_is_packed_but_for_hidden_files_the_output_and_what_is_excluded() {
    let sandbox = Sandbox::new();
    for name in ["p/.git/config", "p/.hidden", "p/old/x.bak", "p/notes/a.txt", "p/out.amlx"] {
        sandbox.write(name, "x");
    }
    sandbox.write("p/a.aml", caex(""));
    sandbox.ok("pack p -o p/out.amlx --force --exclude *.bak");
    assert_eq!(sandbox.parts("p/out.amlx"), ["/a.aml library", "/notes/a.txt content"]);
    sandbox.ok("pack p/a.aml --include old/*");
    assert_eq!(sandbox.parts("a.amlx"), ["/a.aml library", "/old/x.bak content"]);
    sandbox.run("pack p/a.aml -f --include *.pdf").exits(2).stderr_has("nothing matches `*.pdf`");
}

#[test]
fn all_missing_files_are_listed_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    let names: Vec<String> = (0..30).map(|number| format!("gone{number}.pdf")).collect();
    sandbox.write("a.aml", caex(&uses(&names.iter().map(String::as_str).collect::<Vec<_>>())));
    let refused = sandbox.run("pack a.aml").exits(1).stderr_has("--allow-missing");
    assert!(
        names.iter().all(|name| refused.err.contains(&format!("`{name}` is missing"))),
        "{}",
        refused.err
    );
    assert_eq!(sandbox.names(""), ["a.aml"]);
    sandbox.ok("pack a.aml --allow-missing").stdout_has("incomplete");
}

#[test]
fn urls_stay_unless_mapped_or_ruled_out() {
    let sandbox = Sandbox::with_samples();
    sandbox.ok("pack linked-conveyor/conveyor.aml").stdout_has("environment-dependent");
    sandbox
        .run("pack linked-conveyor -o x.amlx --require self-contained")
        .exits(1)
        .stderr_has("--map");
    let before = sandbox.files("linked-conveyor");
    sandbox.ok("pack linked-conveyor -o x.amlx --map https://example.com/libraries=robot-cell/libraries").stdout_has("self-contained");
    sandbox.assert_clean("x.amlx");
    let expected =
        sandbox.text("linked-conveyor/conveyor.aml").replace("https://example.com/", "external/");
    assert_eq!(sandbox.archive("x.amlx").text("conveyor.aml"), expected);
    assert_eq!(sandbox.files("linked-conveyor"), before);
}

#[test]
fn a_mapped_file_brings_what_it_needs_and_takes_no_name_that_is_in_use() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&[r"C:\CAD\geo\m.dae#n", "external/CAD/t.png"])));
    sandbox.write("p/external/CAD/t.png", "ours");
    sandbox.write("cad/geo/m.dae", collada(&image("../t.png")));
    sandbox.write("cad/t.png", "theirs");
    sandbox.ok(r"pack p/a.aml --map c:\cad=cad");
    sandbox.assert_clean("a.amlx");
    assert_eq!(sandbox.archive("a.amlx").text("external/cad-2/t.png"), "theirs");
}

#[test]
fn nothing_above_the_base_is_read_and_the_message_names_the_base_that_would_do() {
    let sandbox = Sandbox::new();
    sandbox.write("top/p/a.aml", caex(&uses(&["../secret.txt"])));
    sandbox.write("top/secret.txt", "secret");
    let wider = amlx_fs::real_path(&sandbox.path("top")).unwrap();
    let quote = if cfg!(windows) { "\"" } else { "" };
    sandbox
        .ok("pack top/p/a.aml")
        .stdout_has("environment-dependent")
        .stderr_has(&format!("--base {quote}{}{quote}`", wider.display()));
    assert_eq!(sandbox.parts("a.amlx"), ["/a.aml root"]);
    sandbox.ok("pack top/p/a.aml --base top -f");
    assert_eq!(sandbox.parts("a.amlx"), ["/p/a.aml root", "/secret.txt content"]);
    sandbox.run("pack top/secret.txt --base top/p").exits(2).stderr_has("outside the base");
}

#[test]
fn references_are_kept_unless_another_spelling_is_asked_for() {
    let sandbox = Sandbox::new();
    let document = |uris: [&str; 3]| caex(&uses(&uris)).replace('\n', "\r\n");
    let original = document([r"<!-- why --> ..\g\m 1.dae#n ", "/d/a.txt", "./a.txt"]);
    sandbox.write("d/a.aml", &original);
    sandbox.write("g/m 1.dae", collada(""));
    sandbox.write("d/a.txt", "x");
    let packed = |style: &str| {
        (
            sandbox.ok(&format!("pack d/a.aml --base . -f --refs {style}")),
            sandbox.archive("a.amlx").text("d/a.aml"),
        )
    };
    let (run, kept) = packed("keep");
    run.stderr_has("the spelling of 1 reference").stderr_has("--refs relative");
    assert_eq!(kept, original);
    assert_eq!(
        packed("relative").1,
        document(["<!-- why --> ../g/m%201.dae#n ", "a.txt", "./a.txt"])
    );
    assert_eq!(
        packed("rooted").1,
        document(["<!-- why --> /g/m%201.dae#n ", "/d/a.txt", "/d/a.txt"])
    );
}

#[test]
fn the_bytes_do_not_depend_on_the_threads_and_large_parts_come_back_whole() {
    let sandbox = Sandbox::with_samples();
    let numbers: String =
        (0..900_000u64).map(|number| format!("{} ", number * 7919 % 100_003)).collect();
    sandbox.write(
        "robot-cell/large.dae",
        collada(&format!("<p>{numbers}</p>{}", image("after-the-text.bin"))),
    );
    sandbox.write("robot-cell/after-the-text.bin", noise(5 << 20));
    let packed = [1, 2, 7].map(|jobs| {
        sandbox.ok(&format!("pack robot-cell/cell.aml robot-cell/large.dae -f --jobs {jobs}"));
        sandbox.read("cell.amlx")
    });
    assert!(packed[0] == packed[1] && packed[1] == packed[2]);
    let archive = sandbox.archive("cell.amlx");
    for (name, method) in
        [("large.dae", 8), ("after-the-text.bin", 0), ("textures/stripes.png", 0), ("cell.aml", 8)]
    {
        assert!(
            archive.item(name).content == sandbox.read(&format!("robot-cell/{name}")),
            "{name}"
        );
        assert_eq!(
            (archive.item(name).central.method, archive.item(name).central.flags),
            (method, 0),
            "{name}"
        );
    }
    sandbox.assert_clean("cell.amlx");
}

#[test]
fn level_0_stores_and_level_9_is_smaller_than_the_default() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("pack robot-cell -o 0.amlx --level 0");
    sandbox.ok("pack robot-cell -o 9.amlx --level 9");
    assert!(sandbox.archive("0.amlx").0.iter().all(|item| item.central.method == 0));
    assert!(sandbox.read("9.amlx").len() < sandbox.read("cell.amlx").len());
}

#[test]
fn nothing_is_replaced_without_force_or_written_in_a_dry_run() {
    let sandbox = Sandbox::with_samples();
    sandbox
        .ok("pack robot-cell --dry-run")
        .stdout_has("would write robot-cell.amlx")
        .stdout_has("/textures/stripes.png");
    assert!(!sandbox.has("robot-cell.amlx"));
    sandbox.write("robot-cell.amlx", "old");
    sandbox.run("pack robot-cell").exits(2).stderr_has("--force");
    assert_eq!(sandbox.text("robot-cell.amlx"), "old");
    sandbox
        .run("pack robot-cell/cell.aml -f -o robot-cell/cell.aml")
        .exits(2)
        .stderr_has("both an input and the output");
    sandbox
        .run("pack robot-cell/cell.aml -f -o robot-cell/docs/manual.pdf --allow-missing")
        .exits(2)
        .stderr_has("needs");
}

#[test]
fn what_would_be_damaged_is_not_packed() {
    let sandbox = Sandbox::with_samples();
    sandbox.run("pack robot-cell/geometry --allow-missing").exits(1).stderr_has("no-entry-point");
    sandbox.replace("robot-cell/geometry/robot.dae", "</mesh>", "");
    sandbox
        .run("pack robot-cell --allow-missing")
        .exits(1)
        .stderr_has("malformed-document")
        .stderr_has("/geometry/robot.dae:");
}

#[test]
fn core_properties_are_set_on_request_and_survive_a_repack() {
    let sandbox = Sandbox::with_samples();
    sandbox.ok("pack robot-cell -o a.amlx --title 'Cell <4>' --creator Planning --property created=2026-01-31");
    sandbox.assert_clean("a.amlx");
    sandbox.ok("unpack a.amlx");
    sandbox.ok("pack a -o b.amlx --property version=2");
    sandbox
        .ok("list b.amlx")
        .stdout_has("title: Cell <4>")
        .stdout_has("creator: Planning")
        .stdout_has("created: 2026-01-31")
        .stdout_has("version: 2");
    sandbox.run("pack a -o c.amlx --property colour=red").exits(2).stderr_has("the properties are");
}

#[test]
fn files_put_into_an_unpacked_folder_get_types_and_relationships() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("unpack cell.amlx");
    sandbox.write("cell/logic/second.xml", plcopen());
    sandbox.write("cell/notes.md", "new");
    sandbox.replace("cell/cell.aml", "palletize.xml#palletize", "second.xml#g");
    sandbox.ok("pack cell -f");
    sandbox.assert_clean("cell.amlx");
    assert!(
        sandbox
            .relationships("cell.amlx")
            .contains(&"/cell.aml PLCopenXml /logic/second.xml".to_owned())
    );
}

#[test]
fn an_unpacked_folder_takes_a_layout_and_tells_what_it_leaves_out_or_unrelated() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("unpack cell.amlx");
    sandbox.ok("pack cell --layout flat -o converted.amlx");
    sandbox.ok("pack robot-cell --layout flat -o flat.amlx");
    sandbox.ok("diff converted.amlx flat.amlx");
    sandbox.write("cell/.draft.pdf", "x");
    sandbox.write("cell/loose.pdf", "x");
    sandbox
        .ok("pack cell -f")
        .stderr_has("`.draft.pdf` is left out")
        .stderr_has("does not relate `/loose.pdf`");
    sandbox
        .ok("pack cell -f --include .draft.pdf --layout nested")
        .stdout_has("(11 parts)")
        .never_says("warning");
    sandbox.assert_clean("cell.amlx");
    sandbox
        .ok("pack cell -f --exclude loose.pdf --exclude cell.aml --exclude docs")
        .stdout_has("(7 parts)");
}

#[test]
fn a_failed_export_and_a_map_that_finds_nothing_are_pointed_out() {
    let sandbox = Sandbox::with_samples();
    sandbox.write("robot-cell/geometry/robot.dae", "");
    sandbox.run("pack robot-cell/cell.aml").exits(1).stderr_has("`geometry/robot.dae` is empty");
    sandbox
        .ok("pack linked-conveyor --map https://example.com/libraries=faulty-cell")
        .stderr_has("but the file is not there");
}

#[test]
fn a_container_can_go_to_standard_output() {
    let sandbox = Sandbox::with_cell();
    let piped = sandbox.ok("pack robot-cell/cell.aml -o -");
    assert!(piped.bytes == sandbox.read("cell.amlx") && piped.err.contains("self-contained"));
}

/// Names that are awkward in a URI or in XML, and that every system can hold.
pub fn file_names() -> impl Strategy<Value = String> {
    "[a-z]{1,2}(/[ %#&'+;=@ä中(\\[]?[0-9][ %#é]?x){0,2}\\.(txt|bin)"
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn pack_unpack_pack_gives_the_same_files_and_the_same_bytes(
        files in prop::collection::btree_map(file_names(), prop::collection::vec(any::<u8>(), 1..200), 1..8),
    ) {
        let sandbox = Sandbox::new();
        let uris: Vec<String> = files.keys().map(|path| amlx::PartName::from_path(path).unwrap().item_name().replace('&', "&amp;")).collect();
        let mut files: BTreeMap<String, Vec<u8>> = files;
        files.insert("root.aml".to_owned(), caex(&uses(&uris.iter().map(String::as_str).collect::<Vec<_>>())).into());
        files.iter().for_each(|(path, bytes)| sandbox.write(format!("p/{path}"), bytes));
        sandbox.ok("pack p/root.aml -o a.amlx");
        prop_assert_eq!(column(&sandbox.checked("a.amlx")["findings"], "message"), Vec::<String>::new());
        sandbox.ok("unpack a.amlx");
        let mut unpacked = sandbox.files("a");
        unpacked.retain(|path, _| !path.ends_with(".rels") && path != "[Content_Types].xml");
        prop_assert_eq!(unpacked, files);
        sandbox.ok("pack a -o b.amlx");
        prop_assert!(sandbox.read("a.amlx") == sandbox.read("b.amlx"));
    }
}
