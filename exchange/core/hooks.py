"""Hooks let a package call a function that a higher one supplies, where no event is involved."""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

from flask import current_app

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Hook(Generic[Arguments, Result]):
    """Calling a hook calls each function that a feature lists for it, and returns their results."""

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> list[Result]:
        bindings = current_app.extensions["hooks"]
        return [one.function(*args, **kwargs) for one in bindings if one.hook is self]

    def calls(self, function: Callable[Arguments, Result]) -> "Binding":
        """Return an entry for a feature's `hooks`."""
        return Binding(self, function)


class Binding(NamedTuple):
    hook: Hook[..., Any]
    function: Callable[..., Any]
