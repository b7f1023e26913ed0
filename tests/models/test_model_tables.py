"""How the applied models read tables, and what they say when those do not fit."""

import math

import numpy as np
import pandas as pd
import pytest

import discopt
from discopt import models

NAMES = ["pump", "fan", "valve"]
ORDERS = pd.DataFrame({"profit": [9, 5, 6], "customer": "x"}, NAMES)
USAGE = pd.DataFrame({"steel": [4, 2, 3], "tin": [1, np.nan, 0]}, NAMES)
STOCK = {"steel": 5, "tin": 1}


@pytest.mark.parametrize(
    "orders",
    [ORDERS, ORDERS.rename_axis("name").reset_index(), ORDERS.to_dict(), ORDERS.to_dict("index")],
)
@pytest.mark.parametrize(
    "usage",
    [USAGE, USAGE.T, USAGE[::-1], USAGE.to_dict("list"), USAGE.to_numpy(), USAGE.convert_dtypes()],
)
@pytest.mark.parametrize("stock", [STOCK, pd.Series(STOCK, dtype=np.float32)])
def test_every_form_of_a_table_gives_the_same_plan(orders, usage, stock):
    result = discopt.solve(models.OrderPortfolio(orders, usage, stock))
    assert (result.objective, result.orders) == (11, ["fan", "valve"])
    assert result.limits[0] == ("the stock of material 'steel'", 5, -math.inf, 5)


@pytest.mark.parametrize(
    ("orders", "usage", "message"),
    [
        (ORDERS, USAGE.rename({"fan": "fun"}), "usage: there is no order 'fun'"),
        (ORDERS, USAGE[:2], "usage has no row for order 'valve'"),
        (ORDERS, USAGE.assign(zinc=1), "usage, order 'pump': there is no material 'zinc'"),
        (ORDERS, -USAGE, "usage, order 'pump', material 'steel' is -4"),
        (ORDERS, [[1, 2], [3], [4, 5]], "order 'fan' needs one entry per material: 2, not 1"),
        (ORDERS.assign(Priority=1), USAGE, "has a column 'Priority'; is that 'priority'"),
        (ORDERS.assign(profit=[1, None, 2]), USAGE, "column 'profit', order 'fan' is missing"),
        (ORDERS[["customer"]], USAGE, "orders needs a column 'profit'"),
        (ORDERS.rename({"fan": "pump"}), USAGE, "'pump' appears twice"),
    ],
)
def test_errors_name_the_place(orders, usage, message):
    with pytest.raises(ValueError, match=message):
        models.OrderPortfolio(orders, usage, STOCK)


def test_decimals_multiply_exactly():
    batches = {"weight": [0.1, 0.2], "yield": 30, "price": 0.7}
    result = discopt.solve(models.BatchSelection(batches, min_output=0.09, min_price=0.7))
    assert (result.objective, result.averages["price"]) == (0.063, 0.7)


def test_the_limit_to_blame_is_named():
    def reason(**limits):
        return discopt.solve(models.OrderPortfolio(ORDERS, USAGE, **limits)).reason

    assert reason(stock=STOCK, min_profit=21) == (
        "the profit (at least 21) cannot be met, whatever the other limits"
    )
    assert reason(stock=STOCK, min_profit=12).startswith(
        "the stock of material 'steel' (at most 5) cannot be met together with the other limits. "
        "Dropping the profit (at least 12)"
    )
    twice = models.EquipmentLoading(
        [[1, np.inf, np.inf, 1]] * 2 + [[np.inf, 1, 1, np.inf]] * 2, 2, 1
    )
    assert discopt.solve(twice).reason.endswith("no single one is to blame")


def test_a_schedule_draws_its_periods_and_loads():
    pytest.importorskip("matplotlib").use("Agg")
    from matplotlib import pyplot

    jobs = {"dig": {"duration": 2}, "lay": {"duration": 1}}
    result = discopt.solve(models.ShortestSchedule(jobs, {"crew": [2, 1]}, 3, ["Mon", "Tue"]))
    ax = result.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["dig", "lay"]
    assert [len(bars.get_paths()) for bars in ax.collections[:2]] == [2, 1]
    assert sorted(result.plot_loads().patches[0].get_data().values) == [2, 3]
    pyplot.close("all")


@pytest.mark.parametrize("names", [{}, {"name": list("abc")}])
def test_a_sorted_frame_keeps_its_index(names, tmp_path):
    orders = pd.DataFrame({"profit": [1, 5, 9]} | names).sort_values("profit", ascending=False)
    problem = models.OrderPortfolio(orders, pd.DataFrame({"steel": [1, 1, 5]}), {"steel": 2})
    discopt.write(problem, tmp_path / "p.json")
    assert discopt.solve(problem).objective == 6
    assert discopt.solve(discopt.read(tmp_path / "p.json")).objective == 6
    hours = pd.Series({0: 5, 1: 0})
    assert discopt.solve(models.EquipmentLoading({"a": {1: 1, 0: 9}}, 1, hours)).objective == 9


def test_columns_that_name_the_rows():
    usage = USAGE[::-1].rename_axis("name").reset_index()
    assert discopt.solve(models.OrderPortfolio(ORDERS, usage, STOCK)).objective == 11
    given = {"cost": {"m": {"L": 1, "P": 5}}, "enterprises": {"workers": 5}}
    towns = pd.DataFrame({"town": ["P", "L"], "max_population": [9, 1]})
    assert discopt.solve(models.TownPlacement(**given, towns=towns)).objective == 5
    with pytest.raises(ValueError, match="'max_pop'; is that 'max_population'"):
        models.TownPlacement(**given, towns=towns.rename(columns={"max_population": "max_pop"}))


def test_profiles_keep_their_labels_and_lose_their_padding():
    variants = {"site": ["s"], "finished": [True]}
    late = models.CapitalInvestment(
        {"a": {2028: 5}}, [2027, 2028], max_investment=[0, 5], projects=variants
    )
    assert discopt.solve(late).objective == 1
    assert discopt.solve(models.CapitalInvestment([[5, 0, 0], [1, 1, 0]], 2)).objective == 2
    for times, loads in ([5, np.nan], [5, 0]), ({"Feb": 1, "Jan": 5}, [5, 1]):
        calendar = models.ProductionCalendar({"duration": [2]}, [[times]], ["Jan", "Feb"])
        assert discopt.solve(calendar).loads[0] == loads


@pytest.mark.parametrize("balance", ["machines", "months"])
def test_a_large_calendar_needs_no_row_for_each_pair(balance, tuning):
    load = np.arange(24).reshape(6, 4) ** 2 % 11
    with tuning(most_pair_terms=0):
        problem = models.ProductionCalendar({"duration": [1, 2] * 3}, load, 4, balance=balance)
        assert len(problem._instance.loads().low) == 16
        discopt.testing.verify(discopt.solve, problem)
