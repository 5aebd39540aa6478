"""The kinds of cost, and the categories by which an agreement repays them."""

from enum import StrEnum
from functools import cached_property


class Category(StrEnum):
    PERSONNEL = "personnel"
    TRAVEL = "travel"
    EQUIPMENT = "equipment"
    COMMODITIES = "commodities"
    DAMAGE = "damage"
    INJURY = "injury"
    OTHER = "other"


class CostKind(StrEnum):
    LABOR = "labor"
    OVERTIME = "overtime"
    HOLIDAY = "holiday"
    BACKFILL = "backfill"
    FRINGE = "fringe"
    MEALS = "meals"
    LODGING = "lodging"
    MILEAGE = "mileage"
    TRAVEL = "travel"
    FUEL = "fuel"
    EQUIPMENT = "equipment"
    EQUIPMENT_DAYS = "equipment_days"
    STANDBY = "standby"
    REPAIR = "repair"
    LOSS = "loss"
    COMMODITIES = "commodities"
    INJURY = "injury"
    ADMINISTRATION = "administration"
    OTHER = "other"
    PROVIDER_CLAIM = "provider_claim"  # a provider's approved R-2, as a line of its state's R-1

    @cached_property
    def category(self) -> Category:
        return _CATEGORY_OF.get(self, Category.OTHER)

    @property
    def unit(self) -> str:
        """The unit of a line's quantity, or blank if the kind has no fixed unit."""
        if self in DEPLOYED_HOURS or self in (CostKind.BACKFILL, CostKind.EQUIPMENT, CostKind.STANDBY):
            return "h"
        return "mi" if self is CostKind.MILEAGE else ""


_KINDS_IN = {
    Category.PERSONNEL: "labor overtime holiday backfill fringe",
    Category.TRAVEL: "meals lodging mileage travel fuel",
    Category.EQUIPMENT: "equipment equipment_days standby",
    Category.COMMODITIES: "commodities",
    Category.DAMAGE: "repair loss",
    Category.INJURY: "injury",
}
_CATEGORY_OF = {CostKind(kind): group for group, kinds in _KINDS_IN.items() for kind in kinds.split()}

DEPLOYED_HOURS = frozenset({CostKind.LABOR, CostKind.OVERTIME, CostKind.HOLIDAY})
EQUIPMENT_HOURS = frozenset({CostKind.EQUIPMENT, CostKind.STANDBY})
NEEDS_RECEIPT = frozenset(map(CostKind, ("lodging", "travel", "fuel", "repair", "loss", "commodities")))
