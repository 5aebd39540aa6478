"""Timed jobs that tell people of alerts, and the check that nobody is left behind."""

from sqlalchemy import ForeignKey, delete, func, select
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import Base, db
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import count_of
from exchange.incidents.models import Incident
from exchange.inventory.availability import next_hold
from exchange.inventory.hold_models import Hold
from exchange.missions.accountability.alerts import RULES, AlertKind
from exchange.missions.arrivals.models import PRESENT, Arrival
from exchange.missions.models import AWAY, UNFINISHED, Mission, Mode
from exchange.missions.notices import notify_parties
from exchange.notifications.notices import notify
from exchange.orders.models import Offer

# So that one run never keeps other writers waiting long. The next run tells the rest.
MOST_AT_ONCE = 200


class Told(Base):
    """Marks an alert as told for as long as it lasts. If it comes back, it is told again."""

    __tablename__ = "told_alerts"

    kind: Mapped[AlertKind] = mapped_column(primary_key=True)
    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), primary_key=True)


def tell_alerts() -> None:
    for kind, rule in RULES.items():
        db.session.execute(delete(Told).where(Told.kind == kind, Told.mission_id.not_in(rule.finds())))
        told = select(Told.mission_id).where(Told.kind == kind)
        new = select(Mission).where(Mission.id.in_(rule.finds()), Mission.id.not_in(told))
        for mission in db.session.scalars(new.order_by(Mission.id).limit(MOST_AT_ONCE)).all():
            db.session.add(Told(kind=kind, mission_id=mission.id))
            title, parties = f"{rule.label}: {mission.resource}", (mission.requester_id, mission.provider_id)
            notify_parties(
                mission,
                parties,
                title,
                rule.says(mission),
                urgent=rule.urgent and not mission.incident.exercise,
            )


def tell_next_in_line() -> None:
    """A unit that is late home, or expects to be, stays unavailable. Whoever has it next hears at once."""
    late = (Hold.ends_at <= clock.now()) | (Mission.home_eta > Hold.ends_at)
    away = (
        select(Mission).join(Mission.hold).where(Mission.state.in_(AWAY), Mission.mode != Mode.SUPPLY, late)
    )
    for mission in db.session.scalars(away).all():
        if offer := _kept_waiting(mission):
            _warn(offer, mission)


def require_everyone_home(incident: Incident, _: Actor, __: events.Event) -> None:
    out = select(Mission).where(Mission.incident_id == incident.id, Mission.state.in_(UNFINISHED))
    if mission := db.session.scalar(out.order_by(Mission.id).limit(1)):
        total = count_of(db.session.scalar(select(func.count()).select_from(out.subquery())) or 0, "mission")
        raise Conflict(f"{incident} cannot close with {total} not home, such as {mission.number}.")
    here = select(Arrival).where(Arrival.incident_id == incident.id, Arrival.state.in_(PRESENT))
    if arrival := db.session.scalar(here.limit(1)):
        raise Conflict(f"{incident} cannot close until {arrival}, who came unrequested, has checked out.")


def _kept_waiting(mission: Mission) -> Offer | None:
    promise = next_hold(mission.resource, besides=mission.hold)
    back = mission.home_eta
    if promise is None or (back and clock.now() < back <= promise.starts_at):
        return None
    return db.session.scalar(select(Offer).filter_by(hold_id=promise.id))


def _warn(offer: Offer, late: Mission) -> None:
    """Says nothing of where it is, which is not the next borrower's business."""
    needed = show_time(offer.line.needed_by, offer.line.order.incident.timezone)
    for party in {offer.requester_id, offer.provider_id}:
        notify(
            party,
            Permission.TRACK,
            f"{offer.resource} may not be free in time",
            about=offer,
            path=f"/offers/{offer.id}",
            body=f"It is needed by {needed} on {offer.line.order}, and is late home from an earlier mission.",
            urgent=True,
            once=f"late home {late.id} {offer.id}",
        )
