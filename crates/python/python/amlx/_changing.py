"""Changing a container. Without an `output`, it is replaced in one step."""

from __future__ import annotations

from collections.abc import Iterable

from . import _native
from ._enums import Role
from ._naming import PartLike, part_name
from ._options import KeyFile, Output, Source, WriteOptions, common, keys, require_apart, several, writing
from ._results import Outcome, read_outcome
from ._typing import Unpack


def _editing(
    source: Source, output: Output | None, force: bool, allow_damaged: bool, options: WriteOptions
) -> dict[str, object]:
    require_apart([source], output)
    return {
        "source": source,
        "output": output,
        "force": force,
        "allow_damaged": allow_damaged,
        "writing": writing(options),
        "common": common(options),
    }


def repair(
    source: Source,
    output: Output | None = None,
    *,
    search: Source | Iterable[Source] = (),
    force: bool = False,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Repair every finding that has one right answer, and bring in missing files from `search` and `map`.

    What remains is in the outcome's `findings`. `force` changes a read-only container.
    """
    return read_outcome(_native.repair(_editing(source, output, force, False, options), several(search)))


def add(
    source: Source,
    files: Source | Iterable[Source],
    *,
    output: Output | None = None,
    name: PartLike | None = None,
    role: Role | str | None = None,
    force: bool = False,
    allow_missing: bool = False,
    allow_damaged: bool = False,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Add files and folders with what they need. Bytes need a `name`. `force` replaces parts."""
    editing = _editing(source, output, force, allow_damaged, options)
    added = several(files)
    require_apart(added, output)
    name = None if name is None else part_name(name, "name")
    return read_outcome(_native.add(editing, added, name, role, allow_missing))


def remove(
    source: Source,
    parts: PartLike | Iterable[PartLike],
    *,
    output: Output | None = None,
    force: bool = False,
    allow_damaged: bool = False,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Remove parts, folders, or what patterns match. One that is still needed takes `force`."""
    names = [part_name(part, "parts") for part in several(parts)]
    return read_outcome(_native.remove(_editing(source, output, force, allow_damaged, options), names))


def move(
    source: Source,
    old: PartLike,
    new: PartLike,
    *,
    output: Output | None = None,
    force: bool = False,
    allow_damaged: bool = False,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Rename a part or a folder, and rewrite every reference to it and from it."""
    editing = _editing(source, output, force, allow_damaged, options)
    return read_outcome(_native.rename(editing, part_name(old, "old"), part_name(new, "new")))


def relink(
    source: Source,
    old: PartLike,
    new: PartLike,
    *,
    output: Output | None = None,
    force: bool = False,
    allow_damaged: bool = False,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Make every reference to `old`, which may be missing or outside, lead to the part `new`."""
    editing = _editing(source, output, force, allow_damaged, options)
    return read_outcome(_native.relink(editing, part_name(old, "old"), part_name(new, "new")))


def sign(
    source: Source,
    output: Output | None = None,
    *,
    key: KeyFile,
    cert: KeyFile | Iterable[KeyFile] = (),
    password: str | None = None,
    force: bool = False,
    allow_damaged: bool = False,
    **options: Unpack[WriteOptions],
) -> Outcome:
    """Add a signature over every part and relationship. Those that are there stay intact.

    `key` is PEM or PKCS#12, and `cert` its certificate and any issuers, unless the key's file holds them.
    The time of signing is now, or `SOURCE_DATE_EPOCH` if that is set.
    """
    editing = _editing(source, output, force, allow_damaged, options)
    return read_outcome(_native.sign(editing, keys(key, cert, password)))
