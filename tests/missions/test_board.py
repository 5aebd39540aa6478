from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.core.roles import Role
from exchange.missions.t_card_board.card_kinds import STOCKS
from exchange.missions.t_card_board.models import Card
from exchange.missions.t_card_board.work_rest import rest_due
from tests.builders import PUMP, a_line, a_mission, a_resource, an_incident
from tests.clients import Api, counting_queries, signed_in
from tests.missions.builders import hours_later, iso, refusal, units_on_one_incident


def card_ids(missions):
    return [Card.of(mission).id for mission in missions]


@pytest.mark.both_databases
def test_many_units_change_at_once_or_not_at_all(world):
    incident, missions = units_on_one_incident(world, 3)
    api, path, ids = Api(world.requester), f"/incidents/{incident.id}", card_ids(missions)
    place = api.post(f"{path}/places", kind="staging_area", name="North Staging")
    api.post(f"/missions/{missions[2].id}/release")
    assert refusal(api, f"{path}/status", card_ids=ids, assignment="Division A")[0] == 409
    assert api.get(f"{path}/cards?duty=assigned")["items"] == []
    changed = api.post(f"{path}/status", card_ids=ids[:2], assignment="Division A", place_id=place["id"])[
        "items"
    ]
    assert {(one["duty"], one["place"]["name"], one["colour"]) for one in changed} == {
        ("assigned", "North Staging", "rose")
    }
    assert refusal(Api(world.provider), f"{path}/status", card_ids=ids[:1], duty="available")[0] == 403
    assert "cannot close" in refusal(api, f"/places/{place['id']}/close")[1]
    assert "Division A" in signed_in(world.requester).get(f"{path}/board?by=assignment").text


def test_a_late_entry_takes_its_place_and_a_mistake_can_be_struck_out(world):
    api, card = Api(world.requester), Card.of(a_mission(world, "checked_in"))
    path = f"/cards/{card.id}"
    with hours_later(5):
        api.post(f"{path}/status", outage="mechanical", back_at=iso(3))
        assert api.post(f"{path}/status", assignment="Division A", at=iso(-4))["duty"] == "out_of_service"
        history = api.get(f"{path}/history")["items"]
        assert refusal(api, f"/status-changes/{history[0]['id']}/strike-out", reason="x")[0] == 409
        after = api.post(f"/status-changes/{history[1]['id']}/strike-out", reason="Another engine")
    assert (after["duty"], after["assignment"]) == ("assigned", "Division A")


def test_a_strike_team_is_of_one_type_and_a_task_force_of_any(world):
    incident, missions = units_on_one_incident(world, 1)
    line = a_line(world.requester, incident, definition=PUMP)
    missions.append(a_mission(world, "checked_in", line, a_resource(world.provider, PUMP)))
    api, path = Api(world.requester), f"/incidents/{incident.id}/formations"
    group = {"card_ids": card_ids(missions), "name": "One", "leader": "A leader"}
    assert "Form a task force" in refusal(api, path, kind="strike_team", **group)[1]
    formed = api.post(path, kind="task_force", **group)
    assert "already in One" in refusal(api, path, kind="task_force", **group)[1]
    assert (
        "Led by A leader"
        in signed_in(world.requester).get(f"/incidents/{incident.id}/board?by=formation").text
    )
    api.post(f"/formations/{formed['id']}/dissolve")
    assert Card.of(missions[0]).formation is None


def test_the_board_keeps_what_was_ticked_when_it_refuses(world):
    incident, missions = units_on_one_incident(world, 2)
    client, path, ids = signed_in(world.requester), f"/incidents/{incident.id}/board", card_ids(missions)
    refused = client.submit(path, {"card_ids": ids, "duty": "assigned"})
    assert (refused.status_code, refused.text.count(" checked>")) == (422, 2)
    assert "Changed 2 units" in client.submit(path, {"card_ids": ids, "assignment": "Division A"}).text


def test_a_partner_sees_only_its_own_units(world):
    incident, (mission,) = units_on_one_incident(world, 1)
    partner, path = signed_in(world.partner), f"/incidents/{incident.id}"
    assert mission.resource.name not in partner.get(f"{path}/board").text
    assert mission.resource.name in signed_in(world.provider).get(f"{path}/board").text
    for page in ("map", "head-count", "release-plan", "unrequested", "forms/ics-211.pdf", "check-in"):
        assert partner.get(f"{path}/{page}").status_code == 403


