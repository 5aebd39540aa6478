"""The secret link that lets a crew leader report without an account."""

from datetime import timedelta

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict, NotFound
from exchange.core.roles import Role
from exchange.core.settings import site_url
from exchange.core.tokens import hash_of, new_secret
from exchange.core.words import spoken
from exchange.missions.crew.models import CrewLink
from exchange.missions.lifecycle import lock_as_provider
from exchange.missions.models import UNFINISHED, Mission, MissionState

# Time to send in the last hours and receipts.
OPEN_AFTER_HOME = timedelta(days=7)


def issue_link(mission: Mission, actor: Actor) -> str:
    """Return the address of a new link, which replaces any earlier one. Only its hash is stored."""
    _revoke_all(mission, actor)
    if mission.state not in UNFINISHED:
        raise Conflict(f"{mission.number} is {spoken(mission.stage)}, so it takes no new link.")
    secret = new_secret()
    add(CrewLink(mission_id=mission.id, secret_hash=hash_of(secret)))
    events.record(mission, "link", actor, "Made a link for the crew leader")
    return site_url(f"/crew/{secret}")


def revoke_link(mission: Mission, actor: Actor) -> Mission:
    """Stop the crew's link from working."""
    if not _revoke_all(mission, actor):
        raise Conflict(f"{mission.number} has no link to revoke.")
    events.record(mission, "revoke_link", actor, "Revoked the crew leader's link")
    return mission


def live_links(mission: Mission) -> list[CrewLink]:
    return [link for link in CrewLink.of(mission) if link.revoked_at is None]


def mission_of_link(secret: str) -> Mission:
    link = db.session.scalar(select(CrewLink).filter_by(secret_hash=hash_of(secret), revoked_at=None))
    if link is None or _has_lapsed(link.mission):
        raise NotFound("This link no longer works. Ask your agency for a new one.")
    return link.mission


def crew_leader(mission: Mission) -> Actor:
    """Return an actor for the provider. The crew's page uses it for only this mission and a few verbs."""
    provider = mission.provider
    return Actor("Crew leader, by link", provider.id, provider.name, frozenset({Role.MANAGER}))


def _has_lapsed(mission: Mission) -> bool:
    if mission.ended_at:
        return mission.ended_at + OPEN_AFTER_HOME < clock.now()
    return mission.state is MissionState.CANCELLED


def _revoke_all(mission: Mission, actor: Actor) -> bool:
    lock_as_provider(mission, actor)
    links = live_links(mission)
    for link in links:
        link.revoked_at = clock.now()
    return bool(links)
