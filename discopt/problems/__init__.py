"""The problem classes: data, validation and evaluation. Nothing here imports a solver."""

from ._allocation import Allocation
from ._black_box import BlackBox
from ._concave_location import ConcaveLocation, Standardization
from ._concave_program import ConcaveProgram, Foundry
from ._facility_location import FacilityLocation, TwoStageLocation
from ._generalized_assignment import GeneralizedAssignment
from ._graph_partition import GraphPartition
from ._integer_program import IntegerProgram
from ._kitting import Kitting, PlantKitting
from ._knapsack import Knapsack
from ._layout import Layout
from ._linear_assignment import LinearAssignment
from ._linear_form import LinearForm
from ._matrix import SparseMatrix
from ._problem import Problem
from ._product_location import MultiIndustryLocation, MultiProductLocation, ProcessingLocation
from ._quadratic_assignment import QuadraticAssignment
from ._redundancy import ComponentRedundancy, RedundancyAllocation
from ._trajectory import TrajectoryCorrection

__all__ = [
    "Allocation",
    "BlackBox",
    "ComponentRedundancy",
    "ConcaveLocation",
    "ConcaveProgram",
    "FacilityLocation",
    "Foundry",
    "GeneralizedAssignment",
    "GraphPartition",
    "IntegerProgram",
    "Kitting",
    "Knapsack",
    "Layout",
    "LinearAssignment",
    "LinearForm",
    "MultiIndustryLocation",
    "MultiProductLocation",
    "PlantKitting",
    "Problem",
    "ProcessingLocation",
    "QuadraticAssignment",
    "RedundancyAllocation",
    "SparseMatrix",
    "Standardization",
    "TrajectoryCorrection",
    "TwoStageLocation",
]
