"""Turns the arguments that stand for a part, a pattern or an object into text."""

import os
from os import PathLike
from typing import TypeAlias

from ._errors import NoSuchPartError
from ._plant import ObjectFile, Placed, PlantObject
from ._results import Part, Target

PartLike: TypeAlias = Part | Target | ObjectFile | str | PathLike[str]
ObjectLike: TypeAlias = PlantObject | Placed | str | PathLike[str]


def part_name(part: object, argument: str) -> str:
    """The name of a part, or a pattern."""
    if isinstance(part, Target):
        if part.part is None:
            raise NoSuchPartError(f"the reference leads to no part: {part!r}")
        return part.part
    if isinstance(part, ObjectFile):
        if part.target is None:
            raise NoSuchPartError(f"the file {part.value!r} is {part.status}")
        return part.target
    return part.name if isinstance(part, Part) else _text(part, argument, "a Part, a name or a path")


def object_name(item: object, argument: str) -> str:
    """The text that names an object. Its place tells it from other objects of the same path."""
    if isinstance(item, PlantObject | Placed):
        return item.place
    return _text(item, argument, "a PlantObject, a path or an ID")


def _text(value: object, argument: str, wanted: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, PathLike):
        return os.fsdecode(value).replace(os.sep, "/")
    raise TypeError(f"`{argument}` takes {wanted}, not {type(value).__name__}")
