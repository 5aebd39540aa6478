"""Keeping an inventory accurate: confirming records, changing many at once, and retiring resources."""

from collections.abc import Sequence
from typing import Any

from exchange.core import clock, events
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid, NotFound
from exchange.core.roles import Permission
from exchange.inventory.models import Resource
from exchange.inventory.resources import edit_resource
from exchange.inventory.vocabulary import Status

MOST_AT_ONCE = 500


def confirm_resource(resource: Resource, actor: Actor) -> Resource:
    """Say that a resource's record is still correct."""
    actor.require(Permission.KEEP_INVENTORY, resource.owner_id)
    resource.confirmed_at = clock.now()
    events.record(resource, "confirm", actor, "Confirmed as still correct")
    return resource


def confirm_all(actor: Actor, *, ids: Sequence[int]) -> list[Resource]:
    return [confirm_resource(resource, actor) for resource in chosen(ids, actor)]


def edit_all(actor: Actor, *, ids: Sequence[int], **details: Any) -> list[Resource]:
    """Make one change to many resources, or to none if any refuses it."""
    if not details:
        raise Invalid("Give at least one thing to change.")
    return [edit_resource(resource, actor, **details) for resource in chosen(ids, actor)]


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


def chosen(ids: Sequence[int], actor: Actor) -> list[Resource]:
    """Return the resources with these IDs, in the order in which they are locked."""
    if not 0 < len(ids) <= MOST_AT_ONCE:
        raise Invalid(f"Choose from 1 to {MOST_AT_ONCE} resources at a time.", field="ids")
    found = db.session.scalars(
        visible(Resource, actor).where(Resource.id.in_(ids)).order_by(Resource.id)
    ).all()
    if len(found) < len(set(ids)):
        raise NotFound("One of these resources does not exist, or was not shared with you.", field="ids")
    return list(found)
