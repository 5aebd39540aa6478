"""Rules 1 to 5: which units may fill a line, what each would cost, and what keeps the others from it."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from exchange.inventory.travel import Trip
from exchange.orders.broker import reach
from exchange.orders.broker.capacity_usage import (
    CapacityLedger,
    CapacityUse,
    Window,
    claims_of,
    free_of,
    most_allowed,
    what_takes,
)
from exchange.orders.broker.exclusion_reasons import Fault
from exchange.orders.broker.fleet import Array, Fleet, Shelf, Trips
from exchange.orders.broker.records import Need, Proposal, Situation, Unit
from exchange.typing.catalogue import Typed

_ROUNDING = 1e-9  # so that a unit exactly at a limit is within it


class Screened(NamedTuple):
    """One line against some units, an entry in each array for each. `unit` is its index in the fleet.

    `kind` is the position, among the types screened, of the one that it would be sent as. It is `plain` if
    what sending it uses up does not depend on the dates.
    """

    unit: Array
    kind: Array
    quantity: Array
    faults: Array
    cost: Array
    nearness: Array
    cover: Array
    plain: Array
    miles: Array
    lead_hours: Array
    road_hours: Array
    by_air: Array

    def only(self, chosen: Array) -> "Screened":
        return Screened(*(column[chosen] for column in self))

    def with_faults(self, faults: int) -> "Screened":
        """Those with exactly these faults, cheapest first."""
        chosen = np.flatnonzero(self.faults == faults)
        return self.only(chosen[np.argsort(self.cost[chosen], kind="stable")])

    def trip(self, slot: int) -> Trip:
        hours = float(self.lead_hours[slot]), float(self.road_hours[slot])
        return Trip(float(np.nan_to_num(self.miles[slot])), *hours, bool(self.by_air[slot]))


class Screener:
    """Judges lines against one situation. It is quickest when lines of one incident come together."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.fleet = situation, Fleet(situation.units)
        self.reaches = reach.Reaches(situation.agreements, self.fleet.owners)
        self._shelf = cache(lambda typed: Shelf(self.fleet, typed))
        self._trips = lru_cache(64)(lambda shelf, point: shelf.trips_to(point, situation.rules))
        self._stocks = cache(self._survey)
        self.stand_ins = cache(
            lambda wanted: sorted((a for a, b in situation.substitutions if b == wanted != a), key=str)
        )

    def types_for(self, need: Need) -> list[Typed]:
        return [need.typed, *(self.stand_ins(need.typed) if need.substitutes else ())]

    def screen(self, need: Need, types: Sequence[Typed] | None = None) -> Screened:
        """Every unit of the line's types, or of these. One with several positions appears under its best."""
        parts = [
            self._judge(need, self._shelf(one), n) for n, one in enumerate(types or self.types_for(need))
        ]
        if len(parts) == 1:
            return parts[0]
        found = Screened(*map(np.concatenate, zip(*parts, strict=True)))
        if not self.fleet.has_positions:
            return found
        best_first = np.lexsort((found.cost, found.faults))
        return found.only(best_first[np.unique(found.unit[best_first], return_index=True)[1]])

    def window(self, need: Need, found: Screened, slot: int) -> Window:
        return found.trip(slot).window(self.situation.at, need.needed_by, need.until)

    def claims(self, need: Need, found: Screened, slot: int) -> tuple[CapacityUse, ...]:
        window = (need.needed_by, need.until) if found.plain[slot] else self.window(need, found, slot)
        leaves_home = bool(found.nearness[slot] != reach.OWN)
        return claims_of(int(found.unit[slot]), self.fleet, self.situation, window, leaves_home=leaves_home)

    def propose(
        self, need: Need, found: Screened, slot: int, quantity: int, types: Sequence[Typed] | None = None
    ) -> Proposal:
        unit, trip, cover = self.fleet.units[found.unit[slot]], found.trip(slot), found.cover[slot]
        leaves_at = self._earliest_departure(unit, quantity, trip, self.window(need, found, slot))
        return Proposal(
            need=need,
            unit=unit,
            quantity=quantity,
            arrives_at=leaves_at + timedelta(hours=trip.road_hours),
            miles=trip.miles,
            by_air=trip.by_air,
            agreement=self.reaches.covers[cover] if cover >= 0 else None,
            sent_as=(types or self.types_for(need))[found.kind[slot]],
            cost=float(found.cost[slot]),
        )

    def take_in_turn(
        self,
        need: Need,
        found: Screened,
        ledger: CapacityLedger,
        wanted: float,
        types: Sequence[Typed] | None = None,
    ) -> list[Proposal]:
        """Take what the ledger has left of each of these units, in their order, until there are enough."""
        taken = []
        for slot in range(len(found.unit)):
            if wanted <= 0:
                break
            claims = self.claims(need, found, slot)
            if count := int(min(ledger.room(claims), wanted)):
                ledger.take(claims, count, need)
                taken.append(self.propose(need, found, slot, count, types))
                wanted -= count
        return taken

    def all_that_could_go(self, need: Need) -> list[Proposal]:
        """However many the line asks for, everything that could go to it together, soonest first."""
        found = self.screen(need).with_faults(0)
        soonest = found.only(np.argsort(found.lead_hours + found.road_hours, kind="stable"))
        return sorted(
            self.take_in_turn(need, soonest, CapacityLedger(), np.inf), key=lambda one: one.arrives_at
        )

    def _earliest_departure(self, unit: Unit, quantity: int, trip: Trip, window: Window) -> datetime:
        """After its lead time, and not before it is home from whatever it does first."""
        ready = self.situation.at + timedelta(hours=trip.lead_hours)
        sent = [(unit, quantity), *((member, member.quantity) for member in self.fleet.members_of(unit))]
        ends = {s.end for one, _ in sent for s in (*one.taken, *one.blackouts) if ready < s.end <= window[0]}
        moments = sorted({ready, *ends})
        free = (at for at in moments if all(free_of(one, (at, window[1])) >= count for one, count in sent))
        return next(free, moments[-1])

    def _judge(self, need: Need, shelf: Shelf, kind: int) -> Screened:
        nearness, cover = (by[shelf.owner] for by in self.reaches.of(need.requester, need.declared))
        trips = self._trips_for(need, shelf, nearness == reach.OWN)
        faults = np.zeros(len(shelf.index), dtype=np.int32)
        for fault, broken in self._rules(need, shelf, nearness, trips):
            faults |= broken * np.int32(fault)
        plain, none_to_spare = self._stocks(shelf)
        faults[(faults == 0) & plain & none_to_spare & (nearness != reach.OWN)] = Fault.KEPT_BACK
        cost = self._costs(need, shelf, nearness, trips)
        kinds = np.full(len(faults), kind)
        found = Screened(shelf.index, kinds, shelf.quantity, faults, cost, nearness, cover, plain, *trips)
        for slot in np.flatnonzero((faults == 0) & ~plain).tolist():
            faults[slot] = self._shortage(need, found, slot)
        return found

    def _trips_for(self, need: Need, shelf: Shelf, own: Array) -> Trips:
        """A requester's own unit, where either has no place on the map, is taken to be there already."""
        trips: Trips = self._trips(shelf, need.point)
        if (there := own & np.isnan(trips.miles)).any():
            return trips._replace(road_hours=np.where(there, 0, trips.road_hours))
        return trips

    def _rules(
        self, need: Need, shelf: Shelf, nearness: Array, trips: Trips
    ) -> Iterable[tuple[Fault, Array]]:
        lent, stranger, no_way = nearness != reach.OWN, nearness == reach.STRANGER, np.isinf(trips.road_hours)
        hours_left = (need.needed_by - self.situation.at) / timedelta(hours=1)
        yield Fault.NOT_SHARED, (shelf.owner_only & lent) | (shelf.partners_only & stranger)
        yield Fault.OUT_OF_SERVICE, ~shelf.available | (shelf.quantity == 0)
        yield Fault.NOT_OFFERED, lent & ~shelf.mutual_aid
        yield Fault.NO_AGREEMENT, stranger
        yield Fault.UNDECLARED, nearness == reach.UNDECLARED
        yield Fault.NO_PLACE, no_way & np.isnan(trips.miles)
        yield Fault.NO_ROAD, no_way & ~np.isnan(trips.miles)
        yield Fault.LATE, ~no_way & (trips.lead_hours + trips.road_hours > hours_left + _ROUNDING)
        yield Fault.CREDENTIAL, shelf.lasts_until < need.until.timestamp()
        yield Fault.STATE, shelf.barred_from(need.state_code)
        yield Fault.MILES, trips.miles > shelf.max_miles + _ROUNDING
        yield Fault.DAYS, shelf.max_days + _ROUNDING < (need.until - need.needed_by) / timedelta(days=1)
        if need.minimums:
            yield Fault.CAPABILITY, shelf.short_of(need.minimums)
        for fault, keys in ((Fault.PASSED_OVER, need.passed_over), (Fault.NOT_SHARED, need.hidden)):
            if keys:
                yield fault, np.isin(shelf.index, [self.fleet.index.get(key, -1) for key in keys])
        if need.owners is not None:
            yield Fault.NOT_ASKED, ~self._owned_by(shelf, need.owners)

    def _costs(self, need: Need, shelf: Shelf, nearness: Array, trips: Trips) -> Array:
        rules = self.situation.rules
        cost = trips.lead_hours + trips.road_hours + rules.interstate_cost * (nearness == reach.INTERSTATE)
        if need.preferred:
            cost += rules.unpreferred_cost * ~self._owned_by(shelf, need.preferred)
        return cost + rules.substitute_cost * (shelf.typed != need.typed)

    def _owned_by(self, shelf: Shelf, owners: Iterable[str]) -> Array:
        return np.isin(shelf.owner, [self.fleet.owners.get(code, -1) for code in owners])

    def _survey(self, shelf: Shelf) -> tuple[Array, Array]:
        """Which of a shelf's units are plain, and which belong to an owner with none to spare."""
        plain, none_to_spare = [], []
        for unit in shelf.units:
            reserve = self.situation.reserves.get(unit.pool) if unit.pool else None
            plain.append(not (unit.members or unit.is_dated or (reserve and reserve.away)))
            none_to_spare.append(reserve is not None and reserve.owned <= reserve.kept)
        return np.array(plain, dtype=bool), np.array(none_to_spare, dtype=bool)

    def _shortage(self, need: Need, found: Screened, slot: int) -> int:
        claims = self.claims(need, found, slot)
        if most_allowed(claims):
            return 0
        short = [self.fleet.units[s] for s, amount, limit in claims if isinstance(s, int) and limit < amount]
        return what_takes(short, self.window(need, found, slot)) if short else Fault.KEPT_BACK
