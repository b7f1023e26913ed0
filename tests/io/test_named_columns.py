"""Item tables whose columns the user names."""

import json

import pandas as pd
import pytest

import discopt
from discopt._cli import main

TABLE = "Stock list\nSKU,Value,Unit  Price,Kg,Cost/day\na,1,$6,3,1\nb,1,$5,2,2\nc,1,$4,2,1\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path / "t.csv"


def test_named_columns_replace_the_usual_ones(file, tmp_path):
    pd.read_csv(file, skiprows=1).to_excel(tmp_path / "t.xlsx", index=False)
    columns = {"value": "unit price", "weight": ["Kg", "Cost/day"], "name": "SKU"}
    for path in file, tmp_path / "t.xlsx":
        problem = discopt.read(path, columns=columns, capacity=[5, 2])
        assert (problem.names, problem.values.tolist()) == (("a", "b", "c"), [6, 5, 4])
        assert discopt.solve(problem).x.tolist() == [1, 0, 1]


def test_the_other_roles_keep_their_usual_headings(file):
    assert discopt.read(file, columns={"weight": "Kg"}, capacity=4).values.tolist() == [1, 1, 1]


def test_one_column_may_be_both_value_and_weight(file, capsys):
    words = "--value", "Kg", "--weight", "Kg", "--name", "SKU", "--capacity", "6", "--json"
    assert main(["solve", str(file), *words]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["objective"], printed["names"]) == (5, ["a", "b", "c"])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "name others with columns="),
        ({"columns": {"weight": "Mass"}}, "lacks 'Mass': 'SKU', 'Value'"),
        ({"columns": {"weight": "Value"}}, "no column is left for the value"),
        ({"columns": {"mass": "Kg"}}, "a key of columns"),
        ({"columns": {"name": ["SKU", "Kg"]}}, "must be one heading"),
        ({"columns": {"weight": "Kg"}, "format": "mps"}, "not in mps"),
    ],
)
def test_mistakes_are_named(file, keywords, message):
    with pytest.raises(ValueError, match=message):
        discopt.read(file, capacity=4, **keywords)
