"""Where to draw an incident's spending: a bar for each day, the running total, and the estimate."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from exchange.core.money import ZERO
from exchange.reimbursement.reports.spending import Spending

LEFT, RIGHT, TOP, BOTTOM = 70, 630, 16, 196


class ChartBar(NamedTuple):
    day: dt.date
    amount: Decimal
    x: int
    y: int
    width: int


@dataclass(frozen=True)
class SpendingChart:
    """Positions in a 640 by 220 picture. `past` and `ahead` are the points of two lines."""

    bars: list[ChartBar]
    past: str
    ahead: str
    levels: list[tuple[int, Decimal]]
    estimate_y: int
    bottom: int = BOTTOM


def chart_of(spending: Spending) -> SpendingChart | None:
    days = spending.by_day
    running = list(accumulate(days.values()))
    if not days or (top := max(*running, spending.estimate)) <= 0:
        return None

    def y_of(amount: Decimal) -> int:
        return BOTTOM - round(max(amount, ZERO) * (BOTTOM - TOP) / top)

    def x_of(day: dt.date, *, end: bool = False) -> int:
        return LEFT + ((day - min(days)).days + end) * (RIGHT - LEFT) // ((max(days) - min(days)).days + 1)

    bars = [
        ChartBar(day, spent, x_of(day) + 1, y_of(spent), max(x_of(day, end=True) - x_of(day) - 2, 1))
        for day, spent in days.items()
    ]
    points = [
        f"{LEFT},{BOTTOM}",
        *(f"{x_of(day, end=True)},{y_of(sum_)}" for day, sum_ in zip(days, running, strict=True)),
    ]
    ended = sum(day < spending.today for day in days)
    levels = [(y_of(level), round(level, 0)) for level in (ZERO, top / 2, top)]
    return SpendingChart(
        bars, " ".join(points[: ended + 1]), " ".join(points[ended:]), levels, y_of(spending.estimate)
    )
