import random
from datetime import timedelta

import pytest

from exchange.core.errors import Invalid
from exchange.core.places import Point
from exchange.inventory.travel import Rules, trip_between
from exchange.inventory.vocabulary import Sharing
from exchange.inventory.windows import FOREVER, Taken
from exchange.orders.broker.fleet import Fleet, TypeGroup
from exchange.orders.broker.planning import plan
from exchange.orders.broker.records import KeepBackLevel
from exchange.orders.vocabulary import Priority
from tests.orders.broker.cases import (
    EMT,
    ENGINE,
    LESSER_ENGINE,
    TEAM,
    after,
    need,
    north,
    sent,
    situation,
    unit,
)

HONOLULU, HILO, LOS_ANGELES = Point(21.31, -157.86), Point(19.72, -155.09), Point(34.05, -118.24)


def planned(*arguments, **details):
    return plan(situation(*arguments, **details))


def test_the_nearer_engine_is_saved_for_the_incident_that_only_it_can_reach():
    found = planned(
        [unit("A", 1), unit("B", -2)], [need("first", by=3), need("second", by=3, point=north(3))]
    )
    assert sent(found) == {("first", "B"): 1, ("second", "A"): 1}


def test_what_is_held_is_refused_for_the_same_days_and_proposed_for_the_month_after():
    depot = unit("generators", quantity=5, taken=[Taken(after(5), after(80), 5)])
    assert planned([depot], [need("same", 5)]).gaps[0].reasons == [
        "5 fit: 5 already held or requested for another order."
    ]
    (later,) = planned([depot], [need("later", 5, by=24 * 30)]).proposals
    assert later.quantity == 5
    assert abs(later.arrives_at - after(81)) < timedelta(seconds=1)


def test_a_hold_during_the_drive_home_rules_a_unit_out():
    def free_if_held_from(hours):
        return bool(
            planned([unit("A", 2, taken=[Taken(after(hours), after(200), 1)])], [need("R")]).proposals
        )

    assert (free_if_held_from(79.9), free_if_held_from(80.1)) == (False, True)


def test_an_owner_is_asked_only_for_what_is_above_its_keep_back():
    found = planned([unit(code) for code in "ABC"], [need("R", 5)], {("lender", "E"): 2})
    assert sent(found) == {("R", "A"): 1}
    assert (found.gaps[0].quantity, found.gaps[0].summary) == (4, "3 fit: 1 proposed, 2 kept back.")
    assert found.gaps[0].remedies[0].text == "Owners' overriding their keep-back would fill 2 of the 4."


def test_keep_back_counts_what_is_lent_already_only_while_it_is_away():
    keep_backs = {("lender", "E"): KeepBackLevel(kept=1, owned=3, away=[Taken(after(0), after(100), 1)])}
    units = [unit("A"), unit("B")]
    assert len(planned(units, [need("now", 2)], keep_backs=keep_backs).proposals) == 1
    assert len(planned(units, [need("later", 2, by=200)], keep_backs=keep_backs).proposals) == 2


def test_a_person_with_two_positions_fills_one_line():
    person = unit("P", positions={ENGINE: FOREVER, EMT: FOREVER})
    found = planned([person], [need("fire", priority=Priority.LOW), need("medical", typed=EMT)])
    assert sent(found) == {("medical", "P"): 1}
    assert found.gaps[0].summary == "1 fits: 1 on a higher priority."


def test_an_engine_listed_alone_and_in_a_team_goes_once():
    found = planned([unit("A"), unit("team", 2, TEAM, members=["A"])], [need("one"), need("all", typed=TEAM)])
    assert sent(found) == {("one", "A"): 1}


def test_one_urgent_team_outweighs_any_number_of_routine_engines():
    units = [unit("stock", quantity=5000), unit("team", 1, TEAM, members=["stock"])]
    found = planned(units, [need("many", 5000), need("team", typed=TEAM, priority=Priority.URGENT)])
    assert sent(found) == {("team", "team"): 1}
    assert found.proof.is_optimal


def test_a_line_below_its_minimum_gets_none_and_a_lower_line_may_have_them():
    units, whole = [unit(code) for code in "ABCD"], need("whole", 5, minimum=5, priority=Priority.URGENT)
    assert {order for order, _ in sent(planned(units, [whole, need("low", 4, priority=Priority.LOW)]))} == {
        "low"
    }
    assert planned(units, [whole]).gaps[0].reasons == [
        "4 fit: 4 free but below the line's minimum.",
        "Lowering the minimum to 4 would fill 4 of the 5.",
    ]


def test_a_minimum_of_millions_is_kept_to_the_last_unit():
    lines = [need("all", 3_000_000, minimum=3_000_000, priority=Priority.URGENT), need("rest", 2_000_000)]
    found = planned([unit("water", quantity=2_999_999), unit("late", 9)], lines)
    assert sent(found) == {("rest", "water"): 2_000_000}


def test_a_credential_that_lapses_midway_rules_a_person_out_and_its_date_is_given():
    (gap,) = planned([unit("P", positions={ENGINE: after(72)})], [need("R", days=7)]).gaps
    assert "A credential of P lasts only to 30 Sep 2026." in gap.reasons


