import io
import pickle
import shutil
from pathlib import Path

import amlx
import pytest


def files_of(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_paths_and_memory_pack_to_the_bytes_of_the_command(command):
    assert command("pack", "robot-cell", "--title", "Cell", "--refs", "rooted", "-o", "command.amlx").returncode == 0
    for inputs in ["robot-cell", [Path("robot-cell")], files_of("robot-cell")]:
        output = io.BytesIO()
        outcome = amlx.pack(inputs, output, properties={"title": "Cell"}, refs="rooted")
        assert output.getvalue() == Path("command.amlx").read_bytes()
        assert outcome.verdict == "self-contained" and outcome == pickle.loads(pickle.dumps(outcome))


def test_an_open_output_is_not_packed_into_itself():
    with open("robot-cell/out.amlx", "wb") as output:
        outcome = amlx.pack("robot-cell", output)
    assert len(outcome.parts) == 9 and amlx.check("robot-cell/out.amlx", strict=True)


def test_unpacking_selects_and_packs_back():
    meshes = amlx.unpack("cell.amlx", "meshes", role="collada")
    assert Path("meshes/textures/stripes.png") in meshes.files and repr(meshes) == "<Unpacked 'meshes': 4 files>"
    assert len(amlx.unpack("cell.amlx", "one", "*robot*", dependencies=False).files) == 1
    amlx.unpack("cell.amlx", "all")
    amlx.pack("all", "again.amlx")
    assert Path("again.amlx").read_bytes() == Path("cell.amlx").read_bytes()
    cut = Path("cell.amlx").read_bytes()[:-900]
    assert amlx.unpack(cut, "rescued", keep_going=True).damaged and Path("rescued/cell.aml").is_file()


def test_a_container_is_changed_compared_and_repaired():
    moved = amlx.move("cell.amlx", "docs/manual.pdf", "manuals/", output="next.amlx")
    assert [change.change for change in moved.changes] == ["reference", "renamed"]
    diff = amlx.diff("cell.amlx", "next.amlx", patch=True)
    assert not diff.same and "+++ b/cell.aml" in diff.parts[0].patch and diff.parts[1].former_name == "/docs/manual.pdf"
    assert [part.comparison for part in diff.parts] == ["objects", None] and diff.lists_all_objects
    shutil.copytree("robot-cell", "copy")
    Path("copy/.draft").write_text("x")
    assert [file.path for file in amlx.diff("robot-cell", "copy").not_compared] == [".draft"]
    assert "manuals/manual.pdf" in pickle.loads(pickle.dumps(diff)).to_html()

    assert amlx.remove("next.amlx", "*.pdf", force=True).verdict == "incomplete"
    found = {"manual.pdf": Path("robot-cell/docs/manual.pdf")}
    assert not amlx.repair("next.amlx", search=found, dry_run=True).written
    assert amlx.check("next.amlx").verdict == "incomplete"
    assert amlx.repair("next.amlx", search=found).verdict == "self-contained"
    assert not amlx.repair("next.amlx").written


def test_a_refusal_tells_why_and_survives_pickling():
    with pytest.raises(amlx.RefusedError, match="allow_missing=True") as raised:
        amlx.pack("faulty-cell", "faulty.amlx")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.kind, error.verdict, error.findings[0].rule) == ("incomplete", "incomplete", "missing-target")
    assert "fenc.dae" in str(error) and not Path("faulty.amlx").exists()


@pytest.mark.parametrize(
    ("call", "classes", "message"),
    [
        (lambda: amlx.check("gone.amlx"), (amlx.FileError, FileNotFoundError), "^cannot read gone.amlx"),
        (lambda: amlx.pack("robot-cell", "cell.amlx"), (amlx.Error, FileExistsError), "overwrite=True"),
        (lambda: amlx.pack("robot-cell", "robot-cell/cell.aml", overwrite=True), (amlx.UsageError,), "both an input"),
        (lambda: amlx.open(b"no archive"), (amlx.DamagedError,), "not a readable ZIP"),
        (lambda: amlx.check("cell.amlx", max_parts=2), (amlx.LimitError,), "max_parts"),
        (lambda: amlx.check("cell.amlx", require="fine"), (amlx.Error, ValueError), "self-contained"),
        (lambda: amlx.check("cell.amlx", allow="nothing"), (amlx.UsageError,), "no rule"),
        (lambda: amlx.pack("robot-cell", "x.amlx", level=10), (amlx.UsageError,), "0 to 9"),
        (lambda: amlx.add("cell.amlx", b"data"), (amlx.UsageError,), "name"),
        (lambda: amlx.repair(Path("cell.amlx").read_bytes()), (amlx.UsageError,), "name an output"),
        (lambda: amlx.check("cell.amlx", strikt=True), (TypeError,), "strikt"),
        (lambda: amlx.check(7), (TypeError,), "not int"),
        (lambda: amlx.check(io.StringIO("text")), (TypeError,), "binary mode"),
    ],
)
def test_errors_have_their_class_and_name_the_cause(call, classes, message):
    with pytest.raises(classes[0], match=message) as raised:
        call()
    copy = pickle.loads(pickle.dumps(raised.value))
    assert all(isinstance(copy, kind) for kind in classes) and str(copy) == str(raised.value)


def test_what_a_file_object_raises_comes_through():
    class Full:
        def write(self, _):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        amlx.pack("robot-cell", Full())


def test_objects_are_listed_unpacked_relinked_and_compared():
    amlx.pack("faulty-cell", "faulty.amlx", allow_missing=True)
    missing = amlx.check("faulty.amlx").findings[0]
    assert [place.object for place in missing.places] == [f"Welding cell/{side} fence/Geometry" for side in ("Left", "Right")]
    assert '''amlx.relink("faulty.amlx", "geometry/fenc.dae", "geometry/fence.dae")''' in missing.help
    assert [one.name for one in amlx.tree("faulty.amlx") if one.is_lacking] == ["Left fence", "Right fence"]

    amlx.relink("faulty.amlx", "geometry/fenc.dae", "geometry/fence.dae", output="next.amlx")
    with amlx.open("next.amlx") as container:
        assert not any(one.is_lacking for one in container.tree())
        assert missing.object in {one.object for one in container.references()}
    change = pickle.loads(pickle.dumps(amlx.diff("faulty.amlx", "next.amlx"))).objects[0]
    assert str(change) == "changed Welding cell/Left fence/Geometry: refURI geometry/fenc.dae -> geometry/fence.dae"
    assert amlx.unpack("next.amlx", "out", object="Left fence").files == (Path("out/geometry/fence.dae"),)
    assert "object-role" in {finding.rule for finding in amlx.check("next.amlx", profile="conformance").findings}
