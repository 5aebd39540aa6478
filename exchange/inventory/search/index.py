"""The search index: a plain table of each resource's words and measured capabilities.

Terms are bytes, so that "begins with" is the same index range on every database and in every locale.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Float,
    Index,
    Integer,
    LargeBinary,
    Table,
    delete,
    select,
)

from exchange.core.bulk import Rows
from exchange.core.database import Base, db
from exchange.inventory.models import Resource
from exchange.inventory.plain_fields import OWNER_ONLY_FIELDS, PLAIN_FIELDS

LONGEST_WORD, MOST_PIECES = 40, 20

# Each term of one resource, with its amount if it is a capability.
Terms = dict[bytes, float | None]

terms = Table(
    "resource_terms",
    Base.metadata,
    # No foreign key: resources are never deleted, and checking one would take longer than writing the row.
    Column("resource_id", Integer, primary_key=True),
    Column("term", LargeBinary, primary_key=True),
    Column("amount", Float),
    Index(None, "term", "amount", "resource_id"),
    sqlite_with_rowid=False,
)

_SEARCHED = ["name", "description", "home_location", "full_name"]
_SEARCHED += [field.name for field in PLAIN_FIELDS if field.searchable]
_SHARED = [name for name in _SEARCHED if name not in OWNER_ONLY_FIELDS]
_OWNER_ONLY = [name for name in _SEARCHED if name in OWNER_ONLY_FIELDS]
SOURCES = ("code", "aliases", "capabilities", *_SEARCHED)
_LETTERS_OR_DIGITS = re.compile(r"\d+|[^\W\d_]+")


def rewrite(resource_ids: Sequence[int]) -> None:
    """Index these resources as they are now stored."""
    sources = sources_of(resource_ids)
    db.session.execute(delete(terms).where(terms.c.resource_id.in_(resource_ids)))
    entries((one["id"], terms_of(one["owner_id"], one["code"], one)) for one in sources).insert()


def sources_of(resource_ids: Sequence[int]) -> list[dict[str, Any]]:
    """Return the stored columns from which these resources' terms are made."""
    columns = Resource.__table__.c["id", "owner_id", *SOURCES]
    rows = db.session.execute(select(*columns).where(Resource.id.in_(resource_ids)))
    return [dict(zip(columns.keys(), row, strict=True)) for row in rows]


def terms_of(owner_id: int, code: str, columns: Mapping[str, Any]) -> Terms:
    """Return the terms of a resource with these columns. One that is left out is taken to be blank."""
    found: Terms = {}
    for chunk in " ".join(
        [code, *filter(None, map(columns.get, _SHARED)), *columns.get("aliases", ())]
    ).split():
        found |= _terms_in(chunk, None)
    for chunk in " ".join(filter(None, map(columns.get, _OWNER_ONLY))).split():
        found |= _terms_in(chunk, owner_id)
    for key, amount in columns.get("capabilities", {}).items():
        found[_capability_term(key)] = float(amount)
    return found


def entries(resources: Iterable[tuple[int, Terms]]) -> Rows:
    """Return the rows of the index for each resource's ID and terms."""
    ids: list[int] = []
    words: list[bytes] = []
    amounts: list[float | None] = []
    for resource_id, found in resources:
        ids += [resource_id] * len(found)
        words += found
        amounts += found.values()
    measured = {"amount": amounts} if amounts.count(None) < len(amounts) else {}
    return Rows.of(terms, {"resource_id": ids, "term": words, **measured})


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


@lru_cache(maxsize=4096)
def _terms_in(chunk: str, owner_id: int | None) -> Terms:
    return {_term(word, owner_id): None for word in _endings_of(chunk)}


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
