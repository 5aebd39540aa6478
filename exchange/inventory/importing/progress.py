"""How far a long import has got. The import is one transaction, so this must be told outside it.

On PostgreSQL it is a row, written on a connection of its own, which servers on any machine can read. SQLite
has one writer, which may be the import itself, but all its processes share a machine: there it is a file.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import delete, insert, select
from sqlalchemy.exc import SQLAlchemyError

from exchange.core.database import db
from exchange.core.settings import current_settings
from exchange.inventory.importing.models import import_progress
from exchange.sheets.progress import Progress

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_FIGURES = 0.25


@contextmanager
def publishing(import_id: int) -> Iterator[Progress]:
    due = time.monotonic()

    def publish(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            _write(import_id, round(100 * share))
            due = time.monotonic() + _SECONDS_BETWEEN_FIGURES

    try:
        yield publish
    finally:
        _write(import_id, None)


def percent_done(import_id: int) -> int | None:
    if db.engine.dialect.name != "sqlite":
        return db.session.scalar(select(import_progress.c.percent).filter_by(import_id=import_id))
    with suppress(OSError, ValueError):
        return int(_path(import_id).read_text())
    return None


def _write(import_id: int, percent: int | None) -> None:
    """Replace the figure in one step, or remove it. An import never fails for want of this."""
    try:
        (_write_file if db.engine.dialect.name == "sqlite" else _write_row)(import_id, percent)
    except (OSError, SQLAlchemyError) as error:
        log.debug("The progress of import %s was not published: %s", import_id, error)


def _write_row(import_id: int, percent: int | None) -> None:
    with db.engine.begin() as connection:
        connection.execute(delete(import_progress).filter_by(import_id=import_id))
        if percent is not None:
            connection.execute(insert(import_progress).values(import_id=import_id, percent=percent))


def _write_file(import_id: int, percent: int | None) -> None:
    path = _path(import_id)
    if percent is None:
        path.unlink(missing_ok=True)
    else:
        draft = path.with_suffix(".next")
        draft.write_text(str(percent))
        draft.replace(path)


def _path(import_id: int) -> Path:
    return current_settings().data_dir / f"import-{import_id}.progress"
