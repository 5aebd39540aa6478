"""The status that pages show for a resource, which combines its owner's status with holds and blackouts."""

import sys
from collections import Counter
from collections.abc import Collection

from sqlalchemy import or_, select

from exchange.core import clock
from exchange.core.database import db
from exchange.inventory.hold_models import Blackout, Hold, HoldState
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status

HOLD_WORDS = {HoldState.TENTATIVE: "offered", HoldState.CONFIRMED: "committed", HoldState.OUT: "deployed"}


class DisplayStatuses:
    """Reads the holds and blackouts of some resources, or of all, at once."""

    def __init__(self, resource_ids: Collection[int] | None = None) -> None:
        now = clock.now()
        held = select(Hold.resource_id, Hold.state, Hold.quantity).where(
            Hold.active(), ~Hold.shipped, or_(Hold.state == HoldState.OUT, Hold.ends_at > now)
        )
        withheld = select(Blackout.resource_id, Blackout.quantity).where(
            Blackout.starts_at <= now, Blackout.ends_at > now
        )
        if resource_ids is not None:
            held = held.where(Hold.resource_id.in_(resource_ids))
            withheld = withheld.where(Blackout.resource_id.in_(resource_ids))
        self._units = Counter[tuple[int, str]]()
        for resource_id, state, quantity in db.session.execute(held):
            self._units[resource_id, HOLD_WORDS[state]] += quantity
        for resource_id, units in db.session.execute(withheld):
            self._units[resource_id, "blacked_out"] += units or sys.maxsize

    def of(self, resource: Resource) -> str:
        if resource.status is Status.AVAILABLE:
            for word in ("deployed", "blacked_out", "committed", "offered"):
                if units := self._units[resource.id, word]:
                    return word if units >= resource.quantity else f"partly_{word}"
            if not resource.quantity:
                return "none_left"
        return resource.status
