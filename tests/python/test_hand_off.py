import io
import pickle
from pathlib import Path

import amlx
import pytest


def test_a_subset_has_the_bytes_of_the_command_and_gives_an_account(command):
    assert command("subset", "cell.amlx", "--object", "Robot", "-o", "command.amlx").returncode == 0
    for chosen in ["Robot", [amlx.plant("cell.amlx")["Robot"]]]:
        output = io.BytesIO()
        subset = amlx.subset("cell.amlx", output, object=chosen)
        assert output.getvalue() == Path("command.amlx").read_bytes()
    assert subset.verdict == "self-contained" and subset == pickle.loads(pickle.dumps(subset))
    assert "Devices/PalletizingRobot" in [item.path for item in subset.came_along]
    assert [item.kind for item in subset.dropped_links] == ["link"]
    assert any("amlx samples" in item.detail for item in subset.headers)


def test_an_empty_selection_is_an_error():
    with pytest.raises(amlx.UsageError, match="no object is chosen"):
        amlx.subset("cell.amlx", "none.amlx", object=[])
    assert not Path("none.amlx").exists()


def test_a_merge_has_the_bytes_of_the_command_and_names_a_bad_input(command):
    assert command("merge", "cell.amlx", "faulty-cell", "-o", "command.amlx").returncode == 0
    outcome = amlx.merge([Path("cell.amlx").read_bytes(), "faulty-cell"], "line.amlx")
    assert Path("line.amlx").read_bytes() == Path("command.amlx").read_bytes()
    assert outcome.verdict == "incomplete" and any("`faulty-cell/`" in note for note in outcome.notes)
    with pytest.raises(amlx.RefusedError, match="`require`"):
        amlx.merge(["cell.amlx", "faulty-cell"], "whole.amlx", require="self-contained")
    with pytest.raises(amlx.RefusedError, match="input 2: .*no CAEX document"):
        amlx.merge(["cell.amlx", {"readme.txt": b"text"}], "whole.amlx")
