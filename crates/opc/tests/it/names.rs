//! The rules for part names, and how references between parts resolve.

use std::collections::HashSet;

use opc::PartName;
use proptest::prelude::*;

fn name(text: &str) -> PartName {
    PartName::new(text).unwrap()
}

#[test]
fn each_rule_of_part_names_is_named_when_it_is_broken() {
    let invalid = [
        ("", "M1.4"),
        ("a", "M1.4"),
        ("/a//b", "M1.3"),
        ("/a/", "M1.5"),
        ("/a b", "M1.6"),
        ("/[a]", "M1.6"),
        ("/a#b", "M1.6"),
        ("/5%", "M1.6"),
        ("/\u{FFFE}", "M1.6"),
        ("/a%2fb", "M1.7"),
        ("/a%5Cb", "M1.7"),
        ("/%41", "M1.8"),
        ("/a./b", "M1.9"),
        ("/../a", "M1.10"),
    ];
    for (text, rule) in invalid {
        assert!(PartName::new(text).unwrap_err().to_string().contains(rule), "{text}");
    }
}

#[test]
fn only_the_case_of_a_to_z_is_ignored() {
    assert_eq!(HashSet::from([name("/é/A"), name("/%c3%a9/a")]).len(), 1);
    assert_ne!(name("/é"), name("/É"));
}

#[test]
fn references_resolve_as_the_standards_examples_do() {
    let from = name("/a/b/c.xml");
    let vectors = [
        ("d.xml", "/a/b/d.xml"),
        ("../d.xml", "/a/d.xml"),
        ("../../../d.xml", "/d.xml"),
        ("#fragment", "/a/b/c.xml"),
        ("./a:b", "/a/b/a:b"),
        ("\\%41.xml", "/A.xml"),
        ("/%XY.xml", "/%25XY.xml"),
        ("/%2541.xml", "/%2541.xml"),
        ("/%2e/%2e/a.xml", "/a.xml"),
        ("/x.//.../y/", "/x/y"),
    ];
    for (reference, expected) in vectors {
        assert_eq!(from.resolve(reference).unwrap().as_str(), expected);
    }
    assert!(["a:b", "//host/a", "/"].iter().all(|reference| from.resolve(reference).is_none()));
}

#[test]
fn a_reference_cannot_be_taken_for_a_url_or_a_quoted_value() {
    assert_eq!(name("/a").reference_to(&name("/b:c")), "./b:c");
    assert_eq!(name("/a").reference_to(&name("/'b'")), "./'b'");
}

fn paths() -> impl Strategy<Value = String> {
    "([aAb.:%# é\\[]{0,2}[ab1]/){0,3}[^/\\\\]{0,4}[ab1]"
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn a_path_survives_as_a_name_and_as_an_item(path in paths()) {
        let part = PartName::from_path(&path).unwrap();
        prop_assert!(part.item_name().is_ascii());
        prop_assert_eq!(part.to_path(), path);
        prop_assert_eq!(name(part.as_str()).to_string(), part.as_str());
    }

    #[test]
    fn the_reference_to_a_part_resolves_to_it(from in paths(), to in paths()) {
        let from = PartName::from_path(&from).unwrap();
        let to = PartName::from_path(&to).unwrap();
        prop_assert_eq!(from.resolve(&from.reference_to(&to)).unwrap().to_string(), to.as_str());
    }

    #[test]
    fn whatever_resolves_is_a_valid_name(reference in "([./\\\\%:#? ]|%2[eEfF5]|\\PC){0,12}") {
        if let Some(resolved) = name("/a/b").resolve(&reference) {
            prop_assert_eq!(name(resolved.as_str()).to_string(), resolved.as_str());
        }
    }

    #[test]
    fn order_is_that_of_the_names_in_lower_case(a in "/[aAbB_]{1,4}", b in "/[aAbB_]{1,4}") {
        prop_assert_eq!(name(&a).cmp(&name(&b)), a.to_lowercase().cmp(&b.to_lowercase()));
    }
}
