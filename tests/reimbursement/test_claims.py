import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from exchange.core.access import SYSTEM
from exchange.core.attachments import store
from exchange.core.errors import Conflict, Forbidden
from exchange.directory.agreements import add_agreement
from exchange.directory.vocabulary import Level, Scope
from exchange.missions import movement
from exchange.missions.changes import extensions
from exchange.orders.emac import signing
from exchange.reimbursement import claims, costs
from exchange.reimbursement.claims.checks import flags_on
from exchange.reimbursement.claims.drafts import add_allowance
from exchange.reimbursement.claims.reconciliation import reconcile
from exchange.reimbursement.claims.rollup import r1_claim_of
from exchange.reimbursement.costs.recording import attach_receipt, confirm_costs
from exchange.reimbursement.pricing.rate_cards import RateKind
from exchange.reimbursement.rates.editing import edit_rate
from exchange.reimbursement.terms.editing import set_terms
from tests.builders import acting, an_incident, an_organization
from tests.clients import Api
from tests.reimbursement.builders import (
    DAY,
    START,
    a_claim,
    a_cost,
    a_pay_rate,
    a_trip,
    at,
    draft_of,
    notices_to,
)


def flags(cost):
    return flags_on(draft_of(cost.mission)).get(cost.id, [])


def test_fuel_is_flagged_beside_an_equipment_rate_that_includes_it(world):
    mission = a_trip(world)
    engine, fuel = a_cost(mission, "162.44", "equipment", 36), a_cost(mission, "212.40", "fuel")
    assert (engine.amount, flags(engine)) == (Decimal("5847.84"), [])
    assert flags(fuel) == ["No receipt", "An equipment rate is also claimed, and the rate includes fuel"]


@pytest.mark.parametrize(("rate", "is_over"), [("5847.85", False), ("5847.86", True)])
def test_a_cent_a_line_over_the_estimate_is_taken_for_rounding(world, rate, is_over):
    over = "Takes equipment to $5,847.86, over its estimate of $5,847.84"
    found = flags(a_cost(a_trip(world), rate, "equipment", 1))
    assert [flag for flag in found if "estimate" in flag] == [over] * is_over


def test_the_agreed_rate_stands_after_the_table_is_edited(world):
    rate = a_pay_rate(world.provider, "20.69")
    cost = a_cost(a_trip(world), "40.00", "labor", 8)
    edit_rate(rate, acting(world.provider), kind=RateKind.PAY, rate=Decimal(40), starts_on=rate.starts_on)
    assert flags(cost) == ["Above the agreed rate of $20.69 per hour"]


def test_one_persons_overlapping_hours_are_flagged_on_both_claims(world):
    def shift(first, last):
        times = {"starts_at": START + dt.timedelta(hours=first), "ends_at": START + dt.timedelta(hours=last)}
        return a_cost(a_trip(world), "30", "labor", last - first, person="Pat Example", **times)

    overlap = "Pat Example's time overlaps another mission by 3 h, from 5 Oct 2026 11:00 EDT"
    assert [flags(cost) for cost in [shift(0, 8), shift(5, 12)]] == [[overlap]] * 2


def test_each_check_flags_its_own_line_and_no_other(world):
    mission = a_trip(world)
    rooms = [a_cost(mission, rate, "lodging") for rate in ("100", "150")]
    for room in rooms:
        attach_receipt(room, acting(world.provider), store("inn.pdf", b"%PDF-1.4 inn"))
    receipt_twice = "The same receipt is attached to another cost"
    expected = {
        rooms[0]: [receipt_twice],
        rooms[1]: [receipt_twice, "Above the per diem of $113.00 per day"],
        a_cost(mission, "1", date=DAY - dt.timedelta(1)): [
            "Outside the mission's dates, 5 Oct 2026 to 7 Oct 2026"
        ],
        a_cost(mission, "2", "injury"): ["The agreement does not repay this kind of cost"],
        a_cost(mission, "3"): ["The same line is claimed more than once"],
        a_cost(mission, "3"): ["The same line is claimed more than once"],
        a_cost(mission, "100", "equipment", 70): [
            "70 h are claimed, but tracking allows at most 61",
            "Takes equipment to $7,000.00, over its estimate of $5,847.84",
        ],
    }
    a_cost(mission, "4")
    costs.reverse_cost(a_cost(mission, "999", "fuel"), acting(world.provider))
    assert flags_on(draft_of(mission)) == {cost.id: found for cost, found in expected.items()}


