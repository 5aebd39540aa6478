import gzip
import html
import json
import re
from dataclasses import replace
from urllib.parse import urlencode

import pytest

from exchange.inventory.resources import edit_resource
from exchange.inventory.search import queries
from exchange.inventory.vocabulary import Sharing
from tests.builders import ENGINE, PUMP, a_resource, acting, hours_from_now
from tests.clients import Api, signed_in
from tests.inventory.builders import EMT, GENERATOR, a_blackout, a_hold, a_person, a_position, a_team


@pytest.fixture(params=[0, 1000], ids=["reading in order", "led by the index"])
def search(request, world, monkeypatch):
    """The names that the requester finds, by each of the two ways in which a search can run."""
    monkeypatch.setattr(queries, "FEW", request.param)
    api = Api(world.requester)
    return lambda **query: [one["name"] for one in api.get(f"/resources?{urlencode(query)}")["items"]]


def drawing_on(page):
    return json.loads(html.unescape(re.search(r"data-map='([^']*)'", page)[1]))


@pytest.mark.both_databases
def test_words_match_names_ids_aliases_and_the_catalogues_words_however_written(world, search, backend):
    a_resource(world.provider, name="Doña Ana", code="FD-E101", aliases=["Big Red"])
    renamed = a_resource(world.provider, PUMP, name="Old name", code="P1")
    edit_resource(renamed, acting(world.provider), name="Trash 100%")
    for words in ("DONA", "doñ an", "e-101", "101", "fde101", "big red", "pumper"):
        assert search(q=words) == ["Doña Ana"], words
    assert search(q="trash 100%") == ["Trash 100%"]
    for words in ("old", "%", "big trash"):
        assert search(q=words) == [], words


def test_nothing_private_can_be_found_by_others(world, search):
    a_person(world.provider, name="Medic 1", full_name="Avery Example")
    a_person(world.requester, name="Medic 2", full_name="Avery Sample")
    a_person(world.provider, name="Medic 3", sharing=Sharing.OWNER)
    a_person(world.stranger, name="Medic 4")
    a_person(world.stranger, name="Medic 5", sharing=Sharing.EVERYONE)
    assert search(q="avery") == ["Medic 2"]
    assert search(q="medic") == ["Medic 1", "Medic 2", "Medic 5"]


def test_a_definition_finds_its_types_and_people_who_hold_it_second(world, search):
    a_resource(world.provider, name="First")
    a_resource(world.provider, name="Second", type=2)
    a_position(a_person(world.provider, name="Medic"), EMT)
    assert search(definition=ENGINE, type=2) == ["Second"]
    assert search(definition=EMT) == search(kind="personnel") == ["Medic"]


@pytest.mark.both_databases
def test_a_capability_is_what_was_measured_or_else_what_the_type_guarantees(world, search, backend):
    a_resource(world.provider, name="By type")
    a_resource(world.provider, name="Weak", capabilities={"pump_gpm": 750})
    a_resource(world.provider, name="Strong", type=2, capabilities={"pump_gpm": 1250})
    a_resource(world.provider, GENERATOR, None, name="Generator", capabilities={"power_kw": 60})
    assert search(capability="pump_gpm", at_least=1000) == ["By type", "Strong"]
    assert search(capability="power_kw", at_least=60) == ["Generator"]


@pytest.mark.both_databases
def test_distance_is_from_a_resources_own_place_or_else_its_owners(world, search, backend):
    a_resource(world.provider, name="In Wake")  # 118.6 miles from the requester
    a_resource(world.provider, name="Stationed near", latitude=34.3, longitude=-77.9)
    assert search(miles=118) == ["Stationed near"]
    assert search(miles=119) == ["In Wake", "Stationed near"]
    assert search(miles=0, latitude=35.795, longitude=-78.680) == ["In Wake"]


def test_free_dates_are_judged_as_a_hold_would_be_across_pages(world, search):
    held = [a_resource(world.provider) for _ in range(4)]
    for one in held:
        a_hold(one, 10, 20)
    a_team(held[0], name="Team of held")
    a_blackout(a_resource(world.provider, name="Blacked out"), 10, 20)
    a_hold(a_resource(world.provider, name="One of two", quantity=2), 10, 20)
    during = {"free_from": hours_from_now(15).isoformat(), "free_until": hours_from_now(30).isoformat()}
    assert search(**during) == search(**during, limit=1) == ["One of two"]
    assert len(search(free_from=hours_from_now(21).isoformat())) == 7


def test_the_next_link_continues_a_search(world):
    names, api = [a_resource(world.provider).name for _ in range(3)], Api(world.requester)
    first = api.get("/resources?q=unit&limit=2")
    rest = api.get(first["next"].partition("/api/v1")[2])
    assert ([one["name"] for one in first["items"] + rest["items"]], rest["next"]) == (names, None)


@pytest.mark.both_databases
def test_the_page_lists_and_maps_the_nearest_first(world, backend):
    a_resource(world.provider, name="Far")
    a_resource(world.provider, name="<b>Near'</b>", latitude=34.3, longitude=-77.9)
    page = signed_in(world.requester).get("/resources/find?q=engine&type=&miles=").text
    assert [marker["label"] for marker in drawing_on(page)["markers"]] == ["<b>Near'</b>", "Far"]
    assert "<b>" not in page
    assert re.findall(r">(\d+) miles<", page) == ["6", "119"]
    assert [one.name for one in queries.SearchRequest(acting(world.requester)).nearest(1)] == ["<b>Near'</b>"]


def test_a_refused_search_keeps_what_was_typed_and_says_why(world):
    page = signed_in(world.requester)
    for query, why in (
        ("capability=pump_gpm", "Give both a capability"),
        ("miles=far", "Not a valid number"),
    ):
        reply = page.get(f"/resources/find?q=ladder&{query}")
        assert (reply.status_code, why in reply.text, 'value="ladder"' in reply.text) == (422, True, True)


def test_the_map_comes_from_this_server_unless_a_tile_server_is_set(app, world, monkeypatch):
    a_resource(world.provider)
    page = signed_in(world.requester)
    drawing = drawing_on(page.get("/resources/find").text)
    outlines = json.loads(
        gzip.decompress(page.get(drawing["outlines"], headers={"Accept-Encoding": "gzip"}).data)
    )
    assert (drawing["tiles"], len(outlines["objects"]["states"]["geometries"])) == (None, 56)
    settings = replace(app.extensions["settings"], options={"TILE_URL": "/tiles/{z}/{x}/{y}.png"})
    monkeypatch.setitem(app.extensions, "settings", settings)
    assert drawing_on(page.get("/resources/find").text)["tiles"] == "/tiles/{z}/{x}/{y}.png"
