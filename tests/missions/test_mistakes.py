import io
from decimal import Decimal

import pytest
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import db
from exchange.inventory.availability import blackouts_of
from exchange.missions.demobilization.models import Desk
from exchange.missions.rosters.models import RosterEntry
from exchange.missions.t_card_board.models import Card
from exchange.operations.verify import verify
from exchange.reimbursement.costs.recording import confirm_costs, drafted_costs
from exchange.reimbursement.models import Claim
from tests.builders import a_line, a_mission, a_resource, acting, an_offer
from tests.clients import Api, signed_in
from tests.missions.builders import PNG, a_mission_of, a_paramedic, iso, reassigned, refusal, told
from tests.reimbursement.builders import a_claim

STEPS = [(0, "depart"), (1, "check_in"), (1, "release"), (0, "head_home"), (0, "return")]


@pytest.fixture
def sides(world):
    return Api(world.provider), Api(world.requester)


def strike(api, mission, step):
    return api.post(f"/missions/{mission.id}/strike-out", step=step, reason="The wrong unit")


def why_not(api, mission, step):
    status, cause = refusal(api, f"/missions/{mission.id}/strike-out", step=step, reason="The wrong unit")
    assert status == 409
    return cause


def findings():
    db.session.commit()
    return [finding for found in verify().values() for finding in found]


def standing(api, mission):
    card, hold, resource = Card.of(mission), mission.hold, mission.resource
    return (
        api.get(f"/missions/{mission.id}"),
        (card.duty, card.since, len(card.history), card.people, mission.offer.on_scene),
        (hold.state, hold.starts_at, hold.ends_at, hold.shipped),
        (resource.quantity, resource.present_location),
    )


@pytest.mark.both_databases
@pytest.mark.parametrize("is_supply", [False, True])
def test_striking_out_each_step_leaves_things_as_they_were_before_it(world, sides, is_supply):
    mission = a_mission_of(world, "X-COTS", quantity=60, stock=100) if is_supply else a_mission(world)
    steps, before = [one for one in STEPS if not (is_supply and one[1] == "head_home")], []
    for side, step in steps:
        before.append(standing(sides[0], mission))
        sides[side].post(f"/missions/{mission.id}/{step.replace('_', '-')}")
    for side, step in reversed(steps):
        strike(sides[side], mission, step)
        assert standing(sides[0], mission) == before.pop()
        assert findings() == []
    for side, step in steps:
        sides[side].post(f"/missions/{mission.id}/{step.replace('_', '-')}")
    assert (mission.state, findings()) == ("home", [])


def test_only_the_last_step_comes_off_and_only_by_its_own_side(world, sides):
    (provider, requester), mission = sides, a_mission(world, "checked_in")
    path = f"/missions/{mission.id}"
    assert "“Check in” came after it" in why_not(provider, mission, "depart")
    assert "not recorded" in why_not(requester, mission, "release")
    assert refusal(provider, f"{path}/strike-out", step="check_in", reason="x")[0] == 403
    browser = signed_in(world.requester)
    assert "Strike out a step" in browser.get(path).text
    browser.submit(f"{path}/strike-out", {"step": "check_in", "reason": "That was Engine 2"})
    kinds = {event["kind"]: event["note"] for event in provider.get(f"{path}/events")["items"]}
    assert (kinds["mission.check_in"], kinds["mission.strike_step"]) == ("", "That was Engine 2")
    assert any("struck out" in title for title in told(world.provider))


def test_a_struck_check_in_restores_the_roster_once_nothing_rests_on_it(world, sides):
    (provider, requester), mission, medic = sides, a_mission(world), a_paramedic(world.provider)
    path = f"/missions/{mission.id}"
    provider.post(f"{path}/roster", people=[{"resource_id": medic.id}])
    provider.post(f"{path}/depart")
    (named,) = RosterEntry.of(mission)
    requester.post(f"{path}/check-in", missing_ids=[named.id], others=["B. Example"], people=3)
    requester.post(f"/cards/{Card.of(mission).id}/status", assignment="Division A")
    assert "status has changed" in why_not(requester, mission, "check_in")
    requester.post(f"/status-changes/{Card.of(mission).history[-1].id}/strike-out", reason="Wrong card")
    strike(requester, mission, "check_in")
    assert (RosterEntry.of(mission), named.arrived, Card.of(mission).people) == ([named], None, 1)
    assert [part.resource for part in mission.hold.active_parts] == [medic]