def test_a_gap_says_that_a_declaration_would_fill_it_and_it_does():
    units = [unit("A", owner="afar")]
    assert "A declaration would fill it." in planned(units, [need("R")]).gaps[0].reasons
    (proposal,) = planned(units, [need("R", declared=True)]).proposals
    assert (proposal.agreement.code, proposal.cost) == ("EMAC", pytest.approx(7))


def test_a_gap_names_the_unit_that_would_be_late():
    (gap,) = planned([unit("A", 0, lead_hours=8)], [need("R", timezone="America/New_York")]).gaps
    assert gap.reasons == [
        "1 fits: 1 too late.",
        "A could arrive 27 Sep 2026 16:00 EDT, 2 hours late.",
        "Accepting arrival 2 hours later would fill it.",
    ]


def test_a_unit_exactly_at_every_limit_is_allowed():
    assert planned([unit("A", 4, lead_hours=2, max_miles=200, max_days=3)], [need("R")]).proposals


@pytest.mark.parametrize(
    ("free", "line", "remedy"),
    [
        (unit("A", max_days=7), need("R", days=14), "Shortening it to 7 days would fill it."),
        (unit("A", typed=LESSER_ENGINE), need("R"), "Accepting Type 2 would fill it."),
        (unit("A"), need("R", typed=LESSER_ENGINE), "Allowing substitutes would fill it."),
        (unit("A", max_miles=10), need("R"), "Owners' waiving their limit on miles would fill it."),
        (
            unit("A"),
            need("R", minimums={"pump_gpm": 1500}),
            "Dropping the capability minimums would fill it.",
        ),
        (unit("A", owner="nobody"), need("R"), "An agreement with 1 more owner would fill it."),
    ],
)
def test_a_gap_says_what_would_close_it(free, line, remedy):
    assert [one.text for one in planned([free], [line]).gaps[0].remedies] == [remedy]


def test_no_remedy_counts_on_a_unit_that_the_plan_sends_elsewhere():
    (gap,) = planned([unit("A", 5)], [need("soon", by=2), need("later")]).gaps
    assert (gap.remedies, gap.late) == ([], [])


@pytest.mark.parametrize("place", [LOS_ANGELES, HILO])
def test_nothing_drives_across_an_ocean_but_it_may_fly(place):
    line = need("R", by=500, point=place)
    assert "transport must be arranged" in planned([unit("A", point=HONOLULU)], [line]).gaps[0].summary
    assert planned([unit("A", point=HONOLULU, air_travel=True)], [line]).proposals[0].by_air


def test_what_was_not_shared_is_neither_proposed_nor_counted():
    units = [unit("A", sharing=Sharing.OWNER), unit("B", owner="nobody", sharing=Sharing.PARTNERS)]
    assert planned(units, [need("R")]).gaps[0].reasons == ["Nothing of this type is listed."]


def test_rank_orders_incidents_within_a_priority_but_not_across():
    lines = [
        need("unranked"),
        need("second", rank=2, point=north(-1)),
        need("low", rank=1, priority=Priority.LOW),
    ]
    assert sent(planned([unit("A")], lines)) == {("second", "A"): 1}


def test_a_preferred_source_comes_first_and_the_rest_are_runners_up():
    units = [unit("near", 1), unit("far", 4, owner="other"), unit("next", 2)]
    (proposal,) = planned(units, [need("R", preferred=frozenset({"other"}))]).proposals
    assert [one.unit.code for one in (proposal, *proposal.runners_up)] == ["far", "near", "next"]


def test_a_lot_that_expires_before_it_leaves_is_not_proposed():
    found = planned([unit("meals", quantity=10, lots=[(after(1), 4), (after(20), 3)])], [need("R", 10)])
    assert found.gaps[0].summary == "10 fit: 6 proposed, 4 past their shelf life."


def test_the_fleets_trips_agree_with_the_trip_of_one_unit():
    pick, rules = random.Random(1), Rules(road_factor=1.3, miles_per_hour=45, earth_radius_miles=4000)
    places = [HONOLULU, *(Point(pick.uniform(25, 48), pick.uniform(-124, -70)) for _ in range(40))]
    units = [unit(f"U{n}", point=place, air_travel=n % 3 == 1) for n, place in enumerate(places)]
    group = TypeGroup(Fleet(units), ENGINE)
    alone = [trip_between(one.point, LOS_ANGELES, 0, rules, by_air=one.air_travel) for one in group.units]
    hours = [trip.road_hours if trip else float("inf") for trip in alone]
    assert group.trips_to(LOS_ANGELES, rules).road_hours.tolist() == pytest.approx(hours)


@pytest.mark.parametrize("text", ["fast", "0", "nan", "-1", "inf"])
def test_a_setting_that_cannot_be_right_is_named(text):
    with pytest.raises(Invalid, match="EXCHANGE_MILES_PER_HOUR"):
        Rules.from_options({"MILES_PER_HOUR": text})
