"""The grammar of LP files, and the ways in which its writers differ."""

import math

import pytest

import discopt
from discopt.io import FormatError

from .test_models import read

INF = math.inf
GUROBI = """\\ Model picks
\\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  bin + 2 take[0] - x[a,-1] + 0 north-east
   + 5 Constant
Subject To
 room[a,b]: bin + take[0] + x[a,-1] <= 9
 R2: <= 3
Lazy Constraints 2
 R1: bin + take[0] <= 3
User Cuts
 R3: take[0] <= 4
Bounds
 -infinity <= north-east <= -2
 x[a,-1] >= 1
 Constant = 1
Binaries
 bin
Generals
 take[0] north-east
End
"""
CPLEX = """\\ENCODING=ISO-8859-1
\\Problem name: picks

Maximize
 obj1: bin#0 + 2 take(0)#1 - größe
       + 5
Subject To
 c1: bin#0 + take(0)#1 - Rgc1  = 1
User Cuts
 u: take(0)#1 <= 4
Lazy Constraints
 l: bin#0 + take(0)#1 <= 3
Bounds
 0 <= bin#0 <= 1
      größe >= 1
-Inf <= Rgc1 <= 8
Binaries
 bin#0
Generals
 take(0)#1
End
"""
PLAIN = "Maximize\n obj: x + y\nSubject To\n c: x + y <= 4\nBounds\n x <= 3\nGeneral\n y\nEnd\n"


def test_gurobis_dialect(tmp_path):
    problem = read(tmp_path, GUROBI)
    assert problem.names == ("bin", "take[0]", "x[a,-1]", "north-east", "Constant")
    assert problem.b_ub.tolist() == [9, 3, 3] and discopt.solve(problem).objective == 10


def test_cplexs_dialect(tmp_path):
    problem = read(tmp_path, CPLEX, "latin-1")
    assert problem.names == ("bin#0", "take(0)#1", "größe", "Rgc1")
    assert problem.b_ub.tolist() == [3] and discopt.solve(problem).objective == 10


@pytest.mark.parametrize(
    "template",
    [
        "max\n obj: 0 @ + y\nst\n c: 2 @ + y <= 7\nend",
        "max\n obj: y + 0 @\nst\n @ + y <= 7\nend",
        "max\n @ + y - @\nst\n @: @\n + y <= 7\nend",
        "max\n obj: y + 0\n @\nst\n @\n + y <= 7\nbounds\n @ <= 9\nend",
        "max\n@\nst\n@ + y <= 7\nbounds\n@ free\nend",
        "max\n obj: @\nst\n c: @ + y <= 7\nbounds\n 1 <= @\n @ <= 8\nend",
    ],
)
def test_no_name_is_taken_for_a_keyword(tmp_path, template):
    names = "bin Binary gen end st bounds max free inf semi sos subject user e1 x"
    for name in names.split():
        problem = read(tmp_path, template.replace("@", name))
        assert sorted(problem.names) == [name, "y"] and not problem.integrality.any()
        assert discopt.solve(problem).objective == 7


@pytest.mark.parametrize(
    ("start", "lists", "integers"),
    [
        ("", "general\n bin\n y\nend", [1, 1, 0]),
        ("", "general\n y bin end\nend", [1, 1, 1]),
        ("", "bin\ngen\n end\nsemi\nend", [0, 0, 1]),
        ("", "gen\n y\nbin\n bin\nend", [1, 1, 0]),
        ("\\* by_pulp *\\\n", "Generals\nbin\nend\nEnd", [1, 0, 1]),
        ("", "Generals\nbin\ny\nEnd", None),
        ("", "Generals\n y binary z\nEnd", None),
        ("", "Generals\n binary y\nEnd", None),
        ("", "general\ny\nend", None),
    ],
)
def test_in_a_list_the_layout_decides_or_the_file_is_refused(tmp_path, start, lists, integers):
    text = f"{start}max\n obj: bin + y + end\nst\n c: bin + y + end <= 7\n{lists}"
    if integers is None:
        with pytest.raises(FormatError, match="could be a heading or a variable"):
            read(tmp_path, text)
    else:
        assert read(tmp_path, text).integrality.tolist() == integers


@pytest.mark.parametrize(
    ("text", "costs", "constant"),
    [
        ("min\nst\n -x >= -1\nend", [0], 0),
        ("min\n obj: +5\nst\n - 2 x >= -1\nend", [0], 5),
        ("min\n obj: 0.1 + 2x - -3 * x + 0.7\nbounds\n -1 <= x\nend", [5], 0.8),
        ("MINIMISE cost: 2e1x + 3e \\ note\nSUCH  THAT x + e >= 1 END", [20, 3], 0),
        ("min x\nst x <= 2\nbounds -1 <= x\nend", [1], 0),
        ("min\n x\nEnd\nWritten on Monday, in the end.\n", [1], 0),
    ],
)
def test_objectives(tmp_path, text, costs, constant):
    problem = read(tmp_path, text)
    assert (problem.c.tolist(), problem.constant) == (costs, constant)


