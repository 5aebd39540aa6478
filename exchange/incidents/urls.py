"""The address of an incident's page."""

from flask import url_for

from exchange.incidents.models import Incident
from exchange.ui.actions import Subject


def incident_url(incident: Incident) -> str:
    return url_for("incidents.show_incident", incident_id=incident.id)


INCIDENT = Subject(Incident, incident_url)
