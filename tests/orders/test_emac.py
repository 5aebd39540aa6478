"""Lending between states."""

from datetime import timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest

from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.roles import Role
from exchange.missions.commitment import mission_of
from exchange.orders import offers
from exchange.orders.emac import signing
from tests.builders import a_line, a_resource, acting, an_incident, an_offer, hours_from_now
from tests.clients import Api, signed_in
from tests.orders.ordering import a_second_state, accepted, titles_to


@pytest.fixture
def loan(world):
    state, county = a_second_state(world)
    line = a_line(world.requester, an_incident(world.requester, declared=True))
    offer = an_offer(line, a_resource(county))
    return SimpleNamespace(
        assisting=state, requesting=world.state, offer=offer, agreement=signing.support_agreement_of(offer)
    )


def sign(loan, *states, **details):
    for state in states:
        terms = {
            "signer": "Director",
            "sequence": loan.agreement.revisions[-1].sequence,
            "estimate": Decimal("9000.00"),
        }
        signing.sign(loan.agreement, acting(state, Role.AUTHORIZER), **terms | details)


def test_an_offer_within_a_state_needs_no_signatures(world):
    offer = an_offer(a_line(world.requester), a_resource(world.provider))
    assert (signing.support_agreement_of(offer), signing.is_signed(offer)) == (None, True)


def test_the_compact_needs_a_declaration(world):
    engine = a_resource(a_second_state(world)[1])
    with pytest.raises(Conflict, match="only to a declared incident"):
        an_offer(a_line(world.requester), engine)


@pytest.mark.both_databases
def test_nobody_moves_until_both_states_have_signed_in_turn(loan):
    depart, path = (
        f"/missions/{mission_of(accepted(loan.offer)).id}/depart",
        f"/support-agreements/{loan.agreement.id}/sign",
    )
    provider, assisting, requesting = (
        Api(loan.offer.provider),
        Api(loan.assisting, Role.AUTHORIZER),
        Api(loan.requesting, Role.AUTHORIZER),
    )
    body = {"signer": "Director", "sequence": 0, "estimate": "9000.00"}
    assert "South Carolina has yet to sign" in provider.send("POST", depart).json["detail"]
    assert "signs first" in requesting.send("POST", path, body).json["detail"]
    assert assisting.post(path, **body)["state"] == "part_signed"
    assert assisting.send("POST", path, body).status_code == 409
    assert "North Carolina has yet to sign" in provider.send("POST", depart).json["detail"]
    assert titles_to(loan.requesting)[-1].startswith("Sign RSA-")
    assert requesting.post(path, **body)["in_force"] == 0
    assert provider.post(depart)["state"] == "en_route"


def test_only_a_states_authorizer_signs_and_only_those_concerned_see_it(world, loan):
    path, body = (
        f"/support-agreements/{loan.agreement.id}/sign",
        {"signer": "X", "sequence": 0, "estimate": "1"},
    )
    callers = (
        Api(loan.offer.provider),
        Api(world.requester),
        Api(loan.assisting, Role.COORDINATOR),
        Api(world.partner),
        Api(world.stranger),
    )
    assert [api.send("POST", path, body).status_code for api in callers] == [403, 403, 403, 404, 404]
    assert [len(api.get("/support-agreements")["items"]) for api in callers] == [1, 1, 1, 0, 0]


def test_the_offer_needs_an_estimate_which_the_acceptance_cannot_change(loan):
    loan.agreement.revisions[0].estimate = None
    with pytest.raises(Invalid, match="needs a cost estimate"):
        sign(loan, loan.assisting, estimate=None)
    sign(loan, loan.assisting)
    with pytest.raises(Invalid, match="propose an amendment"):
        sign(loan, loan.requesting, estimate=Decimal(1))


def test_an_amendment_is_signed_again_and_the_old_terms_stand_meanwhile(loan):
    mission = mission_of(accepted(loan.offer))
    sign(loan, loan.assisting, loan.requesting)
    later = mission.until + timedelta(days=2)
    signing.amend(
        loan.agreement, acting(loan.offer.requester), until=later, reason="The river is still rising"
    )
    with pytest.raises(Conflict, match="amendment 1"):
        sign(loan, loan.assisting, sequence=0)
    sign(loan, loan.assisting)
    assert (loan.agreement.in_force.sequence, signing.is_signed(loan.offer)) == (0, True)
    sign(loan, loan.requesting)
    assert (loan.agreement.in_force.sequence, loan.agreement.in_force.until) == (1, later)


def test_a_refused_amendment_leaves_the_signed_terms_in_force(world, loan):
    accepted(loan.offer), sign(loan, loan.assisting, loan.requesting)
    with pytest.raises(Forbidden):
        signing.amend(loan.agreement, acting(world.partner), reason="Not ours")
    signing.amend(loan.agreement, acting(loan.offer.provider), estimate=Decimal(20000), reason="Fuel")
    signing.refuse(loan.agreement, acting(loan.requesting), reason="Too dear")
    assert (loan.agreement.state, loan.agreement.in_force.estimate) == ("refused", 9000)
    assert titles_to(loan.offer.provider)[-1].startswith("North Carolina refused to sign")


def test_a_withdrawn_offer_voids_its_agreement(loan):
    sign(loan, loan.assisting)
    offers.withdraw(loan.offer, acting(loan.offer.provider), reason="The storm turned")
    with pytest.raises(Conflict, match="is void"):
        sign(loan, loan.requesting)


def test_a_states_representative_signs_from_the_home_page(loan):
    client, path = signed_in(loan.assisting, Role.AUTHORIZER), f"/support-agreements/{loan.agreement.id}"
    assert path in client.get("/").text
    assert "Sign for South Carolina" in client.get(path).text
    page = client.submit(path, {"signer": "Director", "sequence": 0, "estimate": "9,000"}).text
    assert "It now waits on North Carolina" in page
    assert "$9,000.00" in page


def test_pages_offer_the_departure_only_once_both_have_signed(loan):
    path, owner = f"/missions/{mission_of(accepted(loan.offer)).id}", signed_in(loan.offer.provider)
    assert "Movements to record" not in owner.get("/").text
    assert f"{path}/depart" not in owner.get(path).text
    sign(loan, loan.assisting, loan.requesting)
    assert "Movements to record" in owner.get("/").text
    assert f"{path}/depart" in owner.get(path).text


@pytest.mark.parametrize(("hours", "early"), [(-3, True), (0, False)])
def test_a_departure_that_is_dated_before_the_signatures_is_pointed_out(loan, hours, early):
    path = f"/missions/{mission_of(accepted(loan.offer)).id}"
    sign(loan, loan.assisting, loan.requesting)
    Api(loan.offer.provider).post(f"{path}/depart", at=hours_from_now(hours).isoformat())
    assert ("before both states had signed" in signed_in(loan.offer.requester).get(path).text) is early
