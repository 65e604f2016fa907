//! Fuzzes the COLLADA reader with any bytes as a file.
//!
//! Nothing may panic, and a fault that stops a part of the scene must have a finding.
#![no_main]

use amlx::{CheckOptions, Input, Limit, Limits, Project, ReadOptions};
use amlx_geometry::{Cause, PROFILE, Scene};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let limits = Limits::default().with(Limit::SceneNodes, 2000);
    let input = Input::bytes("a.dae", bytes.to_vec());
    let Ok(project) = Project::open(input, &ReadOptions::default().limits(limits)) else { return };
    let report = project.check(&CheckOptions::default().extension(PROFILE));
    let Ok(scene) = Scene::of(&project) else { return };
    scene.write_glb(std::io::sink()).unwrap();
    // How large a transform gets depends on all nodes above it, which the profile does not multiply out.
    let has_fault = scene.omissions().iter().any(|omission| {
        omission.cause() == Cause::Fault && !omission.reason().ends_with("too large")
    });
    if let Ok(report) = report {
        assert!(!has_fault || !report.findings().is_empty(), "{scene:?}");
    }
});
