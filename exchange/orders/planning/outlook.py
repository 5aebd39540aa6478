"""How many could come, and how soon, for a line that is still being typed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf
from typing import Any

from exchange.core import clock
from exchange.core.access import Actor, fetch
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.places import resolve_point, timezone_at
from exchange.core.roles import Permission
from exchange.core.times import show_span, show_time
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.trips import current_rules
from exchange.orders.broker.records import Need, Proposal
from exchange.orders.planning import search_radius
from exchange.orders.planning.broker_input import situation_for
from exchange.orders.planning.needs import exercise_of
from exchange.orders.planning.proposals import hide_unshared
from exchange.typing.catalogue import Typed
from exchange.typing.definitions import resolve_definition

ASSUMED_NOTICE, ASSUMED_STAY = timedelta(hours=24), timedelta(days=3)
HOURS_COUNTED = 6  # in a large inventory, counting stops here once there are enough


@dataclass(frozen=True)
class LineOutlook:
    """`available` units could all arrive by `needed_by`. Unless `is_complete`, there may be more."""

    quantity: int
    available: int
    is_complete: bool
    first_at: datetime | None
    all_at: datetime | None
    needed_by: datetime
    timezone: str
    reasons: list[str]

    @property
    def summary(self) -> str:
        by = show_time(self.needed_by, self.timezone)
        if self.first_at is None:
            return f"None could come by {by}."
        count = f"{'' if self.all_at else 'Only '}{'' if self.is_complete else 'At least '}{self.available:,}"
        first = f"the first in {show_span(self.first_at - clock.now())}"
        if self.all_at and self.quantity > 1:
            first += f" and {self.quantity:,} within {show_span(self.all_at - clock.now())}"
        return f"{count} could come by {by}, {first}."


def outlook_for(
    actor: Actor,
    *,
    definition: str,
    type: int | None = None,
    quantity: int = 1,
    needed_by: datetime | None = None,
    until: datetime | None = None,
    substitutes: bool = True,
    minimums: Mapping[str, float] | None = None,
    **where: Any,
) -> LineOutlook:
    """Return the outlook, allowing for other orders' holds and requests but not for their unasked needs."""
    incident = stored_or_unsaved_incident(actor, **where)
    needed_by = needed_by or clock.now() + ASSUMED_NOTICE
    if needed_by < clock.now():
        raise Invalid("This time has already passed.", field="needed_by")
    if until and until <= needed_by:
        raise Invalid("The end must come after the time by which it is needed.", field="until")
    need = Need(
        *(None, "", "", db.session.get_one(Organization, incident.requester_id).code),
        typed=Typed(resolve_definition(definition, type, type_required=True).code, type),
        quantity=quantity,
        needed_by=needed_by,
        until=until or needed_by + ASSUMED_STAY,
        point=incident.point,
        state_code=incident.state_code,
        substitutes=substitutes,
        declared=incident.declared,
        timezone=incident.timezone,
        minimums=minimums or {},
    )
    return _outlook(hide_unshared(actor, [need], incident.requester_id)[0], exercise_of(incident))


def stored_or_unsaved_incident(
    actor: Actor,
    *,
    incident_id: int | None = None,
    state_code: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    place: str | None = None,
    declared: bool = False,
) -> Incident:
    """Return the incident with this ID, or else an unsaved one of the actor's own organization."""
    if incident_id:
        incident = fetch(Incident, incident_id, actor, field="incident_id")
        actor.require(Permission.ORDER, incident.requester_id)
        return incident
    own = db.session.get_one(Organization, actor.own_id)
    state_code = state_code or own.state_code
    point = resolve_point(latitude, longitude, place, state_code)
    latitude, longitude = point or own.point or (None, None)
    zone = timezone_at(point, state_code) if point else own.timezone
    located = {"state_code": state_code, "latitude": latitude, "longitude": longitude, "timezone": zone}
    return Incident(requester_id=own.id, declared=declared, exercise=False, **located)


def _outlook(need: Need, exercise_id: int | None) -> LineOutlook:
    free, is_complete = _free(need, exercise_id)
    available, all_at = 0, None
    for one in free:
        available += one.quantity
        all_at = all_at or (one.arrives_at if available >= need.quantity else None)
    gaps = [] if all_at else search_radius.plan_nearby([need], exercise_id).gaps
    return LineOutlook(
        *(need.quantity, available, is_complete, free[0].arrives_at if free else None, all_at),
        needed_by=need.needed_by,
        timezone=need.timezone,
        reasons=[reason for gap in gaps for reason in gap.reasons[1 if available else 0 :]],
    )


def _free(need: Need, exercise_id: int | None) -> tuple[list[Proposal], bool]:
    """Return the units that could come together, soonest first, and whether the list is complete."""
    from exchange.orders.broker.screening import Screener

    last = search_radius.hours_left(need)
    hours = min(HOURS_COUNTED, last) if need.point and search_radius.is_large([need]) else inf
    while True:
        among = roughly = None
        if need.point and hours < inf:
            among = search_radius.within(hours, need.point, current_rules())
            roughly = search_radius.roughly_within(hours, need.point, current_rules())
        situation = situation_for([need], exercise_id=exercise_id, among=among, roughly=roughly)
        free = Screener(situation).all_that_could_go(need)
        if hours >= last or sum(one.quantity for one in free) >= need.quantity:
            return free, hours >= last
        hours = min(2 * hours, last)
