"""The one source of the present time."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

_fixed: datetime | None = None
# Set while a statement is built for reuse, since it would keep the time at which it was built.
is_off_limits = ContextVar("is_off_limits", default=False)


def now() -> datetime:
    if is_off_limits.get():
        raise RuntimeError("A prebuilt statement must read the clock through `at_run_time`.")
    return _fixed or datetime.now(UTC)


def today(zone: str = "UTC") -> date:
    return now().astimezone(ZoneInfo(zone)).date()


@contextmanager
def fixed_at(moment: datetime) -> Iterator[None]:
    """Stop the whole process's clock at a moment: for tests, and for playing an exercise's past."""
    global _fixed
    before, _fixed = _fixed, moment.astimezone(UTC)
    try:
        yield
    finally:
        _fixed = before
