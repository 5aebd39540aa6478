"""Timed jobs that send notices of alerts, and of units that are late home."""

from functools import partial

from sqlalchemy import delete, select

from exchange.core import clock
from exchange.core.batches import for_each
from exchange.core.database import db, lock, transaction
from exchange.core.id_lists import id_list
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.inventory.availability import next_hold
from exchange.inventory.hold_models import Hold
from exchange.missions.accountability.alerts import RULES, AlertKind
from exchange.missions.accountability.models import SentAlert
from exchange.missions.models import AWAY, Mission, Mode
from exchange.missions.notices import notify_parties
from exchange.notifications.notices import is_unsent, notify
from exchange.orders.models import Offer


def send_new_alerts() -> None:
    """Notify both parties of each alert that has begun, and forget the alerts that have ended."""
    for kind, rule in RULES.items():
        alerted = set(db.session.scalars(rule.mission_ids()))
        sent = set(db.session.scalars(select(SentAlert.mission_id).filter_by(kind=kind)))
        if ended := sent - alerted:
            with transaction():
                db.session.execute(
                    delete(SentAlert).filter_by(kind=kind).where(SentAlert.mission_id.in_(id_list(ended)))
                )
        for_each(Mission, sorted(alerted - sent), partial(_send_alert, kind), job=send_new_alerts, part=kind)


def warn_next_borrowers() -> None:
    """Warn whoever next has a unit that is late home or expects to be, since it stays unavailable."""
    is_late = (Hold.ends_at <= clock.now()) | (Mission.home_eta > Hold.ends_at)
    away = select(Mission.id).join(Mission.hold).where(Mission.state.in_(AWAY), Mission.mode != Mode.SUPPLY)
    late = db.session.scalars(away.where(is_late))
    for_each(Mission, late, _warn, job=warn_next_borrowers, only_if=_needs_warning)


def _send_alert(kind: AlertKind, mission: Mission) -> None:
    lock(mission)
    rule = RULES[kind]
    if db.session.get(SentAlert, (kind, mission.id)) or not db.session.scalar(
        rule.mission_ids(Mission.id == mission.id)
    ):
        return
    db.session.add(SentAlert(kind=kind, mission_id=mission.id))
    title, parties = f"{rule.label}: {mission.resource}", (mission.requester_id, mission.provider_id)
    urgent = rule.urgent and not mission.incident.exercise
    notify_parties(mission, parties, title, rule.message(mission), urgent=urgent)


def _needs_warning(late: Mission) -> bool:
    offer = _offer_at_risk(late)
    return offer is not None and any(
        is_unsent(party, _occasion(late, offer)) for party in (offer.requester, offer.provider)
    )


def _occasion(late: Mission, offer: Offer) -> str:
    return f"late home {late.id} {offer.id}"


def _offer_at_risk(mission: Mission) -> Offer | None:
    following = next_hold(mission.resource, besides=mission.hold)
    back = mission.home_eta
    if following is None or (back and clock.now() < back <= following.starts_at):
        return None
    return db.session.scalar(select(Offer).filter_by(hold_id=following.id))


def _warn(late: Mission) -> None:
    """Warn both parties to the next offer, without saying where the unit is, which is not theirs to know."""
    if late.state not in AWAY or (offer := _offer_at_risk(late)) is None:
        return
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
            once=_occasion(late, offer),
        )
