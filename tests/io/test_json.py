"""The JSON format. The files in version_1 must open in every release: never rewrite them."""

import json
import math
from pathlib import Path

import pytest
from scipy import sparse

import discopt
from discopt.io import FormatError

FOLDER = Path(__file__).parent / "version_1"
OPTIMA = json.loads((FOLDER / "optima").read_text())


@pytest.mark.parametrize("name", OPTIMA)
def test_files_of_version_1(name):
    assert discopt.solve(discopt.read(FOLDER / name)).objective == pytest.approx(OPTIMA[name])


def test_sparse_rows_and_names_survive(tmp_path):
    rows = sparse.csr_array([[0, 2**53 + 1], [0, 0]])
    problem = discopt.IntegerProgram([1, 2], rows, [5, 0], bounds=(0, 3), names=["$", "ü"])
    discopt.write(problem, tmp_path / "p.json")
    copy = discopt.read(tmp_path / "p.json")
    assert copy.A_ub.data.tolist() == [2**53 + 1] and copy.A_ub.shape == (2, 2)
    assert copy.names == ("$", "ü")


def test_functions_must_be_given_again(tmp_path):
    path, knapsack = tmp_path / "p.json", discopt.Knapsack([2, 1], [1, 1], 1)
    discopt.write(discopt.BlackBox(knapsack, accept=lambda x: x[1]), path)
    with pytest.raises(FormatError, match="pass accept= to read"):
        discopt.read(path)
    assert discopt.solve(discopt.read(path, accept=lambda x: x[1] == 1)).objective == 1
    discopt.write(discopt.ConcaveLocation([1, math.sqrt], [4], [[0], [0]]), path)
    with pytest.raises(FormatError, match="costs held the Python function sqrt"):
        discopt.read(path)


HEAD = '{"format": "discopt", "version": 1, "class": "Knapsack", "arguments": '


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"values": [1]}', 'needs "format"'),
        (HEAD.replace("1", "2") + '{"$": "new"}}', "format version 2; this discopt reads 1"),
        (HEAD.replace("Knapsack", "Path") + "{}}", "no problem class 'Path'"),
        (HEAD + '{"values": [1]}}', "missing 2 required"),
        (HEAD + '{"values": [1], "values": [2]}}', "'values' appears twice"),
        (HEAD + '{"values": [1]\n,}}', "line 2"),
        (HEAD + "[" * 10**5 + "]" * 10**5 + "}", "nested more than 32 deep"),
        (HEAD + '{"values": {"$": "empty", "shape": [0, 1000000000000]}}}', "up to 1,000,000"),
    ],
    ids=lambda text: text[-24:],
)
def test_broken_files(tmp_path, content, message):
    (tmp_path / "p.json").write_text(content)
    with pytest.raises(FormatError, match=message):
        discopt.read(tmp_path / "p.json")