def test_the_tracking_pages_take_no_more_queries_for_more_units(world):
    incident, client, counts = an_incident(world.requester), signed_in(world.requester), []
    line, path = a_line(world.requester, incident, quantity=9), f"/incidents/{incident.id}"
    for more in (1, 2):
        for state in ("checked_in", "en_route") * more:
            a_mission(world, state, line)
        client.get(path)
        with hours_later(6), counting_queries() as queries:
            for page in ("board", "alerts", "head-count", "map", "check-in", "release-plan"):
                assert client.get(f"{path}/{page}").status_code == 200
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_the_desk_finds_a_unit_by_its_crew_or_its_qr_code(world):
    incident, (one, other) = units_on_one_incident(world, 2, "en_route")
    Api(world.provider).post(f"/missions/{one.id}/roster", people=[{"name": "Ada Núñez"}])
    client, desk = signed_in(world.requester), f"/incidents/{incident.id}/check-in"
    found = client.get(f"{desk}?q=NÚÑEZ").text
    assert (f"{one.number} ·" in found, f"{other.number} ·" in found) == (True, False)
    form = client.get(f"{desk}?q=http://localhost/missions/{one.id}/check-in").location
    assert "Ada Núñez" in client.get(form).text
    assert client.submit(form, follow=False).location == desk


def test_an_unrequested_arrival_is_counted_but_not_assigned_until_accepted(world):
    api, path = Api(world.requester), f"/incidents/{an_incident(world.requester).id}"
    arrival = f"/arrivals/{api.post(f'{path}/arrivals', name='Boat crew', people=5)['id']}"
    assert api.get(f"{path}/cards")["items"] == []
    assert [(one["presence"], one["people"]) for one in api.get(f"{path}/head-count")["items"]] == [
        ("unrequested", 5)
    ]
    assert refusal(Api(world.requester, Role.MANAGER), f"{arrival}/accept")[0] == 403
    assert api.post(f"{arrival}/accept")["billable"] is False
    (card,) = api.get(f"{path}/cards")["items"]
    api.post(f"/cards/{card['id']}/status", assignment="Rescue Group")
    assert api.send("GET", f"{path}/forms/ics-211.pdf").status_code == 200
    assert "came unrequested" in refusal(api, f"{path}/close")[1]
    api.post(f"{arrival}/check-out")
    api.post(f"{path}/close")


def test_an_arrival_can_be_billed_once_its_owner_s_offer_is_accepted(world):
    api, owner, engine = Api(world.requester), Api(world.provider), a_resource(world.provider)
    path = f"/incidents/{an_incident(world.requester).id}"
    arrival = f"/arrivals/{api.post(f'{path}/arrivals', resource_id=engine.id, people=4, at=iso(-3))['id']}"
    accepted = api.post(f"{arrival}/accept", until=iso(48), at=iso(-1))
    api.post(f"/cards/{api.get(f'{path}/cards')['items'][0]['id']}/status", assignment="Division A")
    (asked,) = owner.get("/offers")["items"]
    owner.post("/offers", line_id=asked["line_id"], resource_id=engine.id)
    mission_id = api.post(f"/offers/{asked['id']}/accept")["mission_id"]
    assert api.get(f"/missions/{mission_id}")["departed_at"] == accepted["accepted_at"]
    assert api.get(arrival)["billable"] is True
    (card,) = api.get(f"{path}/cards")["items"]
    assert (card["mission_id"], card["assignment"], card["people"]) == (mission_id, "Division A", 4)


def test_the_board_s_colours_are_those_of_the_printed_cards(app):
    styles = app.test_client().get("/static/missions/missions.css").text
    assert [
        kind for kind, stock in STOCKS.items() if f".card-{kind} {{ background: {stock.fill}" not in styles
    ] == []


@given(st.lists(st.booleans(), min_size=30, max_size=30))
def test_rest_is_due_when_counting_hour_by_hour_says_so(worked):
    start, hour = datetime(2026, 1, 1, tzinfo=UTC), timedelta(hours=1)
    spans = [(start + n * hour, start + (n + 1) * hour) for n, works in enumerate(worked) if works]
    hours = worked + [True] * 25
    beyond = next(n for n in range(30, 55) if max(sum(hours[n - 24 : n]), sum(hours[n - 23 : n + 1])) > 16)
    assert rest_due(spans, start + 30 * hour) == start + beyond * hour


def test_an_incident_leads_to_its_desk_while_a_unit_is_expected(world):
    mission, desk = a_mission(world, "en_route"), signed_in(world.requester)
    path = f"/incidents/{mission.incident_id}"
    assert "Check in a unit" in desk.get(path).text
    assert "Check in a unit" not in signed_in(world.provider).get(path).text
    Api(world.requester).post(f"/missions/{mission.id}/check-in")
    assert "Check in a unit" not in desk.get(path).text
