//! Seeded mutations: whatever the bytes, no panic, and a result that is consistent with itself.
//! These call the library, since they need thousands of runs.

use amlx::{CheckOptions, EditOptions, RepairOptions, Severity, UnpackOptions, Verdict};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;

use crate::support::documents::uses;
use crate::support::glb::Glb;
use crate::support::{Archive, Sandbox, mutation_count, seeded};

type Mutation = (Index, usize, Vec<u8>);

fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    let tokens = [
        "<", ">", "\"", "/", "&", "%", "#", "../", "\\", "<!--", "]]>", "ä", "@", ":", "[",
        "_rels/", ".rels", "\r",
    ];
    let token = prop::sample::select(tokens.to_vec()).prop_map(|token| token.as_bytes().to_vec());
    prop::collection::vec(
        (any::<Index>(), 0..5usize, prop_oneof![token, prop::collection::vec(any::<u8>(), 0..5)]),
        1..4,
    )
}

fn mutate(mut bytes: Vec<u8>, mutations: &[Mutation], keeps_length: bool) -> Vec<u8> {
    for (at, removed, inserted) in mutations {
        let start = at.index(bytes.len() + 1);
        bytes.splice(
            start..bytes.len().min(start + if keeps_length { inserted.len() } else { *removed }),
            inserted.iter().copied(),
        );
    }
    bytes
}

fn exercise(bytes: &[u8]) -> Result<(), TestCaseError> {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", bytes);
    let Ok(report) = amlx::check(sandbox.path("a.amlx"), &CheckOptions::default()) else {
        return Ok(());
    };
    let has_error = report.findings().iter().any(|finding| finding.severity() == Severity::Error);
    prop_assert!(has_error || report.verdict() > Some(Verdict::Incomplete), "{report:?}");
    _ = amlx::unpack(
        sandbox.path("a.amlx"),
        sandbox.path("d/out"),
        &UnpackOptions::default().keep_going(true),
    );
    prop_assert!(
        sandbox.names("").iter().all(|name| name == "a.amlx" || name.starts_with("d/out/"))
    );
    if let Ok(project) = amlx::Project::open(sandbox.path("a.amlx"), &Default::default())
        && let Ok(scene) = amlx_geometry::Scene::of(&project)
        && scene.triangles() > 0
    {
        let mut glb = Vec::new();
        scene.write_glb(&mut glb).unwrap();
        prop_assert_eq!(Glb::parse(&glb).triangles().len() as u64, scene.triangles());
    }
    let repair = || {
        amlx::repair(sandbox.path("a.amlx"), &RepairOptions::default().edit(EditOptions::default()))
    };
    if let Ok(once) = repair() {
        prop_assert!(once.verdict().is_none() || once.verdict() >= report.verdict(), "{once:?}");
        prop_assert!(
            !once.findings().iter().any(|finding| finding.is_fixable()),
            "{:?}",
            once.findings()
        );
        prop_assert_eq!(repair().unwrap().changes().to_vec(), []);
    }
    Ok(())
}

fn originals() -> [Archive; 2] {
    [
        Sandbox::with_cell().archive("cell.amlx"),
        Archive::container(&uses(&["a.txt"]))
            .related("AnyContent", "a.txt", "a")
            .signed()
            .split("a.txt"),
    ]
}

fn runner() -> TestRunner {
    TestRunner::new(seeded(mutation_count(150)))
}

#[test]
fn mutated_archives() {
    for original in originals().map(|archive| archive.bytes()) {
        runner()
            .run(&mutations(), |mutations| exercise(&mutate(original.clone(), &mutations, true)))
            .unwrap();
    }
}

#[test]
fn mutated_items_and_names() {
    for original in originals() {
        let test = |(which, is_name, mutations): (Index, bool, Vec<Mutation>)| {
            let item = which.get(&original.0);
            let (name, archive) = (&item.central.name, original.clone());
            exercise(&match is_name {
                true => archive
                    .rename(
                        name,
                        &String::from_utf8_lossy(&mutate(name.clone().into(), &mutations, false)),
                    )
                    .bytes(),
                false => archive
                    .without(name)
                    .with(name, mutate(item.content.clone(), &mutations, false))
                    .bytes(),
            })
        };
        runner().run(&(any::<Index>(), any::<bool>(), mutations()), test).unwrap();
    }
}
