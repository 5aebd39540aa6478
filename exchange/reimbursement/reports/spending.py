"""What an incident has cost, is costing each day, and is likely to cost, as far as its viewer may know."""

import datetime as dt
import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Select, cast, func, select

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.money import to_cents
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.missions.models import Mission, MissionState
from exchange.orders.models import Line, Order
from exchange.reimbursement.models import Cost
from exchange.reimbursement.pricing.accruals import Stay
from exchange.reimbursement.pricing.kinds import Category
from exchange.reimbursement.rates import agreed_estimates as agreed
from exchange.reimbursement.reports.allowed_costs import ALLOWED, incurred_on

_ALLOWED_CENTS = cast(func.sum(ALLOWED), BigInteger)


class SpendingShare(NamedTuple):
    label: str
    to_date: Decimal
    forecast: Decimal
    estimate: Decimal


@dataclass(slots=True)
class _Cents:
    recorded: int = 0
    accrued: int = 0
    accrued_by_the_end: int = 0
    estimate: int = 0


class Spending:
    """A finished mission costs what was recorded. Until then its estimate accrues by the hour.

    It holds what the actor can see, so a requester's never includes a claim that has not been sent.
    """

    def __init__(self, incident: Incident, actor: Actor) -> None:
        self._incident, self._actor = incident, actor
        self._sums: dict[tuple[str, str, Category], _Cents] = defaultdict(_Cents)
        self._accruing: list[tuple[Stay, int, int]] = []
        self.today, self.unestimated = clock.today(incident.timezone), 0
        self._add_missions()
        _, self.to_date, self.forecast, self.estimate = _share("", self._sums.values())
        self.recorded = _dollars(sum(one.recorded for one in self._sums.values()))

    @property
    def is_empty(self) -> bool:
        return not self._sums

    @property
    def daily_burn(self) -> Decimal:
        """What the whole of today is expected to cost."""
        return self.by_day.get(self.today, _dollars(0))

    @cached_property
    def by_day(self) -> dict[dt.date, Decimal]:
        days: dict[dt.date, int] = defaultdict(int, self._recorded_by(Cost.date))
        for stay, estimated, spent in self._accruing:
            for day, cents in stay.by_day(estimated, spent):
                days[day] += cents
        return {day: _dollars(cents) for day, cents in sorted(days.items())}

    @property
    def by_provider(self) -> list[SpendingShare]:
        return self._by(provider for provider, _, _ in self._sums)

    @property
    def by_category(self) -> list[SpendingShare]:
        return self._by(category.capitalize() for _, _, category in self._sums)

    @property
    def by_funding_code(self) -> list[SpendingShare]:
        if not (self._actor.is_system or self._incident.requester_id in self._actor.overseen):
            return []
        return self._by(code or "No funding code" for _, code, _ in self._sums)

    def _by(self, labels: Iterable[str]) -> list[SpendingShare]:
        groups = defaultdict(list)
        for label, cents in zip(labels, self._sums.values(), strict=True):
            groups[label].append(cents)
        return [_share(label, groups[label]) for label in sorted(groups)]

    def _recorded_by(self, *columns: Any) -> Any:
        costs = incurred_on(self._incident, self._actor, *columns, _ALLOWED_CENTS).group_by(*columns)
        return db.session.execute(costs.where(*_counted_for(self._actor))).all()

    def _add_missions(self) -> None:
        recorded: dict[int, Counter[Category]] = defaultdict(Counter)
        for mission_id, kind, cents in self._recorded_by(Cost.mission_id, Cost.kind):
            recorded[mission_id][kind.category] += cents
        now, zone, nothing = clock.now(), self._incident.timezone, dict[Category, int]()
        for row in db.session.execute(_missions_of(self._incident, self._actor)).all():
            mission_id, provider, code, needed_by, until, came_at, released_at, ended_at, *estimate = row
            total, items, estimated_until = estimate
            spent, amounts = recorded.get(mission_id, nothing), _estimated_cents(total, items)
            self.unestimated += total is None and not spent
            for category, cents in spent.items():
                self._sums[provider, code, category].recorded += cents
            stay = None
            if amounts and not (ended_at and spent):
                start, end = came_at or max(needed_by, now), released_at or ended_at or max(until, now)
                stay = Stay(start, end, estimated_until - needed_by, now, zone)
            for category, estimated in amounts:
                sums = self._sums[provider, code, category]
                sums.estimate += estimated
                if stay and estimated >= 0:
                    by_now, by_the_end = stay.accruals(estimated, so_far := spent.get(category, 0))
                    sums.accrued += by_now
                    sums.accrued_by_the_end += by_the_end
                    self._accruing.append((stay, estimated, so_far))


def _counted_for(actor: Actor) -> list[Any]:
    return [
        Mission.state != MissionState.CANCELLED,
        *([] if actor.is_system else [Mission.visible_to(actor)]),
    ]


def _missions_of(incident: Incident, actor: Actor) -> Select[*tuple[Any, ...]]:
    """Select plain columns, since making thousands of records would take many times as long."""
    missions = select(Mission).where(Mission.incident_id == incident.id, *_counted_for(actor))
    missions = agreed.with_estimates(missions).join(Line.order).join(Mission.provider)
    ended_at = func.coalesce(Mission.home_at, Mission.reassigned_at)
    times = (Mission.needed_by, Mission.until, Mission.checked_in_at, Mission.released_at, ended_at)
    estimate = (agreed.TOTAL, agreed.ITEMS_AS_JSON, agreed.UNTIL)
    return missions.with_only_columns(Mission.id, Organization.name, Order.funding_code, *times, *estimate)


@lru_cache(maxsize=5000)
def _estimated_cents(total: Decimal | None, items: str) -> list[tuple[Category, int]]:
    """Return an estimate's cents in each category. Its stored text is the key, so this is never stale."""
    amounts = agreed.amounts_of(total, json.loads(items))
    return [(category, int(to_cents(amount) * 100)) for category, amount in amounts.items()]


def _share(label: str, parts: Collection[_Cents]) -> SpendingShare:
    to_date = sum(one.recorded + one.accrued for one in parts)
    forecast = sum(one.recorded + one.accrued_by_the_end for one in parts)
    return SpendingShare(label, *map(_dollars, (to_date, forecast, sum(one.estimate for one in parts))))


def _dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)
