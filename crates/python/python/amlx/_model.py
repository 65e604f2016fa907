"""The read-only model of a plant: objects with their classes, attributes, links and files.

The native half resolves all inheritance. These classes ask it when a field is first needed.
"""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from . import _native
from ._enums import Ancestry, Role, Status
from ._errors import NoSuchObjectError
from ._naming import PartLike, part_name
from ._options import several
from ._plant import Placed, PlantFile
from ._results import NotSeen, Row, counted, printable
from ._streams import PartReader


@dataclass(frozen=True, slots=True)
class ClassRef:
    """The class or a role of an object. `object` is None if the `path` leads to nothing in the plant.

    `inherited_from` is the class or master that an inherited role comes from.
    """

    path: str
    name: str = field(repr=False)
    object: Object | None = field(repr=False)
    inherited_from: Object | None = field(repr=False)


@dataclass(frozen=True, slots=True)
class LinkSide:
    """One end of a link. `owner` and `interface` are None where the `text` does not lead to them."""

    text: str
    owner: Object | None
    interface: Object | None


@dataclass(frozen=True, slots=True)
class Link:
    """An `InternalLink` between the sides `a` and `b`. Its `object` has its path, its ID and its parent."""

    name: str
    a: LinkSide
    b: LinkSide
    object: Object = field(repr=False)


@dataclass(frozen=True, slots=True)
class Attribute:
    """An attribute. Each field comes from the nearest object, class or type that has it, and is text.

    `attribute["x"]` gives a nested attribute. `inherited_from` is None if the object has the attribute itself,
    and `value_inherited_from` is None if the object has the value itself.
    """

    name: str
    value: str | None
    unit: str | None
    default: str | None = field(repr=False)
    data_type: str | None = field(repr=False)
    type_path: str | None = field(repr=False)
    description: str | None = field(repr=False)
    inherited_from: Object | None = field(repr=False)
    value_inherited_from: Object | None = field(repr=False)
    ancestry: Ancestry = field(repr=False)
    unknown_base: str | None = field(repr=False)
    attributes: Attributes = field(repr=False, compare=False)

    def __getitem__(self, path: str) -> Attribute:
        return self.attributes[path]

    def __contains__(self, path: object) -> bool:
        return path in self.attributes

    def __iter__(self) -> Iterator[str]:
        return iter(self.attributes)


class Attributes(Mapping[str, Attribute]):
    """Attributes by their names, own and inherited. A path such as `"Frame/x"` gives a nested attribute.

    If several attributes have one name, the mapping gives the first. `all` has every one of them.
    """

    def __init__(self, plant: Plant, number: int, indexes: tuple[int, ...] = ()) -> None:
        self._plant = plant
        self._number = number
        self._indexes = indexes

    @cached_property
    def all(self) -> tuple[Attribute, ...]:
        """Every attribute, the object's own first."""
        attributes = []
        for index, row in enumerate(self._plant._native.attributes(self._number, self._indexes)):
            ancestry, row["unknown_base"] = row["ancestry"]
            row["ancestry"] = Ancestry(ancestry)
            for key in ("inherited_from", "value_inherited_from"):
                row[key] = self._plant._optional_object(row[key])
            nested = Attributes(self._plant, self._number, (*self._indexes, index))
            attributes.append(Attribute(**row, attributes=nested))
        return tuple(attributes)

    @cached_property
    def _by_name(self) -> dict[str, Attribute]:
        by_name: dict[str, Attribute] = {}
        for attribute in self.all:
            by_name.setdefault(attribute.name, attribute)
        return by_name

    def __getitem__(self, path: str) -> Attribute:
        if path in self._by_name:
            return self._by_name[path]
        if isinstance(path, str):
            name, slash, rest = path.partition("/")
            if slash and name in self._by_name:
                nested = self._by_name[name].attributes.get(rest)
                if nested is not None:
                    return nested
        raise KeyError(path)

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return f"<Attributes {list(self)}>"


