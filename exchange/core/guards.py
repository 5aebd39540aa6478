"""Marks that say who may call a route. The edge refuses a route that has none."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from flask import current_app, g, request

from exchange.core.access import Actor, Seen, fetch
from exchange.core.errors import NotSignedIn
from exchange.core.roles import Permission

View = TypeVar("View", bound=Callable[..., Any])
Guard = Permission | Literal["public"]


def requires(permission: Permission) -> Callable[[View], View]:
    """Admit only callers with this permission. The verb still checks for which organization."""
    return lambda view: _mark(view, guard=permission)


def public(view: View) -> View:
    """Admit anyone. The view must then show nothing private, or check a secret of its own."""
    return _mark(view, guard="public")


def checks_own_secret(caller: Callable[..., str]) -> Callable[[View], View]:
    """Admit whoever shows the route's own secret, such as a crew's link or a peer's signature.

    `caller` gets the view's arguments. It raises a refusal, or returns a lasting name for the secret's
    holder, under which idempotency keys are kept. No cookie is trusted, so no CSRF token is asked for.
    """
    return lambda view: public(_mark(view, caller=caller))


def feed(view: View) -> View:
    """Also admit feed tokens, which may stand in the address as `?token=`. For GET routes only."""
    return _mark(view, is_feed=True)


def body_limit(size: int) -> Callable[[View], View]:
    """Let a route take a body of this many bytes instead of the small default."""
    return lambda view: _mark(view, body_limit=size)


def mark_of(name: Literal["caller", "is_feed", "body_limit"]) -> Any:
    """Return one of the marks above from the current request's view, or None."""
    return getattr(current_app.view_functions.get(str(request.endpoint)), name, None)


def guard_of(view: Callable[..., Any]) -> Guard | None:
    return getattr(view, "guard", None)


def actor() -> Actor:
    """Return whoever is making the current request."""
    if g.get("actor") is None:
        raise NotSignedIn("Sign in first.")
    return g.actor


def find(model: type[Seen], record_id: int, *, field: str | None = None) -> Seen:
    """Return the record with this ID, or refuse if the caller may not see it."""
    return fetch(model, record_id, actor(), field=field)


def _mark(view: View, **marks: Any) -> View:
    vars(view).update(marks)
    return view
