//! Geometry of other people. These tests need `AMLX_CORPUS` and assimp.

use std::path::PathBuf;
use std::process::Command;

use crate::corpus::{corpus, files_below};
use crate::support::glb::Glb;
use crate::support::{Sandbox, rows};

fn meshes() -> Vec<PathBuf> {
    let mut files = [files_below("meshes"), files_below("projects/editor-robots")].concat();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "dae"));
    files
}

#[test]
#[ignore = "needs AMLX_CORPUS and assimp"]
fn triangles_and_bounds_agree_with_assimp_and_the_profile_is_silent() {
    let mut compared = 0;
    for file in meshes() {
        let name = file.file_name().unwrap().to_str().unwrap();
        let sandbox = Sandbox::new();
        sandbox.copy_in(file.parent().unwrap(), "in");
        let rules = sandbox.rules(&format!("in/{name} --profile geometry"));
        assert!(!rules.contains(&"mesh-data".to_owned()), "{name}");
        // assimp does not follow a reference to another file, and a library has no scene to compare.
        let has_scene =
            String::from_utf8_lossy(&std::fs::read(&file).unwrap()).contains("<visual_scene");
        if !has_scene || sandbox.ok(&format!("refs in/{name}")).out.contains(".dae#") {
            continue;
        }
        let ours = sandbox.exported(&format!("in/{name}"));
        let mut assimp = Command::new("assimp");
        assimp.arg("export").arg(&file).arg(sandbox.path("theirs.glb")).args(["-fglb2", "-tri"]);
        assert!(assimp.output().unwrap().status.success(), "{name}");
        let theirs = Glb::parse_foreign(&sandbox.read("theirs.glb"));
        // assimp takes a fan for a polygon, and may lose a triangle when it cuts that up again.
        let counts = [ours.triangles().len(), theirs.triangles().len()];
        assert!(counts[0].abs_diff(counts[1]) <= counts[1] / 10_000, "{name}: {counts:?}");
        for (our, their) in ours.bounds().iter().zip(theirs.bounds()) {
            let error = (our.start - their.start).abs() + (our.end - their.end).abs();
            assert!(
                error <= 1e-4 * (their.end - their.start) + 1e-6,
                "{name}: {our:?} and {their:?}"
            );
        }
        compared += 1;
    }
    assert!(compared >= 13, "{compared}");
}

#[test]
#[ignore = "needs AMLX_CORPUS"]
fn the_public_robots_are_drawn_and_the_cell_names_what_it_lacks() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&corpus().join("projects/editor-robots"), "robots");
    let [_, _, height] = sandbox.exported("robots").bounds();
    assert!(height.start.abs() < 0.2 && (1.5..3.5).contains(&height.end), "{height:?}");

    sandbox.copy_in(&corpus().join("projects/robotcell-no-geometry"), "cell");
    let result = sandbox.run("export cell -o cell.glb --format json").exits(1).json();
    let mut causes = rows(&result["not_drawn"], &["cause"]);
    causes.dedup();
    assert_eq!(causes, ["missing"]);
    assert!(!sandbox.rules("cell --profile geometry").contains(&"frame".to_owned()));
}
