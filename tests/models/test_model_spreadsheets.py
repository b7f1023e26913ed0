"""What the tables of the applied models bring along from a spreadsheet."""

import numpy as np
import pandas as pd
import pytest

import discopt
from discopt import models
from tests.io.test_spreadsheets import NO_NUMBERS, SHOWN, UNCLEAR

NAMES = ["pump", "fan", "valve"]
ORDERS = pd.DataFrame({"profit": [9, 5, 6]}, NAMES)
USAGE = pd.DataFrame({"steel": [4, 2, 3], "tin": [1, 1, 0]}, NAMES)


@pytest.mark.parametrize(("cell", "number"), SHOWN.items())
def test_numbers_as_shown(cell, number):
    assert models.OrderPortfolio({"profit": [cell]}).describe([1]).profit == number


@pytest.mark.parametrize("cell", [*UNCLEAR, *NO_NUMBERS, "#DIV/0!"])
def test_other_text_is_refused(cell):
    with pytest.raises(ValueError if cell in UNCLEAR else TypeError, match="order 'fan'"):
        models.OrderPortfolio(ORDERS.assign(profit=[1, cell, 2]))


def test_an_error_value_is_no_group():
    with pytest.raises(TypeError, match="must be a name, not '#N/A'"):
        models.EquipmentLoading([1, 2], [[1], [1]], [5], groups=["#N/A", "#N/A"])


@pytest.mark.parametrize("label", ["Totaal", "Kokku"])
@pytest.mark.parametrize("form", [pd.DataFrame, lambda t: t.rename_axis("order").reset_index()])
def test_a_total_among_the_things(label, form):
    orders = pd.DataFrame({"profit": [9, "$5", 6, 20], "id": [1, 2, 3, 4]}, [*NAMES, label])
    with pytest.warns(UserWarning, match=f"orders: '{label}' .* looks like a total") as caught:
        models.OrderPortfolio(form(orders))
    assert caught[0].filename == __file__


def test_a_total_among_the_numbers():
    with pytest.warns(UserWarning, match="load: 'Kokku'"):
        models.OrderPortfolio(ORDERS, load=USAGE.assign(Kokku=USAGE.sum(axis=1)), goal="load")
    with pytest.warns(UserWarning, match="investment: 'Total'"):
        models.CapitalInvestment({"a": {2027: 1, 2028: 2, "Total": 3}}, [2027, 2028, 2029])
    with pytest.warns(UserWarning, match="cost: 'Summe'"):
        models.EquipmentLoading({"a": 1, "Summe": 1}, 1, [5], groups=[0, 1])


@pytest.mark.parametrize("turn", [lambda table: table, np.transpose])
def test_a_wholly_missing_column_is_no_silent_zero(turn):
    with pytest.warns(UserWarning, match="usage: every entry of 'tin' is missing"):
        problem = models.OrderPortfolio(ORDERS, turn(USAGE.assign(tin=np.nan)), 9)
    assert discopt.solve(problem).objective == 20


def test_a_wholly_missing_row_or_optional_column():
    with pytest.warns(UserWarning, match="usage: every entry of 'fan' is missing"):
        models.OrderPortfolio(ORDERS, USAGE.drop("fan").reindex(NAMES), 9)
    with pytest.warns(UserWarning, match="orders: every entry of 'priority' is missing"):
        models.OrderPortfolio(ORDERS.assign(priority=np.nan))
    assert discopt.solve(models.OrderPortfolio(ORDERS.assign(note=np.nan))).objective == 20
