"""Drafting, approving, publishing and withdrawing releases."""

import re
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import joinedload

from exchange.command import notices
from exchange.command.facts import Facts
from exchange.command.forms import writing
from exchange.command.forms.boxes import Prose
from exchange.command.forms.layout import Box, Layout
from exchange.command.forms.models import FormCopy
from exchange.command.models import Command
from exchange.command.organization.people import checked_in
from exchange.command.public.models import Release
from exchange.command.public.models import ReleaseState as State
from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.errors import Conflict, Invalid
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.roles import Permission

RELEASE_LIFECYCLE = Lifecycle[Release](
    Move("approve", [State.DRAFT], State.APPROVED, Permission.SIGN, [], "Approve", "Approved"),
    Move("redraft", [State.APPROVED], State.DRAFT, Permission.ORDER, [], "Edit", "Reopened"),
    Move("publish", [State.APPROVED], State.PUBLISHED, Permission.ORDER, [], "Publish", "Published"),
    Move("withdraw", [State.PUBLISHED], State.WITHDRAWN, Permission.ORDER, [], "Withdraw", "Withdrew"),
    also=lambda release: [release.command],
)

_ADVICE = "Leave out responders' names, coordinates and costs. Totals of units and people are added for you."
RELEASE = Layout(
    "release",
    "Public Information Release",
    [],
    [
        Box("headline", f.Text(required=True, label="Headline")),
        Box("text", Prose(10_000, required=True, label="Text", help=_ADVICE)),
    ],
)

_NOT_FOR_THE_PUBLIC = {
    "a cost": r"\$\s?\d[\d,.]*|\b\d[\d,.]{0,20}\s(?:[mb]illion\s)?dollars\b",
    "a position": r"\d{1,2}\.\d{3,}[°\s]*[NS]?[,\s]+-?\d{1,3}\.\d{3,}",
    "a grid reference": r"\b\d{1,2}[C-X] ?[A-Z]{2} ?\d{2,5} ?\d{2,5}\b",
}


def draft_release(command: Command, actor: Actor, *, headline: str, text: str) -> Release:
    """Draft a release, for command to approve."""
    command.lock_and_check(actor)
    paper = add(FormCopy(command=command, form=RELEASE.key))
    writing.save_version(paper, {"headline": headline, "text": text}, actor)
    release = add(Release(command=command, paper=paper))
    _refuse_private_details(release)
    events.record(release, "draft", actor, f"Drafted {release}")
    notices.release_drafted(release)
    return release


def edit_release(release: Release, actor: Actor, **values: Any) -> bool:
    """Save a release's text, which then needs a new approval. Return whether another edit was merged in."""
    release.command.lock_and_check(actor)
    if release.state not in (State.DRAFT, State.APPROVED):
        raise Conflict(f"This release is {release.state}, so it cannot change. Draft another.")
    before = release.paper.version
    merged = writing.write(release.paper, RELEASE, actor, path=f"/news-releases/{release.id}", **values)
    _refuse_private_details(release)
    if release.state is State.APPROVED and release.paper.version != before:
        release.approved_by, release.totals = "", {}
        RELEASE_LIFECYCLE.follow(release, "redraft", actor)
    return merged


def approve_release(release: Release, actor: Actor, *, version: int | None = None) -> Release:
    """Approve a release for command. Its totals are counted now."""
    _move(release, "approve", actor)
    if version not in (None, release.paper.version):
        raise Conflict(f"{release.paper.author} changed this release after you opened it. Read it again.")
    _refuse_private_details(release)
    release.approved_by, release.totals = actor.name, totals_of(release.command, actor)
    return release


def publish_release(release: Release, actor: Actor) -> Release:
    """Put an approved release on the public page and feed."""
    _move(release, "publish", actor)
    release.published_at = clock.now()
    return release


def withdraw_release(release: Release, actor: Actor) -> Release:
    """Take a release off the public page and feed."""
    _move(release, "withdraw", actor)
    return release


def totals_of(command: Command, actor: Actor) -> dict[str, int]:
    units = Facts(command.incident, actor, None).on_scene
    return {
        "resources": sum(unit.quantity for unit in units),
        "people": sum(unit.people for unit in units),
        "agencies": len({unit.agency for unit in units}),
    }


def _move(release: Release, name: str, actor: Actor) -> None:
    """Change a release's state. The command checks the permission, since any of its members may act."""
    release.command.lock_and_check(actor, RELEASE_LIFECYCLE.moves[name].permission)
    RELEASE_LIFECYCLE.follow(release, name, actor)


def _refuse_private_details(release: Release) -> None:
    """Refuse costs, locations and responders' names. A one-word name passes, since it may be any word."""
    names = [person.name for person in checked_in(release.command) if " " in person.name]
    patterns = dict(_NOT_FOR_THE_PUBLIC)
    if names:
        patterns["a responder's name"] = rf"(?i)(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)"
    for field, words in release.paper.content.items():
        for what, pattern in patterns.items():
            if found := re.search(pattern, " ".join(words.split())):
                raise Invalid(f"“{found[0]}” is {what}, which a release may not give.", field=field)


def published() -> Select[Release]:
    return select(Release).filter_by(state=State.PUBLISHED).options(joinedload(Release.command))
