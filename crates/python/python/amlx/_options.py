"""The types of arguments, and the keywords that several functions share."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Protocol, TypeAlias, TypedDict, cast


class Readable(Protocol):
    """A file that is open for reading bytes."""

    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    """A file that is open for writing bytes."""

    def write(self, data: bytes, /) -> object: ...


StrPath: TypeAlias = str | PathLike[str]
Content: TypeAlias = bytes | bytearray | memoryview | Readable
Source: TypeAlias = StrPath | Content | Mapping[str, Content | PathLike[str]]
"""A path, bytes, a binary file, or files by their relative paths, which count as a folder."""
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
    """A list of the values, where one may stand for itself."""
    is_one = isinstance(values, str | bytes | bytearray | memoryview | Mapping) or hasattr(values, "read")
    return list(values) if isinstance(values, Iterable) and not is_one else [values]


def common(options: Mapping[str, object]) -> dict[str, object]:
    """The keywords as the native half takes them. It refuses those among the rest that are no limits."""
    rest = dict(options)
    known = {name: rest.pop(name, None) for name in ("base", "name_encoding", "jobs", "progress")}
    maps = cast("Mapping[str, StrPath]", rest.pop("map", None) or {})
    return {**known, "map": list(maps.items()), "limits": rest}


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
