"""Programs and pickles of each release keep working. Each folder here was made by record.py."""

import json
import pickle
from pathlib import Path

import pytest

import discopt

from .record import public_names, shown

FOLDERS = [path.parent for path in Path(__file__).parent.glob("*/names.json")]
each_release = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


@each_release
def test_every_public_name_takes_the_same_arguments(folder):
    today = public_names()
    for name, before in json.loads((folder / "names.json").read_text()).items():
        now = today[name]
        positional = [each[:2] for each in before if "POSITIONAL" in each[1]]
        assert [each[:2] for each in now[: len(positional)]] == positional, name
        assert {each[0] for each in before} <= {each[0] for each in now}, name
        assert {each[0] for each in now if each[2]} <= {each[0] for each in before if each[2]}, name


@each_release
def test_pickles_load_whole(folder):
    for text, saved in pickle.loads((folder / "objects.pickle").read_bytes()):
        item = pickle.loads(saved)
        assert shown(item) == text
        if isinstance(item, tuple):
            problem, result = item
            assert discopt.solve(problem).objective == pytest.approx(result.objective)
            assert problem.is_feasible(result.x) and str(result).startswith(repr(result))
