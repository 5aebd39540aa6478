"""An operator's import of a newer catalogue: upload, check, confirm."""

from exchange.core import clock, events
from exchange.core.access import Actor, is_operator
from exchange.core.database import add, lock
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.words import capitalized
from exchange.typing.definitions import changing_catalogue, current_catalogue, definitions_by_code
from exchange.typing.editions.merging import DefinitionChange, Review, review
from exchange.typing.models import CatalogueImport, Definition

PROBLEMS_QUOTED = 10


def require_operator(actor: Actor) -> None:
    if not is_operator(actor):
        raise Forbidden("Only an admin of the organization that hosts the exchange may import a catalogue.")


def check(content: bytes, filename: str) -> Review:
    """Return what a file would change, or refuse it if it has errors."""
    found = review(content, filename, current_catalogue())
    if errors := found.problems.errors:
        quoted = [capitalized(str(problem)) for problem in errors[:PROBLEMS_QUOTED]]
        more = [f"And {len(errors) - len(quoted):,} more."] * (len(errors) > len(quoted))
        raise Invalid(" ".join(quoted + more), field="file")
    return found


def upload(actor: Actor, content: bytes, filename: str) -> CatalogueImport:
    """Keep a file that has no errors, changing nothing yet."""
    require_operator(actor)
    name = "".join(filter(str.isprintable, filename))[:200]
    check(content, name)
    return add(CatalogueImport(filename=name, content=content))


def preview(pending: CatalogueImport) -> Review:
    """Return what confirming would change now."""
    return review(pending.content, pending.filename, current_catalogue())


def confirm(pending: CatalogueImport, actor: Actor) -> Review:
    """Apply an uploaded catalogue. Definitions keep their IDs, so references to them still hold."""
    require_operator(actor)
    lock(pending)
    if pending.confirmed_at:
        raise Conflict("This catalogue has already been imported.")
    with changing_catalogue():
        found, stored = check(pending.content, pending.filename), definitions_by_code()
        for change in found.changes:
            _apply(change, stored.get(change.entry.code) or Definition(version=0), actor)
    pending.confirmed_at = clock.now()
    return found


def _apply(change: DefinitionChange, definition: Definition, actor: Actor) -> None:
    definition.update_from(change.entry, change.substitutions)
    definition.imported = True
    definition.version += 1
    summary = f"{'Revised' if change.differences else 'Added'} by a catalogue import"
    events.record(add(definition), "imported", actor, summary, note="\n".join(change.differences))
