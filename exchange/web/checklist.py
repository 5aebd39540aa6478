"""What a new exchange still needs before anyone can lend, for its admin's home page."""

from typing import Any, NamedTuple

from flask import url_for
from sqlalchemy import Select, select

from exchange.accounts.models import Invitation
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.directory.models import Agreement, Organization
from exchange.inventory.models import Resource
from exchange.operations.jobs import is_operator


class ChecklistItem(NamedTuple):
    title: str
    why: str
    url: str
    is_done: bool


def checklist(actor: Actor) -> dict[str, Any] | None:
    if not is_operator(actor):
        return None
    steps = [
        ChecklistItem(
            "Add the organizations that take part",
            "Counties, cities and districts, each below its state.",
            url_for("directory.add_organization"),
            _any(select(Organization.id).where(Organization.id != actor.own_id)),
        ),
        ChecklistItem(
            "Add an agreement",
            "Only the members of an agreement can lend to each other.",
            url_for("directory.add_agreement"),
            _any(select(Agreement.id)),
        ),
        ChecklistItem(
            "Invite their managers",
            "Each gets a link, and chooses a password.",
            url_for("accounts.invite"),
            _any(select(Invitation.id)),
        ),
        ChecklistItem(
            "Have one of them list an inventory",
            "A manager uploads the spreadsheet that they already keep.",
            url_for("inventory.list_resources"),
            _any(select(Resource.id)),
        ),
    ]
    is_running = steps[1].is_done and steps[3].is_done
    return None if is_running else {"steps": steps}


def _any(rows: Select[int]) -> bool:
    return db.session.scalar(rows.limit(1)) is not None
