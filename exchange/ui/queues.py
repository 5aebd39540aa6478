"""The home page's to-do lists. One statement counts them all, and only those with tasks are read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Select, select

from exchange.core.access import Actor
from exchange.core.database import count_of_rows, db
from exchange.core.prebuilt import prebuilt

TASKS_SHOWN = 6


@dataclass(frozen=True)
class Task:
    """One thing that waits on the user, and where to deal with it."""

    title: str
    detail: str
    url: str
    action: str
    status: str | None = None


class TaskList(NamedTuple):
    title: str
    tasks: Sequence[Task]
    total: int
    url: str


@dataclass(frozen=True)
class Queue:
    """A to-do list with a `task` for each of its `rows`. `url` leads to all of them.

    A feature lists a function that returns it. That function is `prebuilt`, so it must not run a query.
    """

    title: str
    rows: Select[Any]
    task: Callable[[Any], Task]
    url: str

    def read(self, actor: Actor, total: int) -> TaskList:
        first = db.session.scalars(self._first, actor.parameters)
        return TaskList(self.title, [self.task(row) for row in first], total, self.url)

    @cached_property
    def _first(self) -> Select[Any]:
        return self.rows.limit(TASKS_SHOWN)


@dataclass(frozen=True)
class ComputedQueue:
    """A to-do list whose `tasks` are worked out in Python, and only if `rows` finds anything."""

    title: str
    rows: Select[Any]
    tasks: Callable[[Actor], Sequence[Task]]
    url: str

    def read(self, actor: Actor, _: int) -> TaskList:
        tasks = self.tasks(actor)
        return TaskList(self.title, tasks[:TASKS_SHOWN], len(tasks), self.url)


QueueSource = Callable[[Actor], Queue | ComputedQueue | None]


def task_lists(actor: Actor, sources: Sequence[QueueSource]) -> list[TaskList]:
    """Return the actor's lists that have tasks."""
    queues, counts = _queues(actor, tuple(sources))
    totals = db.session.execute(counts, actor.parameters).one() if queues else ()
    lists = (queue.read(actor, total) for queue, total in zip(queues, totals, strict=True) if total)
    return [one for one in lists if one.total]


@prebuilt
def _queues(actor: Actor, sources: Sequence[QueueSource]) -> tuple[list[Queue | ComputedQueue], Select[Any]]:
    queues = [queue for source in sources if (queue := source(actor))]
    return queues, select(*(count_of_rows(queue.rows).scalar_subquery() for queue in queues))
