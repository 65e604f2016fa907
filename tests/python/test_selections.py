"""What an answer names beside its results, and what may stand for an argument."""

import errno
import inspect
import io
import json
import os
import pickle
import shutil
import typing
import zipfile
from pathlib import Path

import amlx
import pytest


def test_the_parts_of_a_container_pack_under_their_names():
    with amlx.open("cell.amlx") as container:
        files = {part.name: container.read(part) for part in container}
    outcome = amlx.pack({**files, "./a.txt": b"a"}, "again.amlx")
    assert {part.name for part in outcome.parts} == {*files, "/a.txt"} and outcome.verdict == "self-contained"
    with pytest.raises(amlx.UsageError, match="two different files"):
        amlx.pack({**files, "cell.aml": b"other"}, "twice.amlx")


@pytest.mark.parametrize("keyword", ["patterns", "role", "object"])
def test_an_empty_list_selects_nothing(keyword):
    unpacked = amlx.unpack("cell.amlx", "out", **{keyword: []})
    assert unpacked.files == () and unpacked.notes == ("nothing is selected",)


def test_an_answer_names_what_it_lacks_and_what_it_has_not_seen():
    amlx.remove("cell.amlx", ["geometry/robot.dae", "libraries/devices.aml"], force=True)
    unpacked = amlx.unpack("cell.amlx", "out", role="collada")
    assert unpacked.missing == ("geometry/robot.dae",)
    for answer in (unpacked, amlx.tree("cell.amlx"), amlx.references("cell.amlx")):
        assert [file.path for file in pickle.loads(pickle.dumps(answer)).not_seen] == ["libraries/devices.aml"]
    assert any(item.unknown_classes for item in amlx.tree("cell.amlx"))


def test_a_folder_of_containers_gives_one_report():
    os.mkdir("in")
    shutil.copy("cell.amlx", "in")
    assert amlx.check("in", require="self-contained").passed
    amlx.pack("faulty-cell", "in/faulty.mtp", allow_missing=True)
    assert amlx.check("in").verdict == "incomplete"
    os.symlink("nowhere", "in/share")
    with pytest.warns(UserWarning, match="share"):
        assert len(amlx.find_containers("in")) == 2
    shutil.copy("robot-cell/libraries/base.aml", "in")
    assert amlx.check("in").unchecked_containers == ("cell.amlx", "faulty.mtp")


def test_a_file_object_is_not_written_while_it_is_a_source():
    before = Path("cell.amlx").read_bytes()
    buffer = io.BytesIO(before)
    with open("cell.amlx", "r+b") as file, open("cell.amlx", "rb") as again:
        for source, output in [(buffer, buffer), (file, file), (again, file), ("cell.amlx", file)]:
            with pytest.raises(amlx.UsageError, match="`output` is also a source"):
                amlx.repair(source, output)
    assert Path("cell.amlx").read_bytes() == before == buffer.getvalue()


def test_a_progress_that_raises_at_the_last_tick_changes_nothing():
    def progress(done, known):
        if done == known:
            raise RuntimeError

    before, names, buffer = Path("cell.amlx").read_bytes(), set(os.listdir()), io.BytesIO()
    for change in [
        lambda: amlx.add("cell.amlx", b"a", name="a.txt", progress=progress),
        lambda: amlx.pack("robot-cell", buffer, progress=progress),
        lambda: amlx.unpack("cell.amlx", "out", progress=progress),
    ]:
        with pytest.raises(RuntimeError):
            change()
    assert (Path("cell.amlx").read_bytes(), set(os.listdir()), buffer.getvalue()) == (before, names, b"")


def test_what_is_open_stays_what_it_was():
    amlx.unpack("cell.amlx", "unpacked")
    amlx.pack("faulty-cell", "faulty.amlx", allow_missing=True)
    tree, page = amlx.tree("cell.amlx"), amlx.check("cell.amlx").to_html()
    with amlx.open("cell.amlx") as container, amlx.open("unpacked") as folder, amlx.check("cell.amlx") as report:
        shutil.copy("faulty.amlx", "cell.amlx")
        os.chdir("faulty-cell")
        assert container.tree() == folder.tree() == tree and report.to_html() == page
    assert report.to_junit()


def test_a_large_file_that_is_written_over_is_not_described():
    amlx.add("cell.amlx", os.urandom(17 << 20), name="noise.bin", level=0)
    with amlx.open("cell.amlx") as container, amlx.check("cell.amlx") as report:
        Path("cell.amlx").write_bytes(b"other")
        for describe in (container.tree, report.to_html):
            with pytest.raises(amlx.UsageError, match="written over"):
                describe()


def test_a_rank_orders_what_the_alphabet_does_not():
    assert [verdict.rank for verdict in amlx.Verdict] == [0, 1, 2, 3] and amlx.Severity.ERROR.rank == 2


def test_a_part_is_a_file_that_zipfile_can_read():
    amlx.add("cell.amlx", Path("cell.amlx").read_bytes(), name=Path("inner.zip"))
    with amlx.open("cell.amlx") as container:
        assert zipfile.ZipFile(container.open(Path("inner.zip"))).testzip() is None
        assert container.open("_rels/.rels").seek(0, io.SEEK_END) == len(container.read("_rels/.rels"))


def test_results_serve_as_arguments():
    with amlx.open("cell.amlx") as container:
        manual = container["docs/manual.pdf"]
        holder = next(item for item in container.tree() if item.name == "Operating manual")
        for selection in ({"patterns": manual}, {"patterns": Path(manual.path)}, {"object": holder}):
            assert amlx.unpack(container, "out", dry_run=True, **selection).files == (Path("out", manual.path),)
        assert amlx.check(container).passed and amlx.diff(container, "cell.amlx").same


def test_a_wrong_argument_is_named():
    with pytest.raises(amlx.UsageError, match="`jobs` cannot be -1"):
        amlx.check("cell.amlx", jobs=-1)
    with pytest.raises(TypeError, match="`object` takes"):
        amlx.unpack("cell.amlx", "out", object=7)
    with pytest.raises(FileExistsError) as exists:
        amlx.pack("robot-cell", "cell.amlx")
    assert exists.value.errno == errno.EEXIST


def test_type_hints_can_be_read():
    for name in amlx.__all__:
        item = getattr(amlx, name)
        if inspect.isfunction(item):
            typing.get_type_hints(item)
        elif inspect.isclass(item):
            for member in [item, *filter(inspect.isfunction, vars(item).values())]:
                typing.get_type_hints(member)


def test_sarif_is_that_of_the_command(command):
    uses = '<Attribute Name="refURI"><Value>gone.pdf</Value></Attribute>' * 150
    Path("p.aml").write_text(f"<CAEXFile><InstanceHierarchy>{uses}</InstanceHierarchy></CAEXFile>")
    assert json.loads(amlx.check("p.aml").to_sarif()) == json.loads(command("check", "p.aml", "--format=sarif").stdout)
