"""The objects of a tree, and the files of objects."""

import json
from dataclasses import dataclass, field

from ._enums import Role, Status
from ._results import Answer, read_answer


@dataclass(frozen=True, slots=True)
class ObjectFile:
    """A file that an object needs. `lacks` names one that this file needs in turn and that is missing."""

    value: str
    status: Status
    target: str | None
    expected: str | None = field(repr=False)
    inherited_from: str | None = field(repr=False)
    lacks: str | None = field(repr=False)
    damaged: bool = field(default=False, repr=False)
    needs_outside: str | None = field(default=None, repr=False)
    fragment: str | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class PlantFile(ObjectFile):
    """A file of an `Object`. `path` is decoded, and `role` is None unless the file is inside."""

    role: Role | None
    path: str = field(repr=False)


class Placed:
    """The base of `Object`. It lets an argument be an object, without an import of the model."""

    place: str
    """Where the object starts, as in `/plant.aml:12:5`. This tells apart even objects of one path and one ID."""


@dataclass(frozen=True, slots=True)
class PlantObject:
    """An instance hierarchy, which has `depth` 0, or an element. `below` counts the objects within it.

    `unknown_classes` are those that it derives from and that are not there. They may give it further files.
    """

    path: str
    files: tuple[ObjectFile, ...]
    name: str = field(repr=False)
    id: str | None = field(repr=False)
    class_path: str | None = field(repr=False)
    part: str = field(repr=False)
    depth: int = field(repr=False)
    below: int = field(repr=False)
    lacking_below: int = field(repr=False)
    place: str = field(default="", repr=False)
    unknown_classes: tuple[str, ...] = field(default=(), repr=False)
    unknown_below: int = field(default=0, repr=False)
    kind: str = field(default="element", repr=False)

    @property
    def is_lacking(self) -> bool:
        """Whether one of its own files is missing, or lacks one."""
        return any(file.status is Status.MISSING or file.lacks for file in self.files)


def read_tree(document: str) -> Answer[PlantObject]:
    result = json.loads(document)
    objects = []
    for row in result["objects"]:
        files = tuple(ObjectFile(**{**file, "status": Status(file["status"])}) for file in row.pop("files"))
        row["unknown_classes"] = tuple(row["unknown_classes"])
        objects.append(PlantObject(files=files, class_path=row.pop("class"), **row))
    return read_answer(objects, result)
