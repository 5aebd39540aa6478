import io

import pytest
from lxml import etree
from sqlalchemy import select

from exchange.core.access import SYSTEM
from exchange.directory.agreements import add_agreement
from exchange.directory.models import Organization
from exchange.directory.vocabulary import Scope
from exchange.notifications.models import Notice
from tests.builders import a_resource, hours_from_now
from tests.clients import signed_in
from tests.interop.messaging import assert_valid
from tests.interop.peers.sides import MONEY, TIMES, money_of, today


@pytest.mark.both_databases
def test_an_order_between_states_ends_in_a_paid_claim_on_both_exchanges(states):
    north, south = states.sides
    states.lend("home")
    assert states.agreed("missions", *TIMES)[0] == "home"
    r2 = south.bill()
    states.settle()
    assert north.latest("claims", "state") == {}

    south.state.post(f"/claims/{r2['id']}/approve", accept_flags=True)
    south.step("claims", "submit", "state")
    states.settle()
    north.step("claims", "approve", "state", accept_flags=True)
    north.step("claims", "payments", "state", amount="321.25", date=today(), reference="Check 1")

    assert states.agreed("claims", *MONEY, who="state") == ["paid", "321.25", "321.25", "321.25", "0.00"]
    assert [one["form"] for one in north.state.get("/claims")["items"]] == ["r2", "r1"]
    assert states.refusals() == []
    assert not any(b"Secret 7" in body for body in states.carried)
    with north.app.app_context():
        page = signed_in(north.app.extensions["sqlalchemy"].session.get(Organization, north.state_id))
        for claim in north.state.get("/claims")["items"]:
            assert page.get(f"/claims/{claim['id']}").status_code == 200
        assert "is on SC exchange, and acts there" in page.get("/missions/1").text


def test_only_the_owners_exchange_holds_the_unit_and_the_other_stops_proposing_it(pair):
    pair.lend("offered")
    assert (pair.north.holds(), pair.south.holds()) == (0, 1)
    assert pair.agreed("offers", "state", "estimate", "arrives_at")[0] == "offered"
    assert len(pair.north.proposals(pair.north.order(2))) == 1


def test_nobody_moves_until_both_states_have_signed_on_their_own_exchanges(states):
    north, south = states.sides
    states.lend("offered")
    north.step("offers", "accept")
    south.sign(estimate="900.00")
    states.settle()
    depart = f"/missions/{south.latest('missions')['id']}/depart"
    assert south.county.send("POST", depart).status_code == 409
    north.sign()
    assert states.agreed("support-agreements", "state", who="state") == "signed"
    south.county.post(depart)


def test_an_escalated_line_reaches_owners_who_list_nothing_and_they_may_offer(states):
    north, south = states.sides
    south.county.put(f"{south.peer}/sharing", shared=False)
    states.settle()
    order = north.order()
    assert north.proposals(order) == []
    north.state.post(f"/lines/{order['lines'][0]['id']}/escalate", note="Nothing left here")
    states.settle()
    with south.inside() as session:
        told = set(session.scalars(select(Notice.organization_id).where(Notice.urgent)))
    assert told == {south.state_id, south.county_id}

    south.county.post(
        "/offers", line_id=south.latest("orders")["lines"][0]["id"], resource_id=south.engine_ids[0]
    )
    states.settle()
    north.step("offers", "accept")
    assert states.agreed("missions", "state") == "committed"
    assert north.proposals(north.order()) == []


@pytest.mark.parametrize(
    ("stage", "side", "step", "state"),
    [
        ("requested", "south", "decline", "declined"),
        ("requested", "north", "withdraw", "withdrawn"),
        ("offered", "north", "decline", "declined"),
    ],
)
def test_an_ending_reaches_the_other_side_with_its_reason_and_frees_the_unit(pair, stage, side, step, state):
    pair.lend(stage)
    getattr(pair, side).step("offers", step, reason="Not now")
    assert pair.agreed("offers", "state", "reason") == [state, "Not now"]
    assert pair.south.holds() == 0


def test_a_cancelled_order_calls_off_the_mission_and_closes_on_the_peer(pair):
    pair.lend()
    pair.north.step("orders", "cancel", reason="The storm turned")
    assert pair.agreed("missions", "state") == "cancelled"
    assert (pair.south.latest("orders")["state"], pair.south.holds(), pair.refusals()) == ("closed", 0, [])


@pytest.mark.parametrize("scope", ["pair", "states"])
def test_more_time_is_asked_for_on_one_exchange_and_granted_on_the_other(scope, request):
    both = request.getfixturevalue(scope)
    both.lend("checked_in")
    before = both.agreed("missions", "until")
    both.north.step("missions", "extensions", until=hours_from_now(120).isoformat(), reason="Still flooding")
    both.settle()
    both.south.county.post("/extensions/1/accept")
    both.settle()
    if scope == "states":
        both.sign(1)
    assert both.agreed("missions", "until") > before
    assert both.refusals() == []


def test_the_crew_is_named_only_once_it_leaves_and_its_status_flows_back(pair):
    north, south = pair.sides
    pair.lend()
    south.step("missions", "roster", people=[{"name": "Driver One"}])
    pair.settle()
    assert not any(b"Driver One" in body for body in pair.carried)
    south.step("missions", "depart")
    pair.settle()
    assert "Driver One" in str(north.county.get("/missions/1/roster"))
    north.step("missions", "check-in")
    north.county.post("/cards/1/status", assignment="Division A")
    north.step("missions", "damage-reports", item="Mirror", description="Torn off")
    pair.settle()
    told = [one["summary"] for one in south.county.get("/missions/1/events")["items"]]
    assert {"Assigned: Division A", "Reported damage to Mirror"} <= set(told)