@pytest.mark.parametrize(
    ("row", "matrix", "sides"),
    [
        ("1st-row: x+2y=<3", [[1, 2]], [3]),
        ("x\n - y\n =>\n - 3", [[-1, 1]], [3]),
        ("-2 <= 3 x - y < 4", [[3, -1], [-3, 1]], [4, 2]),
        ("-inf <= y <= 4", [[0, 1]], [4]),
        ("0 >= -1\n x <= 2", [[0, 0], [1, 0]], [1, 2]),
        ("a: x <= 1 b: y <= 1e30", [[1, 0]], [1]),
    ],
)
def test_constraints(tmp_path, row, matrix, sides):
    problem = read(tmp_path, PLAIN.replace("c: x + y <= 4", row))
    assert (problem.A_ub.toarray().tolist(), problem.b_ub.tolist()) == (matrix, sides)


@pytest.mark.parametrize(
    ("bound", "ends"),
    [
        ("x Free", [-INF, INF]),
        ("x = -2", [-2, -2]),
        ("5 >= x >= -Infinity", [-INF, 5]),
        ("inf >= x >= 1", [1, INF]),
        ("-1e30 <= x\n x <= 2\n x <= 3", [-INF, 3]),
    ],
)
def test_bounds(tmp_path, bound, ends):
    assert read(tmp_path, PLAIN.replace("x <= 3", bound)).bounds[0].tolist() == ends


def test_a_model_and_a_table_are_told_apart(tmp_path):
    assert read(tmp_path, "\\ item,value,weight\n" + PLAIN).names == ("x", "y")
    for title in ("Max load", "NAME"):
        (tmp_path / "items").write_text(f"{title}\nname,value,weight\nrows,3,2\nend,4,1\n")
        assert discopt.solve(discopt.read(tmp_path / "items", capacity=2)).objective == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("obj: x + y", "x + [ x ^ 2 ] / 2", "line 2: quadratic terms"),
        ("obj: x + y", "x + 2 x * y", "line 2: quadratic terms"),
        ("c: x", "c: [x*y] + x", "line 4: quadratic terms"),
        ("c: x", "c: y = 1 -> x", "line 4: indicator constraints"),
        ("End", "SOS\n s: S2 :: x:1 y:2\nEnd", "line 9: SOS constraints"),
        ("End", "Semis\n x\nEnd", r"line 9: semi-continuous variables \(x\)"),
        ("End", "General Constraints\n g: x = ABS ( y )\nEnd", "line 9: general constraints"),
        ("End", "PWLObj\n x: (0, 0) (1, 2)\nEnd", "line 9: piecewise-linear terms"),
        ("End", "Scenario one\n x <= 2\nEnd", "line 9: scenarios"),
        ("Maximize", "Maximize multi-objectives", "line 1: several objectives"),
        ("Subject To", "Minimize\n x\nSubject To", "line 3: several objectives"),
        ("End", "Binarys\n x\nEnd", "line 9: 'Binarys' is not a known section"),
        ("End", "End\nBinary\n x\nEnd", "line 10: the model goes on after End"),
        (" y\nEnd", " x, y\nEnd", "line 8: expected names with only spaces"),
        (" y\nEnd", " x\xa0y\nEnd", "line 8: expected names with only spaces"),
        ("c: x", "c: 2\xa0x", r"line 4: .* but found '\\xa0x'"),
        ("c: x", "c: \u2212x", "line 4: expected a term"),
        ("<= 4", "<= 4 y", "line 4: expected the end of the line"),
        ("<= 4", "<= y", "line 4: expected a number"),
        ("<= 4", "+ 1 <= 4", "line 4: a constant must be on the right side"),
        ("<= 4", "= inf", "line 4: no sum lies within"),
        ("c: x", "c: 9 >= x", "line 4: two comparisons"),
        ("c: x + y", "c: 2 (x + y)", "line 4: a sum cannot be put in parentheses"),
        ("c: x", "c: 1e999 x", "line 4: '1e999' is not a finite number"),
        ("x <= 3", "- x <= 3", "line 6: expected a number"),
        ("x <= 3", "x <= -3", "line 6: the lower bound of x is 0"),
        ("obj: x + y\nSubject To\n c: x + y <= 4", "bin\nBounds\n bin <= 2", "line 2: 'bin' could"),
    ],
)
def test_refusals_name_the_line(tmp_path, old, new, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, PLAIN.replace(old, new))


@pytest.mark.parametrize("word", ["2x", "bin-1"])
def test_a_name_of_gurobis_is_not_taken_for_arithmetic(tmp_path, word):
    with pytest.raises(FormatError, match=f"line 10: '{word}' could be a name or arithmetic"):
        read(tmp_path, GUROBI.replace("R1: bin", f"R1: {word}"))


@pytest.mark.parametrize("text", [GUROBI, CPLEX, GUROBI.replace("bin", "end")], ids="abc")
def test_a_file_that_is_cut_anywhere_is_refused(tmp_path, text):
    for length in range(len(text) - 1):
        with pytest.raises(FormatError):
            read(tmp_path, text[:length])
