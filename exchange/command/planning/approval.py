"""Approving a plan, which freezes it, and putting its assignments on the T-cards."""

from collections import defaultdict

from sqlalchemy import Select, Text, cast, select

from exchange.command.facts import Facts
from exchange.command.forms.editions import freeze
from exchange.command.forms.models import PLAN, Edition
from exchange.command.forms.plan_forms import MEDICAL, OBJECTIVES, PLAN_FORMS
from exchange.command.notices import notify_command
from exchange.command.organization.models import Position
from exchange.command.organization.people import incident_ids
from exchange.command.organization.titles import PositionKind
from exchange.command.planning import periods
from exchange.command.planning.models import Period
from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.batches import for_each
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.t_card_board import card_status
from exchange.missions.t_card_board.models import Card, Duty


def approve_plan(period: Period, actor: Actor, *, note: str = "") -> Edition:
    """Approve a period's plan, which freezes a version of it. Later changes need another approval."""
    command = period.command
    command.lock_and_check(actor, Permission.SIGN)
    periods.require_unfinished(period)
    facts = Facts.of_period(period, actor)
    if not facts.content(OBJECTIVES.key).get("objectives"):
        raise Conflict(f"The plan has no objectives yet. Write them on the {OBJECTIVES}.")
    if not facts.commanders:
        raise Conflict("Nobody is in command. Fill the position of Incident Commander first.")
    edition = freeze(facts, PLAN, f"Incident Action Plan, period {period.number}", PLAN_FORMS)
    _queue_assignments(period, facts)
    period.edition, period.is_amended = edition.number, False
    events.record(period, "approve", actor, f"Approved the {edition}", note=note, also=[command])
    notify_command(command, f"Approved: {edition}", note, path=f"/periods/{period.id}")
    if period.phase == "under_way":
        post_to_cards(period)
    return edition


def approve_medical_plan(period: Period, actor: Actor, *, note: str = "") -> Period:
    """Record the Safety Officer's approval of the ICS 206, or command's if there is no such officer."""
    periods.begin_amending(period, actor)
    facts = Facts.of_period(period, actor)
    paper = facts.paper(MEDICAL.key)
    if paper is None or not any(paper.content.values()):
        raise Conflict(f"The {MEDICAL} has not been written yet.")
    if paper.approved_by:
        raise Conflict(f"{paper.approved_by} has already approved the {MEDICAL} as it stands.")
    paper.approved_by, paper.approved_at = _approver(facts, MEDICAL.approver), facts.now
    summary = f"Recorded that {paper.approved_by} approved the {MEDICAL}"
    events.record(period, "approve_medical_plan", actor, summary, note=note, also=[period.command])
    return period


def post_due_assignments() -> None:
    now = clock.now()
    under_way = select(Period.id).where(Period.starts_at <= now, Period.ends_at > now)
    due = db.session.scalars(under_way.where(cast(Period.unposted, Text) != "{}"))
    for_each(Period, due, _lock_and_post, job=post_due_assignments, only_if=_has_unit_to_post)


def post_to_cards(period: Period) -> None:
    """Post each assignment once, so that later changes on the board stand. A unit unfit to work waits."""
    waiting, changes = dict(period.unposted), defaultdict(list)
    sites = {position.name for position in Position.of(period.command)}
    for card in db.session.execute(_fit_cards(period)):
        wanted = waiting.pop(str(card.id), card.assignment)
        # The plan does not end an assignment that was made on the board and names no position.
        if wanted != card.assignment and (wanted or card.assignment in sites):
            changes[card.incident_id, wanted].append(card.id)
    for (incident_id, assignment), card_ids in changes.items():
        status = Duty.ASSIGNED if assignment else Duty.AVAILABLE
        incident, note = db.session.get_one(Incident, incident_id), f"By the plan for {period}."
        card_status.set_status(
            incident, SYSTEM, card_ids=card_ids, duty=status, assignment=assignment, note=note
        )
    period.unposted = waiting


def _lock_and_post(period: Period) -> None:
    period.command.lock_and_check(SYSTEM)
    post_to_cards(period)


def _has_unit_to_post(period: Period) -> bool:
    return any(str(card.id) in period.unposted for card in db.session.execute(_fit_cards(period)))


def _fit_cards(period: Period) -> Select[int, int, str]:
    return select(Card.id, Card.incident_id, Card.assignment).where(
        Card.incident_id.in_(incident_ids(period.command)), Card.duty.in_([Duty.AVAILABLE, Duty.ASSIGNED])
    )


def _approver(facts: Facts, title: str) -> str:
    held = [one for one in facts.positions if one.holder]
    if officer := next((one for one in held if one.title == title), None):
        return officer.holder
    if commander := next((one for one in held if one.kind is PositionKind.COMMANDER), None):
        return f"{commander.holder}, {commander.title}"
    raise Conflict(f"Nobody is {title}, or in command. Fill one of those positions first.")


def _queue_assignments(period: Period, facts: Facts) -> None:
    """Queue the assignments that differ from the last version. A unit that the plan drops is stood down."""
    planned = {
        str(unit.card_id): assignment.position.name
        for assignment in facts.worksheet.assignments
        for unit in assignment.units
        if unit.card_id and not unit.is_supply
    }
    approved = [one for one in Period.of(period.command) if one.edition and one.number <= period.number]
    before = approved[-1].assignments if approved else {}
    serving = {str(unit.card_id) for unit in facts.units}
    wanted = {card: "" for card in before if card in serving} | planned
    changed = {card: name for card, name in wanted.items() if name != period.assignments.get(card)}
    period.unposted, period.assignments = period.unposted | changed, planned
