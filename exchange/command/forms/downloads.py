"""The PDFs of forms, plans and approved editions."""

from collections.abc import Sequence
from functools import partial

from flask import Response

from exchange.command.facts import Facts
from exchange.command.forms.editions import approved_copies, final_copies
from exchange.command.forms.layout import Copy, Layout, Values
from exchange.command.forms.models import Edition, Enclosure
from exchange.command.forms.plan_forms import PLAN_FORMS
from exchange.command.forms.printing import LayoutPrinter
from exchange.command.models import Command
from exchange.command.planning.models import Period
from exchange.command.reports.figures import logs_of
from exchange.command.reports.models import GeneralMessage
from exchange.command.reports.report_forms import ACTIVITY_LOG, MESSAGE, REPORTS
from exchange.core.access import visible
from exchange.core.attachments import download
from exchange.core.database import db
from exchange.core.guards import actor, find
from exchange.core.roles import Permission
from exchange.documents.rendering import PDF_TYPE
from exchange.incidents.models import Incident
from exchange.ui.actions import Downloads

downloads = Downloads("command", __name__, "Incident command")
_pdf = partial(downloads.get, content_type=PDF_TYPE)

LAYOUTS = {layout.key: layout for layout in (*PLAN_FORMS, *REPORTS, ACTIVITY_LOG, MESSAGE)}


def any_form_of(layouts: Sequence[Layout]) -> str:
    """Return the part of a URL rule that matches the key of one of these layouts."""
    return f"<any({', '.join(repr(layout.key) for layout in layouts)}):form>"


def _send(
    incident: Incident,
    name: str,
    copies: Sequence[Values],
    enclosures: Sequence[Enclosure] = (),
    draft: bool = False,
) -> Response:
    laid_out = [(LAYOUTS[values["form"]], values) for values in copies]
    printer = LayoutPrinter(incident, draft=draft)
    pdf = printer.pdf(f"{incident}: {LAYOUTS.get(name, name)}", laid_out, enclosures)
    return download(pdf, f"{incident.number} {name}.pdf", PDF_TYPE)


def _whole_incident(incident_id: int) -> Incident:
    """Return an incident if the caller may see all of it, as its requester or a member of its command."""
    if command := db.session.scalar(visible(Command, actor()).filter_by(id=incident_id)):
        return command.incident
    incident = find(Incident, incident_id)
    actor().require(Permission.VIEW, incident.requester_id)
    return incident


@_pdf(f"/incidents/<int:incident_id>/forms/{any_form_of([*PLAN_FORMS, *REPORTS, ACTIVITY_LOG])}.pdf")
def print_incident_form(incident_id: int, form: str) -> Response:
    """Print a report, or a form of the current period as it was last approved."""
    facts, layout = Facts.current(_whole_incident(incident_id), actor()), LAYOUTS[form]
    if approved := approved_copies(facts, layout):
        return _send(facts.incident, form, approved)
    return _send(facts.incident, form, layout.fill_all(facts), draft=layout in PLAN_FORMS)


@_pdf(f"/periods/<int:period_id>/forms/{any_form_of(PLAN_FORMS)}.pdf")
def print_period_form(period_id: int, form: str) -> Response:
    """Print one form of a period's draft or, once the period has ended, as it was approved."""
    facts = Facts.of_period(find(Period, period_id), actor())
    if final := final_copies(facts, LAYOUTS[form]):
        return _send(facts.incident, form, final)
    return _send(facts.incident, form, LAYOUTS[form].fill_all(facts), draft=True)


@_pdf("/periods/<int:period_id>/draft.pdf")
def print_draft(period_id: int) -> Response:
    """Print a period's whole plan as it now stands, marked as a draft."""
    facts = Facts.of_period(find(Period, period_id), actor())
    copies = [values for layout in PLAN_FORMS for values in layout.fill_all(facts)]
    return _send(facts.incident, "Incident Action Plan, draft", copies, facts.enclosures, draft=True)


@_pdf("/editions/<int:edition_id>/print.pdf")
def print_edition(edition_id: int) -> Response:
    """Print an approved plan or report, exactly as it was approved."""
    edition = find(Edition, edition_id)
    enclosures = [one for one in Enclosure.of(edition.command) if one.id in edition.enclosure_ids]
    return _send(edition.command.incident, edition.title, edition.copies, enclosures)


@_pdf("/general-messages/<int:general_message_id>/forms/ics-213.pdf")
def print_message(general_message_id: int) -> Response:
    """Print a general message with its replies."""
    message = find(GeneralMessage, general_message_id)
    facts = Facts(message.command.incident, actor(), None)
    return _send(facts.incident, MESSAGE.key, [MESSAGE.fill(Copy(facts, subject=message))])


@_pdf("/periods/<int:period_id>/forms/ics-214.pdf")
def print_period_log(period_id: int) -> Response:
    """Print the activity logs of one period."""
    facts = Facts.of_period(find(Period, period_id), actor())
    sheets = [ACTIVITY_LOG.fill(copy) for copy in logs_of(facts, facts.period)]
    return _send(facts.incident, ACTIVITY_LOG.key, sheets)
