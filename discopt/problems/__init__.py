"""The problem classes: data, validation and evaluation. Nothing here imports a solver."""

from ._allocation import Allocation
from ._black_box import BlackBox
from ._facility_location import FacilityLocation, TwoStageLocation
from ._generalized_assignment import GeneralizedAssignment
from ._integer_program import IntegerProgram
from ._knapsack import Knapsack
from ._layout import Layout
from ._linear_assignment import LinearAssignment
from ._matrix import SparseMatrix
from ._problem import Problem
from ._product_location import MultiIndustryLocation, MultiProductLocation, ProcessingLocation
from ._quadratic_assignment import QuadraticAssignment

__all__ = [
    "Allocation",
    "BlackBox",
    "FacilityLocation",
    "GeneralizedAssignment",
    "IntegerProgram",
    "Knapsack",
    "Layout",
    "LinearAssignment",
    "MultiIndustryLocation",
    "MultiProductLocation",
    "Problem",
    "ProcessingLocation",
    "QuadraticAssignment",
    "SparseMatrix",
    "TwoStageLocation",
]
