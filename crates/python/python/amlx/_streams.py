"""A part as a binary file."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from . import _native
from ._errors import UsageError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_CHUNK = 1 << 20


class PartReader(io.RawIOBase):
    """Reads one part. As in `zipfile`, seeking backwards reads the part again from its start."""

    def __init__(self, name: str, source: _native.Container | _native.Plant, size: int | None) -> None:
        self.name = name
        self._source: _native.Container | _native.Plant | None = source
        self._stream: _native.PartStream | None = source.open(name)
        self._size = size
        self._position = 0
        self._reached = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_END:
            start = self._measure()
        elif whence == io.SEEK_CUR:
            start = self._position
        else:
            start = 0
        self._position = max(start + offset, 0)
        return self._position

    def _measure(self) -> int:
        if self._size is None:
            self._position = 0
            self._size = sum(map(len, self._chunks()))
        return self._size

    def _read(self, size: int) -> bytes:
        if self._source is None or self._stream is None:
            raise UsageError("the part is closed")
        if self._position < self._reached:
            self._stream = self._source.open(self.name)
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
        self._source = self._stream = None
        super().close()
