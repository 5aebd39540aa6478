"""Adding and changing resources."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import func, select

from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, begin_edit, db, reread
from exchange.core.errors import Conflict, Invalid
from exchange.core.hooks import Hook
from exchange.core.places import resolve_point
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.inventory import availability, history, stock, teams
from exchange.inventory.batches import batches
from exchange.inventory.models import KeepBack, Resource
from exchange.inventory.search import index
from exchange.inventory.vocabulary import Status
from exchange.typing.definitions import resolve_definition

# Called with the IDs of resources that were saved together, because they do not each get an event.
resources_saved = Hook[[Iterable[int]], None]()


def add_resource(
    actor: Actor, *, name: str = "", code: str = "", owner_id: int | None = None, **details: Any
) -> Resource:
    """Add a resource. One with no code of its own is known by its name."""
    owner = fetch(Organization, owner_id or actor.own_id, actor)
    actor.require(Permission.KEEP_INVENTORY, owner.id)
    name = name or _label_for_person(owner, code, details)
    code = code or name
    if db.session.scalar(select(Resource.id).filter_by(owner_id=owner.id, code=code)):
        raise Conflict(f"{owner} already has a resource with the ID {code}.", field="code")
    resource = add(Resource(owner=owner, code=code, name=name))
    _set_details(resource, actor, details)
    db.session.flush()
    index.rewrite([resource.id])
    if resource.is_supply:
        stock.book_counts([resource.id])
    events.record(resource, "add", actor, f"Added {resource}")
    return resource


def edit_resource(
    resource: Resource, actor: Actor, *, version: int | None = None, reason: str = "", **details: Any
) -> Resource:
    """Change the details that are given, and leave the rest. Its history says what changed."""
    edit_resources([resource], actor, version=version, reason=reason, **details)
    return resource


def edit_resources(
    resources: Sequence[Resource],
    actor: Actor,
    *,
    version: int | None = None,
    reason: str = "",
    **details: Any,
) -> None:
    """Make the same edit to each, a stage at a time, so that their rows are written together."""
    for resource in resources:
        actor.require(Permission.KEEP_INVENTORY, resource.owner_id)
        begin_edit(resource, version)
    befores = [*map(history.snapshot, resources)]
    for resource in resources:
        kind = resource.kind
        _set_details(resource, actor, {**details})
        if resource.kind is not kind and availability.most_held(resource):
            raise Conflict(
                f"{resource} is promised, so it cannot become another kind now.", field="definition"
            )
        resource.confirmed_at = clock.now()
    after_bulk_save(resource.id for resource in resources)
    for resource, before in zip(resources, befores, strict=True):
        if resource.status is Status.RETIRED:
            teams.leave_all(resource, actor)
        history.record(resource, before, actor, reason)


def after_bulk_save(resource_ids: Iterable[int]) -> None:
    """Check resources against their holds, and update the search index and the stock ledger."""
    db.session.flush()
    for batch in batches(resource_ids):
        for resource in availability.held_among(batch):
            reread(resource)
            check_covers_holds(resource)
        stock.book_counts(batch)
        index.rewrite(batch)
        resources_saved(batch)


def check_covers_holds(resource: Resource) -> None:
    held = availability.most_held(resource)
    if held and resource.status is Status.RETIRED:
        raise Conflict(f"{resource} is promised, so it cannot be retired now.", field="status")
    if resource.quantity < held:
        raise Conflict(
            f"{held:,} of {resource} are promised, so the quantity cannot be lower.", field="quantity"
        )


def set_keep_back(actor: Actor, *, definition: str, quantity: int, owner_id: int | None = None) -> KeepBack:
    owner = fetch(Organization, owner_id or actor.own_id, actor)
    actor.require(Permission.KEEP_INVENTORY, owner.id)
    key = {"owner_id": owner.id, "definition_id": resolve_definition(definition).id}
    level = db.session.scalar(select(KeepBack).filter_by(**key)) or add(KeepBack(quantity=quantity, **key))
    level.quantity = quantity
    events.record(owner, "keep_back", actor, f"Set the keep-back of {level.definition.name} to {quantity:,}")
    return level


def remove_keep_back(level: KeepBack, actor: Actor) -> None:
    """Stop keeping back a definition."""
    actor.require(Permission.KEEP_INVENTORY, level.owner_id)
    owner = db.session.get_one(Organization, level.owner_id)
    events.record(owner, "keep_back", actor, f"Stopped keeping back {level.definition.name}")
    db.session.delete(level)


def _label_for_person(owner: Organization, code: str, details: dict[str, Any]) -> str:
    """Return the name that others see for a person, whose own name only the owner sees."""
    if not details.get("full_name"):
        raise Invalid("This is required.", field="name")
    position = resolve_definition(details["definition"]).name if details.get("definition") else "Responder"
    listed = db.session.scalar(select(func.count()).where(Resource.owner_id == owner.id)) or 0
    return f"{position} {code or listed + 1}"


def _set_details(resource: Resource, actor: Actor, details: dict[str, Any]) -> None:
    """Apply the details. Each helper removes the keys that it handles, and the rest are set as columns."""
    _set_typing(resource, details)
    _set_place(resource, details, "")
    _set_place(resource, details, "present_")
    if "member_ids" in details or "leader_id" in details:
        member_ids = details.pop("member_ids", [member.id for member in resource.members])
        kept_leader = resource.leader_id if resource.leader_id in member_ids else None
        teams.staff(resource, member_ids, details.pop("leader_id", kept_leader), actor)
    for name, value in details.items():
        setattr(resource, name, value)
    if resource.is_supply and resource.definition and not resource.unit:
        resource.unit = resource.definition.entry.unit


def _set_typing(resource: Resource, details: dict[str, Any]) -> None:
    if "kind" in details:
        resource.stated_kind = details.pop("kind")
    if details.keys() & {"definition", "type"}:
        named = details.pop("definition", resource.definition and resource.definition.code)
        unchanged = resource.definition and resource.definition.code == named
        level = details.pop("type", resource.type if unchanged else None)
        resource.definition = resolve_definition(named, level) if named else None
        resource.type = level if named else None


def _set_place(resource: Resource, details: dict[str, Any], prefix: str) -> None:
    """Set the coordinates. A named place replaces coordinates that the user left unchanged."""
    names = [prefix + name for name in ("latitude", "longitude", "place")]
    if not details.keys() & names:
        return
    latitude, longitude, place = (details.pop(name, None) for name in names)
    stored = [getattr(resource, name) for name in names[:2]]
    if place and _rounded(latitude, longitude) == _rounded(*stored):
        latitude = longitude = None
    try:
        point = resolve_point(latitude, longitude, place, resource.owner.state_code)
    except Invalid as error:
        raise Invalid(error.message, field=prefix + next(iter(error.fields), "place")) from None
    for name, degrees in zip(names, point or (None, None), strict=False):
        setattr(resource, name, degrees)


def _rounded(*degrees: float | None) -> list[float | None]:
    """Round to about a metre, because a form shows fewer digits than are stored."""
    return [one and round(one, 5) for one in degrees]
