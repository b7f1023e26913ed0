"""MPS and LP files, and the public integer programs and assignments."""

import csv
import sys

import pytest

import discopt
from discopt import IntegerProgram
from discopt.io import FormatError
from tests.checks import pairs

LP = """\\ a comment
Maximize
 obj: 3 apples + 2 pears(1) - 0.5 fuel + 4
Subject To
 room: 2 apples + pears(1) <= 5
 burn: apples - fuel <= 0.5
{}Bounds
 apples <= 2
 pears(1) <= 2
General
 apples pears(1)
{}End
"""
MPS = """NAME test
ROWS
 N cost
 L range
COLUMNS
    M 'MARKER' 'INTORG'
    x cost 1 range 2
    M 'MARKER' 'INTEND'
RHS
    rhs range 9
RANGES
    rng range 6
BOUNDS
 {} bnd x 10
{}ENDATA
"""


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "model").write_text(text, encoding=encoding, newline="\r\n")
    return discopt.read(tmp_path / "model")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_models_keep_names_sense_constant_and_ranges(tmp_path, encoding):
    problem = read(tmp_path, LP.format("", ""), encoding)
    assert problem.names == ("apples", "pears(1)", "fuel")
    assert pairs(discopt.best(problem, 2)) == [((2, 1, 1.5), 11.25), ((1, 2, 0.5), 10.75)]
    ranged = read(tmp_path, MPS.format("UP", ""), encoding)
    assert pairs(discopt.ranked(ranged)) == [((2,), 2), ((3,), 3), ((4,), 4)]


@pytest.mark.parametrize("suffix", [".mps", ".LP"])
def test_a_written_model_reads_back(tmp_path, suffix):
    rows = [[1, -2, 0.5]], [3], [[1, 1, 1]], [2.25]
    bounds, names = [(-2, 4), (0, 1), (None, None)], ("a", "b_2", "c")
    problem = IntegerProgram(
        [2, -1, 1],
        *rows,
        bounds=bounds,
        integrality=[1, 1, 0],
        maximize=True,
        constant=5,
        names=names,
    )
    discopt.write(problem, tmp_path / f"model{suffix}")
    copy = discopt.read(tmp_path / f"model{suffix}")
    assert copy.names == names and pairs(discopt.ranked(copy)) == pairs(discopt.ranked(problem))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LP.format(" q: [ apples ^ 2 ] <= 4\n", ""), "line 7: quadratic terms"),
        (LP.format("", "SOS\n s: S1:: apples:1 fuel:2\n"), "SOS constraints"),
        (LP.format(" i: apples = 1 -> fuel >= 1\n", ""), "indicator constraints"),
        (LP.format("", "Semi-continuous\n apples\n"), r"semi-continuous variables \(apples\)"),
        (LP.format("", "")[:-4], "before End"),
        (LP.format(" bad: <= <=\n", ""), "line 7: expected a number"),
        (MPS.format("UP", "QUADOBJ\n    x x 2\n"), "quadratic terms"),
        (MPS.format("UP", "SOS\n S1 s\n    x 1\n"), "SOS constraints"),
        (MPS.format("SC", ""), "semi-continuous"),
        (MPS.format("UP", "")[:-7], "before ENDATA"),
        (MPS.format("UP", "").replace("1 range", "1 other"), "line 7: no row is called 'other'"),
        ("2 2\n1 1\n1 3\n1 1\n1 1\n1 9 9", "line"),
    ],
    ids=lambda each: each[-24:],
)
def test_what_cannot_be_read_in_full_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, text)


def published(data, family, table="optima.csv"):
    with open(data / family / table, newline="") as file:
        return [
            (row["file"], int(row["index"]), float(row["value"])) for row in csv.DictReader(file)
        ]


def assert_matches(problem, value, proof):
    result = discopt.solve(problem, time_limit=60 if proof else 0.2)
    sign, room = 1 if problem.maximize else -1, 1e-7 * abs(value)
    assert sign * (result.bound - value) >= -room
    if result.x is not None:
        assert problem.is_feasible(result.x) and sign * (value - result.objective) >= -room
    assert result.status == "optimal" or (result.status, proof) == ("time_limit", False)


def test_public_programs(data):
    for name, _, value in published(data, "ilp"):
        assert_matches(discopt.read(data / "ilp" / name), value, name != "stein45.mps")
    for name in ("diamond.mps", "stein27_inf.lp"):
        assert discopt.solve(discopt.read(data / "ilp" / name)).status == "infeasible"


@pytest.mark.parametrize("name", ["block_milp.lp", "exmip1.lp"])
def test_programs_with_no_published_optimum_agree_with_highs(data, name):
    solver = pytest.importorskip("highspy").Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(data / "ilp" / name))
    solver.run()
    assert_matches(discopt.read(data / "ilp" / name), solver.getObjectiveValue(), True)


def test_public_assignments(data):
    for name, index, value in published(data, "gap"):
        if name != "d20200":  # its optimum is not known
            proof = name[0] in "gc" or name == "e05100"
            assert_matches(discopt.read(data / "gap" / name, index=index), value, proof)
    for name, index, value in published(data, "gap", "optima_min_gap1-12.csv"):
        assert_matches(discopt.read(data / "gap" / name, index=index, maximize=False), value, True)


