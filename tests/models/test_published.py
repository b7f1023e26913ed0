"""The published algorithms and their twins take the same models, and agree on them."""

import pytest

import discopt
from discopt import algorithms, reference, testing

MODELS = [
    family
    for family in testing.FAMILIES
    if isinstance(next(testing.instances(family)), discopt.models.Model)
]
ON_KNAPSACKS = ["GreedySequence", "Yukhymenko", "Struchenkov", "NemhauserUllmann", "RegularGrid"]
RANKING = ["SeparableOrdering", "ReliabilitySequence", "SurrogateSequence", "CardinalitySequence"]


def small(family, count):
    """A twin may list every point of a program's box, so keep the small boxes."""
    for problem in testing.instances(family, count, numbers=["ordinary", "ties"]):
        lower, upper = getattr(problem, "_program", problem).bounds.T
        if (upper - lower + 1.0).prod() <= 300:
            yield problem


def portfolios():
    """With upper limits only, a portfolio is a 0/1 knapsack."""
    for problem in testing.instances("order-portfolio", 24, numbers=["ordinary", "decimal"]):
        yield type(problem)(**problem._arguments() | {"min_profit": None, "min_load": None})


@pytest.mark.parametrize("family", [*MODELS, "binary-program", "integer-program"])
@pytest.mark.parametrize("name", [*ON_KNAPSACKS, *RANKING, "Balas"])
def test_a_twin_takes_what_its_algorithm_takes(name, family):
    fast, twin = getattr(algorithms, name)(), getattr(reference, name)()
    for problem in small(family, 6):
        try:
            found = fast.solve(problem)
        except (TypeError, ValueError):
            continue
        assert twin.solve(problem).objective == pytest.approx(found.objective)
        testing.verify(twin.solve, problem)
        if name in RANKING:
            testing.verify(twin.best, problem, verb="best")


@pytest.mark.parametrize("name", ["GreedySequence", "QueueGreedy", "LocalStochastic"])
def test_a_portfolio_is_a_knapsack(name):
    settings = {"iterations": 5} if name == "LocalStochastic" else {}
    for problem in portfolios():
        sides = (getattr(side, name)(**settings) for side in (algorithms, reference))
        fast, twin = (side.solve(problem) for side in sides)
        assert fast.x.tolist() == twin.x.tolist()
        assert fast.status == twin.status
        assert fast.stats.get("iterations", 0) == twin.stats["iterations"]
        assert fast.objective == pytest.approx(twin.objective)


@pytest.mark.parametrize("family", MODELS)
def test_the_local_search_takes_every_model_of_integers(family):
    for problem in small(family, 12):
        sides = [side.LocalStochastic(order=1, iterations=2) for side in (algorithms, reference)]
        if not problem._program.integrality.all():
            for side in sides:
                with pytest.raises((TypeError, ValueError), match="integer"):
                    side.solve(problem)
            continue
        fast, twin = (side.solve(problem) for side in sides)
        assert twin.objective == pytest.approx(fast.objective)
        if twin.x is not None:
            assert problem.is_feasible(twin.x)
            assert problem.evaluate(twin.x) == pytest.approx(twin.objective)


@pytest.mark.parametrize("name", ["SemenovaChayka", "SequenceFront", "TwoCriteriaFront"])
def test_the_fronts_of_a_portfolio(name):
    for side in algorithms, reference:
        testing.check(getattr(side, name)().pareto, "order-portfolio", verb="pareto", count=8)


def test_a_twin_names_the_form_that_it_needs():
    program = discopt.IntegerProgram([1, 1], [[1, -1], [1, 2]], [0, 2], bounds=(0, 1))
    with pytest.raises(TypeError, match="needs a 0/1 Knapsack, or a model or program of that"):
        reference.GreedySequence().solve(program)