def test_costs_drafted_for_a_mission_that_went_to_plan_raise_no_flag_and_reconcile(world):
    a_pay_rate(world.provider, fringe_percent=Decimal("28.5"))
    confirm_costs(mission := a_trip(world), acting(world.provider))
    claim = draft_of(mission)
    whole = Api(world.provider).get(f"/claims/{claim.id}/reconciliation")["items"][-1]
    assert flags_on(claim) == {}
    assert [whole[name] for name in ("agreed", "tracked", "claimed")] == ["13214.34", "12310.34", "12310.34"]


def test_an_extension_is_estimated_at_the_agreed_rates_so_its_costs_raise_no_flag(world):
    rate = a_pay_rate(world.provider, "30")
    mission, provider, requester = a_trip(world, None), acting(world.provider), acting(world.requester)
    offered = mission.offer.estimate
    edit_rate(rate, provider, kind=RateKind.PAY, rate=Decimal(99), starts_on=rate.starts_on)
    with at(50):
        until = mission.until + dt.timedelta(days=2)
        extensions.grant_extension(
            extensions.ask_extension(mission, requester, until=until, reason="Rain"), provider
        )
    for step, side, hour in (("release", requester, 105), ("return", provider, 108)):
        with at(hour):
            movement.STEPS[step](mission, side)
    confirm_costs(mission, provider)
    claim = draft_of(mission)
    rows = {row.label: row for row in reconcile(claim)}
    assert (flags_on(claim), mission.offer.estimate) == ({}, offered)
    assert (rows["Personnel"].agreed, rows["Personnel"].claimed) == (4 * (40 * 30 + 20 * 45),) * 2
    assert rows["Equipment"].agreed == 60 * Decimal("162.44")


@pytest.mark.both_databases
def test_a_review_goes_line_by_line_and_keeps_every_revision(world):
    claim = a_claim(world, "100", "200", "300", state="submitted")
    provider, payer, path = Api(world.provider), Api(world.requester), f"/claims/{claim.id}"
    first, second, third = (cost.id for cost in claim.costs)
    decisions = [
        {"cost_id": first, "verdict": "deny", "reason": "Not ordered"},
        {"cost_id": second, "verdict": "reduce", "amount": "150", "reason": "Too dear"},
        {"cost_id": third, "verdict": "query", "reason": "What is this?"},
    ]
    assert provider.send("POST", f"{path}/decisions", {"lines": decisions}).status_code == 403
    payer.post(f"{path}/decisions", lines=decisions)
    assert payer.send("POST", f"{path}/approve", {"accept_flags": True}).status_code == 409
    assert payer.post(f"{path}/dispute")["waits_on"]["code"] == world.provider.code
    raised = {"lines": [{"cost_id": second, "reason": "No", "amount": "200"}]}
    assert [provider.send("POST", f"{path}/answer", body).status_code for body in ({}, raised)] == [422, 422]
    provider.post(f"{path}/answer", lines=[{"cost_id": third, "reason": "Ice", "amount": "250"}])
    approved = payer.post(f"{path}/approve")
    assert [approved[name] for name in ("total", "approved", "revision")] == ["600.00", "400.00", 2]
    assert [(note["revision"], note["verdict"]) for note in approved["costs"][2]["notes"]] == [
        (1, "query"),
        (2, "answer"),
    ]


def test_flags_never_block_submitting_but_must_be_accepted_to_approve(world):
    claim = a_claim(world, "5", "5", state="submitted")
    with pytest.raises(Conflict, match="2 lines flagged"):
        claims.approve(claim, acting(world.requester))
    assert claims.approve(claim, acting(world.requester), accept_flags=True).approved == 10


def test_nobody_approves_a_claim_that_they_submitted(world):
    claim = claims.submit(a_claim(world, "5", state="draft"), replace(acting(world.provider), user_id=7))
    with pytest.raises(Forbidden, match="somebody else"):
        claims.approve(claim, replace(acting(world.requester), user_id=7))


