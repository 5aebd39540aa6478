"""One search across everything that people quote by number or name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, exists, false, func

from exchange.core.access import Actor, visible
from exchange.core.api import matching
from exchange.core.database import db
from exchange.core.words import listed
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.display_status import DisplayStatuses
from exchange.inventory.models import Resource
from exchange.inventory.search.filters import by_words
from exchange.inventory.search.queries import FEW, conditions_for
from exchange.missions.models import Mission
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.models import Line, Offer, Order
from exchange.reimbursement.models import Claim
from exchange.typing.models import Definition

MOST_PER_KIND = 10


@dataclass(frozen=True)
class SearchHit:
    kind: str
    id: int
    number: str
    title: str
    state: str
    path: str


@dataclass(frozen=True)
class _Searchable:
    model: Any
    number: str
    matches: Callable[[str, Actor], ColumnElement[bool]]
    title: Callable[[Any], str]
    states: Callable[[Sequence[Any]], list[str]] = lambda rows: [row.state for row in rows]
    matches_numbers: bool = False


def _named(model: Any, key: Any, words: str) -> ColumnElement[bool]:
    return exists().where(model.id == key, matching(words, model.name))


def _matching_resources(words: str, actor: Actor) -> ColumnElement[bool]:
    """Match only the newest resources, so that a common word does not sort the whole inventory."""
    found = visible(Resource, actor).where(*conditions_for(by_words(words, actor.own_id)))
    newest = found.with_only_columns(Resource.id).order_by(Resource.id.desc()).limit(FEW)
    return Resource.id.in_(newest.correlate(None))


def _resource_statuses(resources: Sequence[Resource]) -> list[str]:
    return [*map(DisplayStatuses([one.id for one in resources]).of, resources)] if resources else []


def _what_was_ordered(order: Order) -> str:
    more = [f"{len(order.lines) - 2} more"] if len(order.lines) > 2 else []
    wanted = [*(line.title for line in order.lines[:2]), *more]
    return f"{listed(wanted) or 'An order'}, for {order.incident}"


_SEARCHABLES = (
    _Searchable(Incident, "number", lambda words, _: matching(words, Incident.name), str),
    _Searchable(
        Order,
        "number",
        lambda words, _: (
            _named(Incident, Order.incident_id, words)
            | matching(words, Order.note)
            | Order.lines.any(_named(Definition, Line.definition_id, words))
        ),
        _what_was_ordered,
    ),
    _Searchable(Offer, "number", lambda words, _: false(), lambda offer: offer.resource.name),
    _Searchable(SupportAgreement, "number", lambda words, _: false(), lambda one: one.offer.resource.name),
    _Searchable(
        Mission,
        "number",
        lambda words, _: (
            _named(Resource, Mission.resource_id, words) | _named(Incident, Mission.incident_id, words)
        ),
        lambda mission: f"{mission.resource}, for {mission.incident}",
    ),
    _Searchable(
        Claim,
        "number",
        lambda words, _: (
            _named(Organization, Claim.provider_id, words) | _named(Organization, Claim.requester_id, words)
        ),
        lambda claim: f"From {claim.provider} to {claim.requester}",
    ),
    _Searchable(
        Resource,
        "code",
        _matching_resources,
        lambda resource: f"{resource}, {resource.owner}",
        _resource_statuses,
        matches_numbers=True,
    ),
)


def search(words: str, actor: Actor) -> list[SearchHit]:
    """Return the newest few matches of each kind. An exact match on a number comes first."""
    if not (words := words.strip()):
        return []
    found = [one for kind in _SEARCHABLES for one in _of_kind(kind, words, actor)]
    found += _lines_numbered(words, actor)
    return sorted(found, key=lambda one: not is_number_of(one, words))


def is_number_of(found: SearchHit, words: str) -> bool:
    return found.number.lower() == words.strip().lower()


def _lines_numbered(words: str, actor: Actor) -> list[SearchHit]:
    """A request number such as `R-5.2` leads to its order."""
    number = func.lower(Order.number + "." + Line.code)
    lines = visible(Line, actor).join(Line.order).where(number == words.lower())
    return [
        SearchHit(line.noun, line.id, line.number, line.title, line.state, f"/orders/{line.order_id}")
        for line in (db.session.scalars(lines) if "." in words else ())
    ]


def _of_kind(kind: _Searchable, words: str, actor: Actor) -> list[SearchHit]:
    model = kind.model
    by_number = func.lower(getattr(model, kind.number)) == words.lower()
    matches = kind.matches(words, actor)
    rows = visible(model, actor).where(matches if kind.matches_numbers else by_number | matches)
    found = db.session.scalars(rows.order_by(by_number.desc(), model.id.desc()).limit(MOST_PER_KIND)).all()
    return [
        SearchHit(
            kind=model.noun,
            id=row.id,
            number=getattr(row, kind.number),
            title=kind.title(row),
            state=state,
            path=f"/{model.__tablename__.replace('_', '-')}/{row.id}",
        )
        for row, state in zip(found, kind.states(found), strict=True)
    ]
