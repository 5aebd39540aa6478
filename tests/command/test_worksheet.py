from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.command.planning.allocation import AssignableUnit, Requirement, allocate
from exchange.command.planning.approval import post_due_assignments
from exchange.core import clock
from exchange.typing.catalogue import Typed
from tests.builders import hours_from_now
from tests.command.builders import Plan, assignment_of, when
from tests.jobs import run_now


def test_have_counts_arrivals_and_releases_due_by_the_start(plan):
    plan.unit()
    plan.unit("en_route")
    plan.unit(until=hours_from_now(20))
    plan.unit("released")
    plan.require(plan.a, 5)
    assert plan.figures() == [(5, 2, 0, 3)]


def test_a_unit_that_comes_during_the_period_is_on_order_and_not_ordered_again(plan):
    plan.unit("committed", needed_by=hours_from_now(30))
    plan.require(plan.a, 1)
    assert plan.figures() == [(1, 0, 1, 0)]


def test_a_unit_out_of_service_counts_only_if_it_is_due_back(plan):
    plan.unit()
    plan.require(plan.a, 1)
    (card,) = plan.api.get(f"{plan.at}/cards")["items"]
    plan.api.post(f"/cards/{card['id']}/status", outage="mechanical")
    assert plan.figures() == [(1, 0, 0, 1)]
    plan.api.post(f"/cards/{card['id']}/status", outage="mechanical", back_at=when(3))
    assert plan.figures() == [(1, 1, 0, 0)]


def test_a_better_engine_stands_in_but_a_lesser_one_is_surplus(plan):
    plan.unit(type=1)
    lesser = plan.unit(type=4)
    plan.require(plan.a, 2, type=2)
    assert plan.figures() == [(2, 1, 0, 1)]
    assert [one["mission_id"] for one in plan.api.get(f"{plan.period}/worksheet")["surplus"]] == [lesser.id]


@pytest.mark.both_databases
def test_needs_become_one_draft_order_and_never_a_second(plan):
    plan.unit()
    plan.require(plan.a, 3)
    plan.require(plan.b, 2)
    order = plan.api.get(f"/orders/{plan.api.post(f'{plan.period}/order')['id']}")
    assert (order["state"], [line["quantity"] for line in order["lines"]]) == ("draft", [4])
    assert plan.refusal(f"{plan.period}/order")[0] == 409
    plan.api.post(f"/orders/{order['id']}/approve")
    plan.require(plan.b, 3)
    assert plan.figures() == [(3, 1, 2, 0), (3, 0, 2, 1)]
    plan.api.post(f"/orders/{order['id']}/cancel", reason="Wrong week.")
    assert plan.figures() == [(3, 1, 0, 2), (3, 0, 0, 3)]


@pytest.mark.both_databases
def test_planners_who_order_at_the_same_moment_make_one_order(plan, app):
    def order(_):
        headers = {"Authorization": f"Bearer {plan.api.token}"}
        return app.test_client().post(f"/api/v1{plan.period}/order", headers=headers).status_code

    plan.require(plan.a, 3)
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(order, range(4))) == [201, 409, 409, 409]
    assert plan.figures() == [(3, 0, 3, 0)]


def test_a_period_under_way_orders_for_the_rest_of_it(world):
    plan = Plan(world, starts_in=-3, exercise=True)
    plan.require(plan.a, 1)
    plan.api.post(f"{plan.period}/order")
    assert plan.figures() == [(1, 0, 1, 0)]
    assert "EXERCISE" in plan.printed(f"{plan.at}/forms/ics-215.pdf")


START = datetime(2030, 1, 1, tzinfo=UTC)
END = START + timedelta(hours=12)
LEVELS = st.integers(1, 3)


@given(
    st.lists(st.tuples(LEVELS, st.integers(1, 4)), max_size=5),
    st.lists(st.tuples(LEVELS, st.integers(1, 3), st.sampled_from([START, END, None])), max_size=8),
)
def test_no_unit_counts_twice_and_ordering_the_need_leaves_none(required, held):
    def unit(level, quantity, ready_at):
        times = {"ready_at": ready_at, "needed_by": START, "until": END}
        return AssignableUnit(title="", serves_as=(Typed("E", level),), quantity=quantity, **times)

    def worked_out(units):
        wants = [
            Requirement(
                site,
                str(site),
                Typed("E", level),
                "",
                count,
                [Typed("E", better) for better in range(1, level)],
            )
            for site, (level, count) in enumerate(required)
        ]
        allocate(wants, units, {}, START, END)
        return wants

    units = [unit(*one) for one in held]
    wants = worked_out(units)
    assert all(want.need >= 0 for want in wants)
    assert sum(want.have for want in wants) <= sum(one.quantity for one in units if one.ready_at == START)
    ordered = [unit(want.typed.type, want.need, None) for want in wants if want.need]
    assert not any(want.need for want in worked_out([*units, *ordered]))


def test_a_new_period_is_a_copy_of_the_last_with_its_times_moved_on(plan):
    plan.require(plan.a, 2, work="Sandbag.", arrival_time=when(23))
    meetings = plan.api.get(f"{plan.period}/forms/ics-230")["meetings"]
    assert plan.refusal(f"{plan.at}/periods", starts_at=when(30))[0] == 422
    second = f"/periods/{plan.api.post(f'{plan.at}/periods')['id']}"
    copy = plan.api.get(f"{second}/positions/{plan.a}/forms/ics-204")
    assert (copy["work"], copy["requirements"][0]["quantity"]) == ("Sandbag.", 2)
    moved = plan.api.get(f"{second}/forms/ics-230")["meetings"]
    gaps = {
        datetime.fromisoformat(b["at"]) - datetime.fromisoformat(a["at"])
        for a, b in zip(meetings, moved, strict=True)
    }
    assert gaps == {timedelta(hours=12)}


@pytest.mark.both_databases
def test_approved_assignments_reach_the_cards_when_the_period_starts(plan):
    here, later, chosen = plan.unit(), plan.unit("en_route"), plan.unit()
    plan.require(plan.a, 2)
    card = next(one for one in plan.api.get(f"{plan.at}/cards")["items"] if one["mission_id"] == chosen.id)
    plan.api.post(f"{plan.period}/postings", position_id=plan.b, card_ids=[card["id"]])
    plan.approve()
    run_now(post_due_assignments)
    assert assignment_of(here) == ("available", "")
    with clock.fixed_at(hours_from_now(25)):
        run_now(post_due_assignments)
        assert [assignment_of(one)[1] for one in (here, later, chosen)] == ["Division A", "", "Division B"]
        plan.api.post(f"/missions/{later.id}/check-in")
        plan.api.post(f"/cards/{card['id']}/status", assignment="Errand")
        run_now(post_due_assignments)
        assert [assignment_of(one)[1] for one in (later, chosen)] == ["Division A", "Errand"]


def test_a_unit_that_a_new_version_drops_is_stood_down(world):
    plan = Plan(world, starts_in=-1)
    first, second = plan.unit(), plan.unit()
    plan.require(plan.a, 2)
    plan.approve()
    assert assignment_of(second) == ("assigned", "Division A")
    plan.require(plan.a, 1)
    assert assignment_of(second) == ("assigned", "Division A")
    plan.approve()
    assert [assignment_of(one) for one in (first, second)] == [("assigned", "Division A"), ("available", "")]
