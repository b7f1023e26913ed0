"""Test any solver against exhaustive search, on small ordinary and awkward problems.

>>> import discopt
>>> check(discopt.solve, "knapsack", count=20)
20
"""

from ._check import Mismatch, check, verify
from ._draw import NUMBERS
from ._instances import FAMILIES, instances, strategy

__all__ = ["FAMILIES", "NUMBERS", "Mismatch", "check", "instances", "strategy", "verify"]
