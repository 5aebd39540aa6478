"""Sorting the activity log into the sheets of an ICS 214."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from exchange.command.facts import Facts
from exchange.command.forms.layout import Copy
from exchange.command.planning.models import Period
from exchange.command.reports.models import Activity
from exchange.core.database import db
from exchange.missions.t_card_board.models import Card


class Assigned(NamedTuple):
    name: str
    position: str
    agency: str


class Log(NamedTuple):
    """One person's activities in one period, or outside any."""

    name: str = ""
    position: str = ""
    agency: str = ""
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    resources: Sequence[Assigned] = ()
    activities: Sequence[Activity] = ()


def logs_of(facts: Facts, only: Period | None = None) -> list[Copy]:
    """A sheet for each person in each period, or in `only` one. With no entries, one blank sheet."""
    periods, entries = Period.of(facts.incident), defaultdict(list)
    for one in sorted(Activity.of(facts.incident), key=lambda one: one.at):
        period = next((period for period in periods if period.starts_at <= one.at < period.ends_at), None)
        if only in (None, period):
            entries[period, one.name, one.position, one.agency].append(one)
    sheets = [
        Log(name, title, agency, *_span(period), _assigned(facts, period, title), activities)
        for (period, name, title, agency), activities in entries.items()
    ]
    return [Copy(facts, subject=log) for log in sheets or [Log("", "", "", *_span(only))]]


def _span(period: Period | None) -> tuple[datetime | None, datetime | None]:
    return (period.starts_at, period.ends_at) if period else (None, None)


def _assigned(facts: Facts, period: Period | None, title: str) -> list[Assigned]:
    """Who reports to a position, and the units that the approved plan gave it.

    Today's chart says nothing of a period that has ended.
    """
    own = next((one for one in facts.positions if one.title == title), None)
    if own is None or period is None:
        return []
    below = [one for one in facts.positions if one.parent_id == own.id and one.holder]
    staff = [Assigned(one.holder, one.title, one.agency) for one in below if period.phase != "ended"]
    card_ids = [int(card) for card, site in period.assignments.items() if site == own.name]
    units = select(Card.name, Card.title, Card.agency).where(Card.id.in_(card_ids)).order_by(Card.name)
    return [*staff, *(Assigned(*row) for row in db.session.execute(units))]
