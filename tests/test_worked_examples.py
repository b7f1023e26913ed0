"""The sources' own examples, with their misprints corrected by exhaustive search."""

import pytest

import discopt
from discopt import Allocation, Knapsack, algorithms, reference, sequences

from .checks import pairs

COSTS = [[0, 150, 280, 400], [0, 140, 290, 410], [0, 130, 270, 420]]
II_3 = Allocation(COSTS, [range(4)] * 3, 5, maximize=False, relation="==")
II_3_ORDER = [670, 670, 680, 690, 690, 690, 690, 700, 700, 710, 710, 710]
II_4 = [[10, 7, 4], [3, 6, 2, 10, 15], [6, 5, 8, 1]]


@pytest.mark.parametrize("module", [sequences, reference])
@pytest.mark.parametrize("compact", [False, True])
def test_book_ii_3_and_5(module, compact):
    plans = pairs(module.Separable(II_3, compact=compact))
    assert [objective for _, objective in plans] == II_3_ORDER
    assert [x for x, _ in plans[:3]] == [(3, 1, 1), (3, 0, 2), (0, 3, 2)]
    assert dict(plans)[1, 2, 2] == 710  # printed as 690


def test_book_ii_3_by_the_other_algorithms():
    assert discopt.best(II_3, 100).objective.tolist() == II_3_ORDER
    assert algorithms.RegularGrid().solve(II_3).objective == 670


@pytest.mark.parametrize("module", [sequences, reference])
def test_book_ii_4(module):
    plans = pairs(module.Representatives(II_4))
    assert (len(plans), [objective for _, objective in plans[:8]]) == (
        60,
        [7, 8, 10, 11, 11, 11, 12, 12],
    )
    assert [x for x, _ in plans[:3]] == [(2, 2, 3), (2, 0, 3), (1, 2, 3)]


def test_book_ii_4_by_the_default():
    problem = Allocation(II_4, [[0] * len(each) for each in II_4], 0, maximize=False)
    assert discopt.best(problem, 8).objective.tolist() == [7, 8, 10, 11, 11, 11, 12, 12]


IV_3 = Knapsack([6, 4, 1], [[1, 2, 3], [2, 1, 1]], [5, 4])
YUKHYMENKO = Knapsack(
    [6, 5, 2, 3, 4, 5, 4, 8, 7, 3],
    [
        [2, 2, 2, 1, 2, 2, 2, 3, 3, 1],
        [1, 3, 3, 2, 2, 2, 1, 4, 2, 2],
        [4, 1, 2, 2, 2, 3, 3, 3, 2, 1],
    ],
    [10, 7, 8],
)


@pytest.mark.parametrize("module", [algorithms, reference])
@pytest.mark.parametrize("variant", [1, 2])
def test_book_iv_3(module, variant):
    result = module.GreedySequence(variant=variant).solve(IV_3)
    assert (result.x.tolist(), result.objective, result.stats["best_iteration"]) == (
        [1, 1, 0],
        10,
        1,
    )
    assert discopt.best(IV_3, 5).objective.tolist() == [10, 7, 6, 5, 4]


@pytest.mark.parametrize("module", [algorithms, reference])
def test_yukhymenko(module):
    for queue in ("value", "slack"):  # the paper's 18 for the second does not follow its formula
        result = module.QueueGreedy(queue=queue).solve(YUKHYMENKO)
        assert (result.status, result.objective, result.bound) == ("heuristic", 19, 24)
    rows = zip(YUKHYMENKO.weights, YUKHYMENKO.capacity, strict=True)
    tenfold = [
        module.QueueGreedy().solve(Knapsack(10 * YUKHYMENKO.values, *row)).bound for row in rows
    ]
    assert tenfold == [275, 240, 250]
    result = module.Yukhymenko().solve(YUKHYMENKO)
    assert (result.status, result.x.nonzero()[0].tolist()) == ("optimal", [6, 7, 8])
    top = discopt.best(YUKHYMENKO, 1000)
    assert (len(top), top.objective[0]) == (134, 19)


@pytest.mark.parametrize("module", [algorithms, reference])
def test_book_iv_1_bounded_integers(module):
    rows = [[1, 2, 3], [2, 1, 1]], [5, 4]
    problem = discopt.IntegerProgram([6, 4, 1], *rows, bounds=(0, 2), maximize=True)
    result = module.SurrogateSequence().solve(problem)
    assert (result.x.tolist(), result.stats["listed"]) == ([1, 2, 0], 1)
    for algorithm in (module.SurrogateSequence(), None):
        assert discopt.best(problem, 5, algorithm=algorithm).objective.tolist() == [
            14,
            12,
            10,
            8,
            7,
        ]


