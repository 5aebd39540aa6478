"""Resources of each kind, and promises of them, made through the product's own verbs."""

from datetime import timedelta

from exchange.core import clock
from exchange.inventory import blackouts, holds
from exchange.inventory.qualifications import record_position
from exchange.inventory.resources import set_keep_back
from exchange.inventory.vocabulary import QualificationStage
from tests.builders import ENGINE, STRIKE_TEAM, a_resource, acting, hours_from_now

PARAMEDIC, EMT, WATER, GENERATOR = "3-509-1015", "3-509-1010", "X-WATER", "X-GENERATOR"


def days_from_today(days):
    return clock.today() + timedelta(days=days)


def a_person(owner, definition=PARAMEDIC, **details):
    return a_resource(owner, definition, None, **details)


def a_position(person, definition, step=QualificationStage.CREDENTIALED, **details):
    papers = {"definition": definition, "step": step, "authority": "The state"}
    return record_position(person, acting(person.owner), **papers | details)


def a_team(*members, **details):
    return a_resource(members[0].owner, STRIKE_TEAM, member_ids=[one.id for one in members], **details)


def a_supply(owner, quantity=100, **details):
    return a_resource(owner, WATER, None, quantity=quantity, **details)


def a_hold(resource, start=10, end=20, quantity=1, **options):
    return holds.place(resource, quantity, hours_from_now(start), hours_from_now(end), **options)


def a_blackout(resource, start, end, **details):
    window = {"starts_at": hours_from_now(start), "ends_at": hours_from_now(end)}
    return blackouts.black_out(resource, acting(resource.owner), **window, **details)


def keep_back(owner, quantity, definition=ENGINE):
    return set_keep_back(acting(owner), definition=definition, quantity=quantity)


def hours_later(hours):
    return clock.fixed_at(hours_from_now(hours))
