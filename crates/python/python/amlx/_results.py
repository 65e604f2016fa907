"""What operations return: plain values that can be compared and pickled, read from the command's JSON."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, final
from urllib.parse import unquote

from ._enums import Role, Severity, Status, Verdict

Row: TypeAlias = dict[str, Any]
_Item = TypeVar("_Item")


def printable(text: str) -> str:
    """Text from a file, with escapes for what a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


@dataclass(frozen=True, slots=True)
class Place:
    """A part, perhaps a line and column in it, and in a CAEX document the path of the object there."""

    part: str
    line: int | None
    column: int | None
    object: str | None

    def __str__(self) -> str:
        within = f":{self.line}:{self.column}" if self.line else ""
        return printable(unquote(self.part)) + within


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that is wrong with the input, however often it occurs.

    `part`, `line`, `column` and `object` are those of the first of its `places`.
    """

    rule: str
    severity: Severity
    message: str
    part: str | None
    line: int | None
    column: int | None = field(repr=False)
    object: str | None
    help: str = field(repr=False)
    count: int = field(repr=False)
    fixable: bool = field(repr=False)
    places: tuple[Place, ...] = field(repr=False)

    def __str__(self) -> str:
        where = f"{self.places[0]}: " if self.places else ""
        return f"{where}{self.severity}[{self.rule}]: {printable(self.message)}"


@dataclass(frozen=True, slots=True)
class NotSeen:
    """A file that was not looked at, or not in full. An answer says nothing about what it holds."""

    path: str
    reason: str


@final
class Answer(tuple[_Item, ...]):
    """A tuple of results. `not_seen` names the files that may hold more of them."""

    not_seen: tuple[NotSeen, ...] = ()


@dataclass(frozen=True, slots=True)
class Part:
    """One part. Its `name` is escaped and starts with a slash; its `path` is neither."""

    name: str
    role: Role
    content_type: str | None
    size: int
    compressed_size: int = field(repr=False)
    version: str | None = field(default=None, repr=False)
    source_tool: str | None = field(default=None, repr=False)

    @property
    def path(self) -> str:
        """The path that it has once it is unpacked."""
        return unquote(self.name[1:])


@dataclass(frozen=True, slots=True)
class Relationship:
    """A typed link from a part, or from the package, which is `/`."""

    source: str
    id: str
    type: str
    target: str
    external: bool


@dataclass(frozen=True, slots=True)
class Reference:
    """One place where a document names a file. `target` is the part, and `expected` the name of a missing one."""

    source: str
    line: int
    column: int = field(repr=False)
    kind: str = field(repr=False)
    value: str
    status: Status
    target: str | None
    fragment: str | None = field(repr=False)
    needed: bool = field(repr=False)
    object: str | None
    expected: str | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Target:
    """Where a reference leads. `status` is None for a value that names no file."""

    status: Status | None
    part: str | None
    expected: str | None
    fragment: str | None


@dataclass(frozen=True, slots=True)
class Change:
    """One difference between the input and what was written."""

    change: str
    part: str
    detail: str


@dataclass(frozen=True, slots=True, repr=False)
class Outcome:
    """What writing a container has done, or in a dry run would do."""

    output: str
    written: bool
    verdict: Verdict | None
    parts: tuple[Part, ...]
    changes: tuple[Change, ...]
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        counts = [counted(len(self.parts), "part"), counted(len(self.changes), "change"), *tally(self.findings)]
        return f"<Outcome {self.output!r}: {self.verdict}; {', '.join(counts)}>"


@dataclass(frozen=True, slots=True, repr=False)
class Unpacked:
    """What unpacking has done. `findings` tell what was skipped, and what was asked for and is missing.

    `other_files` were in the folder already, and are not from this container.
    """

    folder: Path
    written: bool
    files: tuple[Path, ...]
    damaged: bool
    changes: tuple[Change, ...]
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    missing: tuple[str, ...] = ()
    outside: tuple[str, ...] = ()
    not_seen: tuple[NotSeen, ...] = ()
    other_files: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        counts = [counted(len(self.files), "file"), *tally(self.findings)]
        if self.notes:
            counts.append(f"see notes ({len(self.notes)})")
        return f"<Unpacked {str(self.folder)!r}: {', '.join(counts)}>"


@dataclass(frozen=True, slots=True)
class Rule:
    """What a rule finds, why that matters, its clause and the fix."""

    name: str
    severity: Severity
    clause: str = field(repr=False)
    what: str
    why: str = field(repr=False)
    fix: str = field(repr=False)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def tally(findings: tuple[Finding, ...]) -> list[str]:
    """As in `["1 error", "2 notes"]`."""
    counts = Counter(finding.severity for finding in findings)
    return [counted(counts[severity], severity) for severity in reversed(Severity) if severity in counts]


def read_verdict(name: str | None) -> Verdict | None:
    return Verdict(name) if name else None


def read_findings(result: Row) -> tuple[Finding, ...]:
    findings = []
    for row in result["findings"]:
        further = [Place(**place) for place in row.pop("also")]
        first = [Place(row["part"], row["line"], row["column"], row["object"])] if row["part"] else []
        findings.append(Finding(**{**row, "severity": Severity(row["severity"])}, places=(*first, *further)))
    return tuple(findings)


def read_parts(result: Row) -> tuple[Part, ...]:
    return tuple(Part(**{**row, "role": Role(row["role"])}) for row in result["parts"])


def read_not_seen(result: Row) -> tuple[NotSeen, ...]:
    return tuple(NotSeen(**row) for row in result.get("not_seen", ()))


def read_answer(items: Iterable[_Item], result: Row) -> Answer[_Item]:
    answer = Answer(items)
    answer.not_seen = read_not_seen(result)
    return answer


def read_references(document: str) -> Answer[Reference]:
    result = json.loads(document)
    return read_answer((Reference(**{**row, "status": Status(row["status"])}) for row in result["references"]), result)


def read_outcome(document: str) -> Outcome:
    result = json.loads(document)
    return Outcome(
        output=result["output"],
        written=result["written"],
        verdict=read_verdict(result["verdict"]),
        parts=read_parts(result),
        changes=tuple(Change(**row) for row in result["changes"]),
        findings=read_findings(result),
        notes=tuple(result["notes"]),
    )


def read_unpacked(document: str, folder: Path) -> Unpacked:
    result = json.loads(document)
    return Unpacked(
        folder=folder,
        written=result["written"],
        files=tuple(folder / row["path"] for row in result["parts"]),
        damaged=result["verdict"] == Verdict.DAMAGED,
        missing=tuple(result["missing"]),
        outside=tuple(result["outside"]),
        not_seen=read_not_seen(result),
        other_files=tuple(folder / path for path in result["other_files"]),
        changes=tuple(Change(**row) for row in result["changes"]),
        findings=read_findings(result),
        notes=tuple(result["notes"]),
    )
