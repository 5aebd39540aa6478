import random
from collections import Counter

import pytest

from exchange.core import clock
from exchange.core.errors import Conflict, Invalid
from exchange.core.places import Point
from exchange.inventory import availability, blackouts, holds, present_location
from exchange.inventory.hold_models import HoldState
from exchange.inventory.resources import edit_resource
from exchange.inventory.vocabulary import Status
from tests.builders import a_resource, acting, hours_from_now
from tests.inventory.builders import a_blackout, a_hold, a_person, a_team, hours_later, keep_back

pytestmark = pytest.mark.usefixtures("stopped_clock")


@pytest.fixture
def engine(world):
    return a_resource(world.provider, name="Engine 1")


def test_a_unit_is_not_promised_twice_but_may_go_the_moment_it_is_home(engine):
    a_hold(engine, 10, 20)
    for window in ((5, 11), (12, 13), (19, 30), (0, 40)):
        with pytest.raises(Conflict, match="Engine 1 is already promised until 2 Mar 2027 06:00 EST"):
            a_hold(engine, *window)
    a_hold(engine, 20, 30)
    a_hold(engine, 0, 10)
    assert len(availability.active_holds([engine.id])) == 3


def test_a_released_hold_frees_the_unit_and_cannot_be_revived(engine):
    first = a_hold(engine)
    holds.release(first)
    second = a_hold(engine)
    for revive in (holds.confirm, holds.reschedule, lambda hold: holds.send_out(hold, clock.now())):
        with pytest.raises(Conflict, match="no longer held"):
            revive(first)
    assert availability.active_holds([engine.id]) == [second]


def test_a_quantity_is_limited_by_its_busiest_moment(world):
    pumps = a_resource(world.provider, quantity=5)
    a_hold(pumps, 0, 10, 3)
    a_hold(pumps, 10, 20, 3)
    with pytest.raises(Conflict, match=r"Only 2 of .* not 3"):
        a_hold(pumps, 0, 20, 3)
    assert a_hold(pumps, 0, 20, 2).quantity == 2


@pytest.mark.parametrize(("start", "end", "quantity"), [(10, 10, 1), (20, 10, 1), (10, 20, 0)])
def test_a_hold_needs_some_time_and_some_units(engine, start, end, quantity):
    with pytest.raises(Invalid):
        a_hold(engine, start, end, quantity)


@pytest.mark.both_databases
def test_a_team_excludes_its_members_and_any_team_that_shares_one(world, backend):
    shared, left, right = (a_resource(world.provider) for _ in range(3))
    first, second = a_team(shared, left), a_team(shared, right)
    task_force = a_team(first)
    hold = a_hold(task_force)
    for taken in (shared, left, first, second):
        with pytest.raises(Conflict, match="already promised"):
            a_hold(taken)
    assert availability.active_holds([second.id, right.id]) == []
    holds.release(hold)
    assert [part.resource for part in a_hold(second).parts] == [shared, right]


def test_a_member_reached_twice_is_held_once(engine):
    assert (
        Counter(part.resource for part in a_hold(a_team(a_team(engine), a_team(engine))).parts)[engine] == 1
    )


def test_a_team_cannot_go_while_a_member_is_out_of_service(engine):
    team = a_team(engine)
    edit_resource(engine, acting(engine.owner), status=Status.OUT_OF_SERVICE)
    with pytest.raises(Conflict, match="Engine 1 is out of service"):
        a_hold(team)


@pytest.mark.both_databases
def test_keep_back_counts_every_type_and_the_members_that_leave(world, backend):
    first, second = a_resource(world.provider), a_resource(world.provider)
    kept = a_resource(world.provider, type=2, mutual_aid=False)
    a_resource(world.provider, status=Status.OUT_OF_SERVICE)
    keep_back(world.provider, 2)
    with pytest.raises(Conflict, match=r"would leave 1 of Engine.*keeps back 2"):
        a_hold(a_team(first, second))
    a_hold(first, 10, 20)
    with pytest.raises(Conflict, match="keeps back 2"):
        a_hold(second, 15, 25)
    a_hold(second, 20, 30)
    assert a_hold(kept, 10, 30, override_keep_back=True).state is HoldState.TENTATIVE


