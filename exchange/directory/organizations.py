"""Adding and changing organizations."""

from typing import Any

from sqlalchemy import Select, bindparam, delete, insert, literal, select, true
from sqlalchemy.orm import aliased

from exchange.core import events
from exchange.core.access import Actor, fetch, visible
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.id_lists import id_list
from exchange.core.places import resolve_point, timezone_at
from exchange.core.roles import Permission
from exchange.directory.models import Lineage, Organization
from exchange.directory.vocabulary import Level

_BY_CODE = select(Organization).filter_by(lower_code=bindparam("code"))
_OWN_AND_BELOW = select(Lineage.descendant_id).filter_by(ancestor_id=bindparam("id"))


def add_organization(
    actor: Actor,
    *,
    code: str,
    name: str,
    state_code: str,
    level: Level = Level.COUNTY,
    parent_id: int | None = None,
    **location: Any,
) -> Organization:
    """Add an organization.

    Its parent must be one that the actor administers. Only the host may add one with no parent.
    """
    actor.require(Permission.ADMINISTER, parent_id)
    if parent_id is not None:
        _check_parent(parent_id, state_code, actor)
    elif not actor.hosts_exchange:
        raise Forbidden("Only an admin of the exchange's host may add an organization with no parent.")
    if taken := organization_by_code(code):
        raise Conflict(f"The code {taken.code} already belongs to {taken}.", field="code")
    organization = Organization(code=code, name=name, level=level, state_code=state_code, parent_id=parent_id)
    _locate(organization, **location)
    add(organization)
    above = select(Lineage.ancestor_id, literal(organization.id)).where(Lineage.descendant_id == parent_id)
    line = above.union_all(select(literal(organization.id), literal(organization.id)))
    db.session.execute(insert(Lineage).from_select(["ancestor_id", "descendant_id"], line))
    events.record(organization, "add", actor, f"Added {organization}")
    return organization


def edit_organization(
    organization: Organization,
    actor: Actor,
    *,
    name: str,
    level: Level,
    version: int | None = None,
    **details: Any,
) -> Organization:
    """Replace an organization's name, level and place.

    Its state and parent stay as they are unless `state_code` or `parent_id` is given.
    """
    actor.require(Permission.ADMINISTER, organization.id)
    _require_local(organization, actor)
    begin_edit(organization, version)
    organization.name, organization.level = name, level
    state_code = details.pop("state_code", organization.state_code)
    parent_id = details.pop("parent_id", organization.parent_id)
    if (state_code, parent_id) != (organization.state_code, organization.parent_id):
        _move(organization, actor, state_code, parent_id)
    _locate(organization, **details)
    events.record(organization, "edit", actor, f"Edited {organization}")
    return organization


def organization_by_code(code: str) -> Organization | None:
    return db.session.scalar(_BY_CODE, {"code": code.lower()})


def administered_by(actor: Actor) -> Select[Organization]:
    everyone = visible(Organization, actor).filter_by(peer_id=None)
    return everyone if actor.hosts_exchange else everyone.where(actor.reaches(Organization.id))


def ids_below(organization_id: int) -> frozenset[int]:
    return frozenset(db.session.scalars(_OWN_AND_BELOW, {"id": organization_id})) - {organization_id}


def state_of(organization: Organization) -> Organization:
    """Return the state above an organization or, if there is none, its highest ancestor."""
    while organization.level is not Level.STATE and organization.parent:
        organization = organization.parent
    return organization


def _move(organization: Organization, actor: Actor, state_code: str, parent_id: int | None) -> None:
    """Move an organization with its descendants, which changes their agreements and who oversees them."""
    if not actor.hosts_exchange:
        raise Forbidden("Only an admin of the exchange's host may change an organization's state or parent.")
    parent = None if parent_id is None else _check_parent(parent_id, state_code, actor)
    _lock_hierarchy()
    moving = ids_below(organization.id) | {organization.id}
    if parent_id in moving:
        raise Invalid(f"{organization} cannot come under itself, or under one below it.", field="parent_id")
    to_old_ancestors = (
        Lineage.descendant_id.in_(id_list(moving)),
        Lineage.ancestor_id.not_in(id_list(moving)),
    )
    db.session.execute(delete(Lineage).where(*to_old_ancestors))
    above, below = aliased(Lineage), aliased(Lineage)
    pairs = select(above.ancestor_id, below.descendant_id).join_from(above, below, true())
    joined = pairs.where(above.descendant_id == parent_id, below.ancestor_id == organization.id)
    db.session.execute(insert(Lineage).from_select(["ancestor_id", "descendant_id"], joined))
    organization.state_code, organization.parent = state_code, parent
    where = f"under {parent}" if parent else "under nobody"
    events.record(organization, "move", actor, f"Placed {organization} in {state_code}, {where}")


def _lock_hierarchy() -> None:
    """Allow one move at a time, since two at once could put each organization under the other."""
    for host in db.session.scalars(select(Organization).where(Organization.hosts_exchange)).all():
        lock(host)


def _check_parent(parent_id: int, state_code: str, actor: Actor) -> Organization:
    parent = fetch(Organization, parent_id, actor, field="parent_id")
    _require_local(parent, actor)
    if parent.level is Level.STATE and parent.state_code != state_code and not actor.is_system:
        raise Invalid(
            f"An organization in {state_code} cannot come under {parent}, whose agreements would then cover "
            "it. Choose its own state, or leave this blank if it is a state.",
            field="parent_id",
        )
    return parent


def _require_local(organization: Organization, actor: Actor) -> None:
    if organization.peer_id and not actor.is_system:
        raise Forbidden(f"{organization} is kept on another exchange, and can be changed only there.")


def _locate(
    organization: Organization,
    latitude: float | None = None,
    longitude: float | None = None,
    place: str | None = None,
    timezone: str | None = None,
) -> None:
    point = resolve_point(latitude, longitude, place, organization.state_code)
    organization.latitude, organization.longitude = point or (None, None)
    organization.timezone = timezone or timezone_at(point, organization.state_code)
