"""Plans in order: the orderings of Emelichev and Komlik's book, as iterables of `Plan`."""

from ._elimination import Elimination
from ._representatives import Representatives
from ._separable import Separable
from ._subsets import Subsets

__all__ = ["Elimination", "Representatives", "Separable", "Subsets"]
