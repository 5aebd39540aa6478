from datetime import timedelta

import pytest

from exchange.core import clock
from exchange.core.roles import Role
from exchange.inventory import batches
from exchange.inventory.blackouts import black_out
from exchange.inventory.qualifications import record_position
from exchange.inventory.resources import set_keep_back
from exchange.inventory.trips import current_rules
from exchange.inventory.vocabulary import QualificationStage, Sharing
from exchange.orders import offers
from exchange.orders.planning import search_radius
from exchange.orders.planning.broker_input import situation_for
from exchange.orders.planning.candidates import next_best
from exchange.orders.planning.needs import need_of
from exchange.orders.planning.proposals import plan_for
from exchange.orders.vocabulary import Priority, Tier
from tests.builders import (
    ENGINE,
    STRIKE_TEAM,
    a_line,
    a_resource,
    acting,
    an_incident,
    an_offer,
    hours_from_now,
)
from tests.clients import Api, counting_queries, signed_in

EMT, PARAMEDIC = "3-509-1010", "3-509-1015"


def plan_of(line):
    return plan_for(line.order, acting(line.order.requester))


def proposed(line):
    return [one.unit.name for one in plan_of(line).proposals]


@pytest.fixture(params=["read whole", "read nearest first"])
def any_size(request, monkeypatch):
    if request.param == "read nearest first":
        monkeypatch.setattr(search_radius, "SMALL_INVENTORY", 0)
        monkeypatch.setattr(batches, "BATCH", 1)


@pytest.mark.both_databases
def test_a_proposal_says_why_and_can_be_offered(world, any_size):
    near, _ = a_resource(world.provider, name="Near"), a_resource(world.partner, name="Next")
    line = a_line(world.requester, type=2)
    (one,) = Api(world.requester).get(f"/orders/{line.order_id}/proposals")["items"]
    assert (one["resource_id"], one["agreement"], round(one["miles"])) == (near.id, "NC-SWMA", 142)
    assert one["substitute"].endswith("Type 1")
    assert [other["resource_name"] for other in one["runners_up"]] == ["Next"]
    assert an_offer(line, near).hold


@pytest.mark.parametrize("priority", [Priority.URGENT, Priority.ROUTINE])
def test_an_order_spares_the_only_unit_that_can_reach_another_line(world, any_size, priority):
    a_resource(world.provider, name="Quick")
    a_resource(world.provider, name="Slow", lead_hours=6)
    a_line(world.requester, needed_by=hours_from_now(4), priority=priority)
    assert proposed(a_line(world.requester)) == ["Slow"]


def test_an_order_goes_short_only_for_a_more_pressing_line_on_the_same_days(world):
    a_resource(world.provider, name="Only")
    first, second = a_line(world.requester), a_line(world.partner)
    assert proposed(first) == proposed(second) == ["Only"]
    a_line(world.partner, priority=Priority.URGENT)
    assert plan_of(first).gaps[0].summary == "1 fits: 1 on a higher priority."
    assert proposed(a_line(world.requester, needed_by=hours_from_now(700), until=hours_from_now(720))) == [
        "Only"
    ]


@pytest.mark.both_databases
def test_a_requested_team_keeps_its_members_from_other_lines(world):
    engine = a_resource(world.provider)
    team = a_resource(world.provider, STRIKE_TEAM, member_ids=[engine.id])
    whole = a_line(world.requester, definition=STRIKE_TEAM)
    offers.ask(acting(world.requester), line_id=whole.id, resource_id=team.id)
    assert proposed(whole) == []
    assert "1 already held or requested" in plan_of(a_line(world.partner)).gaps[0].summary


def test_a_declined_unit_is_not_proposed_again(world):
    first, _, line = (
        a_resource(world.provider),
        a_resource(world.partner, name="Next"),
        a_line(world.requester),
    )
    request = offers.ask(acting(world.requester), line_id=line.id, resource_id=first.id)
    offers.decline(request, acting(world.provider), reason="No crew")
    assert proposed(line) == ["Next"]


@pytest.mark.both_databases
def test_holds_blackouts_and_keep_back_leave_only_what_can_be_held(world, any_size):
    lent, resting, *free = (a_resource(world.provider) for _ in range(4))
    set_keep_back(acting(world.provider), definition=ENGINE, quantity=2)
    an_offer(a_line(world.partner), lent)
    black_out(resting, acting(world.provider), starts_at=hours_from_now(20), ends_at=hours_from_now(30))
    found = plan_of(line := a_line(world.requester, quantity=4))
    assert [one.unit.key for one in found.proposals] == [free[0].id]
    assert set(found.gaps[0].counts) == {
        "proposed",
        "kept back",
        "blacked out",
        "already held or requested for another order",
    }
    assert an_offer(line, free[0]).hold


@pytest.mark.both_databases
def test_a_person_is_proposed_for_any_position_whose_credential_lasts(world, any_size):
    person, line = (
        a_resource(world.provider, PARAMEDIC, None, name="Medic"),
        a_line(world.requester, definition=EMT, type=None, substitutes=False),
    )
    for days, expected in ((1, []), (30, ["Medic"])):
        ends = clock.today() + timedelta(days=days)
        record_position(
            person,
            acting(world.provider),
            definition=EMT,
            step=QualificationStage.QUALIFIED,
            authority="EMS",
            expires_on=ends,
        )
        assert proposed(line) == expected


