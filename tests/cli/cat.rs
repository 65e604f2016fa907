use crate::support::{Archive, Sandbox};

#[test]
fn a_part_is_found_however_it_is_typed() {
    let sandbox = Sandbox::with_cell();
    for name in [
        "'geometry/Greifer für Kisten.dae'",
        "/geometry/Greifer%20f%C3%BCr%20Kisten.dae",
        r"'GEOMETRY\Greifer FÜR Kisten.dae'",
    ] {
        assert_eq!(
            sandbox.ok(&format!("cat cell.amlx {name}")).bytes,
            sandbox.read("robot-cell/geometry/Greifer für Kisten.dae")
        );
    }
    sandbox.ok("cat cell.amlx [Content_Types].xml").stdout_has("<Types");
    sandbox.ok("cat cell.amlx _rels/.rels").stdout_has("<Relationships");
    sandbox.run("cat cell.amlx nothing.aml").exits(2).stderr_has("no part `nothing.aml`");
}

#[test]
fn a_damaged_part_is_an_error() {
    let sandbox = Sandbox::with_cell();
    sandbox.write(
        "bad.amlx",
        sandbox.archive("cell.amlx").restate("cell.aml", |header| header.crc ^= 1).bytes(),
    );
    sandbox.run("cat bad.amlx cell.aml").exits(1).stderr_has("CRC");
}

#[test]
fn the_container_can_come_from_standard_input() {
    let sandbox = Sandbox::with_cell();
    assert_eq!(
        sandbox.run_on("cat - docs/manual.pdf", "cell.amlx").exits(0).bytes,
        sandbox.read("robot-cell/docs/manual.pdf")
    );
}

#[test]
fn a_part_is_written_to_a_file_whole_or_not_at_all() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("cat cell.amlx textures/stripes.png -o a.png");
    assert!(sandbox.read("a.png") == sandbox.read("robot-cell/textures/stripes.png"));
    sandbox.run("cat cell.amlx cell.aml -o a.png").exits(2).stderr_has("--force");

    let corrupt =
        Archive::container("").with("a.txt", "text").restate("a.txt", |header| header.crc ^= 1);
    sandbox.write("corrupt.amlx", corrupt.bytes());
    sandbox.run("cat corrupt.amlx a.txt -o a.txt").exits(1).stderr_has("CRC");
    assert!(!sandbox.has("a.txt"));
}
