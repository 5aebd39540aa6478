"""Why each proposal was made, and what became of every unit that a short line did not get."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from exchange.orders.broker.capacity_usage import CapacityLedger, CapacityUse, why_not_free
from exchange.orders.broker.exclusion_reasons import EXCLUSION_WORDS, Exclusion
from exchange.orders.broker.fleet import Array
from exchange.orders.broker.records import Gap, Need, Proposal
from exchange.orders.broker.remedies import Remedies
from exchange.orders.broker.screening import Screened, Screener

RUNNERS_UP = 3

_PROPOSED = "proposed"
_TOO_FEW = "free but below the line's minimum"


class Explainer:
    """`allowed` has each line's units, cheapest first, and `sent` how many of each the plan sends it."""

    def __init__(
        self, screener: Screener, needs: Sequence[Need], allowed: Sequence[Screened], sent: Sequence[Array]
    ) -> None:
        self._screener, self._ledger = screener, CapacityLedger()
        self._lines = list(zip(needs, allowed, sent, strict=True))
        self._gone = np.zeros(len(screener.fleet.units), dtype=np.int64)
        for need, found, counts in self._lines:
            for slot in np.flatnonzero(counts).tolist():
                self._ledger.take(screener.uses(need, found, slot), int(counts[slot]), need)
                self._gone[found.unit[slot]] += counts[slot]

    def explain(self) -> tuple[list[Proposal], list[Gap]]:
        lines = [line for line in self._lines if not line[0].competing]
        return (
            [proposal for line in lines for proposal in self._proposals(*line)],
            [self._gap(need, found, counts) for need, found, counts in lines if counts.sum() < need.quantity],
        )

    def crowds_out(self) -> bool:
        lines = self._lines
        taken = np.concatenate(
            [found.unit[np.flatnonzero(sent)] for need, found, sent in lines if not need.competing]
        )
        short = (
            found
            for need, found, sent in lines
            if need.competing and sent.size and sent.sum() < need.quantity
        )
        return any(np.isin(found.unit, taken).any() for found in short)

    def _proposals(self, need: Need, found: Screened, counts: Array) -> list[Proposal]:
        if not (slots := np.flatnonzero(counts).tolist()):
            return []
        runners_up = self._runners_up(need, found, counts)
        chosen = (self._screener.propose(need, found, slot, int(counts[slot])) for slot in slots)
        return [replace(proposal, runners_up=runners_up) for proposal in chosen]

    def _runners_up(self, need: Need, found: Screened, counts: Array) -> list[Proposal]:
        """Return the cheapest units that the plan leaves free."""
        slots = np.flatnonzero((counts == 0) & (self._gone[found.unit] < found.quantity)).tolist()
        rooms = ((slot, self._ledger.room(self._screener.uses(need, found, slot))) for slot in slots)
        free = islice(((slot, room) for slot, room in rooms if room), RUNNERS_UP)
        return [self._screener.propose(need, found, slot, min(room, need.quantity)) for slot, room in free]

    def _gap(self, need: Need, found: Screened, counts: Array) -> Gap:
        everyone, filled = self._screener.screen(need), int(counts.sum())
        outcomes = self._count_allowed(need, found, counts) + _count_exclusions(everyone)
        remedies = Remedies(self._screener, self._ledger, need, everyone, filled)
        return Gap(
            need=need,
            quantity=need.quantity - filled,
            counts=dict(sorted(outcomes.items(), key=lambda outcome: (outcome[0] != _PROPOSED, -outcome[1]))),
            notes=remedies.notes(),
            remedies=remedies.find(kept_back=outcomes[EXCLUSION_WORDS[Exclusion.KEPT_BACK]]),
            late=remedies.late,
        )

    def _count_allowed(self, need: Need, found: Screened, counts: Array) -> Counter[str]:
        outcomes, ledger = Counter({_PROPOSED: int(counts.sum())}), CapacityLedger(over=self._ledger)
        for slot, quantity in enumerate(found.quantity.tolist()):
            if not (rest := quantity - (int(counts[slot]) if counts.size else 0)):
                continue
            uses = self._screener.uses(need, found, slot)
            own = [use for use in uses if isinstance(use.stock, int)]
            held = min(rest, quantity - own[0].limit)
            unallocated, free = ledger.room(own), ledger.room(uses)
            ledger.take(uses, free, need)
            if held:
                unit = self._screener.fleet.units[found.unit[slot]]
                window = self._screener.window(need, found, slot)
                outcomes[EXCLUSION_WORDS[why_not_free([unit], window)]] += held
            outcomes[self._taken_by(need, own)] += rest - held - unallocated
            outcomes[EXCLUSION_WORDS[Exclusion.KEPT_BACK]] += unallocated - free
            outcomes[_TOO_FEW] += free
        return +outcomes

    def _taken_by(self, need: Need, uses: Sequence[CapacityUse]) -> str:
        users = [user for use in uses for user in self._ledger.users.get(use.stock, ()) if user is not need]
        if not users:
            return "sharing a member with another that fits"
        first = min(users, key=lambda user: user.precedence)
        if first.precedence >= need.precedence:
            return "proposed for another line"
        return "on a higher-ranked incident" if first.priority is need.priority else "on a higher priority"


def _count_exclusions(found: Screened) -> Counter[str]:
    first = found.exclusions & -found.exclusions
    return +Counter(
        {words: int(found.quantity[first == exclusion].sum()) for exclusion, words in EXCLUSION_WORDS.items()}
    )
