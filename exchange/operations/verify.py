"""Checks that the stored data is consistent. They only read, so the exchange may be serving."""

from collections.abc import Callable, Iterable, Iterator

from sqlalchemy import text

from exchange.core.database import db
from exchange.inventory import stock
from exchange.notifications.audit.tampering import check_chain
from exchange.operations import integrity_checks
from exchange.reimbursement.discrepancies import discrepancies


def _damaged_file() -> Iterator[str]:
    """PostgreSQL enforces its references always; a SQLite file can be edited with them off."""
    if db.engine.dialect.name == "sqlite":
        yield from (finding for finding in db.session.scalars(text("PRAGMA quick_check")) if finding != "ok")
        for table, row, parent, _ in db.session.execute(text("PRAGMA foreign_key_check")):
            yield f"Row {row} of {table} refers to a missing row of {parent}."


CHECKS: dict[str, Callable[[], Iterable[str]]] = {
    "The database is whole": _damaged_file,
    "Nothing is promised twice": integrity_checks.promised_twice,
    "Every mission was agreed": integrity_checks.without_consent,
    "Stock is conserved": stock.discrepancies,
    "Money balances": discrepancies,
    "The audit log is whole": check_chain,
}


def verify() -> dict[str, list[str]]:
    """Return each check's findings, all from one snapshot of the data."""
    db.session.rollback()
    if db.engine.dialect.name == "postgresql":
        db.session.connection(execution_options={"isolation_level": "REPEATABLE READ"})
    return {name: list(check()) for name, check in CHECKS.items()}
