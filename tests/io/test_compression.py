"""Compressed files."""

import bz2
import gzip
import lzma

import pytest

import discopt
from discopt.io import FormatError, _compression

CODECS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
ITEMS = b"name,value,weight\na,3,2\nb,4,1\n"

pytestmark = pytest.mark.parametrize("suffix", CODECS)


@pytest.mark.parametrize("content", [ITEMS, b"2 9\n3 2\n4 1\n", ITEMS.decode().encode("utf-16")])
def test_any_text_is_unpacked_whatever_its_name(tmp_path, suffix, content):
    """In two streams, as parallel compressors write it."""
    compress = CODECS[suffix].compress
    (tmp_path / "items").write_bytes(compress(content[:5]) + compress(content[5:]))
    assert discopt.read(tmp_path / "items", capacity=2).values.tolist() == [3, 4]


@pytest.mark.parametrize("inner", [".mps", ".LP", ".json"])
def test_the_name_says_how_to_write(tmp_path, suffix, inner):
    problem = discopt.IntegerProgram([3, 4], [[2, 1]], [2], maximize=True)
    plain, packed = tmp_path / f"model{inner}", tmp_path / f"model{inner}{suffix.upper()}"
    discopt.write(problem, plain)
    discopt.write(problem, packed)
    assert CODECS[suffix].decompress(packed.read_bytes()) == plain.read_bytes()
    assert discopt.solve(discopt.read(packed)).objective == 4


def test_damage_is_refused(tmp_path, suffix):
    data = CODECS[suffix].compress(ITEMS)
    for damaged in (data[:-1], data[:20], data[:24] + bytes([data[24] ^ 85]) + data[25:]):
        (tmp_path / "items").write_bytes(damaged)
        with pytest.raises(FormatError, match="items: it is compressed, but damaged"):
            discopt.read(tmp_path / "items", capacity=2)


def test_the_unpacked_size_is_capped(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(_compression, "LARGEST_UNPACKED", 2**20)
    (tmp_path / "items").write_bytes(CODECS[suffix].compress(ITEMS.ljust(2**20)[:-1] + b"\n\n"))
    with pytest.raises(FormatError, match="unpacks to more than 1 MiB"):
        discopt.read(tmp_path / "items", capacity=2)
