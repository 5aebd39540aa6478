"""The database, its base classes, and the only place where a transaction is committed."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from functools import cache
from typing import Any, ClassVar, TypeAlias, TypeVar

from flask_sqlalchemy import SQLAlchemy
from sqlalchemy import (
    JSON,
    ColumnElement,
    Enum,
    MetaData,
    Select,
    Text,
    bindparam,
    cast,
    event,
    func,
    inspect,
    literal_column,
    select,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import (
    DeclarativeBase,
    Mapped,
    Session,
    SessionTransaction,
    lazyload,
    mapped_column,
    registry,
)

from exchange.core import clock
from exchange.core.columns import ExactDecimal, UtcDateTime
from exchange.core.errors import Conflict

Listeners: TypeAlias = list[tuple[str, Callable[..., None]]]


class Base(DeclarativeBase):
    can_wait: ClassVar[bool] = False  # whether a new row is of no use to the rest of its transaction

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    registry = registry(
        metadata=metadata,
        type_annotation_map={
            str: Text,
            datetime: UtcDateTime,
            Decimal: ExactDecimal,
            dict[str, Any]: JSON,
            list[str]: JSON,
            StrEnum: Enum(
                StrEnum, native_enum=False, length=40, values_callable=lambda kind: [*map(str, kind)]
            ),
        },
    )


db = SQLAlchemy(model_class=Base)


class Record(Base):
    """A stored thing with an identity of its own."""

    __abstract__ = True
    noun: ClassVar[str] = "record"

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)
    created_at: Mapped[datetime] = mapped_column(default=clock.now, sort_order=1)


class Numbered(Record):
    """A record that people quote on the phone: by the code that it came with, or else as `M-12`."""

    __abstract__ = True
    prefix: ClassVar[str]

    code: Mapped[str | None] = mapped_column(unique=True)

    @hybrid_property
    def number(self) -> str:
        return self.code or f"{self.prefix}-{self.id}"

    @number.inplace.expression
    @classmethod
    def _number(cls) -> ColumnElement[str]:
        return func.coalesce(cls.code, f"{cls.prefix}-" + cast(cls.id, Text))

    def __str__(self) -> str:
        return f"{self.noun} {self.number}"


class Versioned:
    """A record that people edit. An edit names the version that it started from."""

    version: Mapped[int] = mapped_column(default=1)


Row = TypeVar("Row", bound=Base)
Answer = TypeVar("Answer")
_MOST_WAITING = 100  # beyond this many changed rows, a flush costs less than looking through them again
_MEMORY = "what this transaction has locked and learnt"


def add(row: Row) -> Row:
    """Insert a row now, so that it has its ID and a broken constraint fails here."""
    db.session.add(row)
    db.session.flush()
    if isinstance(row, Record):
        _memory()[lock, type(row), row.id] = False  # as good as locked, since nobody else can see it yet
    return row


def fill_in_keys() -> None:
    """Give new rows their IDs, and make foreign keys match their relationships.

    That takes a flush, so other changes are left to wait, and each row is updated once.
    """
    session = db.session()
    new, changed = session.new, session.dirty
    if (
        len(new) + len(changed) > _MOST_WAITING
        or any(not row.can_wait for row in new)
        or any(map(_is_relinked, changed))
        or session.deleted
    ):
        session.flush()


def _is_relinked(row: Base) -> bool:
    links = _links_of(type(row))
    return inspect(row).unmodified_intersection(links) != links


@cache
def _links_of(model: type[Base]) -> set[str]:
    return set(inspect(model).relationships.keys())


def lock(record: Record, *, reread_all: bool = False) -> None:
    """Lock a record against other writers, and reread it, since one may have changed it meanwhile.

    `reread_all` is for a lock that also guards other records. Neither has any work to do if the transaction
    holds the lock already, as on SQLite it always does. So do not count on this to show your own changes.
    """
    if not locks_rows():
        return
    db.session.flush()
    memory, key = _memory(), (lock, type(record), inspect(record).identity[0])  # type: ignore[index]
    if key in memory and (memory[key] or not reread_all):
        return
    if reread_all:
        db.session.expire_all()
    else:
        db.session.expire(record)
    db.session.execute(_locking(type(record)), {"id": key[2]}).all()
    memory[key] = reread_all


def reread(record: Record, *attributes: str) -> None:
    """Have a record, or these of its attributes, read again. Unlike a bare expiry, this loses no change."""
    db.session.flush()
    db.session.expire(record, attributes or None)


def locks_rows() -> bool:
    """Return whether other writers may be at work. On SQLite a writer has the whole database to itself."""
    return db.engine.dialect.name != "sqlite"


@cache
def _locking(model: type[Record]) -> Select[Any]:
    alone = select(model).options(lazyload("*"))
    return alone.where(model.id == bindparam("id")).with_for_update(key_share=True)


def remembered(key: Hashable, ask: Callable[[], Answer]) -> Answer:
    """Return `ask()`, asking once in a transaction. Code that changes the answer must `forget` its key."""
    memory = _memory()
    if key not in memory:
        memory[key] = ask()
    return memory[key]


def forget(key: Hashable) -> None:
    _memory().pop(key, None)


def _memory() -> dict[Hashable, Any]:
    return db.session.info.setdefault(_MEMORY, {})


def _forget_all(session: Session, ended: SessionTransaction | None = None) -> None:
    """Forget at the end of a transaction, and at any rollback, which releases a savepoint's locks too."""
    if ended is None or ended.parent is None:
        session.info.pop(_MEMORY, None)


def begin_edit(record: Record, version: int | None) -> None:
    """Lock a versioned record for an edit, refusing one that started from an older version."""
    assert isinstance(record, Versioned)
    lock(record)
    if version is not None and version != record.version:
        raise Conflict(
            f"Someone else changed this {record.noun} after you opened it. "
            "Look at it again, then repeat your edit."
        )
    record.version += 1


@contextmanager
def transaction() -> Iterator[None]:
    """Commit everything done inside, or nothing. Only a request, a job or a command opens one."""
    db.session.rollback()
    db.session.connection(execution_options={"writes": True})
    try:
        yield
        db.session.commit()
    except BaseException:
        db.session.rollback()
        raise


def listen_to_sessions(listeners: Listeners) -> None:
    """Attach listeners to every session, once however many applications a process builds."""
    for name, listener in listeners:
        if not event.contains(Session, name, listener):
            event.listen(Session, name, listener)


def count_of_rows(rows: Select[Any]) -> Select[int]:
    ones: Select[Any] = rows.order_by(None).with_only_columns(literal_column("1"), maintain_column_froms=True)
    return select(func.count()).select_from(ones.subquery())


SESSION_LISTENERS: Listeners = [("after_rollback", _forget_all), ("after_transaction_end", _forget_all)]
