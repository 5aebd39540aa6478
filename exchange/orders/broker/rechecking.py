"""Checking an earlier plan against the present situation."""

from collections.abc import Iterator, Mapping
from typing import Any

from exchange.orders.broker.capacity_usage import CapacityLedger
from exchange.orders.broker.records import Need, Situation, Unit
from exchange.orders.broker.screening import Screener


def still_allowed(
    situation: Situation, planned: Mapping[Any, Mapping[Any, int]]
) -> Iterator[tuple[Need, Unit, int]]:
    """Yield what is still allowed of `planned[line][unit]`. A line left below its minimum gets nothing."""
    screener, ledger = Screener(situation), CapacityLedger()
    for need in sorted(situation.needs, key=lambda need: need.precedence):
        found, trial = screener.screen(need).allowed(), CapacityLedger(over=ledger)
        wanted, kept = need.quantity, []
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
