"""Saving what people write on forms, and merging two edits so that neither person's text is lost."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from marshmallow import fields

from exchange.command.forms.layout import Layout, Values, columns_of
from exchange.command.forms.models import FormCopy, Wording
from exchange.command.forms.printing import show_value
from exchange.command.models import Command
from exchange.command.notices import notify_command
from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import add, reread
from exchange.core.errors import Conflict
from exchange.core.words import listed


class Merged(NamedTuple):
    """The result of a merge. `clashes` are the fields that both changed, and hold the text of both."""

    content: Values
    clashes: list[str]


class EditConflict(Conflict):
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
            theirs = show_value(layout.written[key], paper.content.get(key), paper.timezone)
            self.fields[key] = f"{paper.author} wrote: {theirs or 'nothing'}"


def get_or_add_paper(
    command: Command, layout: Layout, period_id: int | None, position_id: int | None
) -> FormCopy:
    """Return the paper of one copy of a form, adding it if need be. The caller must lock the command."""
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
    """Save a form's written fields, and return whether another person's edit was merged with them.

    After a merge the command gets a notice that leads to `path`.
    """
    mine = layout.blank | layout.stored(loaded)
    layout.check(mine)
    other, is_stale = paper.author, version not in (None, paper.version)
    if version and is_stale:
        base, theirs = (layout.blank | one for one in (paper.content_at(version), paper.content))
        merged = merge(layout.written, base, theirs, mine)
        if merged.clashes:
            raise EditConflict(layout, paper, merged, version)
        mine = merged.content
    if mine != layout.blank | paper.content:
        save_version(paper, mine, actor)
        events.record(paper, "write", actor, f"Wrote on the {layout}", detail={"form": layout.key})
        if other and (is_stale or merged_from):
            body = f"{actor.name} joined their edit to that of {other}. Each earlier version is kept."
            notify_command(paper.command, f"Two people edited the {layout} at once", body, path=path)
    return is_stale


def save_version(paper: FormCopy, content: Values, actor: Actor) -> None:
    """Save `content` as the paper's next version, which clears any approval."""
    paper.version += 1
    paper.content, paper.author, paper.written_at = content, actor.name, clock.now()
    paper.approved_by, paper.approved_at = "", None
    add(Wording(paper_id=paper.id, version=paper.version, content=content, author=actor.name))
    reread(paper, "wordings")


def merge(members: Mapping[str, fields.Field[Any]], base: Values, theirs: Values, mine: Values) -> Merged:
    """Join two edits that both started from `base`."""
    content, clashes = {}, []
    for key, member in members.items():
        if mine[key] in (base[key], theirs[key]):
            content[key] = theirs[key]
        elif theirs[key] == base[key]:
            content[key] = mine[key]
        else:
            content[key] = _combine(member, base[key], theirs[key], mine[key])
            clashes.append(key)
    return Merged(content, clashes)


def convert_values(
    members: Mapping[str, fields.Field[Any]], content: Values, kind: type, convert: Callable[[Any], Any]
) -> Values:
    """Return the content with `convert` applied to each field of this `kind`, including those in tables."""
    result = dict(content)
    for key, member in members.items():
        if content.get(key) and isinstance(member, kind):
            result[key] = convert(content[key])
        elif content.get(key) and (columns := columns_of(member)):
            result[key] = [convert_values(columns, row, kind, convert) for row in content[key]]
    return result


def _combine(member: fields.Field[Any], base: Any, theirs: Any, mine: Any) -> Any:
    """Return their rows or lines, followed by those that are new in mine. For a single value, return mine."""
    if isinstance(member, fields.List):
        return [*theirs, *(row for row in mine if row not in theirs and row not in base)]
    if isinstance(member, f.Paragraph):
        known = {*theirs.splitlines(), *base.splitlines()}
        return "\n".join([*theirs.splitlines(), *(line for line in mine.splitlines() if line not in known)])
    return mine
