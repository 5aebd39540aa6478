"""Definitions as stored, so that resources and orders can refer to them."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ColumnElement, ForeignKey, false, true
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.access import Actor, Guarded, is_operator
from exchange.core.database import Base, Versioned
from exchange.typing.catalogue import CatalogueEntry, ResourceKind, Substitution, Typed, fema_page


class Definition(Versioned, Guarded):
    """A definition is never deleted. Everyone sees it, so that anyone can order what another lists."""

    __tablename__ = "definitions"
    noun = "definition"

    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    kind: Mapped[ResourceKind]
    category: Mapped[str]
    types: Mapped[list[int]] = mapped_column(JSON)
    aliases: Mapped[list[str]]
    core_capability: Mapped[str]
    edition: Mapped[str]
    unit: Mapped[str]
    figures: Mapped[dict[str, Any]]
    # Each is one of this definition's types, then the code and type that it stands in for.
    stands_in_for: Mapped[list[list[Any]]] = mapped_column(JSON)
    organization_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"))
    imported: Mapped[bool] = mapped_column(default=False)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return true()

    @property
    def url(self) -> str | None:
        return fema_page(self.code)

    @property
    def origin(self) -> str:
        return "rtlt" if self.url else "local" if self.organization_id else "supplement"

    @property
    def entry(self) -> CatalogueEntry:
        return CatalogueEntry(
            code=self.code,
            name=self.name,
            kind=self.kind,
            category=self.category,
            types=tuple(self.types),
            aliases=tuple(self.aliases),
            core_capability=self.core_capability,
            edition=self.edition,
            unit=self.unit,
            figures={key: tuple(row) for key, row in self.figures.items()},
        )

    @property
    def substitutions(self) -> list[Substitution]:
        return [(Typed(self.code, level), Typed(*replaced)) for level, *replaced in self.stands_in_for]

    def update_from(self, entry: CatalogueEntry, substitutions: Iterable[Substitution]) -> None:
        for name, value in asdict(entry).items():
            setattr(self, name, list(value) if isinstance(value, tuple) else value)
        self.stands_in_for = [[sent.type, *replaced] for sent, replaced in substitutions]


class CatalogueRevision(Base):
    """One row. Its token is replaced with every change, which tells each process that its copy is old."""

    __tablename__ = "catalogue_revision"

    id: Mapped[int] = mapped_column(primary_key=True)
    token: Mapped[str]


class CatalogueImport(Guarded):
    __tablename__ = "catalogue_imports"
    noun = "catalogue import"

    filename: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)
    confirmed_at: Mapped[datetime | None]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return true() if is_operator(actor) else false()

    @property
    def state(self) -> str:
        return "confirmed" if self.confirmed_at else "checked"
