"""Pure-Python twins of the published algorithms and orderings, and exhaustive search.

They are for reading and for differential testing. They share the problem and result types with
the fast code and nothing else, and compute with Python ints and fractions. Of the verbs' keywords
they take `time_limit`, `gap` and `within`.
"""

from ._additive import Balas
from ._concave import ConcaveSequence, VertexSequence
from ._elimination import Elimination
from ._exhaustive import Exhaustive
from ._fronts import SemenovaChayka, SequenceFront, TwoCriteriaFront
from ._greedy_sequence import GreedySequence
from ._heuristics import Annealing, AntColony, QueueGreedy
from ._impulses import ImpulseSequence
from ._kitting import KittingSequence, ReliabilitySequence
from ._local_stochastic import LocalStochastic
from ._location_sequences import (
    LeadingProductSequence,
    LocationSequence,
    MergedSequences,
    TwoStageSequence,
)
from ._nemhauser_ullmann import NemhauserUllmann
from ._permutations import FormSequence, HolderSequence, Permutations
from ._plan_sequence import PlanSequence
from ._redundancy import redundant_rows
from ._regular_grid import RegularGrid
from ._representatives import Representatives
from ._schedules import OreStochastic, RepairStochastic
from ._separable import Separable, SeparableOrdering
from ._sequences import CardinalitySequence, Subsets, SurrogateSequence
from ._struchenkov import Struchenkov
from ._vertices import Vertices
from ._yukhymenko import Yukhymenko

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
