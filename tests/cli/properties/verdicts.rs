//! A verdict gives no all-clear on a needed document that is not whole.

use proptest::prelude::*;
use proptest::test_runner::{TestError, TestRunner};

use crate::support::documents::*;
use crate::support::{Sandbox, mutation_count, seeded};

#[derive(Debug, Clone, Copy)]
enum Harm {
    Cut,
    ZerosFrom,
    ZerosUpTo,
}

fn glb() -> Vec<u8> {
    let json = br#"{"asset":{"version":"2.0"}}"#;
    let number = |value: usize| (value as u32).to_le_bytes();
    [&b"glTF"[..], &number(2), &number(20 + json.len()), &number(json.len()), b"JSON", json]
        .concat()
}

/// Each ends with its last significant byte, so that any harm makes it unreadable.
fn needed_files() -> Vec<(&'static str, Vec<u8>)> {
    let prolog =
        format!("\u{feff}<?xml version=\"1.0\"?>\n<!-- {} <b> -->\n", "Licence. ".repeat(60));
    let gltf = r#"{"asset":{"version":"2.0"},"buffers":[{"byteLength":7,"uri":"t.png"}]}"#;
    vec![
        ("lib.aml", caex("").trim_end().into()),
        ("a.dae", collada(&image("t.png")).into()),
        ("b.dae", format!("{prolog}{}", collada("")).into()),
        ("logic.xml", plcopen().into()),
        ("more.xml", format!("{prolog}{}", plcopen()).into()),
        ("logic.plc", plcopen().into()),
        ("a.gltf", gltf.into()),
        ("a.glb", glb()),
    ]
}

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut interfaces = String::new();
    for (name, bytes) in needed_files() {
        sandbox.write(name, bytes);
        let class = if name.ends_with(".plc") {
            "Lib/PLCopenXMLInterface"
        } else {
            "Lib/ExternalDataConnector"
        };
        interfaces += &interface(class, name, "");
    }
    sandbox.write("t.png", "texture");
    sandbox.write("p.aml", caex(&hierarchy(&interfaces)));
    sandbox
}

#[test]
fn a_needed_document_that_is_cut_or_zeroed_anywhere_is_never_self_contained() {
    let sandbox = project();
    assert_eq!(sandbox.verdict("p.aml"), "self-contained");
    let harms = prop_oneof![Just(Harm::Cut), Just(Harm::ZerosFrom), Just(Harm::ZerosUpTo)];
    // Most kinds of fault lie within the first bytes.
    let points = prop_oneof![0..8usize, 0..64usize, 0..1000usize];
    let cases = (prop::sample::select(needed_files()), harms, points);
    let outcome =
        TestRunner::new(seeded(mutation_count(250))).run(&cases, |((name, whole), harm, point)| {
            let point = point % whole.len();
            let mut bytes = whole.clone();
            match harm {
                Harm::Cut => bytes.truncate(point),
                Harm::ZerosFrom => bytes[point..].fill(0),
                Harm::ZerosUpTo => bytes[..=point].fill(0),
            }
            sandbox.write(name, bytes);
            let verdict = sandbox.verdict("p.aml");
            let packed = sandbox.run("pack p.aml -n");
            sandbox.write(name, whole);
            prop_assert!(
                verdict == "damaged" || verdict == "incomplete",
                "{name}, {harm:?} at {point}: {verdict}"
            );
            prop_assert_eq!(packed.code, Some(1), "{} is packed", name);
            Ok(())
        });
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = outcome {
        panic!("{reason}");
    }
}
