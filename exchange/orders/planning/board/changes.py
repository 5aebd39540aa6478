"""Which events can change the board's plan. Check-ins, status, hours, claims and paperwork cannot."""

from functools import cache

from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import aliased

from exchange.core.database import db
from exchange.core.events import Event

# The tables of the records whose events can change what the broker reads.
PLANNED_FROM = (
    *("organizations", "agreements", "peers", "definitions", "catalogue_imports", "resources", "imports"),
    *("incidents", "orders", "lines", "offers", "fills", "missions"),
)
# The events of those records that change no hold and no line. Any that is not listed counts as a change.
WITHOUT_EFFECT = (
    *("incident.require_sign_offs", "organization.plan_recovery", "organization.remove_estimate"),
    *("mission.check_in", "mission.release", "mission.head_home", "mission.check_out"),
    *("mission.plan_travel", "mission.eta", "mission.position", "mission.status", "mission.strike_status"),
    *("mission.join_formation", "mission.leave_formation", "mission.sign_off", "mission.strike_sign_off"),
    *("mission.hours", "mission.timesheet", "mission.work_periods", "mission.confirm_time", "mission.remark"),
    *(
        "mission.receipt",
        "mission.strike_receipt",
        "mission.damage_photo",
        "mission.link",
        "mission.revoke_link",
    ),
    *("mission.ask_extension", "mission.withdraw_extension", "mission.decline_extension"),
)


def last_event_id() -> int:
    """Return the ID of the event that was committed last. On PostgreSQL, that need not be the highest."""
    committed = select(Event.id).where(Event.position.is_not(None))
    return db.session.scalar(committed.order_by(Event.position.desc()).limit(1)) or 0


def has_changed_since(event_id: int) -> bool:
    return db.session.scalar(_first_change(), {"event_id": event_id}) is not None


@cache
def _first_change() -> Select[int]:
    seen = aliased(Event)
    position = select(seen.position).where(seen.id == bindparam("event_id")).scalar_subquery()
    later = select(Event.id).where(Event.position > func.coalesce(position, 0))
    changes = later.where(Event.subject_table.in_(PLANNED_FROM), Event.kind.not_in(WITHOUT_EFFECT))
    return changes.order_by(Event.position).limit(1)
