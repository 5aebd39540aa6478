from datetime import datetime, timedelta

import pytest

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.directory.agreements import add_agreement
from exchange.directory.vocabulary import Level, Scope
from exchange.missions import commitment
from exchange.missions.t_card_board.models import Card
from exchange.orders import offers
from exchange.orders.emac import signing
from tests.builders import (
    a_line,
    a_mission,
    a_resource,
    acting,
    an_incident,
    an_offer,
    an_organization,
    hours_from_now,
)
from tests.clients import Api, signed_in
from tests.missions.builders import a_paramedic, iso, pages_of, reassigned, refusal, told
from tests.orders.ordering import a_second_state


@pytest.mark.both_databases
def test_an_extension_takes_the_owner_s_consent_and_yields_to_a_later_hold(world):
    mission, provider, requester = a_mission(world, "checked_in"), Api(world.provider), Api(world.requester)
    an_offer(
        a_line(world.partner, needed_by=hours_from_now(120), until=hours_from_now(150)), mission.resource
    )
    ask, longer = f"/missions/{mission.id}/extensions", iso(100)
    too_long = requester.post(ask, until=iso(130), reason="Still flooded")
    assert refusal(requester, f"/extensions/{too_long['id']}/accept")[0] == 403
    assert "promised" in refusal(provider, f"/extensions/{too_long['id']}/accept")[1]
    asked = requester.post(ask, until=longer, reason="Still flooded")
    assert "Requests for more time" in signed_in(world.provider).get("/").text
    provider.post(f"/extensions/{asked['id']}/accept")
    assert mission.until == datetime.fromisoformat(longer) < mission.hold.ends_at


def test_between_states_an_extension_waits_for_both_signatures(world):
    georgia = an_organization("GA", "Georgia", 33.8, -84.4, level=Level.STATE)
    add_agreement(
        SYSTEM, code="EMAC", name="EMAC", scope=Scope.INTERSTATE, member_ids=[georgia.id, world.state.id]
    )
    offer = offers.accept(an_offer(a_line(world.requester), a_resource(georgia)), acting(world.requester))
    mission, agreement, api = commitment.mission_of(offer), signing.support_agreement_of(offer), Api(georgia)

    def both_sign(sequence):
        for state in (georgia, world.state):
            signing.sign(
                agreement, acting(state), signer=f"{state.code} signer", sequence=sequence, estimate=9
            )

    assert api.send("GET", f"/missions/{mission.id}/forms/mission-order.pdf").status_code == 409
    both_sign(0)
    asked = Api(world.requester).post(f"/missions/{mission.id}/extensions", until=iso(100), reason="Flooded")
    assert api.post(f"/extensions/{asked['id']}/accept")["state"] == "awaiting_signatures"
    assert mission.hold.ends_at < hours_from_now(100)
    both_sign(1)
    assert mission.until == datetime.fromisoformat(asked["until"])
    printed = " ".join(pages_of(api.send("GET", f"/offers/{offer.id}/forms/rsa.pdf").data))
    assert all(words in printed for words in ("Amendment 1", "GA signer", "NC signer", "$9.00", "EMAC RSA"))
    api.post(f"/missions/{mission.id}/depart")
    Api(world.requester).post(f"/missions/{mission.id}/check-in")
    (unit,) = Api(world.requester).get(f"/incidents/{mission.incident_id}/release-plan")["items"]
    days = (mission.until - mission.needed_by) / timedelta(days=1)
    assert float(unit["daily_cost"]) == pytest.approx(9 / days, abs=0.05)


def test_a_recall_reopens_the_line_whatever_sign_offs_are_missing(world):
    mission, requester = a_mission(world, "checked_in"), Api(world.requester)
    requester.post(f"/incidents/{mission.incident_id}/required-sign-offs", desks=["supply"])
    assert refusal(requester, f"/missions/{mission.id}/recall", reason="No")[0] == 403
    Api(world.provider).post(f"/missions/{mission.id}/recall", reason="Fire at home")
    line = mission.offer.line
    assert (line.gap, line.order.state, Card.of(mission).duty, mission.hold.state) == (1, "open", None, "out")
    assert any("recalled" in title for title in told(world.requester))


def test_a_unit_that_is_turned_back_gets_home_without_checking_in(world):
    path = f"/missions/{a_mission(world, 'en_route').id}"
    Api(world.requester).post(f"{path}/turn-back", reason="The storm turned")
    assert Api(world.provider).post(f"{path}/return")["checked_in_at"] is None


@pytest.mark.both_databases
def test_a_reassignment_takes_three_consents_and_splits_the_mission_at_one_moment(world):
    mission, provider, receiver = a_mission(world, "checked_in"), Api(world.provider), Api(world.partner)
    provider.post(f"/missions/{mission.id}/roster", people=[{"resource_id": a_paramedic(world.provider).id}])
    proposed = provider.post(f"/missions/{mission.id}/reassignments", line_id=a_line(world.partner).id)
    path = f"/reassignments/{proposed['id']}"
    assert receiver.get("/reassignments?state=requested")["items"] == [proposed]
    assert "Agree" in signed_in(world.partner).get(path).text
    assert receiver.post(f"{path}/accept")["state"] == "requested"
    assert Api(world.requester).post(f"{path}/accept")["state"] == "accepted"
    (following,) = receiver.get("/missions")["items"]
    assert (mission.state, following["state"], following["previous_id"]) == (
        "reassigned",
        "en_route",
        mission.id,
    )
    assert mission.ended_at == datetime.fromisoformat(following["departed_at"]) <= clock.now()
    assert len(receiver.get(f"/missions/{following['id']}/roster")["items"]) == 1
    assert receiver.send("GET", f"/missions/{mission.id}").status_code == 404
    Api(world.requester).post(f"/incidents/{mission.incident_id}/close")


def test_a_unit_whose_reassignment_is_called_off_is_not_free_until_it_could_be_home(world):
    _, county = a_second_state(world)
    mission = a_mission(world, "checked_in")
    following = reassigned(world, mission, a_line(county, an_incident(county, declared=True)))
    provider = Api(world.provider)
    assert provider.post(f"/missions/{following.id}/cancel", reason="Not signed")["state"] == "cancelled"
    (blackout,) = provider.get(f"/resources/{mission.resource_id}/blackouts")["items"]
    assert blackout["reason"] == "On the way home from Storm"
    assert datetime.fromisoformat(blackout["ends_at"]) > clock.now() + mission.journey
    soon = a_line(world.partner, needed_by=hours_from_now(3))
    assert refusal(provider, "/offers", line_id=soon.id, resource_id=mission.resource_id)[0] == 409
