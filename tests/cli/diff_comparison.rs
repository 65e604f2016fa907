//! What `diff` says of how closely it has compared, and of what it has not.

use crate::support::documents::*;
use crate::support::{Archive, Sandbox, column, rows};

const OBJECTS_THE_SAME: &str = "<dt>Objects</dt><dd>the same";

fn both(name: &str, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(format!("a/{name}"), old);
    sandbox.write(format!("b/{name}"), new);
    sandbox
}

/// The comparison with what the part's detail says beside the sizes, and then each change.
fn told(name: &str, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Vec<String> {
    let diff = both(name, old, new).run("diff a b --format json").exits(1).json();
    let part = &diff["parts"][0];
    let (_, more) = part["detail"].as_str().unwrap().split_once(" bytes").unwrap();
    let head = format!("{}{more}", part["comparison"].as_str().unwrap());
    [vec![head], rows(&diff["objects"], &["change", "detail"])].concat()
}

fn told_of_element(old: &str, new: &str) -> Vec<String> {
    told("p.aml", caex(&hierarchy(old)), caex(&hierarchy(new)))
}

fn free(content: &str) -> String {
    format!("<AdditionalInformation>{content}</AdditionalInformation>")
}

#[test]
fn a_change_within_an_object_is_listed_with_its_values() {
    let default =
        |more| format!(r#"<Attribute Name="T"><DefaultValue>5</DefaultValue>{more}</Attribute>"#);
    let frame = format!(
        r#"<Attribute Name="Frame">{}{}</Attribute>"#,
        attribute("x", "1"),
        attribute("y", "2")
    );
    let versions = |entries: &[(&str, &str)]| -> String {
        let entry = |(part, version): &(&str, &str)| {
            free(&format!(r#"<Document DocumentIdentifier="{part}" Version="{version}"/>"#))
        };
        entries.iter().map(entry).collect()
    };
    for (old, new, expected) in [
        (attribute("T", "AB "), attribute("T", "AB"), &[r#"changed T "AB " -> AB"#][..]),
        (default(""), default("<Value/>"), &[r#"changed T (none) -> """#]),
        (String::new(), frame, &["added Frame = x: 1, y: 2"]),
        (free("<a><b/><c/></a>"), free("<a><b/></a>"), &["removed AdditionalInformation/a/c"]),
        (
            free("<a><b>1</b></a>"),
            free("<a><b>2</b></a>"),
            &["changed AdditionalInformation/a (b) 1 -> 2"],
        ),
        (free("a<b/>c"), free("a<b/>d"), &["changed AdditionalInformation a<…>c -> a<…>d"]),
        (
            free("<a/><b/>"),
            free("<b/><a/>"),
            &["changed AdditionalInformation (order) a, b -> b, a"],
        ),
        (
            attribute("T", "1") + &attribute("T", "2"),
            attribute("T", "1") + &attribute("T", "3"),
            &["changed T[2] 2 -> 3"],
        ),
        (
            format!("<Description>a</Description>{}", attribute("Description", "b")),
            format!("<Description>b</Description>{}", attribute("Description", "a")),
            &["changed Description a -> b", "changed attribute Description b -> a"],
        ),
        (
            versions(&[("Part2", "1.0"), ("Part4", "1.0")]),
            versions(&[("Part2", "1.0"), ("Part3", "0.9"), ("Part4", "1.1")]),
            &[
                "added AdditionalInformation Part3 = Document: Part3, 0.9",
                "changed AdditionalInformation Part4/Document (Version) 1.0 -> 1.1",
            ],
        ),
    ] {
        assert_eq!(told_of_element(&old, &new), [&["objects"], expected].concat());
    }
}

#[test]
fn order_counts_in_what_may_be_an_ordered_list() {
    let (first, second) = (attribute("a", "1"), attribute("b", "2"));
    let listed = ["objects", "changed L (order) a (1), b (2) -> b (2), a (1)"];
    let form = ["form-only; form only: order"];
    for (start, expected) in [
        (
            r#" RefAttributeType="Base@AutomationMLBaseAttributeTypeLib/OrderedListType">"#,
            &listed[..],
        ),
        (r#" RefAttributeType="Own/Steps">"#, &listed),
        (r#"><RefSemantic CorrespondingAttributePath="OrderedListType"/>"#, &listed),
        (r#" RefAttributeType="AutomationMLBaseAttributeTypeLib/ListType">"#, &form),
        (">", &form),
    ] {
        let list = |a: &str, b: &str| format!(r#"<Attribute Name="L"{start}{a}{b}</Attribute>"#);
        assert_eq!(told_of_element(&list(&first, &second), &list(&second, &first)), expected);
    }
}

#[test]
fn numbered_items_may_be_an_ordered_list_by_their_class() {
    let list = |a, b| {
        format!(r#"<Attribute Name="L">{}{}</Attribute>"#, attribute(a, "x"), attribute(b, "x"))
    };
    assert_eq!(told_of_element(&list("1", "2"), &list("2", "1"))[0], "objects");
}

#[test]
fn what_is_no_change_to_an_object_is_form_or_else_named() {
    let library = r#"<RoleClassLib Name="R"><RoleClass Name="A"><RoleClass Name="B" RefBaseClassPath="R/A"/></RoleClass></RoleClassLib>"#;
    let old = caex(&(hierarchy("") + library));
    for (from, to, expected) in [
        ("\n", "\r\n", "form-only; form only: line ends"),
        ("><", ">\n<", "form-only; form only: layout"),
        ("<?xml", "\u{feff}<?xml", "form-only; form only: encoding"),
        ("2026-01-01", "2026-02-02", "form-only; form only: time of export"),
        (r#""R/A""#, r#""A""#, "form-only; form only: spelling of class paths"),
        ("test.aml", "next.aml", "other; not listed: FileName"),
        (
            "</CAEXFile>",
            "</CAEXFile><!-- draft -->",
            "other; not listed: comments or processing instructions",
        ),
        (
            "</InternalElement>",
            "<Description/></InternalElement>",
            "other; not listed: empty elements or attributes",
        ),
    ] {
        assert_eq!(told("p.aml", &old, old.replace(from, to)), [expected]);
        let page = both("p.aml", &old, old.replace(from, to)).run("diff a b --format html").out;
        assert_eq!(page.contains(OBJECTS_THE_SAME), expected.starts_with("form-only"), "{to}");
    }
}

#[test]
fn a_renewed_guid_is_listed_unless_it_ties_objects() {
    let plant = |holders: usize, generation: u32| {
        let guid = |number| format!("{generation}df20898-db17-4e5c-b502-635e8f7ee11{number}");
        let element = |number| {
            let tie = if number < holders { attribute("Type", &guid(9)) } else { String::new() };
            format!(
                r#"<InternalElement Name="U{number}" ID="{}">{tie}</InternalElement>"#,
                guid(number)
            )
        };
        caex(&hierarchy(&(0..3).map(element).collect::<String>()))
    };
    let alone = told("p.aml", plant(1, 1), plant(1, 2));
    assert!(alone[0] == "objects" && alone[1].starts_with("changed Type 1df"), "{alone:?}");
    let tied = told("p.aml", plant(2, 1), plant(2, 2));
    assert!(tied[0].starts_with("other; not listed: GUIDs") && tied.len() == 2, "{tied:?}");
}

#[test]
fn a_number_that_happens_to_be_an_id_is_still_a_value() {
    let element = |id: &str| {
        format!(
            r#"<InternalElement Name="U" ID="{id}">{}</InternalElement>"#,
            attribute("Slot", id)
        )
    };
    assert_eq!(told_of_element(&element("1"), &element("2"))[1], "changed Slot 1 -> 2");
}

#[test]
fn namesakes_are_told_apart() {
    let twins = |id: &str, value: &str| {
        let second =
            format!(r#"<InternalElement Name="U"{id}>{}</InternalElement>"#, attribute("T", value));
        caex(&hierarchy(&format!(r#"<InternalElement Name="U"/>{second}"#)))
    };
    for (id, which) in [(r#" ID="u2""#, "ID `u2`"), ("", "U no. 2")] {
        let sandbox = both("p.aml", twins(id, "1"), twins(id, "2"));
        sandbox.run("diff a b").stdout_has(&format!("changed H/E/U ({which}): T 1 -> 2"));
        assert_eq!(
            column(&sandbox.run("diff a b --format json").json()["objects"], "namesake"),
            [which]
        );
    }
}

#[test]
fn a_renamed_library_is_paired_by_what_it_defines_or_by_its_alias() {
    let library = |name: &str, payload: &str| {
        let class = format!(
            r#"<SystemUnitClass Name="C">{}</SystemUnitClass>"#,
            attribute("Payload", payload)
        );
        caex(&format!(r#"<SystemUnitClassLib Name="{name}">{class}</SystemUnitClassLib>"#))
    };
    let root = |file: &str, alias: &str| caex(&(include(file, alias) + &hierarchy("")));
    for (name, alias, expected) in
        [("L", "Other", "L/C: Payload 35 -> 50"), ("M", "A", "added   M")]
    {
        let sandbox = both("p.aml", root("v1.aml", "A"), root("v2.aml", alias));
        sandbox.write("a/v1.aml", library("L", "35"));
        sandbox.write("b/v2.aml", library(name, "50"));
        sandbox.run("diff a b").stdout_has("renamed /v2.aml: was /v1.aml").stdout_has(expected);
    }
}

#[test]
fn siblings_are_folded_and_a_flood_hides_no_other_hierarchy() {
    let plant = |version: u32| {
        let signal = |n| format!(r#"<ExternalInterface Name="S{version}_{n}"/>"#);
        let unit = |n| format!(r#"<InternalElement Name="U{n}">{}</InternalElement>"#, signal(n));
        let flood: String = (0..50).map(signal).chain((0..50).map(unit)).collect();
        let service = format!(
            r#"<InternalElement Name="Dose">{}</InternalElement>"#,
            attribute("T", &version.to_string())
        );
        caex(&format!(
            r#"{}<InstanceHierarchy Name="Services">{service}</InstanceHierarchy>"#,
            hierarchy(&flood)
        ))
    };
    let sandbox = both("p.aml", plant(1), plant(2));
    sandbox
        .run("diff a b")
        .stdout_has("removed H/E: 50 interfaces (S1_0, S1_1, S1_2, …)")
        .stdout_has("changed Services/Dose: T 1 -> 2")
        .stdout_has("; 201 changes to objects\n");
    sandbox.run("diff a b --format html").stdout_has("50 in it").stdout_has("H/E/S2_49");
}

#[test]
fn other_formats_are_compared_as_closely_as_they_allow() {
    let logic = |time: &str, code: &str| {
        format!(
            r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><fileHeader creationDateTime="{time}"/>
<types><pous><pou name="Main">{code}</pou><pou name="Stop"/></pous></types></project>"#
        )
    };
    let mesh = |time: &str| collada(&format!("<asset><modified>{time}</modified></asset>"));
    let time = "form-only; form only: time of export";
    for (name, old, new, expected) in [
        ("l.xml", logic("1", "a"), logic("2", "a"), time),
        ("l.xml", logic("1", "a"), logic("2", "b"), "other; POU `Main` changed"),
        (
            "l.xml",
            logic("1", "a"),
            logic("1", "a").replace("Stop", "Halt"),
            "other; POU `Halt` added; POU `Stop` removed",
        ),
        ("l.xml", logic("1", "a"), logic("1", "<"), "not-compared; content not compared"),
        ("m.dae", mesh("1"), mesh("2"), time),
        ("n.txt", "a\nb\n".into(), "a\r\nb\r\n".into(), "form-only; form only: line ends"),
        ("n.txt", "a b".into(), "a  b".into(), "other"),
        ("n.txt", "a".into(), "a\0\0".into(), "other"),
        ("n.pdf", "%PDF\n".into(), "%PDF\r\n".into(), "other"),
    ] {
        assert_eq!(told(name, old, new), [expected]);
    }
}

#[test]
fn objects_are_not_the_same_where_a_document_or_container_was_not_compared() {
    let inner = |value: &str| Archive::container(&hierarchy(&attribute("T", value))).bytes();
    let sandbox = both("in.amlx", inner("1"), inner("2"));
    sandbox
        .run("diff a b")
        .exits(1)
        .stdout_has("not compared in.amlx: it is an embedded container")
        .stdout_has("; 1 file not compared\n");
    sandbox.run("diff a b --format html").stdout_has("Not compared").never_says(OBJECTS_THE_SAME);

    let sandbox = both("p.aml", caex(&hierarchy("")), caex(&hierarchy("")));
    sandbox.run("diff a b --format html").stdout_has(OBJECTS_THE_SAME);
    sandbox.write("b/more.aml", caex(&hierarchy("")));
    sandbox.run("diff a b --format html").never_says(OBJECTS_THE_SAME);
}

#[test]
#[cfg(unix)]
fn files_that_are_passed_over_are_named_and_counted() {
    let sandbox = both("p.aml", caex(&hierarchy("")), caex(&hierarchy("")));
    sandbox.write("outside.txt", "x");
    std::os::unix::fs::symlink("../outside.txt", sandbox.path("b/link.txt")).unwrap();
    for name in ["a/.hidden", "b/.hidden", "a/Rev 1."] {
        sandbox.write(name, name);
    }
    let diff = sandbox.run("diff a b --format json").json();
    assert_eq!(column(&diff["not_compared"], "path"), [".hidden", "Rev 1.", "link.txt"]);
    sandbox.run("diff a b").stdout_has("(on the old side)").stdout_has("; 3 files not compared\n");
    sandbox.run("diff a b --format html").never_says("No differences<").never_says("the same");
    sandbox.ok("diff a a -q").stderr_has("2 files not compared");
}

#[test]
fn two_parts_with_one_decoded_name_are_both_compared() {
    let container = |first: &str| {
        Archive::container(&hierarchy("")).with("a%2Bb.txt", first).with("a+b.txt", "same").bytes()
    };
    let diff = both("c.amlx", container("old"), container("new"))
        .run("diff a/c.amlx b/c.amlx --format json")
        .json();
    assert_eq!(rows(&diff["parts"], &["name", "comparison"]), ["/a%2Bb.txt other"]);
}

#[test]
fn a_link_and_a_mirror_that_have_kept_a_renewed_id_are_changes() {
    let plant = |id: &str| {
        caex(&format!(
            r#"<InstanceHierarchy Name="H"><InternalElement Name="A" ID="{id}-a">
            <ExternalInterface Name="In" ID="{id}-in"/><ExternalInterface Name="Out" ID="{id}-out"/>
            <InternalLink Name="L" RefPartnerSideA="{id}-in" RefPartnerSideB="old-out"/></InternalElement>
            <InternalElement Name="M" ID="{id}-m" RefBaseSystemUnitPath="old-a"/></InstanceHierarchy>"#
        ))
    };
    assert_eq!(
        told("p.aml", plant("old"), plant("new")),
        [
            "objects",
            "changed RefPartnerSideB H/A/Out -> nothing (the value still has the old ID)",
            "changed RefBaseSystemUnitPath H/A -> nothing (the value still has the old ID)",
            "changed 4 objects have new IDs"
        ]
    );
}

#[test]
fn the_order_of_a_vendors_entries_and_the_spelling_of_a_key_are_more_than_form() {
    let steps = |first: &str, second: &str| free(first) + &free(second);
    let swapped = told_of_element(&steps("<a/>", "<b/>"), &steps("<b/>", "<a/>"));
    assert_eq!(swapped[0], "objects");
    let key = "ABCDEF00-0000-4000-8000-000000000001";
    let respelt = told_of_element(&attribute("Key", key), &attribute("Key", &key.to_lowercase()));
    assert_eq!(respelt[0], "objects");
}

#[test]
fn folders_of_containers_have_no_verdict() {
    let container = Archive::container("").bytes();
    both("c.amlx", &container, &container).ok("diff a b").never_says("damaged");
}

#[test]
fn an_order_that_decides_which_class_a_path_names_is_more_than_form() {
    let class =
        |value| format!(r#"<SystemUnitClass Name="C">{}</SystemUnitClass>"#, attribute("A", value));
    let library = |first, second| {
        caex(&format!(
            r#"<SystemUnitClassLib Name="L">{}{}</SystemUnitClassLib>"#,
            class(first),
            class(second)
        ))
    };
    assert!(told("p.aml", library("1", "2"), library("2", "1"))[0].starts_with("other"));
    let includes = |first, second| caex(&(include(first, "L") + &include(second, "L")));
    assert_eq!(told("p.aml", includes("a.aml", "b.aml"), includes("b.aml", "a.aml"))[0], "objects");
}
