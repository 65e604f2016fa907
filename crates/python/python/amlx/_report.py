"""The result of a check."""

import json
import weakref
from collections import deque
from dataclasses import dataclass, field

from . import _native
from ._enums import Verdict
from ._errors import Error
from ._notebook import as_html
from ._results import Finding, counted, read_findings, read_verdict, tally
from ._typing import Self

_FORMATS = ("json", "html", "sarif", "junit")
_MOST_OPEN = 8


class _Renderings:
    """A result in each format. The HTML report costs time, so it is made only when it is needed.

    Until then a container stays open. So that a long list of reports cannot use up the files that a
    process may open, all but the latest few are rendered and closed, as is one that is pickled.
    """

    def __init__(self, checked: _native.Checked) -> None:
        self._checked: _native.Checked | None = checked
        self._texts: dict[str, str | Error] = {}
        if not checked.holds_its_input():
            self.close()
            return
        _open.append(weakref.ref(self))
        if len(_open) > _MOST_OPEN:
            oldest = _open.popleft()()
            if oldest is not None:
                oldest.close()

    def get(self, name: str) -> str:
        self._render(name)
        text = self._texts[name]
        if isinstance(text, Error):
            raise text
        return text

    def _render(self, name: str) -> None:
        """A failure is kept for whoever asks for this format, so that closing never fails."""
        checked = self._checked
        if checked is not None and name not in self._texts:
            try:
                self._texts[name] = getattr(checked, name)()
            except Error as error:
                self._texts[name] = error.with_traceback(None)

    def close(self) -> None:
        for name in _FORMATS:
            self._render(name)
        self._checked = None

    def __getstate__(self) -> dict[str, object]:
        self.close()
        return self.__dict__


_open: deque[weakref.ref[_Renderings]] = deque()


@dataclass(frozen=True, slots=True, repr=False)
class Report:
    """What a check has found. It is true if it has `passed`. Errors come first among the `findings`."""

    path: str
    verdict: Verdict | None
    passed: bool
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    _renderings: _Renderings = field(compare=False)
    unchecked_containers: tuple[str, ...] = ()
    """The containers in a project folder that nothing needs. They bear neither on `verdict` nor on `passed`."""

    def to_html(self) -> str:
        """The HTML report, as one file that needs no network. Save it as UTF-8."""
        return self._renderings.get("html")

    def to_json(self) -> str:
        """As `amlx check --format json` prints it."""
        return self._renderings.get("json")

    def to_sarif(self) -> str:
        """As SARIF 2.1.0, for code scanning."""
        return self._renderings.get("sarif")

    def to_junit(self) -> str:
        """As JUnit XML, for CI servers."""
        return self._renderings.get("junit")

    def close(self) -> None:
        """Let go of the container. Every format is rendered first, so the report stays usable."""
        self._renderings.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __bool__(self) -> bool:
        return self.passed

    def _summary(self) -> str:
        ending = [self.verdict or "no verdict", "passed" if self.passed else "failed", *tally(self.findings)]
        if self.unchecked_containers:
            ending.append(f"{counted(len(self.unchecked_containers), 'container')} in it not checked")
        return f"{self.path!r}: {', '.join(ending)}"

    def __repr__(self) -> str:
        return f"<Report {self._summary()}>"

    def _repr_html_(self) -> str:
        """The findings as a table, for a notebook."""
        rows = []
        for finding in self.findings:
            place = finding.places[0] if finding.places else None
            rows.append((finding.severity, finding.rule, place, finding.object, finding.message, finding.count))
        notes = [*self.notes, *(f"Not checked: {path}" for path in self.unchecked_containers)]
        return as_html(self._summary(), ("Severity", "Rule", "Place", "Object", "Message", "Count"), rows, notes)


def read_report(checked: _native.Checked) -> Report:
    renderings = _Renderings(checked)
    result = json.loads(renderings.get("json"))["results"][0]
    return Report(
        path=result["path"],
        verdict=read_verdict(result["verdict"]),
        passed=result["passed"],
        findings=read_findings(result),
        notes=tuple(checked.notes()),
        _renderings=renderings,
        unchecked_containers=tuple(result.get("unchecked_containers", ())),
    )
