"""How two hand-offs differ."""

import json
from dataclasses import dataclass, field
from urllib.parse import unquote

from ._enums import Status, Verdict
from ._notebook import as_html
from ._results import counted, printable, read_verdict


@dataclass(frozen=True, slots=True)
class ObjectChange:
    """An element, interface, link, class or attribute that was added, removed, changed, moved or renamed.

    With a `property`, `path` is that of its owner. Where several objects have that path, `namesake` says which it is.
    """

    change: str
    path: str
    property: str | None
    old: str | None
    new: str | None
    former_path: str | None = field(repr=False)
    kind: str = field(repr=False)
    part: str = field(repr=False)
    count: int = field(repr=False)
    detail: str = field(repr=False)
    namesake: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        path = f"{self.path} ({self.namesake})" if self.namesake else self.path
        return printable(f"{self.change} {path}: {self.detail}" if path else f"{self.change} {self.detail}")


@dataclass(frozen=True, slots=True)
class PartChange:
    """A part that was added, removed, changed or renamed.

    The `comparison` of one that has changed is `objects`, `form-only`, `other` or `not-compared`.
    """

    change: str
    name: str
    former_name: str | None
    detail: str
    patch: str | None = field(repr=False)
    comparison: str | None = None


@dataclass(frozen=True, slots=True)
class NotCompared:
    """A file that was passed over, or a changed part whose content was not compared."""

    path: str
    reason: str


@dataclass(frozen=True, slots=True)
class RelationshipChange:
    """A relationship that was added, removed or changed."""

    change: str
    source: str
    type: str
    target: str


@dataclass(frozen=True, slots=True)
class ReferenceChange:
    """A reference that was added or removed."""

    change: str
    source: str
    status: Status
    target: str


@dataclass(frozen=True, slots=True, repr=False)
class Diff:
    """How two hand-offs differ. `verdicts` are the old one and the new one.

    `same` says nothing about the files in `not_compared`.
    """

    same: bool
    verdicts: tuple[Verdict | None, Verdict | None]
    objects: tuple[ObjectChange, ...]
    parts: tuple[PartChange, ...]
    relationships: tuple[RelationshipChange, ...]
    references: tuple[ReferenceChange, ...]
    notes: tuple[str, ...]
    _html: str
    not_compared: tuple[NotCompared, ...] = ()
    lists_all_objects: bool = False

    def to_html(self) -> str:
        """The differences as one HTML file that needs no network."""
        return self._html

    def __repr__(self) -> str:
        return f"<Diff: {self._summary()}>"

    def _repr_html_(self) -> str:
        """The differences as a table, for a notebook."""
        rows: list[tuple[str, str, str, str]] = []
        for change in self.objects:
            path = f"{change.path} ({change.namesake})" if change.namesake else change.path
            rows.append((change.change, change.kind, path, change.detail))
        for part in self.parts:
            comparison = f" ({part.comparison})" if part.comparison else ""
            rows.append((part.change, "part", unquote(part.name), part.detail + comparison))
        for edge in self.relationships:
            rows.append((edge.change, "relationship", unquote(edge.source), f"{edge.target} ({edge.type})"))
        for reference in self.references:
            detail = f"{reference.target} ({reference.status})"
            rows.append((reference.change, "reference", unquote(reference.source), detail))
        notes = [*self.notes, *(f"Not compared: {file.path}: {file.reason}" for file in self.not_compared)]
        return as_html(self._summary(), ("Change", "Kind", "Path", "Detail"), rows, notes)

    def _summary(self) -> str:
        subjects = {
            "object": self.objects,
            "part": self.parts,
            "relationship": self.relationships,
            "reference": self.references,
        }
        counts = [counted(len(changes), noun) for noun, changes in subjects.items() if changes]
        left = f"; {counted(len(self.not_compared), 'file')} not compared" if self.not_compared else ""
        return f"{', '.join(counts) or 'no differences'}{left}; {self.verdicts[0]} -> {self.verdicts[1]}"


def read_diff(document: str, html: str) -> Diff:
    result = json.loads(document)
    return Diff(
        same=result["same"],
        verdicts=(read_verdict(result["verdict"]["a"]), read_verdict(result["verdict"]["b"])),
        objects=tuple(ObjectChange(**row) for row in result["objects"]),
        notes=tuple(result["notes"]),
        parts=tuple(PartChange(**row) for row in result["parts"]),
        relationships=tuple(RelationshipChange(**row) for row in result["relationships"]),
        references=tuple(ReferenceChange(**{**row, "status": Status(row["status"])}) for row in result["references"]),
        _html=html,
        not_compared=tuple(NotCompared(**row) for row in result["not_compared"]),
        lists_all_objects=result["lists_all_objects"],
    )
