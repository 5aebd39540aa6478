import io
from decimal import Decimal

import pytest

from exchange.core import clock
from exchange.core.database import db
from exchange.missions.accountability.notices import send_new_alerts, warn_next_borrowers
from exchange.missions.t_card_board.models import Card
from tests.builders import a_line, a_mission, an_offer, hours_from_now
from tests.clients import Api
from tests.jobs import run_now
from tests.missions.builders import PNG, a_paramedic, hours_later, iso, refusal, told, units_on_one_incident


def alerted(api, mission, kind):
    return [one["id"] for one in api.get(f"/incidents/{mission.incident_id}/alerts?kind={kind}")["items"]]


@pytest.mark.both_databases
@pytest.mark.parametrize(
    ("state", "hours", "kind", "title"),
    [
        ("en_route", 5, "overdue_arrival", "Overdue arrival"),
        ("released", 5, "overdue_return", "Overdue return"),
        ("checked_in", 61, "last_day", "Last working day"),
    ],
)
def test_both_sides_are_told_of_an_alert_once(world, state, hours, kind, title):
    mission, api = a_mission(world, state), Api(world.requester)
    assert alerted(api, mission, kind) == []
    with hours_later(hours):
        assert alerted(api, mission, kind) == [mission.id]
        assert alerted(Api(world.partner), mission, kind) == []
        for _ in range(2):
            run_now(send_new_alerts)
    for side in (world.requester, world.provider):
        assert told(side).count(f"{title}: {mission.resource}") == 1


def test_work_beyond_two_to_one_is_raised_by_the_board_and_by_reported_hours(world):
    mission, api, provider = a_mission(world, "checked_in"), Api(world.requester), Api(world.provider)
    status = f"/cards/{Card.of(mission).id}/status"
    api.post(status, assignment="Division A")
    with hours_later(15):
        assert alerted(api, mission, "work_rest") == []
    with hours_later(17):
        assert alerted(api, mission, "work_rest") == [mission.id]
        api.post(status, outage="rest")
        assert alerted(api, mission, "work_rest") == []
        provider.post(f"/missions/{mission.id}/roster", people=[{"name": "Ada Example"}])
        provider.post(f"/missions/{mission.id}/hours", day=str(clock.today(mission.timezone)), hours="17")
        assert alerted(api, mission, "work_rest") == [mission.id]


def test_a_credential_about_to_lapse_is_raised(world):
    mission, api = a_mission(world, "checked_in"), Api(world.provider)
    api.post(f"/missions/{mission.id}/roster", people=[{"resource_id": a_paramedic(world.provider, 5).id}])
    assert alerted(api, mission, "credential") == []
    with hours_later(72):
        assert alerted(api, mission, "credential") == [mission.id]


def test_whoever_was_next_promised_a_late_unit_is_told(world):
    mission = a_mission(world, "checked_in")
    later = {"needed_by": hours_from_now(120), "until": hours_from_now(150)}
    an_offer(a_line(world.partner, **later), mission.resource)
    warning = f"{mission.resource} may not be free in time"
    run_now(warn_next_borrowers)
    assert warning not in told(world.partner)
    with hours_later(100):
        for _ in range(2):
            run_now(warn_next_borrowers)
    assert told(world.partner).count(warning) == 1


def test_nobody_is_released_until_the_required_desks_have_signed(world):
    mission, api = a_mission(world, "checked_in"), Api(world.requester)
    path = f"/missions/{mission.id}"
    api.post(f"/incidents/{mission.incident_id}/required-sign-offs", desks=["time", "supply"])
    api.post(f"{path}/sign-offs", desk="supply")
    assert refusal(api, f"{path}/release")[1].endswith("signed off by time.")
    api.post(f"{path}/sign-offs", desk="time")
    api.post(f"{path}/release")
    assert "not home" in refusal(api, f"/incidents/{mission.incident_id}/close")[1]


def test_a_damaged_unit_is_rehabilitated_before_it_is_offered_again(world):
    mission, api, provider = a_mission(world, "checked_in"), Api(world.requester), Api(world.provider)
    path, photo = f"/missions/{mission.id}", (io.BytesIO(PNG), "dent.png")
    damage = {"item": "Ladder", "description": "Bent", "estimate": "900", "file": photo}
    assert len(api.send("POST", f"{path}/damage-reports", data=damage).json["photos"]) == 1
    api.post(f"{path}/check-out", condition="damaged", planned_release_at=iso(1))
    api.post(f"{path}/release")
    provider.post(f"{path}/return")
    again = {"resource_id": mission.resource_id}
    assert refusal(provider, "/offers", line_id=a_line(world.partner).id, **again)[0] == 409
    provider.post("/offers", line_id=a_line(world.partner, needed_by=hours_from_now(60)).id, **again)


def test_the_release_plan_goes_by_time_limit_then_cost_then_distance(world):
    incident, missions = units_on_one_incident(world, 4)
    for mission, (cost, miles) in zip(missions, [(300, 10), (300, 90), (900, 10), (30, 10)], strict=True):
        mission.offer.estimate, mission.offer.miles = Decimal(cost), miles
    missions[3].until = hours_from_now(5)
    db.session.flush()
    plan = Api(world.requester).get(f"/incidents/{incident.id}/release-plan")["items"]
    assert [one["mission_id"] for one in plan] == [mission.id for mission in reversed(missions)]
    assert plan[1]["daily_cost"] == "300.00"
