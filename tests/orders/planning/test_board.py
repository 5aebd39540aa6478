from datetime import timedelta

import pytest
from sqlalchemy import event, select, update

from exchange.core import clock
from exchange.core.database import db
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.outbox import run_due_jobs
from exchange.core.roles import Role
from exchange.incidents.ranking import latest_rankings, rank_incidents
from exchange.inventory.vocabulary import Sharing
from exchange.orders.planning.board import changes, sending
from exchange.orders.planning.board.models import BoardPlan
from exchange.orders.vocabulary import Priority
from tests.builders import a_line, a_mission, a_resource, acting, an_incident, an_offer, hours_from_now
from tests.clients import Api, signed_in


def planned(api):
    db.session.execute(update(BoardPlan).values(seconds=0))  # a slow machine must not delay the next plan
    assert api.post("/board/plan")["is_planning"]
    run_due_jobs()
    return api.get("/board")


@pytest.fixture
def coordinator(world):
    return Api(world.state, Role.COORDINATOR)


@pytest.mark.both_databases
def test_the_plan_is_sent_in_one_action_and_planning_again_leaves_its_requests_alone(world, coordinator):
    a_resource(world.provider)
    a_resource(world.provider, lead_hours=6)
    a_line(world.requester), a_line(world.requester, needed_by=hours_from_now(4), quantity=2)
    board = planned(coordinator)
    assert (board["requests"], board["short"]["routine"], board["is_optimal"]) == (2, 1, True)
    assert coordinator.post("/board/requests", plan_id=board["plan_id"]) == {
        "sent": 2,
        "skipped": 0,
        "left": 0,
    }
    assert coordinator.post("/board/requests", plan_id=board["plan_id"])["sent"] == 0
    assert planned(coordinator)["requests"] == 0
    assert [line["requested"] for line in coordinator.get("/board/lines")["items"]] == [1, 1]


def test_a_plan_goes_stale_and_what_was_promised_since_is_not_asked_for(world, coordinator):
    engine, _ = a_resource(world.provider), a_line(world.requester)
    board = planned(coordinator)
    an_offer(a_line(world.partner), engine)
    assert (board["is_stale"], coordinator.get("/board")["is_stale"]) == (False, True)
    assert coordinator.post("/board/requests", plan_id=board["plan_id"]) == {
        "sent": 0,
        "skipped": 1,
        "left": 0,
    }
    assert coordinator.send("POST", "/board/requests", {"plan_id": 999}).status_code == 409


def test_a_coordinator_sees_only_its_own_lines_and_what_was_shared_with_it(world, coordinator):
    a_resource(world.requester, name="Private", sharing=Sharing.OWNER)
    ours, _ = a_line(world.requester), a_line(world.stranger)
    planned(coordinator)
    assert [(one["id"], one["proposals"]) for one in coordinator.get("/board/lines")["items"]] == [
        (ours.id, [])
    ]
    assert "Private" not in signed_in(world.state, Role.COORDINATOR).get("/board").text
    assert Api(world.state, Role.MANAGER).send("GET", "/board").status_code == 403


@pytest.mark.both_databases
def test_the_board_lists_lines_by_priority_and_then_time_left(world, coordinator):
    a_resource(world.provider, name="Engine 9")
    later, sooner = a_line(world.requester), a_line(world.requester, needed_by=hours_from_now(5))
    urgent = a_line(world.requester, priority=Priority.URGENT, needed_by=hours_from_now(30))
    client = signed_in(world.state, Role.COORDINATOR)
    assert "No plan yet" in client.get("/board").text
    planned(coordinator)
    page = client.get("/board").text
    assert page.index(urgent.number) < page.index(sooner.number) < page.index(later.number)
    assert all(words in page for words in ("Engine 9", "1 on a higher priority", "Send 1 request"))
    assert len(client.get("/board?export=csv&plan=short&q=storm").text.splitlines()) == 3


@pytest.mark.both_databases
def test_a_ranking_shows_who_gains_and_loses_before_it_changes_anything(world, coordinator):
    a_resource(world.provider)
    near, far = a_line(world.partner), a_line(world.requester)
    incident = far.order.incident
    trial = coordinator.post(
        "/board/rankings", ranks=[{"incident_id": incident.id, "rank": 1, "reason": "Lives"}]
    )
    run_due_jobs()
    effects = coordinator.get(f"/board/rankings/{trial['id']}")["effects"]
    assert [(one["line_id"], one["before"], one["after"]) for one in effects] == [
        (far.id, 0, 1),
        (near.id, 1, 0),
    ]
    assert incident.rank is None
    assert Api(world.requester).send("GET", f"/board/rankings/{trial['id']}").status_code == 404
    coordinator.post(f"/board/rankings/{trial['id']}/apply")
    db.session.rollback()
    assert (incident.rank, latest_rankings([incident.id])[incident.id].reason) == (1, "Lives")
    assert coordinator.send("POST", f"/board/rankings/{trial['id']}/apply").status_code == 409


