"""Timed jobs that send notices of alerts, and of units that are late home."""

from sqlalchemy import delete, select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.inventory.availability import next_hold
from exchange.inventory.hold_models import Hold
from exchange.missions.accountability.alerts import RULES
from exchange.missions.accountability.models import SentAlert
from exchange.missions.models import AWAY, Mission, Mode
from exchange.missions.notices import notify_parties
from exchange.notifications.notices import notify
from exchange.orders.models import Offer

# This keeps one run from blocking other writers for long. The next run sends the rest.
MOST_AT_ONCE = 200


def send_new_alerts() -> None:
    """Notify both parties of each alert that has begun, and forget the alerts that have ended."""
    for kind, rule in RULES.items():
        of_kind, alerted = SentAlert.kind == kind, rule.mission_ids()
        db.session.execute(delete(SentAlert).where(of_kind, SentAlert.mission_id.not_in(alerted)))
        sent = select(SentAlert.mission_id).where(of_kind)
        new = select(Mission).where(Mission.id.in_(alerted), Mission.id.not_in(sent))
        for mission in db.session.scalars(new.order_by(Mission.id).limit(MOST_AT_ONCE)).all():
            db.session.add(SentAlert(kind=kind, mission_id=mission.id))
            title, parties = f"{rule.label}: {mission.resource}", (mission.requester_id, mission.provider_id)
            urgent = rule.urgent and not mission.incident.exercise
            notify_parties(mission, parties, title, rule.message(mission), urgent=urgent)


def warn_next_borrowers() -> None:
    """Warn whoever next has a unit that is late home or expects to be, since it stays unavailable."""
    late = (Hold.ends_at <= clock.now()) | (Mission.home_eta > Hold.ends_at)
    away = select(Mission).join(Mission.hold).where(Mission.state.in_(AWAY), Mission.mode != Mode.SUPPLY)
    for mission in db.session.scalars(away.where(late)).all():
        if offer := _offer_at_risk(mission):
            _warn(offer, mission)


def _offer_at_risk(mission: Mission) -> Offer | None:
    following = next_hold(mission.resource, besides=mission.hold)
    back = mission.home_eta
    if following is None or (back and clock.now() < back <= following.starts_at):
        return None
    return db.session.scalar(select(Offer).filter_by(hold_id=following.id))


def _warn(offer: Offer, late: Mission) -> None:
    """Warn both parties to an offer, without saying where the unit is, which is not theirs to know."""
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
