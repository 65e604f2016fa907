//! No file takes the place of a namesake.

use crate::support::Sandbox;
use crate::support::documents::*;

/// A project in `p` whose mesh `geo/a.dae` has the texture `geo/t.png`.
fn project(more: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&uses(&[&["geo/a.dae"], more].concat())));
    sandbox.write("p/geo/a.dae", collada(&image("t.png")));
    sandbox.write("p/geo/t.png", "own");
    sandbox
}

#[test]
fn a_found_mesh_keeps_the_texture_that_lies_beside_it() {
    let sandbox = project(&["geo/b.dae"]);
    sandbox.write("s/vendor/b.dae", collada(&image("t.png")));
    sandbox.write("s/vendor/t.png", "vendor");
    sandbox.ok("pack p/p.aml --search s -o packed.amlx").stdout_has("`/geo/t.png` is another file");
    sandbox.ok("pack p/p.aml --allow-missing -o repaired.amlx");
    sandbox.ok("repair repaired.amlx --in-place --search s");
    for archive in ["packed.amlx", "repaired.amlx"].map(|name| sandbox.archive(name)) {
        assert_eq!([archive.text("geo/t.png"), archive.text("geo/t-2.png")], ["own", "vendor"]);
        assert_eq!(archive.text("geo/b.dae"), collada(&image("t-2.png")));
    }
}

#[test]
fn a_found_library_shares_its_base_only_if_that_is_the_same() {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&(include("lib/base.aml", "B") + &include("lib/dev.aml", "D"))));
    sandbox.write("p/lib/base.aml", caex("<!--1-->"));
    sandbox.write("s/dev.aml", caex(&include("base.aml", "B")));
    sandbox.write("s/base.aml", caex("<!--1-->"));
    sandbox.ok("pack p/p.aml --search s").stdout_has("(3 parts)");
    sandbox.write("s/base.aml", caex("<!--2-->"));
    sandbox.ok("pack p/p.aml --search s -f");
    let archive = sandbox.archive("p.amlx");
    assert_eq!(archive.text("lib/dev.aml"), caex(&include("base-2.aml", "B")));
    assert_eq!(archive.text("lib/base-2.aml"), caex("<!--2-->"));
}

#[test]
fn a_found_mesh_that_lies_without_its_texture_gets_the_projects_with_a_warning() {
    let sandbox = project(&["geo/b.dae"]);
    sandbox.write("s/b.dae", collada(&image("t.png")));
    sandbox
        .ok("pack p/p.aml --search s -q")
        .stderr_has("warning: `/geo/b.dae` needs a file that was not found with it");
}

#[test]
fn a_rooted_reference_in_a_mapped_file_starts_at_the_mapped_folder() {
    let sandbox = project(&["C:/L/m.dae"]);
    sandbox.write("L/m.dae", collada(&image("/geo/t.png")));
    sandbox
        .run("pack p/p.aml --map C:/L=L")
        .exits(1)
        .stderr_has("`external/L/geo/t.png` is missing");
    sandbox.write("L/geo/t.png", "mapped");
    sandbox.ok("pack p/p.aml --map C:/L=L");
    let archive = sandbox.archive("p.amlx");
    assert_eq!(archive.text("external/L/m.dae"), collada(&image("geo/t.png")));
    assert_eq!(archive.text("external/L/geo/t.png"), "mapped");
}

#[test]
fn a_map_of_a_relative_prefix_serves_documents_at_any_depth() {
    let sandbox = project(&["../Libs/x.txt"]);
    sandbox.write("p/geo/a.dae", collada(&image("../../Libs/t.png")));
    sandbox.write("Libs/x.txt", "x");
    sandbox.write("Libs/t.png", "t");
    sandbox.ok("pack p/p.aml --map ../Libs=Libs --require self-contained");
}

#[test]
fn two_revisions_that_a_map_makes_one_file_are_told() {
    let sandbox = project(&["https://plm/get/x.pdf?rev=1", "https://plm/get/x.pdf?rev=2"]);
    sandbox.write("l/x.pdf", "%PDF");
    sandbox
        .ok("pack p/p.aml --map https://plm/get=l")
        .stderr_has("warning[dropped-query]")
        .stdout_has("rev=2");
    sandbox.replace("p/p.aml", "rev=2", "rev=1#page=2");
    sandbox.ok("pack p/p.aml --map https://plm/get=l -f").never_says("dropped-query");
}

