"""Names for annotations that Python 3.10 lacks. They exist at run time too, for `typing.get_type_hints`."""

import sys
from typing import TYPE_CHECKING, Any

__all__ = ["Self", "Unpack"]

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack
elif sys.version_info >= (3, 11):
    from typing import Self, Unpack
else:
    Self = Any

    class Unpack:
        def __class_getitem__(cls, keywords):
            return Any
