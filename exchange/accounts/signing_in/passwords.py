"""Choosing, checking, changing and resetting passwords.

Hashing is slow on purpose, and attempts may be counted in Redis, so both are done with no lock held.
"""

import threading
import unicodedata
from datetime import timedelta
from functools import partial

from flask_security import hash_password, verify_password
from sqlalchemy import select

from exchange.accounts import emails, sessions
from exchange.accounts.models import User
from exchange.accounts.signing_in import history
from exchange.core import clock
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db, lock
from exchange.core.errors import Invalid, NotFound
from exchange.core.heavy_work import outside_lock
from exchange.core.rate_limits import Limit, client_address
from exchange.core.tokens import hash_of, new_secret

SHORTEST, LONGEST = 12, 200
MAILED_LINK_LIFETIME, ADMIN_LINK_LIFETIME = timedelta(hours=1), timedelta(hours=24)

# A stranger's guesses use up only their own address's share, so they cannot easily lock the user out.
_GUESSES_HERE = Limit("wrong passwords for this account", "10/15 minutes")
_GUESSES_ANYWHERE = Limit("wrong passwords for this account, from several places", "100/hour")
_SIGN_INS = Limit("attempts to sign in from this address", "600/5 minutes")
_RESETS = Limit("requests to reset this password", "5/hour")
# Each hash takes 19 MiB, so a flood of guesses must not hash in every thread at once.
_HASHING = threading.BoundedSemaphore(2)


def hashed(password: str) -> str:
    return outside_lock(("hash of a password", password), lambda: _hash(password))


def is_password_of(user: User | None, password: str, *, email: str) -> bool:
    """Count an attempt for this address, and check it. If it is right, the user is locked."""

    def matching_hash() -> str | None:
        count_attempt(email)
        if not _matches(password, stored):
            return None
        _clear_attempts(email)
        return stored

    stored = user.password if user else None
    matched = outside_lock(("check of a password", email, password), matching_hash)
    if user is None or matched is None:
        return False
    lock(user)
    return user.password == matched  # it may have been changed during the check


def count_attempt(email: str) -> None:
    """Call before checking a password, so that guesses sent together are all counted."""
    _SIGN_INS.spend(client_address())
    _GUESSES_HERE.spend(f"{email} {client_address()}")
    _GUESSES_ANYWHERE.spend(email)


def confirm(user: User, password: str) -> None:
    """Refuse unless this is the user's password. An account with no password is not asked for one."""
    if user.password is not None and not is_password_of(user, password, email=user.email):
        raise Invalid("That is not your password.", field="current_password")


def change_password(user: User, *, password: str, current_password: str = "") -> None:
    confirm(user, current_password)
    _replace(user, password)
    sessions.end_all(user, but=sessions.current())
    history.record(user, "change_password", f"{user.name} changed their password")


def ask_for_reset(email: str) -> None:
    """Mail a link if the address has an account. The caller is not told whether it has."""

    def count_request() -> None:
        _SIGN_INS.spend(client_address())
        _RESETS.spend(email)

    outside_lock("count of a reset", count_request)
    user = db.session.scalar(select(User).filter_by(email=email))
    if not user or not emails.mail_is_on():
        return
    body = "Someone asked to reset your password. If it was not you, ignore this. The link lasts one hour."
    emails.send_email(email, "Reset your password", body, make_reset_link(user, SYSTEM, MAILED_LINK_LIFETIME))


def make_reset_link(user: User, actor: Actor, lifetime: timedelta = ADMIN_LINK_LIFETIME) -> str:
    """Return the path of a link that replaces any earlier one. The caller must check permission first."""
    secret = new_secret()
    user.reset_hash, user.reset_expires_at = hash_of(secret), clock.now() + lifetime
    history.record(user, "make_reset_link", f"Made a link to reset the password of {user.name}", actor)
    return f"/reset/{secret}"


def user_of_reset_link(secret: str) -> User:
    live = select(User).where(User.reset_hash == hash_of(secret), User.reset_expires_at > clock.now())
    if user := db.session.scalar(live.with_for_update(key_share=True)):
        return user
    raise NotFound("This link has been used or has expired. Ask for a new one from the sign-in page.")


def reset_password(user: User, password: str) -> None:
    """Set a new password. Any second factor is still asked for, so a mailbox alone opens no account."""
    outside_lock("clearing of attempts", partial(_clear_attempts, user.email))
    _replace(user, password)
    sessions.end_all(user)
    history.record(user, "reset_password", f"{user.name} reset their password")


def void_reset_link(user: User) -> None:
    user.reset_hash = user.reset_expires_at = None


def _replace(user: User, password: str) -> None:
    user.password = hashed(password)
    void_reset_link(user)
    body = "If you did not change it, reset it now and tell your admin."
    emails.send_email(user.email, "Your password was changed", body, "/forgot-password")


def _clear_attempts(email: str) -> None:
    _GUESSES_HERE.forgive(f"{email} {client_address()}")
    _GUESSES_ANYWHERE.forgive(email)


def _hash(password: str) -> str:
    with _HASHING:
        return hash_password(_normalize(password))


def _matches(password: str, stored: str | None) -> bool:
    if stored is None:
        _hash(password)  # so that the time taken does not show which addresses have a password
        return False
    with _HASHING:
        return verify_password(_normalize(password), stored)


def _normalize(password: str) -> str:
    """Return the form that signing in compares, so that `ñ` matches however a keyboard composes it."""
    return unicodedata.normalize("NFKD", password)
