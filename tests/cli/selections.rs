//! What `unpack`, `tree`, `refs` and a check of a folder tell beside what they deliver.

use amlx::{CheckOptions, Input, UnpackOptions, Verdict};

use crate::support::documents::{attribute, caex, collada, hierarchy, include, interface, uses};
use crate::support::{Archive, Sandbox, column, rows};

fn with_container(archive: Archive) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.amlx", archive.bytes());
    sandbox
}

#[test]
fn unpacking_into_a_used_folder_names_the_files_of_another_origin() {
    let sandbox = Sandbox::new();
    for (version, mesh) in [("v1", "old.dae"), ("v2", "new.dae")] {
        let archive = Archive::container(&uses(&[mesh])).with(mesh, collada(""));
        sandbox.write(format!("{version}.amlx"), archive.with("both.dae", collada("")).bytes());
    }
    sandbox.ok("unpack v1.amlx -o u");
    sandbox.write("u/.git/HEAD", "x");
    sandbox.ok("unpack v1.amlx -o u -f").never_says("warning");
    sandbox.ok("unpack v2.amlx -o u -f -q").stderr_has("`old.dae`").never_says(".git");
    sandbox.ok("unpack v2.amlx -o u -f").stdout_has("; 1 other file in the folder");
    let meshes = sandbox.ok("unpack v2.amlx -o u -f --role collada --format json").json();
    assert_eq!(meshes["other_files"], serde_json::json!(["old.dae"]));
    sandbox.ok("unpack v2.amlx -o . --role collada").never_says("v1.amlx");
}

#[test]
fn a_role_names_the_files_that_it_may_lack_and_no_others() {
    let uris = ["a.dae", "gone.dae", "gone.pdf", "gone.xml", "https://example.com/get?id=1"];
    let sandbox = with_container(Archive::container(&uses(&uris)).with("a.dae", collada("")));
    let run = sandbox.ok("unpack c.amlx --role collada").never_says("`gone.pdf`");
    run.stderr_has("`gone.dae` is missing")
        .stdout_has("1 file to c; 2 files missing; 1 file outside");
    sandbox.run("unpack c.amlx gone.dae -o d").exits(2).stderr_has("missing: `gone.dae`");
    sandbox.ok("unpack c.amlx *.dae --no-deps -o e").stderr_has("`gone.dae` is missing");
}

#[test]
fn a_role_names_an_empty_mesh_but_not_every_empty_file() {
    let archive = Archive::container(&uses(&["a.dae"])).with("a.dae", "").with("marker", "");
    let sandbox = with_container(archive);
    sandbox
        .ok("unpack c.amlx --role collada -q")
        .stderr_has("`a.dae` is empty")
        .never_says("marker");
}

#[test]
fn a_file_that_only_a_relationship_names_is_missed_too() {
    let archive = Archive::container("").related("Collada", "mesh", collada("")).without("mesh");
    let sandbox = with_container(archive);
    sandbox.ok("unpack c.amlx -o all").stderr_has("`/mesh`").stdout_has("1 file missing");
    sandbox.ok("unpack c.amlx -o meshes --role collada -q").stderr_has("`/mesh`");
    sandbox.ok("unpack c.amlx -o logic --role plcopen").never_says("/mesh");
}

#[test]
fn an_empty_selection_is_nothing_and_says_so() {
    let sandbox = with_container(Archive::container(&uses(&["a.txt"])).with("a.txt", "a"));
    let all = UnpackOptions::default().dry_run(true);
    let none: [&str; 0] = [];
    for options in [all.clone().patterns(none), all.clone().roles([]), all.objects(none)] {
        let unpacked = amlx::unpack(sandbox.path("c.amlx"), sandbox.path("out"), &options).unwrap();
        assert!(unpacked.files().is_empty() && unpacked.notices()[0].is_warning());
    }
    sandbox.ok("unpack c.amlx a.txt --role root -q").stderr_has("nothing is selected");
}

#[test]
fn a_class_that_is_not_there_is_unknown_unless_it_is_published() {
    let elements = r#"<InstanceHierarchy Name="H">
        <InternalElement Name="Robot" RefBaseSystemUnitPath="K@Kuka/KR6"/>
        <InternalElement Name="Plain"><ExternalInterface Name="I"
          RefBaseClassPath="K@AutomationMLInterfaceClassLib/AutomationMLBaseInterface"/></InternalElement>
        </InstanceHierarchy>"#;
    let sandbox = with_container(Archive::container(&(include("kuka.aml", "K") + elements)));
    let run = sandbox.ok("tree c.amlx --lacking").stdout_has("Robot  (unknown class K@Kuka/KR6");
    run.stdout_has("1 of an unknown class").stderr_has("`kuka.aml`").never_says("Plain");
    sandbox.ok("unpack c.amlx --object Robot -q").stderr_has("K@Kuka/KR6").stderr_has("`kuka.aml`");
    sandbox.ok("unpack c.amlx --object Plain -o plain").never_says("kuka.aml");
    assert_eq!(
        column(&sandbox.ok("refs c.amlx --format json").json()["not_seen"], "path"),
        ["kuka.aml"]
    );
}

