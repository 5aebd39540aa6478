import pytest

from exchange.web import search
from tests.builders import a_mission, a_resource
from tests.clients import Api, signed_in


@pytest.mark.parametrize("number", ["I-1", "R-1", "o-1", "M-1", "C-1", "RSA-1", "r-15.1"])
def test_a_number_leads_straight_to_its_page(demo, number):
    client = demo.test_client()
    client.submit("/demo/claimant" if number == "C-1" else "/demo/payer")
    reply = client.get(f"/search?q={number}", follow_redirects=True)
    assert (reply.status_code, len(reply.history)) == (200, 1)
    assert number.upper() in reply.text


@pytest.mark.both_databases
def test_a_name_finds_the_resource_and_its_mission_but_only_for_those_who_may_see_them(world):
    a_mission(world, resource=a_resource(world.provider, name="Doña Ana Ladder"))
    kinds = {
        who.code: [one["kind"] for one in Api(who).get("/search?q=DOÑA ladder")["items"]]
        for who in (world.requester, world.partner, world.stranger)
    }
    assert kinds == {"NC-129": ["mission", "resource"], "NC-063": ["resource"], "SC-051": []}


def test_a_promised_resource_is_not_called_available_and_its_order_is_found_by_what_it_wants(world):
    a_mission(world, resource=a_resource(world.provider, name="Reserve pumper"))
    found = {one["kind"]: one for one in Api(world.requester).get("/search?q=pumper")["items"]}
    assert found["resource"]["state"] == "committed"
    assert found["order"]["title"].startswith("Engine – Fire (Pumper), Type 1, for ")


def test_a_search_that_finds_nothing_says_what_to_try(world):
    assert "Try a number" in signed_in(world.requester).get("/search?q=%25").text


def test_the_set_up_checklist_goes_once_the_exchange_can_lend(world):
    world.state.hosts_exchange = True
    admin = signed_in(world.state)
    assert "Set up the exchange" in admin.get("/").text
    assert "Set up the exchange" not in signed_in(world.provider).get("/").text
    a_resource(world.provider)
    assert "Set up the exchange" not in admin.get("/").text


def test_ones_own_resource_is_found_by_its_exact_id_among_many_newer_matches(world, monkeypatch):
    monkeypatch.setattr(search, "NEWEST_RESOURCES", 2)
    own = a_resource(world.requester, code="E1")
    for number in range(10, 14):
        a_resource(world.provider, code=f"E{number}")
    assert signed_in(world.requester).get("/search?q=e1").location == f"/resources/{own.id}"