#[test]
fn a_container_that_is_unpacked_within_another_keeps_its_own_files() {
    let sandbox = project(&[]);
    sandbox.ok("pack p/p.aml --refs rooted -o a.amlx");
    sandbox.write("p/geo/t.png", "inner");
    sandbox.ok("pack p/p.aml --refs rooted -o b.amlx");
    sandbox.ok("unpack a.amlx -o u");
    sandbox.ok("unpack b.amlx -o u/B");
    sandbox.ok("pack u --mend").stderr_has("`B/` is a separate unpacked package");
    let archive = sandbox.archive("u.amlx");
    assert_eq!(archive.text("B/geo/a.dae"), collada(&image("t.png")));
    assert_eq!(archive.text("B/geo/t.png"), "inner");
    assert!(archive.text("B/p.aml").contains(">geo/a.dae<"));
    assert!(
        !archive.names().iter().any(|name| name.ends_with(".kept") || name.starts_with("B/%5B"))
    );
}

#[test]
fn two_inputs_never_get_one_name() {
    let sandbox = project(&[]);
    sandbox.ok("pack p/p.aml");
    sandbox.write("st10/notes.txt", "10");
    sandbox.write("st20/notes.txt", "20");
    let before = sandbox.read("p.amlx");
    sandbox
        .run("add p.amlx st10/notes.txt st20/notes.txt -f")
        .exits(1)
        .stderr_has("would both be named `/notes.txt`");
    assert_eq!(sandbox.read("p.amlx"), before);
    sandbox.ok("add p.amlx st10/notes.txt");
    sandbox
        .run("add p.amlx st20/notes.txt")
        .exits(1)
        .stderr_has("another name with --as, or pass --force");
}

#[test]
fn what_comes_along_with_an_added_file_replaces_nothing_that_others_use() {
    let sandbox = project(&[]);
    sandbox.ok("pack p/p.aml");
    sandbox.write("new/b.dae", collada(&image("t.png")));
    sandbox.write("new/t.png", "new");
    sandbox.ok("add p.amlx new/b.dae --as geo/ -f");
    let archive = sandbox.archive("p.amlx");
    assert_eq!([archive.text("geo/t.png"), archive.text("geo/t-2.png")], ["own", "new"]);

    sandbox.write("p/geo/t.png", "newer");
    sandbox.ok("add p.amlx p/p.aml -f").stdout_has("replaced     /geo/t.png");
}

#[test]
fn a_reference_to_a_removed_part_does_not_find_a_namesake() {
    let sandbox = project(&["geo/t.png"]);
    sandbox.write("p/geo/a.dae", collada(&image("/t.png")));
    sandbox.write("p/t.png", "at the root");
    sandbox.ok("pack p/p.aml");
    sandbox.ok("remove p.amlx /t.png -f").stdout_has("incomplete");
}

#[test]
fn a_name_that_a_format_cannot_hold_is_refused() {
    let sandbox = project(&["a.obj"]);
    sandbox.write("p/a.obj", "mtllib a.mtl\n");
    sandbox.write("p/a.mtl", "newmtl a\n");
    sandbox.ok("pack p/p.aml");
    sandbox
        .run("move p.amlx a.mtl 'b.mtl c.mtl'")
        .exits(1)
        .stderr_has("nothing was written: in `/a.obj`");
}

#[test]
fn nothing_at_all_is_no_container() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("empty")).unwrap();
    sandbox.run("pack empty --require self-contained").exits(1).stderr_has("no entry point");
    assert!(!sandbox.has("empty.amlx"));
}

#[test]
fn what_comes_along_with_one_input_never_replaces_another() {
    let sandbox = project(&[]);
    sandbox.ok("pack p/p.aml");
    sandbox.write("a/u.png", "named");
    sandbox.write("b/b.dae", collada(&image("u.png")));
    sandbox.write("b/u.png", "along");
    sandbox.ok("add p.amlx a/u.png b/b.dae -f");
    let archive = sandbox.archive("p.amlx");
    assert_eq!([archive.text("u.png"), archive.text("u-2.png")], ["named", "along"]);
}

