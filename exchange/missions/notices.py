"""Notices about missions, unrequested arrivals and reassignments."""

from collections.abc import Iterable

from exchange.core.access import Actor
from exchange.core.roles import Permission
from exchange.missions.arrivals.models import Arrival
from exchange.missions.changes.models import Consent, Reassignment
from exchange.missions.models import Mission
from exchange.notifications.notices import notify


def notify_parties(
    mission: Mission,
    organization_ids: Iterable[int],
    title: str,
    body: str = "",
    *,
    urgent: bool = False,
    once: str | None = None,
) -> None:
    words = f"{mission.number}, {mission.incident}. {body}".strip()
    for one in sorted(set(organization_ids)):
        path = f"/missions/{mission.id}"
        notify(one, Permission.TRACK, title, about=mission, path=path, body=words, urgent=urgent, once=once)


def notify_other_side(
    mission: Mission, actor: Actor, title: str, body: str = "", *, urgent: bool = False
) -> None:
    """Notify whichever party did not take the step."""
    others = [one for one in (mission.provider_id, mission.requester_id) if one != actor.organization_id]
    notify_parties(mission, others, title, body, urgent=urgent)


def notify_of_arrival(arrival: Arrival) -> None:
    """Ask the requester to decide on an unrequested arrival, and tell its agency where it is."""
    path, decide = f"/arrivals/{arrival.id}", f"Accept or turn away {arrival}, who came unrequested"
    notify(arrival.requester_id, Permission.SIGN, decide, about=arrival, path=path)
    if arrival.agency_id and arrival.agency_id != arrival.requester_id:
        title = f"{arrival} is at {arrival.incident} without an order"
        notify(arrival.agency_id, Permission.TRACK, title, about=arrival, path=path)


def notify_of_reassignment(change: Reassignment, to: Iterable[Consent], title: str, body: str = "") -> None:
    path, body = f"/reassignments/{change.id}", body or change.reason
    for one in to:
        once = f"reassignment {change.id} {change.state} {one.permission.name}"
        notify(one.party.id, one.permission, title, about=change, path=path, body=body, once=once)