def test_an_exercise_ignores_real_holds_and_spends_nothing_real(world):
    engine = a_resource(world.provider, name="Only")
    drill = a_line(world.requester, an_incident(world.requester, exercise=True), priority=Priority.URGENT)
    real = a_line(world.requester)
    assert proposed(real) == ["Only"]
    an_offer(real, engine)
    assert proposed(drill) == ["Only"]


def test_nobody_is_told_of_what_was_not_shared_with_them(world, any_size):
    a_resource(world.provider, sharing=Sharing.OWNER)
    a_resource(world.stranger)
    line = a_line(world.requester)
    assert plan_of(line).gaps[0].reasons == ["Nothing of this type is listed."]
    a_resource(world.requester, name="Private", sharing=Sharing.OWNER)
    assert proposed(line) == ["Private"]
    assert not plan_for(line.order, acting(world.state, Role.COORDINATOR)).proposals
    assert Api(world.provider).send("GET", f"/orders/{line.order_id}/gaps").status_code == 404


def test_a_gap_counts_units_too_far_away_to_be_read(world, any_size):
    a_resource(world.provider, latitude=47.6, longitude=-122.3)
    line = a_line(world.requester, until=hours_from_now(20))
    assert Api(world.requester).get(f"/orders/{line.order_id}/gaps")["items"][0]["reasons"] == [
        "1 fits: 1 too late."
    ]


@pytest.mark.both_databases
def test_the_index_passes_every_unit_that_is_within_reach_and_few_others(world):
    need = need_of(a_line(world.requester), [])
    here, far = need.point._asdict(), {"latitude": 47.6, "longitude": -122.3}
    a_resource(world.requester, name="With a near owner")
    a_resource(world.provider, name="With a far owner")
    a_resource(world.provider, name="Placed near", **here)
    a_resource(world.provider, name="Near but slow", lead_hours=3, **here)
    a_resource(world.requester, name="Placed far", **far)
    a_resource(world.provider, name="Flies", air_travel=True, **far)
    a_resource(world.partner, name="Nowhere")
    world.partner.latitude = world.partner.longitude = None
    reach = (1, need.point, current_rules())

    def names(**narrowing):
        return {unit.name for unit in situation_for([need], **narrowing).units}

    in_reach = {"With a near owner", "Placed near", "Flies", "Nowhere"}
    assert names(among=search_radius.within(*reach)) == in_reach
    assert names(roughly=search_radius.roughly_within(*reach)) == in_reach | {"Near but slow"}


def test_the_requester_may_take_a_unit_that_would_be_late(world):
    engine, line = a_resource(world.provider, lead_hours=11), a_line(world.requester)
    client = signed_in(world.requester)
    assert "Take it late" in client.get(f"/orders/{line.order_id}/proposals").text
    choice = {"line_id": line.id, "resource_id": engine.id, "quantity": 1, "chosen": "on"}
    page = client.submit(f"/orders/{line.order_id}/ask", {f"requests.0.{k}": v for k, v in choice.items()})
    assert "Sent 1 request." in page.text
    assert "Take it late" not in page.text


def test_next_best_keeps_to_a_tier_and_leaves_out_owners(world, any_size):
    own, near, far = (a_resource(owner) for owner in (world.requester, world.provider, world.partner))
    line = a_line(world.requester, quantity=3)

    def best(**options):
        return [choice.resource_id for choice in next_best(line, **options)]

    assert best() == [own.id, near.id, far.id]
    assert best(tier=Tier.LOCAL) == [own.id]
    assert best(without_owners=[world.provider.id], without_resources=[own.id]) == [far.id]
    assert best(only_owners=[world.partner.id], limit=1) == [far.id]


def test_more_resources_take_no_more_queries(world):
    def queries():
        a_resource(world.provider, STRIKE_TEAM, member_ids=[a_resource(world.provider).id])
        a_line(world.partner)
        with counting_queries() as statements:
            plan_of(line)
        return len(statements)

    line = a_line(world.requester)
    assert queries() >= queries() == queries()


def test_the_outlook_says_how_many_could_come_and_how_soon(world, any_size):
    for lead_hours in (0, 2, 40):
        a_resource(world.provider, lead_hours=lead_hours)
    found = Api(world.requester).get(f"/outlook?definition={ENGINE}&type=1&quantity=2")
    assert found["available"] == 2
    assert found["summary"].endswith("the first in 3 h and 2 within 5 h.")
    hint = signed_in(world.requester).get(f"/orders/outlook?definition={ENGINE}&type=1&quantity=3").json
    assert hint["tone"] == "warning"
    assert hint["summary"].startswith("Only 2 could come")


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("definition=nonsense", "definition"),
        (f"definition={ENGINE}", "type"),
        (f"definition={ENGINE}&type=1&needed_by=2020-01-01T00:00Z", "needed_by"),
        (f"definition={ENGINE}&type=1&until=2020-01-01T00:00Z", "until"),
    ],
)
def test_the_outlook_names_the_field_that_is_wrong(world, query, field):
    reply = Api(world.requester).send("GET", f"/outlook?{query}")
    assert (reply.status_code, reply.json["errors"][0]["field"]) == (422, field)


def test_the_forms_of_an_incidents_lines_tell_the_hint_which_incident_it_is(world):
    an_incident(world.requester)
    line, client = a_line(world.requester), signed_in(world.requester)
    incident_id = line.order.incident_id
    for path in (
        f"/incidents/{incident_id}/orders/new",
        f"/orders/{line.order_id}/lines/new",
        f"/lines/{line.id}/edit",
    ):
        assert f'data-incident-id="{incident_id}"' in client.get(path).text
    assert 'data-incident-id=""' in client.get("/orders/new").text
