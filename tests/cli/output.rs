//! What each command prints for the samples, and on which stream.

use crate::support::{Sandbox, Transcript};

/// Runs the commands one after the other, beside the samples and `cell.amlx`.
fn assert_output(snapshot: &str, commands: &[&str]) {
    let sandbox = Sandbox::with_cell();
    let mut transcript = Transcript::default();
    for command in commands {
        let run = transcript.run(&sandbox, command);
        assert!(matches!(run.code, Some(0..=2)), "{command}: {}", run.err);
    }
    transcript.assert_matches(snapshot);
}

#[test]
fn help() {
    let commands = [
        "pack", "unpack", "check", "list", "cat", "refs", "tree", "report", "diff", "repair",
        "add", "remove", "move", "relink", "subset", "merge", "export", "sign", "verify",
        "explain", "limits",
    ];
    let mut lines = vec!["--help".to_owned()];
    lines.extend(commands.map(|command| format!("help {command}")));
    assert_output("help", &lines.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn packing_and_unpacking() {
    assert_output(
        "pack",
        &[
            "pack robot-cell/cell.aml -o again.amlx",
            "pack robot-cell/cell.aml -o again.amlx",
            "pack linked-conveyor",
            "pack linked-conveyor --require self-contained -f",
            "pack faulty-cell",
            "pack faulty-cell --allow-missing -q",
            "unpack cell.amlx -o whole",
            "unpack cell.amlx -o whole",
            "unpack cell.amlx -o meshes --role collada",
            "unpack cell.amlx -o robot --object Robot --dry-run",
            "unpack cell.amlx -o nothing *.step",
            "unpack faulty-cell.amlx -o faulty --role collada",
        ],
    );
}

#[test]
fn checking() {
    assert_output(
        "check",
        &[
            "check cell.amlx",
            "check faulty-cell",
            "check faulty-cell --format short",
            "check faulty-cell --format json",
            "check cell.amlx linked-conveyor --require self-contained",
            "check -r .",
            "check absent.amlx",
            "check cell.amlx --max-parts 2",
            "explain missing-target",
            "verify cell.amlx --integrity-only",
        ],
    );
}

#[test]
fn looking_inside() {
    assert_output(
        "look",
        &[
            "list cell.amlx",
            "refs cell.amlx",
            "refs faulty-cell",
            "refs cell.amlx --to absent.dae",
            "tree cell.amlx",
            "tree cell.amlx --depth 1",
            "tree faulty-cell --lacking",
            "cat cell.amlx absent.dae",
            "export cell.amlx -o cell.glb",
            "export faulty-cell -o faulty.glb",
            "export faulty-cell --object 'Left fence' -o fence.glb --format json",
        ],
    );
}

#[test]
fn changing_and_comparing() {
    assert_output(
        "change",
        &[
            "move cell.amlx geometry meshes -o moved.amlx",
            "diff cell.amlx moved.amlx",
            "diff cell.amlx robot-cell",
            "remove cell.amlx geometry/robot.dae",
            "remove cell.amlx geometry/robot.dae --force -o without.amlx",
            "add without.amlx robot-cell/geometry/robot.dae",
            "add without.amlx robot-cell/geometry/robot.dae",
            "pack faulty-cell --allow-missing -q",
            "repair faulty-cell.amlx --in-place",
        ],
    );
}

#[test]
fn handing_on_and_joining() {
    assert_output(
        "hand_off",
        &[
            "subset cell.amlx --object Robot -o robot.amlx",
            "subset cell.amlx --object Controller -o controller.amlx --dry-run",
            "subset cell.amlx --object Nothing -o nothing.amlx",
            "subset faulty-cell --object 'Left fence' -o fence.amlx",
            "merge cell.amlx robot.amlx linked-conveyor -o line.amlx",
            "merge cell.amlx faulty-cell -o whole.amlx --require self-contained",
        ],
    );
}
