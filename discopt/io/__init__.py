"""Problems from files, and to them."""

from ._read import FORMATS, read
from ._text import FormatError
from ._write import write

__all__ = ["FORMATS", "FormatError", "read", "write"]
