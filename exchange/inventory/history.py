"""A resource's history: what each edit changed, in words."""

from decimal import Decimal
from enum import StrEnum
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.money import show_money
from exchange.core.words import capitalized, listed, spoken
from exchange.inventory.models import Resource
from exchange.inventory.plain_fields import OWNER_ONLY_FIELDS
from exchange.inventory.vocabulary import SHARING_LABELS, Sharing, Status
from exchange.typing.capabilities import describe_measurements

_BOOKKEEPING = {"id", "owner_id", "version", "created_at", "confirmed_at", "stated_kind"}
_SHOWN_IN_WORDS = {"definition_id", "type", "leader_id", "capabilities"}
_NAMES = {
    "attributes": "custom attributes",
    "is_package": "Mission Ready Package",
    "lead_hours": "lead time in hours",
    "max_days": "longest deployment in days",
    "max_miles": "farthest trip in miles",
}
_LONGEST_QUOTE = 120


def snapshot(resource: Resource) -> dict[str, str]:
    """Return everything that an owner can change, in words."""
    columns = [one for one in Resource.__table__.c.keys() if one not in _BOOKKEEPING | _SHOWN_IN_WORDS]  # noqa: SIM118
    values = {
        "typing": resource.title,
        **{name: getattr(resource, name) for name in columns},
        "capabilities": [
            f"{label} {amount}" for label, amount in describe_measurements(resource.capabilities)
        ],
        "members": sorted(member.name for member in resource.members),
        "leader": resource.leader,
    }
    return {name: _in_words(value) for name, value in values.items()}


def record(resource: Resource, before: dict[str, str], actor: Actor, reason: str) -> None:
    """Record an edit. Events are never erased, so an owner-only field is named but not quoted."""
    after = snapshot(resource)
    changed = [name for name in after if after[name] != before[name]]
    lines = [
        f"{capitalized(_name(name))}: {before[name][:_LONGEST_QUOTE]} → {after[name][:_LONGEST_QUOTE]}"
        for name in changed
        if name not in OWNER_ONLY_FIELDS
    ]
    action, summary = "edit", f"Changed {listed(map(_name, changed))}" if changed else "Saved, unchanged"
    if "status" in changed and resource.status is Status.RETIRED:
        action, summary = "retire", f"Retired {resource}"
    note = "\n".join(filter(None, [reason, *lines]))
    events.record(resource, action, actor, summary, note=note, detail={"changed": changed})


def _name(column: str) -> str:
    return _NAMES.get(column) or spoken(column)


def _in_words(value: Any) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case Sharing():
            return SHARING_LABELS[value].lower()
        case StrEnum():
            return spoken(value)
        case Decimal():
            return show_money(value)
        case int() | float():
            return f"{value:,.10g}"
        case list() | tuple():
            return "; ".join(value) or "none"
    return str(value or "none")
