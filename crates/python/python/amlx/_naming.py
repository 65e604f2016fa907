"""What may stand for a part, a pattern or an object."""

import os
from os import PathLike
from typing import TypeAlias

from ._errors import NoSuchPartError
from ._plant import PlantObject
from ._results import Part, Target

PartLike: TypeAlias = Part | Target | str | PathLike[str]
ObjectLike: TypeAlias = PlantObject | str | PathLike[str]


def part_name(part: object, argument: str) -> str:
    """The name of a part, or a pattern."""
    if isinstance(part, Target):
        if part.part is None:
            raise NoSuchPartError(f"the reference leads to no part: {part!r}")
        return part.part
    return part.name if isinstance(part, Part) else _text(part, argument, "a Part, a name or a path")


def object_name(item: object, argument: str) -> str:
    """The place of an object tells it from its namesakes."""
    return item.place if isinstance(item, PlantObject) else _text(item, argument, "a PlantObject, a path or an ID")


def _text(value: object, argument: str, wanted: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, PathLike):
        return os.fsdecode(value).replace(os.sep, "/")
    raise TypeError(f"`{argument}` takes {wanted}, not {type(value).__name__}")
