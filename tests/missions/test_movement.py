from datetime import datetime

import pytest

from exchange.missions.t_card_board.models import Card
from tests.builders import a_line, a_mission, an_incident
from tests.clients import Api, signed_in
from tests.missions.builders import a_mission_of, iso, refusal, told


@pytest.fixture
def sides(world):
    return Api(world.provider), Api(world.requester)


def test_steps_entered_late_keep_their_real_times(world, sides):
    path, times = f"/missions/{a_mission(world).id}", [iso(-hours) for hours in (30, 26, 6, 2)]
    for side, step, at in zip((0, 1, 1, 0), ("depart", "check-in", "release", "return"), times, strict=True):
        mission = sides[side].post(f"{path}/{step}", at=at)
    kept = [mission[name] for name in ("departed_at", "checked_in_at", "released_at", "home_at")]
    assert [*map(datetime.fromisoformat, kept)] == [*map(datetime.fromisoformat, times)]


def test_an_impossible_move_or_time_is_refused_with_its_cause(world, sides):
    (provider, requester), path = sides, f"/missions/{a_mission(world).id}"
    assert refusal(provider, f"{path}/return")[0] == refusal(requester, f"{path}/check-in")[0] == 409
    assert refusal(requester, f"{path}/depart")[0] == 403
    assert "in the future" in refusal(provider, f"{path}/depart", at=iso(2))[1]
    provider.post(f"{path}/depart", at=iso(-1))
    assert "before the mission's last step" in refusal(requester, f"{path}/check-in", at=iso(-2))[1]


def test_an_hour_that_daylight_saving_skips_is_refused(world):
    reply = signed_in(world.provider).submit(
        f"/missions/{a_mission(world).id}/depart", {"at": "2025-03-09T02:30"}
    )
    assert reply.status_code == 422
    assert "clocks go forward" in reply.text


def test_the_desk_can_check_in_a_unit_whose_departure_nobody_recorded(world, sides):
    mission = sides[1].post(f"/missions/{a_mission(world).id}/check-in", departed_at=iso(-3), people=4)
    assert mission["state"] == "checked_in"
    assert sides[0].get("/whereabouts")["items"][0]["people"] == 4


def test_a_correction_adds_an_event_and_stays_between_its_neighbours(world, sides):
    (provider, requester), mission = sides, a_mission(world)
    path, right = f"/missions/{mission.id}", iso(-7)
    provider.post(f"{path}/depart", at=iso(-9))
    requester.post(f"{path}/check-in", at=iso(-5))
    fix = {"step": "check_in", "reason": "Misread the sheet"}
    assert refusal(provider, f"{path}/corrections", at=right, **fix)[0] == 403
    assert refusal(requester, f"{path}/corrections", at=iso(-10), **fix)[0] == 422
    assert (
        "after the next" in refusal(provider, f"{path}/corrections", at=iso(-4), step="depart", reason="x")[1]
    )
    requester.post(f"{path}/corrections", at=right, **fix)
    assert Card.of(mission).history[0].at == mission.checked_in_at == datetime.fromisoformat(right)
    assert {"mission.check_in", "mission.correct"} <= {
        e["kind"] for e in provider.get(f"{path}/events")["items"]
    }


def test_a_facility_is_activated_and_never_moves(world, sides):
    mission = a_mission_of(world, "9-508-1192", 1)
    assert "Activate" in signed_in(world.provider).get(f"/missions/{mission.id}").text
    sides[0].post(f"/missions/{mission.id}/activate")
    sides[1].post(f"/missions/{mission.id}/check-in")
    assert (mission.stage, mission.journey_hours, mission.resource.present_location) == ("active", 0, "")


@pytest.mark.both_databases
def test_stock_follows_supplies_that_are_short_damaged_used_and_returned(world, sides):
    (provider, requester), mission = sides, a_mission_of(world, "X-COTS", quantity=60, stock=100)
    path = f"/missions/{mission.id}"
    provider.post(f"{path}/ship")
    assert mission.resource.quantity == 40
    assert refusal(requester, f"{path}/receive", received=61)[0] == 422
    requester.post(f"{path}/receive", received=55, damaged=5)
    assert refusal(requester, f"{path}/use", quantity=51) == (422, "Only 50 are left.")
    requester.post(f"{path}/use", quantity=30)
    requester.post(f"{path}/release")
    provider.post(f"{path}/return")
    assert mission.resource.quantity == 60
    assert any("short" in title for title in told(world.provider))


def test_supplies_that_are_all_used_close_their_mission(world, sides):
    mission = a_mission_of(world, "X-MEALS", quantity=10, stock=10)
    sides[0].post(f"/missions/{mission.id}/depart")
    sides[1].post(f"/missions/{mission.id}/check-in")
    assert sides[1].post(f"/missions/{mission.id}/use", quantity=10)["state"] == "home"
    assert mission.resource.quantity == 0


def test_an_exercise_runs_its_whole_path_without_a_hold(world):
    mission = a_mission(world, "home", a_line(world.requester, an_incident(world.requester, exercise=True)))
    assert (mission.state, mission.hold) == ("home", None)
