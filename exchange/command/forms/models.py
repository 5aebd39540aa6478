"""What people have written on forms, its earlier versions, and the editions that were approved."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.command.models import CommandRecord
from exchange.core.attachments import Attachment
from exchange.core.database import Record, Versioned

PLAN = "plan"


class FormCopy(Versioned, CommandRecord):
    """The written fields of one copy of a form, called its paper. Version 1 is the blank form.

    `approved_by` is for a form with an approver of its own, and is cleared when the text changes.
    """

    __tablename__ = "papers"
    noun = "form"

    form: Mapped[str]
    period_id: Mapped[int | None] = mapped_column(ForeignKey("periods.id"))
    position_id: Mapped[int | None] = mapped_column(ForeignKey("positions.id"))
    content: Mapped[dict[str, Any]] = mapped_column(default=dict)
    author: Mapped[str] = mapped_column(default="")
    written_at: Mapped[datetime | None]
    approved_by: Mapped[str] = mapped_column(default="")
    approved_at: Mapped[datetime | None]

    wordings: Mapped[list["Wording"]] = relationship(order_by="Wording.version")

    def content_at(self, version: int) -> dict[str, Any]:
        return next((one.content for one in self.wordings if one.version == version), {})


class Wording(Record):
    """One saved version of a paper. It is never changed, so no text is lost."""

    __tablename__ = "wordings"
    __table_args__ = (UniqueConstraint("paper_id", "version"),)

    paper_id: Mapped[int] = mapped_column(ForeignKey("papers.id"))
    version: Mapped[int]
    content: Mapped[dict[str, Any]]
    author: Mapped[str]


class Enclosure(CommandRecord):
    """A PDF or a picture that is printed at the end of a period's plan."""

    __tablename__ = "enclosures"
    noun = "attachment"

    period_id: Mapped[int] = mapped_column(ForeignKey("periods.id"))
    attachment_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"))
    title: Mapped[str]
    pages: Mapped[int]
    is_removed: Mapped[bool] = mapped_column(default=False)

    attachment: Mapped[Attachment] = relationship()

    def __str__(self) -> str:
        return self.title


class Edition(CommandRecord):
    """A plan or a report as it was approved: the values of every box, in `copies`. It never changes."""

    __tablename__ = "editions"
    noun = "edition"

    period_id: Mapped[int | None] = mapped_column(ForeignKey("periods.id"))
    form: Mapped[str]
    number: Mapped[int]
    title: Mapped[str]
    approved_by: Mapped[str]
    copies: Mapped[list[dict[str, Any]]] = mapped_column(JSON, deferred=True)
    enclosure_ids: Mapped[list[int]] = mapped_column(JSON, default=list)

    def __str__(self) -> str:
        return self.title
