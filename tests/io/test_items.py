"""Tables of items, as people save them."""

import math

import numpy as np
import openpyxl
import pytest

import discopt
from discopt.io import FormatError

CLEAN = "name,value,weight\ntent,1200.5,3\nstove,5,2.25\ncafé,4,2\n"
SEMICOLONS = "name;value;weight\ntent;1.200,5;3\nstove;5;2,25\ncafé;4;2\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **keywords):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return discopt.read(tmp_path / "t.csv", **{"capacity": 5} | keywords)

    return read


def assert_is_clean(problem):
    assert problem.names == ("tent", "stove", "café")
    assert (problem.values.tolist(), problem.weights.tolist()) == ([1200.5, 5, 4], [3, 2.25, 2])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        SEMICOLONS,
        f"```csv\n{CLEAN}```\n",
        "sep=;\n" + SEMICOLONS.replace("1.200", "1\xa0200"),
        "Value and weight of our gear,,\n,,\n\n" + CLEAN.replace("stove", ",,\nstove") + ",,\n",
        CLEAN.replace("name,value,weight", "Item , VALUE ($), Weight (kg),notes"),
        CLEAN.replace("1200.5", '"$1,200.50"'),
        CLEAN + "Total,1209.5,7.25\n",
        CLEAN + ",1209.5,7.25\n",
        CLEAN + "Total weight,,7.25\n",
        CLEAN.replace("café", "Subtotal,1205.5,5.25\ncafé") + "Summe,4,2\nИтого:,1209.5,7.25",
        "id,value,weight,name\n1,1200.5,3,tent\n2,5,2.25,stove\n3,4,2,café\n4,1209.5,7.25,Total",
        CLEAN.replace("value,weight", '"value\n(EUR)","weight\n(kg)"'),
        CLEAN.replace("weight", "weight,value/weight,Value per kg"),
        CLEAN.replace("weight", "weight,note").replace(",3", ',3,"big,\nred, 2 poles"'),
    ],
)
def test_variants_give_the_clean_table(read, content):
    assert_is_clean(read(content))


def test_code_pages(read):
    with pytest.warns(UnicodeWarning, match="read as cp1252"):
        assert_is_clean(read(SEMICOLONS.encode("cp1252")))
    with pytest.warns(UnicodeWarning, match="cp1251"):
        assert read("name,value,weight\nпалатка,1,1".encode("cp1251")).names == ("палатка",)
    assert read("name,value,weight\nłódź,1,1".encode("cp1250"), encoding="cp1250").names == (
        "łódź",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("value;weight\n1.200;3\n", "line 2: '1.200' could have three decimals"),
        ('value,weight\n"1,200",3\n', "could have three decimals"),
        ("value;weight\n1.5;3\n2,5;1\n", "line 3: '2,5' has another decimal mark"),
        ("value,weight\n1,5,3\n", "line 2: there are more fields"),
        ("value,weight\n1,\n", "line 2: weight is empty"),
        ("value,weight\nn/a,2\n", "value is 'n/a', which is not a number"),
        ("value,weight\nEUR,kg\n1,2\n", "line 2: .* if this row holds units"),
        ("value,weight,Weight\n1,2,3\n", "two columns are for the weight"),
        ("price,mass\n1,2\n", "no header row with the columns value and weight"),
        ("value,weight,weight 2\n1,2,3\n", "a capacity for each of the columns"),
        (CLEAN + "Total,1,1\n", "looks like a total"),
        (CLEAN + "Total,1209.5,7.25\nAverage,403,2.4", "line 6: this looks like a total"),
        ('value,weight,note\n3,2,"big\n40,5,x\n10,1,y', "line 4: a stray quote"),
        ('name,value,weight\n"a,3,2\n"b,4,5', "line 3: a stray quote"),
        ('value\tweight\tnote\n3\t2\t"\n4\t5\t"', "a stray quote"),
    ],
)
def test_what_is_unclear_is_named(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(content)


def test_an_item_is_not_taken_for_a_total(read):
    assert len(read(CLEAN + "Total cereal,1,1").values) == 4
    assert len(read("value,weight\n3,2\n4,5\n7,7", capacity=np.array(9)).values) == 3
    with pytest.warns(UserWarning, match="line 6: .* the sum of the others"):
        assert len(read("value,weight\n" + "1,2\n" * 4 + "4,8").values) == 5


def test_hidden_sheets_broken_sheets_and_side_notes(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in {
        "old": [[1, 1]],
        "new": [[2, 2, "note"], [None, None, "x"]],
        "c": [],
    }.items():
        sheet = book.create_sheet(title)
        for row in [["value", "weight"], *rows]:
            sheet.append(row)
    book["old"].sheet_state, book.active = "hidden", 1
    book.save(tmp_path / "t.xlsx")
    assert discopt.read(tmp_path / "t.xlsx", capacity=5).values.tolist() == [2]
    with pytest.raises(FormatError, match="sheet 'c', row 1: there are no items"):
        discopt.read(tmp_path / "t.xlsx", index=1, capacity=5)


def test_the_decimal_mark_can_be_given(read):
    assert [read("value;weight\n1.200;3", decimal=m).values[0] for m in ".,"] == [1.2, 1200]


def test_more_columns(read):
    problem = read(
        "value 1,value 2,weight,weight_m3,copies\n1,2,3,4,2\n5,6,7,8,inf", capacity=[9, 9]
    )
    assert problem.values.tolist() == [[1, 5], [2, 6]] and problem.weights.tolist() == [
        [3, 7],
        [4, 8],
    ]
    assert problem.copies.tolist() == [2, math.inf]
    grouped = read(
        "group,name,value,weight\ncpu,fast,9,4\ndisk,big,5,3\ncpu,slow,3,1\ndisk,tiny,1,1"
    )
    assert discopt.best(grouped, 2).to_frame().to_dict("list") == {
        "objective": [10, 8],
        "cpu": ["fast", "slow"],
        "disk": ["tiny", "big"],
    }


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Gear")
    rows = [
        ["Gear"],
        [],
        ["Name", "Value", "Weight"],
        ["tent", 1200.5, 3],
        [],
        ["stove", 5, "2,25"],
    ]
    for row in [*rows, ["café", 4, 2]]:
        sheet.append([None, *row])
    book.save(tmp_path / "t.xlsx")
    assert_is_clean(discopt.read(tmp_path / "t.xlsx", capacity=5))
    sheet["C4"] = "=1+1"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(FormatError, match="sheet 'Gear', row 4: Value is empty"):
        discopt.read(tmp_path / "t.xlsx", capacity=5)
    (tmp_path / "t.xlsx").write_bytes((tmp_path / "t.xlsx").read_bytes()[:999])
    with pytest.raises(FormatError, match="cannot be read as an xlsx"):
        discopt.read(tmp_path / "t.xlsx", capacity=5)
