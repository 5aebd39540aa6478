"""How long a trip takes, and for how long it keeps a unit from home. Pure arithmetic."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import NamedTuple

from exchange.core.errors import Invalid
from exchange.core.places import EARTH_RADIUS_MILES, Point, great_circle_miles
from exchange.inventory.islands import land_at

_DIVISORS = {"road_factor", "miles_per_hour", "driving_day_hours", "earth_radius_miles", "air_miles_per_hour"}
_LEAST_DIVISOR, _LARGEST_SETTING = 0.1, 10_000


@dataclass(frozen=True)
class Rules:
    """The numbers in the broker's rules. Each is a setting: `road_factor` is `EXCHANGE_ROAD_FACTOR`."""

    road_factor: float = 1.2
    miles_per_hour: float = 50
    driving_day_hours: float = 10
    rest_hours: float = 8
    earth_radius_miles: float = EARTH_RADIUS_MILES
    air_miles_per_hour: float = 450
    air_handling_hours: float = 6
    substitute_cost: float = 1
    interstate_cost: float = 6
    unpreferred_cost: float = 12

    @classmethod
    def from_options(cls, options: Mapping[str, str]) -> "Rules":
        given = (one.name for one in fields(cls) if one.name.upper() in options)
        return cls(**{name: _setting(name, options[name.upper()]) for name in given})


class Trip(NamedTuple):
    """`road_hours` is the time on the way, with its rests, whether driven or flown."""

    miles: float
    lead_hours: float
    road_hours: float
    by_air: bool = False

    @property
    def hours(self) -> float:
        return self.lead_hours + self.road_hours

    def window(self, now: datetime, needed_by: datetime, until: datetime) -> tuple[datetime, datetime]:
        """Return the last moment at which the unit could leave, and the moment at which it would be home."""
        road = timedelta(hours=self.road_hours)
        return max(now, needed_by - road), until + road


def trip_between(
    start: Point,
    end: Point,
    lead_hours: float,
    rules: Rules,
    *,
    by_air: bool = False,
    road_hours: float | None = None,
) -> Trip | None:
    """Return the quickest trip, or None where no road leads there and the owner has arranged nothing else.

    `by_air` says that the owner will fly the unit. `road_hours` is the owner's own figure for the way.
    """
    direct = great_circle_miles(start, end) * rules.earth_radius_miles / EARTH_RADIUS_MILES
    has_road = land_at(start) == land_at(end)
    miles = rules.road_factor * direct if has_road else direct
    if road_hours is not None:
        return Trip(miles, lead_hours, road_hours, by_air=not has_road)
    driving = miles / rules.miles_per_hour
    driving += rules.rest_hours * max(0, math.ceil(driving / rules.driving_day_hours) - 1)
    flying = rules.air_handling_hours + direct / rules.air_miles_per_hour
    if by_air and (flying < driving or not has_road):
        return Trip(miles, lead_hours, flying, by_air=True)
    return Trip(miles, lead_hours, driving) if has_road else None


def _setting(name: str, text: str) -> float:
    least = _LEAST_DIVISOR if name in _DIVISORS else 0
    try:
        if least <= (number := float(text)) <= _LARGEST_SETTING:
            return number
    except ValueError:
        pass
    raise Invalid(
        f"EXCHANGE_{name.upper()} must be a number from {least} to {_LARGEST_SETTING:,}, not “{text}”."
    )
