"""Moves callers from a busy worker to an idle one.

A connection stays with the worker that accepted it, and one worker may accept all that arrive together. So a
worker with a queue closes a connection after answering on it, if another is idle and can take the next.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from mmap import mmap

QUEUE_WORTH_MOVING = 3


class WorkerLoads:
    """How many requests each worker has in hand, in memory that forked processes share."""

    def __init__(self, workers: int) -> None:
        self._in_hand = memoryview(mmap(-1, 4 * workers)).cast("i")
        self._worker = 0

    def join_as(self, worker: int) -> None:
        self._worker = worker
        self._in_hand[worker] = 0

    @contextmanager
    def counting_request(self) -> Iterator[None]:
        self._in_hand[self._worker] += 1
        try:
            yield
        finally:
            self._in_hand[self._worker] -= 1

    def should_move_caller(self) -> bool:
        return self._in_hand[self._worker] >= QUEUE_WORTH_MOVING and 0 in self._in_hand
