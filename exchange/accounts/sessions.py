"""Sessions, kept in the database so that they can be listed and ended from anywhere."""

from datetime import timedelta
from typing import Any

from flask import flash, g, has_request_context, request, session
from flask_security import logout_user
from sqlalchemy import bindparam, delete, inspect, select
from sqlalchemy.orm import joinedload

from exchange.accounts.models import User, UserSession
from exchange.accounts.signing_in import history
from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import add, db
from exchange.core.errors import NotSignedIn
from exchange.core.pruning import delete_in_batches
from exchange.core.rate_limits import client_address
from exchange.core.settings import current_settings
from exchange.core.tokens import hash_of, new_secret

HOURS = 72
# A whole shift, so that nobody is signed out in the course of their own.
IDLE_MINUTES = 12 * 60

_COOKIE_KEY = "session_secret"
# The minute of the last request is in the signed cookie, so that reading a page never waits to write.
_USED_KEY = "used_in_minute"
_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {"iPhone": "iPhone", "iPad": "iPad", "Android": "Android", "Windows": "Windows", "Mac": "Mac"}

_BY_SECRET = (
    select(UserSession)
    .filter_by(secret_hash=bindparam("hash"))
    .options(joinedload(UserSession.user).joinedload(User.memberships))
)


def open_session(
    user: User, *, address: str = "", user_agent: str = "", lifetime: timedelta | None = None
) -> dict[str, Any]:
    """Start a session, and return what its cookie must hold."""
    secret = new_secret()
    lifetime = lifetime or timedelta(hours=current_settings().number("SESSION_HOURS", HOURS))
    where = {"address": address, "browser": _browser(user_agent)}
    add(UserSession(user=user, secret_hash=hash_of(secret), expires_at=clock.now() + lifetime, **where))
    return {"_user_id": user.fs_uniquifier, _COOKIE_KEY: secret}


def on_sign_in(_: object, user: User, **__: Any) -> None:
    """Start a session, whichever way the user signed in."""
    on_sign_out(None)
    session.update(open_session(user, address=client_address(), user_agent=request.user_agent.string))
    session[_USED_KEY] = _this_minute()
    history.record(user, "sign_in", f"{user.name} signed in", note=f"From {client_address()}")


def on_sign_out(_: object, **__: Any) -> None:
    g.pop("user_session", None)
    session.pop("organization_id", None)
    session.pop(_USED_KEY, None)
    if secret := session.pop(_COOKIE_KEY, None):
        db.session.execute(delete(UserSession).filter_by(secret_hash=hash_of(secret)))


def current() -> UserSession | None:
    """Return the request's session. A cookie whose session has ended is emptied."""
    if not has_request_context():
        return None
    if "user_session" not in g:
        found = _find(session[_COOKIE_KEY]) if _COOKIE_KEY in session else None
        if found and _was_left_idle():
            found = None
            flash("This browser was left unused, so you were signed out. Sign in to carry on.", "info")
        elif found and session.get(_USED_KEY) not in (None, _this_minute()):
            session[_USED_KEY] = _this_minute()
        if found is None and "_user_id" in session:
            session.pop(_COOKIE_KEY, None)
            logout_user()
        g.user_session = found
    return g.user_session


def require_current() -> UserSession:
    """Return the request's session, unless it has ended, as it may have while a password was checked."""
    if (found := current()) is None or db.session.get(UserSession, inspect(found).identity) is None:
        g.user_session = None
        raise NotSignedIn("Sign in first.")
    return found


def current_user() -> User | None:
    found = current()
    return found.user if found else None


def sessions_of(user: User, actor: Actor) -> list[UserSession]:
    return list(db.session.scalars(visible(UserSession, actor).filter_by(user=user).order_by(UserSession.id)))


def end_session(ended: UserSession, actor: Actor) -> None:
    """End a session. Anyone who can see it may do so: its user, or their admin."""
    history.record(ended.user, "end_session", f"Signed {ended.user.name} out of {ended.browser}", actor)
    db.session.delete(ended)


def sign_out_everywhere(user: User, actor: Actor) -> None:
    """End all of a user's sessions except the one that makes this request."""
    end_all(user, but=current())
    history.record(user, "end_sessions", f"Signed {user.name} out everywhere", actor)


def end_all(user: User, but: UserSession | None = None) -> None:
    kept = but.id if but else 0
    db.session.execute(delete(UserSession).where(UserSession.user_id == user.id, UserSession.id != kept))


def forget_expired_sessions() -> None:
    delete_in_batches(UserSession, UserSession.expires_at <= clock.now())


def _find(secret: str) -> UserSession | None:
    found = db.session.scalars(_BY_SECRET, {"hash": hash_of(secret)}).unique().one_or_none()
    return found if found and found.expires_at > clock.now() and found.user.active else None


def _was_left_idle() -> bool:
    longest = current_settings().number("SESSION_IDLE_MINUTES", IDLE_MINUTES)
    return _USED_KEY in session and _this_minute() - session[_USED_KEY] > longest


def _this_minute() -> int:
    return int(clock.now().timestamp()) // 60


def _browser(user_agent: str) -> str:
    browser = next((name for sign, name in _BROWSERS.items() if sign in user_agent), "A browser")
    system = next((name for sign, name in _SYSTEMS.items() if sign in user_agent), None)
    return f"{browser} on {system}" if system else browser
