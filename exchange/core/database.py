"""The database, its base classes, and the only place where a transaction is committed."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from functools import cache
from importlib import import_module
from typing import Any, ClassVar, TypeAlias, TypeVar
from weakref import WeakSet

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


@dataclass
class _Memory:
    """What a transaction has locked and learnt. Rows that it `added` need no lock: nobody else sees them."""

    locked: set[Record] = field(default_factory=set)
    guards: set[Record] = field(default_factory=set)
    added: WeakSet[Base] = field(default_factory=WeakSet)
    answers: dict[Hashable, Any] = field(default_factory=dict)


def add(row: Row) -> Row:
    """Insert a row now, so that it has its ID and a broken constraint fails here."""
    db.session.add(row)
    db.session.flush()
    return row


def lock(record: Record, *, reread_all: bool = False) -> None:
    """Lock a record against other writers, and reread it, since one may have changed it meanwhile.

    `reread_all` is for a lock that also guards other records. Neither has any work to do if the transaction
    holds the lock already, as on SQLite it always does. So do not count on this to show your own changes.
    """
    if not reread_all:
        lock_all([record])
    elif locks_rows() and record not in (guards := _memory().guards):
        db.session.flush()
        db.session.expire_all()
        _take_locks([record])
        guards.add(record)


def lock_all(records: Iterable[Record]) -> bool:
    """Lock records of one model in ID order, so that writers cannot deadlock. Return whether any was new."""
    if not locks_rows():
        return False
    memory = _memory()
    wanted = [
        one
        for one in records
        if one not in memory.locked and one not in memory.added and not inspect(one).pending
    ]
    if wanted:
        db.session.flush()
        for record in wanted:
            db.session.expire(record)
        _take_locks(wanted)
    return bool(wanted)


def _take_locks(records: Sequence[Record]) -> None:
    ids = [inspect(record).identity[0] for record in records]  # type: ignore[index]
    db.session.execute(_locking(type(records[0])), {"ids": ids}).all()
    _memory().locked.update(records)
    _memory().answers.clear()


@cache
def _locking(model: type[Record]) -> Select[Any]:
    alone = select(model).options(lazyload("*")).where(model.id.in_(bindparam("ids")))
    return alone.order_by(model.id).with_for_update(key_share=True)


def reread(record: Record, *attributes: str) -> None:
    """Have a record, or these of its attributes, read again. Unlike a bare expiry, this loses no change."""
    db.session.flush()
    db.session.expire(record, attributes or None)


def locks_rows() -> bool:
    """Return whether other writers may be at work. On SQLite a writer has the whole database to itself."""
    return db.engine.dialect.name != "sqlite"


def remembered(key: Hashable, ask: Callable[[], Answer]) -> Answer:
    """Return `ask()`, asking once in a transaction, and again after a wait for a lock.

    Code that changes the answer must `forget` its key.
    """
    answers = _memory().answers
    if key not in answers:
        answers[key] = ask()
    return answers[key]


def forget(key: Hashable) -> None:
    _memory().answers.pop(key, None)


def _memory() -> _Memory:
    info = db.session().info
    return info.get(_Memory) or info.setdefault(_Memory, _Memory())


def _note_added(session: Session, *_: object) -> None:
    if session.get_bind().dialect.name != "sqlite":
        session.info.setdefault(_Memory, _Memory()).added.update(session.new)


def _forget_all(session: Session, ended: SessionTransaction | None = None) -> None:
    """Forget at the end of a transaction, and at any rollback, which releases a savepoint's locks too."""
    if ended is None or ended.parent is None:
        session.info.pop(_Memory, None)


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


def insert_for(dialect_name: str, model: type[Base]) -> Any:
    """Return the database's own INSERT, which can say what to do on a conflict. Only that one is imported."""
    return import_module(f"sqlalchemy.dialects.{dialect_name}").insert(model)


SESSION_LISTENERS: Listeners = [
    ("before_flush", _note_added),
    ("after_rollback", _forget_all),
    ("after_transaction_end", _forget_all),
]
