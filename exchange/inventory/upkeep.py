"""Keeping an inventory accurate: confirming records, changing many at once, and retiring resources."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy.orm import selectinload
from sqlalchemy.sql.base import ExecutableOption

from exchange.core import clock, events
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid, NotFound
from exchange.core.roles import Permission
from exchange.inventory.models import Resource
from exchange.inventory.resources import edit_resource, edit_resources
from exchange.inventory.vocabulary import Status

MOST_AT_ONCE = 500


def confirm_resource(resource: Resource, actor: Actor) -> Resource:
    """Say that a resource's record is still correct."""
    return _confirm([resource], actor)[0]


def confirm_all(actor: Actor, *, ids: Sequence[int]) -> list[Resource]:
    return _confirm(chosen(ids, actor), actor)


def edit_all(actor: Actor, *, ids: Sequence[int], **details: Any) -> list[Resource]:
    """Make one change to many resources, or to none if any refuses it."""
    if not details:
        raise Invalid("Give at least one thing to change.")
    resources = chosen(ids, actor, selectinload(Resource.members))
    edit_resources(resources, actor, **details)
    return resources


def retire_resource(resource: Resource, actor: Actor, *, reason: str = "") -> Resource:
    """Retire a resource that is not promised. Its history stays."""
    actor.require(Permission.KEEP_INVENTORY, resource.owner_id)
    if resource.status is Status.RETIRED:
        raise Conflict(f"{resource} is already retired.")
    return edit_resource(resource, actor, status=Status.RETIRED, reason=reason)


def restore_resource(resource: Resource, actor: Actor) -> Resource:
    """Bring a retired resource back into service."""
    actor.require(Permission.KEEP_INVENTORY, resource.owner_id)
    if resource.status is not Status.RETIRED:
        raise Conflict(f"{resource} is not retired.")
    return edit_resource(resource, actor, status=Status.AVAILABLE)


def chosen(ids: Sequence[int], actor: Actor, *loads: ExecutableOption) -> list[Resource]:
    """Return the resources with these IDs, in the order in which they are locked."""
    if not 0 < len(ids) <= MOST_AT_ONCE:
        raise Invalid(f"Choose from 1 to {MOST_AT_ONCE} resources at a time.", field="ids")
    found = db.session.scalars(
        visible(Resource, actor).where(Resource.id.in_(ids)).order_by(Resource.id).options(*loads)
    ).all()
    if len(found) < len(set(ids)):
        raise NotFound("One of these resources does not exist, or was not shared with you.", field="ids")
    return list(found)


def _confirm(resources: list[Resource], actor: Actor) -> list[Resource]:
    for resource in resources:
        actor.require(Permission.KEEP_INVENTORY, resource.owner_id)
        resource.confirmed_at = clock.now()
    for resource in resources:  # apart from the changes, so that those are written together
        events.record(resource, "confirm", actor, "Confirmed as still correct")
    return resources
