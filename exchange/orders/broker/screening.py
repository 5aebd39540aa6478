"""Rules 1 to 5 of docs/broker.md: which units may fill a line, at what cost, and why the others may not."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from exchange.inventory.travel import Trip
from exchange.orders.broker.agreements import INTERSTATE, OWN, STRANGER, UNDECLARED, AgreementIndex
from exchange.orders.broker.capacity_usage import (
    CapacityLedger,
    CapacityUse,
    Window,
    capacity_uses,
    free_quantity,
    most_allowed,
    why_not_free,
)
from exchange.orders.broker.exclusion_reasons import Exclusion
from exchange.orders.broker.fleet import Array, Fleet, Trips, TypeGroup
from exchange.orders.broker.records import Need, Proposal, Situation, Unit
from exchange.typing.catalogue import Typed

_ROUNDING = 1e-9  # so that a unit exactly at a limit is within it


class Screened(NamedTuple):
    """The result of screening units for one line. Each array has an entry, or slot, for each unit.

    `unit` is its index in the fleet, and `kind` is the index, among the types screened, of the one that it
    would be sent as. It is `undated` if the capacity that it uses does not depend on the dates.
    """

    unit: Array
    kind: Array
    quantity: Array
    exclusions: Array
    cost: Array
    relation: Array
    agreement: Array
    undated: Array
    miles: Array
    lead_hours: Array
    road_hours: Array
    by_air: Array

    def only(self, chosen: Array) -> "Screened":
        return Screened(*(column[chosen] for column in self))

    def excluded_by(self, exclusions: int) -> "Screened":
        """Return the units with exactly these exclusions, cheapest first."""
        chosen = np.flatnonzero(self.exclusions == exclusions)
        return self.only(chosen[np.argsort(self.cost[chosen], kind="stable")])

    def allowed(self) -> "Screened":
        """Return the units that break no rule, cheapest first."""
        return self.excluded_by(0)

    def trip(self, slot: int) -> Trip:
        hours = float(self.lead_hours[slot]), float(self.road_hours[slot])
        miles = float(self.miles[slot])
        return Trip(
            miles if math.isfinite(miles) else float(np.nan_to_num(miles)), *hours, bool(self.by_air[slot])
        )


class Screener:
    """Screens units for lines in one situation. It is quickest when lines of one incident come together."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.fleet = situation, Fleet(situation.units)
        self.agreement_index = AgreementIndex(situation.agreements, self.fleet.owners)
        self._under_another = cache(
            partial(self.agreement_index.under_another, only_under=situation.only_under)
        )
        self._group = cache(lambda typed: TypeGroup(self.fleet, typed))
        self._trips = lru_cache(64)(lambda group, point: group.trips_to(point, situation.rules))
        self._capacity, self._wholly_taken = cache(self._survey_capacity), cache(_wholly_taken)
        self.substitutes_for = cache(
            lambda wanted: sorted((a for a, b in situation.substitutions if b == wanted != a), key=str)
        )

    def types_for(self, need: Need) -> list[Typed]:
        return [need.typed, *(self.substitutes_for(need.typed) if need.substitutes else ())]

    def screen(self, need: Need, types: Sequence[Typed] | None = None) -> Screened:
        """Screen the units of `types`, by default the line's. One with several positions keeps its best."""
        types = types or self.types_for(need)
        parts = [self._screen_group(need, self._group(one), kind) for kind, one in enumerate(types)]
        if len(parts) == 1:
            return parts[0]
        found = Screened(*map(np.concatenate, zip(*parts, strict=True)))
        if not self.fleet.has_positions:
            return found
        best_first = np.lexsort((found.cost, found.exclusions))
        return found.only(best_first[np.unique(found.unit[best_first], return_index=True)[1]])

    def window(self, need: Need, found: Screened, slot: int) -> Window:
        return found.trip(slot).window(self.situation.at, need.needed_by, need.until)

    def uses(self, need: Need, found: Screened, slot: int) -> tuple[CapacityUse, ...]:
        window = (need.needed_by, need.until) if found.undated[slot] else self.window(need, found, slot)
        leaves_home = bool(found.relation[slot] != OWN)
        return capacity_uses(
            int(found.unit[slot]), self.fleet, self.situation, window, leaves_home=leaves_home
        )

    def propose(
        self, need: Need, found: Screened, slot: int, quantity: int, types: Sequence[Typed] | None = None
    ) -> Proposal:
        unit, trip, agreement = self.fleet.units[found.unit[slot]], found.trip(slot), found.agreement[slot]
        leaves_at = self._earliest_departure(unit, quantity, trip, self.window(need, found, slot))
        return Proposal(
            need=need,
            unit=unit,
            quantity=quantity,
            arrives_at=leaves_at + timedelta(hours=trip.road_hours),
            miles=trip.miles,
            by_air=trip.by_air,
            agreement=self.agreement_index.agreements[agreement] if agreement >= 0 else None,
            sent_as=(types or self.types_for(need))[found.kind[slot]],
            cost=float(found.cost[slot]),
        )

    def take_in_order(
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
            uses = self.uses(need, found, slot)
            if count := int(min(ledger.room(uses), wanted)):
                ledger.take(uses, count, need)
                taken.append(self.propose(need, found, slot, count, types))
                wanted -= count
        return taken

    def all_that_could_go(self, need: Need) -> list[Proposal]:
        """Return every unit that could go to the line together, soonest first, whatever its quantity."""
        found = self.screen(need).allowed()
        soonest = found.only(np.argsort(found.lead_hours + found.road_hours, kind="stable"))
        taken = self.take_in_order(need, soonest, CapacityLedger(), np.inf)
        return sorted(taken, key=lambda one: one.arrives_at)

    def _earliest_departure(self, unit: Unit, quantity: int, trip: Trip, window: Window) -> datetime:
        """Return when a unit can leave: after its lead time, and once it is home from any earlier work."""
        ready = self.situation.at + timedelta(hours=trip.lead_hours)
        sent = [(unit, quantity), *((member, member.quantity) for member in self.fleet.members_of(unit))]
        ends = {s.end for one, _ in sent for s in (*one.taken, *one.blackouts) if ready < s.end <= window[0]}
        moments = sorted({ready, *ends})
        free = (
            at for at in moments if all(free_quantity(one, (at, window[1])) >= count for one, count in sent)
        )
        return next(free, moments[-1])

    def _screen_group(self, need: Need, group: TypeGroup, kind: int) -> Screened:
        by_owner = self.agreement_index.of(need.requester, need.declared)
        relation, agreement = by_owner.relation[group.owner], by_owner.agreement[group.owner]
        trips = self._trips_for(need, group, relation == OWN)
        exclusions = np.zeros(len(group.index), dtype=np.int32)
        for exclusion, broken in self._rules(need, group, relation, trips):
            exclusions |= broken * np.int32(exclusion)
        undated, none_to_spare = self._capacity(group)
        exclusions[(exclusions == 0) & undated & none_to_spare & (relation != OWN)] = Exclusion.KEPT_BACK
        start, end = self._wholly_taken(
            group
        )  # settles most held units at once, which in a disaster are many
        is_held = (start < need.until.timestamp()) & (
            end > max(need.needed_by, self.situation.at).timestamp()
        )
        exclusions[(exclusions == 0) & is_held] = Exclusion.HELD
        cost = self._costs(need, group, relation, trips)
        kinds = np.full(len(exclusions), kind)
        found = Screened(
            group.index, kinds, group.quantity, exclusions, cost, relation, agreement, undated, *trips
        )
        for slot in np.flatnonzero((exclusions == 0) & ~undated).tolist():
            exclusions[slot] = self._shortage(need, found, slot)
        return found

    def _trips_for(self, need: Need, group: TypeGroup, own: Array) -> Trips:
        """Return the trips. A requester's own unit counts as on scene if either location is unknown."""
        trips: Trips = self._trips(group, need.point)
        if (there := own & np.isnan(trips.miles)).any():
            return trips._replace(road_hours=np.where(there, 0, trips.road_hours))
        return trips

    def _rules(
        self, need: Need, group: TypeGroup, relation: Array, trips: Trips
    ) -> Iterable[tuple[Exclusion, Array]]:
        lent, stranger, no_way = relation != OWN, relation == STRANGER, np.isinf(trips.road_hours)
        hours_left = (need.needed_by - self.situation.at) / timedelta(hours=1)
        yield Exclusion.NOT_SHARED, (group.owner_only & lent) | (group.partners_only & stranger)
        yield Exclusion.OUT_OF_SERVICE, ~group.available | (group.quantity == 0)
        yield Exclusion.NOT_OFFERED, lent & ~group.mutual_aid
        yield Exclusion.NO_AGREEMENT, stranger
        yield Exclusion.UNDECLARED, relation == UNDECLARED
        yield Exclusion.NO_PLACE, no_way & np.isnan(trips.miles)
        yield Exclusion.NO_ROAD, no_way & ~np.isnan(trips.miles)
        yield Exclusion.LATE, ~no_way & (trips.lead_hours + trips.road_hours > hours_left + _ROUNDING)
        yield Exclusion.CREDENTIAL, group.lasts_until < need.until.timestamp()
        yield Exclusion.STATE, group.barred_from(need.state_code)
        yield Exclusion.MILES, trips.miles > group.max_miles + _ROUNDING
        yield Exclusion.DAYS, group.max_days + _ROUNDING < (need.until - need.needed_by) / timedelta(days=1)
        if barred := self._under_another(need.requester, need.declared):
            yield Exclusion.OTHER_AGREEMENT, self._owned_by(group, barred)
        if need.minimums:
            yield Exclusion.CAPABILITY, group.short_of(need.minimums)
        for exclusion, keys in (
            (Exclusion.PASSED_OVER, need.passed_over),
            (Exclusion.NOT_SHARED, need.hidden),
        ):
            if keys:
                yield exclusion, np.isin(group.index, [self.fleet.index.get(key, -1) for key in keys])
        if need.owners is not None:
            yield Exclusion.NOT_ASKED, ~self._owned_by(group, need.owners)

    def _costs(self, need: Need, group: TypeGroup, relation: Array, trips: Trips) -> Array:
        rules = self.situation.rules
        cost = trips.lead_hours + trips.road_hours + rules.interstate_cost * (relation == INTERSTATE)
        if need.preferred:
            cost += rules.unpreferred_cost * ~self._owned_by(group, need.preferred)
        return cost + rules.substitute_cost * (group.typed != need.typed)

    def _owned_by(self, group: TypeGroup, owners: Iterable[str]) -> Array:
        return np.isin(group.owner, [self.fleet.owners.get(code, -1) for code in owners])

    def _survey_capacity(self, group: TypeGroup) -> tuple[Array, Array]:
        """Return which of a group's units are undated, and which have an owner with none to spare."""
        undated, none_to_spare = [], []
        for unit in group.units:
            keep_back = self.situation.keep_backs.get(unit.pool) if unit.pool else None
            undated.append(not (unit.members or unit.is_dated or (keep_back and keep_back.away)))
            none_to_spare.append(keep_back is not None and keep_back.owned <= keep_back.kept)
        return np.array(undated, dtype=bool), np.array(none_to_spare, dtype=bool)

    def _shortage(self, need: Need, found: Screened, slot: int) -> int:
        uses = self.uses(need, found, slot)
        if most_allowed(uses):
            return 0
        short = [self.fleet.units[s] for s, amount, limit in uses if isinstance(s, int) and limit < amount]
        return why_not_free(short, self.window(need, found, slot)) if short else Exclusion.KEPT_BACK


def _wholly_taken(group: TypeGroup) -> tuple[Array, Array]:
    """Return the start and end of each unit's longest commitment that leaves none of it, or an empty span."""
    starts, ends = np.full(len(group.units), np.inf), np.full(len(group.units), -np.inf)
    for slot, unit in enumerate(group.units):
        if whole := [one for one in unit.taken if one.quantity >= unit.quantity]:
            longest = max(whole, key=lambda one: one.end - one.start)
            starts[slot], ends[slot] = longest.start.timestamp(), longest.end.timestamp()
    return starts, ends
