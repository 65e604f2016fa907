"""Verifying signatures, and what that gives."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timezone
from typing import Literal

from . import _native
from ._errors import UsageError
from ._options import KeyFile, Options, Source, common, several
from ._results import Relationship, Row, counted
from ._typing import Unpack


@dataclass(frozen=True, slots=True)
class Certificate:
    """An X.509 certificate. Its names are mere claims unless it is trusted. The `fingerprint` is its SHA-256."""

    subject: str
    issuer: str = field(repr=False)
    not_before: str = field(repr=False)
    not_after: str
    fingerprint: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class LeftOut:
    """What can change or be added without breaking a signature. It is false if that is nothing."""

    parts: tuple[str, ...]
    relationships: tuple[Relationship, ...]
    stray_bytes: bool

    def __bool__(self) -> bool:
        return bool(self.parts or self.relationships or self.stray_bytes)


@dataclass(frozen=True, slots=True)
class Strength:
    """How a signature was made. It is `weak` with SHA-1 anywhere, or with RSA under 2048 bits."""

    weak: bool
    scheme: str
    hash: str
    key_bits: int


@dataclass(frozen=True, slots=True)
class Fault:
    """One reason why a signature is not intact, and the signed part that it is about."""

    part: str | None
    message: str


@dataclass(frozen=True, slots=True)
class Signature:
    """One signature. If its value does not hold, all but `part`, `integrity` and `faults` is None.

    `trusted` is also None if no trust was given, and `distrust` tells why it is false.
    """

    part: str = field(repr=False)
    integrity: Literal["intact", "broken", "unverifiable"]
    faults: tuple[Fault, ...] = field(repr=False)
    left_out: LeftOut | None = field(repr=False)
    strength: Strength | None = field(repr=False)
    signer: Certificate | None
    claimed_time: str | None
    trusted: bool | None
    trusted_by: Certificate | None = field(repr=False)
    distrust: str | None = field(repr=False)


@dataclass(frozen=True, slots=True, repr=False)
class Verification:
    """The signatures of a container. It is true if it has `passed`, and `failure` tells why not."""

    path: str
    passed: bool
    failure: str | None
    signatures: tuple[Signature, ...]
    left_out_by_trusted: LeftOut | None

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        ending = "passed" if self.passed else f"failed: {self.failure}"
        return f"<Verification {self.path!r}: {counted(len(self.signatures), 'signature')}, {ending}>"


def verify(
    source: Source,
    *,
    trust: KeyFile | Iterable[KeyFile] | None = None,
    integrity_only: bool = False,
    allow_unsigned_parts: bool = False,
    at: datetime | None = None,
    **options: Unpack[Options],
) -> Verification:
    """Tell whether a container is as it was signed, and who signed it. Revocation is not checked.

    It passes if there is a signature and all are intact. With `trust`, which names certificates or
    folders of them, trusted signers must also cover every part and relationship. Certificates have
    to be valid `at` a time, which is now by default. Either `trust` or `integrity_only` is required.
    """
    if integrity_only == (trust is not None):
        raise UsageError("pass either `trust` or `integrity_only=True`")
    trusted = None if trust is None else several(trust)
    time = (at or datetime.now(timezone.utc)).timestamp()
    result = json.loads(_native.verify(source, trusted, time, allow_unsigned_parts, common(options)))
    return Verification(
        path=result["path"],
        passed=result["passed"],
        failure=result["failure"],
        signatures=tuple(_read_signature(row) for row in result["signatures"]),
        left_out_by_trusted=_read_left_out(result["left_out_by_trusted"]),
    )


def _read_signature(row: Row) -> Signature:
    nested = {
        "faults": tuple(Fault(**fault) for fault in row["faults"]),
        "left_out": _read_left_out(row["left_out"]),
        "strength": row["strength"] and Strength(**row["strength"]),
        "signer": row["signer"] and Certificate(**row["signer"]),
        "trusted_by": row["trusted_by"] and Certificate(**row["trusted_by"]),
    }
    return Signature(**{**row, **nested})


def _read_left_out(row: Row | None) -> LeftOut | None:
    if row is None:
        return None
    relationships = tuple(Relationship(**fields) for fields in row["relationships"])
    return LeftOut(tuple(row["parts"]), relationships, row["stray_bytes"])
