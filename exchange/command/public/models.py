"""Public information releases."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.command.forms.models import FormCopy
from exchange.command.models import CommandRecord


class ReleaseState(StrEnum):
    DRAFT = "draft"
    APPROVED = "approved"
    PUBLISHED = "published"
    WITHDRAWN = "withdrawn"


class Release(CommandRecord):
    """A news release, whose text is in `paper`. `totals` are fixed at approval, so command sees them too."""

    __tablename__ = "news_releases"
    noun = "news release"

    paper_id: Mapped[int] = mapped_column(ForeignKey("papers.id"), unique=True)
    state: Mapped[ReleaseState] = mapped_column(default=ReleaseState.DRAFT, index=True)
    totals: Mapped[dict[str, Any]] = mapped_column(default=dict)
    approved_by: Mapped[str] = mapped_column(default="")
    published_at: Mapped[datetime | None]

    paper: Mapped[FormCopy] = relationship(lazy="joined", innerjoin=True)

    @property
    def headline(self) -> str:
        return self.paper.content["headline"]

    @property
    def text(self) -> str:
        return self.paper.content["text"]

    def __str__(self) -> str:
        return f"the release “{self.headline}”"
