"""Adding, changing and removing an organization's rates."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.core.words import capitalized
from exchange.directory.models import Organization
from exchange.reimbursement.models import Rate
from exchange.reimbursement.pricing.rate_cards import USUAL_UNIT, RateEntry, RateKind, RateUnit, name_key
from exchange.reimbursement.rates.lookup import RateTables


def add_rate(actor: Actor, **facts: Any) -> Rate:
    """Add a rate.

    It applies from its first day until it ends, or until a later rate for the same thing starts.
    """
    owner = _lock_table(actor)
    rate = Rate(owner_id=owner.id, published=False, source=own_source(owner.name))
    _fill(rate, facts)
    events.record(add(rate), "add", actor, f"Added {rate}")
    return rate


def edit_rate(rate: Rate, actor: Actor, /, *, version: int | None = None, **facts: Any) -> Rate:
    """Change a rate. Offers already made keep what they quoted."""
    _lock_table(actor)
    begin_edit(rate, version)
    _fill(rate, facts)
    events.record(rate, "edit", actor, f"Changed {rate}")
    return rate


def remove_rate(rate: Rate, actor: Actor) -> None:
    """Remove a rate."""
    _lock_table(actor)
    events.record(rate, "remove", actor, f"Removed {rate}")
    db.session.delete(rate)


def save_rates(actor: Actor, entries: Iterable[RateEntry], *, published: bool) -> None:
    """Add these rates, replacing any for the same thing from the same day."""
    owner = _lock_table(actor)
    kept = db.session.scalars(select(Rate).filter_by(owner_id=owner.id, published=published))
    rates = {(rate.kind, rate.key, rate.starts_on): rate for rate in kept}
    for entry in entries:
        key = name_key(entry.code)
        if not (rate := rates.get((entry.kind, key, entry.starts_on))):
            db.session.add(rate := Rate(owner_id=owner.id, published=published, key=key, version=0))
        for name, value in asdict(entry).items():
            setattr(rate, name, value)
        rate.version += 1


def missing_rate_warnings(day: dt.date, actor: Actor) -> list[str]:
    """Return a warning for each kind of rate that the organization's tables do not cover on a day."""
    book, gaps = RateTables([actor.own_id], []).book_of(actor.own_id), []
    for kind in RateKind:
        entries = book.under(kind)
        if not entries:
            gaps.append(f"You have no {kind} rates, so estimates and drafted claims leave {kind} out.")
        elif not any(entry.covers(day) for entry in entries):
            gaps.append(
                f"No {kind} rate covers {show_date(day)}. The last one is used until you add a newer."
            )
    return gaps


def own_source(owner_name: str) -> str:
    return f"{owner_name}'s rates"


def unit_for(kind: RateKind, unit: RateUnit | None) -> RateUnit:
    """Return a rate's unit. Only equipment has a choice: for other kinds, a wrong unit is a `ValueError`."""
    usual = USUAL_UNIT.get(kind, RateUnit.HOUR)
    if kind is not RateKind.EQUIPMENT and unit not in (None, usual):
        raise ValueError(f"A {kind} rate is by the {usual}.")
    return unit or usual


def _lock_table(actor: Actor) -> Organization:
    actor.require(Permission.SETTLE)
    lock(owner := db.session.get_one(Organization, actor.own_id))
    return owner


def _fill(rate: Rate, facts: dict[str, Any]) -> None:
    facts = {"code": "", "ends_on": None, **facts}
    try:
        facts |= {"key": name_key(facts["code"]), "unit": unit_for(facts["kind"], facts.get("unit"))}
    except ValueError as error:
        raise Invalid(str(error), field="unit") from None
    if facts["kind"] is RateKind.EQUIPMENT and not facts["key"]:
        raise Invalid("Say which equipment the rate is for.", field="code")
    if facts["ends_on"] and facts["ends_on"] < facts["starts_on"]:
        raise Invalid("The rate cannot end before it starts.", field="ends_on")
    same = select(Rate).filter_by(owner_id=rate.owner_id, published=rate.published)
    twin = db.session.scalar(same.filter_by(**{name: facts[name] for name in ("kind", "key", "starts_on")}))
    if twin and twin is not rate:
        raise Conflict(f"{capitalized(str(twin))} already starts on that day.", field="starts_on")
    for name, value in facts.items():
        setattr(rate, name, value)