def test_units_on_their_owners_own_incident_count_as_at_home(world, engine):
    keep_back(world.provider, 1)
    other = a_resource(world.provider)
    a_hold(engine, leaves_home=False)
    assert a_hold(other).leaves_home


def test_a_blackout_of_a_member_stops_its_team_until_it_is_lifted(engine):
    team, blackout = a_team(engine), a_blackout(engine, 15, 16)
    with pytest.raises(Conflict, match="Engine 1 is blacked out until"):
        a_hold(team)
    blackouts.lift_blackout(blackout, acting(engine.owner))
    assert a_hold(team).parts[0].resource is engine


def test_promised_time_cannot_be_blacked_out(engine):
    a_hold(engine, 10, 20)
    with pytest.raises(Conflict, match="is promised from"):
        a_blackout(engine, 19, 30)
    with pytest.raises(Invalid):
        a_blackout(engine, -5, -1)
    assert a_blackout(engine, 20, 30).taken.quantity == 1


def test_a_unit_that_is_late_home_stays_taken_and_counts_as_away(world, engine):
    other = a_resource(world.provider)
    late, next_up = a_hold(engine, 0, 10), a_hold(engine, 12, 20)
    holds.send_out(late, clock.now())
    keep_back(world.provider, 1)
    with hours_later(12):
        with pytest.raises(Conflict, match="late home"):
            holds.send_out(next_up, clock.now())
        with pytest.raises(Conflict, match="keeps back 1"):
            a_hold(other, 100, 110)
        holds.release(late)
        holds.send_out(next_up, clock.now())
    assert next_up.state is HoldState.OUT


def test_leaving_early_takes_the_time_before_the_hold(engine):
    earlier, later = a_hold(engine, 2, 8), a_hold(engine, 10, 20)
    with pytest.raises(Conflict, match="already promised"):
        holds.send_out(later, clock.now())
    holds.release(earlier)
    holds.send_out(later, clock.now())
    assert later.starts_at == clock.now()


def test_a_unit_cannot_leave_on_a_lapsed_hold_while_it_is_out_on_another(engine):
    lapsed, current = a_hold(engine, 0, 10), a_hold(engine, 10, 30)
    with hours_later(11):
        holds.send_out(current, clock.now())
        with pytest.raises(Conflict, match="already promised"):
            holds.send_out(lapsed, clock.now())


def test_stretching_stops_at_a_members_promise_or_blackout_and_shrinking_frees_time(engine):
    hold = a_hold(a_team(engine), 10, 20)
    a_hold(engine, 30, 40)
    a_blackout(engine, 1, 5)
    with pytest.raises(Conflict, match="already promised"):
        holds.reschedule(hold, ends_at=hours_from_now(31))
    with pytest.raises(Conflict, match="blacked out"):
        holds.reschedule(hold, starts_at=hours_from_now(4))
    with pytest.raises(Invalid):
        holds.reschedule(hold, ends_at=hours_from_now(10))
    holds.reschedule(hold, starts_at=hours_from_now(15), ends_at=hours_from_now(30))
    assert {(one.starts_at, one.ends_at) for one in hold.with_parts} == {
        (hours_from_now(15), hours_from_now(30))
    }
    a_hold(engine, 5, 15)


def test_stretching_respects_keep_back_without_counting_a_late_unit_twice(world, engine):
    other = a_resource(world.provider)
    keep_back(world.provider, 1)
    hold = a_hold(engine, 0, 10)
    a_hold(other, 30, 40)
    holds.send_out(hold, clock.now())
    until = hours_from_now(30), hours_from_now(35)
    with hours_later(12):
        holds.reschedule(hold, ends_at=until[0])
        with pytest.raises(Conflict, match="keeps back 1"):
            holds.reschedule(hold, ends_at=until[1])
        holds.reschedule(hold, ends_at=until[1], override_keep_back=True)
    assert hold.ends_at == until[1]


