import re

import pytest

from exchange.core.guards import guard_of
from tests.clients import signed_in
from tests.processes import ROOT

# Each feature lists its public routes, with a reason, in a `public_routes.txt` beside its tests.
PUBLIC = {
    line.partition(":")[0]
    for listing in ROOT.glob("tests/**/public_routes.txt")
    for line in listing.read_text().splitlines()
}


def views(app):
    return {name: view for name, view in app.view_functions.items() if not name.endswith("static")}


def test_every_route_has_a_guard(app):
    assert [name for name, view in views(app).items() if guard_of(view) is None] == []


def test_only_the_listed_routes_are_public(app):
    assert {name for name, view in views(app).items() if guard_of(view) == "public"} == PUBLIC


def test_a_route_with_no_guard_admits_nobody(app, world, monkeypatch):
    monkeypatch.setitem(app.view_functions, "web.home", lambda: "secret")
    assert signed_in(world.requester).get("/").status_code == 403


@pytest.mark.system
def test_every_guarded_route_turns_away_a_caller_who_is_not_signed_in(app):
    client, let_in = app.test_client(), []
    for rule in app.url_map.iter_rules():
        if rule.endpoint in views(app).keys() - PUBLIC:
            path = re.sub(r"<[^>]+>", "1", re.sub(r"<any\(['\"]?([\w.-]+)[^>]*>", r"\1", rule.rule))
            for method in rule.methods - {"HEAD", "OPTIONS"}:
                reply = client.open(path, method=method)
                expected = 401 if path.startswith("/api/") else 302 if method == "GET" else 400
                if reply.status_code != expected:
                    let_in.append((method, path, reply.status_code))
    assert let_in == []


def test_a_form_without_its_csrf_token_saves_nothing(world):
    client = signed_in(world.requester)
    assert client.post("/incidents/new", data={"name": "Forged"}).status_code == 400
    assert "Forged" not in client.get("/incidents").text


def test_a_session_cookie_does_not_open_the_api(world):
    assert signed_in(world.requester).get("/api/v1/resources").status_code == 401


def test_signing_in_by_role_exists_only_in_the_demo(app):
    assert app.test_client().submit("/demo/admin").status_code == 404
