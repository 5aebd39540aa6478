"""Statements that are built once for all actors of a kind, since building costs more than running."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache, wraps
from typing import TYPE_CHECKING, Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from sqlalchemy import BindParameter, ColumnElement, bindparam

from exchange.core import clock

if TYPE_CHECKING:
    from exchange.core.access import Actor

MOST_KEPT = 256

Options = ParamSpec("Options")
Built = TypeVar("Built")


def prebuilt(
    build: Callable[Concatenate["Actor", Options], Built],
) -> Callable[Concatenate["Actor", Options], Built]:
    """Keep what `build(actor, *options)` returns, for each set of roles and each value of the options.

    `build` is given a placeholder whose IDs are SQL parameters, so its statements must be run with
    `actor.parameters`; without them they raise.
    """

    @lru_cache(maxsize=MOST_KEPT)
    def kept(placeholder: "Actor", *options: Hashable) -> Built:
        before = clock.is_off_limits.set(True)
        try:
            return build(placeholder, *options)  # type: ignore[arg-type, call-arg]
        finally:
            clock.is_off_limits.reset(before)

    @wraps(build)
    def for_actor(actor: "Actor", /, *options: Options.args, **named: Options.kwargs) -> Built:
        return kept(actor.placeholder, *options, **named)  # type: ignore[arg-type]

    return for_actor


def at_run_time(value: Callable[[], Any]) -> BindParameter[Any]:
    """Return a parameter to compare a column with, whose value is worked out each time that it is run."""
    return bindparam("at_run_time", callable_=value, unique=True)


class Narrowing(NamedTuple):
    """Conditions that were built once, with the values to run them with this time."""

    conditions: Sequence[ColumnElement[bool]]
    parameters: Mapping[str, Any]


EVERYTHING = Narrowing((), {})