#[test]
fn a_namesake_does_not_stand_in_for_a_file_that_was_left_out_or_deleted() {
    let based = |uri| {
        collada(&image(uri)).replace("<library_images>", r#"<library_images xml:base="../">"#)
    };
    for mesh in [collada(&image("/t.png")), based("t.png")] {
        let sandbox = project(&["geo/t.png"]);
        sandbox.write("p/geo/a.dae", mesh);
        sandbox.write("p/t.png", "at the root");
        sandbox
            .run("pack p/p.aml --exclude /t.png --mend")
            .exits(1)
            .stderr_has("--exclude leaves it out");
        sandbox.ok("pack p/p.aml --exclude /t.png --allow-missing -n").stdout_has("incomplete");
        sandbox.ok("pack p/p.aml");
        sandbox.ok("unpack p.amlx -o u");
        std::fs::remove_file(sandbox.path("u/t.png")).unwrap();
        sandbox.run("pack u --refs relative").exits(1).stderr_has("`t.png` is missing");
    }
}

#[test]
fn a_reference_that_only_a_library_makes_one_is_told_where_it_may_go_astray() {
    let types = r#"<AttributeTypeLib Name="T"><AttributeType Name="Doc" RefAttributeType="AutomationMLBaseAttributeTypeLib/refURI"/></AttributeTypeLib>"#;
    let typed =
        r#"<Attribute Name="A" RefAttributeType="L@T/Doc"><Value>d.pdf</Value></Attribute>"#;
    let user = caex(&(include("t.aml", "L") + &hierarchy(typed)));
    let sandbox = Sandbox::new();
    sandbox.write("p/t.aml", caex(types));
    sandbox.write("p/p.aml", &user);
    sandbox.write("p/d.pdf", "%PDF");
    sandbox.write("n/n.aml", &user);
    sandbox.ok("pack p/p.aml");
    sandbox.ok("add p.amlx n/n.aml -n").stderr_has("now uses `/d.pdf`");
    sandbox.ok("pack n/n.aml --allow-missing");
    sandbox.ok("move n.amlx n.aml x/").stderr_has("the names are not rewritten");
}

#[test]
fn a_move_that_hits_a_missing_name_by_chance_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&uses(&["a/manual.pdf", "b/manual.pdf"])));
    sandbox.write("p/a/manual.pdf", "%PDF of a");
    sandbox.ok("pack p/p.aml --allow-missing");
    for arguments in ["a b", "a/manual.pdf b/"] {
        sandbox
            .ok(&format!("move p.amlx {arguments} -n -q"))
            .stderr_has("now uses `/b/manual.pdf`");
    }
    sandbox.ok("move p.amlx a/manual.pdf b/manual.pdf -n").never_says("warning");
}

#[test]
fn a_name_that_hides_the_references_of_a_mesh_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&uses(&["m.gltf"])));
    sandbox.write("p/m.gltf", r#"{"images":[{"uri":"t.png"}]}"#);
    sandbox.write("p/t.png", "texture");
    sandbox.ok("pack p/p.aml");
    sandbox.ok("move p.amlx m.gltf m.json -n -q").stderr_has("no longer followed");
    sandbox.ok("move p.amlx m.gltf n.GLTF -n").never_says("warning");
}

#[test]
fn a_rooted_reference_that_may_mean_a_part_or_a_file_beside_it_takes_a_base() {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&include("lib/l.aml", "L")));
    sandbox.write("p/lib/l.aml", caex(&uses(&["/d.pdf"])));
    sandbox.write("p/d.pdf", "%PDF at the root");
    sandbox.write("p/lib/d.pdf", "%PDF beside it");
    sandbox.ok("pack p/p.aml -q").stderr_has("may also mean `lib/d.pdf`");
    sandbox.run("add p.amlx p/lib/l.aml --as lib/l.aml --force").exits(1).stderr_has("--base");
    sandbox.ok("add p.amlx p/lib/l.aml --base p --force");
    assert_eq!(sandbox.archive("p.amlx").text("lib/l.aml"), caex(&uses(&["/d.pdf"])));
}

#[test]
fn a_material_library_of_any_name_brings_its_own_texture() {
    let sandbox = project(&["geo/m.obj"]);
    sandbox.write("p/geo/m.obj", "mtllib m.mat\n");
    sandbox.write("s/m.mat", "# exported\nnewmtl steel\nmap_Kd t.png\n");
    sandbox.write("s/t.png", "vendor");
    sandbox.ok("pack p/p.aml --search s -o searched.amlx");
    sandbox.ok("pack p/p.aml --allow-missing -o added.amlx");
    sandbox.ok("add added.amlx s/m.mat --force");
    for archive in ["searched.amlx", "added.amlx"].map(|name| sandbox.archive(name)) {
        assert_eq!([archive.text("geo/t.png"), archive.text("geo/t-2.png")], ["own", "vendor"]);
        assert!(archive.text("geo/m.mat").contains("map_Kd t-2.png"));
    }
}

