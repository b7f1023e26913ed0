"""The public fronts, point for point; and their pictures."""

import csv
import json
import re

import numpy as np
import pytest

import discopt
from discopt._cli import main


def published_points(path, count):
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    if path.suffix == ".in":
        lines = lines[3 + int(lines[0][0]) :]
    return sorted({tuple(abs(int(float(word))) for word in line[:count]) for line in lines})


def test_published_fronts(data):
    with open(data / "mokp" / "optima.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    compared = 0
    for row in rows:
        problem = discopt.read(data / "mokp" / row["file"])
        if int(row["value"]) > (250 if "_ap" in row["file"] else 1000) or ".250." in row["file"]:
            continue
        front = discopt.pareto(problem)
        source = data / "mokp" / re.split(r"[ ;]", row["source"])[0]
        expected = published_points(source, len(front.maximize))
        assert (front.status, sorted(map(tuple, front.objective.tolist()))) == ("optimal", expected)
        compared += 1
    assert compared > 80


FILES = {
    "mobkp": "3 2\n4\n2 5 1\n2 1 4\n3 6 2\n1\n6 5\n",
    "kirlik": "2\n3\n4\n[[5, 1, 6],\n[1, 4, 2]]\n[2, 2, 3]\n",
    "voptlib": "# a title\n# N3\n# P\n2\n1\n# values\n5\n1\n6\n1\n4\n2\n2\n2\n3\n\n4\n",
    "zitzler": "knapsack problem specification (2 knapsacks, 3 items)\n"
    + "".join(
        f"=\nknapsack {k}:\n capacity: +4\n"
        + "".join(
            f" item {j}:\n  weight: +{weight}\n  profit: +{value}\n"
            for j, weight, value in zip((1, 2, 3), (2, 2, 3), values, strict=True)
        )
        for k, values in ((1, (5, 1, 6)), (2, (1, 4, 2)))
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_each_layout_through_the_command(name, tmp_path, capsys):
    path = tmp_path / "problem"
    path.write_text(FILES[name])
    assert main(["pareto", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["objective"], answer["x"]) == (
        "optimal",
        [[6, 5]],
        [[1, 1, 0]],
    )
    assert main(["pareto", str(path)]) == 0
    assert capsys.readouterr().out.splitlines()[-1].split() == ["1", "6", "5", "0", "1"]
    path.write_text(FILES[name][:-4])
    with pytest.raises(discopt.io.FormatError, match="line"):
        discopt.read(path, name)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_plots_show_every_point(count):
    values = np.random.default_rng(0).integers(1, 99, (count, 12))
    front = discopt.pareto(discopt.Knapsack(values, np.ones(12, int), 5))
    ax = front.plot(labels=list("abcd"[:count]))
    ax.figure.canvas.draw()
    drawn = ax.collections[-1]
    assert len(drawn.get_segments() if count > 3 else drawn.get_offsets()) == len(front)
    assert ax.get_title() == f"Pareto front: {len(front)} points"


def test_zitzlers_published_front_of_250_items_lacks_one_point(data):
    path = data / "mokp" / "zitzler" / "knapsack.250.2"
    problem = discopt.read(path)
    front = discopt.pareto(problem)
    expected = [*published_points(path.with_name("knapsack.250.2.pareto"), 2), (7664, 10077)]
    assert sorted(map(tuple, (front.x @ problem.values.T).tolist())) == sorted(expected)
    assert (front.x @ problem.weights.T <= problem.capacity).all()
