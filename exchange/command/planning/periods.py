"""Starting and retiming operational periods, and writing on their forms."""

from datetime import UTC, datetime, timedelta
from typing import Any

from exchange.command.commands import complex_of, require_open
from exchange.command.forms import writing
from exchange.command.forms.layout import Layout, Values
from exchange.command.forms.models import Enclosure, FormCopy
from exchange.command.forms.plan_forms import MEETINGS, OBJECTIVES, PLAN_FORMS
from exchange.command.forms.writing import convert_values
from exchange.command.models import Command
from exchange.command.planning.models import Period, Posting
from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import add, begin_edit, db
from exchange.core.errors import Conflict, Invalid
from exchange.core.times import show_time
from exchange.core.words import capitalized

USUAL_LENGTH, LONGEST = timedelta(hours=12), timedelta(days=31)

_STAFF = "Command and General Staff"
# The planning cycle: how many twelfths of a period ahead each meeting is, its purpose, and who attends.
_CYCLE = [
    (10, "Objectives meeting", "Set or update the objectives", "Command, Planning"),
    (9, "Strategy meeting", "Share the objectives and direction", _STAFF),
    (6, "Tactics meeting", "Work out assignments and resources", "Operations, Planning, Logistics, Safety"),
    (4, "Planning meeting", "Review the plan and commit to it", _STAFF),
    (2, "Plan approval", "Approve the Incident Action Plan", "Command, Planning"),
    (1, "Operational period briefing", "Brief the oncoming supervisors", "All supervisors"),
]


def next_span(command: Command) -> dict[str, datetime]:
    """Return default times: as long as the last period and from its end, or else from the next hour."""
    hour = clock.now().replace(minute=0, second=0, microsecond=0) + timedelta(hours=1)
    last = next(reversed(Period.of(command)), None)
    length = last.ends_at - last.starts_at if last else USUAL_LENGTH
    start = last.ends_at if last and last.ends_at + length > hour else hour
    return {"starts_at": start, "ends_at": start + length}


def start_period(
    command: Command, actor: Actor, *, starts_at: datetime | None = None, ends_at: datetime | None = None
) -> Period:
    """Start planning the next operational period, as a copy of the last."""
    command.lock_and_check(actor)
    require_open(command.incident)
    if above := complex_of(command):
        raise Conflict(f"{command} is part of the complex {above}, whose plan covers it.")
    earlier, usual = Period.of(command), next_span(command)
    starts_at = starts_at or usual["starts_at"]
    ends_at = ends_at or starts_at + (usual["ends_at"] - usual["starts_at"])
    period = Period(command_id=command.id, number=len(earlier) + 1, starts_at=starts_at, ends_at=ends_at)
    _check_span(period, earlier, command.timezone)
    add(period)
    if earlier:
        _copy_plan(earlier[-1], period, actor)
    else:
        _add_first_forms(period, actor)
    events.record(period, "start", actor, f"Started planning {period}", also=[command])
    return period


def retime_period(
    period: Period, actor: Actor, *, starts_at: datetime, ends_at: datetime, version: int | None = None
) -> Period:
    """Change when a period starts or ends. The times on its forms move with its start."""
    begin_amending(period, actor)
    begin_edit(period, version)
    if period.edition and starts_at != period.starts_at:
        raise Conflict("Its plan has been approved, so only its end can change.", field="starts_at")
    others = [one for one in Period.of(period.command) if one is not period]
    _check_span(Period(number=period.number, starts_at=starts_at, ends_at=ends_at), others, period.timezone)
    for paper in FormCopy.of(period.command, period_id=period.id):
        if (moved := _shifted(paper, starts_at - period.starts_at)) != paper.content:
            writing.save_version(paper, moved, actor)
    period.starts_at, period.ends_at = starts_at, ends_at
    events.record(period, "retime", actor, f"Changed the times of {period}", also=[period.command])
    return period


def write_form(
    period: Period, layout: Layout, actor: Actor, position_id: int | None = None, **values: Any
) -> bool:
    """Save one of a period's forms. Return whether another person's edit was merged with it."""
    _lock_and_check(period, actor)
    paper = writing.get_or_add_paper(period.command, layout, period.id, position_id)
    before = paper.version
    merged = writing.write(paper, layout, actor, path=f"/periods/{period.id}", **values)
    period.is_amended |= paper.version != before
    return merged


def begin_amending(period: Period, actor: Actor) -> None:
    _lock_and_check(period, actor)
    period.is_amended = True


def require_unfinished(period: Period) -> None:
    require_open(period.command.incident)
    if period.phase == "ended":
        raise Conflict(f"{capitalized(str(period))} has ended, so its plan is a record. Plan the next one.")


def _lock_and_check(period: Period, actor: Actor) -> None:
    period.command.lock_and_check(actor)
    require_unfinished(period)


def _check_span(period: Period, others: list[Period], zone: str) -> None:
    if period.ends_at <= max(period.starts_at, clock.now()):
        raise Invalid("The end must come after the start, and cannot have passed.", field="ends_at")
    if period.ends_at - period.starts_at > LONGEST:
        raise Invalid(f"A period lasts at most {LONGEST.days} days.", field="ends_at")
    for other in others:
        if other.number < period.number and period.starts_at < other.ends_at:
            until = show_time(other.ends_at, zone)
            raise Invalid(f"Period {other.number} runs until {until}.", field="starts_at")
        if other.number > period.number and period.ends_at > other.starts_at:
            start = show_time(other.starts_at, zone)
            raise Invalid(f"Period {other.number} starts at {start}.", field="ends_at")


def _add_first_forms(period: Period, actor: Actor) -> None:
    """Give a first period the planning cycle's meetings, and the objectives of the incident briefing."""
    start = period.starts_at
    step = timedelta(minutes=min(period.ends_at - start, USUAL_LENGTH) // timedelta(minutes=12))
    meetings = [
        {"at": start - ahead * step, "name": name, "purpose": why, "attendees": who, "location": ""}
        for ahead, name, why, who in _CYCLE
    ]
    first: dict[Layout, Values] = {MEETINGS: {"meetings": meetings}}
    for briefing in FormCopy.of(period.command, form="ics-201"):
        first[OBJECTIVES] = {"objectives": briefing.content.get("objectives", "")}
    for layout, values in first.items():
        paper = writing.get_or_add_paper(period.command, layout, period.id, None)
        writing.save_version(paper, layout.blank | layout.stored(values), actor)


def _copy_plan(last: Period, period: Period, actor: Actor) -> None:
    command, here = period.command, {"command_id": period.command_id, "period_id": period.id}
    for paper in FormCopy.of(command, period_id=last.id):
        fresh = add(FormCopy(**here, form=paper.form, position_id=paper.position_id))
        writing.save_version(fresh, _shifted(paper, period.starts_at - last.starts_at), actor)
    for posting in Posting.of(command, period_id=last.id):
        db.session.add(Posting(**here, position_id=posting.position_id, card_id=posting.card_id))
    for one in Enclosure.of(command, period_id=last.id, is_removed=False):
        db.session.add(Enclosure(**here, attachment_id=one.attachment_id, title=one.title, pages=one.pages))


def _shifted(paper: FormCopy, shift: timedelta) -> Values:
    def move(stored: str) -> str:
        return (datetime.fromisoformat(stored) + shift).astimezone(UTC).isoformat()

    layout = next(one for one in PLAN_FORMS if one.key == paper.form)
    return convert_values(layout.written, paper.content, f.Moment, move)
