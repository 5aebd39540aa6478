"""One search across everything that people quote by number or name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, bindparam, exists, false, func, select, union_all
from sqlalchemy.orm import selectinload

from exchange.core.access import Actor, visible
from exchange.core.api import matching_parameters, word_parameters
from exchange.core.database import db
from exchange.core.prebuilt import prebuilt
from exchange.core.words import listed
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.display_status import display_statuses
from exchange.inventory.models import Resource
from exchange.inventory.pages.listing import LISTING_LOADS
from exchange.inventory.search.filters import by_words
from exchange.inventory.search.queries import narrowing_for
from exchange.missions.models import Mission
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.models import Line, Offer, Order
from exchange.reimbursement.models import Claim
from exchange.typing.models import Definition

MOST_PER_KIND = 10
NEWEST_RESOURCES = 100


@dataclass(frozen=True)
class SearchHit:
    kind: str
    id: int
    number: str
    title: str
    state: str
    path: str


@dataclass(frozen=True, eq=False)
class _Searchable:
    """A kind of record that has a number. `matches` is given how many words there are."""

    model: Any
    matches: Callable[[int], ColumnElement[bool]]
    title: Callable[[Any], str]
    loads: Sequence[Any] = ()


def _named(model: Any, key: Any, words: int) -> ColumnElement[bool]:
    return exists().where(model.id == key, matching_parameters(words, model.name))


def _what_was_ordered(order: Order) -> str:
    more = [f"{len(order.lines) - 2} more"] if len(order.lines) > 2 else []
    wanted = [*(line.title for line in order.lines[:2]), *more]
    return f"{listed(wanted) or 'An order'}, for {order.incident}"


_SEARCHABLES = (
    _Searchable(Incident, lambda words: matching_parameters(words, Incident.name), str),
    _Searchable(
        Order,
        lambda words: (
            _named(Incident, Order.incident_id, words)
            | matching_parameters(words, Order.note)
            | Order.lines.any(_named(Definition, Line.definition_id, words))
        ),
        _what_was_ordered,
        [selectinload(Order.lines).lazyload(Line.fills)],
    ),
    _Searchable(Offer, lambda _: false(), lambda offer: offer.resource.name),
    _Searchable(SupportAgreement, lambda _: false(), lambda one: one.offer.resource.name),
    _Searchable(
        Mission,
        lambda words: (
            _named(Resource, Mission.resource_id, words) | _named(Incident, Mission.incident_id, words)
        ),
        lambda mission: f"{mission.resource}, for {mission.incident}",
        [selectinload(Mission.resource).options(*LISTING_LOADS), selectinload(Mission.incident)],
    ),
    _Searchable(
        Claim,
        lambda words: (
            _named(Organization, Claim.provider_id, words) | _named(Organization, Claim.requester_id, words)
        ),
        lambda claim: f"From {claim.provider} to {claim.requester}",
    ),
)
_NUMBER = bindparam("number", type_=Text)


def search(words: str, actor: Actor) -> list[SearchHit]:
    """Return the newest few matches of each kind. An exact match on a number comes first."""
    if not (words := words.strip()):
        return []
    found = [one for kind in _SEARCHABLES for one in _of_kind(kind, words, actor)]
    found += _resources(words, actor)
    found += _lines_numbered(words, actor) if "." in words else []
    return sorted(found, key=lambda one: not is_number_of(one, words))


def is_number_of(found: SearchHit, words: str) -> bool:
    return found.number.lower() == words.strip().lower()


def _lines_numbered(words: str, actor: Actor) -> list[SearchHit]:
    """A request number such as `R-5.2` leads to its order."""
    number = func.lower(Order.number + "." + Line.code)
    lines = visible(Line, actor).join(Line.order).where(number == words.lower())
    return [
        SearchHit(line.noun, line.id, line.number, line.title, line.state, f"/orders/{line.order_id}")
        for line in db.session.scalars(lines)
    ]


def _of_kind(kind: _Searchable, text: str, actor: Actor) -> list[SearchHit]:
    words = word_parameters(text)
    parameters = {"number": text.lower(), **words, **actor.parameters}
    found = db.session.scalars(_newest_of_kind(actor, kind, len(words)), parameters)
    return [_hit(one, one.number, kind.title(one), one.state) for one in found]


@prebuilt
def _newest_of_kind(actor: Actor, kind: _Searchable, words: int) -> Select[Any]:
    by_number = func.lower(kind.model.number) == _NUMBER
    rows = visible(kind.model, actor).where(by_number | kind.matches(words)).options(*kind.loads)
    return rows.order_by(by_number.desc(), kind.model.id.desc()).limit(MOST_PER_KIND)


def _resources(text: str, actor: Actor) -> list[SearchHit]:
    conditions, parameters = narrowing_for(by_words(text, actor.own_id))
    rows = _newest_resources(actor, *conditions)
    found = db.session.scalars(rows, {"number": text.lower(), **parameters, **actor.parameters}).all()
    statuses = zip(found, display_statuses(found), strict=True)
    return [_hit(one, one.code, f"{one}, {one.owner}", status) for one, status in statuses]


@prebuilt
def _newest_resources(actor: Actor, *conditions: ColumnElement[bool]) -> Select[Resource]:
    """Look for an exact ID among the newest matches and one's own, so that a common word sorts few rows."""
    is_exact = func.lower(Resource.code) == _NUMBER
    matches = visible(Resource, actor).where(*conditions).with_only_columns(Resource.id)
    newest = matches.order_by(Resource.id.desc()).limit(NEWEST_RESOURCES).subquery()
    same_length = func.length(Resource.code) == func.length(_NUMBER)  # which spares most calls of `lower`
    own = select(Resource.id).where(Resource.owner_id == actor.own_id, same_length, is_exact).correlate(None)
    rows = select(Resource).where(Resource.id.in_(union_all(select(newest), own))).options(*LISTING_LOADS)
    return rows.order_by(is_exact.desc(), Resource.id.desc()).limit(MOST_PER_KIND)


def _hit(record: Any, number: str, title: str, state: str) -> SearchHit:
    path = f"/{record.__tablename__.replace('_', '-')}/{record.id}"
    return SearchHit(record.noun, record.id, number, title, state, path)
