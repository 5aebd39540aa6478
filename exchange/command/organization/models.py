"""Positions, the command's own staff, and transfers of command."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.command.models import CommandRecord
from exchange.command.organization.titles import PositionKind, title_of
from exchange.directory.models import Organization
from exchange.incidents.models import Incident


class Person(NamedTuple):
    """Someone who is checked in. `key` names the record of their check-in, such as `roster-12`."""

    key: str
    name: str
    agency: str
    contact: str = ""
    card_id: int | None = None


class Staffer(CommandRecord):
    """Someone checked in at the command post itself, and not with a unit that was ordered."""

    __tablename__ = "staffers"
    noun = "staffer"

    name: Mapped[str]
    agency: Mapped[str]
    contact: Mapped[str]
    checked_in_at: Mapped[datetime]
    checked_out_at: Mapped[datetime | None]

    @property
    def key(self) -> str:
        return f"staff-{self.id}"

    def __str__(self) -> str:
        return self.name


class Position(CommandRecord):
    """One box of the chart. With no `parent` it reports to command. Only a commander has an `organization`.

    A person holds one position, and so has one supervisor. A branch with an `incident` is that incident's
    place in a complex.
    """

    __tablename__ = "positions"
    __table_args__ = (UniqueConstraint("command_id", "person"),)
    noun = "position"

    parent_id: Mapped[int | None] = mapped_column(ForeignKey("positions.id"))
    organization_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"))
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), unique=True)
    kind: Mapped[PositionKind]
    name: Mapped[str]
    is_open: Mapped[bool] = mapped_column(default=True)
    person: Mapped[str | None]
    card_id: Mapped[int | None] = mapped_column(ForeignKey("cards.id"), index=True)
    holder: Mapped[str] = mapped_column(default="")
    agency: Mapped[str] = mapped_column(default="")
    contact: Mapped[str] = mapped_column(default="")

    parent: Mapped["Position | None"] = relationship(remote_side="Position.id")
    organization: Mapped[Organization | None] = relationship()
    incident: Mapped[Incident | None] = relationship()

    @property
    def title(self) -> str:
        return title_of(self.kind, self.name, self.parent.title if self.parent else "Incident Commander")

    @property
    def chain(self) -> list["Position"]:
        """The chain of command: this position, and each one above it short of the commanders."""
        return [self, *(self.parent.chain if self.parent else ())]

    def set_holder(self, person: Person | None) -> None:
        self.person, self.card_id = (person.key, person.card_id) if person else (None, None)
        self.holder, self.agency, self.contact = person[1:4] if person else ("", "", "")

    def __str__(self) -> str:
        return self.title


class Transfer(CommandRecord):
    """A transfer of command, with the briefing that went with it."""

    __tablename__ = "transfers"
    noun = "transfer"

    outgoing: Mapped[str]
    incoming: Mapped[str]
    at: Mapped[datetime]
    situation: Mapped[str]
    assignments: Mapped[str]
    needs: Mapped[str]
