"""From files to a container, and back."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

from . import _native
from ._enums import Role, Verdict
from ._errors import UsageError
from ._naming import ObjectLike, PartLike, object_name, part_name
from ._options import (
    KeyFile,
    Options,
    Output,
    Source,
    StrPath,
    WriteOptions,
    common,
    keys,
    require_apart,
    several,
    writing,
)
from ._results import Outcome, Unpacked, read_outcome, read_unpacked
from ._typing import Unpack


def pack(
    inputs: Source | Iterable[Source],
    output: Output,
    *,
    allow_missing: bool = False,
    allow_damaged: bool = False,
    mend: bool = False,
    search: Source | Iterable[Source] = (),
    require: Verdict | str | None = None,
    root: StrPath | Iterable[StrPath] = (),
    library: StrPath | Iterable[StrPath] = (),
    include: StrPath | Iterable[StrPath] = (),
    exclude: StrPath | Iterable[StrPath] = (),
    refs: Literal["keep", "relative", "rooted"] = "keep",
    layout: Literal["nested", "flat"] | None = None,
    properties: Mapping[str, str] | None = None,
    key: KeyFile | None = None,
    cert: KeyFile | Iterable[KeyFile] = (),
    password: str | None = None,
    profile: Literal["uafx"] | None = None,
    identifier: str | None = None,
    descriptor_version: str | None = None,
    fx_version: str | None = None,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Pack documents with all that they need, and folders with all but hidden files and junk files.

    Raises `RefusedError`, and writes nothing, if the container would be incomplete or damaged and
    that is not allowed. The keywords are the flags of `amlx pack`; `properties` are core
    properties such as `title`. With a `key` it is signed, as by `sign`. `profile="uafx"` writes an
    OPC UA FX descriptor, and takes `identifier`, `descriptor_version`, `fx_version` and `key`.
    """
    manifest = (identifier, descriptor_version, fx_version)
    if profile not in (None, "uafx") or any((field is None) != (profile is None) for field in manifest):
        raise UsageError('`profile="uafx"`, `identifier`, `descriptor_version` and `fx_version` must be given together')
    if key is None and (cert or password is not None):
        raise UsageError("`cert` and `password` need a `key`")
    packing: dict[str, object] = {
        "allow_missing": allow_missing,
        "allow_damaged": allow_damaged,
        "mend": mend,
        "search": several(search),
        "require": require,
        "root": several(root),
        "library": several(library),
        "include": [part_name(pattern, "include") for pattern in several(include)],
        "exclude": [part_name(pattern, "exclude") for pattern in several(exclude)],
        "refs": refs,
        "layout": layout,
        "properties": list((properties or {}).items()),
        "keys": None if key is None else keys(key, cert, password),
        "descriptor": manifest if profile else None,
    }
    sources = several(inputs)
    require_apart(sources, output)
    return read_outcome(_native.pack(sources, output, packing, writing(options), common(options)))


def unpack(
    source: Source,
    folder: StrPath,
    patterns: PartLike | Iterable[PartLike] | None = None,
    *,
    role: Role | str | Iterable[Role | str] | None = None,
    object: ObjectLike | Iterable[ObjectLike] | None = None,
    dependencies: bool = True,
    refs: Literal["keep", "relative", "rooted"] = "keep",
    overwrite: bool = False,
    keep_going: bool = False,
    dry_run: bool = False,
    **options: Unpack[Options],
) -> Unpacked:
    """Unpack a container, or the parts that match `patterns` and `role` with their `dependencies`.

    `object` selects the files of one object and all below it, by its path, its name or its ID.
    An empty list selects nothing. The result names what was asked for and is `missing` or `outside`.
    Files appear only once all are verified. With `keep_going`, the sound parts of a damaged
    container are unpacked.
    """
    unpacking: dict[str, builtins.object] = {
        "patterns": None if patterns is None else [part_name(part, "patterns") for part in several(patterns)],
        "role": None if role is None else several(role),
        "object": None if object is None else [object_name(item, "object") for item in several(object)],
        "dependencies": dependencies,
        "refs": refs,
        "overwrite": overwrite,
        "keep_going": keep_going,
        "dry_run": dry_run,
    }
    return read_unpacked(_native.unpack(source, folder, unpacking, common(options)), Path(folder))
