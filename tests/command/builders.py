"""Commands, periods and units for tests, made through the API where a user would."""

import io

from pypdf import PdfReader
from sqlalchemy import select

from exchange.core.database import db
from exchange.missions.rosters.rosters import change_roster
from exchange.missions.t_card_board.models import Card
from exchange.notifications.notices import Notice
from tests.builders import ENGINE, a_line, a_mission, a_resource, acting, an_incident, hours_from_now
from tests.clients import Api


class Plan:
    """An incident with a command, Divisions A and B, and a period from 24 to 36 hours from now."""

    def __init__(self, world, starts_in=24, **details):
        self.world, self.api = world, Api(world.requester)
        self.incident = an_incident(world.requester, **details)
        self.at = f"/incidents/{self.incident.id}"
        self.api.post(f"{self.at}/command/start", commander="Pat Chief")
        self.a, self.b = (self.add("division", name)["id"] for name in "AB")
        span = {"starts_at": when(starts_in), "ends_at": when(starts_in + 12)}
        self.period = f"/periods/{self.api.post(f'{self.at}/periods', **span)['id']}"

    def add(self, kind, name="", **more):
        return self.api.post(f"{self.at}/positions", kind=kind, name=name, **more)

    def chart(self):
        return {one["title"]: one for one in self.api.get(f"{self.at}/positions")["items"]}

    def staff(self, position_id, name):
        person = self.api.post(f"{self.at}/staffers", name=name)["key"]
        self.api.post(f"/positions/{position_id}/fill", person=person)
        return person

    def require(self, position_id, quantity, type=1, definition=ENGINE, **more):
        row = {"definition": definition, "type": type, "quantity": quantity}
        return self.api.put(
            f"{self.period}/positions/{position_id}/forms/ics-204", requirements=[row], **more
        )

    def figures(self):
        rows = self.api.get(f"{self.period}/worksheet")["rows"]
        return [(row["required"], row["have"], row["on_order"], row["need"]) for row in rows]

    def unit(self, state="checked_in", type=1, crew=(), **times):
        line = a_line(self.world.requester, self.incident, type=type, **times)
        mission = a_mission(self.world, state, line, a_resource(self.world.provider, type=type))
        if crew:
            change_roster(mission, acting(mission.provider), people=[{"name": name} for name in crew])
        return mission

    def approve(self):
        self.api.put(f"{self.period}/forms/ics-202", objectives="Hold the levee.")
        return self.api.post(f"{self.period}/approve")

    def refusal(self, path, method="POST", **body):
        reply = self.api.send(method, path, body)
        return reply.status_code, reply.json.get("detail")

    def printed(self, path):
        return text_of(self.api.send("GET", path))


def notices(organization):
    return list(db.session.scalars(select(Notice.title).filter_by(organization_id=organization.id)))


def when(hours):
    return hours_from_now(hours).replace(second=0, microsecond=0).isoformat()


def assignment_of(mission):
    card = Card.of(mission)
    return card.duty, card.assignment


def text_of(reply):
    assert reply.mimetype == "application/pdf", reply.text
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(reply.data)).pages).split())
