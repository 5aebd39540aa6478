"""Writing and approving reports, sending messages, and keeping the activity log."""

from datetime import datetime
from typing import Any

from exchange.command.facts import Facts
from exchange.command.forms import writing
from exchange.command.forms.editions import freeze
from exchange.command.forms.layout import Layout
from exchange.command.forms.models import Edition
from exchange.command.models import Command
from exchange.command.notices import notify_command
from exchange.command.organization.models import Position
from exchange.command.reports.models import Activity, GeneralMessage, MessageReply
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.roles import Permission
from exchange.missions.timing import resolve_time


def write_report(command: Command, layout: Layout, actor: Actor, **values: Any) -> bool:
    """Save a report's written fields. Return whether another person's edit was merged with them."""
    command.lock_and_check(actor)
    paper = writing.get_or_add_paper(command, layout, None, None)
    return writing.write(paper, layout, actor, path=f"/incidents/{command.id}/forms/{layout.key}", **values)


def approve_report(command: Command, layout: Layout, actor: Actor) -> Edition:
    """Freeze a report as an edition. Its text stays, as the start of the next one."""
    command.lock_and_check(actor, Permission.SIGN)
    edition = freeze(Facts.current(command.incident, actor), layout.key, str(layout), [layout])
    events.record(command, "report", actor, f"Approved the {edition}")
    return edition


def send_message(command: Command, actor: Actor, *, sender: str = "", **written: str) -> GeneralMessage:
    """Send a general message (ICS 213) within the command."""
    command.lock_and_check(actor)
    message = add(GeneralMessage(command=command, sender=sender or actor.name, **written))
    events.record(message, "send", actor, f"Sent “{message}” to {message.to}")
    notify_command(command, f"Message for {message.to}: {message}", path=f"/general-messages/{message.id}")
    return message


def reply_to(message: GeneralMessage, actor: Actor, *, text: str, sender: str = "") -> GeneralMessage:
    """Reply to a general message."""
    command = message.command
    command.lock_and_check(actor)
    message.replies.append(MessageReply(command_id=command.id, sender=sender or actor.name, text=text))
    events.record(message, "reply", actor, f"Replied to “{message}”")
    notify_command(command, f"Reply for {message.sender}: {message}", path=f"/general-messages/{message.id}")
    return message


def log_activity(
    command: Command, actor: Actor, *, text: str, name: str = "", at: datetime | None = None
) -> Activity:
    """Add a line to someone's activity log (ICS 214). Their position and agency come from the chart."""
    command.lock_and_check(actor)
    name = name or actor.name
    held = next(iter(Position.of(command, holder=name)), None)
    own_agency = actor.organization_name if name == actor.name else ""
    position, agency = (held.title, held.agency) if held else ("", own_agency)
    entry = {"at": resolve_time(at, command.timezone), "text": text, "entered_by": actor.name}
    activity = Activity(command=command, name=name, position=position, agency=agency, **entry)
    events.record(add(activity), "log", actor, f"Logged an activity of {name}", at=activity.at)
    return activity
