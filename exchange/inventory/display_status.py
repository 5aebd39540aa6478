"""The status that pages show for a resource, which combines its owner's status with holds and blackouts."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence

from sqlalchemy import bindparam, or_, select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.prebuilt import at_run_time
from exchange.inventory.hold_models import Blackout, Hold, HoldState
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status

HOLD_WORDS = {HoldState.TENTATIVE: "offered", HoldState.CONFIRMED: "committed", HoldState.OUT: "deployed"}


_NOW = at_run_time(clock.now)
_HELD = select(Hold.resource_id, Hold.state, Hold.quantity).where(
    Hold.resource_id.in_(bindparam("ids")),
    Hold.active(),
    ~Hold.shipped,
    or_(Hold.state == HoldState.OUT, Hold.ends_at > _NOW),
)
_WITHHELD = select(Blackout.resource_id, Blackout.quantity).where(
    Blackout.resource_id.in_(bindparam("ids")), Blackout.starts_at <= _NOW, Blackout.ends_at > _NOW
)


def display_statuses(resources: Sequence[Resource]) -> list[str]:
    """Return the status of each of a page or a batch of resources."""
    if not resources:
        return []
    units, ids = Counter[tuple[int, str]](), {"ids": [one.id for one in resources]}
    for resource_id, state, quantity in db.session.execute(_HELD, ids):
        units[resource_id, HOLD_WORDS[state]] += quantity
    for resource_id, withheld in db.session.execute(_WITHHELD, ids):
        units[resource_id, "blacked_out"] += withheld or sys.maxsize
    return [_status(one, units) for one in resources]


def _status(resource: Resource, units: Mapping[tuple[int, str], int]) -> str:
    if resource.status is Status.AVAILABLE:
        for word in ("deployed", "blacked_out", "committed", "offered"):
            if taken := units.get((resource.id, word)):
                return word if taken >= resource.quantity else f"partly_{word}"
        if not resource.quantity:
            return "none_left"
    return resource.status