def test_a_sense_on_its_heading_and_a_column_named_like_one(tmp_path):
    text = MPS.format("UP", "")
    assert read(tmp_path, text.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS")).maximize
    assert read(tmp_path, text.replace(" x ", " name ")).names == ("name",)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    "names",
    [None, ["name", "y", "z"], ["free", "bin", "z"], ["RHS", "BOUND", "z"], ["x[1]", "é", "1"]],
)
def test_what_is_written_reads_back_the_same_or_is_refused(tmp_path, suffix, names):
    settings = {"bounds": [(0, None), (-1, 4), (0, None)], "integrality": [0, 1, 1], "names": names}
    problem = IntegerProgram([0, 0, -3], [[0, 3, 2]], [12], **settings)
    try:
        discopt.write(problem, tmp_path / f"model{suffix}")
    except ValueError as error:
        assert names and "do not survive" in str(error) and not list(tmp_path.iterdir())
    else:
        copy = discopt.read(tmp_path / f"model{suffix}")
        assert copy.names == tuple(names or ("x0", "x1", "x2"))
        assert pairs(discopt.best(copy, 5)) == pairs(discopt.best(problem, 5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MPS.format("UP", "").replace("RHS", "    y cost 1\n    x cost 0\nRHS"), "same name"),
        (MPS.format("UP", "").replace("ROWS", "OBJNAME\n range\nROWS"), "no N row"),
        (LP.format("", "").replace(" apples <= 2", " 3 <= apples <= 2"), "bound of apples"),
    ],
)
def test_a_model_that_contradicts_itself_is_refused(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, text)


def test_a_binary_stays_binary_whatever_its_bounds(tmp_path):
    text = "Max\n obj: x + y\nst\n c: x <= 7\nBounds\n x <= 9\n y <= 5\nBinary\n x\nGen\n y\nEnd"
    assert discopt.solve(read(tmp_path, text)).x.tolist() == [1, 5]


def test_a_side_that_would_become_infinite_is_not_written(tmp_path):
    with pytest.raises(ValueError, match="1e20"):
        discopt.write(IntegerProgram([1], [[1e19]], [2e20], bounds=(0, 99)), tmp_path / "m.mps")


@pytest.mark.parametrize("constant", [0, 5, -0.5])
def test_a_written_objective_has_no_bare_number(tmp_path, constant):
    """Gurobi would take one for a variable."""
    problem = IntegerProgram([2, 0], constant=constant, names=["x", "Constant"])
    discopt.write(problem, tmp_path / "m.lp")
    text = (tmp_path / "m.lp").read_text()
    terms = text.partition("obj:")[2].partition("Subject To")[0].split()
    assert terms[2::3] == ["x", "Constant", "Constant_"][: 2 + bool(constant)]
    assert len(terms) % 3 == 0
    copy = discopt.read(tmp_path / "m.lp")
    assert (copy.names, copy.constant) == (problem.names, constant)
    if constant:
        assert len(read(tmp_path, text.replace("_ = 1", "_ = 2")).names) == 3


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_any_bound_and_number_is_written_exactly(tmp_path, suffix):
    bounds = [(0, 2.5), (-2.5, 3e9), (0, None), (None, -1), (2.2, 2.8)]
    rows = [[1e-15, 1 / 3, 0, 0, 1e18], [0] * 5, [1] * 5]
    problem = IntegerProgram([0.1 + 0.2, 1, 0, 0, 0], rows, [1, 2, float("inf")], bounds=bounds)
    discopt.write(problem, tmp_path / f"m{suffix}")
    copy = discopt.read(tmp_path / f"m{suffix}")
    assert copy.bounds.tolist() == problem.bounds.tolist() and copy.c[0] == 0.1 + 0.2
    assert copy.A_ub.toarray().tolist() == rows[:2] and copy.integrality.all()


@pytest.mark.parametrize(
    ("suffix", "name"),
    [(".lp", name) for name in ("a b", "", "y", "2x", "a-b", "a:b", "a[", "a\\b", "End")]
    + [(".mps", name) for name in ("a b", "a\n", "", "y", "name")],
)
def test_a_name_that_would_be_misread_is_not_written(tmp_path, suffix, name):
    with pytest.raises(ValueError, match="do not survive"):
        discopt.write(IntegerProgram([1, 2], names=[name, "y"]), tmp_path / f"m{suffix}")


def test_no_solver_is_needed(tmp_path, monkeypatch):
    """highspy 1.8 kept only the last term of ``2 x + 3 x``."""
    monkeypatch.setitem(sys.modules, "highspy", None)
    problem = read(tmp_path, "max\n 2 x + 3 x\nst\n x + x - x <= 1\nend")
    for name in ("m.mps", "m.lp"):
        discopt.write(problem, tmp_path / name)
        assert discopt.solve(discopt.read(tmp_path / name)).objective == 5
