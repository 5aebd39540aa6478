"""Plain functions that make records through the product's own verbs."""

import itertools
from datetime import timedelta

from exchange.accounts.identity import actor_for
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.roles import Role
from exchange.directory.agreements import add_agreement
from exchange.directory.organizations import add_organization
from exchange.directory.vocabulary import Level, Scope
from exchange.incidents.incidents import open_incident
from exchange.inventory.resources import add_resource
from exchange.missions import commitment, movement
from exchange.orders import offers
from exchange.orders.orders import place_order

ENGINE, PUMP, ALS, BLS, STRIKE_TEAM = "4-508-1276", "4-508-1285", "3-508-1292", "3-508-1293", "4-508-1278"

_numbers = itertools.count(1)


class World:
    """A state with three counties under one agreement, and a stranger in another state."""

    def __init__(self):
        self.state = an_organization("NC", "North Carolina", 35.795, -78.680, level=Level.STATE)
        self.requester = an_organization(
            "NC-129", "New Hanover County", 34.210, -77.878, parent_id=self.state.id
        )
        self.provider = an_organization("NC-183", "Wake County", 35.795, -78.680, parent_id=self.state.id)
        self.partner = an_organization("NC-063", "Durham County", 35.986, -78.902, parent_id=self.state.id)
        self.stranger = an_organization("SC-051", "Horry County", 33.780, -78.938)
        self.agreement = add_agreement(
            SYSTEM,
            code="NC-SWMA",
            name="Statewide mutual aid",
            scope=Scope.STATEWIDE,
            member_ids=[self.state.id],
        )


def an_organization(code, name, latitude, longitude, **details):
    place = {"state_code": code[:2], "latitude": latitude, "longitude": longitude}
    return add_organization(SYSTEM, code=code, name=name, **place | details)


def acting(organization, *roles):
    """An actor with these roles, or with every role."""
    return actor_for(organization, roles or Role, f"{organization.code} user")


def hours_from_now(hours):
    return clock.now() + timedelta(hours=hours)


def a_resource(owner, definition=ENGINE, type=1, **details):
    details.setdefault("name", f"Unit {next(_numbers)}")
    return add_resource(acting(owner), definition=definition, type=type, **details)


def an_incident(requester, **details):
    return open_incident(acting(requester), **{"name": "Storm", **details})


def a_line(requester, incident=None, **details):
    """The one line of an open order: by default a Type 1 engine, in 12 hours, for three days."""
    line = {
        "definition": ENGINE,
        "type": 1,
        "quantity": 1,
        "needed_by": hours_from_now(12),
        "until": hours_from_now(84),
    }
    incident = incident or an_incident(requester)
    return place_order(acting(requester), incident_id=incident.id, lines=[line | details]).lines[0]


def an_offer(line, resource, **details):
    return offers.make_offer(acting(resource.owner), line_id=line.id, resource_id=resource.id, **details)


def a_mission(world, state="committed", line=None, resource=None):
    """A mission from the world's provider to its requester, taken as far as `state`."""
    offer = an_offer(line or a_line(world.requester), resource or a_resource(world.provider))
    mission = commitment.mission_of(offers.accept(offer, acting(offer.requester)))
    provider, requester = acting(mission.provider), acting(mission.requester)
    for step, side in (
        ("depart", provider),
        ("check_in", requester),
        ("release", requester),
        ("return", provider),
    ):
        if mission.state != state:
            movement.STEPS[step](mission, side)
    return mission
