"""The stored catalogue: reading it cheaply, and changing it so that every process notices."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from uuid import uuid4

from sqlalchemy import bindparam, select, update

from exchange.core.database import add, db
from exchange.core.errors import Invalid
from exchange.core.hot_queries import HotQuery
from exchange.typing.catalogue import Catalogue, built_in, check_type
from exchange.typing.models import CatalogueRevision, Definition
from exchange.typing.searching import search

_TOKEN = HotQuery(select(CatalogueRevision.token), CatalogueRevision.token)
_BY_CODE = HotQuery(select(Definition).filter_by(code=bindparam("code")), Definition.code)


def install_built_in() -> None:
    """Store this release's definitions, leaving alone any that an operator's import has replaced."""
    if db.session.scalar(select(CatalogueRevision.id)) is None:
        add(CatalogueRevision(id=1, token=uuid4().hex))
    shipped, current = built_in(), current_catalogue()
    with_new_substitutions = {sent.definition for sent, _ in shipped.substitutions ^ current.substitutions}
    differing = {code for code, entry in shipped.entries.items() if entry != current.entries.get(code)}
    replaced = set(db.session.scalars(select(Definition.code).where(Definition.imported)))
    if not (stale := (differing | with_new_substitutions) & shipped.entries.keys() - replaced):
        return
    with changing_catalogue():
        stored = definitions_by_code()
        for code in filter(stale.__contains__, shipped.entries):
            definition = stored.get(code) or Definition()
            definition.update_from(shipped.entries[code], shipped.substitutions_by(code))
            db.session.add(definition)


def current_catalogue() -> Catalogue:
    """Return the stored catalogue. It is cached, and costs one small query in each transaction."""
    session = db.session()
    read_in, catalogue = session.info.get("catalogue", (None, None))
    if read_in is None or read_in is not session.get_transaction():
        catalogue = _catalogue_at(_TOKEN.one())
        session.info["catalogue"] = (session.get_transaction(), catalogue)
    return catalogue


@contextmanager
def changing_catalogue() -> Iterator[Catalogue]:
    """Lock the catalogue for a change, and yield it as it stands beforehand."""
    db.session.execute(select(CatalogueRevision.id).with_for_update())
    db.session.info.pop("catalogue", None)
    yield current_catalogue()
    db.session.execute(update(CatalogueRevision).values(token=uuid4().hex))
    db.session.info.pop("catalogue", None)


def definitions_by_code() -> dict[str, Definition]:
    stored = db.session.scalars(select(Definition).order_by(Definition.id))
    return {definition.code: definition for definition in stored}


def resolve_definition(text: str, level: int | None = None, *, type_required: bool = False) -> Definition:
    """Return the definition with this code or name, after checking that it has the type."""
    try:
        entry = current_catalogue().find(text)
    except ValueError as error:
        raise Invalid(str(error), field="definition") from None
    check_type(entry.name, entry.types, level, required=type_required)
    return _BY_CODE.one(code=entry.code)


def search_definitions(words: str) -> list[Definition]:
    """Return the matching definitions, best match first."""
    codes = [entry.code for entry in search(current_catalogue(), words)]
    stored = db.session.scalars(select(Definition).where(Definition.code.in_(codes)))
    found = {definition.code: definition for definition in stored}
    return [found[code] for code in codes]


@lru_cache(maxsize=4)
def _catalogue_at(token: str) -> Catalogue:
    """Load one revision. Tokens are random, so that of a rolled-back change is never asked for again."""
    stored = definitions_by_code().values()
    return Catalogue((one.entry for one in stored), (pair for one in stored for pair in one.substitutions))