#[test]
fn what_an_embedded_container_lacks_is_named() {
    let inner = Archive::container(&uses(&["gone.dae", "https://example.com/far.pdf"]));
    let sandbox =
        with_container(Archive::container(&uses(&["in.amlx"])).with("in.amlx", inner.bytes()));
    for command in
        ["tree c.amlx --lacking", "refs c.amlx --status missing", "unpack c.amlx --object E"]
    {
        sandbox.ok(&format!("{command} -q")).stderr_has("gone.dae").stderr_has("far.pdf");
    }
    sandbox.ok("tree c.amlx --lacking").stdout_has("inside, but lacks in.amlx:/gone.dae");
    sandbox
        .ok("unpack c.amlx --role collada -o meshes -q")
        .stderr_has("`in.amlx`: it is a container");
}

#[test]
fn a_file_that_breaks_off_is_not_just_inside() {
    let cut = collada("").replace("</COLLADA>", "");
    let sandbox = with_container(Archive::container(&uses(&["cut.dae"])).with("cut.dae", cut));
    sandbox.run("tree c.amlx --lacking").exits(1).stdout_has("cut.dae  (inside, but damaged)");
    sandbox.ok("unpack c.amlx --object E -q").stderr_has("cut.dae");
}

#[test]
fn an_attribute_keeps_the_files_of_its_type_that_it_does_not_replace() {
    let sheet = |name: &str, uri: &str| {
        format!(r#"<Attribute Name="{name}">{}</Attribute>"#, attribute("refURI", uri))
    };
    let own = sheet("Manual", "own.txt");
    let body = hierarchy(&format!(
        r#"<Attribute Name="Docs" RefAttributeType="Types/Docs">{own}</Attribute>"#
    ));
    let types = sheet("Manual", "usual.txt") + &sheet("Drawing", "drawing.txt");
    let library = format!(
        r#"<AttributeTypeLib Name="Types"><AttributeType Name="Docs">{types}</AttributeType></AttributeTypeLib>"#
    );
    let archive = Archive::container(&(body + &library));
    let sandbox = with_container(
        archive.with("own.txt", "a").with("usual.txt", "b").with("drawing.txt", "c"),
    );
    sandbox.ok("unpack c.amlx --object E");
    assert_eq!(sandbox.names("c"), ["drawing.txt", "own.txt"]);
}

#[test]
fn each_fragment_of_a_file_is_listed() {
    let sandbox = with_container(
        Archive::container(&uses(&["m.dae#a", "m.dae#b"])).with("m.dae", collada("")),
    );
    let tree = sandbox.ok("tree c.amlx --format json").json();
    assert_eq!(
        rows(&tree["objects"][1]["files"], &["target", "fragment"]),
        ["/m.dae a", "/m.dae b"]
    );
    assert_eq!(sandbox.ok("tree c.amlx").out.matches("m.dae").count(), 1);
}

#[test]
fn a_place_tells_namesakes_apart() {
    let twin = |uri| {
        let link = interface("Lib/ExternalDataConnector", uri, "");
        format!(r#"<InternalElement Name="Twin" ID="same">{link}</InternalElement>"#)
    };
    let archive = Archive::container(&hierarchy(&(twin("a.txt") + &twin("b.txt"))));
    let sandbox = with_container(archive.with("a.txt", "a").with("b.txt", "b"));
    let places = column(&sandbox.ok("tree c.amlx --format json").json()["objects"], "place");
    sandbox.run("unpack c.amlx --object Twin").exits(2).stderr_has(&places[3]);
    sandbox.ok(&format!("unpack c.amlx --object {}", places[3]));
    assert_eq!(sandbox.names("c"), ["b.txt"]);
}

fn with_two_containers() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/good.amlx", Archive::container("").bytes());
    sandbox.write("in/sub/lacking.MTP", Archive::container(&uses(&["gone.pdf"])).bytes());
    sandbox
}

#[test]
fn a_folder_of_containers_stands_for_them_in_every_front() {
    let sandbox = with_two_containers();
    sandbox.run("check in").exits(1).stdout_has("2 paths: 1 passed, 1 failed");
    sandbox.run("report in").exits(1).stdout_has("incomplete");
    assert!(sandbox.text("report.html").contains("good.amlx: self-contained"));
    for input in [Input::from(sandbox.path("in")), Input::files(sandbox.files("in"))] {
        let report = amlx::check(input, &CheckOptions::default()).unwrap();
        assert_eq!((report.verdict(), report.passed()), (Some(Verdict::Incomplete), false));
        assert!(report.findings()[0].place().unwrap().part().starts_with("/sub/lacking.MTP:/"));
    }
}

#[test]
fn a_project_folder_tells_of_the_containers_that_do_not_count() {
    let sandbox = with_two_containers();
    sandbox.write("in/base.aml", caex(""));
    let run = sandbox.ok("check in --require self-contained");
    assert!(run.out.ends_with("2 containers in it not checked; self-contained\n"), "{}", run.out);
    sandbox.ok("check in in/good.amlx --require self-contained -q").stderr_has("`amlx check -r`");
    assert_eq!(sandbox.checked("in")["unchecked_containers"][0], "good.amlx");
}

#[cfg(unix)]
#[test]
fn a_dead_link_among_containers_is_named() {
    let sandbox = with_two_containers();
    std::os::unix::fs::symlink("nowhere", sandbox.path("in/share")).unwrap();
    sandbox.run("check -r in -q").stderr_has("`in/share`: it is a link that leads nowhere");
    sandbox.run("report in -q").stderr_has("in/share");
}

#[test]
fn no_verdict_never_meets_a_required_one() {
    let sandbox = with_container(Archive::container(""));
    let options = CheckOptions::default().opc_only(true).require(Verdict::EnvironmentDependent);
    assert!(!amlx::check(sandbox.path("c.amlx"), &options).unwrap().passed());
}

#[test]
fn files_in_memory_may_go_by_part_names_but_not_twice() {
    let root = caex(&uses(&["a%20b.txt", "c.txt"]));
    let check = |more: (&str, &str)| {
        let files = [("/p.aml", root.as_str()), ("/a%20b.txt", "a"), ("./c.txt", "c"), more];
        amlx::check(Input::files(files), &CheckOptions::default())
    };
    assert_eq!(check(("c.txt", "c")).unwrap().verdict(), Some(Verdict::SelfContained));
    assert!(check(("a b.txt", "other")).unwrap_err().to_string().contains("`a b.txt`"));
}

#[test]
fn sarif_stops_at_the_limit_of_github_and_counts_the_rest() {
    let sandbox = Sandbox::new();
    let many = attribute("refURI", "a.pdf").repeat(26_000);
    sandbox.write("p.aml", caex(&hierarchy(&(many + &attribute("refURI", "z.pdf")))));
    let log = sandbox.run("check p.aml --format sarif").json();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(results.len(), 25_000);
    assert!(
        results.iter().any(|result| result["message"]["text"].as_str().unwrap().contains("z.pdf"))
    );
    assert!(log["runs"][0]["properties"]["omittedResults"].as_u64().unwrap() >= 1001);
}

#[test]
fn a_check_of_the_containers_below_a_folder_names_its_loose_documents() {
    let sandbox = with_container(Archive::container(""));
    sandbox.write("p.aml", caex(&uses(&["gone.dae"])));
    sandbox.ok("check -r . -q").stderr_has("p.aml`: it is a loose document");
}

#[test]
fn an_interface_keeps_the_files_of_its_class_that_it_does_not_replace() {
    let certificate =
        format!(r#"<Attribute Name="Certificate">{}</Attribute>"#, attribute("refURI", "ce.pdf"));
    let library = format!(
        r#"<InterfaceClassLib Name="Own"><InterfaceClass Name="Manual">{}{certificate}</InterfaceClass></InterfaceClassLib>"#,
        attribute("refURI", "default.pdf")
    );
    let sandbox = Sandbox::new();
    sandbox.write("p.aml", caex(&(hierarchy(&interface("Own/Manual", "own.pdf", "")) + &library)));
    sandbox.ok("tree p.aml").stdout_has("own.pdf").stdout_has("ce.pdf").never_says("default.pdf");
}

#[test]
fn an_empty_manual_is_named_by_the_tree_and_by_a_selection() {
    let sandbox = with_container(Archive::container(&uses(&["m.pdf"])).with("m.pdf", ""));
    sandbox.ok("tree c.amlx --lacking").stdout_has("m.pdf  (only a placeholder)");
    sandbox.ok("unpack c.amlx --object E -q").stderr_has("`m.pdf` is empty");
}

#[test]
fn an_empty_pattern_matches_nothing() {
    let sandbox = with_container(Archive::container(""));
    sandbox.run("unpack c.amlx ''").exits(2).stderr_has("nothing matches");
}

#[test]
fn unpacking_that_rewrites_references_names_those_without_a_file() {
    let sandbox = with_container(Archive::container(&uses(&["/gone.pdf"])));
    sandbox.ok("unpack c.amlx --refs relative").stdout_has("1 file missing");
}
