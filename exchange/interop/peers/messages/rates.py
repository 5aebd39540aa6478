"""The agreed rates that go with an offer. A wage is sent only once a claim relies on it."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from marshmallow import ValidationError, fields

from exchange.core.database import db
from exchange.orders.models import Offer
from exchange.reimbursement.models import Quote
from exchange.reimbursement.pricing.rate_cards import RateCard, RateKind, name_key


def field() -> fields.Dict:
    return fields.Dict(required=True, validate=_check)


def card_of(offer: Offer, paid: Iterable[str] = ()) -> dict[str, Any]:
    """Return an offer's rate card, with pay rates only for the unit and for these people or positions."""
    card = db.session.get_one(Quote, offer.id).card
    wanted = {name_key(one) for one in ("", *card["positions"], *paid)}
    return card | {"rates": [one for one in card["rates"] if not _is_pay(one) or _code(one) in wanted]}


def add_pay(offer: Offer, card: dict[str, Any]) -> None:
    """Add new pay rates to an offer's card. No rate that came with the offer is replaced."""
    quote = db.session.get_one(Quote, offer.id)
    known = {_code(one) for one in quote.card["rates"] if _is_pay(one)}
    new = [one for one in card["rates"] if _is_pay(one) and _code(one) not in known]
    quote.card = quote.card | {"rates": [*quote.card["rates"], *new]}


def _is_pay(entry: dict[str, str]) -> bool:
    return entry["kind"] == RateKind.PAY


def _code(entry: dict[str, str]) -> str:
    return name_key(entry.get("code", ""))


def _check(stored: dict[str, Any]) -> None:
    try:
        card = RateCard.of(stored)
        codes = [*card.equipment, *card.places, *card.positions]
        is_sound = isinstance(card.crew, int) and all(isinstance(code, str) for code in codes)
        is_sound &= all(Decimal(one["rate"]).is_finite() for one in stored["rates"])
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
        is_sound = False
    if not is_sound:
        raise ValidationError("These are not rates as an offer quotes them.")
