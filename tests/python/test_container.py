import io
from pathlib import Path

import amlx
import pytest

GRIPPER = "geometry/Greifer für Kisten.dae"


def test_a_reference_leads_from_the_root_to_the_bytes():
    with amlx.open("cell.amlx") as container:
        (root,) = container.roots
        target = container.resolve(root, "geometry/robot.dae#robot")
        assert (target.status, target.part, target.fragment) == ("inside", "/geometry/robot.dae", "robot")
        assert container.read(target) == Path("robot-cell/geometry/robot.dae").read_bytes()
        assert container.resolve("cell.aml", "gone.dae").expected == "/gone.dae"
        assert container.references() == amlx.references("cell.amlx")
        assert {one.target for one in container.references()} == {part.name for part in container} - {root.name}
    with pytest.raises(ValueError, match="closed"):
        container.read(root)


def test_a_part_is_found_in_any_spelling():
    container = amlx.open(Path("cell.amlx").read_bytes(), scan=True)
    part = container[GRIPPER]
    assert (part.path, part.role, part.version) == (GRIPPER, "collada", "1.4.1")
    assert part is container[part.name] and part in container and "nothing" not in container
    assert b"Relationships" in container.read("_rels/.rels") and container.relationships[0].source == "/"
    for access in (container.read, container.__getitem__):
        with pytest.raises(KeyError, match="there is no part"):
            access("nothing")


def test_a_large_part_streams():
    text = "".join(f"line {number}\n" for number in range(700_000))
    amlx.add("cell.amlx", text.encode(), name="log.txt")
    with amlx.open("cell.amlx") as container, io.TextIOWrapper(container.open("log.txt")) as lines:
        assert next(lines) == "line 0\n" and lines.read() == text[7:]


def test_a_corrupt_part_raises_even_if_no_more_than_its_size_is_read():
    data = io.BytesIO()
    amlx.add("cell.amlx", b"sound" * 1_000_000, name="log.txt", level=0, output=data)
    container = amlx.open(data.getvalue().replace(b"sound", b"Sound", 1))
    with pytest.raises(amlx.DamagedError, match="CRC"):
        container.open("log.txt").read(container["log.txt"].size)


def test_a_list_of_references_is_never_cut_short_in_silence():
    Path("robot-cell/geometry/robot.dae").write_bytes(Path("robot-cell/geometry/robot.dae").read_bytes()[:400])
    with pytest.raises(amlx.RefusedError, match="malformed-document"):
        amlx.references("robot-cell")


def test_the_graph_is_that_of_the_command(command):
    assert amlx.graph("cell.amlx", "mermaid") + "\n" == command("refs", "cell.amlx", "--format", "mermaid").stdout
