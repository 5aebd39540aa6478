"""A second factor: turning it on and off, asking for it, and an organization requiring it."""

import re
import secrets
from functools import partial

from sqlalchemy import bindparam, select

from exchange.accounts import emails, sessions
from exchange.accounts.authority import administered
from exchange.accounts.models import Membership, SignInPolicy, User, UserSession
from exchange.accounts.signing_in import history, passwords, totp
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.heavy_work import outside_lock
from exchange.core.rate_limits import Limit
from exchange.core.tokens import hash_of
from exchange.directory.models import Organization

RECOVERY_CODES = 10

_GUESSES = Limit("wrong codes", "10/hour")
_WRONG = "That code is not right. Type the one that your app shows now."


def is_pending() -> bool:
    """Return whether the current session's user has a second factor, and has not yet given it."""
    current = sessions.current()
    return bool(current and current.user.totp_secret and not current.gave_second_factor)


def turn_on(current: UserSession, *, key: str, code: str, current_password: str = "") -> list[str]:
    """Store a key once the user shows that their app has it, and return the recovery codes."""
    user = current.user
    lock(user)
    if user.totp_secret:
        raise Conflict("You already have a second factor. Turn it off first.")
    passwords.confirm(user, current_password)
    if (step := totp.matching_step(key, _normalize(code), clock.now())) is None:
        raise Invalid(_WRONG, field="code")
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]
    user.totp_secret, user.totp_step, user.recovery_hashes = (
        key,
        step,
        [hash_of(_normalize(one)) for one in codes],
    )
    current.gave_second_factor = True
    sessions.end_all(user, but=current)
    history.record(user, "add_second_factor", f"{user.name} turned on a second factor")
    return codes


def give_code(current: UserSession, code: str) -> None:
    """Take a code from the app or a recovery code. Either works only once."""
    user, code = current.user, _normalize(code)
    outside_lock("count of a code", partial(_GUESSES.spend, user.fs_uniquifier))
    lock(user)
    step = user.totp_secret and totp.matching_step(user.totp_secret, code, clock.now())
    if step and step <= user.totp_step:
        raise Invalid("That code has been used. Wait for your app's next one.", field="code")
    if step:
        user.totp_step = step
    else:
        _use_recovery_code(user, code)
    outside_lock("clearing of codes", partial(_GUESSES.forgive, user.fs_uniquifier))
    current.gave_second_factor = True


def turn_off(current: UserSession, code: str) -> None:
    """Turn it off. If their organization requires one, the user is then asked to set up another."""
    give_code(current, code)
    remove(current.user, None)


def remove(user: User, actor: Actor | None) -> None:
    """Remove a second factor. The caller must check permission first.

    Other sessions end, or those that never gave the factor would now be let in.
    """
    user.totp_secret, user.recovery_hashes = None, []
    sessions.end_all(user, but=sessions.current())
    history.record(user, "remove_second_factor", f"Turned off the second factor of {user.name}", actor)
    body = "If you did not ask for this, tell your admin."
    emails.send_email(user.email, "Your second factor was turned off", body, "/account")


_REQUIRING = (
    select(Organization)
    .join(SignInPolicy)
    .join(Membership, Membership.organization_id == Organization.id)
    .where(SignInPolicy.needs_second_factor, Membership.user_id == bindparam("user_id"))
    .limit(1)
)


def required_by(user: User) -> Organization | None:
    """Return one of the user's organizations that requires a second factor, if any does."""
    return db.session.scalar(_REQUIRING, {"user_id": user.id})


def policy_of(organization_id: int) -> SignInPolicy | None:
    return db.session.scalar(select(SignInPolicy).filter_by(organization_id=organization_id))


def set_policy(
    actor: Actor, *, needs_second_factor: bool, organization_id: int | None = None
) -> SignInPolicy:
    """Require a second factor of an organization's users, or stop requiring it."""
    organization = administered(actor, organization_id)
    policy = policy_of(organization.id) or add(SignInPolicy(organization_id=organization.id))
    policy.needs_second_factor = needs_second_factor
    verb = "Required" if needs_second_factor else "Stopped requiring"
    events.record(policy, "change", actor, f"{verb} a second factor in {organization}")
    return policy


def _use_recovery_code(user: User, code: str) -> None:
    if hash_of(code) not in user.recovery_hashes:
        raise Invalid(_WRONG, field="code")
    user.recovery_hashes = [one for one in user.recovery_hashes if one != hash_of(code)]
    history.record(user, "use_recovery_code", f"{user.name} used a recovery code")


def _normalize(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()
