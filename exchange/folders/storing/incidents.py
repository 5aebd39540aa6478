"""Incidents."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import select

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.folders.storing.table import FolderTable, TableWriter, pick, refuse_changes
from exchange.incidents.incidents import edit_incident, open_incident
from exchange.incidents.models import Incident
from exchange.sheets.problems import quoted
from exchange.sheets.progress import counted
from exchange.sheets.records import Row

_DETAILS = ("name", "declared", "latitude", "longitude")


class IncidentsTable(FolderTable):
    name, title, noun = "incidents", "Incidents", "incident"
    permission, home = Permission.ORDER, "incidents.list_incidents"

    def store_rows(self, rows: list[Row], writer: TableWriter) -> None:
        stored = {incident.number: incident for incident in incidents_of(writer.actor)}
        for row in counted(rows, writer.run.progress):
            with writer.at(row):
                requester = writer.organization(row["requester"], "requester")
                row.values["requester"] = requester.code
                if incident := stored.get(row["code"]):
                    self._edit(incident, row, writer)
                else:
                    self._open(requester.id, row, writer)

    def exported(self, actor: Actor) -> Iterable[dict[str, Any]]:
        return [{"code": incident.number, **self._as_row(incident)} for incident in incidents_of(actor)]

    def _open(self, requester_id: int, row: Row, writer: TableWriter) -> None:
        if db.session.scalar(select(Incident.id).where(Incident.number == row["code"])):
            raise Conflict(f"The code {quoted(row['code'])} is taken. Choose another.", field="code")
        details = pick(row.values, "code", "exercise", *_DETAILS)
        open_incident(writer.actor, requester_id=requester_id, state_code=row["state"], **details)
        writer.added(row)

    def _edit(self, incident: Incident, row: Row, writer: TableWriter) -> None:
        stored = self._as_row(incident)
        if differing := writer.differences(row, incident.name, stored):
            refuse_changes(differing, self.noun, "requester", "exercise")
            wanted = stored | differing
            edit_incident(incident, writer.actor, state_code=wanted["state"], **pick(wanted, *_DETAILS))

    def _as_row(self, incident: Incident) -> dict[str, Any]:
        details = {name: getattr(incident, name) for name in (*_DETAILS, "exercise")}
        return details | {"requester": incident.requester.code, "state": incident.state_code}


def incidents_of(actor: Actor) -> list[Incident]:
    """Return the incidents that the actor oversees, leaving out partners' that it merely sees."""
    seen = visible(Incident, actor).order_by(Incident.id)
    return list(
        db.session.scalars(seen if actor.is_system else seen.where(actor.oversees(Incident.requester_id)))
    )
