"""What every form of an incident shares: its heading, its signature row, and how it writes times."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.times import show_time, to_local
from exchange.documents.forms import Block, Document, FormSheet, signature_row
from exchange.incidents.models import Incident


@dataclass(frozen=True)
class FormPrinter:
    """One incident's forms, as printed for one reader. A very large form comes in several parts."""

    incident: Incident
    reader: Actor
    part: int = 1

    @property
    def name(self) -> Block:
        return Block("1. Incident Name", self.incident.name, width=2)

    @property
    def number(self) -> Block:
        return Block("2. Incident Number", self.incident.number)

    @property
    def zone(self) -> str:
        return f"{to_local(clock.now(), self.incident.timezone):%Z}"

    def time(self, moment: datetime | None) -> str:
        return show_time(moment, self.incident.timezone) if moment else ""

    def short_time(self, moment: datetime | None) -> str:
        """Format a time for a narrow column. Its zone is named only if it differs from the heading's."""
        if moment is None:
            return ""
        local = to_local(moment, self.incident.timezone)
        return joined(f"{local:%m/%d/%y %H:%M}", local.tzname() != self.zone and local.tzname(), between=" ")

    def prepared_by(self, block: int | None = None) -> list[Block]:
        label = f"{block}. Prepared by" if block else "Prepared by"
        return signature_row(label, self.reader.name, self.reader.organization_name, self.time(clock.now()))

    def document(
        self, name: str, number: str, sheets: Sequence[FormSheet], *, landscape: bool = False
    ) -> Document:
        return Document(name, sheets, number, landscape, "EXERCISE" if self.incident.exercise else "")


def joined(*parts: object, between: str = ", ") -> str:
    """Join the parts that are not blank."""
    return between.join(str(part) for part in parts if part)
