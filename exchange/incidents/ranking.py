"""Ranking incidents against each other, as an Area Command or a MAC Group does. Each reason is kept."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import func, select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.id_lists import id_list
from exchange.core.roles import Permission
from exchange.directory.organizations import ids_below
from exchange.incidents.models import Incident, Ranking


class RankChange(NamedTuple):
    incident: Incident
    rank: int | None
    reason: str


def rank_incidents(actor: Actor, *, ranks: Sequence[Mapping[str, Any]]) -> list[Ranking]:
    """Set ranks, each given as `incident_id`, `rank` (1 is first, None clears, ties allowed) and `reason`."""
    changes = sorted(validated_changes(ranks, actor), key=lambda change: change.incident.id)
    return [set_rank(*change, actor) for change in changes]


def validated_changes(ranks: Sequence[Mapping[str, Any]], actor: Actor) -> list[RankChange]:
    """Return the ranks that would change anything, after checking that the actor may set them."""
    changes, seen = [], set()
    for index, one in enumerate(ranks):
        incident = fetch(Incident, one["incident_id"], actor, field=f"ranks.{index}.incident_id")
        actor.require(Permission.ROUTE, incident.requester_id)
        if incident.id in seen:
            raise Invalid(f"{incident} is listed twice.", field=f"ranks.{index}.incident_id")
        seen.add(incident.id)
        if one["rank"] == incident.rank:
            continue
        if not one.get("reason"):
            raise Invalid("Say why it has this rank.", field=f"ranks.{index}.reason")
        _check_not_overruling(incident, actor, f"ranks.{index}.rank")
        changes.append(RankChange(incident, one["rank"], one["reason"]))
    return changes


def set_rank(incident: Incident, rank: int | None, reason: str, actor: Actor) -> Ranking:
    """Set an incident's rank and record why. The caller must check the actor's permission first."""
    lock(incident)
    incident.rank = rank
    summary = f"Ranked {incident} number {rank}" if rank else f"Cleared the rank of {incident}"
    events.record(incident, "rank", actor, summary, note=reason, detail={"rank": rank})
    who = {"ranked_by": actor.name, "organization_id": actor.organization_id}
    return add(Ranking(incident_id=incident.id, rank=rank, reason=reason, **who))


def latest_rankings(incident_ids: Collection[int]) -> dict[int, Ranking]:
    latest = select(func.max(Ranking.id)).where(Ranking.incident_id.in_(id_list(incident_ids)))
    rankings = select(Ranking).where(Ranking.id.in_(latest.group_by(Ranking.incident_id)))
    return {ranking.incident_id: ranking for ranking in db.session.scalars(rankings)}


def _check_not_overruling(incident: Incident, actor: Actor, field: str) -> None:
    latest = latest_rankings([incident.id]).get(incident.id)
    by = latest.organization if latest and latest.rank else None
    if by and actor.organization_id in ids_below(by.id):
        raise Conflict(f"{by} ranked {incident}, so the rank cannot be changed from below.", field=field)
