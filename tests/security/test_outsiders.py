"""Every route against a partner and a stranger, each of whom holds every role in its own organization."""

from fnmatch import fnmatch

import pytest

from exchange.core import clock
from exchange.core.database import db
from exchange.incidents.incidents import open_incident
from exchange.inventory.plain_fields import OWNER_ONLY_FIELDS
from exchange.inventory.vocabulary import Sharing
from exchange.orders.orders import place_order
from tests.builders import a_resource, acting, an_organization
from tests.clients import signed_in
from tests.security.markers import PRIVATE, WORD, markers_in, plant_markers, stored_rows
from tests.security.routes import Bodies, Caller, Route, calls_out, every_route, organization

# What may be seen: the columns, and the addresses at which they may.
PUBLISHED = {"news_releases.*": "*/public*", "incidents.name": "*/public*"}
SHARED_WITH_PARTNERS = {
    **PUBLISHED,
    **dict.fromkeys(("agreements.*", "incidents.*", "orders.*", "lines.*", "resources.*", "events.*"), "*"),
}
NEVER_SHARED = {"private.record", "orders.funding_code", *(f"resources.{name}" for name in OWNER_ONLY_FIELDS)}

REFUSED = (403, 404, 409, 422)
# The number in these addresses is no other organization's record.
OWN_BUSINESS = {"POST /inbox/read/{newest_id}"}

# These give a position in the exchange's one audit log, which tells its length and nothing in it.
ON_THE_ONE_LOG = {"/api/v1/events", "/api/v1/audit/check"}


def a_partner():
    return an_organization("NC-031", "Carteret County", 34.86, -76.54, parent_id=organization("NC").id)


def a_stranger():
    return an_organization("TX-201", "Harris County", 29.86, -95.39)


def private_records():
    """An engine that is kept to its owner, and a draft order on an incident of its own."""
    wake = organization("NC-183")
    engine = a_resource(wake, name=PRIVATE, sharing=Sharing.OWNER)
    incident = open_incident(acting(wake), name=PRIVATE)
    order = place_order(acting(wake), incident_id=incident.id, lines=[], note=PRIVATE, draft=True)
    return {"resource_id": engine.id, "incident_id": incident.id, "order_id": order.id}


def is_shared(marker, route, may_see):
    allowed = any(fnmatch(marker, what) and fnmatch(route.path, where) for what, where in may_see.items())
    return allowed and marker not in NEVER_SHARED


def turn_of(route):
    """What the caller creates comes last, so that no ID is its own and no policy of its own locks it out."""
    return route.method != "GET", not route.names_a_record, route.is_api


def calls(routes, caller):
    """Each route with its reply. A list is also searched for the marker, and exported if it offers that."""
    bodies = Bodies()
    for route in sorted(routes, key=turn_of):
        if calls_out(str(route)) or (route.guard == "public" and route.method != "GET"):
            continue
        reply = caller.call(route, bodies.of(route))
        yield route, reply
        if route.method == "GET" and reply.status_code == 200:
            if route.is_api or b'name="q"' in reply.data.partition(b"<main")[2] or reply.is_json:
                yield route, caller.call(route, q=WORD)
            if b"export=csv" in reply.data:
                yield route, caller.call(route, export="csv")


@pytest.mark.parametrize(
    ("outsider", "may_see"),
    [(a_stranger, PUBLISHED), (a_partner, SHARED_WITH_PARTNERS)],
    ids=["stranger", "partner"],
)
@pytest.mark.system
def test_an_outsider_sees_only_what_was_shared_and_changes_nothing(demo, outsider, may_see):
    signed_in(organization("NC-183"))
    routes = dict.fromkeys([*every_route(), *every_route(**private_records())])
    plant_markers()
    db.session.commit()
    before = stored_rows()
    faults = {}
    for route, reply in calls(routes, Caller(outsider())):
        leaked = {marker for marker in markers_in(reply) if not is_shared(marker, route, may_see)}
        wrote = route.method != "GET" and route.names_a_record and reply.status_code not in REFUSED
        if leaked or reply.status_code >= 500 or (wrote and str(route) not in OWN_BUSINESS):
            faults[f"{route.method} {route.path}"] = (reply.status_code, leaked)
    assert faults == {}
    assert {table for table, _ in before - stored_rows()} <= {"chain_head"}


def test_the_markers_are_there_for_their_owner_to_see(demo):
    private = private_records()
    plant_markers()
    owner = Caller(organization("NC-183"))
    expected = {
        "/resources": "resources.full_name",
        f"/api/v1/orders/{private['order_id']}": "private.record",
        "/api/v1/exports/resources.xlsx": "resources.serial_number",
        "/api/v1/missions/1/forms/mission-order.pdf": "resources.name",
    }
    for path, marker in expected.items():
        assert marker in markers_in(owner.call(Route("GET", path, path, None))), path


@pytest.mark.system
def test_private_records_change_no_count_that_a_partner_is_given(demo):
    partner = Caller(a_partner())
    lists = [
        route
        for route in every_route()
        if route.is_api and route.method == "GET" and route.guard != "public"
        if "<" not in route.rule and route.rule not in ON_THE_ONE_LOG and not calls_out(str(route))
    ]
    with clock.fixed_at(clock.now()):
        before = {route.path: partner.call(route).json for route in lists}
        private_records()
        assert [route.path for route in lists if partner.call(route).json != before[route.path]] == []
