"""Checking the audit log against its seals."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from sqlalchemy import Select, func, or_, select

from exchange.core import chain
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.events import Event, Party, TimelinePlace
from exchange.core.rate_limits import Limit
from exchange.core.words import count_of

BATCH = 2000
MOST_PROBLEMS = 100
CHECKED_ON_REQUEST = 10_000

_CHECKS = Limit("checks of the audit log", "30/minute")


def check_recent(actor: Actor, kept: str | None = None, most: int = CHECKED_ON_REQUEST) -> dict[str, Any]:
    """Check as many of the newest entries as a request has time for. `exchange verify` checks them all."""
    _CHECKS.spend(str(actor.organization_id))
    length, _ = chain.head()
    checked = min(length, most)
    problems = check_chain(length - checked) + (_check_checkpoint(kept) if kept else [])
    return {"problems": problems, "checked": checked, "entries": length, "checkpoint": checkpoint()}


def check_chain(after: int = 0) -> list[str]:
    """Return what is wrong with the entries after position `after`, if anything. This writes nothing."""
    return list(islice(_problems(after), MOST_PROBLEMS))


def checkpoint() -> str:
    """Return the log's length and last seal. A copy kept elsewhere exposes even a fully rewritten chain."""
    length, seal = chain.head()
    return f"{length}-{seal}"


def _check_checkpoint(kept: str) -> list[str]:
    position, _, seal = kept.partition("-")
    if _seal_at(int(position)) == seal:
        return []
    return [f"Entry {int(position):,} does not have the seal that was kept: the log up to it was rewritten."]


def _problems(after: int) -> Iterator[str]:
    length, last_seal = chain.head()
    position, seal = after, _seal_at(after)
    for event, content in _entries(after, length):
        if event.position != position + 1:
            yield _missing(position + 1, event.position - 1)
        elif event.seal != chain.seal_of(content, event.position, seal):
            yield f"Entry {event.position:,} of the audit log was changed after it was sealed."
        position, seal = event.position, event.seal or ""
    if position < length:
        yield _missing(position + 1, length)
    elif seal != last_seal:
        yield "The last entry of the audit log does not match the chain's head."
    if unsealed := _count_unsealed():
        yield f"The audit log has {count_of(unsealed, 'entry', 'entries')} that the exchange never sealed."


def _entries(after: int, length: int) -> Iterator[tuple[Any, str]]:
    """Yield each event's row with what its seal covers. Rows are read many times faster than records."""
    ordered = select(Event.__table__).where(Event.position <= length).order_by(Event.position).limit(BATCH)
    while batch := db.session.execute(ordered.where(Event.position > after)).all():
        ids = select(Event.id).where(Event.position > after, Event.position <= batch[-1].position)
        places = _by_event(select(TimelinePlace.event_id, TimelinePlace.subject), ids)
        parties = _by_event(select(Party.event_id, Party.organization_id), ids)
        for row in batch:
            yield row, chain.content_from(row._asdict(), places[row.id], parties[row.id])
        after = batch[-1].position


def _by_event(pairs: Select[int, Any], ids: Select[int]) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for event_id, value in db.session.execute(pairs.where(pairs.selected_columns.event_id.in_(ids))).all():
        found[event_id].append(value)
    return found


def _count_unsealed() -> int:
    """Read the head in the same statement, so that events being committed meanwhile are not counted."""
    length = func.coalesce(select(chain.ChainHead.length).scalar_subquery(), 0)
    outside = or_(Event.position.is_(None), Event.position < 1, Event.position > length)
    return db.session.scalar(select(func.count(Event.id)).where(outside)) or 0


def _seal_at(position: int) -> str:
    return db.session.scalar(select(Event.seal).filter_by(position=position)) or ""


def _missing(first: int, last: int) -> str:
    which = f"Entry {first:,} is" if first == last else f"Entries {first:,} to {last:,} are"
    return f"{which} missing from the audit log."
