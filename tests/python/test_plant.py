import pickle
from pathlib import Path
from xml.etree import ElementTree

import amlx
import pytest

DOCUMENT = b"""<CAEXFile SchemaVersion="3.0" xmlns="http://www.dke.de/CAEX">
  <InstanceHierarchy Name="Hall">
    <InternalElement Name="Robot" ID="robot" RefBaseSystemUnitPath="Units/Robot">
      <Attribute Name="Frame"><Attribute Name="x"><Value>1.5</Value></Attribute></Attribute>
      <Attribute Name="name"><Value>first</Value></Attribute>
      <Attribute Name="name"><Value>second</Value></Attribute>
      <Attribute Name="refURI"><Value>gone.pdf</Value></Attribute>
    </InternalElement>
    <InternalElement Name="Stranger" RefBaseSystemUnitPath="Units/Gone"/>
  </InstanceHierarchy>
  <SystemUnitClassLib Name="Units">
    <SystemUnitClass Name="Robot">
      <Attribute Name="Payload" Unit="kg"><DefaultValue>10</DefaultValue></Attribute>
      <Attribute Name="Frame"><Attribute Name="x" Unit="m"/><Attribute Name="y" Unit="m"/></Attribute>
    </SystemUnitClass>
  </SystemUnitClassLib>
</CAEXFile>"""


def test_a_container_gives_objects_with_their_neighbours_and_files():
    with amlx.open("cell.amlx") as container:
        plant = container.plant()
        robot = plant["Packaging hall/Palletizing cell/Robot"]
        mesh = robot.files[0]
        assert mesh.role is amlx.Role.COLLADA and mesh.path == "geometry/robot.dae"
        assert container.read(mesh) == Path("robot-cell/geometry/robot.dae").read_bytes()

    assert plant.read(mesh) == amlx.plant("robot-cell/cell.aml").read(mesh)
    assert robot == plant[robot.id] and robot in robot.parent.children and robot in plant
    assert robot.parent.parent == plant.hierarchies[0] and plant.hierarchies[0].parent is None
    assert robot.class_.object in plant.classes and robot.bases[0].library_kind == "system-unit"
    assert "Resource" in [role.name for role in robot.roles]
    assert [interface.name for interface in robot.interfaces[:2]] == ["Geometry", "Start"]
    [link] = robot.links
    assert (link.a.owner, link.b.interface) == (plant["PLC"], robot.interfaces[1]) and link in plant.links
    assert [item.place for item in plant] == [item.place for item in amlx.tree("cell.amlx")]
    assert Path("out/geometry/robot.dae") in amlx.unpack("cell.amlx", "out", object=robot).files


def test_attributes_are_nested_and_inherited():
    plant = amlx.plant({"plant.aml": DOCUMENT})
    attributes = plant["robot"].attributes
    assert list(attributes) == ["Frame", "name", "refURI", "Payload"]
    assert (attributes["Frame"]["x"].value, attributes["Frame/x"].unit) == ("1.5", "m")
    assert attributes["Frame/x"].inherited_from is None
    assert attributes["Frame/y"].inherited_from == plant["Units/Robot"]
    assert (attributes["Payload"].value, attributes["Payload"].default) == (None, "10")
    assert [attribute.value for attribute in attributes.all if attribute.name == "name"] == ["first", "second"]
    assert "Frame/z" not in attributes and "y" in attributes["Frame"]


def test_rows_are_plain_values():
    rows = amlx.plant({"plant.aml": DOCUMENT}).rows(attributes=["Payload", "Frame/x", "name"])
    assert rows[1] == {
        "path": "Hall/Robot",
        "name": "Robot",
        "id": "robot",
        "kind": "element",
        "class": "Units/Robot",
        "roles": [],
        "files": ["gone.pdf"],
        "missing_files": ["gone.pdf"],
        "ancestry": "complete",
        "unknown_classes": [],
        "Payload": "10",
        "Frame/x": "1.5",
        "attributes/name": "first",
    }
    assert (rows[2]["ancestry"], rows[2]["Payload"]) == ("unknown", None)
    assert pickle.loads(pickle.dumps(rows)) == rows


def test_what_is_unknown_is_named():
    plant = amlx.plant({"plant.aml": DOCUMENT})
    stranger = plant["Stranger"]
    assert (stranger.ancestry, stranger.unknown_base) == (amlx.Ancestry.UNKNOWN, "Units/Gone")
    assert stranger.class_.object is None
    with pytest.raises(amlx.NoSuchObjectError, match="Crane"):
        plant["Crane"]
    with pytest.raises(amlx.NoSuchPartError, match="gone.pdf"):
        plant.read(plant["robot"].files[0])

    cut_off = {"plant.aml": DOCUMENT[: DOCUMENT.index(b"Stranger")]}
    with pytest.raises(amlx.RefusedError):
        amlx.plant(cut_off)
    plant = amlx.plant(cut_off, allow_damaged=True)
    assert len(plant) == 2 and [file.path for file in plant.not_seen] == ["plant.aml"]


def test_a_notebook_shows_text_from_a_file_as_text():
    changed = {"plant.aml": DOCUMENT.replace(b"Stranger", b"&lt;script&gt;")}
    for result in [amlx.check(changed), amlx.diff({"plant.aml": DOCUMENT}, changed)]:
        shown = ElementTree.fromstring(result._repr_html_())
        assert {element.tag for element in shown.iter()} == {"div", "p", "strong", "table", "tr", "th", "td"}
        assert "<script>" in "".join(shown.itertext())


def test_a_folder_without_documents_or_containers_is_told(tmp_path):
    empty = tmp_path / "empty"
    empty.mkdir()
    with pytest.raises(amlx.UsageError, match="no CAEX document"):
        amlx.plant(empty)
    with pytest.warns(UserWarning, match="no .amlx"):
        assert amlx.find_containers(empty) == []
