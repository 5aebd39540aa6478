"""The addresses of incident command's pages."""

from flask import url_for

from exchange.command.coordination.models import CoordinatingBody, Eoc
from exchange.command.forms.models import Enclosure
from exchange.command.models import Command, CommandRecord
from exchange.command.planning.models import Period
from exchange.command.public.models import Release
from exchange.command.reports.models import GeneralMessage
from exchange.incidents.models import Incident
from exchange.ui.actions import Subject


def command_url(command: Command | Incident) -> str:
    return url_for("command.show_command", incident_id=command.id)


def chart_url(record: Command | CommandRecord) -> str:
    incident_id = record.id if isinstance(record, Command) else record.command_id
    return url_for("command.show_organization", incident_id=incident_id)


def period_url(record: Period | Enclosure) -> str:
    period_id = record.id if isinstance(record, Period) else record.period_id
    return url_for("command.show_period", period_id=period_id)


def message_url(message: GeneralMessage) -> str:
    return url_for("command.show_message", general_message_id=message.id)


def release_url(release: Release) -> str:
    return url_for("command.show_release", news_release_id=release.id)


def body_url(body: CoordinatingBody) -> str:
    if isinstance(body, Eoc):
        return url_for("command.show_eoc", eoc_id=body.id)
    return url_for("command.show_group", coordinating_group_id=body.id)


COMMAND, CHART = Subject(Command, command_url), Subject(Command, chart_url)
