"""Routing a line by tier, and what happens when nobody answers."""

from dataclasses import replace

import pytest
from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.core.errors import Conflict, Forbidden
from exchange.core.roles import Role
from exchange.directory.agreements import add_agreement
from exchange.directory.vocabulary import Scope
from exchange.inventory.vocabulary import Sharing
from exchange.orders import lines
from exchange.orders.models import Line
from exchange.orders.routing import escalation
from exchange.orders.vocabulary import Priority, Tier
from tests.builders import PUMP, a_line, a_resource, acting, an_incident, an_offer
from tests.clients import Api
from tests.orders.ordering import a_request, a_second_state, accepted, expire_after, titles_to


def asked(line):
    return [(one.provider, one.state) for one in line.offers]


def a_local_pact(*members):
    add_agreement(SYSTEM, code="PACT", name="Pact", scope=Scope.LOCAL, member_ids=[one.id for one in members])


def test_a_chosen_owner_is_asked_for_its_best_units_or_else_for_offers(world):
    for _ in range(3):
        a_resource(world.partner)
    a_resource(world.requester)
    line = a_line(world.requester, quantity=2)
    reply = Api(world.state, Role.COORDINATOR).post(
        f"/lines/{line.id}/ask", owner_ids=[world.partner.id, world.provider.id]
    )
    assert (reply["requested"], reply["tier"], reply["next_move"]) == (2, "state", "answer")
    assert asked(line) == [(world.partner, "requested")] * 2
    assert titles_to(world.provider) == [f"New Hanover County asks for offers of {line.title}"]


def test_an_owner_under_no_agreement_is_not_asked(world):
    with pytest.raises(Conflict, match="No agreement"):
        escalation.ask_owners(a_line(world.requester), acting(world.requester), owner_ids=[world.stranger.id])


def test_a_broadcast_reaches_only_partners_within_the_tier_that_share_the_kind(world):
    a_local_pact(world.requester, world.partner)
    (
        a_resource(world.provider),
        a_resource(world.partner),
        a_resource(world.stranger, sharing=Sharing.EVERYONE),
    )
    a_resource(world.state, PUMP), a_resource(world.state, sharing=Sharing.OWNER)
    line, everyone = a_line(world.requester), (world.partner, world.provider, world.state, world.stranger)
    escalation.broadcast(line, acting(world.requester), tier=Tier.LOCAL)
    assert [bool(titles_to(one)) for one in everyone] == [True, False, False, False]
    escalation.broadcast(line, acting(world.requester), tier=Tier.STATE)
    assert [bool(titles_to(one)) for one in everyone] == [True, True, False, False]


def test_a_county_escalates_to_its_state_and_only_the_state_goes_further_once_declared(world):
    other_state, county = a_second_state(world)
    a_resource(county)
    line, coordinator = a_line(world.requester), acting(world.state, Role.COORDINATOR)
    escalation.escalate(line, acting(world.requester))
    assert (line.tier, line.next_move, len(titles_to(world.state))) == ("state", "State to route", 1)
    with pytest.raises(Conflict, match="as far as you can"):
        escalation.escalate(line, acting(world.requester))
    with pytest.raises(Forbidden, match="Only a coordinator of North Carolina"):
        escalation.broadcast(line, acting(world.requester), tier=Tier.INTERSTATE)
    with pytest.raises(Conflict, match="Record the declaration"):
        escalation.escalate(line, coordinator)
    line.order.incident.declared = True
    assert (escalation.escalate(line, coordinator).tier, len(titles_to(other_state))) == ("interstate", 1)


def test_a_line_marked_unable_to_fill_takes_no_offers_until_it_is_tried_again(world):
    line, engine = a_line(world.requester), a_resource(world.provider)
    request = a_request(line, engine)
    lines.mark_unable_to_fill(line, acting(world.state, Role.COORDINATOR), reason="None in the state")
    assert (request.state, line.gap, line.unasked) == ("withdrawn", 1, 0)
    assert titles_to(world.requester) == [f"Unable to fill 1 × {line.title}"]
    with pytest.raises(Conflict, match="unable to fill"):
        an_offer(line, engine)
    assert an_offer(lines.try_again(line, acting(world.requester)), engine).state == "offered"


