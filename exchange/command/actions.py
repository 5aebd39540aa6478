"""The forms and API routes that set up a command, and that write its messages, log and releases."""

from decimal import Decimal
from functools import partial
from typing import Any

from flask import url_for

from exchange.command import commands, schemas
from exchange.command.models import Command
from exchange.command.public import releases
from exchange.command.public.models import Release
from exchange.command.public.schemas import NewsReleaseSchema, ReleaseApproval, ReleaseInput
from exchange.command.reports import records
from exchange.command.reports.models import GeneralMessage
from exchange.command.reports.schemas import (
    ActivityInput,
    ActivitySchema,
    MessageInput,
    MessageSchema,
    ReplyInput,
)
from exchange.command.urls import CHART, COMMAND, command_url, message_url, release_url
from exchange.core import fields as f
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.incidents.urls import INCIDENT
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.controls import Picked
from exchange.ui.forms import current_values

_on_command = partial(Action, on=COMMAND, permission=Permission.ORDER, reply=schemas.CommandSchema)
_on_release = partial(_on_command, on=Subject(Release, release_url), input=f.Schema, reply=NewsReleaseSchema)


def _unified_values(command: Command) -> dict[str, Any]:
    sole = [(command.incident.requester, Decimal(100))]
    shares = [(one.organization, one.percent) for one in command.members] or sole
    members = [{"organization_id": Picked(one.id, one.name), "percent": percent} for one, percent in shares]
    return current_values(schemas.UnifiedCommandInput(), command, members=members)


actions = Actions(
    "command",
    __name__,
    "Incident command",
    Action(
        verb=commands.start_command,
        on=INCIDENT,
        path="/incidents/<int:incident_id>/command/start",
        permission=Permission.ORDER,
        input=schemas.CommandInput,
        reply=schemas.CommandSchema,
        status=201,
        lead="For an ICS organization, action plans and reports. Ordering works without it.",
        label="Start a plan",
        initial=lambda _: {"commander": actor().name},
        success="Command is established.",
        then=command_url,
    ),
    _on_command(
        verb=commands.classify,
        path="/incidents/<int:incident_id>/command/complexity",
        input=schemas.ClassificationInput,
        label="Set the complexity",
        initial=lambda command: current_values(schemas.ClassificationInput(), command),
        success="Saved.",
    ),
    _on_command(
        verb=commands.unify,
        on=CHART,
        path="/incidents/<int:incident_id>/command/members",
        permission=Permission.SIGN,
        input=schemas.UnifiedCommandInput,
        lead="Members see and write this incident's plans and reports, with its people and costs. "
        "Remove every member to return to a single command.",
        label="Set the unified command",
        initial=_unified_values,
        success="Saved.",
    ),
    _on_command(
        verb=records.send_message,
        path="/incidents/<int:incident_id>/general-messages",
        input=MessageInput,
        reply=MessageSchema,
        status=201,
        label="Send a message",
        success="Sent.",
        then=message_url,
    ),
    Action(
        verb=records.reply_to,
        on=Subject(GeneralMessage, message_url),
        path="/general-messages/<int:general_message_id>/replies",
        permission=Permission.ORDER,
        input=ReplyInput,
        reply=MessageSchema,
        status=201,
        label="Reply",
        success="Replied.",
    ),
    _on_command(
        verb=records.log_activity,
        on=Subject(Command, lambda command: url_for("command.list_activities", incident_id=command.id)),
        path="/incidents/<int:incident_id>/activities",
        input=ActivityInput,
        reply=ActivitySchema,
        status=201,
        label="Log an activity",
        success="Logged.",
    ),
    _on_command(
        verb=releases.draft_release,
        path="/incidents/<int:incident_id>/news-releases",
        input=ReleaseInput,
        reply=NewsReleaseSchema,
        status=201,
        label="Draft a release",
        success="Drafted. Command must approve it before it can be published.",
        then=release_url,
    ),
    _on_release(
        verb=releases.approve_release,
        path="/news-releases/<int:news_release_id>/approve",
        permission=Permission.SIGN,
        input=ReleaseApproval,
        label="Approve",
        success="Approved.",
    ),
    _on_release(
        verb=releases.publish_release,
        path="/news-releases/<int:news_release_id>/publish",
        label="Publish",
        success="Published.",
    ),
    _on_release(
        verb=releases.withdraw_release,
        path="/news-releases/<int:news_release_id>/withdraw",
        label="Withdraw",
        success="Withdrawn.",
    ),
)
