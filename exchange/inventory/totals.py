"""Totals that count each person or unit once, with the overlap between pools beside them."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, case, exists, func, or_, select
from sqlalchemy.orm import selectinload

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.inventory.models import Qualification, Resource, team_members
from exchange.inventory.vocabulary import QualificationStage, Status
from exchange.typing.catalogue import ResourceKind, title_of
from exchange.typing.models import Definition

OVERLAPS_SHOWN = 200


@dataclass
class Total:
    """`units` are counted here and nowhere else. `also_qualified` are counted under another position."""

    definition: Definition | None
    type: int | None
    kind: ResourceKind
    units: int = 0
    in_service: int = 0
    in_teams: int = 0
    also_qualified: int = 0

    @property
    def title(self) -> str:
        return title_of(self.definition.name, self.type) if self.definition else "Not typed"


class Overlap(NamedTuple):
    """A person or unit that more than one pool counts on."""

    resource: Resource
    teams: list[Resource]
    positions: list[str]


class Totals(NamedTuple):
    rows: list[Total]
    overlaps: list[Overlap]
    overlap_count: int

    @property
    def by_kind(self) -> dict[ResourceKind, int]:
        """Supplies are left out, since cases and pallets do not add up."""
        counts = Counter[ResourceKind]()
        for row in self.rows:
            counts[row.kind] += row.units
        return {kind: counts[kind] for kind in ResourceKind if kind is not ResourceKind.SUPPLY}


def totals_of(actor: Actor, owner_id: int | None) -> Totals:
    """Return the totals of one owner, or of all owners, counting only what the actor may see."""
    counted = Resource.visible_to(actor) & (Resource.status != Status.RETIRED)
    if owner_id:
        counted &= Resource.owner_id == owner_id
    return Totals(_rows(counted), *_overlaps(counted, actor))


def _rows(counted: ColumnElement[bool]) -> list[Total]:
    totals: dict[tuple[Any, ...], Total] = {}

    def total(definition: Definition | None, level: int | None, stated: ResourceKind | None = None) -> Total:
        key = (definition, level, definition.kind if definition else stated or ResourceKind.EQUIPMENT)
        return totals.setdefault(key, Total(*key))

    in_team = exists().where(team_members.c.member_id == Resource.id)
    in_use, teamed = _units_where(Resource.status == Status.AVAILABLE), _units_where(in_team)
    own = select(
        Definition, Resource.type, Resource.stated_kind, func.sum(Resource.quantity), in_use, teamed
    ).select_from(Resource)
    own = own.outerjoin(Resource.definition).group_by(Definition.id, Resource.type, Resource.stated_kind)
    for definition, level, stated, units, in_service, in_teams in db.session.execute(own.where(counted)):
        row = total(definition, level, stated)
        row.units += units
        row.in_service += in_service
        row.in_teams += in_teams
    further = select(Definition, Qualification.type, func.sum(Resource.quantity)).select_from(Qualification)
    further = (
        further.join(Qualification.definition).join(Qualification.resource).where(counted, _is_further())
    )
    for definition, level, people in db.session.execute(further.group_by(Definition.id, Qualification.type)):
        total(definition, level).also_qualified = people
    return sorted(
        totals.values(), key=lambda row: (list(ResourceKind).index(row.kind), not row.definition, row.title)
    )


def _overlaps(counted: ColumnElement[bool], actor: Actor) -> tuple[list[Overlap], int]:
    member_id = team_members.c.member_id
    seen_teams = visible(Resource, actor).where(Resource.status != Status.RETIRED)
    memberships = seen_teams.join(team_members, team_members.c.team_id == Resource.id)
    in_several = memberships.with_only_columns(member_id).group_by(member_id).having(func.count() > 1)
    shared = or_(Resource.id.in_(in_several.correlate(None)), Resource.qualifications.any(_is_further()))
    first = select(Resource).where(counted, shared).order_by(Resource.name).limit(OVERLAPS_SHOWN)
    found = {
        one.id: Overlap(one, [], _positions(one))
        for one in db.session.scalars(first.options(selectinload(Resource.qualifications)))
    }
    theirs = memberships.add_columns(member_id).where(member_id.in_(found)).order_by(Resource.name)
    for team, member in db.session.execute(theirs):
        found[member].teams.append(team)
    count = db.session.scalar(select(func.count(Resource.id)).where(counted, shared)) or 0
    return list(found.values()), count


def _positions(resource: Resource) -> list[str]:
    current = resource.serves_as(clock.now())
    further = [one.title for one in resource.qualifications if one.typed in current - {resource.typed}]
    return [resource.title, *further]


def _is_further() -> ColumnElement[bool]:
    """Match a position that is held today, other than the one under which the person is counted."""
    other = or_(
        Qualification.definition_id.is_distinct_from(Resource.definition_id),
        Qualification.type.is_distinct_from(Resource.type),
    )
    in_date = or_(Qualification.expires_on.is_(None), Qualification.expires_on >= clock.today())
    return other & in_date & (Qualification.step != QualificationStage.TRAINEE)


def _units_where(condition: ColumnElement[bool]) -> ColumnElement[int]:
    return func.sum(case((condition, Resource.quantity), else_=0))
