"""Searching the audit log, and checking it as far as a request has time for."""

from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from sqlalchemy import Select

from exchange.core import chain
from exchange.core.access import Actor
from exchange.core.api import matching
from exchange.core.events import Event
from exchange.core.rate_limits import Limit
from exchange.notifications.audit import tampering, trail
from exchange.notifications.audit.schemas import Topic

CHECKED_ON_REQUEST = 10_000

_CHECKS = Limit("checks of the audit log", "30/minute")


class Check(NamedTuple):
    problems: list[str]
    checked: int
    entries: int
    checkpoint: str


def search(actor: Actor, query: dict[str, Any]) -> Select[Event]:
    """`since` and `until` are days in the reader's time zone, and both are included."""
    columns = (Event.summary, Event.note, Event.kind, Event.actor_name, Event.organization_name)
    rows = trail.audit_log(actor).where(matching(query.get("q", ""), *columns))
    if "about" in query:
        of_accounts = Event.subject_table.in_(trail.account_tables())
        rows = rows.where(of_accounts if query["about"] is Topic.ACCOUNTS else ~of_accounts)
    if "since" in query:
        rows = rows.where(Event.created_at >= _start_of(query["since"], actor))
    if "until" in query:
        rows = rows.where(Event.created_at < _start_of(query["until"] + timedelta(days=1), actor))
    return rows


def check(actor: Actor, checkpoint: str | None = None) -> Check:
    """The newest entries, or all of a short log. `exchange verify` checks one of any length."""
    _CHECKS.spend(str(actor.organization_id))
    length, _ = chain.head()
    checked = min(length, CHECKED_ON_REQUEST)
    problems = tampering.check_chain(length - checked)
    problems += tampering.check_checkpoint(checkpoint) if checkpoint else []
    return Check(problems, checked, length, tampering.checkpoint())


def _start_of(day: date, actor: Actor) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(actor.timezone))
