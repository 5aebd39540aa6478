"""The record of an uploaded file and of its import."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Column, ColumnElement, ForeignKey, Integer, Table, and_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.attachments import Attachment
from exchange.core.database import Base
from exchange.directory.models import Organization
from exchange.inventory.importing.tables import ImportTable, importable_tables
from exchange.sheets.problems import Problem, Problems

# Written while the import's own row is locked, so it is kept apart from it. See `progress.py`.
import_progress = Table(
    "import_progress",
    Base.metadata,
    Column("import_id", Integer, primary_key=True, autoincrement=False),
    Column("percent", Integer, nullable=False),
)


class ImportState(StrEnum):
    CHECKING = "checking"
    CHECKED = "checked"
    IMPORTING = "importing"
    DONE = "done"


class Import(Guarded):
    """An import. `choices` says how the user wants the file read, and `report` is the result."""

    __tablename__ = "imports"
    noun = "import"

    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    file_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"))
    table_name: Mapped[str]
    state: Mapped[ImportState] = mapped_column(default=ImportState.CHECKING)
    choices: Mapped[dict[str, Any]] = mapped_column(default=dict)
    report: Mapped[dict[str, Any]] = mapped_column(default=dict, deferred=True)
    confirmed_at: Mapped[datetime | None]
    added: Mapped[int] = mapped_column(default=0)
    updated: Mapped[int] = mapped_column(default=0)

    owner: Mapped[Organization] = relationship()
    file: Mapped[Attachment] = relationship(lazy="joined", innerjoin=True)

    @property
    def table(self) -> ImportTable:
        return importable_tables()[self.table_name]

    @property
    def is_busy(self) -> bool:
        return self.state in (ImportState.CHECKING, ImportState.IMPORTING)

    @property
    def problems(self) -> Problems:
        problems = Problems()
        problems.extend(Problem(**one) for one in self.report.get("problems", ()))
        return problems

    @property
    def headings(self) -> dict[str, str]:
        """The file's own heading for each name that a problem may give as its column."""
        read = self.report.get("headings", ())
        return {one[key]: one["heading"] for key in ("heading", "column") for one in read}

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        allowed = [name for name, table in importable_tables().items() if actor.may(table.permission)]
        return and_(cls.owner_id == actor.own_id, cls.table_name.in_(allowed))

    def __str__(self) -> str:
        return self.file.filename
