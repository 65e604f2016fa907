"""A container that is open for reading."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator

from . import _native
from ._enums import Role, Status
from ._errors import NoSuchPartError, UsageError
from ._model import Plant
from ._naming import PartLike, part_name
from ._options import Options, Source, common
from ._plant import PlantObject, read_tree
from ._results import Answer, Part, Reference, Relationship, Target, counted, read_parts, read_references
from ._streams import PartReader
from ._typing import Self, Unpack


class Container:
    """A container that is open for reading; see `open`.

    A part is given as a `Part`, a `Target`, a file of an object, or its name or path with or without the leading slash.
    """

    parts: tuple[Part, ...]
    """In stored order, without package XML."""
    relationships: tuple[Relationship, ...]
    properties: dict[str, str]
    """The core properties."""
    signed: bool
    """Whether there is a signature, valid or not."""

    def __init__(self, source: Source, *, scan: bool = False, **options: Unpack[Options]) -> None:
        native = _native.Container(source, common(options))
        listing = json.loads(native.listing(scan))
        self._native: _native.Container | None = native
        self.parts = read_parts(listing)
        self.relationships = tuple(Relationship(**row) for row in listing["relationships"])
        self.properties = listing["properties"]
        self.signed = listing["signed"]
        self._by_name = {part.name: part for part in reversed(self.parts)}

    @property
    def roots(self) -> tuple[Part, ...]:
        """The root documents. A container of libraries has none."""
        return tuple(part for part in self.parts if part.role is Role.ROOT)

    def references(self) -> Answer[Reference]:
        """Every reference, part by part. This reads all parts, and raises `RefusedError` if damage may hide some."""
        return read_references(self._opened().references())

    def tree(self) -> Answer[PlantObject]:
        """As `amlx.tree`."""
        return read_tree(self._opened().tree())

    def plant(self, *, allow_damaged: bool = False) -> Plant:
        """As `amlx.plant`. The plant can still be used after the container is closed."""
        return Plant(self._opened().plant(allow_damaged))

    def resolve(self, part: PartLike, uri: str) -> Target:
        """Where a `refURI` or any other reference in `part` leads."""
        status, *names = self._opened().resolve(part_name(part, "part"), uri)
        return Target(Status(status) if status else None, *names)

    def open(self, part: PartLike) -> io.BufferedReader:
        """A stream of a part. It raises `DamagedError` at its end at the latest if size or CRC are wrong."""
        size = self[part].size if part in self else None
        return io.BufferedReader(PartReader(part_name(part, "part"), self._opened(), size))

    def read(self, part: PartLike) -> bytes:
        """All the bytes of a part."""
        with self.open(part) as stream:
            return stream.read()

    def close(self) -> None:
        """Close the file. Streams that are open can still be read."""
        self._native = None

    def _opened(self) -> _native.Container:
        if self._native is None:
            raise UsageError("the container is closed")
        return self._native

    def __getitem__(self, part: PartLike) -> Part:
        name = part_name(part, "part")
        found = self._by_name.get(self._opened().find(name) or "")
        if found is None:
            raise NoSuchPartError(f"there is no part {name!r}")
        return found

    def __contains__(self, part: PartLike) -> bool:
        return self._opened().find(part_name(part, "part")) in self._by_name

    def __iter__(self) -> Iterator[Part]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = "closed " if self._native is None else ""
        return f"<{state}Container: {counted(len(self.parts), 'part')}, roots {[root.path for root in self.roots]}>"


def open(source: Source, *, scan: bool = False, **options: Unpack[Options]) -> Container:
    """Open a container, or a folder that one was unpacked to.

    Only the directory and the package XML are read. With `scan`, all parts are, and documents
    have their `version` and `source_tool`.
    """
    return Container(source, scan=scan, **options)
