"""Notices to a mission's parties."""

from collections.abc import Iterable

from exchange.core.access import Actor
from exchange.core.roles import Permission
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
    """Tell whichever side did not take the step."""
    others = [one for one in (mission.provider_id, mission.requester_id) if one != actor.organization_id]
    notify_parties(mission, others, title, body, urgent=urgent)
