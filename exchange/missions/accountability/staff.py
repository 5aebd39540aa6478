"""People on an incident who came with no unit, and so have no card. Incident command supplies them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from exchange.core.hooks import Hook
from exchange.incidents.models import Incident


@dataclass(frozen=True)
class StaffMember:
    name: str
    agency: str
    contact: str
    position: str
    checked_in_at: datetime
    recorded_at: datetime
    is_here: bool


# Whoever these return is in every head count, and on the ICS 211.
staff_sources = Hook[[Incident], Iterable[StaffMember]]()


def staff_of(incident: Incident) -> list[StaffMember]:
    """Return all who have checked in, including those who have since left."""
    return [member for members in staff_sources(incident) for member in members]


def staff_on(incident: Incident) -> list[StaffMember]:
    return [member for member in staff_of(incident) if member.is_here]
