"""The database, its base classes, and the only place where a transaction is committed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any, ClassVar, TypeAlias, TypeVar

from flask_sqlalchemy import SQLAlchemy
from sqlalchemy import (
    JSON,
    ColumnElement,
    Enum,
    MetaData,
    Select,
    Text,
    cast,
    event,
    func,
    literal_column,
    select,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column, registry

from exchange.core import clock
from exchange.core.columns import ExactDecimal, UtcDateTime
from exchange.core.errors import Conflict

Listeners: TypeAlias = list[tuple[str, Callable[..., None]]]


class Base(DeclarativeBase):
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


def add(row: Row) -> Row:
    """Insert a row now, so that it has its ID and a broken constraint fails here."""
    db.session.add(row)
    db.session.flush()
    return row


def lock(record: Record) -> None:
    """Lock a record against other writers, and reload it. On SQLite the transaction is the lock."""
    db.session.flush()
    if db.engine.dialect.name != "sqlite":
        model = type(record)
        db.session.execute(select(model.id).where(model.id == record.id).with_for_update(key_share=True))
    db.session.expire(record)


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