def test_a_submitted_claim_never_changes_and_later_costs_make_a_supplemental_one(world):
    claim = a_claim(world, "100", state="submitted")
    with pytest.raises(Conflict):
        costs.reverse_cost(claim.costs[0], acting(world.provider))
    with pytest.raises(Conflict):
        attach_receipt(claim.costs[0], acting(world.provider), store("late.pdf", b"%PDF-1.4"))
    a_cost(claim.mission, "30")
    later = draft_of(claim.mission)
    assert (claim.total, later.total, later.supplements) == (100, 30, claim)


@pytest.mark.both_databases
def test_one_claim_covers_several_missions_of_one_incident(world):
    incident, provider = an_incident(world.requester), Api(world.provider)
    ids = [a_claim(world, amount, state="draft", incident=incident).mission_id for amount in ("10", "20")]
    claim = provider.post("/claims", mission_ids=ids)
    assert (claim["total"], claim["mission_ids"]) == ("30.00", ids)
    assert [one["id"] for one in provider.get("/claims")["items"]] == [claim["id"]]
    assert provider.send("POST", "/claims", {"mission_ids": [ids[0], a_trip(world).id]}).status_code == 409


def test_the_allowance_is_added_on_request_and_follows_the_costs(world):
    set_terms(world.agreement, SYSTEM, admin_percent=Decimal(10))
    claim, provider = a_claim(world, "1000", "500", state="draft"), acting(world.provider)
    allowance = add_allowance(claim, provider)
    costs.reverse_cost(claim.costs[1], provider)
    assert flags(allowance) == ["$50.00 above the agreement's administrative allowance"]
    add_allowance(claim, provider)
    assert (claim.total, flags(allowance)) == (1100, [])


def test_a_waiver_leaves_nothing_owed_of_what_it_covers(world):
    part, whole, provider = a_claim(world, "100"), a_claim(world, "50", state="draft"), Api(world.provider)
    figures = ("state", "approved", "outstanding", "waived")
    reply = provider.post(f"/claims/{part.id}/waive", amount="40", reason="Neighbours")
    assert [reply[name] for name in figures] == ["approved", "60.00", "60.00", "40.00"]
    reply = provider.post(f"/claims/{whole.id}/waive", reason="Neighbours")
    assert [reply[name] for name in figures] == ["waived", "0.00", "0.00", "50.00"]


@pytest.mark.both_databases
def test_under_emac_claims_roll_up_to_the_state_and_payment_comes_back_down(world):
    def sign(offer):
        for state in (south, world.state):
            signing.sign(
                signing.support_agreement_of(offer),
                acting(state),
                signer="Director",
                sequence=0,
                estimate=Decimal(9000),
            )

    south = an_organization("SC", "South Carolina", 34.0, -81.0, level=Level.STATE)
    counties = [an_organization(f"SC-{n}", f"County {n}", 34.2, -79.0, parent_id=south.id) for n in (1, 2)]
    add_agreement(
        SYSTEM, code="EMAC", name="EMAC", scope=Scope.INTERSTATE, member_ids=[south.id, world.state.id]
    )
    trip = {"incident": an_incident(world.requester), "on_offer": sign}
    parts = [
        a_claim(world, amount, provider=one, **trip)
        for amount, one in zip(("100", "250"), counties, strict=True)
    ]
    r1, north, assisting = r1_claim_of(parts[0]), Api(world.state), Api(south)
    assert ([part.payer for part in parts], r1.payer, r1.total) == ([south, south], world.state, 350)
    assert north.get("/claims")["items"] == Api(world.requester).get("/claims")["items"] == []

    assisting.post(f"/claims/{r1.id}/submit")
    north.post(f"/claims/{r1.id}/approve")
    north.post(f"/claims/{r1.id}/payments", amount="350", date="2026-12-01", reference="Wire 1")
    assisting.post(f"/claims/{parts[0].id}/payments", amount="100", date="2026-12-02", reference="Check 1")
    assert [one["outstanding"] for one in north.get(f"/claims/{r1.id}/providers")["items"]] == [
        "0.00",
        "250.00",
    ]
    assert notices_to(counties[1])[-1] == f"North Carolina has paid South Carolina for {parts[1]}"
    assert Api(counties[0]).send("GET", f"/claims/{r1.id}").status_code == 404
    spending = Api(world.requester).get(f"/incidents/{r1.incident_id}/costs")
    assert (spending["to_date"], spending["estimate"]) == ("350.00", "18000.00")
    assert north.send("GET", f"/claims/{r1.id}/package.xlsx").status_code == 200
