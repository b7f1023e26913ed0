"""The command line."""

import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

import discopt
from discopt._cli import main


@pytest.fixture
def file(tmp_path):
    (tmp_path / "items.txt").write_text("3 5\n6 3\n5 2\n4 2\n")
    return str(tmp_path / "items.txt")


def test_json_holds_status_objective_and_x(file, capsys):
    assert main(["solve", file, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["objective"], printed["x"]) == ("optimal", 11, [1, 1, 0])
    assert main(["solve", file, "--json", "--best", "2", "--capacity", "4"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["objective"], printed["x"]) == ([9, 6], [[0, 1, 1], [1, 0, 0]])


def test_the_table_lists_items_by_rank(file):
    command = [sys.executable, "-m", "discopt", "solve", file, "--within", "1"]
    lines = subprocess.check_output(command, text=True).splitlines()
    assert lines[1:] == [
        "status: optimal",
        "rank  objective  items",
        "   1         11  0 1",
        "   2         10  0 2",
    ]


@pytest.mark.parametrize(
    ("options", "code", "text"),
    [
        (["--capacity", "-1"], 4, "status: infeasible"),
        (["--memory-limit", "0"], 3, "status: memory_limit"),
        (["--index", "1"], 2, "holds 1 problem"),
        (["--best", "-1"], 2, "k must be 0 or more"),
        (["--best", "2", "--algorithm", "Struchenkov"], 2, "cannot rank"),
    ],
)
def test_exit_codes_tell_outcomes_apart(file, capsys, options, code, text):
    assert main(["solve", file, *options]) == code
    assert text in "".join(capsys.readouterr())


def test_a_missing_file_gets_one_line(file, capsys):
    assert main(["solve", file + ".gone"]) == 2
    assert capsys.readouterr().err.count("\n") == 1


@pytest.fixture
def table(tmp_path):
    rows = 'name,value,weight\n=cmd(),6,3\n"tent,\x1b big",5,2\n-rope,4,2\n'
    (tmp_path / "items.csv").write_text(rows)
    return ["solve", str(tmp_path / "items.csv"), "--capacity", "5"]


def test_names_are_shown_and_stay_text(table, capsys):
    assert main(table) == 0
    assert capsys.readouterr().out.endswith("11  =cmd(), tent,\\x1b big\n")
    assert main([*table, "--csv", "--best", "2"]) == 0
    assert capsys.readouterr().out == (
        "rank,objective,'=cmd(),\"tent,\x1b big\",'-rope\n1,11,1,1,0\n2,10,1,0,1\n"
    )


def test_on_takes_names_and_indices_and_within_a_percentage(table, capsys):
    def objectives(*options):
        assert main([*table, "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)["objective"]

    assert objectives("--within", "10%") == [11, 10]
    assert objectives("--best", "9", "--on", "=cmd()") == [11, 9]
    assert objectives("--best", "9", "--on", "=cmd()", "1") == [11, 10, 9, 4]
    assert main([*table, "--best", "2", "--on", "axe"]) == main([*table, "--on", "0"]) == 2
    assert re.search("unknown name 'axe'.*give --best", capsys.readouterr().err, re.DOTALL)


def test_count(file, capsys):
    assert main(["count", file]) == main(["count", file, "--within", "10%", "--csv"]) == 0
    assert capsys.readouterr().out.endswith("status: optimal\ncount: 7\nstatus,value\noptimal,2\n")
    assert main(["count", file, "--on", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == 2
    assert main(["count", file, "--memory-limit", "0"]) == 3
    assert "count: at least" in capsys.readouterr().out


def test_sample(file, capsys):
    command = ["sample", file, "-k", "40", "--within", "1", "--seed", "1"]
    assert main([*command, "--json"]) == 0
    objectives = json.loads(capsys.readouterr().out)["objective"]
    assert (len(objectives), set(objectives)) == (40, {10, 11})
    assert main(command) == 0
    heading, *rows = capsys.readouterr().out.splitlines()[2:]
    assert heading.startswith("draw") and [int(row.split()[1]) for row in rows] == objectives


@pytest.mark.parametrize(
    ("options", "objectives"),
    [
        (["--distance", "3"], [11, 4]),
        (["--max-uses", "1"], [11, 4, 0]),
        (["--within", "7"], [11, 4, 10]),
    ],
)
def test_diverse(file, capsys, options, objectives):
    assert main(["diverse", file, "-k", "3", "--json", *options]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == objectives


def test_sensitivity(table, capsys):
    command = ["sensitivity", table[1], "--capacity", "2"]
    assert main([*command, "--on", "0", "2"]) == 0
    assert capsys.readouterr().out.splitlines()[2:] == [
        "objective: 5",
        "name    best  otherwise  loss  proved",
        "=cmd()     0       none   inf     yes",
        "-rope      0          1     1     yes",
    ]
    assert main([*command, "--on", "0", "2", "--csv"]) == 0
    assert capsys.readouterr().out.endswith("proved\n'=cmd(),0,,inf,yes\n'-rope,0,1,1,yes\n")
    assert main([*command, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["x"], printed["loss"]) == ([0, 1, 0], [None, 1, 1])
    for form in [], ["--json"], ["--csv"]:
        assert main([*command[:-1], "-1", *form]) == 4


def test_plots(table, file, tmp_path, capsys):
    assert main([*table, "--plot", str(tmp_path / "a.svg")]) == 0
    assert "incumbent" in (tmp_path / "a.svg").read_text()
    assert main([*table, "--plot", str(tmp_path / "a.doc")]) == 2
    assert capsys.readouterr().out.count("optimal") == 1
    for command, label in (
        ("diverse -k3", "use it"),
        ("sample -k3", "use it"),
        ("sensitivity", "loss"),
    ):
        assert main([*command.split(), file, "--plot", str(tmp_path / "b.svg")]) == 0
        assert label in (tmp_path / "b.svg").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_plan(tmp_path):
    import pty

    hard = discopt.QuadraticAssignment(*np.random.default_rng(0).integers(0, 99, (2, 30, 30)))
    discopt.write(hard, tmp_path / "p.json")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "discopt", "solve", str(tmp_path / "p.json"), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while not re.search(rb"incumbent \d", shown):
            shown += os.read(ours, 999)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate()[0])
    os.close(ours)
    assert (process.returncode, printed["status"]) == (130, "stopped")
    assert hard.evaluate(printed["x"]) == printed["objective"]


def test_the_file_may_follow_the_capacity(file, capsys):
    assert main(["solve", "--capacity", "4", file, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 9


def test_long_integers_and_misplaced_options(tmp_path, capsys):
    path = str(tmp_path / "p.json")
    discopt.write(discopt.IntegerProgram([-1], bounds=(0, 1234567890123), names=["x"]), path)
    assert (main(["solve", path]), main(["solve", path, "--capacity", "1"])) == (0, 2)
    printed = capsys.readouterr()
    assert "x=1234567890123" in printed.out and "IntegerProgram takes no capacity" in printed.err
