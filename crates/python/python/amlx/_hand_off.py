"""Handing on some objects of a plant, and joining deliveries."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from . import _native
from ._enums import Verdict
from ._naming import ObjectLike, object_name
from ._options import Output, Source, WriteOptions, common, require_apart, several, writing
from ._results import Outcome, counted, read_outcome
from ._typing import Unpack


@dataclass(frozen=True, slots=True)
class SubsetItem:
    """One line in the account of a subset: an object, a file, or what a header says."""

    kind: str
    part: str
    path: str
    detail: str


@dataclass(frozen=True, slots=True, repr=False)
class Subset:
    """What `subset` has written. `came_along` and `headers` list all that it tells beyond the chosen objects."""

    outcome: Outcome
    chosen: tuple[SubsetItem, ...]
    came_along: tuple[SubsetItem, ...]
    dropped_links: tuple[SubsetItem, ...]
    headers: tuple[SubsetItem, ...]

    @property
    def verdict(self) -> Verdict | None:
        """The verdict of the container. A file that the objects miss makes it `incomplete`."""
        return self.outcome.verdict

    def __repr__(self) -> str:
        counts = f"{len(self.chosen):,} chosen, {len(self.came_along):,} came along"
        return f"<Subset {self.outcome.output!r}: {self.verdict}; {counts}, {counted(len(self.dropped_links), 'dropped link')}>"


def _new_container(
    output: Output,
    require: Verdict | str | None,
    allow_damaged: bool,
    properties: Mapping[str, str] | None,
    options: WriteOptions,
) -> dict[str, object]:
    return {
        "output": output,
        "require": require,
        "allow_damaged": allow_damaged,
        "properties": list((properties or {}).items()),
        "writing": writing(options),
        "common": common(options),
    }


def subset(
    source: Source,
    output: Output,
    *,
    object: ObjectLike | Iterable[ObjectLike],
    whole_libraries: bool = False,
    require: Verdict | str | None = None,
    allow_damaged: bool = False,
    properties: Mapping[str, str] | None = None,
    **options: Unpack[WriteOptions],
) -> Subset:
    """Write a container with the chosen objects, all below them, all that they need, and nothing else.

    `object` is a path, an ID, an object of a `Plant` or a tree, or a list of these.
    """
    require_apart([source], output)
    names = [object_name(item, "object") for item in several(object)]
    new = _new_container(output, require, allow_damaged, properties, options)
    document = _native.subset(source, names, whole_libraries, new)
    result = json.loads(document)
    lists = {
        name: tuple(SubsetItem(**row) for row in result[name])
        for name in ("chosen", "came_along", "dropped_links", "headers")
    }
    return Subset(read_outcome(document), **lists)


def merge(
    inputs: Source | Iterable[Source],
    output: Output,
    *,
    require: Verdict | str | None = None,
    allow_damaged: bool = False,
    properties: Mapping[str, str] | None = None,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Write one container with all the inputs. Every root stays a root, and every reference keeps its file.

    The outcome's `notes` tell what a receiver may trip over, such as one library name with two contents.
    """
    sources = several(inputs)
    require_apart(sources, output)
    return read_outcome(_native.merge(sources, _new_container(output, require, allow_damaged, properties, options)))