def test_supplies_that_are_used_leave_the_owners_stock_and_the_rest_go_back(pair):
    north, south = pair.sides
    with south.inside() as session:
        water = a_resource(session.get(Organization, south.county_id), "X-WATER", None, quantity=100).id
    pair.settle()
    pair.lend("checked_in", quantity=60, definition="X-WATER", type=None)
    north.step("missions", "use", quantity=45)
    north.step("missions", "release")
    pair.settle()
    south.step("missions", "return")
    assert pair.agreed("missions", "state") == "home"
    assert [side.latest("resources")["quantity"] for side in pair.sides] == [55, 55]
    assert south.latest("resources")["id"] == water


def test_a_review_a_receipt_a_bounced_check_and_a_waiver_all_cross(pair):
    north, south = pair.sides
    pair.lend("home")
    south.bill()
    pair.settle()
    query = {
        "cost_id": north.county.get("/claims/1")["costs"][0]["id"],
        "verdict": "query",
        "reason": "Why 8?",
    }
    north.step("claims", "decisions", lines=[query])
    north.step("claims", "dispute")
    pair.settle()
    cost = south.county.get("/claims/1")["costs"][0]["id"]
    receipt = {"file": (io.BytesIO(b"%PDF-1.4 timesheet"), "timesheet.pdf")}
    assert south.county.send("POST", f"/costs/{cost}/receipts", data=receipt).status_code == 201
    south.step(
        "claims", "answer", lines=[{"cost_id": cost, "amount": "300.00", "reason": "Seven and a half"}]
    )
    pair.settle()
    assert "timesheet.pdf" in str(north.county.get("/claims/1"))
    north.step("claims", "approve", accept_flags=True)
    north.step("claims", "payments", amount="300.00", date=today(), reference="Check 1")
    north.county.post("/payments/1/reverse", reason="Bounced")
    north.step("claims", "payments", amount="250.00", date=today(), reference="Check 2")
    pair.settle()
    south.step("claims", "waive", reason="Close enough")
    assert pair.agreed("claims", *MONEY) == ["paid", "321.25", "250.00", "250.00", "0.00"]
    assert (money_of(north.latest("claims"))[0], pair.refusals()) == ("paid", [])


def test_an_exercise_is_played_across_exchanges_without_holding_anything(pair):
    pair.lend("en_route", exercise=True)
    assert pair.agreed("missions", "state") == "en_route"
    assert (pair.south.holds(), pair.south.latest("incidents")["exercise"]) == (0, True)


def test_a_wage_leaves_the_exchange_only_with_a_claim_that_relies_on_it(pair):
    for code in ("Driver", "Chief"):
        pair.south.county.post("/rates", kind="pay", code=code, rate="30.00", starts_on="2020-01-01")
    pair.lend("home")
    assert not any(b"Driver" in body for body in pair.carried)
    pair.south.bill()
    pair.settle()
    assert (
        "Above the agreed rate of $30.00 per hour" in pair.north.county.get("/claims/1")["costs"][0]["flags"]
    )
    assert not any(b"Chief" in body for body in pair.carried)


def test_an_offer_is_cut_on_both_sides_when_another_source_fills_part_of_the_line(states):
    north, south = states.sides
    with south.inside() as session:
        a_resource(session.get(Organization, south.county_id), "X-COTS", None, quantity=100)
    states.settle()
    states.lend("offered", quantity=60, definition="X-COTS", type=None)
    north.county.post("/lines/1/fills", source="vendor", supplier="A camping store", quantity=20)
    assert states.agreed("offers", "state", "quantity") == ["offered", 40]
    north.step("offers", "accept")
    states.settle()
    states.sign(1)
    assert (states.agreed("support-agreements", "state", who="state"), states.refusals()) == ("signed", [])


def test_a_crew_that_differs_at_check_in_is_reported_to_its_owner(pair):
    pair.lend("en_route")
    pair.north.step("missions", "check-in", others=["A stranger"])
    pair.settle()
    assert "Came but not named: A stranger." in str(pair.south.county.get("/missions/1/events"))


def test_every_xml_message_of_a_loan_is_valid_by_the_oasis_schemas(states, shared):
    states.lend("checked_in")
    states.north.step("missions", "extensions", until=hours_from_now(120).isoformat(), reason="Rain")
    states.settle()
    states.south.county.post("/extensions/1/decline", reason="Needed at home")
    states.south.step("missions", "recall", reason="Needed at home")
    states.north.step("missions", "release")
    states.settle()
    envelopes = [body for body in states.carried if body.startswith(b"<")]
    assert len({etree.fromstring(one).findtext(".//{*}MessageContentType") for one in envelopes}) == 8
    for envelope in envelopes:
        assert_valid(shared, envelope)


def test_a_peers_unit_is_not_proposed_where_another_agreement_than_the_pairings_would_apply(states):
    north, order = states.north, states.north.order()
    assert north.proposals(order)
    with north.inside() as session:
        remote = session.scalars(select(Organization.id).filter_by(name="Horry County")).one()
        add_agreement(
            SYSTEM, code="L", name="Border", scope=Scope.LOCAL, member_ids=[north.county_id, remote]
        )
    (gap,) = north.county.get(f"/orders/{order['id']}/gaps")["items"]
    assert north.proposals(order) == []
    assert "2 on a peer exchange that does not lend under the agreement that applies" in gap["reasons"][0]
    north.state.post("/board/plan")
    states.settle()
    board = north.state.get("/board")
    assert (board["requests"], board["short"]["routine"]) == (0, 1)
