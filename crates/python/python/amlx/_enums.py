"""Words with a fixed meaning. Each is equal to its string."""

from enum import Enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing_extensions import Self


class _Word(str, Enum):
    if TYPE_CHECKING:
        # What Enum does at run time, which the signature of str hides.
        def __new__(cls, value: str) -> "Self": ...

    def __str__(self) -> str:
        return str.__str__(self)

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def __repr__(self) -> str:
        return f"{type(self).__name__}.{self.name}"


class _Ranked(_Word):
    """Ordered as listed, not by the alphabet."""

    @property
    def rank(self) -> int:
        """Its place in that order, from 0. Tables such as those of pandas compare the words by the alphabet."""
        return self._rank(self)

    def _rank(self, word: str) -> int:
        words = type(self)
        return list(words).index(words(word))

    def __lt__(self, other: str) -> bool:
        return self._rank(self) < self._rank(other)

    def __le__(self, other: str) -> bool:
        return self._rank(self) <= self._rank(other)

    def __gt__(self, other: str) -> bool:
        return self._rank(self) > self._rank(other)

    def __ge__(self, other: str) -> bool:
        return self._rank(self) >= self._rank(other)


class Verdict(_Ranked):
    """Whether a receiver can work with a container, from worst to best."""

    DAMAGED = "damaged"
    INCOMPLETE = "incomplete"
    ENVIRONMENT_DEPENDENT = "environment-dependent"
    SELF_CONTAINED = "self-contained"


class Severity(_Ranked):
    """How much a finding matters, from least to most."""

    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


class Role(_Word):
    """What a part is to a container."""

    ROOT = "root"
    LIBRARY = "library"
    COLLADA = "collada"
    PLCOPEN = "plcopen"
    CONTENT = "content"
    CAEX_SCHEMA = "caex-schema"
    COLLADA_SCHEMA = "collada-schema"
    PLCOPEN_SCHEMA = "plcopen-schema"
    OTHER = "other"


class Status(_Word):
    """Whether a reference finds its file."""

    INSIDE = "inside"
    OUTSIDE = "outside"
    MISSING = "missing"


class Ancestry(_Word):
    """Whether all that an object or an attribute inherits from is known."""

    COMPLETE = "complete"
    UNKNOWN = "unknown"
    CIRCULAR = "circular"
