"""Which rates apply to a resource at an incident, and which were agreed for a mission."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal

from sqlalchemy import bindparam, exists, or_, select

from exchange.core.hot_queries import HotQuery
from exchange.directory.models import Lineage
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from exchange.missions.models import Mission
from exchange.reimbursement.models import Quote, Rate
from exchange.reimbursement.pricing.rate_cards import (
    RateBook,
    RateCard,
    RateEntry,
    RateKind,
    RateUnit,
    name_key,
)
from exchange.reimbursement.rates.destinations import destinations_of
from exchange.reimbursement.rates.standard import defaults_for, standard_rates
from exchange.typing.catalogue import ResourceKind

_PER_DIEM = (RateKind.LODGING, RateKind.MEALS)
_COST_CODE_NAMES = ("cost code", "cost_code")
_RATES = HotQuery(
    select(Rate)
    .where(Rate.owner_id.in_(bindparam("owner_ids", literal_execute=True)))
    .where(or_(Rate.kind.not_in(_PER_DIEM), Rate.key.in_(bindparam("places"))))
    .order_by(Rate.starts_on.desc()),
    Rate.kind,
    Rate.key,
    Rate.starts_on,
)
_PUBLISHERS = HotQuery(
    select(Lineage.descendant_id, Lineage.ancestor_id).where(
        Lineage.descendant_id.in_(bindparam("owner_ids", literal_execute=True)),
        exists().where(Rate.owner_id == Lineage.ancestor_id, Rate.published),
    ),
    Rate.published,
    Lineage,
)
_QUOTE = HotQuery(select(Quote).filter_by(offer_id=bindparam("offer_id")), Quote)


class RateTables:
    """Every rate that these owners could quote at these incidents, read in two queries."""

    def __init__(self, owner_ids: Collection[int], incidents: Iterable[Incident]) -> None:
        self._places = {incident.id: destinations_of(incident) for incident in set(incidents)}
        self._above = _publishers_for(owner_ids)
        self._rates: dict[tuple[int, bool], list[RateEntry]] = defaultdict(list)
        self._books: dict[int, RateBook] = {}
        places = {"", *(name_key(place) for places in self._places.values() for place in places)}
        for rate in _RATES.all(owner_ids=[*set().union(*self._above.values())], places=[*places]):
            self._rates[rate.owner_id, rate.published].append(rate.entry)

    def book_of(self, owner_id: int) -> RateBook:
        """Return the owner's rates, followed by the published and standard ones, newest first."""
        if owner_id not in self._books:
            published = [entry for one in sorted(self._above[owner_id]) for entry in self._rates[one, True]]
            latest = sorted([*published, *standard_rates()], key=lambda entry: entry.starts_on, reverse=True)
            self._books[owner_id] = RateBook([*self._rates[owner_id, False], *latest])
        return self._books[owner_id]

    def card_for(self, resource: Resource, incident: Incident) -> RateCard:
        if resource.is_package and resource.daily_cost:
            return _package_card(resource.code, resource.daily_cost)
        card = RateCard(self.book_of(resource.owner_id), places=self._places[incident.id])
        if resource.kind is ResourceKind.PERSONNEL:
            return replace(card, positions=_names_of(resource), crew=1)
        usual = defaults_for(*resource.typed) if resource.typed else None
        attributes = resource.attributes
        stated = [attributes[name] for name in attributes if name_key(name).endswith(_COST_CODE_NAMES)]
        codes = [*_names_of(resource), *map(str, stated), *([usual.cost_code] if usual else [])]
        is_machine = resource.kind is ResourceKind.EQUIPMENT or card.book.under(RateKind.EQUIPMENT, codes)
        crew = _stated_crew(resource) or (usual.crew if usual else 0)
        return replace(card, equipment=codes if is_machine else [], crew=crew)


def agreed_card(mission: Mission) -> RateCard:
    """Return the rates that the accepted offer quoted. Later edits to a rate do not change them."""
    quote = quote_of(mission.offer_id)
    return RateCard.of(quote.card) if quote else RateCard()


def quote_of(offer_id: int) -> Quote | None:
    return _QUOTE.first(offer_id=offer_id)


def _publishers_for(owner_ids: Collection[int]) -> dict[int, set[int]]:
    above = {owner_id: {owner_id} for owner_id in owner_ids}
    for owner_id, ancestor_id in _PUBLISHERS.rows(owner_ids=[*owner_ids]):
        above[owner_id].add(ancestor_id)
    return above


def _names_of(resource: Resource) -> list[str]:
    definition = (
        [resource.title, resource.definition.name, resource.definition.code] if resource.definition else []
    )
    return [resource.code, resource.name, *definition]


def _stated_crew(resource: Resource) -> int:
    typed = resource.definition.entry.minimums.get(resource.type, {}) if resource.definition else {}
    return int(resource.capabilities.get("personnel") or typed.get("personnel") or 0)


def _package_card(code: str, daily_cost: Decimal) -> RateCard:
    source = "The package's daily cost"
    entry = RateEntry(RateKind.EQUIPMENT, code, "", RateUnit.DAY, daily_cost, dt.date.min, None, source)
    return RateCard(RateBook([entry]), equipment=[code])
