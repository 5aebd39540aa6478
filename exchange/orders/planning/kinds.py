"""The definitions that a plan must read: those asked for, their substitutes, and those tied to them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

from sqlalchemy import CompoundSelect, select
from sqlalchemy.orm import aliased

from exchange.core.database import db
from exchange.inventory.models import Qualification, Resource, team_members
from exchange.orders.broker.records import Need
from exchange.typing.catalogue import Catalogue
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition


def ids_by_code() -> Mapping[str, int]:
    return _ids_in(current_catalogue())


def definition_ids_for(needs: Iterable[Need]) -> list[int]:
    """Return the IDs of the definitions that were asked for, and of their substitutes."""
    wanted, catalogue, ids = {need.typed for need in needs}, current_catalogue(), ids_by_code()
    wanted |= {sent for typed in wanted for sent in catalogue.substitutes_for(typed)}
    return sorted({ids[typed.definition] for typed in wanted})


def related_to(definition_ids: Collection[int]) -> list[int]:
    """Return these definitions and all that are linked by a substitution, a team or a person's positions."""
    ties: dict[int | None, set[int | None]] = defaultdict(set)
    stored = db.session.execute(_ties_of_resources())
    for one, other in (*_substitutions_in(current_catalogue()), *stored):
        ties[one].add(other)
        ties[other].add(one)
    found: set[int | None] = set(definition_ids)
    while joining := {other for one in found for other in ties[one]} - found:
        found |= joining
    return sorted(one for one in found if one is not None)


@lru_cache(maxsize=4)
def _ids_in(catalogue: Catalogue) -> Mapping[str, int]:
    """Read the IDs once for each revision of the catalogue."""
    return dict(db.session.execute(select(Definition.code, Definition.id)).all())


@lru_cache(maxsize=4)
def _substitutions_in(catalogue: Catalogue) -> set[tuple[int, int]]:
    ids = _ids_in(catalogue)
    return {(ids[sent.definition], ids[replaced.definition]) for sent, replaced in catalogue.substitutions}


@cache
def _ties_of_resources() -> CompoundSelect[*tuple[Any, ...]]:
    team, member = aliased(Resource), aliased(Resource)
    teams = (
        select(team.definition_id, member.definition_id)
        .join_from(team_members, team, team.id == team_members.c.team_id)
        .join(member, member.id == team_members.c.member_id)
    )
    return teams.union(
        select(Qualification.definition_id, Resource.definition_id).join(Qualification.resource)
    )
