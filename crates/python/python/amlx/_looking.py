"""The functions that write nothing."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from . import _native
from ._diff import Diff, read_diff
from ._enums import Severity, Verdict
from ._errors import UsageError
from ._model import Plant
from ._options import Options, Source, SourceOptions, StrPath, common, several
from ._plant import PlantObject, read_tree
from ._report import Report, read_report
from ._results import Answer, Reference, Rule, printable, read_references
from ._typing import Unpack


def check(
    source: Source,
    *,
    require: Verdict | str | None = None,
    profile: str | Iterable[str] = (),
    strict: bool = False,
    allow: str | Iterable[str] = (),
    deny: str | Iterable[str] = (),
    opc_only: bool = False,
    **options: Unpack[SourceOptions],
) -> Report:
    """Check a container, a folder, or a document with all that it needs.

    A folder that holds only containers gives one report on all of them, with the worst verdict.
    A damaged file gives a report, not an exception. Errors fail the check, as do a verdict worse
    than `require` and, if it is `strict`, warnings. `allow` drops the findings of rules, and `deny`
    makes them errors. `profile="conformance"` adds what IEC 62714-1 demands of the model, `"geometry"`
    the rules for meshes and Frames, and `"uafx"` the rules for OPC UA FX descriptors.
    With `opc_only`, only the rules for any OPC package apply.
    """
    policy: dict[str, object] = {
        "require": require,
        "profile": several(profile),
        "strict": strict,
        "allow": several(allow),
        "deny": several(deny),
        "opc_only": opc_only,
    }
    return read_report(_native.check(source, policy, common(options)))


def find_containers(folder: StrPath, **options: Unpack[Options]) -> list[Path]:
    """The `.amlx` and `.mtp` files below a folder, in any letter case.

    A folder that cannot be listed is an error, and a link that leads nowhere gives a `UserWarning`.
    So does a folder without containers.
    """
    paths, not_seen = _native.find_containers(folder, common(options))
    for message in not_seen:
        warnings.warn(printable(message), stacklevel=2)
    if not paths:
        warnings.warn(printable(f"there is no .amlx or .mtp file below {folder}"), stacklevel=2)
    return paths


def references(source: Source, **options: Unpack[SourceOptions]) -> Answer[Reference]:
    """Every reference, part by part. Raises `RefusedError` if damage may hide some."""
    return read_references(_native.references(source, common(options)))


def tree(source: Source, **options: Unpack[SourceOptions]) -> Answer[PlantObject]:
    """The hierarchies and their elements with their files, each before those below it."""
    return read_tree(_native.tree(source, common(options)))


def plant(source: Source, *, allow_damaged: bool = False, **options: Unpack[SourceOptions]) -> Plant:
    """The objects of a container, a folder or a document, with their classes, attributes, links and files.

    Raises `RefusedError` if damage may hide some. With `allow_damaged`, the plant has all that could be read,
    and its `not_seen` names the damaged files.
    """
    return Plant(_native.Plant(source, allow_damaged, common(options)))


def graph(
    source: Source, format: Literal["dot", "mermaid"] = "dot", *, fold: bool = True, **options: Unpack[SourceOptions]
) -> str:
    """The graph of which file needs which. Large folders are one node, unless `fold` is false."""
    return _native.graph(source, format, fold, common(options))


def diff(old: Source, new: Source, *, patch: bool = False, **options: Unpack[SourceOptions]) -> Diff:
    """Compare two containers, folders or documents. With `patch`, changed texts get a unified diff."""
    return read_diff(*_native.diff(old, new, patch, common(options)))


def rules() -> tuple[Rule, ...]:
    """Every rule."""
    return tuple(Rule(name, Severity(severity), *texts) for name, severity, *texts in _native.rules())


def explain(name: str) -> Rule:
    """The rule of this name."""
    for rule in rules():
        if rule.name == name:
            return rule
    raise UsageError(f"there is no rule {name!r}; `amlx.rules()` lists them")
