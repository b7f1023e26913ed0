"""The additive algorithm. Formula numbers are those of Semenova and Chayka."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from discopt.problems import Problem
from discopt.reference._exact import Exact
from discopt.reference._program import Program, program_of
from discopt.reference._twin import Run, Twin

from ._sequences import Binaries

Point = tuple[Exact, ...]


def additive(
    program: Program,
    run: Run,
    is_beaten: Callable[[Point], bool],
    keep: Callable[[list[int]], None],
) -> None:
    """Shows `keep` each feasible trial plan whose scores no incumbent beats."""
    columns = list(zip(*program.gains, strict=True))
    switches = Binaries(program, [min(gains) >= 0 and max(gains) > 0 for gains in columns])
    rows = switches.rows

    def moved(point: Point, group: list[int], part: Callable[..., Exact]) -> Point:
        pairs = zip(point, switches.gains, strict=True)
        return tuple(z + sum(part(gains[j], 0) for j in group) for z, gains in pairs)

    def visit(chosen: list[int], free: list[int]) -> None:
        run.count("iterations")
        x = switches.values(chosen)
        scores = program.scores(x)
        slacks = [b - sum(a[j] for j in chosen) for a, b in zip(rows, switches.sides, strict=True)]
        broken = [(a, y) for a, y in zip(rows, slacks, strict=True) if y < 0]
        if not broken and not is_beaten(scores):
            keep(x)
            run.stats["best_iteration"] = run.stats["iterations"]
        while not is_beaten(hope := moved(scores, free, max)):
            run.check_limits()
            free = [j for j in free if not is_beaten(moved(hope, [j], min))]  # (17)
            improving = [j for j in free if not broken or any(a[j] < 0 for a, _ in broken)]  # (19)
            relief = [y - sum(min(a[j], 0) for j in improving) for a, y in broken]
            if not improving or min(relief, default=0) < 0:  # (21)
                return
            tight = [a for (a, _), left in zip(broken, relief, strict=True) if left == 0]
            if forced := [j for j in improving if any(a[j] < 0 for a in tight)]:
                if not is_beaten(moved(hope, forced, min)):  # (23)
                    run.count("forced_groups")
                    visit(chosen + forced, [j for j in free if j not in forced])
                return
            best = max(
                improving,
                key=lambda j: (
                    sum(min(y - a[j], 0) for a, y in zip(rows, slacks, strict=True)),  # (15)
                    switches.gains[0][j],
                ),
            )
            free = [j for j in free if j != best]
            visit([*chosen, best], free)

    if all(low <= high for low, high in program.bounds):
        visit([], list(range(len(switches.moves))))


@dataclass(frozen=True)
class Balas(Twin):
    """The twin of `discopt.algorithms.Balas`."""

    def _search(self, problem: Problem, run: Run) -> None:
        program, incumbents = program_of(problem).bounded_integers(), list[Point]()

        def keep(x: list[int]) -> None:
            incumbents.append(program.scores(x))
            run.best = program.plan(x)

        additive(program, run, lambda point: bool(incumbents) and point <= incumbents[-1], keep)
