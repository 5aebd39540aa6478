"""Extending a mission: the requester asks and the owner consents, unless a later hold is in the way."""

from datetime import datetime

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import spoken
from exchange.inventory import holds
from exchange.missions.changes.models import ChangeState, Extension
from exchange.missions.changes.pending import pending_extension, withdraw_extension
from exchange.missions.events import EXTENSION_DECLINED, EXTENSION_REQUESTED, MISSION_EXTENDED
from exchange.missions.models import SERVING, Mission
from exchange.missions.notices import notify_other_side, notify_parties
from exchange.orders.emac import signing
from exchange.orders.emac.models import SupportAgreement


def ask_extension(mission: Mission, actor: Actor, *, until: datetime, reason: str) -> Extension:
    """Ask the owner, as the requester, for more time. This replaces any request that is still waiting."""
    actor.require(Permission.ORDER, mission.requester_id)
    lock(mission)
    _check_serving(mission)
    if until <= (end := max(mission.until, clock.now())):
        raise Invalid(f"Give a time after {show_time(end, mission.timezone)}.", field="until")
    withdraw_extension(mission)
    extension = add(Extension(mission_id=mission.id, until=until, reason=reason))
    shown = show_time(until, mission.timezone)
    events.record(mission, EXTENSION_REQUESTED, actor, f"Asked to keep it until {shown}", note=reason)
    title = f"{mission.requester} asks to keep {mission.resource} until {shown}"
    notify_other_side(mission, actor, title, reason)
    return extension


def grant_extension(extension: Extension, actor: Actor) -> Extension:
    """Consent, as the owner, to more time. Between states it takes effect once both sign the amendment."""
    mission = _lock_for_answer(extension, actor)
    _check_serving(mission)
    if agreement := signing.support_agreement_of(mission.offer):
        with db.session.begin_nested() as trial:
            _hold_until(mission, extension.until)
            trial.rollback()
        signing.amend(agreement, actor, until=extension.until, reason=extension.reason)
        extension.state = ChangeState.AWAITING_SIGNATURES
    else:
        _extend(mission, actor, extension.until)
        extension.state = ChangeState.ACCEPTED
    return extension


def decline_extension(extension: Extension, actor: Actor, *, reason: str) -> Extension:
    """Refuse, as the owner, to give more time."""
    mission = _lock_for_answer(extension, actor)
    extension.state = ChangeState.DECLINED
    events.record(mission, EXTENSION_DECLINED, actor, "Declined to extend it", note=reason)
    notify_other_side(mission, actor, f"{mission.resource} cannot stay longer", reason)
    return extension


def match_end_to_support_agreement(agreement: SupportAgreement, actor: Actor, _: events.Event) -> None:
    """Make a mission between states last as long as the support agreement in force says."""
    mission = db.session.scalar(select(Mission).filter_by(offer_id=agreement.offer_id))
    if mission is None or mission.state not in SERVING:
        return
    signed, asked = agreement.in_force, pending_extension(mission)
    if signed and signed.until != mission.until:
        _extend(mission, actor, signed.until)
    if asked and asked.state is ChangeState.AWAITING_SIGNATURES:
        asked.state = ChangeState.ACCEPTED if asked.until <= mission.until else ChangeState.DECLINED


def _lock_for_answer(extension: Extension, actor: Actor) -> Mission:
    mission = extension.mission
    actor.require(Permission.OFFER, mission.provider_id)
    lock(mission.offer.line.order)
    lock(mission)
    lock(extension)
    if extension.state is not ChangeState.REQUESTED:
        raise Conflict(f"That request for more time is already {spoken(extension.state)}.")
    return mission


def _extend(mission: Mission, actor: Actor, until: datetime) -> None:
    _hold_until(mission, until)
    detail = {"from": mission.until.isoformat(), "to": until.isoformat()}
    mission.until = until
    summary = f"Now serves until {show_time(until, mission.timezone)}"
    events.record(mission, MISSION_EXTENDED, actor, summary, detail=detail)
    notify_parties(mission, [mission.requester_id], f"{mission.resource} stays", f"{summary}.")


def _hold_until(mission: Mission, until: datetime) -> None:
    if mission.hold:
        holds.reschedule(mission.hold, ends_at=until + mission.journey)


def _check_serving(mission: Mission) -> None:
    if mission.state not in SERVING:
        raise Conflict(f"{mission.resource} is {spoken(mission.stage)}, so it cannot be extended.")
