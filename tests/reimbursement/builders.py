"""Missions with a past, and the claims that follow from them."""

import datetime as dt
import io
from decimal import Decimal

from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import db
from exchange.missions import commitment, movement
from exchange.notifications.notices import Notice
from exchange.orders import offers
from exchange.reimbursement import claims, costs
from exchange.reimbursement.models import CostKind
from exchange.reimbursement.pricing.rate_cards import RateKind
from exchange.reimbursement.rates.editing import add_rate
from tests.builders import a_line, a_resource, acting, an_offer

# 06:00 in North Carolina.
START = dt.datetime(2026, 10, 5, 10, tzinfo=dt.UTC)
DAY = START.date()


def at(hours):
    return clock.fixed_at(START + dt.timedelta(hours=hours))


def a_pay_rate(owner, rate="31.25", **facts):
    facts = {"kind": RateKind.PAY, "starts_on": dt.date(2026, 1, 1), **facts}
    return add_rate(acting(owner), rate=Decimal(rate), **facts)


def a_trip(world, hours=60, *, provider=None, incident=None, on_offer=None, on_scene=None):
    """A Type 1 engine that leaves at `START`, checks in after 3 hours, and is home after `hours`."""
    provider = provider or world.provider
    with at(-1):
        window = {"needed_by": START + dt.timedelta(hours=4), "until": START + dt.timedelta(hours=57)}
        offer = an_offer(a_line(world.requester, incident, **window), a_resource(provider))
        if on_offer:
            on_offer(offer)
        mission = commitment.mission_of(offers.accept(offer, acting(world.requester)))
    steps = [("depart", provider, 0), ("check_in", world.requester, 3)]
    steps += [("release", world.requester, hours - 3), ("return", provider, hours)] if hours else []
    for step, side, hour in steps:
        with at(hour):
            if step == "release" and on_scene:
                on_scene(mission)
            movement.STEPS[step](mission, acting(side))
    return mission


def a_cost(mission, rate, kind="other", quantity=1, **facts):
    facts = {"date": DAY, "description": f"{kind} at {rate}", **facts}
    figures = {"quantity": Decimal(quantity), "rate": Decimal(rate)}
    return costs.record_cost(mission, acting(mission.provider), kind=CostKind(kind), **figures, **facts)


def draft_of(mission):
    return claims.draft_claim(acting(mission.provider), mission_id=mission.id)


def a_claim(world, *amounts, state="approved", **trip):
    mission = a_trip(world, **trip)
    for amount in amounts:
        a_cost(mission, amount)
    claim = draft_of(mission)
    with at(72):
        if state != "draft":
            claims.submit(claim, acting(claim.provider))
        if state == "approved":
            claims.approve(claim, acting(claim.payer), accept_flags=True)
    return claim


def upload(api, kind, content, filename="file.csv", **options):
    file = (io.BytesIO(content.encode() if isinstance(content, str) else content), filename)
    reply = api.send("POST", "/finance-files", query_string={"kind": kind, **options}, data={"file": file})
    assert reply.status_code == 201, reply.text
    return reply.json


def errors_in(preview):
    return [(one["rows"], one["message"]) for one in preview["problems"] if one["severity"] == "error"]


def notices_to(organization):
    about_claims = select(Notice.title).where(Notice.path.startswith("/claims/")).order_by(Notice.id)
    return list(db.session.scalars(about_claims.where(Notice.organization_id == organization.id)))
