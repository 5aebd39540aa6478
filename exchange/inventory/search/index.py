"""The search index: a plain table of each resource's words and measured capabilities.

Terms are bytes, so that "begins with" is the same index range on every database and in every locale.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Column, ColumnElement, Float, ForeignKey, Index, LargeBinary, Table, delete, select

from exchange.core.database import Base, db
from exchange.inventory.models import Resource
from exchange.inventory.plain_fields import OWNER_ONLY_FIELDS, PLAIN_FIELDS

LONGEST_WORD, MOST_PIECES = 40, 20

terms = Table(
    "resource_terms",
    Base.metadata,
    Column("resource_id", ForeignKey("resources.id"), primary_key=True),
    Column("term", LargeBinary, primary_key=True),
    Column("amount", Float),
    Index(None, "term", "amount", "resource_id"),
    sqlite_with_rowid=False,
)

_SEARCHED = ["name", "code", "description", "home_location", "full_name"]
_SEARCHED += [field.name for field in PLAIN_FIELDS if field.searchable]
_SHARED = [name for name in _SEARCHED if name not in OWNER_ONLY_FIELDS]
_OWNER_ONLY = [name for name in _SEARCHED if name in OWNER_ONLY_FIELDS]
_LETTERS_OR_DIGITS = re.compile(r"\d+|[^\W\d_]+")


def rewrite(resource_ids: Sequence[int]) -> None:
    """Index these resources as they are now stored."""
    columns = Resource.__table__.c["id", "owner_id", "aliases", "capabilities", *_SHARED, *_OWNER_ONLY]
    rows = db.session.execute(select(*columns).where(Resource.id.in_(resource_ids))).all()
    db.session.execute(delete(terms).where(terms.c.resource_id.in_(resource_ids)))
    if entries := [entry for row in rows for entry in _entries_of(row)]:
        # Straight to the driver, since binding so many small rows costs more than storing them.
        connection = db.session.connection()
        mark = "?" if connection.dialect.paramstyle == "qmark" else "%s"
        statement = f"INSERT INTO {terms.name} (resource_id, term, amount) VALUES ({mark}, {mark}, {mark})"
        connection.exec_driver_sql(statement, entries)


def words_in(text: str) -> list[str]:
    """Return the words of a search, without case, accents or punctuation."""
    return [word for chunk in text.split() if (word := "".join(_pieces_of(chunk))[:LONGEST_WORD])]


def findable_by(text: str) -> set[str]:
    """Return each word from each of its pieces onward, so that `E-101` and `101` both find `FD-E101`."""
    return {word for chunk in text.split() for word in _endings_of(chunk)}


def range_of(word: str, owner_id: int | None = None) -> tuple[bytes, bytes]:
    """Return the bounds of the terms that begin with a word: the shared ones, or one owner's own."""
    prefix = _term(word, owner_id)
    return prefix, prefix + b"\xff"


def measuring(capability: str) -> ColumnElement[bool]:
    return terms.c.term == _capability_term(capability)


def _entries_of(row: Sequence[Any]) -> list[tuple[int, bytes, float | None]]:
    resource_id, owner_id, aliases, capabilities, *texts = row
    found: set[bytes] = set()
    for words, seen_by in (([*texts[: len(_SHARED)], *aliases], None), (texts[len(_SHARED) :], owner_id)):
        for chunk in " ".join(words).split():
            found.update(_terms_in(chunk, seen_by))
    measured = [(resource_id, _capability_term(key), float(amount)) for key, amount in capabilities.items()]
    return [*((resource_id, term, None) for term in found), *measured]


@lru_cache(maxsize=4096)
def _terms_in(chunk: str, owner_id: int | None) -> list[bytes]:
    return [_term(word, owner_id) for word in _endings_of(chunk)]


def _endings_of(chunk: str) -> list[str]:
    pieces = _pieces_of(chunk)[:MOST_PIECES]
    return ["".join(pieces[start:])[:LONGEST_WORD] for start in range(len(pieces))]


def _pieces_of(word: str) -> list[str]:
    if not word.isascii():
        word = "".join(c for c in unicodedata.normalize("NFKD", word) if not unicodedata.combining(c))
    return _LETTERS_OR_DIGITS.findall(word.casefold())


def _term(word: str, owner_id: int | None) -> bytes:
    return (word if owner_id is None else f"@{owner_id}:{word}").encode()


def _capability_term(capability: str) -> bytes:
    return f"#{capability}".encode()
