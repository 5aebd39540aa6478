"""The notices that incident command sends."""

from sqlalchemy import select

from exchange.command.coordination.models import Eoc, Group
from exchange.command.models import Command
from exchange.command.organization.models import Transfer
from exchange.command.organization.people import incident_ids
from exchange.command.public.models import Release
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.incidents.models import Incident
from exchange.missions.models import SERVING, Mission
from exchange.notifications.notices import notify


def notify_command(command: Command, title: str, body: str = "", *, path: str, urgent: bool = False) -> None:
    """Notify the planners of every jurisdiction in the command."""
    body = f"{command}. {body}".strip()
    for party in sorted(command.party_ids):
        notify(party, Permission.ORDER, title, about=command, path=path, body=body, urgent=urgent)


def members_changed(command: Command, former_ids: set[int], actor: Actor) -> None:
    for party in sorted((former_ids | command.party_ids) - {actor.organization_id}):
        path = command.path if party in command.party_ids else "/coordination"
        notify(party, Permission.ORDER, f"The command of {command} has changed", about=command, path=path)


def command_transferred(transfer: Transfer) -> None:
    """Notify the command and those who have lent it units. The briefing is not passed on."""
    command = transfer.command
    title = f"{transfer.incoming} now commands {command}"
    body = f"Took over from {transfer.outgoing} at {show_time(transfer.at, command.timezone)}."
    notify_command(command, title, body, path=command.path)
    serving = (Mission.incident_id.in_(incident_ids(command)), Mission.state.in_(SERVING))
    lenders = dict(db.session.execute(select(Mission.provider_id, Mission.id).where(*serving)).all())
    for lender in sorted(lenders.keys() - command.party_ids):
        notify(lender, Permission.TRACK, title, about=command, path=f"/missions/{lenders[lender]}", body=body)


def release_drafted(release: Release) -> None:
    path = f"/news-releases/{release.id}"
    for party in sorted(release.command.party_ids):
        notify(party, Permission.SIGN, f"Approve {release}", about=release, path=path)


def level_changed(eoc: Eoc, title: str) -> None:
    paths = {incident.requester_id: f"/incidents/{incident.id}" for incident in eoc.incidents}
    for organization_id, path in (paths | {eoc.organization_id: f"/eocs/{eoc.id}"}).items():
        notify(organization_id, Permission.ORDER, title, about=eoc, path=path)


def incident_ranked(group: Group, incident: Incident, reason: str) -> None:
    rank, path = incident.rank, f"/incidents/{incident.id}"
    title = f"{group} ranked {incident} number {rank}" if rank else f"{incident} is no longer ranked"
    notify(incident.requester_id, Permission.ORDER, title, about=incident, path=path, body=reason)
