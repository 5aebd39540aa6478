"""Lets a verb solve, hash, parse or render without keeping other writers waiting.

A request that changes something holds its locks from the start. When its verb comes to heavy work, the
transaction is rolled back, the work is done with no lock held, and the request is run again with the result.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from exchange.core.database import db, transaction
from exchange.core.errors import Refusal

Result = TypeVar("Result")

# If other writers keep changing what the work depends on, it is finally done under the lock.
MOST_RESTARTS = 5
_OUTCOMES = "outcomes of heavy work"


class _Restart(BaseException):
    """Not an `Exception`, so that no handler between the verb and `transact` can catch it."""

    def __init__(self, key: Hashable, work: Callable[[], Any]) -> None:
        self.key, self.work = key, work


def outside_lock(key: Hashable, work: Callable[[], Result]) -> Result:
    """Return `work()`, done while no lock is held. `key` must be the same when the verb runs again.

    `work` may read committed records, but not write. They may change before the lock is taken again, so
    the caller must recheck what it relies on. Outside `transact`, the work is simply done at once.
    """
    outcomes = db.session.info.get(_OUTCOMES)
    if outcomes is None or (key not in outcomes and len(outcomes) >= MOST_RESTARTS):
        return work()
    if key not in outcomes:
        raise _Restart(key, work)
    if isinstance(outcomes[key], Refusal):
        raise outcomes[key]
    return outcomes[key]


def transact(change: Callable[[], Result]) -> Result:
    """Run `change` in one transaction, starting it again after each piece of heavy work that it asks for."""
    outcomes: dict[Hashable, Any] = {}
    while True:
        db.session.info[_OUTCOMES] = outcomes
        try:
            with transaction():
                return change()
        except _Restart as asked:
            key, work = asked.key, asked.work
        finally:
            del db.session.info[_OUTCOMES]
        try:
            outcomes[key] = work()
        except Refusal as refusal:
            outcomes[key] = refusal
