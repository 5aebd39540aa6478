"""Validating the details of a line, whether it is new or amended."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from exchange.core import clock
from exchange.core.access import Actor, fetch
from exchange.core.database import add
from exchange.core.errors import Invalid
from exchange.directory.models import Organization
from exchange.orders.models import Line, Order
from exchange.orders.vocabulary import Priority
from exchange.typing.definitions import resolve_definition

# The fields of a line besides its definition.
LINE_DETAILS = (
    *("type", "capability", "quantity", "minimum", "priority", "needed_by", "until"),
    *("substitutes", "minimums", "preferred_source_ids", "suggested_sources"),
)


def new_line(order: Order, actor: Actor, *, code: str | None = None, **details: Any) -> Line:
    taken = {line.code for line in order.lines}
    if code in taken:
        raise Invalid(f"The order already has a line {code}.", field="code")
    number = len(taken) + 1
    while str(number) in taken:
        number += 1
    line = Line(code=code or str(number), offers=[], fills=[], **validated_columns(order, actor, **details))
    check_not_past(line.needed_by, "needed_by", actor)
    order.lines.append(line)
    return add(line)


def details_of(line: Line) -> dict[str, Any]:
    """Return a line's details in the form that `new_line` takes."""
    definition = line.definition.code if line.definition else None
    return {"definition": definition, **{name: getattr(line, name) for name in LINE_DETAILS}}


def blank_line() -> dict[str, Any]:
    """Return the values with which the form for a new line starts."""
    soon = clock.now().replace(minute=0, second=0, microsecond=0) + timedelta(hours=12)
    return {"quantity": 1, "needed_by": soon, "until": soon + timedelta(days=3)}


def validated_columns(
    order: Order,
    actor: Actor,
    *,
    quantity: int,
    needed_by: datetime,
    until: datetime,
    minimum: int | None = None,
    priority: Priority | None = None,
    substitutes: bool = True,
    preferred_source_ids: Sequence[int] = (),
    suggested_sources: str = "",
    **what: Any,
) -> dict[str, Any]:
    """Return the column values for a line with these details, or refuse and name the invalid field."""
    if until <= needed_by:
        raise Invalid("The end must come after the time by which it is needed.", field="until")
    if (minimum or 1) > quantity:
        raise Invalid("The minimum cannot be more than the quantity.", field="minimum")
    preferred = dict.fromkeys(preferred_source_ids)
    return {
        **_resource_columns(**what),
        "quantity": quantity,
        "minimum": minimum or 1,
        "priority": priority or order.priority,
        "needed_by": needed_by,
        "until": until,
        "substitutes": substitutes,
        "preferred_source_ids": [
            fetch(Organization, one, actor, field="preferred_source_ids").id for one in preferred
        ],
        "suggested_sources": suggested_sources,
    }


def check_not_past(moment: datetime, field: str, actor: Actor) -> None:
    """Refuse a time before this minute, since forms have no seconds. A loaded folder may give any time."""
    if moment < clock.now().replace(second=0, microsecond=0) and not actor.is_system:
        raise Invalid("This time has already passed.", field=field)


def _resource_columns(
    definition: str | None = None,
    type: int | None = None,
    capability: str = "",
    minimums: dict[str, Any] | None = None,
) -> dict[str, Any]:
    if definition:
        found = resolve_definition(definition, type, type_required=True)
        return {"definition": found, "type": type, "capability": capability, "minimums": minimums or {}}
    if not capability:
        raise Invalid("Choose a definition, or say in words what it must do.", field="definition")
    if type or minimums:
        raise Invalid(
            "This needs a definition. Choose one, or leave this blank.", field="type" if type else "minimums"
        )
    return {"definition": None, "type": None, "capability": capability, "minimums": {}}
