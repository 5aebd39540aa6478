"""A marker word in everything that the demo's organizations wrote. Each says which column it is in."""

import io
import re
import zipfile

from pypdf import PdfReader
from sqlalchemy import JSON, Text, select, update

from exchange.core.database import Base, db
from exchange.core.events import Event
from exchange.inventory.models import Resource
from exchange.inventory.plain_fields import OWNER_ONLY_FIELDS
from exchange.inventory.resources import after_bulk_save

WORD = "zqmark"
PRIVATE = f"{WORD}_private__record"

# The directory and the catalogue are everyone's.
_PUBLIC_TABLES = {"organizations", "definitions"}
# Whoever sees one of these records may see its own history.
_ANNOUNCED_TABLES = ("agreements", "incidents", "orders", "lines")


def plant_markers():
    """Text with a space in it is prose. Anything else may be a code that the product reads."""
    for table in Base.metadata.tables.values():
        texts = [column for column in table.columns if type(column.type) is Text]
        for column in texts if table.name not in _PUBLIC_TABLES else ():
            marked = column + f" {WORD}_{table.name}__{column.name}"
            db.session.execute(update(table).where(column.contains(" ")).values({column: marked}))
    for name in OWNER_ONLY_FIELDS:
        marker, kind = f"{WORD}_resources__{name}", type(Resource.__table__.c[name].type)
        if value := {Text: marker, JSON: {"note": marker}}.get(kind):
            db.session.execute(update(Resource).values({name: value}))
    between_parties = update(Event).where(Event.subject_table.not_in(_ANNOUNCED_TABLES))
    db.session.execute(between_parties.values(summary=Event.summary + f" {PRIVATE}"))
    db.session.expire_all()
    after_bulk_save(db.session.scalars(select(Resource.id)).all())


def markers_in(reply):
    """Each as `table.column`."""
    text = f"{reply.headers} {_text_of(reply.get_data())}"
    return {".".join(found) for found in re.findall(rf"{WORD}_([a-z_]+?)__([a-z_]+)", text.lower())}


def stored_rows():
    db.session.rollback()
    return {
        (table.name, repr(row))
        for table in Base.metadata.tables.values()
        for row in db.session.execute(select(table))
    }


def _text_of(content):
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(_text_of(archive.read(name)) for name in archive.namelist())
    return content.decode(errors="replace")
