"""Every route against every role, inside the organizations whose records they are."""

import pytest

from exchange.core.roles import HOLDERS, Permission, Role
from tests.faults.sizes import IS_LONG, SEED
from tests.security.routes import Bodies, Caller, calls_out, every_route, organization

pytestmark = pytest.mark.system

SIDES = ("NC-129", "NC-183")

# All that a viewer may change: its own account and inbox, and a file for it to download.
VIEWERS_OWN = ("/account/", "/inbox/", "/sessions/", "/api/v1/notices/", "/package")


def guarded_routes():
    return [route for route in every_route() if route.guard != "public"]


@pytest.mark.parametrize("role", Role)
def test_every_route_refuses_a_role_that_does_not_hold_its_permission(demo, role):
    caller = Caller(organization(SIDES[0]), role)
    closed = [route for route in guarded_routes() if role not in HOLDERS[route.guard]]
    assert len(closed) > 100
    assert [str(route) for route in closed if caller.call(route).status_code != 403] == []


@pytest.mark.parametrize("side", SIDES)
def test_a_viewer_changes_nothing_of_its_organizations(demo, side):
    viewer, bodies = Caller(organization(side), Role.VIEWER), Bodies()
    writes = [
        route
        for route in guarded_routes()
        if route.method != "GET" and route.guard is Permission.VIEW and not calls_out(str(route))
    ]
    shared = [route for route in writes if not any(part in route.path for part in VIEWERS_OWN)]
    statuses = {str(route): viewer.call(route, bodies.of(route)).status_code for route in shared}
    assert statuses
    assert {route: status for route, status in statuses.items() if not 400 <= status < 500} == {}


def test_no_page_or_reading_fails_for_a_role_that_may_open_it(demo):
    """The quick run deals each route to one role on one side, and leaves PDFs to their own tests."""
    callers = {(side, role): Caller(organization(side), role) for side in SIDES for role in Role}
    reads = [route for route in guarded_routes() if route.method == "GET" and not calls_out(str(route))]
    statuses = {}
    for turn, route in enumerate(reads, SEED):
        admitted = [key for key in callers if key[1] in HOLDERS[route.guard]]
        dealt = [] if route.path.endswith(".pdf") else [admitted[turn % len(admitted)]]
        for key in admitted if IS_LONG else dealt:
            statuses[route.path, *key] = callers[key].call(route).status_code
    assert {call: status for call, status in statuses.items() if status >= 500} == {}
    assert list(statuses.values()).count(200) > len(statuses) / 2