class Object(Placed):
    """A hierarchy, an element, an interface, a link, a library or a class of a `Plant`.

    It inherits attributes, roles, interfaces, links and files from its `bases`.
    """

    kind: Literal["hierarchy", "element", "interface", "link", "library", "class"]
    library_kind: Literal["system-unit", "role", "interface", "attribute-type"] | None
    """The kind of a library, or of the library that a class stands in."""
    name: str
    id: str | None
    path: str
    """The names from the hierarchy or library down to the object, as in `Hall/Cell/Robot`."""
    description: str | None
    part: str
    """The name of the document that the object stands in."""
    ancestry: Ancestry
    """Whether all `bases` are known. If not, the object may inherit more than it shows."""
    unknown_base: str | None
    """The class path that leads to nothing, if the `ancestry` is unknown."""
    unknown_classes: tuple[str, ...]
    """The missing classes, types and masters that may give the object further `files`."""
    attributes: Attributes

    def __init__(self, plant: Plant, number: int) -> None:
        row = plant._native.describe(number)
        self._plant = plant
        self._number = number
        self._row = row
        self.kind = row["kind"]
        self.library_kind = row["library_kind"]
        self.name = row["name"]
        self.id = row["id"]
        self.path = row["path"]
        self.description = row["description"]
        self.part = row["part"]
        self.place = row["place"]
        ancestry, self.unknown_base = row["ancestry"]
        self.ancestry = Ancestry(ancestry)
        self.unknown_classes = tuple(row["unknown_classes"])
        self.attributes = Attributes(plant, number)

    @property
    def parent(self) -> Object | None:
        """The object that this one stands in. A hierarchy and a library have no parent."""
        return self._plant._optional_object(self._row["parent"])

    @property
    def children(self) -> tuple[Object, ...]:
        """The elements and classes that stand directly in the object. They are not inherited."""
        return self._related("children")

    @property
    def class_(self) -> ClassRef | None:
        """The class that the object names. For a class this is its base class, and for a mirror its master."""
        row = self._row["class_ref"]
        return None if row is None else self._class_ref(*row)

    @property
    def master(self) -> Object | None:
        """The master, if the object is a mirror and its master is there."""
        return self._plant._optional_object(self._row["master"])

    @property
    def bases(self) -> tuple[Object, ...]:
        """The masters, the class and the base classes of the object, the nearest first."""
        return self._related("bases")

    @property
    def roles(self) -> tuple[ClassRef, ...]:
        """The required and the supported roles, the object's own first."""
        return tuple(self._class_ref(*row) for row in self._plant._native.roles(self._number))

    @property
    def interfaces(self) -> tuple[Object, ...]:
        """The interfaces, the object's own first. The `parent` of an inherited one is its class or master."""
        return self._related("interfaces")

    @property
    def links(self) -> tuple[Link, ...]:
        """The links that stand in the object or its `bases`, or that end at the object or one of its interfaces."""
        return self._plant._links(self._number)

    @property
    def files(self) -> tuple[PlantFile, ...]:
        """The files that the object needs, its own first. `Plant.read` gives their bytes."""
        return tuple(_read_file(row) for row in self._plant._native.files(self._number))

    def _related(self, name: str) -> tuple[Object, ...]:
        return self._plant._objects(self._plant._native.related(self._number, name))

    def _class_ref(self, path: str, name: str, number: int | None, inherited_from: int | None) -> ClassRef:
        plant = self._plant
        return ClassRef(path, name, plant._optional_object(number), plant._optional_object(inherited_from))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Object) and self._plant is other._plant and self._number == other._number

    def __hash__(self) -> int:
        return hash(self._number)

    def __repr__(self) -> str:
        return f"<Object: {self.kind} {self.path!r}>"


def _read_file(row: Row) -> PlantFile:
    row["status"] = Status(row["status"])
    if row["role"] is not None:
        row["role"] = Role(row["role"])
    return PlantFile(**row)