#[test]
fn a_texture_that_is_found_away_from_its_found_mesh_is_told() {
    let sandbox = project(&["b.dae"]);
    sandbox.write("s/kuka/b.dae", collada(&image("paint.png")));
    sandbox.write("s/abb/paint.png", "of another vendor");
    sandbox.ok("pack p/p.aml --search s -q").stderr_has("now uses `/paint.png`");
}

#[test]
fn an_old_state_of_one_part_does_not_stand_in_for_its_missing_namesake() {
    let sandbox = project(&["abb/t.png"]);
    sandbox.write("s/old/geo/t.png", "own, of last week");
    sandbox.run("pack p/p.aml --search s").exits(1).stderr_has("abb/t.png");
}

#[test]
fn a_space_in_the_new_name_of_a_material_library_is_told() {
    let sandbox = project(&["m.obj"]);
    sandbox.write("p/m.obj", "mtllib m.mtl\n");
    sandbox.write("p/m.mtl", "newmtl steel\n");
    sandbox.ok("pack p/p.aml");
    sandbox.ok("move p.amlx m.mtl my%20m.mtl -q").stderr_has("fail on a space");
}

#[test]
fn two_urls_that_differ_in_letter_case_and_become_one_file_are_told() {
    let sandbox = project(&["https://example.com/V1/x.pdf", "https://example.com/v1/x.pdf"]);
    sandbox.write("u/x.pdf", "%PDF");
    sandbox.ok("pack p/p.aml --map https://example.com/v1=u").stderr_has("dropped-query");
}

#[test]
fn a_document_from_elsewhere_tells_of_the_files_that_may_stay_behind() {
    let typed = r#"<Attribute Name="Sheet" RefAttributeType="L@Types/Doc"><Value>d.pdf</Value></Attribute>"#;
    let any_uri =
        r#"<Attribute Name="Plan" AttributeDataType="xs:anyURI"><Value>e.pdf</Value></Attribute>"#;
    let library = include("https://example.com/types.aml", "L");
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&include("q.aml", "Q")));
    sandbox.write("s/q.aml", caex(&(library + &hierarchy(&format!("{typed}{any_uri}")))));
    sandbox.write("s/e.pdf", "%PDF");
    sandbox.ok("pack p/p.aml --allow-missing");
    for command in ["pack p/p.aml --search s -f -n -q", "add p.amlx s/q.aml -n -q"] {
        sandbox
            .ok(command)
            .stderr_has("`e.pdf` does not come along")
            .stderr_has("uses attribute types of a library");
    }
}

#[test]
fn a_default_value_without_a_file_does_not_get_a_namesake_in_silence() {
    let default =
        hierarchy(r#"<Attribute Name="refURI"><DefaultValue>d.pdf</DefaultValue></Attribute>"#);
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&(include("lib/l.aml", "L") + &uses(&["d.pdf"]))));
    sandbox.write("p/lib/l.aml", caex(&default));
    sandbox.write("p/d.pdf", "%PDF of the plant");
    sandbox.ok("pack p/p.aml");
    sandbox.ok("add p.amlx p/lib/l.aml --as other.aml -n -q").stderr_has("It now uses `/d.pdf`");
    sandbox.ok("move p.amlx lib/l.aml l.aml");
    assert!(sandbox.archive("p.amlx").text("l.aml").contains("<DefaultValue>lib/d.pdf<"));
}

#[test]
fn a_file_that_is_found_by_its_name_and_has_another_use_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("p/p.aml", caex(&(include("l.aml", "L") + &uses(&["kuka/manual.pdf"]))));
    sandbox.write("s/l.aml", caex(&uses(&["abb/manual.pdf"])));
    sandbox.write("s/abb/manual.pdf", "%PDF of ABB");
    sandbox.ok("pack p/p.aml --search s -q").stderr_has("It now uses `/kuka/manual.pdf`");

    sandbox.write("q/q.aml", caex(&uses(&["abb/renamed.pdf", "kuka/manual.pdf"])));
    sandbox.write("q/abb/renamed.pdf", "%PDF of ABB");
    sandbox.ok("pack q/q.aml --search s -q").stderr_has("It now uses `/kuka/manual.pdf`");
}