def test_a_crew_swap_holds_the_relief_and_frees_the_relieved_for_good(world, engine):
    first, relief = a_person(world.provider), a_person(world.provider)
    hold = a_hold(engine, 0, 50)
    part = holds.add_part(hold, first)
    assert holds.add_part(hold, first) is part
    holds.send_out(hold, clock.now())
    with hours_later(10):
        assert holds.add_part(hold, relief).state is HoldState.OUT
        holds.release_part(hold, first)
        a_hold(first, 1, 100)
        holds.reschedule(hold, ends_at=hours_from_now(60))
        with pytest.raises(Conflict, match="already promised"):
            a_hold(relief, 50, 55)
        with pytest.raises(Conflict, match="already promised"):
            holds.add_part(hold, first)
    assert part.state is HoldState.RELEASED


def test_only_the_units_that_came_home_rest(world):
    pumps = a_resource(world.provider, quantity=3)
    hold = a_hold(pumps, 0, 10, 2)
    holds.release(hold)
    blackouts.rehabilitate(hold, hours_from_now(24), acting(world.provider))
    with pytest.raises(Conflict, match="Only 1"):
        a_hold(pumps, 1, 5, 2)
    assert a_hold(pumps, 24, 30, 3).quantity == 3


def test_someone_relieved_earlier_does_not_rest_with_the_crew(world, engine):
    relieved, stayed = a_person(world.provider), a_person(world.provider)
    hold = a_hold(a_team(relieved, stayed), 0, 50)
    holds.send_out(hold, clock.now())
    with hours_later(10):
        holds.release_part(hold, relieved)
    holds.release(hold)
    resting = blackouts.rehabilitate(hold, hours_from_now(24), acting(world.provider))
    assert {one.resource for one in resting} == {hold.resource, stayed}


def test_a_members_next_promise_is_answered_with_its_teams_hold(engine):
    now, later = a_hold(engine, 0, 10), a_hold(a_team(engine), 20, 30)
    assert availability.next_hold(engine, besides=now) is later
    holds.release(later)
    assert availability.next_hold(engine, besides=now) is None


def test_a_team_and_its_members_are_where_the_hold_is_until_they_are_home(engine):
    hold = a_hold(a_team(engine))
    holds.send_out(hold, clock.now())
    present_location.move_to(hold, "Staging", Point(34, -78))
    assert (engine.present_location, engine.present_point) == ("Staging", (34, -78))
    holds.release(hold)
    assert (engine.present_location, engine.present_point) == ("", engine.point)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_history_is_refused_exactly_when_an_hour_by_hour_count_says_so(world, seed):
    chance = random.Random(seed)
    engines = [a_resource(world.provider, quantity=quantity) for quantity in (1, 1, 1, 3)]
    teams = {a_team(*engines[:2]): engines[:2], a_team(*engines[1:3]): engines[1:3]}
    keep_back(world.provider, 2)
    promised, refused = {}, 0

    def fits(uses):
        for hour in range(24):
            busy = sum((units for units, hours in uses if hour in hours), Counter())
            if any(busy[one] > one.quantity for one in busy) or sum(busy[one] for one in engines) > 4:
                return False
        return True

    for _ in range(50):
        hold = chance.choice(list(promised)) if promised and chance.random() < 0.4 else None
        if hold and chance.random() < 0.4:
            holds.release(hold)
            del promised[hold]
            continue
        start, end = sorted(chance.sample(range(24), 2))
        resource = chance.choice([*engines, *teams])
        wanted = Counter({resource: chance.randint(1, resource.quantity)}) + Counter(teams.get(resource))
        use = (promised[hold][0] if hold else wanted, range(start, end))
        expected = fits([*(other for key, other in promised.items() if key is not hold), use])
        try:
            if hold:
                holds.reschedule(hold, starts_at=hours_from_now(start), ends_at=hours_from_now(end))
            promised[hold or a_hold(resource, start, end, wanted[resource])] = use
            assert expected
        except Conflict:
            refused += 1
            assert not expected
    assert promised
    assert refused