class Plant:
    """The hierarchies, libraries and classes of all documents; see `plant`.

    `plant["Hall/Cell/Robot"]` gives an object by its ID, its path, the end of its path or its place. Iterating gives
    the `objects`. The plant keeps its source open until the plant and its objects are no longer used.
    """

    not_seen: tuple[NotSeen, ...]
    """The files that may hold further objects, classes or references, such as a missing library."""

    def __init__(self, native: _native.Plant) -> None:
        self._native = native
        self.not_seen = tuple(NotSeen(*row) for row in native.not_seen())

    @property
    def objects(self) -> tuple[Object, ...]:
        """The hierarchies and all elements in them, each before those below it."""
        return self._objects(self._numbers)

    @property
    def hierarchies(self) -> tuple[Object, ...]:
        """The instance hierarchies."""
        return self._objects(self._native.numbers("hierarchies"))

    @property
    def libraries(self) -> tuple[Object, ...]:
        """The libraries of all four kinds."""
        return self._objects(self._native.numbers("libraries"))

    @property
    def classes(self) -> tuple[Object, ...]:
        """The classes and attribute types of all libraries, nested ones too."""
        return self._objects(self._native.numbers("classes"))

    @property
    def links(self) -> tuple[Link, ...]:
        """All links, those within classes too."""
        return self._links(None)

    def rows(self, attributes: str | Iterable[str] = ()) -> list[dict[str, Any]]:
        """One row for each of the `objects`, for `pandas.DataFrame` or `csv.DictWriter`.

        The columns are `path`, `name`, `id`, `kind`, `class`, `roles`, `files`, `missing_files`, `ancestry` and
        `unknown_classes`. One more follows for each of `attributes`, such as `"Payload"` or `"Frame/x"`, with its
        value or else its default, as text. If the name of an attribute is that of a fixed column, its column is called
        `attributes/name`.
        """
        paths: list[Any] = several(attributes)
        rows = []
        for fixed, values in self._native.rows(paths):
            columns = [f"attributes/{path}" if path in fixed else path for path in paths]
            rows.append(fixed | dict(zip(columns, values, strict=True)))
        return rows

    def open(self, part: PartLike) -> io.BufferedReader:
        """A stream of a part, or of one of the `files` of an object."""
        return io.BufferedReader(PartReader(part_name(part, "part"), self._native, None))

    def read(self, part: PartLike) -> bytes:
        """All the bytes of a part, or of one of the `files` of an object."""
        with self.open(part) as stream:
            return stream.read()

    @cached_property
    def _numbers(self) -> list[int]:
        return self._native.numbers("objects")

    def _objects(self, numbers: Iterable[int]) -> tuple[Object, ...]:
        return tuple(Object(self, number) for number in numbers)

    def _optional_object(self, number: int | None) -> Object | None:
        return None if number is None else Object(self, number)

    def _links(self, number: int | None) -> tuple[Link, ...]:
        links = []
        for link_number, (a, b) in self._native.links(number):
            link = Object(self, link_number)
            links.append(Link(link.name, self._side(*a), self._side(*b), link))
        return tuple(links)

    def _side(self, text: str, owner: int | None, interface: int | None) -> LinkSide:
        return LinkSide(text, self._optional_object(owner), self._optional_object(interface))

    def __getitem__(self, text: str) -> Object:
        number, reason = self._native.find(text)
        if number is None:
            raise NoSuchObjectError(printable(reason))
        return Object(self, number)

    def __contains__(self, item: object) -> bool:
        if isinstance(item, Object):
            return item._plant is self
        return isinstance(item, str) and self._native.find(item)[0] is not None

    def __iter__(self) -> Iterator[Object]:
        return (Object(self, number) for number in self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        left_open = f"; {counted(len(self.not_seen), 'file')} not seen" if self.not_seen else ""
        return f"<Plant: {counted(len(self), 'object')}{left_open}>"