@pytest.mark.both_databases
def test_an_unanswered_request_passes_to_another_owner_and_at_last_to_the_state(world):
    line = a_line(world.requester, priority=Priority.URGENT)
    a_request(line, a_resource(world.provider)), a_resource(world.provider), a_resource(world.partner)
    expire_after(minutes=59)
    assert asked(line) == [(world.provider, "requested")]
    expire_after(minutes=61), expire_after(minutes=61)
    assert asked(line) == [(world.provider, "expired"), (world.partner, "requested")]
    expire_after(minutes=125)
    assert asked(line) == [(world.provider, "expired"), (world.partner, "expired")]
    assert titles_to(world.state) == [f"New Hanover County needs help to fill {line.title}"]


def test_passing_on_tries_a_local_agreement_before_a_nearer_unit_of_the_state(world):
    a_local_pact(world.requester, world.partner)
    line = a_line(world.requester)
    a_request(line, a_resource(world.state)), a_resource(world.provider), a_resource(world.partner)
    expire_after(hours=5)
    assert asked(line)[1:] == [(world.partner, "requested")]


def test_passing_on_never_leaves_the_state_by_itself(world):
    a_resource(a_second_state(world)[1])
    line = a_line(world.requester, an_incident(world.requester, declared=True))
    a_request(line, a_resource(world.provider))
    expire_after(hours=5)
    assert (asked(line), line.tier) == ([(world.provider, "expired")], "state")


def test_an_unanswered_broadcast_goes_to_the_state(world):
    a_resource(world.provider)
    line = escalation.broadcast(a_line(world.requester), acting(world.requester))
    expire_after(hours=5)
    assert (line.broadcast_at, line.next_move) == (None, "State to route")


def test_an_unaccepted_offer_expires_and_frees_its_hold(world):
    line = a_line(world.requester, quantity=2)
    ignored, taken = (an_offer(line, a_resource(world.provider)) for _ in range(2))
    accepted(taken)
    expire_after(hours=25)
    assert (ignored.state, ignored.hold.state, taken.state) == ("expired", "released", "accepted")
    assert titles_to(world.requester)[-1] == f"The offer of {ignored.resource} expired"


def test_the_time_to_answer_is_a_setting(app, world, monkeypatch):
    settings = replace(app.extensions["settings"], options={"ANSWER_MINUTES_ROUTINE": "10"})
    monkeypatch.setitem(app.extensions, "settings", settings)
    with clock.fixed_at(clock.now()):
        request = a_request(a_line(world.requester), a_resource(world.provider))
        assert (request.expires_at - clock.now()).total_seconds() == 600


@pytest.mark.both_databases
def test_a_vendors_fill_counts_towards_the_line_until_it_is_cancelled(world):
    line, api = a_line(world.requester, quantity=3), Api(world.requester)
    offer, path = an_offer(line, a_resource(world.provider)), f"/lines/{line.id}/fills"
    gift = api.post(path, source="donor", supplier="A mill", quantity=1)
    assert (
        api.send("POST", path, {"source": "vendor", "supplier": "Rentals", "quantity": 3}).status_code == 409
    )
    hired = api.post(path, source="vendor", supplier="Rentals", quantity=2, cost="900.00")
    api.post(f"/fills/{gift['id']}/deliver")
    assert (line.order.state, line.on_scene, offer.state) == ("filled", 1, "withdrawn")
    assert db.session.scalars(select(Line).where(Line.is_short())).all() == []
    assert Api(world.provider).get(path)["items"] == []
    api.post(f"/fills/{hired['id']}/cancel", reason="No driver")
    assert (line.order.state, line.gap) == ("open", 2)
