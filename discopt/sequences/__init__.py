"""Plans in order: the orderings of Emelichev and Komlik's book, as iterables of `Plan`."""

from ._elimination import Elimination
from ._permutations import Permutations
from ._representatives import Representatives
from ._separable import Separable
from ._subsets import Subsets
from ._vertices import Vertices

__all__ = ["Elimination", "Permutations", "Representatives", "Separable", "Subsets", "Vertices"]
