"""A mission begins when its offer is accepted, and may be called off until it leaves home."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, bindparam, select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock, remembered
from exchange.core.hot_queries import HotQuery
from exchange.inventory import blackouts, holds
from exchange.inventory.travel import Rules
from exchange.missions.arrivals import arrivals
from exchange.missions.changes import pending
from exchange.missions.events import MISSION_CANCELLED, MISSION_COMMITTED
from exchange.missions.lifecycle import lifecycle_of, side_of
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters.rosters import start_roster
from exchange.missions.t_card_board.cards import make_card
from exchange.missions.timing import resolve_time
from exchange.orders import offers
from exchange.orders.models import Line, Offer, Order
from exchange.typing.catalogue import ResourceKind

_MODES: dict[ResourceKind | None, Mode] = {
    ResourceKind.FACILITY: Mode.FACILITY,
    ResourceKind.SUPPLY: Mode.SUPPLY,
}
_TIME_TO_PACK = timedelta(hours=2)
_OF_OFFER = HotQuery(select(Mission).filter_by(offer_id=bindparam("offer_id")), Mission)


def create_from_offer(offer: Offer, actor: Actor, _: events.Event) -> None:
    """Create the mission of an accepted offer, with its terms frozen."""
    mission = _made_ahead().pop(offer, None) or add(_new_mission(offer))
    summary = f"Committed {offer.resource} to {mission}"
    events.record(mission, MISSION_COMMITTED, actor, summary, also=[offer.line.order])
    arrivals.check_in_if_present(mission, actor)


def make_ahead(accepted: Sequence[Offer]) -> None:
    """Store together the missions that `create_from_offer` is about to need, which is far quicker."""
    with db.session.no_autoflush:
        _made_ahead().update({offer: _new_mission(offer) for offer in accepted if not offer.previous_id})
    db.session.flush()


def _made_ahead() -> dict[Offer, Mission]:
    return remembered(make_ahead, dict)


def _new_mission(offer: Offer) -> Mission:
    line, mode = offer.line, _MODES.get(offer.resource.kind, Mode.UNIT)
    mission = Mission(
        offer=offer,
        incident_id=line.order.incident_id,
        resource=offer.resource,
        requester_id=offer.requester_id,
        provider_id=offer.provider_id,
        agreement_id=offer.agreement_id,
        hold=offer.hold,
        previous=mission_of(offer.previous) if offer.previous else None,
        mode=mode,
        title=offer.resource.title,
        quantity=offer.quantity,
        terms=dict(offer.agreement.terms) if offer.agreement else {},
        needed_by=line.needed_by,
        until=line.until,
        journey_hours=0 if mode is Mode.FACILITY else _journey_hours(offer),
        eta=max(line.needed_by, offer.arrives_at or line.needed_by),
    )
    db.session.add(mission)
    start_roster(mission, make_card(mission))
    return mission


def mission_of(offer: Offer) -> Mission:
    return _OF_OFFER.one(offer_id=offer.id)


def cancel(mission: Mission, actor: Actor, *, reason: str, at: datetime | None = None) -> Mission:
    """Call off a mission that has not left home. Its line is short again."""
    lock(mission.offer.line.order)
    lifecycle_of(mission).check(mission, MISSION_CANCELLED, actor)
    at = resolve_time(at, mission.timezone, after=mission.created_at, what="it was committed")
    _call_off(mission, actor, reason, at, side_of(mission, actor))
    return mission


def cancel_undeparted(subject: Order | Line, actor: Actor, event: events.Event) -> None:
    cancelled: ColumnElement[bool] = (Line.id if isinstance(subject, Line) else Line.order_id) == subject.id
    waiting = select(Mission).join(Mission.offer).join(Offer.line).where(cancelled)
    for mission in db.session.scalars(waiting.where(Mission.state == MissionState.COMMITTED)).all():
        _call_off(mission, actor, event.note, event.occurred_at, mission.requester_id)


def _call_off(mission: Mission, actor: Actor, reason: str, at: datetime, side_id: int) -> None:
    mission.cancelled_at = at
    lifecycle_of(mission).follow(
        mission, MISSION_CANCELLED, actor, at=at, note=reason, detail={"side_id": side_id}
    )
    pending.withdraw_extension(mission)
    if mission.hold:
        if before := mission.previous:  # it is still at the incident from which it was reassigned
            home_by = clock.now() + before.journey + _TIME_TO_PACK
            why = f"On the way home from {before.incident}"
            blackouts.rehabilitate(mission.hold, home_by, actor, reason=why)
        holds.release(mission.hold)
    offers.undo_acceptance(mission.offer, actor, reason)
    notify_other_side(mission, actor, f"The mission of {mission.resource} is cancelled", reason, urgent=True)


def _journey_hours(offer: Offer) -> float:
    """Return the driving time one way, which is the time by which a hold outlasts its line."""
    if offer.hold:
        return max(0, (offer.hold.ends_at - offer.line.until) / timedelta(hours=1))
    return (offer.miles or 0) / Rules().miles_per_hour
