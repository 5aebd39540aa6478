"""What would close a gap: single changes that bring units which the rest of the plan leaves free."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cached_property

import numpy as np

from exchange.core.times import show_date, to_local
from exchange.core.words import count_of
from exchange.orders.broker.capacity_usage import CapacityLedger
from exchange.orders.broker.exclusion_reasons import Exclusion
from exchange.orders.broker.records import MOST_NAMED, Need, Proposal, Remedy, duration
from exchange.orders.broker.screening import Screened, Screener
from exchange.typing.catalogue import Typed


class Remedies:
    """The remedies for one short line. `everyone` is its whole screening, and `filled` what it was given."""

    def __init__(
        self, screener: Screener, ledger: CapacityLedger, need: Need, everyone: Screened, filled: int
    ) -> None:
        self._screener, self._ledger, self._need, self._everyone = screener, ledger, need, everyone
        self._short, self._least = need.quantity - filled, 1 if filled else need.minimum
        self._below_minimum = CapacityLedger(over=ledger)
        self._idle = sum(
            one.quantity for one in self._take(everyone.allowed(), self._below_minimum, self._short)
        )

    def find(self, kept_back: int) -> list[Remedy]:
        """Return the remedies, starting with the one that brings the most units."""
        found = [*self._changes_to_line(), *self._changes_of_type(), *self._changes_by_others(kept_back)]
        return sorted((remedy for remedy in found if remedy.quantity), key=lambda remedy: -remedy.quantity)

    def notes(self) -> list[str]:
        """Return the details that counts cannot give, such as when a credential lapses."""
        need, fleet, notes = self._need, self._screener.fleet, []
        lapsing, types = self._everyone.excluded_by(Exclusion.CREDENTIAL), self._screener.types_for(need)
        for index, kind in zip(lapsing.unit[:MOST_NAMED], lapsing.kind[:MOST_NAMED], strict=True):
            last_moment = fleet.credential_end(fleet.units[index], types[kind]) - timedelta(seconds=1)
            day = show_date(to_local(last_moment, need.timezone))
            notes.append(f"A credential of {fleet.units[index].label} lasts only to {day}.")
        return notes

    @cached_property
    def late(self) -> list[Proposal]:
        """The units whose only exclusion is lateness and that could still come, soonest first."""
        late = self._everyone.excluded_by(Exclusion.LATE)
        hours = late.lead_hours + late.road_hours
        soonest = np.argsort(hours, kind="stable")
        in_time = hours[soonest] < (self._need.until - self._screener.situation.at) / timedelta(hours=1)
        return self._gain(late.only(soonest[in_time]))

    def _changes_to_line(self) -> Iterator[Remedy]:
        need = self._need
        if self._idle:
            change = f"Lowering the minimum to {self._idle:,}"
            yield Remedy("lower_minimum", self._sentence(change, self._idle), self._idle)
        if self.late:
            wait = max(one.arrives_at for one in self.late) - need.needed_by
            yield self._remedy("arrive_later", f"Accepting arrival {duration(wait)} later", self.late)
        brief = self._everyone.excluded_by(Exclusion.DAYS)
        days = np.array([self._screener.fleet.units[index].max_days for index in brief.unit], dtype=float)
        longest = np.argsort(-days, kind="stable")
        if gained := self._gain(brief.only(longest[days[longest] > 0])):
            most = min(one.unit.max_days or 0 for one in gained)
            yield self._remedy("shorten", f"Shortening it to {most:g} day{'' if most == 1 else 's'}", gained)
        yield self._waiving(Exclusion.CAPABILITY, "lower_capability", "Dropping the capability minimums")

    def _changes_of_type(self) -> Iterator[Remedy]:
        need, fitting = self._need, self._screener.types_for(self._need)
        if substitutes := [
            typed for typed in self._screener.substitutes_for(need.typed) if typed not in fitting
        ]:
            yield self._remedy("allow_substitutes", "Allowing substitutes", self._gain_of_types(substitutes))
        listed = (typed for typed in self._screener.fleet.serving if typed)
        same_definition = (typed for typed in listed if typed.definition == need.typed.definition)
        others = [typed for typed in same_definition if typed.type and typed not in (*fitting, *substitutes)]
        for typed in sorted(others, key=lambda typed: typed.type or 0):
            yield self._remedy("accept_type", f"Accepting Type {typed.type}", self._gain_of_types([typed]))

    def _changes_by_others(self, kept_back: int) -> Iterator[Remedy]:
        yield self._waiving(Exclusion.UNDECLARED, "declare", "A declaration")
        yield self._waiving(Exclusion.MILES, "waive_miles", "Owners' waiving their limit on miles")
        if gained := self._gain(self._everyone.excluded_by(Exclusion.NO_AGREEMENT)):
            yield self._remedy("make_agreement", f"An agreement with {_owners(gained)}", gained)
        overseas = self._everyone.excluded_by(Exclusion.NO_ROAD)
        hours_left = (self._need.needed_by - self._screener.situation.at) / timedelta(hours=1)
        flown = overseas._replace(road_hours=np.zeros(len(overseas.unit)))
        if gained := self._gain(flown.only(flown.lead_hours < hours_left)):
            yield self._remedy("arrange_transport", "Arranging transport that arrives in time", gained)
        if kept_back:
            count = self._with_idle(min(kept_back, self._short - self._idle))
            change = "Owners' overriding their keep-back"
            yield Remedy("override_keep_back", self._sentence(change, count), count)

    def _waiving(self, exclusion: Exclusion, kind: str, change: str) -> Remedy:
        return self._remedy(kind, change, self._gain(self._everyone.excluded_by(exclusion)))

    def _gain_of_types(self, types: Sequence[Typed]) -> list[Proposal]:
        return self._gain(self._screener.screen(self._need, types).allowed(), types)

    def _gain(self, found: Screened, types: Sequence[Typed] | None = None) -> list[Proposal]:
        return self._take(found, CapacityLedger(over=self._below_minimum), self._short - self._idle, types)

    def _take(
        self, found: Screened, ledger: CapacityLedger, wanted: int, types: Sequence[Typed] | None = None
    ) -> list[Proposal]:
        return self._screener.take_in_order(self._need, found, ledger, wanted, types)

    def _remedy(self, kind: str, change: str, gained: Sequence[Proposal]) -> Remedy:
        count = self._with_idle(sum(one.quantity for one in gained))
        return Remedy(kind, self._sentence(change, count), count)

    def _with_idle(self, gained: int) -> int:
        """Add the units that were too few alone, if the gain lets the line reach its minimum."""
        return gained + self._idle if gained and gained + self._idle >= self._least else 0

    def _sentence(self, change: str, count: int) -> str:
        return f"{change} would fill {'it' if count >= self._short else f'{count:,} of the {self._short:,}'}."


def _owners(proposals: Sequence[Proposal]) -> str:
    owners = list(dict.fromkeys(one.unit.owner for one in proposals))
    return count_of(len(owners), "more owner")
