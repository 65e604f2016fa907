//! What `export` writes, and when it does not.

use crate::support::Sandbox;
use crate::support::documents::{caex, uses};

#[test]
fn the_sample_stands_on_its_floor_and_is_the_same_from_a_container() {
    let sandbox = Sandbox::with_cell();
    sandbox.assert_clean("cell.amlx --profile geometry");
    let [x, y, z] = sandbox.exported("cell.amlx").bounds();
    let in_centimetres =
        [x.start, x.end, y.start, y.end, z.start].map(|metres| (metres * 100.0).round());
    assert_eq!(in_centimetres, [-280.0, 280.0, -230.0, 230.0, -5.0]);
    let from_container = sandbox.read("out.glb");
    sandbox.exported("robot-cell");
    assert_eq!(sandbox.read("out.glb"), from_container);
    assert_eq!(sandbox.command("export cell.amlx -o -").output().unwrap().stdout, from_container);
}

#[test]
fn nothing_is_overwritten_and_an_empty_scene_is_not_written() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("out.glb", "mine");
    sandbox.run("export cell.amlx -o out.glb").exits(2).stderr_has("--force");
    sandbox.run("export cell.amlx -f -o cell.amlx").exits(2);
    sandbox.run("export robot-cell -f -o robot-cell/geometry/robot.dae").exits(2);
    sandbox.run("export cell.amlx --object Robt -f -o out.glb").exits(2).stderr_has("`Robt`");
    sandbox.write("p.aml", caex(&uses(&[])));
    sandbox
        .run("export p.aml -f -o out.glb")
        .exits(1)
        .stderr_has("no object names any COLLADA geometry");
    assert_eq!(sandbox.text("out.glb"), "mine");
}
