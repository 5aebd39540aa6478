import re

import pytest
from lxml import etree

from exchange.accounts import api_tokens
from exchange.core.access import SYSTEM
from exchange.core.database import add
from exchange.core.roles import Role
from exchange.interop.edxl.messages import MessageKind, Schedule
from exchange.interop.edxl.reading import read
from exchange.interop.outgoing import niem
from exchange.inventory.vocabulary import Sharing
from exchange.missions.changes import extensions, recalls
from exchange.missions.crew.reports import report_position
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.orders.orders import amend_order, place_order
from tests.builders import (
    ENGINE,
    a_line,
    a_mission,
    a_resource,
    acting,
    an_incident,
    an_offer,
    hours_from_now,
)
from tests.clients import Api, counting_queries, signed_in
from tests.interop.messaging import assert_valid, schema_at


def test_an_order_is_a_request_whose_funding_only_its_own_side_sees(world):
    line = a_line(world.requester, quantity=3)
    amend_order(line.order, acting(world.requester), funding_code="FUND-7")
    path = f"/orders/{line.order_id}/edxl"
    reply = Api(world.requester).send("GET", path)
    message = read(reply.data)
    (item,) = message.items
    assert (reply.mimetype, message.kind, message.fund_code) == (
        "application/xml",
        "RequestResource",
        "FUND-7",
    )
    assert (item.definition, item.type, item.quantity) == (ENGINE, 1, 3)
    assert item.time(Schedule.REQUESTED_ARRIVAL) == line.needed_by
    assert item.place(Schedule.REQUESTED_ARRIVAL).point == line.order.incident.point
    assert read(Api(world.provider).send("GET", path).data).fund_code == ""
    assert Api(world.stranger).send("GET", path).status_code == 404


def test_an_exercises_order_says_so_bare_or_wrapped(world):
    path = f"/orders/{a_line(world.requester, an_incident(world.requester, exercise=True)).order_id}/edxl"
    api = Api(world.requester)
    assert not read(api.send("GET", path).data).is_actual
    assert read(api.send("GET", f"{path}?envelope=true").data).envelope.status == "Exercise"


def test_a_message_that_would_not_be_true_is_refused(world):
    reply = Api(world.requester).send("GET", f"/missions/{a_mission(world).id}/edxl?message=ReleaseResource")
    assert reply.status_code == 409


@pytest.fixture
def downloads(world):
    """Every message that the export pages offer, for records at each stage."""
    recalled, released, actor = (
        a_mission(world, "checked_in"),
        a_mission(world, "released"),
        acting(world.requester),
    )
    extensions.ask_extension(recalled, actor, until=hours_from_now(120), reason="More rain")
    recalls.recall(recalled, acting(world.provider), reason="Needed at home")
    offer = an_offer(a_line(world.requester), a_resource(world.provider))
    noted = place_order(actor, incident_id=recalled.incident_id, note="The plant is flooding")
    client, paths = signed_in(world.requester), []
    for one in (offer.line.order, noted, offer, released.offer, recalled, released):
        page = client.get(f"/export/{one.noun}/{one.id}").text
        paths += re.findall(r'href="(/export/\w+/\d+/\w+\?envelope)"', page)
    return [client.get(path).data for path in paths]


def test_all_sixteen_messages_are_written_from_records(downloads):
    assert {read(one).kind for one in downloads} == set(MessageKind)


def test_every_message_written_from_a_record_is_valid(shared, downloads):
    for content in downloads:
        assert_valid(shared, content)


def niem_of(organization, mission, part):
    return etree.fromstring(Api(organization).send("GET", f"/missions/{mission.id}/niem/{part}").data)


def with_a_crew(mission):
    add(RosterEntry(mission_id=mission.id, kind=EntryKind.PERSON, name="Roster entry A", position="Driver"))
    return mission


def test_a_mission_is_a_niem_request_and_response_that_name_no_crew_before_it_leaves(world):
    mission = with_a_crew(a_mission(world, resource=a_resource(world.provider, code="E-4")))
    assert (
        niem_of(world.requester, mission, "request").findtext(".//{*}ResourceTypeDescriptorExtension")
        == ENGINE
    )
    named = ".//{*}IdentificationID"
    assert [one.text for one in niem_of(world.requester, mission, "response").findall(named)] == [
        "NC-183/E-4"
    ]
    assert len(niem_of(world.provider, mission, "response").findall(named)) == 2


def test_niem_messages_and_their_codes_are_valid(world, shared):
    in_words = a_line(world.requester, definition=None, type=None, capability="Clear the road")
    for mission in (with_a_crew(a_mission(world, "en_route")), a_mission(world, line=in_words)):
        for part in niem.NiemPart:
            schema_at(shared / "data/niem/maid.xsd").assertValid(niem_of(world.provider, mission, part))
    listed = etree.parse(shared / "data/niem/emcl.xsd").xpath("//@value")
    assert {*niem.CODES_OF_DEFINITIONS.values(), *niem.CODES_OF_KINDS.values()} <= set(listed)


def layer(app, organization, name, query=""):
    details = {"name": "GIS", "roles": [Role.VIEWER], "organization_id": organization.id, "feed_only": True}
    _, token = api_tokens.issue_token(SYSTEM, **details)
    reply = app.test_client().get(f"/api/v1/feeds/{name}.geojson?token={token}{query}")
    assert (reply.mimetype, reply.json["type"]) == ("application/geo+json", "FeatureCollection")
    return [(one["geometry"]["coordinates"], one["properties"]) for one in reply.json["features"]]


@pytest.mark.both_databases
def test_a_feed_shows_only_what_was_shared_and_only_the_owner_where_it_is_now(app, world):
    a_resource(world.provider, sharing=Sharing.OWNER)
    mission = a_mission(world, "en_route")
    report_position(mission, acting(world.provider), latitude=35.0, longitude=-78.2)
    ((where, facts),) = layer(app, world.partner, "resources")
    assert (where, facts["status"]) == ([-78.68, 35.795], "deployed")
    assert layer(app, world.provider, "resources")[1][0] == [-78.2, 35.0]
    ((where, facts),) = layer(app, world.requester, "missions")
    assert (where, facts["located"]) == ([-78.2, 35.0], "reported")
    assert [where for where, _ in layer(app, world.partner, "incidents")] == [[-77.878, 34.21]]
    assert layer(app, world.partner, "missions") == []
    assert [layer(app, world.stranger, name) for name in ("resources", "incidents", "missions")] == [
        [],
        [],
        [],
    ]
    assert app.test_client().get("/api/v1/feeds/missions.geojson").status_code == 401


def test_a_finished_mission_is_in_the_feed_only_when_the_past_is_asked_for(app, world):
    a_mission(world, "home")
    assert layer(app, world.requester, "missions") == []
    assert layer(app, world.requester, "missions", "&past=true")[0][1]["located"] == "home"


@pytest.mark.parametrize("name", ["resources", "incidents", "missions"])
def test_a_feed_takes_no_more_queries_for_more_rows(world, name):
    api, counts = Api(world.requester), []
    for _ in range(3):
        a_mission(world)
        api.get("/incidents")
        with counting_queries() as queries:
            api.send("GET", f"/feeds/{name}.geojson")
        counts.append(len(queries))
    assert counts[1] == counts[2]
