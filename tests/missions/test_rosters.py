import pytest

from exchange.missions.t_card_board.models import Card
from tests.builders import a_mission
from tests.clients import Api, signed_in
from tests.missions.builders import a_paramedic, iso, refusal, told

CREW = [{"name": "Ada Marker", "is_leader": True}, {"name": "Bo Example"}]


def test_the_requester_learns_names_only_once_the_unit_has_left(world):
    provider, requester, path = Api(world.provider), Api(world.requester), f"/missions/{a_mission(world).id}"
    provider.post(f"{path}/roster", people=CREW, vehicles=[{"name": "Pickup", "identifier": "ABC-1"}])
    assert requester.get(f"{path}/roster")["items"] == []
    assert "Marker" not in signed_in(world.requester).get(path).text
    provider.post(f"{path}/depart")
    assert [one["name"] for one in requester.get(f"{path}/roster")["items"]] == [
        "Ada Marker",
        "Bo Example",
        "Pickup",
    ]


@pytest.mark.both_databases
def test_nobody_is_on_two_rosters_at_once(world):
    provider, medic = Api(world.provider), {"resource_id": a_paramedic(world.provider).id}
    first, second = (f"/missions/{a_mission(world).id}/roster" for _ in range(2))
    provider.post(first, people=[medic, {"name": "Bo Example", "identifier": "7"}])
    assert "promised" in refusal(provider, second, people=[{"name": "Cy Example"}, medic])[1]
    assert "already on the roster" in refusal(provider, second, people=[{"name": "bo example"}])[1]
    assert provider.get(second)["items"] == []
    provider.post(second, people=[{"name": "Bo Example", "identifier": "8"}])


def test_a_credential_must_fit_and_last_to_the_end(world):
    provider, path = Api(world.provider), f"/missions/{a_mission(world).id}/roster"
    lapsing, sound = a_paramedic(world.provider, days_left=1), a_paramedic(world.provider)
    assert "before the mission does" in refusal(provider, path, people=[{"resource_id": lapsing.id}])[1]
    as_other = {"resource_id": sound.id, "position": "Wildland Firefighter"}
    assert "not qualified" in refusal(provider, path, people=[as_other])[1]


def test_a_swap_keeps_who_served_when_and_frees_whoever_left(world):
    provider, mission, medic = Api(world.provider), a_mission(world), a_paramedic(world.provider)
    path = f"/missions/{mission.id}"
    provider.post(f"{path}/roster", people=[{"resource_id": medic.id, "is_leader": True}])
    provider.post(f"{path}/depart", at=iso(-5))
    (entry,) = provider.get(f"{path}/roster")["items"]
    provider.post(f"{path}/roster", leaving_ids=[entry["id"]], people=CREW, at=iso(-1))
    left, joined, _ = provider.get(f"{path}/roster")["items"]
    assert left["ends_at"] == joined["starts_at"] is not None
    assert (Card.of(mission).leader, Card.of(mission).people) == ("Ada Marker", 2)
    provider.post(f"/missions/{a_mission(world).id}/roster", people=[{"resource_id": medic.id}])


def test_check_in_compares_who_came_with_who_was_named(world):
    provider, requester, mission = Api(world.provider), Api(world.requester), a_mission(world)
    path = f"/missions/{mission.id}"
    provider.post(f"{path}/roster", people=CREW)
    provider.post(f"{path}/depart")
    absent = requester.get(f"{path}/roster")["items"][1]["id"]
    requester.post(f"{path}/check-in", missing_ids=[absent], others=["Cy Example", "Di Example"])
    assert [one["arrived"] for one in provider.get(f"{path}/roster")["items"]] == [True, False, True, True]
    assert Card.of(mission).people == 3
    assert any("different crew" in title for title in told(world.provider))


def test_the_roster_form_ignores_its_blank_rows(world):
    typed = {"people.0.name": "Ada Marker", "people.0.is_leader": "on", "vehicles.0.name": ""}
    page = signed_in(world.provider).submit(f"/missions/{a_mission(world).id}/roster", typed).text
    assert "Roster: 1 person" in page


def test_a_first_roster_entered_late_names_those_already_counted(world):
    provider, mission = Api(world.provider), a_mission(world)
    path = f"/missions/{mission.id}"
    Api(world.requester).post(f"{path}/check-in", departed_at=iso(-30), people=3)
    provider.post(f"{path}/roster", people=CREW)
    assert Card.of(mission).people == 3
    assert [one["starts_at"] for one in provider.get(f"{path}/roster")["items"]] == [None, None]
