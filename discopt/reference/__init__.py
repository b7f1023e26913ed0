"""Pure-Python twins of the published algorithms and orderings, and exhaustive search.

They are for reading and for differential testing. They share the problem and result types with
the fast code, call none of its solvers, and compute with Python ints and fractions. Of a problem
they read its data, its size and its names. A published algorithm's twin also reads the integer
program that an applied model builds; `Exhaustive` does not, and so it checks that program too. Of
the shared keywords they take `time_limit` and `gap`.
"""

from discopt._moved import keep_former_modules as _keep_former_modules

from ._elimination import Elimination
from ._exhaustive import Exhaustive
from ._plan_sequence import PlanSequence
from .assignment._form_sequences import FormSequence, HolderSequence, Permutations
from .knapsack._greedy_sequence import GreedySequence
from .knapsack._heuristics import Annealing, AntColony, QueueGreedy
from .knapsack._nemhauser_ullmann import NemhauserUllmann
from .knapsack._regular_grid import RegularGrid
from .knapsack._representatives import Representatives
from .knapsack._separable import Separable, SeparableOrdering
from .knapsack._struchenkov import Struchenkov
from .knapsack._yukhymenko import Yukhymenko
from .location._sequences import (
    LeadingProductSequence,
    LocationSequence,
    MergedSequences,
    TwoStageSequence,
)
from .mip._balas import Balas
from .mip._local_stochastic import LocalStochastic
from .mip._redundant_rows import redundant_rows
from .mip._sequences import CardinalitySequence, Subsets, SurrogateSequence
from .models._schedules import OreStochastic, RepairStochastic
from .nonlinear._concave_sequences import ConcaveSequence, VertexSequence
from .nonlinear._impulse_sequence import ImpulseSequence
from .nonlinear._kitting_sequence import KittingSequence, ReliabilitySequence
from .nonlinear._vertices import Vertices
from .pareto._fronts import SemenovaChayka, SequenceFront, TwoCriteriaFront

__all__ = [
    "Annealing",
    "AntColony",
    "Balas",
    "CardinalitySequence",
    "ConcaveSequence",
    "Elimination",
    "Exhaustive",
    "FormSequence",
    "GreedySequence",
    "HolderSequence",
    "ImpulseSequence",
    "KittingSequence",
    "LeadingProductSequence",
    "LocalStochastic",
    "LocationSequence",
    "MergedSequences",
    "NemhauserUllmann",
    "OreStochastic",
    "Permutations",
    "PlanSequence",
    "QueueGreedy",
    "RegularGrid",
    "ReliabilitySequence",
    "RepairStochastic",
    "Representatives",
    "SemenovaChayka",
    "Separable",
    "SeparableOrdering",
    "SequenceFront",
    "Struchenkov",
    "Subsets",
    "SurrogateSequence",
    "TwoCriteriaFront",
    "TwoStageSequence",
    "VertexSequence",
    "Vertices",
    "Yukhymenko",
    "redundant_rows",
]

_keep_former_modules(__name__)