def test_a_turning_back_can_be_struck_out(world, sides):
    requester, mission = sides[1], a_mission(world, "en_route")
    requester.post(f"/missions/{mission.id}/turn-back", reason="Not needed")
    assert strike(requester, mission, "release")["state"] == "en_route"


@pytest.mark.both_databases
@pytest.mark.parametrize("state", ["en_route", "checked_in"])
def test_a_struck_recall_gives_the_unit_its_place_again_unless_another_has_it(world, sides, state):
    (provider, requester), mission = sides, a_mission(world, state)
    line, before = mission.offer.line, standing(provider, mission)
    provider.post(f"/missions/{mission.id}/recall", reason="Needed at home")
    other = an_offer(line, a_resource(world.partner))
    assert "must withdraw those first" in why_not(provider, mission, "release")
    requester.post(f"/offers/{other.id}/decline", reason="The first is staying")
    strike(provider, mission, "release")
    assert standing(provider, mission) == before
    assert (line.gap, line.order.state, mission.offer.state, findings()) == (0, "filled", "accepted", [])
    provider.post(f"/missions/{mission.id}/recall", reason="Needed after all")
    a_mission(world, line=line)
    assert "no longer needs it" in why_not(provider, mission, "release")


def test_a_mistaken_cancellation_says_to_offer_again_and_that_works(world, sides):
    (provider, requester), mission = sides, a_mission(world)
    provider.post(f"/missions/{mission.id}/cancel", reason="The wrong unit")
    assert "offers it again" in why_not(provider, mission, "cancel")
    assert "offers it again" in signed_in(world.requester).get(f"/missions/{mission.id}").text
    offer = provider.post("/offers", line_id=mission.offer.line_id, resource_id=mission.resource_id)
    assert requester.post(f"/offers/{offer['id']}/accept")["mission_id"] != mission.id


def test_a_mistaken_reassignment_says_to_reassign_it_back_and_that_works(world, sides):
    (provider, requester), mission = sides, a_mission(world, "checked_in")
    following = reassigned(world, mission, a_line(world.partner))
    assert "reassign it here" in why_not(provider, mission, "reassign")
    assert "reassign it here" in why_not(requester, mission, "check_in")
    Api(world.partner).post(f"/missions/{following.id}/turn-back", reason="The wrong unit")
    back = reassigned(world, following, a_line(world.requester, mission.incident))
    assert (back.incident, back.state, findings()) == (mission.incident, "en_route", [])


@pytest.mark.both_databases
def test_a_struck_swap_restores_the_roster_its_leader_and_its_holds(world, sides):
    (provider, requester), mission = sides, a_mission(world)
    path, first, relief = f"/missions/{mission.id}", a_paramedic(world.provider), a_paramedic(world.provider)
    provider.post(f"{path}/roster", people=[{"resource_id": first.id, "is_leader": True}])
    provider.post(f"{path}/depart")
    requester.post(f"{path}/check-in", people=3)
    before, (entry,) = provider.get(f"{path}/roster")["items"], RosterEntry.of(mission)
    joining = [{"resource_id": relief.id, "is_leader": True}, {"name": "B. Example"}]
    provider.post(f"{path}/roster", leaving_ids=[entry.id], people=joining)
    provider.post(f"{path}/roster", people=[{"name": "C. Example"}])
    one, two = (f"/crew-swaps/{it['id']}/strike-out" for it in provider.get(f"{path}/crew-swaps")["items"])
    assert "came after it" in refusal(provider, one, reason="x")[1]
    assert refusal(requester, two, reason="x")[0] == 403
    assert two in signed_in(world.provider).get(path).text
    for swap in (two, one):
        provider.post(swap, reason="Another engine's crew")
    card = Card.of(mission)
    assert provider.get(f"{path}/roster")["items"] == before
    assert (card.people, card.unnamed, card.leader) == (3, 2, entry.name)
    assert ([part.resource for part in mission.hold.active_parts], findings()) == ([first], [])


def test_a_struck_return_lifts_the_rehabilitation_and_the_claims_deadline(world, sides):
    mission = a_mission(world, "released")
    sides[0].post(f"/missions/{mission.id}/return", ready_at=iso(24))
    claim = db.session.scalars(select(Claim)).one()
    assert claim.due_on
    strike(sides[0], mission, "return")
    assert (claim.due_on, list(blackouts_of([mission.resource_id]))) == (None, [])


