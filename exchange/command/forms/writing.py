"""Saving what people write on forms, so that two who edit at once both keep their text."""

from typing import Any

from exchange.command.forms.contents import Merged, merge
from exchange.command.forms.layout import Layout, Values
from exchange.command.forms.models import FormCopy, Wording
from exchange.command.forms.printing import as_words
from exchange.command.models import Command
from exchange.command.organization.transfers import notify_command
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict
from exchange.core.words import listed


class Clash(Conflict):
    """Two people changed the same field. `fields` quote the other's text, and `merged` holds both."""

    def __init__(self, layout: Layout, paper: FormCopy, merged: Merged, started_from: int) -> None:
        labels = [f"“{layout.written[key].metadata['label']}”" for key in merged.clashes]
        super().__init__(
            f"{paper.author} changed {listed(labels)} while you were editing, so yours is not saved yet. "
            f"Join the two, and save from version {paper.version}."
        )
        self.author, self.merged = paper.author, merged
        self.versions = {"version": paper.version, "merged_from": started_from}
        for key in merged.clashes:
            theirs = as_words(layout.written[key], paper.content.get(key), paper.timezone)
            self.fields[key] = f"{paper.author} wrote: {theirs or 'nothing'}"


def paper_for(command: Command, layout: Layout, period_id: int | None, position_id: int | None) -> FormCopy:
    """A form's one paper in this place, begun if need be. The caller has taken the command's turn."""
    place = {"form": layout.key, "period_id": period_id, "position_id": position_id}
    return next(iter(FormCopy.of(command, **place)), None) or add(FormCopy(command=command, **place))


def write(
    paper: FormCopy,
    layout: Layout,
    actor: Actor,
    *,
    path: str,
    version: int | None = None,
    merged_from: int | None = None,
    **loaded: Any,
) -> bool:
    """Save a form's written fields, and say whether another person's edit was merged with them.

    The other person is told too, by a notice that leads to `path`.
    """
    mine = layout.blank | layout.stored(loaded)
    layout.check(mine)
    other, is_stale = paper.author, version not in (None, paper.version)
    if version and is_stale:
        base, theirs = (layout.blank | one for one in (paper.content_at(version), paper.content))
        merged = merge(layout.written, base, theirs, mine)
        if merged.clashes:
            raise Clash(layout, paper, merged, version)
        mine = merged.content
    if mine != layout.blank | paper.content:
        keep(paper, mine, actor)
        events.record(paper, "write", actor, f"Wrote on the {layout}", detail={"form": layout.key})
        if other and (is_stale or merged_from):
            body = f"{actor.name} joined their edit to that of {other}. Each earlier version is kept."
            notify_command(paper.command, f"Two people edited the {layout} at once", body, path=path)
    return is_stale


def keep(paper: FormCopy, content: Values, actor: Actor) -> None:
    """Make this the paper's next version."""
    paper.version += 1
    paper.content, paper.author, paper.written_at = content, actor.name, clock.now()
    paper.approved_by, paper.approved_at = "", None
    add(Wording(paper_id=paper.id, version=paper.version, content=content, author=actor.name))
    db.session.expire(paper, ["wordings"])
