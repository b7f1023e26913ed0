"""Files compressed with gzip, bzip2 or xz."""

from __future__ import annotations

import io
import re
from importlib import import_module
from pathlib import PurePath

LARGEST_UNPACKED = 2**28

#: By suffix: the module, which some builds of Python lack, and how its files begin.
_CODECS = {
    ".gz": ("gzip", rb"\x1f\x8b"),
    ".bz2": ("bz2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    ".xz": ("lzma", rb"\xfd7zXZ\x00"),
}


def format_suffix(path: PurePath) -> str:
    """Such as ``.mps``, for both ``model.MPS`` and ``model.mps.gz``."""
    inner = PurePath(path.stem) if path.suffix.lower() in _CODECS else path
    return inner.suffix.lower()


def packed(data: bytes, path: PurePath) -> bytes:
    """Compressed if the path's suffix says so. The same data always gives the same bytes."""
    if path.suffix.lower() not in _CODECS:
        return data
    module, _ = _CODECS[path.suffix.lower()]
    options = {"mtime": 0, "compresslevel": 6} if module == "gzip" else {}
    return bytes(import_module(module).compress(data, **options))


def unpacked(data: bytes) -> bytes:
    """The data itself, unless it is compressed. Raises `ValueError` if damaged or too large."""
    module = next((name for name, start in _CODECS.values() if re.match(start, data)), None)
    if module is None:
        return data
    codec, content = import_module(module), io.BytesIO()
    try:
        with codec.open(io.BytesIO(data)) as file:
            while content.tell() <= LARGEST_UNPACKED and (block := file.read(2**20)):
                content.write(block)
    except MemoryError:
        raise
    except Exception as error:  # each codec has errors of its own
        raise ValueError(f"it is compressed, but damaged or cut short: {error}") from None
    if content.tell() > LARGEST_UNPACKED:
        raise ValueError(f"it unpacks to more than {LARGEST_UNPACKED >> 20} MiB; unpack it first")
    return content.getvalue()