@pytest.mark.parametrize("module", [algorithms, reference])
def test_book_iv_2_binaries(module):
    rows = [[3, 2, 2, 3, 2], [3, 4, 2, 3, 2]], [10, 10]
    problem = discopt.IntegerProgram([15, 14, 10, 8, 5], *rows, maximize=True)
    result = module.CardinalitySequence().solve(problem)
    assert (result.stats["listed"], result.stats["checked"]) == (4, 1)
    assert result.x.tolist() == module.Balas().solve(problem).x.tolist() == [1, 1, 1, 0, 0]
    for algorithm in (module.CardinalitySequence(), algorithms.BranchAndCut(), None):
        top = discopt.best(problem, 5, algorithm=algorithm)
        assert top.objective.tolist() == [39, 38, 37, 34, 33]


@pytest.mark.parametrize("name", ["SequenceFront", "TwoCriteriaFront", "SemenovaChayka"])
def test_book_v_6_front(name):
    first = [[0, 15, 28, 40], [0, 14, 29, 41], [0, 13, 27, 42]]
    second = [[0, 20, 27, 29], [0, 15, 19, 24], [0, 16, 18, 25]]
    values = [list(zip(*stage, strict=True)) for stage in zip(first, second, strict=True)]
    problem = discopt.Allocation(values, [range(4)] * 3, 5, maximize=False, relation="==")
    for algorithm in (getattr(algorithms, name), getattr(reference, name), None):
        front = discopt.pareto(problem, algorithm=algorithm)
        assert front.objective.tolist() == [[67, 47], [68, 42]]
        assert front.x.tolist() == [[3, 0, 2], [0, 3, 2]]


SIZES = [[0, 5, 10], [0, 10, 15], [0, 5, 15]]
CUSTOMERS = [4, 6, 10, 5], [[2, 4, 3, 5], [6, 2, 4, 4], [3, 5, 5, 6]]


def assert_located(problem, name, sizes, costs, evaluated):
    for algorithm in (getattr(algorithms, name), getattr(reference, name), None):
        result = discopt.solve(problem, algorithm=algorithm)
        assert problem.layout(result.x).sizes.tolist() == sizes
        assert result.stats.get("evaluated", evaluated) == evaluated
        assert (
            discopt.best(problem, 5, algorithm=algorithm).objective.tolist()[: len(costs)] == costs
        )


def test_book_iii_1_one_product():
    fixed = [[0, 200, 250], [0, 150, 200], [0, 130, 170]]
    problem = discopt.FacilityLocation(SIZES, fixed, *CUSTOMERS, balance="exact")
    assert_located(problem, "LocationSequence", [0, 10, 15], [416, 522, 524, 606, 610], 1)
    early = algorithms.LocationSequence().solve(problem, gap=0.01)
    assert (early.objective, early.bound) == (416, 415)


def test_book_iii_2_two_stages():
    fixed, needs = (
        [[0, 150, 180], [0, 150, 200], [0, 130, 170]],
        [[2 * a for a in s] for s in SIZES],
    )
    raw = [15, 20, 10, 5, 10], [[1, 3, 6], [4, 5, 3], [2, 4, 3], [6, 1, 2], [5, 7, 4]]
    problem = discopt.TwoStageLocation(SIZES, fixed, *CUSTOMERS, needs, *raw)
    assert_located(problem, "TwoStageSequence", [0, 10, 15], [556, 562, 604, 666, 710], 2)


def test_book_iii_3_variants():
    variants = [[5, 10, 5], [10, 10, 0]], [[10, 5, 15], [15, 15, 0]], [[5, 0, 15], [15, 0, 5]]
    fixed = [[0, 150, 180], [0, 150, 200], [0, 130, 170]]
    capacities = [[[0, 0, 0], *site] for site in variants]
    problem = discopt.MultiProductLocation(capacities, fixed, [[25], [15], [5]], [[[0]] * 3] * 3)
    sizes = [[0, 15, 15], [0, 15, 0], [0, 0, 5]]
    assert_located(problem, "LeadingProductSequence", sizes, [370, 460, 470, 480], 2)


def test_book_iii_4_industries():
    sizes = [[0, 3, 5], [0, 2, 4], [0, 3, 5]], [[0, 6], [0, 6, 10], [0, 4, 10]]
    fixed = [[0, 20, 30], [0, 10, 30], [0, 5, 15]], [[0, 10], [0, 20, 35], [0, 5, 40]]
    needs = [[0, 4, 6], [0, 3, 5], [0, 4, 6]], [[0, 3], [0, 3, 5], [0, 2, 5]]
    transport = (
        [[2, 5, 9, 2], [3, 4, 6, 7], [2, 6, 5, 8]],
        [[6, 3, 3, 6], [2, 8, 4, 4], [4, 7, 1, 5]],
    )
    needs = [[[[need] for need in site] for site in product] for product in needs]
    demand, resources = [[5, 2, 2, 3], [3, 6, 5, 2]], [[10], [10], [6]]
    problem = discopt.MultiIndustryLocation(sizes, fixed, demand, transport, needs, resources)
    assert_located(problem, "MergedSequences", [[5, 4, 3], [6, 6, 4]], [176, 186, 198, 198], 3)
