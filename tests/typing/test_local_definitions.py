"""Definitions that organizations add."""

import pytest

from exchange.core.database import db
from exchange.core.roles import Role
from exchange.typing.catalogue import ResourceKind, Typed
from exchange.typing.definitions import current_catalogue, resolve_definition
from exchange.typing.local_definitions import add_definition
from tests.builders import ENGINE, a_line, a_resource, acting, an_offer
from tests.clients import Api, counting_queries, signed_in

TANKS = [
    {"type": level, "capability": "tank_gal", "value": gal} for level, gal in ((1, 900), (2, 400), (3, 500))
]
TRAILER = {"name": "Water Trailer", "aliases": ["water buffalo"], "types": [1, 2, 3], "minimums": TANKS}


def added(organization, **changes):
    return Api(organization).post("/definitions", kind="equipment", **TRAILER | changes)


@pytest.mark.both_databases
def test_a_partner_can_find_order_and_be_offered_what_a_county_defined(world):
    trailer = added(world.provider)
    assert Api(world.requester).get("/definitions?q=bufalo")["items"] == [trailer]
    line = a_line(world.requester, definition="water buffalo", type=2)
    assert an_offer(line, a_resource(world.provider, trailer["code"], 1)).state == "offered"


def test_its_substitutions_follow_its_minimums_unless_turned_off(world):
    code = added(world.provider)["code"]
    assert current_catalogue().substitutes_for(Typed(code, 3)) == [Typed(code, 1)]
    assert added(world.provider, name="Other", aliases=[], substitutes=False)["stands_in_for"] == []


@pytest.mark.parametrize(
    ("changes", "status", "field"),
    [
        ({"name": "PUMPER"}, 409, "name"),
        ({"aliases": ["Portable pump"]}, 409, "aliases"),
        ({"name": "Local 7"}, 422, "name"),
        ({"name": "4-508-9999"}, 422, "name"),
        ({"types": [1, 2]}, 422, "minimums.2.type"),
        ({"minimums": TANKS[:1] * 2}, 422, "minimums.1.capability"),
        ({"minimums": [{"type": 1, "value": 3}]}, 422, "minimums.0.capability"),
    ],
)
def test_a_faulty_definition_is_refused_at_its_place(world, changes, status, field):
    reply = Api(world.provider).send("POST", "/definitions", TRAILER | {"kind": "equipment"} | changes)
    assert (reply.status_code, [error["field"] for error in reply.json["errors"]]) == (status, [field])
    assert current_catalogue().named("Water Trailer") is None


def test_only_its_author_edits_it_and_never_away_from_its_types(world):
    path, author = f"/definitions/{added(world.provider)['id']}", Api(world.provider)
    assert Api(world.requester).send("PUT", path, TRAILER).status_code == 403
    assert Api(world.provider, Role.VIEWER).send("PUT", path, TRAILER).status_code == 403
    assert author.send("PUT", f"/definitions/{resolve_definition(ENGINE).id}", TRAILER).status_code == 403
    assert author.send("PUT", path, {"name": "Fewer", "types": [1]}).status_code == 422
    assert author.put(path, **TRAILER | {"name": "Tank Trailer", "version": 1})["name"] == "Tank Trailer"
    assert author.send("PUT", path, TRAILER | {"version": 1}).status_code == 409


def test_a_manager_adds_one_on_the_page_and_finds_it_filled_in_to_edit(world):
    client = signed_in(world.provider)
    minimum = {"minimums.0.capability": "pumps", "minimums.0.value": "2", "minimums.1.value": ""}
    page = client.submit("/definitions/new", {"name": "<b>Flood Kit", "kind": "equipment", **minimum})
    assert "Saved &lt;b&gt;Flood Kit" in page.text
    assert "2 units" in page.text
    assert 'name="minimums.0.value"' in client.get(f"{page.request.path}/edit").text


@pytest.mark.both_databases
def test_a_change_that_is_rolled_back_leaves_no_trace_in_the_cached_catalogue(world):
    db.session.commit()
    add_definition(acting(world.provider), name="Doomed", kind=ResourceKind.SUPPLY)
    assert current_catalogue().named("Doomed")
    db.session.rollback()
    assert current_catalogue().named("Doomed") is None
    add_definition(acting(world.provider), name="Kept", kind=ResourceKind.SUPPLY)
    assert current_catalogue().find("LOCAL-1").name == "Kept"


def test_the_catalogue_costs_one_query_in_a_transaction(app):
    current_catalogue()
    db.session.commit()
    with counting_queries() as statements:
        assert current_catalogue() is current_catalogue()
    assert len([one for one in statements if one.startswith("SELECT")]) == 1
