"""The records that fill an incident's forms, each read once however many forms show it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sqlalchemy import or_, select

from exchange.command.forms.models import Enclosure, FormCopy
from exchange.command.models import Command
from exchange.command.organization.chart import ChartNode, chart_of
from exchange.command.organization.models import Position
from exchange.command.organization.people import incident_ids
from exchange.command.organization.titles import PositionKind
from exchange.command.planning import tracking
from exchange.command.planning.allocation import AssignableUnit
from exchange.command.planning.models import Period
from exchange.command.planning.worksheet import Worksheet, build_worksheet, worksites
from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.incidents.models import Incident
from exchange.reimbursement.reports.spending import Spending

ASSIGNMENT_LIST = "ics-204"


class Facts:
    """The caller must check that the actor may see the whole incident. It need not have a command."""

    def __init__(self, incident: Incident, actor: Actor, period: Period | None) -> None:
        self.incident, self.actor, self.period, self.now = incident, actor, period, clock.now()
        self.command = db.session.get(Command, incident.id)

    @classmethod
    def of_period(cls, period: Period, actor: Actor) -> "Facts":
        return cls(period.command.incident, actor, period)

    @classmethod
    def current(cls, incident: Incident, actor: Actor) -> "Facts":
        return cls(incident, actor, current_period(Period.of(incident)))

    @cached_property
    def incidents(self) -> list[Incident]:
        """This incident, then any others of its complex."""
        return [db.session.get_one(Incident, one) for one in incident_ids(self.incident)]

    @cached_property
    def chart(self) -> list[ChartNode]:
        return chart_of(self.incident)

    @cached_property
    def positions(self) -> list[Position]:
        return [node.position for node in self.chart]

    @property
    def commanders(self) -> str:
        held = (one for one in self.positions if one.kind is PositionKind.COMMANDER and one.holder)
        return "\n".join(f"{one.holder}, {one.agency}" for one in held)

    @cached_property
    def lines_not_met_by_offers(self) -> list[tracking.OrderedLine]:
        return tracking.lines_not_met_by_offers([one.id for one in self.incidents])

    @cached_property
    def units(self) -> list[AssignableUnit]:
        return tracking.units_of([one.id for one in self.incidents], self.lines_not_met_by_offers)

    @cached_property
    def on_scene(self) -> list[tracking.OnScene]:
        """Counts of the units that are checked in, leaving out supplies."""
        return tracking.count_on_scene([one.id for one in self.incidents], self.lines_not_met_by_offers)

    @cached_property
    def worksheet(self) -> Worksheet:
        if self.period is None:
            return Worksheet()
        written = {site: paper.content for (_, site), paper in self._papers.items() if site}
        return build_worksheet(self.period, self.positions, written, self.units)

    @cached_property
    def worksites(self) -> list[Position]:
        """The positions that have an ICS 204, found without counting any unit."""
        return worksites(self.positions, {site for _, site in self._papers if site}) if self.period else []

    @cached_property
    def enclosures(self) -> list[Enclosure]:
        return Enclosure.of(self.incident, period_id=self.period.id, is_removed=False) if self.period else []

    @cached_property
    def spendings(self) -> list[Spending]:
        viewer = self.command.as_ordering_point(self.actor) if self.command else self.actor
        return [Spending(incident, viewer) for incident in self.incidents]

    def paper(self, form: str, position_id: int | None = None) -> FormCopy | None:
        return self._papers.get((form, position_id))

    def content(self, form: str) -> dict[str, Any]:
        return paper.content if (paper := self.paper(form)) else {}

    def title_of(self, name: str) -> str:
        """Return the title of the position held by the person with this name, or a blank."""
        return next((one.title for one in self.positions if one.holder == name), "")

    @cached_property
    def _papers(self) -> dict[tuple[str, int | None], FormCopy]:
        wanted = or_(FormCopy.period_id.is_(None), FormCopy.period_id == (self.period and self.period.id))
        papers = db.session.scalars(select(FormCopy).where(FormCopy.command_id == self.incident.id, wanted))
        return {(paper.form, paper.position_id): paper for paper in papers}


def current_period(periods: Sequence[Period]) -> Period | None:
    """Return the period that is under way, or else the next one, or else the last."""
    return next((one for one in periods if one.ends_at > clock.now()), periods[-1] if periods else None)
