"""The benchmark layouts, and the public files in them."""

import csv
import tracemalloc

import pytest

import discopt
from discopt.io import FormatError

BLOCK = "knapPI_1\nn 3\nc {}\nz 11\ntime 0.00\n1,60,30,1\n2,50,20,1\n3,40,25,0\n-----\n\n"
SAMPLES = {
    "knapsack-pairs": "3 50\n60 30\n50 20\n40 25\n1 1 0\n",
    "knapsack-rows": "3 50\n60 50 40 \n30 20 25 \n",
    "kplib": "\n3\n50\n\n60 30\n50 20\n40 25\n",
    "jooken": "3\n0 60 30\n1 50 20\n2 40 25\n50\n",
    "pisinger": BLOCK.format(50) + BLOCK.format(70),
}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **keywords):
        (tmp_path / "sample").write_bytes(text.encode(encoding))
        return discopt.read(tmp_path / "sample", **keywords)

    return read


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("ending", "encoding"),
    [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16"), (" \n\n", "utf-16-be")],
)
def test_each_layout_is_recognised(read, name, ending, encoding):
    for format in (None, name):
        problem = read(SAMPLES[name].replace("\n", ending), encoding, format=format)
        data = problem.values.tolist(), problem.weights.tolist(), problem.capacity
        assert data == ([60, 50, 40], [30, 20, 25], 50)


SEVERAL = {
    "mknap": "2\n 3 2 0\n60 50\n40 30 20 25\n1 2 3 50 4\n1 1 0\n5 6 7\n",
    "mknap2": "Problems, in prose\n+++\n problem A.DAT\n+++\n"
    "2 3\n60 50 40\n50 4\n30 20 25\n1 2 3\n\n110\n+++\n",
    "mmkp": "\n 2 2 2\n 5 6\n 1\n 7.00 1 3\n 9.50 4 4\n 2\n 1.00 0 0\n 3.00 2 2\n"
    " Upper bound\n 12.1\n",
}


@pytest.mark.parametrize("name", ["mknap", "mknap2"])
def test_or_library_layouts(read, name):
    for format in (None, name):
        problem = read(SEVERAL[name], format=format)
        assert (problem.values.tolist(), problem.capacity) == ([60, 50, 40], (50, 4))
        assert problem.weights.tolist() == [[30, 20, 25], [1, 2, 3]]
    assert read("1 2 0\n5\n6\n7\n8 9").capacity == (8, 9)


def test_khans_layout(read):
    result = discopt.solve(read(SEVERAL["mmkp"]))
    assert (result.objective, result.x.tolist()) == (10.5, [1, 0])


def test_index_and_missing_arguments(read):
    assert read(SAMPLES["pisinger"], index=1).capacity == 70
    assert discopt.solve(read(SAMPLES["kplib"], capacity=80, copies=None)).objective == 200
    with pytest.raises(ValueError, match=r"index is 2, but .* holds 2 problems"):
        read(SAMPLES["pisinger"], index=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("hello\nworld\n", "line 1: not a known format"),
        ("3 50\n60 30\n50 20\n", "line 3: the file ends here, before item 3 of 3"),
        ("3 50\n60 30\n50 20\n40", "line 4: expected item 3 of 3"),
        ("3 50\n60 30\n50 nan\n40 25\n", "line 3: 'nan' is not a finite number"),
        ("2 50\n60 30\n50 20\n40 25\n", "line 4: the file goes on after its 2 items"),
        ("3 50\n60 50 40\n30 20\n", "line 3: expected 3 weights"),
        ("3\n0 60 30\n1 50 20\n2 40 25\n", "line 4: the file ends here, before the capacity"),
        (BLOCK.format(50)[:48], "line 7: expected item 2 of 3"),
        ("1000000000000 50\n60 30\n", "line 2: the file ends here"),
        (SEVERAL["mknap"][:-4], "line 7: the data ends here, within the weights of resource 1"),
        (SEVERAL["mknap2"][:-9], "line 9: the data ends here, within the optimum"),
        (
            SEVERAL["mmkp"].replace(" 2\n 1.00", " 3\n 1.00"),
            "line 7: expected the number of group 2",
        ),
        ("1 50\n60 -30\n", r"sample: weights\[0\] is -30"),
    ],
)
def test_a_broken_file_names_its_line(read, text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


@pytest.mark.parametrize(
    "format",
    [
        "knapsack-pairs",
        "knapsack-rows",
        "kplib",
        "jooken",
        "mknap",
        "mmkp",
        "mobkp",
        "kirlik",
        "kirlik-assignment",
        "voptlib",
        "cap",
        "qaplib",
        "gap",
        "gap-list",
        "set-covering",
    ],
)
@pytest.mark.parametrize("header", ["N 2\n", "2 N\n", "N\n", "2\nN\n", "1\nN 2 0\n", "N 2 2\n"])
def test_a_header_cannot_claim_more_than_the_file_holds(tmp_path, format, header):
    path = tmp_path / "sample"
    path.write_text(header.replace("N", str(10**12)) + "1 2\n")
    tracemalloc.start()
    try:
        with pytest.raises(FormatError):
            discopt.read(path, format=format)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_published_knapsack_optima(data):
    """Pisinger's, and those of Jooken's hard ones that are quick."""
    with open(data / "kp/combo_times.csv", newline="") as file:
        slow = {
            r["file"]
            for r in csv.DictReader(file)
            if "jooken" in r["file"] and float(r["combo_seconds"]) > 1
        }
    with open(data / "kp/optima.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] not in slow]
    assert len(rows) > 590
    for row in rows:
        problem = discopt.read(data / "kp" / row["file"], index=int(row["index"]))
        result = discopt.solve(problem)
        assert (row, result.status, round(result.objective, 4)) == (
            row,
            "optimal",
            float(row["value"]),
        )
        assert problem.is_feasible(result.x) and problem.evaluate(result.x) == result.objective


def test_kplib_files_are_read(data):
    paths = sorted((data / "kp/kplib").rglob("*.kp"))
    assert len(paths) == 26
    assert {len(discopt.read(path).values) for path in paths} == {100, 1000}


def test_miscounted_pairs_are_no_quadratic_assignment(tmp_path):
    (tmp_path / "items").write_text("2 10\n1 2\n3 4\n5 6\n7 8\n")
    with pytest.raises(discopt.io.FormatError):
        discopt.read(tmp_path / "items")
