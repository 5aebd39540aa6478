"""Telling whoever waits on a long file how far it has got."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

# Called with the share that is done, from 0 to 1.
Progress = Callable[[float], None]


def unwatched(share: float) -> None:
    """Ignore progress, for work that nobody is watching."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a stage that takes the whole from `start` to `end`."""
    return lambda share: progress(start + share * (end - start))


def counted(items: Sequence[Item], progress: Progress) -> Iterator[Item]:
    step = max(1, len(items) // 50)
    for start in range(0, len(items), step):
        progress(start / len(items))
        yield from items[start : start + step]
    progress(1)
