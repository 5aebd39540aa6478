"""The units as columns of numbers, so that a line is judged against thousands at once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exchange.core.places import Point
from exchange.inventory.islands import land_at
from exchange.inventory.travel import Rules
from exchange.inventory.vocabulary import Sharing
from exchange.inventory.windows import FOREVER
from exchange.orders.broker.records import Unit
from exchange.typing.capabilities import shortfalls
from exchange.typing.catalogue import Typed

Array: TypeAlias = NDArray[Any]


class Trips(NamedTuple):
    """`road_hours` is infinite where there is no way to get there."""

    miles: Array
    lead_hours: Array
    road_hours: Array
    by_air: Array


class Fleet:
    """Every unit, in an order that does not depend on the order in which they were given."""

    def __init__(self, units: Iterable[Unit]) -> None:
        self.units = sorted(units, key=lambda unit: (unit.owner, len(unit.code), unit.code))
        self.index: dict[Hashable, int] = {unit.key: index for index, unit in enumerate(self.units)}
        self.owners = {code: index for index, code in enumerate(dict.fromkeys(u.owner for u in self.units))}
        self.has_positions = any(len(unit.positions or ()) > 1 for unit in self.units)
        self.serving: dict[Typed | None, list[int]] = defaultdict(list)
        for index, unit in enumerate(self.units):
            for typed in (unit.typed,) if unit.positions is None else unit.positions:
                self.serving[typed].append(index)

    def members_of(self, unit: Unit) -> list[Unit]:
        return [self.units[self.index[key]] for key in unit.members]

    def credential_end(self, unit: Unit, typed: Typed) -> datetime:
        """Return until when a unit may serve as a type. A team needs each member to have a credential."""
        members = (max(one.positions.values()) for one in self.members_of(unit) if one.positions)
        return min([unit.positions[typed] if unit.positions else FOREVER, *members])


class TypeGroup:
    """The units that may be sent as one type. Each array has an entry for each of them."""

    def __init__(self, fleet: Fleet, typed: Typed) -> None:
        self.typed = typed
        self.index = np.array(fleet.serving.get(typed, ()), dtype=np.int64)
        self.units = units = [fleet.units[index] for index in fleet.serving.get(typed, ())]
        self.owner = np.array([fleet.owners[unit.owner] for unit in units], dtype=np.int64)
        self.quantity = np.array([unit.quantity for unit in units], dtype=np.int64)
        self.mutual_aid = _flags(unit.mutual_aid for unit in units)
        self.owner_only = _flags(unit.sharing is Sharing.OWNER for unit in units)
        self.partners_only = _flags(unit.sharing is Sharing.PARTNERS for unit in units)
        self.available = _flags(unit.available for unit in units)
        self.lasts_until = np.full(len(units), np.inf)
        for slot, unit in enumerate(units):
            if unit.members or unit.positions:
                self.available[slot] &= all(member.available for member in fleet.members_of(unit))
                self.lasts_until[slot] = fleet.credential_end(unit, typed).timestamp()
        self.max_days = _numbers([unit.max_days for unit in units], blank=np.inf)
        self.max_miles = _numbers([unit.max_miles for unit in units], blank=np.inf)
        self._barred_from: dict[str, Array] = {}
        self._read_locations(units)

    def barred_from(self, state_code: str) -> Array:
        if state_code not in self._barred_from:
            barred = (bool(unit.states) and state_code not in unit.states for unit in self.units)
            self._barred_from[state_code] = _flags(barred)
        return self._barred_from[state_code]

    def short_of(self, minimums: Mapping[str, float]) -> Array:
        return _flags(bool(shortfalls(unit.capabilities, minimums)) for unit in self.units)

    def trips_to(self, point: Point | None, rules: Rules) -> Trips:
        """Do `travel.trip_between` for every unit at once. Miles are NaN where either place is unknown."""
        latitude, longitude = np.radians(point or (np.nan, np.nan))
        half = np.sin((latitude - self._latitude) / 2) ** 2
        half += np.cos(self._latitude) * np.cos(latitude) * np.sin((longitude - self._longitude) / 2) ** 2
        direct = 2 * rules.earth_radius_miles * np.arcsin(np.minimum(1, np.sqrt(half)))
        has_road = self._land == self._lands.get(land_at(point) if point else "", -1)
        miles = np.where(has_road, rules.road_factor * direct, direct)
        driving = miles / rules.miles_per_hour
        driving += rules.rest_hours * np.maximum(0, np.ceil(driving / rules.driving_day_hours) - 1)
        driving[~has_road | np.isnan(miles)] = np.inf
        flying = rules.air_handling_hours + direct / rules.air_miles_per_hour
        by_air = self._air_travel & (flying < driving)
        return Trips(miles, self._lead_hours, np.where(by_air, flying, driving), by_air)

    def _read_locations(self, units: Sequence[Unit]) -> None:
        self._latitude = np.radians(_numbers([unit.point and unit.point.latitude for unit in units]))
        self._longitude = np.radians(_numbers([unit.point and unit.point.longitude for unit in units]))
        lands = [land_at(unit.point) if unit.point else "" for unit in units]
        self._lands = {land: number for number, land in enumerate(dict.fromkeys(lands))}
        self._land = np.array([self._lands[land] for land in lands], dtype=np.int64)
        self._lead_hours = _numbers([unit.lead_hours for unit in units])
        self._air_travel = _flags(unit.air_travel for unit in units)


def _flags(values: Iterable[bool]) -> Array:
    return np.fromiter(values, dtype=bool)


def _numbers(values: Sequence[Any], blank: float = np.nan) -> Array:
    return np.array([blank if value is None else value for value in values], dtype=float)
