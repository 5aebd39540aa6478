"""What needs attention. Alerts are queried rather than stored, so each ends when its cause does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, func, select, true, union, union_all
from sqlalchemy.orm import aliased, selectinload

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.prebuilt import at_run_time
from exchange.core.settings import current_settings
from exchange.core.times import show_span, show_time
from exchange.incidents.models import Incident
from exchange.inventory.models import Qualification
from exchange.missions.crew.models import DayLog
from exchange.missions.models import HOMEWARD, OUTBOUND, SERVING, UNFINISHED, Mission, MissionState, Mode
from exchange.missions.rosters.models import RosterEntry
from exchange.missions.t_card_board.models import Card

LAST_DAY = timedelta(hours=24)
CREDENTIAL_NOTICE = timedelta(days=3)


class AlertKind(StrEnum):
    OVERDUE_ARRIVAL = "overdue_arrival"
    OVERDUE_RETURN = "overdue_return"
    WORK_REST = "work_rest"
    LAST_DAY = "last_day"
    CREDENTIAL = "credential"


@dataclass(frozen=True)
class AlertRule:
    """One kind of alert. `mission_ids` selects the missions that have it and meet the given conditions."""

    label: str
    mission_ids: Callable[..., Select[int]]
    message: Callable[[Mission], str]
    urgent: bool = False


def _missions(*conditions: Any) -> Select[int]:
    return select(Mission.id).where(*conditions).correlate(None)


def _late_by() -> datetime:
    return clock.now() - timedelta(minutes=current_settings().number("OVERDUE_MINUTES", 30))


def _not_arrived(*scope: Any) -> Select[int]:
    return _missions(*scope, Mission.state.in_(OUTBOUND), Mission.eta < at_run_time(_late_by))


def _not_home(*scope: Any) -> Select[int]:
    return _missions(*scope, Mission.state.in_(HOMEWARD), Mission.home_eta < at_run_time(_late_by))


def _overworked(*scope: Any) -> Select[int]:
    """Select missions past the work/rest limit, by the board or by the last two days' reported hours."""
    by_board = select(Card.mission_id).where(Card.rest_due_at <= at_run_time(clock.now))
    lately = DayLog.day >= at_run_time(lambda: clock.today() - timedelta(days=2))
    by_hours = select(DayLog.mission_id).where(DayLog.beyond_work_rest == true(), lately)
    return _among(union_all(by_board, by_hours), UNFINISHED, scope)


def _on_last_day(*scope: Any) -> Select[int]:
    is_serving = (Mission.state == MissionState.CHECKED_IN, Mission.mode != Mode.SUPPLY)
    return _missions(*scope, *is_serving, Mission.until <= at_run_time(lambda: clock.now() + LAST_DAY))


def _lapsing(*scope: Any) -> Select[int]:
    """Select missions on which someone's credential ends within days and has not been renewed."""
    soon, later = at_run_time(lambda: clock.today() + CREDENTIAL_NOTICE), aliased(Qualification)

    def of_entry(held: Any) -> ColumnElement[bool]:
        is_theirs = held.resource_id == RosterEntry.resource_id
        return is_theirs & (held.definition_id == RosterEntry.definition_id)

    renewed = select(later.id).where(of_entry(later), later.expires_on.is_(None) | (later.expires_on > soon))
    lapsing = select(RosterEntry.mission_id).join(Qualification, of_entry(Qualification))
    lapsing = lapsing.where(Qualification.expires_on <= soon, RosterEntry.serving(), ~renewed.exists())
    holders = select(Qualification.resource_id).where(Qualification.expires_on <= soon).correlate(None)
    return _among(lapsing.where(RosterEntry.resource_id.in_(holders)), SERVING, scope)


def _among(mission_ids: Any, states: Iterable[MissionState], scope: Iterable[Any]) -> Select[int]:
    """Narrow flagged missions by state and scope. Starting from those few avoids reading all the rest."""
    flagged = mission_ids.subquery()
    is_live = select(Mission.id).where(Mission.id == flagged.c.mission_id, Mission.state.in_(states), *scope)
    return select(flagged.c.mission_id).where(is_live.correlate(flagged).exists()).distinct()


def _lateness(due: datetime | None, mission: Mission, where: str) -> str:
    assert due is not None
    return f"Was due {where} at {show_time(due, mission.timezone)}, {show_span(clock.now() - due)} ago."


def _last_day(mission: Mission) -> str:
    tense = "ended" if mission.until <= clock.now() else "ends"
    return f"Its time {tense} at {show_time(mission.until, mission.timezone)}. Release it or ask for more."


RULES = {
    AlertKind.OVERDUE_ARRIVAL: AlertRule(
        "Overdue arrival", _not_arrived, lambda one: _lateness(one.eta, one, "to check in"), urgent=True
    ),
    AlertKind.OVERDUE_RETURN: AlertRule(
        "Overdue return", _not_home, lambda one: _lateness(one.home_eta, one, "home"), urgent=True
    ),
    AlertKind.WORK_REST: AlertRule(
        "Work/rest", _overworked, lambda _: "More than 16 hours of work or travel in 24. Give it rest."
    ),
    AlertKind.LAST_DAY: AlertRule("Last working day", _on_last_day, _last_day),
    AlertKind.CREDENTIAL: AlertRule(
        "Credential lapsing",
        _lapsing,
        lambda _: "A credential on its roster has ended, or ends within 3 days.",
    ),
}
OVERDUE = (AlertKind.OVERDUE_ARRIVAL, AlertKind.OVERDUE_RETURN)


def has_alert(kinds: Iterable[AlertKind], *scope: Any) -> ColumnElement[bool]:
    """Return the condition that a mission has any of these alerts."""
    return Mission.id.in_(union(*(RULES[kind].mission_ids(*scope) for kind in kinds)))


def counts(*scope: Any) -> dict[AlertKind, int]:
    return dict(zip(RULES, db.session.execute(_counting(*scope)).one(), strict=True))


def broken_by(mission: Mission) -> list[AlertRule]:
    found = db.session.execute(_counting_one_mission(), {"mission_id": mission.id}).one()
    return [rule for rule, count in zip(RULES.values(), found, strict=True) if count]


@cache
def _counting_one_mission() -> Select[*tuple[Any, ...]]:
    return _counting(Mission.id == bindparam("mission_id"))


def _counting(*scope: Any) -> Select[*tuple[Any, ...]]:
    alerted = (rule.mission_ids(*scope).subquery() for rule in RULES.values())
    return select(*(select(func.count()).select_from(ids).scalar_subquery() for ids in alerted))


def overdue_kind(mission: Mission) -> AlertKind:
    return AlertKind.OVERDUE_ARRIVAL if mission.state in OUTBOUND else AlertKind.OVERDUE_RETURN


def message_for(mission: Mission, kind: AlertKind | None) -> str:
    return RULES[kind or overdue_kind(mission)].message(mission)


def scope_of(incident: Incident, viewer: Actor) -> list[Any]:
    """Return the conditions for the incident's missions that the viewer sees.

    The requester sees them all, and leaving out the test for that lets the indexes answer alone.
    """
    sees_all = incident.requester_id in viewer.overseen
    return [Mission.incident_id == incident.id, *([] if sees_all else [Mission.visible_to(viewer)])]


def missions_with(kind: AlertKind | None, scope: list[Any]) -> Select[Mission]:
    """Select the missions that have this kind of alert or, with no kind, those that are overdue."""
    related = map(selectinload, (Mission.resource, Mission.provider, Mission.requester, Mission.incident))
    return select(Mission).where(has_alert([kind] if kind else OVERDUE, *scope)).options(*related)
