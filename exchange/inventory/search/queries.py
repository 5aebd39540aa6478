"""Running a search, at a cost that follows the answer's size and not the inventory's.

Each filter's index is read up to a limit. If one has few matches, only those rows are looked at. If all have
many, matches are common, and reading the table in order fills a page soon.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Integer, Select, bindparam, select, union_all

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.places import Point, resolve_point
from exchange.core.prebuilt import Narrowing, prebuilt
from exchange.directory.models import Organization
from exchange.directory.organizations import organization_by_code
from exchange.inventory.availability import free_among
from exchange.inventory.models import AVAILABILITY_LOADS, Resource
from exchange.inventory.search import filters
from exchange.inventory.search.filters import Criteria
from exchange.inventory.vocabulary import Status
from exchange.typing.catalogue import ResourceKind
from exchange.typing.definitions import resolve_definition

FEW = 1500
RINGS_IN_MILES = (10, 20, 40, 80, 160, 320, 640, 1280)
FARTHEST_MILES = 12_500

_AMONG_FEW = Resource.id.in_(bindparam("few_ids", literal_execute=True))
_LOADED = select(Resource).where(Resource.id.in_(bindparam("ids"))).options(*AVAILABILITY_LOADS)


@dataclass(frozen=True)
class SearchRequest:
    """What one actor asks for. A distance with no place is measured from the actor's organization."""

    actor: Actor
    q: str = ""
    owner: str = ""
    definition: str | None = None
    type: int | None = None
    kind: ResourceKind | None = None
    status: Status | None = None
    stale: bool = False
    capability: str | None = None
    at_least: float | None = None
    place: str = ""
    latitude: float | None = None
    longitude: float | None = None
    miles: float | None = None
    free_from: datetime | None = None
    free_until: datetime | None = None

    def page(self, after: int, limit: int) -> list[Resource]:
        """Return matches in ID order."""
        criteria = self._criteria
        if self.miles is not None and self.centre:
            criteria = criteria.plus(Criteria([filters.by_distance(self.centre, self.miles)]))
        rows, parameters = self._rows(criteria)
        return self._first(_in_id_order(rows), {**parameters, "after": after}, limit)

    def nearest(self, limit: int) -> list[Resource]:
        """Return matches by distance, widening the radius until there are enough. Unplaced ones come last."""
        if self.centre is None:
            return self.page(0, limit)
        rows, parameters = self._rows(self._criteria)
        farthest = FARTHEST_MILES if self.miles is None else self.miles
        for miles in (*(ring for ring in RINGS_IN_MILES if ring < farthest), None):
            within = rows.where(*self._within(self.miles if miles is None else miles))
            if miles is None or _has_at_least(within, parameters, limit):
                by_distance = within.order_by(filters.remoteness(self.centre).nulls_last(), Resource.id)
                if len(found := self._first(_paged_ids(by_distance), parameters, limit)) == limit:
                    break
        return found

    @cached_property
    def centre(self) -> Point | None:
        own = db.session.get_one(Organization, self.actor.own_id)
        point = resolve_point(self.latitude, self.longitude, self.place, own.state_code) or own.point
        if self.miles is not None and point is None:
            raise Invalid("Say from which place the distance is measured.", field="place")
        return point

    @cached_property
    def window(self) -> tuple[datetime, datetime] | None:
        if not (self.free_from or self.free_until):
            return None
        start = self.free_from or clock.now()
        end = self.free_until or start + timedelta(days=1)
        if end <= start:
            raise Invalid("The end of the free dates must come after their start.", field="free_until")
        return start, end

    @cached_property
    def _criteria(self) -> Criteria:
        found = filters.by_owner(organization_by_code(self.owner)) if self.owner else Criteria()
        found = found.plus(filters.by_words(self.q, self.actor.own_id))
        if self.definition:
            found = found.plus(
                filters.by_definition(resolve_definition(self.definition, self.type), self.type)
            )
        if bool(self.capability) != (self.at_least is not None):
            field = "at_least" if self.capability else "capability"
            raise Invalid("Give both a capability and the figure that it must reach.", field=field)
        if self.capability and self.at_least is not None:
            found = found.plus(filters.by_capability(self.capability, self.at_least))
        return found

    def _rows(self, criteria: Criteria) -> tuple[Select[Resource], dict[str, Any]]:
        """Return the query of all matches, and the parameters to run it with."""
        level = None if self.definition else self.type
        rows = _visible_rows(self.actor, self.status, self.kind, self.stale, bool(level))
        conditions, parameters = narrowing_for(criteria)
        return _narrowed(rows, *conditions), {**self.actor.parameters, "type": level, **parameters}

    def _within(self, miles: float | None) -> list[ColumnElement[bool]]:
        if miles is None or self.centre is None:
            return []
        return [Resource.id.in_(union_all(*filters.by_distance(self.centre, miles).sources))]

    def _first(self, ids: Select[int], parameters: dict[str, Any], limit: int) -> list[Resource]:
        return list(islice(self._passing(ids, parameters, limit), limit))

    def _passing(self, ids: Select[int], parameters: dict[str, Any], step: int) -> Iterator[Resource]:
        """Yield the rows that are free on the wanted dates, checking one batch at a time."""
        skipped = 0
        step += step // 2 if self.window else 0
        while wanted := db.session.scalars(ids, {**parameters, "most": step, "skipped": skipped}).all():
            by_id = {resource.id: resource for resource in db.session.scalars(_LOADED, {"ids": wanted})}
            batch = [by_id[one] for one in wanted]
            yield from free_among(batch, *self.window) if self.window else batch
            if len(wanted) < step:
                return
            skipped += step


def narrowing_for(criteria: Criteria) -> Narrowing:
    """Return the filters' conditions, led by the IDs from the first filter that has few matches."""
    tests, parameters = [one.test for one in criteria.filters], {**criteria.parameters, "most": FEW + 1}
    for count, ids in (one.probes for one in criteria.filters):
        if (db.session.scalar(count, parameters) or 0) <= FEW:
            few = db.session.scalars(ids, parameters).all()
            return Narrowing([_AMONG_FEW, *tests], {**criteria.parameters, "few_ids": few})
    return Narrowing(tests, criteria.parameters)


@prebuilt
def _visible_rows(
    actor: Actor, status: Status | None, kind: ResourceKind | None, stale: bool, by_type: bool
) -> Select[Resource]:
    rows = visible(Resource, actor).where(
        Resource.status == status if status else Resource.status != Status.RETIRED
    )
    if by_type:
        rows = rows.where(Resource.type == bindparam("type"))
    if kind:
        rows = rows.where(Resource.of_kind(kind))
    return rows.where(Resource.stale()) if stale else rows


@lru_cache(maxsize=100)
def _narrowed(rows: Select[Resource], *conditions: ColumnElement[bool]) -> Select[Resource]:
    return rows.where(*conditions)


@lru_cache(maxsize=100)
def _in_id_order(rows: Select[Resource]) -> Select[int]:
    return _paged_ids(rows.where(Resource.id > bindparam("after")).order_by(Resource.id))


def _paged_ids(rows: Select[Resource]) -> Select[int]:
    most, skipped = (bindparam(name, type_=Integer) for name in ("most", "skipped"))
    return rows.with_only_columns(Resource.id).limit(most).offset(skipped)


def _has_at_least(rows: Select[Any], parameters: dict[str, Any], count: int) -> bool:
    return db.session.scalar(_paged_ids(rows), {**parameters, "most": 1, "skipped": count - 1}) is not None
