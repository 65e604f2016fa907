"""A container that is open for reading."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from . import _native
from ._enums import Role, Status
from ._errors import NoSuchPartError, UsageError
from ._naming import PartLike, part_name
from ._options import Options, Source, common
from ._plant import PlantObject, read_tree
from ._results import Answer, Part, Reference, Relationship, Target, counted, read_parts, read_references
from ._typing import Self, Unpack

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_CHUNK = 1 << 20


class _PartReader(io.RawIOBase):
    """As in `zipfile`, seeking backwards reads the part again from its start."""

    def __init__(self, name: str, container: _native.Container, size: int | None) -> None:
        self.name = name
        self._container: _native.Container | None = container
        self._stream: _native.PartStream | None = container.open(name)
        self._size = size
        self._position = 0
        self._reached = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        start = self._measure() if whence == io.SEEK_END else self._position if whence == io.SEEK_CUR else 0
        self._position = max(start + offset, 0)
        return self._position

    def _measure(self) -> int:
        if self._size is None:
            self._position = 0
            self._size = sum(map(len, self._chunks()))
        return self._size

    def _read(self, size: int) -> bytes:
        if self._container is None or self._stream is None:
            raise UsageError("the part is closed")
        if self._position < self._reached:
            self._stream = self._container.open(self.name)
            self._reached = 0
        while self._reached < self._position:
            skipped = self._stream.read(min(self._position - self._reached, _CHUNK))
            if not skipped:
                return b""
            self._reached += len(skipped)
        data = self._stream.read(size)
        self._position = self._reached = self._reached + len(data)
        return data

    def _chunks(self) -> Iterator[bytes]:
        return iter(lambda: self._read(_CHUNK), b"")

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer).cast("B")
        data = self._read(min(len(view), _CHUNK))
        view[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return b"".join(self._chunks())

    def close(self) -> None:
        self._container = self._stream = None
        super().close()


class Container:
    """A container that is open for reading; see `open`.

    A part is given as a `Part`, a `Target`, or its name or path with or without the leading slash.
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

    def resolve(self, part: PartLike, uri: str) -> Target:
        """Where a `refURI` or any other reference in `part` leads."""
        status, *names = self._opened().resolve(part_name(part, "part"), uri)
        return Target(Status(status) if status else None, *names)

    def open(self, part: PartLike) -> io.BufferedReader:
        """A stream of a part. It raises `DamagedError` at its end at the latest if size or CRC are wrong."""
        size = self[part].size if part in self else None
        return io.BufferedReader(_PartReader(part_name(part, "part"), self._opened(), size))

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
