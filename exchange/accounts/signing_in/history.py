"""Recording what happens to an account, in the audit log of each of its organizations."""

from exchange.accounts.models import User
from exchange.core import events
from exchange.core.access import Actor


def record(user: User, action: str, summary: str, actor: Actor | None = None, *, note: str = "") -> None:
    """Record an event. With no actor, it is recorded as done by the user, for no organization."""
    actor = actor or Actor(user.name, None, "", frozenset(), user_id=user.id)
    parties = [membership.organization_id for membership in user.memberships]
    events.record(user, action, actor, summary, note=note, parties=parties)