#[test]
fn a_new_version_of_a_part_does_not_become_its_missing_namesake() {
    let sandbox = project(&["other/t.png"]);
    sandbox.ok("pack p/p.aml --allow-missing");
    sandbox.write("p/geo/t.png", "new");
    sandbox.run("add p.amlx p/geo/t.png").exits(1).stderr_has("`/geo/t.png` exists");
    sandbox.ok("add p.amlx p/geo/t.png --force").stdout_has("incomplete");
    assert_eq!(sandbox.archive("p.amlx").text("geo/t.png"), "new");
}

#[test]
fn a_file_that_only_comes_along_replaces_neither_a_root_nor_what_an_any_uri_names() {
    let picture = r#"<Attribute Name="Picture" AttributeDataType="xs:anyURI"><Value>geo/t.png</Value></Attribute>"#;
    let sandbox = project(&[]);
    sandbox.write("p/p.aml", caex(&(uses(&["geo/a.dae"]) + &hierarchy(picture))));
    sandbox.ok("pack p/p.aml");
    sandbox.write("n/robot.aml", caex(&include("p.aml", "P")));
    sandbox.write("n/p.aml", caex("<!--of the supplier-->"));
    sandbox.write("n/a.dae", collada(&image("t.png")) + " ");
    sandbox.write("n/t.png", "new");
    sandbox.ok("add p.amlx n/robot.aml --force");
    sandbox.ok("add p.amlx n/a.dae --as geo/a.dae --force");
    let archive = sandbox.archive("p.amlx");
    assert_eq!(
        [archive.text("p.aml"), archive.text("p-2.aml")],
        ["p/p.aml", "n/p.aml"].map(|path| sandbox.text(path))
    );
    assert_eq!([archive.text("geo/t.png"), archive.text("geo/t-2.png")], ["own", "new"]);
}

#[test]
fn a_found_file_that_an_outside_reference_may_mean_is_told() {
    let sandbox = project(&["kuka/m.pdf", "C:/abb/m.pdf"]);
    sandbox.write("s/abb/m.pdf", "%PDF of ABB");
    sandbox.ok("pack p/p.aml --search s -q").stderr_has("It now uses `/kuka/m.pdf`");
}

#[test]
fn a_path_that_crosses_the_border_of_a_mapped_folder_by_chance_is_told() {
    let sandbox = project(&["C:/kuka/cad/k.dae", "external/cad/lost.png"]);
    sandbox.write("kuka/cad/k.dae", collada(&image("../../geo/t.png")));
    sandbox.write("kuka/cad/lost.png", "of KUKA");
    sandbox
        .ok("pack p/p.aml --map C:/kuka/cad=kuka/cad -q")
        .stderr_has("It now uses `/geo/t.png`")
        .stderr_has("It now uses `/external/cad/lost.png`");
}

#[test]
fn a_relative_map_goes_by_the_place_that_a_reference_means() {
    let sandbox = Sandbox::new();
    sandbox.write("site/p/p.aml", caex(&include("s/b.aml", "B")));
    sandbox.write("site/p/s/b.aml", caex(&uses(&["../../Libs/m.pdf"])));
    sandbox.write("site/Libs/m.pdf", "%PDF of the site");
    sandbox.write("Libs/m.pdf", "%PDF of the company");
    sandbox
        .ok("pack site/p/p.aml --map ../Libs=site/Libs --map ../../Libs=Libs")
        .never_says("warning");
    assert_eq!(sandbox.archive("p.amlx").text("external/Libs/m.pdf"), "%PDF of the site");
    sandbox.ok("pack site/p/p.aml --map ../../Libs=Libs -f -q").stderr_has("It now uses");

    sandbox.write("q/q.aml", caex(&uses(&["r.dae"])));
    sandbox.write("vendor/r.dae", collada(&image("../Libs/m.pdf")));
    sandbox.ok("pack q/q.aml --map ../Libs=Libs --search vendor -q").stderr_has("It now uses");
}

#[test]
fn moving_one_used_part_onto_another_is_told() {
    let sandbox = project(&["other.png"]);
    sandbox.write("p/other.png", "other");
    sandbox.ok("pack p/p.aml");
    sandbox.ok("move p.amlx other.png geo/t.png --force -q").stderr_has("both parts were in use");
}
