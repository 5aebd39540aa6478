"""An agreement's reimbursement terms. Only those that differ from the defaults are stored."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from enum import StrEnum
from typing import Any

from exchange.core.words import count_of, listed
from exchange.reimbursement.pricing.charges import show_number
from exchange.reimbursement.pricing.kinds import Category, CostKind


class FreeHours(StrEnum):
    THRESHOLD = "threshold"
    DEDUCTIBLE = "deductible"


class TimeBasis(StrEnum):
    WORKED = "worked"
    PORTAL_TO_PORTAL = "portal_to_portal"


class Overtime(StrEnum):
    NONE = "none"
    DAILY = "daily"
    WEEKLY = "weekly"
    FLSA_FIRE = "flsa_fire"
    FLSA_POLICE = "flsa_police"


class AdminRule(StrEnum):
    NONE = "none"
    FLAT = "flat"
    TIERED = "tiered"


@dataclass(frozen=True)
class Terms:
    """The defaults are an agreement with no terms: aid is paid from the first hour."""

    paid: bool = True
    free_hours: Decimal = Decimal(0)
    free_hours_rule: FreeHours = FreeHours.THRESHOLD
    time_basis: TimeBasis = TimeBasis.WORKED
    shift_hours: Decimal = Decimal(12)
    daily_cap_hours: Decimal = Decimal(24)
    cap_after_days: int = 0
    equipment_cap_hours: Decimal = Decimal(24)
    overtime: Overtime = Overtime.WEEKLY
    daily_overtime_hours: Decimal = Decimal(8)
    work_period_days: int = 28
    backfill: bool = True
    admin_rule: AdminRule = AdminRule.NONE
    admin_percent: Decimal = Decimal(0)
    repayable: tuple[Category, ...] = tuple(one for one in Category if one is not Category.INJURY)
    claim_days: int = 45
    review_days: int = 30
    payment_days: int = 45

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Terms":
        """Build terms from stored or typed values. Raise `ValueError` if they contradict each other."""
        given = {f.name: _typed(f.default, values[f.name]) for f in fields(cls) if f.name in values}
        terms = cls(**given)
        if terms.admin_rule is AdminRule.FLAT and not terms.admin_percent:
            raise ValueError("A flat administrative rate needs its percentage.")
        return terms

    def stored(self) -> dict[str, Any]:
        changed = (f.name for f in fields(self) if getattr(self, f.name) != f.default)
        return {name: _plain(getattr(self, name)) for name in changed}

    def repays(self, kind: CostKind) -> bool:
        if kind is CostKind.PROVIDER_CLAIM:
            return True
        if kind is CostKind.ADMINISTRATION:
            return self.paid and self.admin_rule is not AdminRule.NONE
        return self.paid and kind.category in self.repayable and (self.backfill or kind != CostKind.BACKFILL)

    def in_words(self) -> list[tuple[str, str]]:
        """Return each term as a heading and a sentence, for pages and documents."""
        if not self.paid:
            return [("Payment", "Aid is unpaid.")]
        deadlines = (
            f"Claim within {count_of(self.claim_days, 'day')} of getting home. Review within "
            f"{count_of(self.review_days, 'day')}, and pay within {self.payment_days}, of the claim."
        )
        return [
            ("Payment", self._free_hours_in_words()),
            ("Time", self._time_in_words()),
            ("Overtime", self._overtime_in_words()),
            ("Backfill", "Repaid." if self.backfill else "Not repaid."),
            ("Administration", self._admin_in_words()),
            ("Repayable", f"{listed(self.repayable).capitalize() or 'Nothing'}."),
            ("Deadlines", deadlines),
        ]

    def _free_hours_in_words(self) -> str:
        hours = show_number(self.free_hours)
        if not self.free_hours:
            return "Aid is paid from the first hour."
        if self.free_hours_rule is FreeHours.DEDUCTIBLE:
            return f"The first {hours} hours are free."
        return f"Aid of up to {hours} hours is free. Longer aid is paid from the first hour."

    def _time_in_words(self) -> str:
        words = "Hours worked" if self.time_basis is TimeBasis.WORKED else "Portal to portal"
        if self.daily_cap_hours < 24:
            after = f" after {count_of(self.cap_after_days, 'day')}" if self.cap_after_days else ""
            words += f", at most {show_number(self.daily_cap_hours)} a day{after}"
        if self.equipment_cap_hours < 24:
            words += f"; equipment at most {show_number(self.equipment_cap_hours)} hours a day"
        return f"{words}."

    def _overtime_in_words(self) -> str:
        return {
            Overtime.NONE: "None: every hour is paid at the regular rate.",
            Overtime.DAILY: f"After {show_number(self.daily_overtime_hours)} hours in a day.",
            Overtime.WEEKLY: "After 40 hours in seven days.",
            Overtime.FLSA_FIRE: f"FLSA 7(k) for fire, on a {self.work_period_days}-day work period.",
            Overtime.FLSA_POLICE: f"FLSA 7(k) for police, on a {self.work_period_days}-day work period.",
        }[self.overtime]

    def _admin_in_words(self) -> str:
        return {
            AdminRule.NONE: "No allowance.",
            AdminRule.FLAT: f"{show_number(self.admin_percent)}% of the claim.",
            AdminRule.TIERED: "3% of the first $100,000, 2% up to $1,000,000, then 1%.",
        }[self.admin_rule]


# Starting points for an admin to edit. They are not statements of any state's law.
PRESETS = {
    "emac": Terms(backfill=False, review_days=45),
    "statewide": Terms(free_hours=Decimal(12), claim_days=60, payment_days=60),
    "unpaid": Terms(paid=False),
}


def _typed(default: Any, value: Any) -> Any:
    if isinstance(default, tuple):
        return tuple(category for category in Category if category in value)
    return type(default)(value)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [str(item) for item in value]
    return value if isinstance(value, int) else f"{value:f}" if isinstance(value, Decimal) else str(value)
