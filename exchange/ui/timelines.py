"""A record's timeline on its page: the latest events, with links to the earlier ones."""

from dataclasses import replace

from sqlalchemy import ColumnElement

from exchange.core import events
from exchange.core.database import Record
from exchange.ui.paging import Paged

EVENTS_SHOWN = 30

_LATEST_FIRST = events.ON_TIMELINES.order_by(events.Event.occurred_at.desc(), events.Event.id.desc())


def latest_events(
    *subjects: Record, only: ColumnElement[bool] | None = None, size: int = EVENTS_SHOWN
) -> Paged[events.Event]:
    """Return a page of `events.timeline`, from its end. The caller must check that it may be seen."""
    rows = _LATEST_FIRST if only is None else _LATEST_FIRST.where(only)
    paged = Paged.of_query(rows, "events", size, {"subjects": [*map(events.key_of, subjects)]})
    return replace(paged, rows=paged.rows[::-1])
