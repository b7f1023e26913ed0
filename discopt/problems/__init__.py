"""The problem classes: data, validation and evaluation. Nothing here imports a solver."""

from ._allocation import Allocation
from ._black_box import BlackBox
from ._generalized_assignment import GeneralizedAssignment
from ._integer_program import IntegerProgram
from ._knapsack import Knapsack
from ._matrix import SparseMatrix
from ._problem import Problem

__all__ = [
    "Allocation",
    "BlackBox",
    "GeneralizedAssignment",
    "IntegerProgram",
    "Knapsack",
    "Problem",
    "SparseMatrix",
]
