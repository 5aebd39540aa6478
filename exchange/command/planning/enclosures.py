"""Attaching maps and other plans to a period's plan."""

from functools import partial
from pathlib import Path

from werkzeug.datastructures import FileStorage

from exchange.command.forms.models import Enclosure
from exchange.command.forms.printing import EXTENSIONS
from exchange.command.planning import periods
from exchange.command.planning.models import Period
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.attachments import Attachment, store_upload
from exchange.core.database import add, db
from exchange.core.errors import Conflict, Invalid
from exchange.core.heavy_work import outside_lock
from exchange.documents.rendering import count_pages

MOST_PAGES, MOST_ENCLOSURES = 50, 20


def enclose(period: Period, actor: Actor, *, file: FileStorage, title: str = "") -> Enclosure:
    """Attach a PDF, PNG or JPEG, to be printed at the end of the plan."""
    periods.begin_amending(period, actor)
    if len(Enclosure.of(period.command, period_id=period.id, is_removed=False)) >= MOST_ENCLOSURES:
        raise Conflict(f"A plan has at most {MOST_ENCLOSURES} attachments. Remove one first.")
    attachment = store_upload(file)
    about = {"title": title or Path(attachment.filename).stem[:100], "pages": _count_pages(attachment)}
    enclosure = add(Enclosure(command=period.command, period_id=period.id, attachment=attachment, **about))
    events.record(period, "enclose", actor, f"Attached “{enclosure}” to the plan for {period}")
    return enclosure


def remove_enclosure(enclosure: Enclosure, actor: Actor) -> Enclosure:
    """Take an attachment out of the draft. Approved versions keep it."""
    period = db.session.get_one(Period, enclosure.period_id)
    periods.begin_amending(period, actor)
    enclosure.is_removed = True
    events.record(period, "remove_enclosure", actor, f"Removed “{enclosure}” from the plan for {period}")
    return enclosure


def _count_pages(attachment: Attachment) -> int:
    """Return the number of pages. Printing them now refuses a bad file before it can spoil a plan."""
    name = attachment.filename
    if attachment.content_type not in EXTENSIONS:
        raise Invalid(f"“{name}” is not a PDF, a PNG or a JPEG.", field="file")
    trial = partial(count_pages, name, EXTENSIONS[attachment.content_type], attachment.content, MOST_PAGES)
    pages = outside_lock(("pages", attachment.sha256), trial)
    if pages > MOST_PAGES:
        raise Invalid(f"“{name}” has more than {MOST_PAGES} pages.", field="file")
    if not pages:
        message = f"“{name}” cannot be printed. It may be damaged, or locked with a password."
        raise Invalid(message, field="file")
    return pages
