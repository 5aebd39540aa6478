"""Who belongs to a team, strike team, task force or package, and who leads it."""

from collections.abc import Sequence

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.inventory.availability import active_holds, everyone_in
from exchange.inventory.models import Resource, team_members
from exchange.inventory.vocabulary import Status
from exchange.typing.catalogue import ResourceKind


def staff(team: Resource, member_ids: Sequence[int], leader_id: int | None, actor: Actor) -> None:
    """Set a team's members. Its leader is one of them, whether or not listed."""
    members = {one: _joining(team, one, actor, "member_ids") for one in member_ids}
    leader = _joining(team, leader_id, actor, "leader_id") if leader_id else None
    if leader:
        if leader.kind is not ResourceKind.PERSONNEL:
            raise Invalid(f"{leader} is not a person, so it cannot lead.", field="leader_id")
        members[leader.id] = leader
    if set(members.values()) != set(team.members) and active_holds([team.id]):
        raise Conflict(f"{team} is promised, so its members cannot change now.", field="member_ids")
    team.members, team.leader = list(members.values()), leader


def teams_of(member: Resource) -> list[Resource]:
    joined = select(team_members.c.team_id).where(team_members.c.member_id == member.id)
    return list(db.session.scalars(select(Resource).where(Resource.id.in_(joined)).order_by(Resource.name)))


def leave_all(member: Resource, actor: Actor) -> None:
    for team in teams_of(member):
        lock(team)
        team.members.remove(member)
        team.leader = None if team.leader is member else team.leader
        team.version += 1
        events.record(team, "edit", actor, f"Lost {member}, which was retired")


def _joining(team: Resource, member_id: int, actor: Actor, field: str) -> Resource:
    member = fetch(Resource, member_id, actor, field=field)
    if member.owner_id != team.owner_id:
        raise Invalid(f"{member} belongs to {member.owner}, so it cannot be a member.", field=field)
    if member.status is Status.RETIRED:
        raise Invalid(f"{member} is retired, so it cannot be a member.", field=field)
    if team in (member, *everyone_in(member)):
        raise Invalid(f"With {member} as a member, {team} would contain itself.", field=field)
    return member
