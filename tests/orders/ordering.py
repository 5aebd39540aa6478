"""Builders for the tests of orders, offers and support agreements."""

from datetime import timedelta

from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.directory.agreements import add_agreement
from exchange.directory.vocabulary import Level, Scope
from exchange.notifications.notices import Notice
from exchange.orders import offers
from exchange.orders.routing.expiry import expire_offers
from tests.builders import ENGINE, acting, an_organization, hours_from_now


def line_body(**changes):
    times = {"needed_by": hours_from_now(12).isoformat(), "until": hours_from_now(84).isoformat()}
    return {"definition": ENGINE, "type": 1, "quantity": 1, **times, **changes}


def a_request(line, resource, **details):
    return offers.ask(acting(line.order.requester), line_id=line.id, resource_id=resource.id, **details)


def accepted(offer):
    return offers.accept(offer, acting(offer.requester))


def notices_to(organization):
    return db.session.scalars(
        select(Notice).filter_by(organization_id=organization.id).order_by(Notice.id)
    ).all()


def titles_to(organization):
    return [notice.title for notice in notices_to(organization)]


def expire_after(**span):
    db.session.commit()
    with clock.fixed_at(clock.now() + timedelta(**span)):
        expire_offers()


def a_second_state(world):
    """South Carolina and one of its counties, under a compact with the world's state."""
    state = an_organization("SC", "South Carolina", 34.068, -80.989, level=Level.STATE)
    county = an_organization("SC-019", "Charleston County", 32.826, -79.978, parent_id=state.id)
    members = [world.state.id, state.id]
    add_agreement(
        SYSTEM, code="EMAC", name="EMAC", scope=Scope.INTERSTATE, member_ids=members, needs_declaration=True
    )
    return state, county


def fields_of(reply):
    return [error["field"] for error in reply.json["errors"]]
