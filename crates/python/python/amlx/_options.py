"""The types of arguments, and the keywords that several functions share."""

import operator
import os
import stat
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Protocol, SupportsIndex, TypeAlias, TypedDict, cast

from . import _native
from ._errors import UsageError


class Readable(Protocol):
    """A file that is open for reading bytes."""

    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    """A file that is open for writing bytes."""

    def write(self, data: bytes, /) -> object: ...


class Opened(Protocol):
    """A `Container`."""

    def _opened(self) -> _native.Container: ...


StrPath: TypeAlias = str | PathLike[str]
Content: TypeAlias = bytes | bytearray | memoryview | Readable
Source: TypeAlias = StrPath | Content | Opened | Mapping[str, Content | PathLike[str]]
"""A path, bytes, a binary file, an open `Container`, or files by their relative paths, which count as a folder."""
Output: TypeAlias = StrPath | Writable
KeyFile: TypeAlias = StrPath | bytes
"""The path or the bytes of a file with a key or certificates."""


class Options(TypedDict, total=False):
    """The keywords that every function takes.

    `progress` is called with the bytes done and the bytes known, on the calling thread.
    """

    jobs: int
    progress: Callable[[int, int], object]
    name_encoding: str
    max_total_size: int
    max_part_size: int
    max_ratio: int
    max_parts: int
    max_depth: int
    max_value_length: int
    max_package_xml: int
    max_name_length: int
    max_references: int
    max_findings: int
    max_places: int
    max_model_size: int
    max_signatures: int
    max_nesting: int
    max_scene_nodes: int


class SourceOptions(Options, total=False):
    """Also where loose files are looked for: below `base`, and through a `map` from prefixes to folders."""

    base: StrPath
    map: Mapping[str, StrPath]


class WriteOptions(SourceOptions, total=False):
    """Also how a container is written."""

    overwrite: bool
    dry_run: bool
    drop_signatures: bool
    level: int


def several(values: object) -> list[object]:
    """The values as a list. A single value gives a list of one."""
    is_single = isinstance(values, str | bytes | bytearray | memoryview | Mapping) or hasattr(values, "read")
    return list(values) if isinstance(values, Iterable) and not is_single else [values]


def _require_count(name: str, value: object) -> None:
    if not isinstance(value, SupportsIndex):
        raise TypeError(f"`{name}` takes a whole number, not {type(value).__name__}")
    if not 0 <= operator.index(value) < 1 << 64:
        hint = "; leave it out to use every core" if name == "jobs" else ""
        raise UsageError(f"`{name}` cannot be {value}{hint}")


def require_apart(sources: Iterable[object], output: object) -> None:
    """A file object is written where it stands, so one that is also read would be ruined."""
    if not hasattr(output, "write"):
        return
    written = _identity(output)
    for source in sources:
        if isinstance(source, Mapping):
            require_apart(source.values(), output)
        elif source is output or (written is not None and _identity(source) == written):
            raise UsageError("`output` is also a source; write to another file, or pass the path and no `output`")


def _identity(file: object) -> tuple[int, int] | None:
    try:
        if isinstance(file, str | PathLike):
            status = os.stat(file)
        elif hasattr(file, "fileno"):
            status = os.fstat(file.fileno())
        else:
            return None
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def common(options: Mapping[str, object]) -> dict[str, object]:
    """The keywords as the native half takes them. The native half refuses any other keyword that is no limit."""
    rest = dict(options)
    for name, value in options.items():
        if name.startswith("max_") or (name == "jobs" and value is not None):
            _require_count(name, value)
    named = {name: rest.pop(name, None) for name in ("base", "name_encoding", "jobs", "progress")}
    maps = cast("Mapping[str, StrPath]", rest.pop("map", None) or {})
    return {**named, "map": list(maps.items()), "limits": rest}


def writing(options: WriteOptions) -> dict[str, object]:
    """Takes the keywords about writing out of `options`."""
    return {
        "overwrite": options.pop("overwrite", False),
        "dry_run": options.pop("dry_run", False),
        "drop_signatures": options.pop("drop_signatures", False),
        "level": options.pop("level", 1),
    }


def keys(key: KeyFile, cert: KeyFile | Iterable[KeyFile], password: str | None) -> dict[str, object]:
    """The keywords about signing, as the native half takes them."""
    return {"key": key, "cert": several(cert), "password": password}
