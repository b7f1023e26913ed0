"""What item tables bring along from a spreadsheet: formulas, totals and formatted numbers."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import discopt
from discopt._cli import main
from discopt.io import FormatError

HEADER = ["name", "value", "weight"]
ITEMS = "name,value,weight\na,10,4\nb,3,2\nc,1,1\n"


def by_openpyxl(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def by_xlsxwriter(path, rows, mode="auto"):
    """A pair is a formula and its result."""
    with xlsxwriter.Workbook(path) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            for k, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(i, k, cell[0], None, cell[1])
                else:
                    sheet.write(i, k, cell)


def by_xlsxwriter_in_manual_mode(path, rows):
    by_xlsxwriter(path, rows, "manual")


def by_pandas(path, rows):
    pd.DataFrame(rows[1:], columns=rows[0]).to_excel(path, index=False, engine="xlsxwriter")


def saved_by(program, path, rows):
    """With the settings that Excel ("xl") or LibreOffice ("Calc") saves, and its empty texts."""
    by_xlsxwriter(written := io.BytesIO(), rows)
    with zipfile.ZipFile(written) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            part = source.read(name).decode().replace(' fullCalcOnLoad="1"', "")
            part = part.replace("<v>blank</v>", "<v></v>")
            target.writestr(name, part.replace('appName="xl"', f'appName="{program}"'))


WRITERS = [by_openpyxl, by_xlsxwriter, by_xlsxwriter_in_manual_mode, by_pandas]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.xlsx"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "t.csv").write_text(content, "utf-8")
        return discopt.read(tmp_path / "t.csv", capacity=9)

    return read


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([HEADER, ["a", 10, "=50*2"], ["b", 3, 5]], "row 2: weight"),
        ([HEADER, ["a", 3, 5], ["=A2", "=B2", "=C2"], ["c", 1, 1]], "row 3: value"),
        ([HEADER, ["a", 3, 5], ["=A2", "=B2", "=C2"]], "row 3: value"),
        ([HEADER, ["a", "=MAX(1,2)", 5], ["b", "=MAX(3,4)", 5]], "row 2: value"),
        ([HEADER, ["a", 3, 5], ["b", 1, 1], ["Total", "=SUM(E4:F4)", 6]], "row 4: value"),
        ([[*HEADER, "copies"], ["a", 3, 5, "=1+1"]], "row 2: copies"),
        ([[*HEADER, "group"], ["a", 3, 5, "=A2"]], "row 2: group"),
        ([[*HEADER, '="weight "&2'], ["a", 3, 5, 7]], "row 1: a heading"),
        ([['="value"', '="weight"'], [3, 5]], "the headings"),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(path, write, rows, place):
    write(path, rows)
    with pytest.raises(FormatError, match=f"{place} .*never calculated; recalculate"):
        discopt.read(path, capacity=9)


def test_an_array_formula_counts_for_all_its_cells(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["note", "value", "weight"])
        sheet.write_array_formula("A2:C2", "{=E2:G2}")
    with pytest.raises(FormatError, match="value is 0 because its formula =E2:G2"):
        discopt.read(path, capacity=9)


@pytest.mark.parametrize("write", WRITERS)
def test_formulas_that_do_not_count_need_no_result(path, write):
    total = ["Total", "=SUM(B2:B3)", "=SUBTOTAL(9,$C$2:$C$3)", None]
    write(path, [[*HEADER, "note"], ["a", 10, 4, "=B2/C2"], ["=D3", 3, 2, None], total])
    problem = discopt.read(path, capacity=9)
    assert (problem.names, problem.values.tolist()) == (("a", "=D3"), [10, 3])


@pytest.mark.parametrize("program", ["xl", "Calc"])
def test_a_calculated_zero_is_read(path, program):
    blank = [('=""', "blank")] * 3
    saved_by(program, path, [HEADER, ["a", ("=5*2", 10), ("=MIN(0,1)", 0)], blank, ["b", 3, 5]])
    assert discopt.read(path, capacity=9).weights.tolist() == [0, 5]
    saved_by(program, path, [HEADER, ["a", 0.3, ("=$B$2-0.1-0.2", 0)]])
    assert discopt.read(path, capacity=9).weights.tolist() == [0]


def test_results_that_the_writer_supplied_are_read(path):
    by_xlsxwriter(path, [HEADER, ["a", ("=5*2", 10), ("=B2-10", 0)]])
    assert discopt.solve(discopt.read(path, capacity=0)).objective == 10


def test_zeros_that_libreoffice_kept(path):
    saved_by("Calc", path, [HEADER, ["a", 10, "=MAX(1,2)"], ["b", 3, "=-B3/-2"]])
    with pytest.raises(FormatError, match=r"row 2: weight is 0 .* never calculated"):
        discopt.read(path, capacity=9)
    saved_by("Calc", path, [HEADER, ["a", 10, "=MAX(1,2)"]])
    with pytest.warns(UserWarning, match="row 2: weight is read as 0"):
        assert discopt.read(path, capacity=9).weights.tolist() == [0]


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?", "#REF!"])
@pytest.mark.parametrize("column", [1, 2, 3])
def test_an_error_value_is_refused(path, read, error, column):
    header, row = [*HEADER, "group"], ["a", "1", "1", "g"]
    row[column] = error
    message = f"2: {header[column]} is '?{re.escape(error)}"
    with pytest.raises(FormatError, match=message):
        read(",".join(header) + "\n" + ",".join(row))
    row[column] = ("=X1", error)
    saved_by("xl", path, [header, row])
    with pytest.raises(FormatError, match=message):
        discopt.read(path, capacity=9)


@pytest.mark.parametrize(
    "label", ["Totaal", "TOPLAM:", "Razem", "合計", "합계", "Sous-total", "** Total **", "Σύνολο"]
)
def test_a_total_is_left_out(read, label):
    assert read(f"{ITEMS}{label},14,7").names == ("a", "b", "c")


def test_a_total_of_rounded_figures_is_left_out(read):
    assert read("name,value,weight\na,1.33,1\nb,1.33,1\nc,1.33,1\nTotal,4.00,3").names[-1] == "c"


@pytest.mark.parametrize("label", ["Tools total", "Total cereal"])
def test_a_total_that_could_be_an_item_is_left_out_aloud(read, label):
    with pytest.warns(UserWarning, match="line 5: this is left out as a total"):
        assert read(f"{ITEMS}{label},14,7").names == ("a", "b", "c")


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("a,10,4 b,3,2 c,1,1 Kokku,14,7", [5]),
        ("a,10,4 b,3,2 Kokku,13,6", [4]),
        ("a,10,4 b,3,2 c,1,1 Kokku,14,7 d,2,9", [5]),
        ("Kokku,14,7 a,10,4 b,3,2 c,1,1", [2]),
        ("Total,13,6 a,10,4 b,3,2", [2]),
        ("a,10,4 b,3,2 X,13,6 c,1,1 d,2,5 Y,3,6", [4, 7]),
        ("a,1.33,1 b,1.33,1 c,1.33,1 Kokku,4.00,3", [5]),
        ("a,1,2 b,5,2 c,3,2 d,2,2 e,4,2 Kokku,15,2", [7]),
    ],
)
def test_arithmetic_alone_only_warns(read, rows, lines):
    with pytest.warns(UserWarning, match="read as an item") as caught:
        problem = read("name,value,weight\n" + rows.replace(" ", "\n"))
    assert len(problem.values) == len(rows.split())
    assert [int(re.search(r"line (\d+)", str(each.message))[1]) for each in caught] == lines
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "rows",
    [
        [(1, 1), (1, 1), (2, 2), (5, 3)],
        [(1, 4), (2, 1), (3, 2), (6, 5)],
        [(0, 0)] * 9,
        [(2**k, 2**k) for k in range(20)],
    ],
)
def test_chance_raises_no_alarm(read, rows):
    lines = [f"item {i},{value},{weight}" for i, (value, weight) in enumerate(rows)]
    assert len(read("\n".join(["name,value,weight", *lines])).values) == len(rows)


SHOWN = {
    "$1,200": 1200,
    "£1,200": 1200,
    "$ 1,200": 1200,
    "$(300.00)": -300,
    "($1,200)": -1200,
    "(300)": -300,
    "-$5": -5,
    "$-5": -5,
    "300,50-": -300.5,
    "$ -": 0,
    "- €": 0,
    "12%": 0.12,
    "0,7 %": 0.007,
    "1.200,50 €": 1200.5,
    "1\u202f200,50\xa0zł": 1200.5,
    "R$ 1.200,50": 1200.5,
    "CHF 1’200.–": 1200,
    "USD 1,200.50": 1200.5,
    "₹1,20,000": 120000,
    "￥１，２００": 1200,
    "1.2E+03": 1200,
}
UNCLEAR = ["1,200", "1.200 €", "1,799 €", "€ 1,799", "$1.200", "(1,200)", "1,200%"]
NO_NUMBERS = ["-", "$", "(-3)", "-3-", "(3", "1$2", "$5€", "1,2,3", "3 kg", "=50*2", "#####", "5%%"]


@pytest.mark.parametrize(("cell", "number"), SHOWN.items())
def test_numbers_as_shown(read, path, cell, number):
    assert read(f"value;weight\n{cell};1").values.tolist() == [number]
    assert read(f'value,weight\n"{cell}",1').values.tolist() == [number]
    by_openpyxl(path, [HEADER, ["a", cell, 1]])
    assert discopt.read(path, capacity=9).values.tolist() == [number]


@pytest.mark.parametrize("cell", UNCLEAR + NO_NUMBERS)
def test_other_text_is_refused(read, cell):
    reason = "could have three decimals" if cell in UNCLEAR else "not a number"
    with pytest.raises(FormatError, match=f"line 2: .*{reason}"):
        read(f"value;weight\n{cell};1")


def test_commas_between_fields_do_not_settle_a_price_in_euros(read):
    assert read("value,weight\n$1.200,1").values.tolist() == [1.2]
    with pytest.raises(FormatError, match="could have three decimals"):
        read("value,weight\n1.200 €,1")


def test_mixed_currencies(read):
    with pytest.warns(UserWarning, match=r"line 3: value mixes \$ and €"):
        read("value,weight\n$5,1\n€7,1")


def test_the_command_passes_on_refusals_and_warnings(path, tmp_path, capsys):
    by_xlsxwriter(path, [HEADER, ["a", 10, "=50*2"], ["b", 3, 5]])
    assert main(["solve", str(path), "--capacity", "9"]) == 2
    assert "never calculated" in capsys.readouterr().err
    (tmp_path / "t.csv").write_text(ITEMS + "Kokku,$14,7")
    assert main(["solve", str(tmp_path / "t.csv"), "--capacity", "9"]) == 0
    assert "line 5: this is read as an item" in capsys.readouterr().err
