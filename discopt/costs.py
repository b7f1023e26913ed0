"""Concave costs of an amount, which the solvers evaluate in C.

Each is 0 at 0, and can be called with any amount from 0 up.

>>> FixedCharge(100, 2)(5), PowerLaw(3, 0.5)(16), PiecewiseLinear([(0, 0), (2, 8), (6, 12)])(3)
(110, 12.0, 9)
"""

from discopt.problems.nonlinear._costs import FixedCharge, PiecewiseLinear, PowerLaw

__all__ = ["FixedCharge", "PiecewiseLinear", "PowerLaw"]
