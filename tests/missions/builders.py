"""Missions on one incident, and the records that their tests need."""

import io
from datetime import timedelta

from pypdf import PdfReader
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import add, db
from exchange.inventory.models import Qualification
from exchange.inventory.vocabulary import QualificationStage
from exchange.missions import commitment
from exchange.notifications.notices import Notice
from exchange.orders import offers
from tests.builders import a_line, a_mission, a_resource, acting, an_incident, an_offer, hours_from_now
from tests.clients import Api

PARAMEDIC = "3-509-1015"
PNG = b"\x89PNG\r\n\x1a\n picture"


def iso(hours):
    return hours_from_now(hours).isoformat()


def hours_later(hours):
    return clock.fixed_at(clock.now() + timedelta(hours=hours))


def units_on_one_incident(world, count, state="checked_in"):
    incident = an_incident(world.requester)
    line = a_line(world.requester, incident, quantity=count)
    return incident, [a_mission(world, state, line) for _ in range(count)]


def a_mission_of(world, definition, level=None, quantity=1, stock=1):
    resource = a_resource(world.provider, definition, level, quantity=stock)
    line = a_line(world.requester, definition=definition, type=level, quantity=quantity)
    offer = offers.accept(an_offer(line, resource, quantity=quantity), acting(world.requester))
    return commitment.mission_of(offer)


def reassigned(world, mission, line):
    """The mission that follows once all three parties have agreed."""
    change = Api(world.provider).post(f"/missions/{mission.id}/reassignments", line_id=line.id)
    for party in (mission.requester, line.order.requester):
        Api(party).post(f"/reassignments/{change['id']}/accept")
    return mission.following


def a_paramedic(owner, days_left=365):
    person = a_resource(owner, PARAMEDIC, None)
    held = next(iter(person.qualifications), None) or add(
        Qualification(resource=person, definition=person.definition, step=list(QualificationStage)[-1])
    )
    held.expires_on = clock.today() + timedelta(days=days_left)
    return person


def told(organization):
    db.session.commit()
    return list(db.session.scalars(select(Notice.title).filter_by(organization_id=organization.id)))


def refusal(api, path, **body):
    reply = api.send("POST", path, body)
    return reply.status_code, reply.json.get("detail", "")


def pages_of(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]
