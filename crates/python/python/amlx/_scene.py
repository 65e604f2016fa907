"""The placed geometry of a plant."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._naming import ObjectLike, object_name
from ._options import Source, SourceOptions, common, several
from ._results import NotSeen, read_not_seen
from ._typing import Unpack


@dataclass(frozen=True, slots=True)
class NotDrawn:
    """Something of one object that a scene does not show. The rest of the object may be drawn."""

    object: str
    place: str | None = field(repr=False)
    cause: Literal["fault", "missing", "unsupported"]
    reason: str


@dataclass(frozen=True, slots=True)
class Scene:
    """`glb` has the bytes of a binary glTF file, or is None if nothing can be drawn."""

    glb: bytes | None = field(repr=False)
    objects: int
    meshes: int
    triangles: int
    shows_classes: bool = field(repr=False)
    not_drawn: tuple[NotDrawn, ...]
    not_seen: tuple[NotSeen, ...]


def scene(
    source: Source, *, object: ObjectLike | Iterable[ObjectLike] | None = None, **options: Unpack[SourceOptions]
) -> Scene:
    """Place the geometry of a plant, or of some objects and all below them, as `amlx export` does.

    What cannot be drawn raises nothing, so look at `not_drawn`.
    """
    names = None if object is None else [object_name(item, "object") for item in several(object)]
    document, glb = _native.scene(source, names, common(options))
    result = json.loads(document)
    counts = {name: result[name] for name in ("objects", "meshes", "triangles", "shows_classes")}
    not_drawn = tuple(NotDrawn(**row) for row in result["not_drawn"])
    return Scene(glb, not_drawn=not_drawn, not_seen=read_not_seen(result), **counts)
