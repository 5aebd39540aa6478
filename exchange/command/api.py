"""API routes that read a command and its records, and those of releases that have no plain form."""

from typing import Any

from exchange.command.facts import Facts
from exchange.command.forms.models import Edition, Enclosure
from exchange.command.models import Command, CommandRecord
from exchange.command.organization import people
from exchange.command.organization import schemas as organization
from exchange.command.organization.chart import chart_of
from exchange.command.organization.models import Staffer, Transfer
from exchange.command.planning import schemas as planning
from exchange.command.planning.models import Period
from exchange.command.public import releases
from exchange.command.public.models import Release
from exchange.command.public.schemas import NewsReleaseSchema, PublicReleaseSchema
from exchange.command.reports.models import Activity, GeneralMessage
from exchange.command.reports.schemas import ActivitySchema, MessageSchema
from exchange.command.schemas import CommandSchema
from exchange.core.api import ApiBlueprint, Paging, Plus, list_of, page_of
from exchange.core.guards import actor, find, public, requires
from exchange.core.roles import Permission

api = ApiBlueprint("command", __name__, "Incident command")

_INCIDENT, _PERIOD = "/incidents/<int:incident_id>", "/periods/<int:period_id>"
_MESSAGE, _RELEASE = "/general-messages/<int:general_message_id>", "/news-releases/<int:news_release_id>"


def _chart(command: Command) -> dict[str, Any]:
    nodes = [
        Plus(node.position, acting_id=node.acting and node.acting.id, span=node.span, warning=node.warning)
        for node in chart_of(command.incident)
    ]
    return {"items": nodes, "next": None}


def _lists(path: str, model: type[CommandRecord], schema: Any, summary: str) -> None:
    api.lists(f"{_INCIDENT}/{path}", Command, model.command_id, schema, summary)


_lists("staffers", Staffer, organization.StafferSchema, "List the staff who have checked in.")
_lists("transfers", Transfer, organization.TransferSchema, "List transfers of command.")
_lists("periods", Period, planning.PeriodSchema, "List an incident's operational periods.")
_lists("editions", Edition, planning.EditionSchema, "List approved plans and reports.")
_lists("general-messages", GeneralMessage, MessageSchema, "List general messages (ICS 213).")
_lists("activities", Activity, ActivitySchema, "List the activity log (ICS 214).")
_lists("news-releases", Release, NewsReleaseSchema, "List an incident's public information releases.")

api.reads(f"{_INCIDENT}/command", Command, CommandSchema, "Read an incident's command.")
api.reads(
    f"{_INCIDENT}/positions",
    Command,
    list_of(organization.ChartNodeSchema),
    "Read the chart, with each span of control.",
    _chart,
)
api.reads(
    f"{_INCIDENT}/command/people",
    Command,
    list_of(organization.CheckedInPersonSchema),
    "List the checked-in people who can hold a position.",
    lambda command: {"items": [one._asdict() for one in people.checked_in(command)], "next": None},
)
api.reads(_PERIOD, Period, planning.PeriodSchema, "Read an operational period.")
api.reads(
    f"{_PERIOD}/worksheet",
    Period,
    planning.WorksheetSchema,
    "Read what each division requires, has, has on order and needs, and what is surplus.",
    lambda period: Facts.of_period(period, actor()).worksheet,
)
api.lists(
    f"{_PERIOD}/enclosures",
    Period,
    Enclosure.period_id,
    planning.EnclosureSchema,
    "List a plan's attachments.",
)
api.reads(_MESSAGE, GeneralMessage, MessageSchema, "Read a general message with its replies.")
api.reads(_RELEASE, Release, NewsReleaseSchema, "Read a release.")


@api.put(_RELEASE)
@requires(Permission.ORDER)
@api.body(releases.RELEASE.input)
@api.response(200, NewsReleaseSchema)
def put_release(news_release_id: int, body: dict[str, Any]) -> Release:
    """Replace a release's words. An approved one becomes a draft again."""
    release = find(Release, news_release_id)
    releases.edit_release(release, actor(), **body)
    return release


@api.get("/public/news-releases")
@public
@api.query(Paging)
@api.response(200, list_of(PublicReleaseSchema))
def list_public_releases(query: dict[str, Any]) -> dict[str, Any]:
    """List published releases. Needs no token."""
    return page_of(releases.published(), query)
