"""A mission's timesheet: drafted from its record, corrected by the provider, confirmed by the requester."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from sqlalchemy import insert, select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.batches import for_each
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.core.words import count_of
from exchange.missions.models import AWAY, Mission
from exchange.missions.steps import MissionStep
from exchange.reimbursement.claims.drafts import (
    draft_for_ended_mission,
    refuse_if_claim_sent,
    update_draft_deadline,
)
from exchange.reimbursement.costs.drafting import redraft_costs
from exchange.reimbursement.costs.recording import lock_costs
from exchange.reimbursement.costs.tracking import time_away, tracked_time
from exchange.reimbursement.models import TimeEntry
from exchange.reimbursement.notices import claim_drafted
from exchange.reimbursement.pricing.hours import NO_HOURS
from exchange.reimbursement.pricing.rate_cards import name_key
from exchange.reimbursement.rates.lookup import agreed_card

EntryKey: TypeAlias = tuple[bool, str, dt.date]


def timesheet_of(mission: Mission) -> list[TimeEntry]:
    return sorted(TimeEntry.of(mission), key=lambda entry: (entry.date, entry.equipment, entry.name_key))


def refresh(mission: Mission) -> None:
    """Bring the timesheet, and the costs drafted from it, up to date with the mission's record."""
    stale = _by_key(mission)
    entries, new = dict(stale), {}
    entered = {entry.name_key for entry in entries.values() if entry.edited and not entry.equipment}
    for facts in tracked_time(mission, agreed_card(mission), entered):
        stale.pop(key := entry_key(facts), None)
        if key not in entries:
            new[key] = facts
        elif not entries[key].edited:
            _change(entries[key], facts)
    _insert(mission, new.values())
    for entry in stale.values():
        if not entry.edited:
            db.session.delete(entry)
    redraft_costs(mission)


def refresh_timesheet(mission: Mission, actor: Actor) -> None:
    lock_costs(mission, actor)
    refresh(mission)


def redraft(mission: Mission, actor: Actor, _: events.Event) -> None:
    lock(mission)
    refresh(mission)


def draft_claim(mission: Mission, actor: Actor, _: events.Event) -> None:
    """Draft a mission's claim when it ends, and notify its provider."""
    refresh(mission)
    if claim := draft_for_ended_mission(mission, sum(time_away(mission).values(), NO_HOURS)):
        claim_drafted(claim)


def redraft_without_step(mission: Mission, _: Actor, event: events.Event) -> None:
    """Redraft after a step is struck out. Without a departure or a return, the draft claim is not yet due."""
    if event.detail["step"] in (MissionStep.DEPART, MissionStep.RETURN):
        update_draft_deadline(mission)
    refresh(mission)


def refuse_if_claim_or_hours_depend_on_it(mission: Mission, _: Actor, event: events.Event) -> None:
    """Refuse to strike out a step on which a sent claim or entered hours depend."""
    if event.detail["step"] in (MissionStep.DEPART, MissionStep.RETURN):
        refuse_if_claim_sent(mission)
    if not mission.departed_at and any(one.edited and one.hours_worked for one in TimeEntry.of(mission)):
        raise Conflict(f"Hours have been entered on the timesheet of {mission}. Set them to zero first.")


def refresh_deployed_missions() -> None:
    away = db.session.scalars(select(Mission.id).where(Mission.state.in_(AWAY)))
    for_each(Mission, away, _lock_and_refresh, job=refresh_deployed_missions)


def _lock_and_refresh(mission: Mission) -> None:
    lock(mission)
    refresh(mission)


def save_time(
    mission: Mission, actor: Actor, *, entries: Sequence[Mapping[str, Any]], source: str = ""
) -> list[TimeEntry]:
    """Set these people's and machines' days, and draft their costs again. Zero hours mean a day off."""
    lock_costs(mission, actor)
    _refuse_duplicates(entries)
    known, away, new, changed = _by_key(mission), time_away(mission), [], 0
    edit = {"edited": True, "source": source or f"Entered by {actor.name}"}
    for given in entries:
        entry = known.get(entry_key(given))
        facts = {name: value for name, value in given.items() if value is not None}
        if entry is None:
            usual = {"equipment": False, "hours_committed": away.get(facts["date"], NO_HOURS)}
            new.append(usual | facts | edit)
        elif any(getattr(entry, name) != value for name, value in facts.items()):
            _change(entry, facts | edit)
            changed += 1
    _insert(mission, new)
    refresh(mission)
    if new or changed:
        days = count_of(len(new) + changed, "time entry", "time entries")
        events.record(mission, "timesheet", actor, f"Changed {days} on {mission}")
    return timesheet_of(mission)


def confirm_day(mission: Mission, actor: Actor, *, date: dt.date) -> list[TimeEntry]:
    """Confirm one day's hours for the requester. If they change later, they show as unconfirmed."""
    actor.require(
        Permission.TRACK if actor.may(Permission.TRACK) else Permission.SETTLE, mission.requester_id
    )
    lock(mission)
    if not (entries := [entry for entry in timesheet_of(mission) if entry.date == date]):
        raise Conflict(f"The timesheet has no hours on {show_date(date)}.", field="date")
    for entry in entries:
        entry.confirmed_hours, entry.confirmed_by = entry.hours_worked, actor.name
    events.record(mission, "confirm_time", actor, f"Confirmed the hours of {show_date(date)} on {mission}")
    return entries


def may_confirm(mission: Mission, actor: Actor) -> bool:
    return any(
        actor.may(permission, mission.requester_id) for permission in (Permission.TRACK, Permission.SETTLE)
    )


def entry_key(facts: Mapping[str, Any]) -> EntryKey:
    return bool(facts.get("equipment")), name_key(facts["name"]), facts["date"]


def _by_key(mission: Mission) -> dict[EntryKey, TimeEntry]:
    return {(entry.equipment, entry.name_key, entry.date): entry for entry in TimeEntry.of(mission)}


def _change(entry: TimeEntry, facts: Mapping[str, Any]) -> None:
    for name, value in facts.items():
        setattr(entry, name, value)


def _insert(mission: Mission, entries: Iterable[Mapping[str, Any]]) -> None:
    """Insert entries in bulk, since a payroll file can bring thousands."""
    if rows := [{"mission_id": mission.id, "name_key": name_key(one["name"]), **one} for one in entries]:
        db.session.execute(insert(TimeEntry), rows)


def _refuse_duplicates(entries: Iterable[Mapping[str, Any]]) -> None:
    seen: set[EntryKey] = set()
    for index, facts in enumerate(entries):
        if entry_key(facts) in seen:
            message = f"{facts['name']} is given twice for {show_date(facts['date'])}."
            raise Invalid(message, field=f"entries.{index}.name")
        seen.add(entry_key(facts))
