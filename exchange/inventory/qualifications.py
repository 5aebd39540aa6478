"""A person's positions, each moving from trainee to qualified, certified and credentialed."""

from datetime import date

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.inventory.models import Qualification, Resource
from exchange.inventory.vocabulary import QualificationStage
from exchange.typing.catalogue import ResourceKind, Typed
from exchange.typing.definitions import resolve_definition


def record_position(
    person: Resource,
    actor: Actor,
    *,
    definition: str,
    step: QualificationStage,
    type: int | None = None,
    authority: str = "",
    number: str = "",
    expires_on: date | None = None,
) -> Qualification:
    """Add a position to a person, or move it to another step, or renew it.

    An untyped person takes the definition of the first position in which they are not a trainee.
    """
    actor.require(Permission.KEEP_INVENTORY, person.owner_id)
    lock(person)
    position = resolve_definition(definition, type, type_required=True)
    if person.kind is not ResourceKind.PERSONNEL:
        raise Conflict(f"{person} is not a person, so it holds no positions.")
    if position.kind is not ResourceKind.PERSONNEL:
        raise Invalid(
            f"{position.name} is not a position. Choose one that a person holds.", field="definition"
        )
    if step in (QualificationStage.CERTIFIED, QualificationStage.CREDENTIALED) and not authority:
        raise Invalid(f"Say which authority {step} this person.", field="authority")
    held = next((one for one in person.qualifications if one.typed == Typed(position.code, type)), None)
    if held is None:
        person.qualifications.append(held := Qualification(definition=position, type=type, step=step))
    held.step, held.authority, held.number, held.expires_on = step, authority, number, expires_on
    _retype(person)
    issuer = f" by {authority}" if authority else ""
    lasting = f", through {show_date(expires_on)}" if expires_on else ""
    events.record(person, "qualify", actor, f"{held.title}: {step}{issuer}{lasting}")
    return held


def remove_position(held: Qualification, actor: Actor) -> None:
    """Remove a position from a person."""
    person, typed, title = held.resource, held.typed, held.title
    actor.require(Permission.KEEP_INVENTORY, person.owner_id)
    lock(person)
    person.qualifications.remove(held)
    if person.typed == typed:
        person.stated_kind, person.definition, person.type = ResourceKind.PERSONNEL, None, None
    _retype(person)
    events.record(person, "remove_position", actor, f"Removed the position {title}")


def _retype(person: Resource) -> None:
    held = [one for one in person.qualifications if one.step is not QualificationStage.TRAINEE]
    if held and person.definition is None:
        person.definition, person.type = held[0].definition, held[0].type
    person.version += 1
    db.session.flush()
