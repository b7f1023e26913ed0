"""One class per algorithm. Settings go to the constructor, and no state is kept between runs.

The tuned algorithms are what the verbs choose. The published ones follow their sources, report
their counters in ``stats``, and have pure-Python twins in `discopt.reference`.
"""

from ._algorithm import Algorithm
from ._annealing import Annealing
from ._ant_colony import AntColony
from ._automatic import Automatic
from ._balas import Balas
from ._bound_sets import BoundSets
from ._branch_and_cut import BranchAndCut
from ._cardinality_sequence import CardinalitySequence
from ._concave_sequences import ConcaveSequence, VertexSequence
from ._expanding_core import ExpandingCore
from ._form_sequences import CycleSieve, FormSequence, HolderSequence
from ._greedy_sequence import GreedySequence
from ._impulse_sequence import ImpulseSequence
from ._kitting_sequence import KittingSequence
from ._local_stochastic import LocalStochastic
from ._location_sequences import (
    LeadingProductSequence,
    LocationSequence,
    MergedSequences,
    TwoStageSequence,
)
from ._nemhauser_ullmann import NemhauserUllmann
from ._plan_sequence import PlanSequence
from ._priced_knapsacks import PricedKnapsacks
from ._priced_sites import PricedSites
from ._queue_greedy import QueueGreedy
from ._regular_grid import RegularGrid
from ._reliability_sequence import ReliabilitySequence
from ._schedules import Leveling, OreStochastic, RepairStochastic
from ._searched import ChordBoxes, DualCovers, GilmoreLawler, PartitionTree, PricedChords
from ._semenova_chayka import SemenovaChayka
from ._separable_ordering import SeparableOrdering
from ._sequence_front import SequenceFront, TwoCriteriaFront
from ._shortest_paths import ShortestPaths
from ._shrinking_tree import ShrinkingTree
from ._stage_window import StageWindow
from ._struchenkov import Struchenkov
from ._surrogate_sequence import SurrogateSequence
from ._yukhymenko import Yukhymenko
from ._zone_search import ZoneSearch

__all__ = [
    "Algorithm",
    "Annealing",
    "AntColony",
    "Automatic",
    "Balas",
    "BoundSets",
    "BranchAndCut",
    "CardinalitySequence",
    "ChordBoxes",
    "ConcaveSequence",
    "CycleSieve",
    "DualCovers",
    "ExpandingCore",
    "FormSequence",
    "GilmoreLawler",
    "GreedySequence",
    "HolderSequence",
    "ImpulseSequence",
    "KittingSequence",
    "LeadingProductSequence",
    "Leveling",
    "LocalStochastic",
    "LocationSequence",
    "MergedSequences",
    "NemhauserUllmann",
    "OreStochastic",
    "PartitionTree",
    "PlanSequence",
    "PricedChords",
    "PricedKnapsacks",
    "PricedSites",
    "QueueGreedy",
    "RegularGrid",
    "ReliabilitySequence",
    "RepairStochastic",
    "SemenovaChayka",
    "SeparableOrdering",
    "SequenceFront",
    "ShortestPaths",
    "ShrinkingTree",
    "StageWindow",
    "Struchenkov",
    "SurrogateSequence",
    "TwoCriteriaFront",
    "TwoStageSequence",
    "VertexSequence",
    "Yukhymenko",
    "ZoneSearch",
]