def test_incidents_are_ranked_from_the_page_with_a_reason(world):
    a_resource(world.provider)
    _, far = a_line(world.partner), a_line(world.requester)
    client = signed_in(world.state, Role.COORDINATOR)
    typed = {"ranks.0.incident_id": far.order.incident_id, "ranks.0.rank": 1}
    assert "Say why it has this rank." in client.submit("/board/ranking", typed).text
    address = client.submit("/board/ranking", {**typed, "ranks.0.reason": "Lives"}).request.path
    run_due_jobs()
    assert "Gains 1" in client.get(address).text
    assert "The ranking is applied" in client.submit(f"{address}/apply").text


def test_only_a_coordinator_ranks_and_never_against_one_above(world):
    first = {"incident_id": an_incident(world.requester).id, "rank": 1, "reason": "Lives"}
    with pytest.raises(Forbidden):
        rank_incidents(acting(world.requester, Role.MANAGER), ranks=[first])
    with pytest.raises(Invalid, match="listed twice"):
        rank_incidents(acting(world.state), ranks=[first, first])
    rank_incidents(acting(world.state), ranks=[{**first, "rank": 3}])
    with pytest.raises(Conflict, match="from below"):
        rank_incidents(acting(world.requester), ranks=[first])


@pytest.mark.both_databases
def test_work_on_scene_leaves_the_plan_fresh_and_a_return_does_not(world, coordinator):
    mission, requester = a_mission(world, "en_route"), Api(world.requester)
    a_line(world.requester)
    client = signed_in(world.state, Role.COORDINATOR)
    planned(coordinator)
    for step in ("check-in", "release"):
        requester.post(f"/missions/{mission.id}/{step}")
        assert not coordinator.get("/board")["is_stale"]
    assert "data-due" not in client.get("/board").text
    Api(world.provider).post(f"/missions/{mission.id}/return")
    assert coordinator.get("/board")["is_stale"]
    plan = db.session.scalars(select(BoardPlan)).one()
    plan.seconds = 30
    assert "data-due" not in client.get("/board").text
    with clock.fixed_at(clock.now() + timedelta(seconds=150)):
        assert "data-due" in client.get("/board").text


def test_the_board_watches_only_tables_that_exist(app):
    assert set(changes.PLANNED_FROM) <= db.metadata.tables.keys()


@pytest.mark.system
def test_past_a_cap_the_board_and_a_trial_say_so_and_the_last_plan_stays(world, coordinator, monkeypatch):
    a_resource(world.provider)
    incident_id, client = a_line(world.requester).order.incident_id, signed_in(world.state, Role.COORDINATOR)
    before = planned(coordinator)
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_MEGABYTES", "5")
    trial = coordinator.post(
        "/board/rankings", ranks=[{"incident_id": incident_id, "rank": 1, "reason": "A"}]
    )
    a_resource(world.provider)
    after, page = planned(coordinator), client.get("/board").text
    assert (after["plan_id"], after["requests"], after["is_planning"]) == (before["plan_id"], 1, False)
    assert "needed more memory than the limit of 5 MB" in after["failure"]
    assert ("limit of 5 MB" in page, "data-due" in page) == (True, False)
    assert "limit of 5 MB" in coordinator.get(f"/board/rankings/{trial['id']}")["failure"]
    assert "limit of 5 MB" in client.get(f"/board/rankings/{trial['id']}").text
    monkeypatch.delenv("EXCHANGE_HEAVY_WORK_MEGABYTES")
    assert planned(coordinator)["failure"] == ""


@pytest.mark.both_databases
def test_a_plan_is_sent_in_short_transactions_and_a_repeat_gets_the_same_reply(
    world, coordinator, monkeypatch
):
    for _ in range(5):
        a_resource(world.provider)
    line, commits = a_line(world.requester, quantity=5, minimum=4), []
    body, key = {"plan_id": planned(coordinator)["plan_id"]}, {"Idempotency-Key": "once"}
    monkeypatch.setattr(sending, "IN_ONE_TRANSACTION", 2)
    event.listen(db.engine, "commit", note := commits.append)
    reply = coordinator.send("POST", "/board/requests", body, key).json
    event.remove(db.engine, "commit", note)
    assert (reply, line.requested) == ({"sent": 5, "skipped": 0, "left": 0}, 5)
    assert len(commits) >= 4
    assert coordinator.send("POST", "/board/requests", body, key).json == reply
