from pathlib import Path

import amlx
import pytest


def test_a_scene_has_the_bytes_of_the_command(command):
    assert command("export", "cell.amlx", "--object", "Robot", "-o", "robot.glb").returncode == 0
    scene = amlx.scene("cell.amlx", object=amlx.plant("cell.amlx")["Robot"])
    assert scene.glb == Path("robot.glb").read_bytes()
    assert (scene.objects, scene.not_drawn) == (1, ())
    assert amlx.check("cell.amlx", profile="geometry", strict=True).passed


def test_a_scene_names_what_it_does_not_draw():
    scene = amlx.scene("faulty-cell", object="Left fence")
    assert scene.glb is None
    assert [(item.object, item.cause) for item in scene.not_drawn] == [("Welding cell/Left fence", "missing")]
    with pytest.raises(amlx.UsageError, match="no object is chosen"):
        amlx.scene("cell.amlx", object=[])
