"""What is left of an earlier plan, now that the facts have moved on."""

from collections.abc import Iterator, Mapping
from typing import Any

from exchange.orders.broker.capacity_usage import CapacityLedger
from exchange.orders.broker.records import Need, Situation, Unit
from exchange.orders.broker.screening import Screener


def still_allowed(
    situation: Situation, planned: Mapping[Any, Mapping[Any, int]]
) -> Iterator[tuple[Need, Unit, int]]:
    """`planned` has quantities by the keys of line and unit. A line left below its minimum gets none."""
    screener, ledger = Screener(situation), CapacityLedger()
    for need in sorted(situation.needs, key=lambda need: need.precedence):
        found, trial, wanted, kept = (
            screener.screen(need).allowed(),
            CapacityLedger(over=ledger),
            need.quantity,
            [],
        )
        for slot, index in enumerate(found.unit.tolist()):
            unit = screener.fleet.units[index]
            if quantity := min(wanted, planned[need.key].get(unit.key, 0)):
                uses = screener.uses(need, found, slot)
                if quantity := min(quantity, trial.room(uses)):
                    trial.take(uses, quantity, need)
                    kept.append((unit, uses, quantity))
                    wanted -= quantity
        if need.quantity - wanted >= need.minimum:
            for unit, uses, quantity in kept:
                ledger.take(uses, quantity, need)
                yield need, unit, quantity
