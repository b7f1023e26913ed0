"""Applied models: tables in the words of the trade go in, and plans come back in those words.

A table may be a DataFrame, a dict or a list, by name or by position, and one number stands for a
whole row. Every model is a problem that the verbs accept.
"""

from ._batches import BatchSelection
from ._calendar import ProductionCalendar
from ._investment import CapitalInvestment
from ._loading import EquipmentLoading
from ._model import Model
from ._ore import OreQuality
from ._portfolio import OrderPortfolio
from ._repairs import RepairSchedule
from ._report import LimitUse, Report, Schedule
from ._selection import RowSelection
from ._shortest import ShortestSchedule
from ._towns import TownPlacement

__all__ = [
    "BatchSelection",
    "CapitalInvestment",
    "EquipmentLoading",
    "LimitUse",
    "Model",
    "OrderPortfolio",
    "OreQuality",
    "ProductionCalendar",
    "RepairSchedule",
    "Report",
    "RowSelection",
    "Schedule",
    "ShortestSchedule",
    "TownPlacement",
]
