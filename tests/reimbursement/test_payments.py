from decimal import Decimal

import pytest

from exchange.core.roles import Role
from exchange.reimbursement.notices import remind_of_deadlines
from tests.builders import an_incident
from tests.clients import Api
from tests.jobs import run_now
from tests.reimbursement.builders import a_claim, a_cost, a_trip, at, notices_to

CHECK = {"date": "2026-11-22", "reference": "Check #1001"}


@pytest.mark.both_databases
def test_a_part_paid_claim_shows_what_is_outstanding_its_age_and_who_must_act(world):
    claim = a_claim(world, "10000")
    with at(72 + 24 * 120):
        provider, payer = Api(world.provider), Api(world.requester)
        reply = payer.post(f"/claims/{claim.id}/payments", amount="4000.00", **CHECK)
        shown, (owed,) = provider.get(f"/claims/{claim.id}"), provider.get("/balances")["receivable"]
    assert [reply[name] for name in ("amount", "state", "paid")] == ["4000.00", "approved", "4000.00"]
    assert (shown["outstanding"], shown["age_days"], shown["waits_on"]["code"]) == ("6000.00", 120, "NC-129")
    assert (owed["by_age"], owed["overdue"]) == (["0.00", "0.00", "0.00", "6000.00"], "6000.00")


def test_a_check_for_three_claims_that_is_a_cent_short_settles_two(world):
    three = [a_claim(world, amount) for amount in ("100", "200", "300")]
    reply = Api(world.requester).post(
        "/payments", claim_ids=[one.id for one in three], amount="599.99", **CHECK
    )
    settled = [(one["state"], one["outstanding"]) for one in reply["items"]]
    assert settled == [("paid", "0.00"), ("paid", "0.00"), ("approved", "0.01")]


def test_an_overpayment_and_a_repeated_reference_are_caught(world):
    claim, other, payer = a_claim(world, "100"), a_claim(world, "100"), Api(world.requester)

    def pay(claim, caller=payer, **change):
        return caller.send(
            "POST", f"/claims/{claim.id}/payments", {"amount": "10", **CHECK, **change}
        ).status_code

    assert [pay(claim, amount="100.01"), pay(claim, amount="0.001"), pay(claim, Api(world.provider))] == [
        422,
        422,
        403,
    ]
    assert [pay(claim), pay(claim, reference="check 1001"), pay(other, date="2026-11-23"), pay(other)] == [
        201,
        409,
        409,
        201,
    ]


def test_a_reversed_payment_is_owed_again_and_frees_its_reference(world):
    claim, payer = a_claim(world, "100"), Api(world.requester)
    payment = payer.post(f"/claims/{claim.id}/payments", amount="100", **CHECK)
    reversal = payer.post(f"/payments/{payment['id']}/reverse", reason="Bounced")
    assert (reversal["state"], reversal["outstanding"]) == ("approved", "100.00")
    assert payer.send("POST", f"/payments/{payment['id']}/reverse", {"reason": "Again"}).status_code == 409
    assert payer.post(f"/claims/{claim.id}/payments", amount="100", **CHECK)["state"] == "paid"


def test_a_deadline_is_recalled_once_before_and_once_after(world):
    claim = a_claim(world, "100")
    for day in (30, 40, 41, 46, 47):
        with at(72 + 24 * day):
            run_now(remind_of_deadlines)
    assert notices_to(world.requester)[1:] == [f"Due soon: pay {claim}", f"Overdue: pay {claim}"]


def test_an_exercise_makes_no_real_debt(world):
    a_claim(world, "100", incident=an_incident(world.requester, exercise=True))
    with at(24 * 200):
        run_now(remind_of_deadlines)
    payer = Api(world.requester)
    assert payer.get("/balances")["payable"] == payer.get(f"/statements/{world.provider.id}")["items"] == []
    assert payer.get("/balances?exercise=true")["payable"][0]["outstanding"] == "100.00"
    assert [title for title in notices_to(world.requester) if "Overdue" in title] == []


def test_an_estimate_accrues_by_the_hour_and_private_costs_stay_out_of_it(world):
    a_cost(mission := a_trip(world, None), "99999")
    with at(3 + 26.5):
        spending = Api(world.requester).get(f"/incidents/{mission.incident_id}/costs")
    estimate = mission.offer.estimate
    assert (Decimal(spending["to_date"]), spending["recorded"]) == (estimate / 2, "0.00")
    assert abs(Decimal(spending["forecast"]) - estimate * 54 / 53) < Decimal("0.02")
    assert sum(map(Decimal, spending["by_day"].values())) == Decimal(spending["forecast"])
    assert Api(world.partner).get(f"/incidents/{mission.incident_id}/costs")["estimate"] == "0.00"


def test_the_fema_estimate_credits_what_was_waived_and_leaves_the_debt_alone(world):
    claim, payer = a_claim(world, "120000"), Api(world.requester, Role.FINANCE)
    Api(world.provider).post(f"/claims/{claim.id}/waive", amount="20000", reason="Donated")
    path = f"/incidents/{claim.incident_id}/fema-estimate"
    whole = payer.get(path)["total"]
    assert [whole[name] for name in ("owed", "federal", "donated_credit")] == [
        "100000.00",
        "90000.00",
        "15000.00",
    ]
    (debris,) = payer.put(
        path, federal_percent="90", missions=[{"mission_id": claim.mission_id, "category": "A"}]
    )["categories"]
    assert (debris["label"], debris["federal"], claim.outstanding) == (
        "A: Debris removal",
        "100000.00",
        100_000,
    )
    assert Api(world.provider).send("GET", path).status_code == 403


@pytest.mark.parametrize("date", ["2062-11-22", "2025-09-22"])
def test_a_payment_in_a_mistyped_year_is_refused(world, date):
    body = CHECK | {"amount": "1.00", "date": date}
    reply = Api(world.requester).send("POST", f"/claims/{a_claim(world, '100').id}/payments", body)
    assert (reply.status_code, reply.json["errors"][0]["field"]) == (422, "date")
