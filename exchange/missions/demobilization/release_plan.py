"""A suggested order of release: time limits first, then the dearest, then the farthest from home."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import ScalarSelect, func, select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.distances import show_distance
from exchange.core.money import show_money, to_cents
from exchange.core.times import show_span
from exchange.core.words import capitalized, listed
from exchange.incidents.models import Incident
from exchange.missions.demobilization.models import CheckOut
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.t_card_board.models import Card, Duty
from exchange.orders.emac.models import Revision, SupportAgreement
from exchange.orders.models import Line, Offer

NEAR_ITS_LIMIT = timedelta(hours=24)


class ReleaseCandidate(NamedTuple):
    mission_id: int
    name: str
    agency: str
    duty: Duty
    until: datetime
    planned_release_at: datetime | None
    miles: float | None
    estimate: Decimal | None
    estimated_from: datetime
    estimated_until: datetime

    @property
    def daily_cost(self) -> Decimal | None:
        """The agreed estimate, spread over the days for which it was made."""
        hours = max(24, (self.estimated_until - self.estimated_from) // timedelta(hours=1))
        return None if self.estimate is None else to_cents(self.estimate * 24 / hours)

    @property
    def is_near_limit(self) -> bool:
        return self.until - clock.now() <= NEAR_ITS_LIMIT

    def rank(self, cutoff: datetime) -> tuple[datetime, Decimal, float, int]:
        """Return the key to sort by. Time limits after `cutoff` count as equal."""
        return min(self.until, cutoff), -(self.daily_cost or Decimal(0)), -(self.miles or 0), self.mission_id

    @property
    def reason(self) -> str:
        left = self.until - clock.now()
        limit = f"its time ends in {show_span(left)}" if left > timedelta() else "its time has ended"
        reasons = [
            limit if self.is_near_limit else "",
            f"it costs about {show_money(self.daily_cost)} a day" if self.daily_cost else "",
            f"it is {show_distance(self.miles)} from home" if self.miles else "",
        ]
        return capitalized(listed(filter(None, reasons)) or limit) + "."


def release_plan(incident: Incident) -> list[ReleaseCandidate]:
    """Return the suggested order. The caller must check that the whole incident may be seen."""
    unit = (Mission.id, Card.name, Card.agency, Card.duty, Mission.until, CheckOut.planned_release_at)
    offered = (
        (Revision.estimate, Offer.estimate),
        (Revision.starts_at, Line.needed_by),
        (Revision.until, Line.until),
    )
    rows: Any = select(*unit, Offer.miles, *(func.coalesce(*pair) for pair in offered)).select_from(Card)
    rows = rows.join(Card.mission).join(Mission.offer).join(Offer.line)
    rows = rows.outerjoin(Revision, Revision.id == _in_force())
    rows = rows.outerjoin(CheckOut, CheckOut.mission_id == Mission.id).where(
        Mission.incident_id == incident.id,
        Mission.state == MissionState.CHECKED_IN,
        Mission.mode != Mode.SUPPLY,
    )
    cutoff = clock.now() + NEAR_ITS_LIMIT
    candidates = (ReleaseCandidate(*row) for row in db.session.execute(rows))
    return sorted(candidates, key=lambda one: one.rank(cutoff))


def _in_force() -> ScalarSelect[int]:
    """Select the last revision that both states signed, whose estimate is the one that counts."""
    signed = select(func.max(Revision.id)).join(SupportAgreement).correlate(Offer)
    signed = signed.where(SupportAgreement.offer_id == Offer.id, Revision.requesting_signed_at.is_not(None))
    return signed.scalar_subquery()
