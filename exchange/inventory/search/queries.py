"""Running a search, at a cost that follows the answer's size and not the inventory's.

Each filter's index is read up to a limit. If one has few matches, only those rows are looked at. If all have
many, matches are common, and reading the table in order fills a page soon.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, func, select, union_all

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.places import Point, resolve_point
from exchange.directory.models import Organization
from exchange.directory.organizations import organization_by_code
from exchange.inventory.availability import free_among
from exchange.inventory.models import AVAILABILITY_LOADS, Resource
from exchange.inventory.search import filters
from exchange.inventory.search.filters import SearchFilter
from exchange.inventory.vocabulary import Status
from exchange.typing.catalogue import ResourceKind
from exchange.typing.definitions import resolve_definition

FEW = 1500
RINGS_IN_MILES = (10, 20, 40, 80, 160, 320, 640, 1280)
FARTHEST_MILES = 12_500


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
        rows, every = self._rows, list(self._filters)
        if self.miles is not None and self.centre:
            every.append(filters.by_distance(self.centre, self.miles))
        rows = rows.where(*conditions_for(every), Resource.id > after).order_by(Resource.id)
        return self._first(rows, limit)

    def nearest(self, limit: int) -> list[Resource]:
        """Return matches by distance, widening the radius until there are enough. Unplaced ones come last."""
        if self.centre is None:
            return self.page(0, limit)
        rows = self._rows.where(*conditions_for(self._filters))
        farthest = FARTHEST_MILES if self.miles is None else self.miles
        for miles in (*(ring for ring in RINGS_IN_MILES if ring < farthest), None):
            within = rows.where(*self._within(self.miles if miles is None else miles))
            if miles is None or _has_at_least(within, limit):
                by_distance = within.order_by(filters.remoteness(self.centre).nulls_last(), Resource.id)
                if len(found := self._first(by_distance, limit)) == limit:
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
    def _filters(self) -> list[SearchFilter]:
        found = filters.by_words(self.q, self.actor.own_id)
        if self.definition:
            found.append(filters.by_definition(resolve_definition(self.definition, self.type), self.type))
        if bool(self.capability) != (self.at_least is not None):
            field = "at_least" if self.capability else "capability"
            raise Invalid("Give both a capability and the figure that it must reach.", field=field)
        if self.capability and self.at_least is not None:
            found.append(filters.by_capability(self.capability, self.at_least))
        return found

    @property
    def _rows(self) -> Select[Resource]:
        status = Resource.status == self.status if self.status else Resource.status != Status.RETIRED
        rows = visible(Resource, self.actor).where(status)
        if self.owner:
            owner = organization_by_code(self.owner)
            rows = rows.where(Resource.owner_id == (owner and owner.id))
        if self.type and not self.definition:
            rows = rows.where(Resource.type == self.type)
        if self.kind:
            rows = rows.where(Resource.of_kind(self.kind))
        return rows.where(Resource.stale()) if self.stale else rows

    def _within(self, miles: float | None) -> list[ColumnElement[bool]]:
        if miles is None or self.centre is None:
            return []
        return [Resource.id.in_(union_all(*filters.by_distance(self.centre, miles).sources))]

    def _first(self, rows: Select[Resource], limit: int) -> list[Resource]:
        return list(islice(self._passing(rows, limit), limit))

    def _passing(self, rows: Select[Resource], step: int) -> Iterator[Resource]:
        """Yield the rows that are free on the wanted dates, checking one batch at a time."""
        skipped, ids = 0, rows.with_only_columns(Resource.id)
        step += step // 2 if self.window else 0
        while wanted := db.session.scalars(ids.limit(step).offset(skipped)).all():
            loaded = select(Resource).where(Resource.id.in_(wanted)).options(*AVAILABILITY_LOADS)
            by_id = {resource.id: resource for resource in db.session.scalars(loaded)}
            batch = [by_id[one] for one in wanted]
            yield from free_among(batch, *self.window) if self.window else batch
            if len(wanted) < step:
                return
            skipped += step


def conditions_for(every: list[SearchFilter]) -> list[ColumnElement[bool]]:
    """Return the filters' conditions, led by the IDs from the first filter that has few matches."""
    tests = [one.test for one in every]
    for one in every:
        capped = union_all(*one.sources).limit(FEW + 1).subquery()
        if (db.session.scalar(select(func.count()).select_from(capped)) or 0) <= FEW:
            ids = db.session.scalars(select(capped)).all()
            return [Resource.id.in_(bindparam(None, ids, literal_execute=True)), *tests]
    return tests


def _has_at_least(rows: Select[Any], count: int) -> bool:
    return db.session.scalar(rows.with_only_columns(Resource.id).offset(count - 1).limit(1)) is not None