def test_a_return_stands_once_the_unit_is_promised_again(world, sides):
    mission = a_mission(world, "home")
    an_offer(a_line(world.requester), mission.resource)
    assert "already promised" in why_not(sides[0], mission, "return")
    assert (mission.state, findings()) == ("home", [])


def test_a_return_stands_once_it_is_claimed_for(world, sides):
    mission = a_claim(world, "100.00", state="submitted").mission
    assert "has been submitted" in why_not(sides[0], mission, "return")


@pytest.mark.both_databases
def test_striking_out_the_use_that_closed_a_mission_opens_it_again(world, sides):
    (provider, requester), mission = sides, a_mission_of(world, "X-COTS", quantity=60, stock=100)
    path = f"/missions/{mission.id}"
    provider.post(f"{path}/ship")
    requester.post(f"{path}/receive", received=55)
    requester.post(f"{path}/use", quantity=55)
    assert "closed itself" in why_not(provider, mission, "return")
    short, used = (f"/supply-uses/{one['id']}/strike-out" for one in requester.get(f"{path}/use")["items"])
    assert used in signed_in(world.requester).get(path).text
    assert refusal(provider, used, reason="x")[0] == 403
    assert requester.post(used, reason="It was 5")["state"] == "checked_in"
    assert (mission.offer.on_scene, findings()) == (55, [])
    requester.post(f"{path}/release")
    provider.post(f"{path}/return")
    assert "has restocked" in refusal(requester, short, reason="Found them")[1]
    assert mission.resource.quantity == 95


def test_a_struck_receipt_that_was_confirmed_is_drafted_in_reverse(world, sides):
    mission, browser = a_mission(world, "en_route"), signed_in(world.provider)
    facts = {"kind": "fuel", "amount": "80.00", "day": clock.today(mission.timezone).isoformat()}
    browser.submit(f"/missions/{mission.id}/receipts", {"file": (io.BytesIO(PNG), "a.png"), **facts})
    assert "receipt has been handed in" in why_not(sides[0], mission, "depart")
    confirm_costs(mission, acting(world.provider))
    (receipt,) = sides[0].get(f"/missions/{mission.id}/receipts")["items"]
    path = f"/crew-receipts/{receipt['id']}/strike-out"
    assert path in browser.get(f"/missions/{mission.id}").text
    assert refusal(sides[1], path, reason="x")[0] == 403
    sides[0].post(path, reason="Another crew's")
    assert sides[0].get(f"/missions/{mission.id}/receipts")["items"] == []
    assert [cost.amount for cost in drafted_costs(mission) if cost.kind == "fuel"] == [Decimal("-80.00")]


def test_a_report_of_damage_is_struck_out_by_its_own_side_with_its_drafted_cost(world, sides):
    mission = a_mission(world, "checked_in")
    report = {"item": "Door", "description": "Dented", "estimate": "400.00"}
    damage = sides[0].post(f"/missions/{mission.id}/damage-reports", **report)
    path = f"/damage-reports/{damage['id']}/strike-out"
    assert "Door" in [cost.description for cost in drafted_costs(mission)]
    assert path in signed_in(world.provider).get(f"/missions/{mission.id}").text
    assert refusal(sides[1], path, reason="Not ours")[0] == 403
    sides[0].post(path, reason="The wrong unit")
    assert "Door" not in [cost.description for cost in drafted_costs(mission)]


def test_a_struck_sign_off_no_longer_clears_a_unit_to_leave(world, sides):
    mission, requester = a_mission(world, "checked_in"), sides[1]
    requester.post(f"/incidents/{mission.incident_id}/required-sign-offs", desks=[desk := next(iter(Desk))])
    assert requester.get(f"/incidents/{mission.incident_id}/required-sign-offs") == {"desks": [desk]}
    assert requester.send("GET", check_out := f"/missions/{mission.id}/check-out").status_code == 404
    assert requester.post(check_out, condition="good") == requester.get(check_out)
    path = f"/sign-offs/{requester.post(f'/missions/{mission.id}/sign-offs', desk=desk)['id']}/strike-out"
    signed_in(world.requester).submit(path, {"reason": "The wrong unit"})
    assert "signed off by" in refusal(requester, f"/missions/{mission.id}/release")[1]


def test_a_step_that_another_exchange_has_acted_on_stands(world, sides):
    mission = a_mission(world, "checked_in")
    world.provider.peer_id = 1
    assert "on another exchange" in why_not(sides[1], mission, "check_in")
    assert mission.state == "checked_in"
