"""Setting the targets of a capability estimate."""

from collections.abc import Mapping, Sequence
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, begin_edit, db
from exchange.core.errors import Invalid
from exchange.core.roles import Permission
from exchange.inventory.estimates.models import CapabilityEstimate, Target
from exchange.typing.definitions import resolve_definition

Rows = Sequence[Mapping[str, Any]]


def add_estimate(actor: Actor, *, targets: Rows, **details: Any) -> CapabilityEstimate:
    """Set targets for a hazard."""
    actor.require(Permission.KEEP_INVENTORY)
    estimate = add(CapabilityEstimate(organization_id=actor.own_id, targets=_targets(targets), **details))
    events.record(estimate, "add", actor, f"Added {estimate}")
    return estimate


def edit_estimate(
    estimate: CapabilityEstimate, actor: Actor, *, targets: Rows, version: int | None = None, **details: Any
) -> CapabilityEstimate:
    """Replace a capability estimate and its targets."""
    actor.require(Permission.KEEP_INVENTORY, estimate.organization_id)
    begin_edit(estimate, version)
    for name, value in {**details, "targets": _targets(targets)}.items():
        setattr(estimate, name, value)
    events.record(estimate, "edit", actor, f"Edited {estimate}")
    return estimate


def remove_estimate(estimate: CapabilityEstimate, actor: Actor) -> None:
    """Remove a capability estimate."""
    actor.require(Permission.KEEP_INVENTORY, estimate.organization_id)
    events.record(estimate.organization, "remove_estimate", actor, f"Removed the estimate {estimate}")
    db.session.delete(estimate)


def _targets(rows: Rows) -> list[Target]:
    targets = []
    for position, row in enumerate(rows):
        try:
            definition = resolve_definition(row["definition"], row.get("type"))
        except Invalid as error:
            raise error.under(f"targets.{position}") from None
        targets.append(Target(**{**row, "definition": definition}))
    return targets
