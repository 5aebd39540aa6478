"""Lets a verb solve, hash, parse or render without keeping other writers waiting.

A request that changes something holds its locks from the start. When its verb comes to heavy work, the
transaction is rolled back, the work is done with no lock held, and the request is run again with the result.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, TypeVar

from exchange.core.database import db, transaction
from exchange.core.errors import Refusal

Result = TypeVar("Result")
Commit: TypeAlias = Callable[[Callable[[], Any]], Any]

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
    if not _may_restart(key):
        return work()
    outcomes = db.session.info[_OUTCOMES]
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


def in_short_transactions(key: Hashable, work: Callable[[Commit], Result]) -> Result:
    """Return `work(commit)`, for a long step that need not be all or nothing. `key` is as for `outside_lock`.

    `work` holds no lock, and calls `commit(change)` for each part, which is then kept whatever follows. So
    each part must recheck what it relies on, and be harmless to repeat. Outside `transact`, every part
    belongs to the caller's transaction.
    """
    if not _may_restart(key):
        return work(lambda change: change())
    return outside_lock(key, lambda: work(transact))


def _may_restart(key: Hashable) -> bool:
    outcomes = db.session.info.get(_OUTCOMES)
    return outcomes is not None and (key in outcomes or len(outcomes) < MOST_RESTARTS)
