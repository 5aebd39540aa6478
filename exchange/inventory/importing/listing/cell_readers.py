"""How agencies word a status, a quantity and a lead time."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from exchange.inventory.vocabulary import Status
from exchange.sheets import cells
from exchange.sheets.numbers import Number
from exchange.sheets.problems import quoted

_STATUSES = {
    Status.AVAILABLE: """active, in service, in svc, in serv, ready, operational, open, on duty, ok, front
        line, first out, reserve, spare, backup, in use, in stock, low stock, standby, in quarters, avail,
        full duty, full time, part time, probationary, yes, y, true, 1""",
    Status.OUT_OF_SERVICE: """oos, out of svc, out of serv, unavailable, not available, not in service,
        inactive, down, in shop, shop, repair, in repair, under repair, needs repair, awaiting parts,
        maintenance, in maintenance, inoperable, inop, non operational, broken, damaged, closed, off duty,
        on leave, leave, loa, fmla, medical leave, military leave, light duty, injured, suspended, on order,
        out of stock, expired, pending disposal, for sale, deployed, assigned, committed, no, n, false,
        0""",
    Status.RETIRED: """sold, surplus, surplused, disposed, decommissioned, scrapped, auctioned, totaled,
        resigned, terminated, separated""",
}
_PACKS = (
    "cases?|cs|pallets?|box(?:es)?|bx|bags?|rolls?|bundles?|packs?|pk|cartons?|kits?|bottles?|pairs?|sets?"
    "|gallons?|gal|liters?"
)
_MINUTES, _DAYS = "mins?|minutes?", "d|days?"
_LONGEST_LEAD_HOURS = 8760

_plain_status, _whole = cells.one_of(Status, _STATUSES), cells.whole_number()


class Packs(NamedTuple):
    """A quantity that names what it is counted in, such as `40 cases`."""

    quantity: int
    unit: str


def read_status(text: str) -> Status:
    """Read a status. A remark, as in `OOS - pump`, may follow any status except available."""
    try:
        return _plain_status(text)
    except ValueError:
        if (start := re.split(r" - |[–:,(]", text)[0].strip()) != text:
            with suppress(ValueError):
                if (status := _plain_status(start)) is not Status.AVAILABLE:
                    return status
        raise


def _counted(value: Decimal, text: str) -> int | Packs:
    unit, quantity = _unit_of(text, _PACKS), _whole.finish(value, text)
    return Packs(quantity, unit) if unit else quantity


def _in_hours(value: Decimal, text: str) -> float:
    hours = value / 60 if _unit_of(text, _MINUTES) else value * 24 if _unit_of(text, _DAYS) else value
    if not 0 <= hours <= _LONGEST_LEAD_HOURS:
        raise ValueError(f"{quoted(text)} is not between 0 and {_LONGEST_LEAD_HOURS:,} hours.")
    return float(hours)


def _unit_of(text: str, units: str) -> str:
    found = re.search(rf"\d\s*({units})\.?$", text, re.IGNORECASE)
    return found[1] if found else ""


read_quantity = Number(_counted, exponents=True, units=f"{_whole.units}|units?|{_PACKS}")
read_lead_hours = Number(_in_hours, exponents=True, units=f"h|hrs?|hours?|{_MINUTES}|{_DAYS}")
