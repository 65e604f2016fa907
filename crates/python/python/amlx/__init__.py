"""Pack, unpack, check, repair and compare AutomationML containers (.amlx, IEC 62714-1).

    amlx.pack("plant.aml", "plant.amlx")
    report = amlx.check("plant.amlx", require="self-contained")
    with amlx.open("plant.amlx") as container:
        mesh = container.read("geometry/robot.dae")
        payload = container.plant()["Hall/Robot"].attributes["Payload"].value

What is wrong with the input is a `Finding`. An `Error` means that the work could not be done.
"""

from . import _native
from ._changing import add, move, relink, remove, repair, sign
from ._container import Container, open
from ._diff import Diff, NotCompared, ObjectChange, PartChange, ReferenceChange, RelationshipChange
from ._enums import Ancestry, Role, Severity, Status, Verdict
from ._errors import (
    AccessError,
    DamagedError,
    Error,
    FileError,
    LimitError,
    NoSuchFileError,
    NoSuchObjectError,
    NoSuchPartError,
    OutputExistsError,
    RefusedError,
    UsageError,
)
from ._hand_off import Subset, SubsetItem, merge, subset
from ._looking import check, diff, explain, find_containers, graph, plant, references, rules, tree
from ._model import Attribute, Attributes, ClassRef, Link, LinkSide, Object, Plant
from ._options import Options, Source, SourceOptions, WriteOptions
from ._packing import pack, unpack
from ._plant import ObjectFile, PlantFile, PlantObject
from ._report import Report
from ._results import (
    Answer,
    Change,
    Finding,
    NotSeen,
    Outcome,
    Part,
    Place,
    Reference,
    Relationship,
    Rule,
    Target,
    Unpacked,
)
from ._scene import NotDrawn, Scene, scene
from ._signatures import Certificate, Fault, LeftOut, Signature, Strength, Verification, verify

__version__ = _native.VERSION

__all__ = [
    "AccessError",
    "Ancestry",
    "Answer",
    "Attribute",
    "Attributes",
    "Certificate",
    "Change",
    "ClassRef",
    "Container",
    "DamagedError",
    "Diff",
    "Error",
    "Fault",
    "FileError",
    "Finding",
    "LeftOut",
    "LimitError",
    "Link",
    "LinkSide",
    "NoSuchFileError",
    "NoSuchObjectError",
    "NoSuchPartError",
    "NotCompared",
    "NotDrawn",
    "NotSeen",
    "Object",
    "ObjectChange",
    "ObjectFile",
    "Options",
    "Outcome",
    "OutputExistsError",
    "Part",
    "PartChange",
    "Place",
    "Plant",
    "PlantFile",
    "PlantObject",
    "Reference",
    "ReferenceChange",
    "RefusedError",
    "Relationship",
    "RelationshipChange",
    "Report",
    "Role",
    "Rule",
    "Scene",
    "Severity",
    "Signature",
    "Source",
    "SourceOptions",
    "Status",
    "Strength",
    "Subset",
    "SubsetItem",
    "Target",
    "Unpacked",
    "UsageError",
    "Verdict",
    "Verification",
    "WriteOptions",
    "add",
    "check",
    "diff",
    "explain",
    "find_containers",
    "graph",
    "merge",
    "move",
    "open",
    "pack",
    "plant",
    "references",
    "relink",
    "remove",
    "repair",
    "rules",
    "scene",
    "sign",
    "subset",
    "tree",
    "unpack",
    "verify",
]
