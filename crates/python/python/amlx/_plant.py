"""The objects of a plant, and their files."""

import json
from dataclasses import dataclass, field

from ._enums import Status


@dataclass(frozen=True, slots=True)
class ObjectFile:
    """A file that an object needs. `lacks` names one that this file needs in turn and that is missing."""

    value: str
    status: Status
    target: str | None
    expected: str | None = field(repr=False)
    inherited_from: str | None = field(repr=False)
    lacks: str | None = field(repr=False)


@dataclass(frozen=True, slots=True)
class PlantObject:
    """An instance hierarchy, which has `depth` 0, or an element. `below` counts the objects within it."""

    path: str
    files: tuple[ObjectFile, ...]
    name: str = field(repr=False)
    id: str | None = field(repr=False)
    class_path: str | None = field(repr=False)
    part: str = field(repr=False)
    depth: int = field(repr=False)
    below: int = field(repr=False)
    lacking_below: int = field(repr=False)

    @property
    def is_lacking(self) -> bool:
        """Whether one of its own files is missing, or lacks one."""
        return any(file.status is Status.MISSING or file.lacks for file in self.files)


def read_tree(document: str) -> tuple[PlantObject, ...]:
    objects = []
    for row in json.loads(document)["objects"]:
        files = tuple(ObjectFile(**{**file, "status": Status(file["status"])}) for file in row.pop("files"))
        objects.append(PlantObject(files=files, class_path=row.pop("class"), **row))
    return tuple(objects)
