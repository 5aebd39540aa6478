"""Search filters. Each is a test of one row, with the index queries that contain its matches."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    Integer,
    Select,
    and_,
    bindparam,
    false,
    func,
    literal_column,
    or_,
    select,
    union_all,
)

from exchange.core.places import EARTH_RADIUS_MILES, Point
from exchange.directory.models import Organization
from exchange.inventory.models import Qualification, Resource
from exchange.inventory.search import index
from exchange.inventory.search.index import terms
from exchange.inventory.vocabulary import QualificationStage
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import Catalogue
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition

MOST_WORDS, SHORTEST_CATALOGUE_WORD = 10, 3


@dataclass(frozen=True, eq=False)
class SearchFilter:
    """Every resource that passes `test` has its ID in one of the `sources`."""

    test: ColumnElement[bool]
    sources: Sequence[Select[Any]]

    @cached_property
    def probes(self) -> tuple[Select[int], Select[Any]]:
        """Statements that count and that list the IDs in the sources, up to the parameter `most`."""
        capped = union_all(*self.sources).limit(bindparam("most", type_=Integer)).subquery()
        return select(func.count()).select_from(capped), select(capped)


class Criteria(NamedTuple):
    """Filters, with the values for those that were built once."""

    filters: Sequence[SearchFilter] = ()
    parameters: Mapping[str, Any] = {}

    def plus(self, other: "Criteria") -> "Criteria":
        return Criteria([*self.filters, *other.filters], {**self.parameters, **other.parameters})


_NOTHING = SearchFilter(false(), [select(Resource.id).where(false())])
_IS_OWNED = Resource.owner_id == bindparam("owner_id")
_OWNED = SearchFilter(_IS_OWNED, [select(Resource.id).where(_IS_OWNED)])


def by_words(text: str, seeker_id: int) -> Criteria:
    """Filter by each word, which must begin a word of the resource or of its definition."""
    words = index.words_in(text)[:MOST_WORDS]
    if text.strip() and not words:
        return Criteria([_NOTHING])
    parameters: dict[str, Any] = {}
    for at, word in enumerate(words):
        bounds = (*index.range_of(word), *index.range_of(word, seeker_id))
        parameters |= {f"term_{at}_{place}": bound for place, bound in enumerate(bounds)}
        parameters[f"codes_{at}"] = _definitions_named(current_catalogue(), word)
    return Criteria([*map(_word_filter, range(len(words)))], parameters)


def by_owner(owner: Organization | None) -> Criteria:
    return Criteria([_OWNED], {"owner_id": owner and owner.id})


def by_definition(definition: Definition, level: int | None) -> Criteria:
    return Criteria([_definition_filter(bool(level))], {"definition_id": definition.id, "level": level})


def by_capability(key: str, figure: float) -> Criteria:
    """Filter by a measured capability, or where none was measured, by what the type guarantees."""
    capability = CAPABILITIES[key]
    enough = index.measuring(key) & (
        terms.c.amount <= figure if capability.ceiling else terms.c.amount >= figure
    )
    guarantees = [
        and_(Resource.definition_id.in_(_definition_ids([entry.code])), Resource.type == level)
        for entry in current_catalogue().entries.values()
        if key in entry.figures
        for level, minimums in entry.minimums.items()
        if capability.satisfies(minimums.get(key), figure)
    ]
    guaranteed = or_(false(), *guarantees)
    test = _has_term(enough) | (guaranteed & ~_has_term(index.measuring(key)))
    return Criteria(
        [
            SearchFilter(
                test, [select(terms.c.resource_id).where(enough), select(Resource.id).where(guaranteed)]
            )
        ]
    )


def by_distance(centre: Point, miles: float) -> SearchFilter:
    """Filter by straight-line distance to a resource's home, or if it has none, to its owner."""
    arc = min(miles / EARTH_RADIUS_MILES, math.pi)
    reach, degrees = math.sin(arc / 2) ** 2, math.degrees(arc)
    placed = and_(
        Resource.latitude.between(centre.latitude - degrees, centre.latitude + degrees),
        _haversine(centre, Resource.latitude, Resource.longitude) <= reach,
    )
    owners = select(Organization.id).where(
        _haversine(centre, Organization.latitude, Organization.longitude) <= reach
    )
    with_owner = and_(Resource.owner_id.in_(owners), func.coalesce(Resource.latitude, _NOWHERE) == _NOWHERE)
    return SearchFilter(
        remoteness(centre) <= reach, [select(Resource.id).where(one) for one in (placed, with_owner)]
    )


def remoteness(centre: Point) -> ColumnElement[float]:
    """Return an expression that grows with a resource's distance from a point."""
    of_owner = select(_haversine(centre, Organization.latitude, Organization.longitude))
    return func.coalesce(
        _haversine(centre, Resource.latitude, Resource.longitude),
        of_owner.where(Organization.id == Resource.owner_id).correlate(Resource).scalar_subquery(),
    )


# Stands for a missing latitude, where `IS NULL` would draw the planner to the wrong index.
_NOWHERE = 999


def _haversine(centre: Point, latitude: Any, longitude: Any) -> ColumnElement[float]:
    across = (1 - func.cos(func.radians(longitude - centre.longitude))) * func.cos(func.radians(latitude))
    along = 1 - func.cos(func.radians(latitude - centre.latitude))
    return (along + across * math.cos(math.radians(centre.latitude))) * 0.5


@cache
def _word_filter(at: int) -> SearchFilter:
    bounds = [bindparam(f"term_{at}_{place}", type_=terms.c.term.type) for place in range(4)]
    ranges = [terms.c.term.between(bounds[0], bounds[1]), terms.c.term.between(bounds[2], bounds[3])]
    named = _definition_ids(bindparam(f"codes_{at}"))
    sources = [
        *(select(terms.c.resource_id).where(one) for one in ranges),
        select(Resource.id).where(Resource.definition_id.in_(named)),
        select(Qualification.resource_id).where(Qualification.definition_id.in_(named)),
    ]
    return SearchFilter(Resource.typed_as(named) | _has_term(or_(*ranges)), sources)


@cache
def _definition_filter(has_level: bool) -> SearchFilter:
    definition_id, level = (bindparam(name, type_=Integer) for name in ("definition_id", "level"))
    own = Resource.definition_id == definition_id
    held = and_(
        Qualification.definition_id == definition_id, Qualification.step != QualificationStage.TRAINEE
    )
    if has_level:
        own, held = own & (Resource.type == level), held & (Qualification.type == level)
    sources = [select(Resource.id).where(own), select(Qualification.resource_id).where(held)]
    return SearchFilter(own | Resource.qualifications.any(held), sources)


def _has_term(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    """Look up one resource's terms. For a plain EXISTS, PostgreSQL would first list every match there is."""
    of_resource = select(terms.c.resource_id).where(terms.c.resource_id == Resource.id, condition)
    return of_resource.correlate(Resource).offset(literal_column("0")).exists()


def _definition_ids(codes: Sequence[str] | BindParameter[Any]) -> Select[int]:
    return select(Definition.id).where(Definition.code.in_(codes)).correlate(None)


def _definitions_named(catalogue: Catalogue, word: str) -> list[str]:
    if len(word) < SHORTEST_CATALOGUE_WORD or not word.isalpha():
        return []
    return [code for code, words in _catalogue_words(catalogue).items() if f" {word}" in words]


@lru_cache(maxsize=2)
def _catalogue_words(catalogue: Catalogue) -> dict[str, str]:
    return {
        code: " " + " ".join(index.findable_by(" ".join([entry.name, *entry.aliases])))
        for code, entry in catalogue.entries.items()
    }
