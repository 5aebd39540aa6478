"""Agreements: making them, and finding the one under which two organizations lend."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import bindparam, func, select
from werkzeug.datastructures import FileStorage

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.attachments import store_upload
from exchange.core.database import add, begin_edit, db
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.hot_queries import HotQuery
from exchange.core.roles import Permission
from exchange.directory.models import Agreement, Lineage, Organization, coverage_join
from exchange.directory.vocabulary import Scope

_COVERING_BOTH = HotQuery(
    select(Agreement).where(
        Agreement.in_force(),
        Agreement.covering(bindparam("one_id")),
        Agreement.covering(bindparam("other_id")),
    ),
    Agreement.starts_on,
    Agreement.ends_on,
    Agreement.members,
    Lineage,
)


def add_agreement(actor: Actor, *, code: str, member_ids: Sequence[int], **details: Any) -> Agreement:
    """Add an agreement."""
    if db.session.scalar(select(Agreement.id).where(func.lower(Agreement.code) == code.lower())):
        raise Conflict(f"There is already an agreement with the code {code}.", field="code")
    agreement = add(Agreement(code=code, members=_members(member_ids, actor), **details))
    _check_dates(agreement)
    events.record(agreement, "add", actor, f"Added {agreement}")
    return agreement


def edit_agreement(
    agreement: Agreement,
    actor: Actor,
    *,
    member_ids: Sequence[int],
    version: int | None = None,
    **details: Any,
) -> Agreement:
    """Replace an agreement's details and members.

    Missions already agreed keep the terms that they froze.
    """
    require_editor(agreement, actor)
    begin_edit(agreement, version)
    agreement.members = _members(member_ids, actor)
    for name, value in details.items():
        setattr(agreement, name, value)
    _check_dates(agreement)
    events.record(agreement, "edit", actor, f"Edited {agreement}")
    return agreement


def file_document(agreement: Agreement, actor: Actor, *, file: FileStorage) -> Agreement:
    """Keep the signed document with the agreement, in place of any earlier one."""
    require_editor(agreement, actor)
    begin_edit(agreement, None)
    document = store_upload(file)
    if document.content_type == "application/octet-stream":
        raise Invalid(f"“{document.filename}” is not a PDF, a PNG or a JPEG.", field="file")
    agreement.document = document
    summary = f"Filed the signed document of {agreement}"
    events.record(agreement, "file", actor, summary, note=document.filename)
    return agreement


def require_editor(agreement: Agreement, actor: Actor) -> None:
    if not may_edit(agreement, actor):
        raise Forbidden("Only an admin over every member may change an agreement.")


def may_edit(agreement: Agreement, actor: Actor) -> bool:
    return all(actor.may(Permission.ADMINISTER, member.id) for member in agreement.members)


def agreement_between(requester: Organization, provider: Organization, *, declared: bool) -> Agreement | None:
    """Return the nearest agreement that applies, or None if an organization uses its own resources."""
    if requester.id == provider.id:
        return None
    both = _COVERING_BOTH.all(one_id=requester.id, other_id=provider.id)
    shared = sorted(both, key=lambda one: (list(Scope).index(one.scope), one.code))
    if usable := [agreement for agreement in shared if declared or not agreement.needs_declaration]:
        return usable[0]
    if shared:
        raise Conflict(f"{shared[0]} applies only to a declared incident, and this one is not declared.")
    raise Conflict(f"No agreement in force covers both {requester} and {provider}.")


def coverage() -> dict[Agreement, frozenset[int]]:
    """Return each agreement in force, with the IDs of all the organizations that it covers."""
    covered: dict[int, set[int]] = {}
    agreement_ids, covered_id = coverage_join()
    for agreement_id, organization_id in db.session.execute(agreement_ids.add_columns(covered_id)):
        covered.setdefault(agreement_id, set()).add(organization_id)
    in_force = db.session.scalars(select(Agreement).where(Agreement.in_force()).order_by(Agreement.code))
    return {agreement: frozenset(covered.get(agreement.id, ())) for agreement in in_force}


def _members(member_ids: Sequence[int], actor: Actor) -> list[Organization]:
    actor.require(Permission.ADMINISTER)
    members = [fetch(Organization, one, actor, field="member_ids") for one in dict.fromkeys(member_ids)]
    for member in members:
        if not actor.may(Permission.ADMINISTER, member.id):
            raise Forbidden(f"You do not administer {member}, so you cannot enrol it in an agreement.")
    return members


def _check_dates(agreement: Agreement) -> None:
    if agreement.starts_on and agreement.ends_on and agreement.ends_on < agreement.starts_on:
        raise Invalid("The agreement cannot end before it starts.", field="ends_on")
