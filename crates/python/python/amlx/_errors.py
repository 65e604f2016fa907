"""The exceptions. When one is raised, no file has been changed."""

import json

from ._enums import Severity, Verdict
from ._results import Finding, read_findings, read_verdict

_ERRORS_SHOWN = 5


class Error(Exception):
    """The base of all that this module raises, apart from `TypeError` for an argument of the wrong type."""


class UsageError(Error, ValueError):
    """The arguments are invalid. For example, a pattern matches nothing."""


class DamagedError(Error):
    """The input is no readable archive, or a part fails its size or CRC."""


class LimitError(Error):
    """The input is past a limit. The message names the option that raises it."""


class NoSuchPartError(Error, KeyError):
    """The container has no part of this name."""

    def __str__(self) -> str:
        return str(self.args[0])


class NoSuchObjectError(Error, KeyError):
    """No object of the plant has this path or ID, or several objects have it."""

    def __str__(self) -> str:
        return str(self.args[0])


class FileError(Error, OSError):
    """A file could not be read or written."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class NoSuchFileError(FileError, FileNotFoundError):
    """A file or folder that was named is not there."""


class OutputExistsError(FileError, FileExistsError):
    """The output exists, and `overwrite` is not set."""


class AccessError(FileError, PermissionError):
    """A file may not be read or written."""


class RefusedError(Error):
    """Going on would lose data or give a faulty result.

    `kind` tells why, as in "incomplete". `verdict` is the one that the container would have had.
    """

    def __init__(self, message: str, kind: str, verdict: Verdict | None, findings: tuple[Finding, ...]) -> None:
        super().__init__(message, kind, verdict, findings)
        self.message = message
        self.kind = kind
        self.verdict = verdict
        self.findings = findings

    def __str__(self) -> str:
        errors = [str(finding) for finding in self.findings if finding.severity is Severity.ERROR]
        if len(errors) > _ERRORS_SHOWN:
            errors[_ERRORS_SHOWN:] = [f"and {len(errors) - _ERRORS_SHOWN} more in .findings"]
        return "\n  ".join([self.message, *errors])


def refused(message: str, document: str) -> RefusedError:
    """The exception for the JSON of a refusal."""
    failure = json.loads(document)
    return RefusedError(message, failure["refusal"], read_verdict(failure["verdict"]), read_findings(failure))
