"""Forming Area Commands and MAC Groups, and ranking their incidents for the broker."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import select

from exchange.command import notices
from exchange.command.coordination.models import GROUP_KINDS, Group, GroupKind
from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.incidents import ranking
from exchange.incidents.models import Incident


def form_group(actor: Actor, *, kind: GroupKind, incident_ids: Sequence[int] = (), **details: str) -> Group:
    actor.require(Permission.ROUTE)
    group = add(Group(organization_id=actor.own_id, kind=kind, **details))
    _set_incidents(group, actor, incident_ids)
    events.record(group, "form", actor, f"Formed {group}")
    return group


def edit_group(
    group: Group,
    actor: Actor,
    *,
    incident_ids: Sequence[int] = (),
    version: int | None = None,
    **details: str,
) -> Group:
    """Change a group's name, leaders, objectives or incidents. An incident that leaves loses its rank."""
    _lock_and_check(group, actor, version)
    for name, value in details.items():
        setattr(group, name, value)
    _set_incidents(group, actor, incident_ids)
    events.record(group, "edit", actor, f"Edited {group}")
    return group


def rank_group(
    group: Group, actor: Actor, *, ranks: Sequence[Mapping[str, Any]], version: int | None = None
) -> Group:
    """Rank a group's incidents, each with its reason. The broker uses this ranking from now on."""
    _lock_and_check(group, actor, version)
    covered = {incident.id: incident for incident in group.incidents}
    for index, one in enumerate(ranks):
        field = f"ranks.{index}.rank"
        if one["incident_id"] not in covered:
            raise Invalid(f"That incident is not one of those of {group}.", field=field)
        incident = covered[one["incident_id"]]
        if one["rank"] != incident.rank and (above := _overriding_group(group, incident)):
            raise Conflict(f"The MAC Group {above} ranks {incident}.", field=field)
    changed = ranking.rank_incidents(actor, ranks=ranks)
    _update_reasons(ranks, covered, actor)
    events.record(group, "rank", actor, f"Ranked the incidents of {group}")
    for change in changed:
        notices.incident_ranked(group, covered[change.incident_id], change.reason)
    return group


def stand_down(group: Group, actor: Actor) -> Group:
    """End a group's work, and with it the ranks that it set."""
    _lock_and_check(group, actor, None)
    _clear_ranks(group, group.incidents, actor, f"{group} has stood down.")
    group.stood_down_at = clock.now()
    events.record(group, "stand_down", actor, f"Stood down {group}")
    return group


def groups_over(incident: Incident) -> list[Group]:
    covering = select(Group).where(Group.incidents.any(Incident.id == incident.id))
    return list(db.session.scalars(covering.filter_by(stood_down_at=None).order_by(Group.id)))


def _lock_and_check(group: Group, actor: Actor, version: int | None) -> None:
    actor.require(Permission.ROUTE, group.organization_id)
    begin_edit(group, version)
    if group.stood_down_at:
        raise Conflict(f"{group} has stood down. Form another group.")


def _set_incidents(group: Group, actor: Actor, incident_ids: Sequence[int]) -> None:
    incidents = [fetch(Incident, one, actor, field="incident_ids") for one in sorted(set(incident_ids))]
    for incident in incidents:
        actor.require(Permission.ROUTE, incident.requester_id)
        lock(incident)
        for other in groups_over(incident):
            if other is not group and other.kind is group.kind:
                message = f"{incident} is already under the {GROUP_KINDS[other.kind]} {other}."
                raise Conflict(message, field="incident_ids")
    leaving = [one for one in group.incidents if one not in incidents]
    _clear_ranks(group, leaving, actor, f"It has left {group}.")
    group.incidents = incidents


def _overriding_group(group: Group, incident: Incident) -> Group | None:
    """Return any other MAC Group over the incident, since its ranking overrides an Area Command's."""
    others = (one for one in groups_over(incident) if one is not group)
    return next((one for one in others if one.kind is GroupKind.MAC_GROUP), None)


def _clear_ranks(group: Group, incidents: Sequence[Incident], actor: Actor, reason: str) -> None:
    latest = ranking.latest_rankings([incident.id for incident in incidents])
    for incident in incidents:
        setter = latest[incident.id].organization_id if incident.id in latest else None
        is_ours = setter in (group.organization_id, actor.organization_id)
        if incident.rank and is_ours and not _overriding_group(group, incident):
            ranking.set_rank(incident, None, reason, actor)


def _update_reasons(
    ranks: Sequence[Mapping[str, Any]], covered: Mapping[int, Incident], actor: Actor
) -> None:
    """Save a new reason for an unchanged rank, if the actor's organization set that rank."""
    latest = ranking.latest_rankings(list(covered))
    for one in ranks:
        last = latest.get(one["incident_id"])
        is_ours = last and last.organization_id == actor.organization_id
        if last and last.rank and is_ours and one["reason"] not in ("", last.reason):
            ranking.set_rank(covered[last.incident_id], last.rank, one["reason"], actor)
