import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from flask import request
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import func, select

from exchange.accounts import api_tokens
from exchange.core import bodies, clock, guards, idempotency
from exchange.core.database import db
from exchange.core.errors import Invalid, NotFound
from exchange.core.roles import Permission, Role
from exchange.core.settings import Settings
from exchange.incidents.models import Incident
from exchange.web.headers import content_policy
from tests.accounts.people import a_browser, configure, stored  # noqa: F401
from tests.builders import acting, hours_from_now
from tests.clients import Api, signed_in

KEY = {"Idempotency-Key": "k"}
STORM = {"name": "Storm"}


def incidents():
    return stored(select(func.count(Incident.id)))[0]


@pytest.fixture
def route(app, monkeypatch):
    """Puts a view of the test's own in an endpoint's place."""
    return lambda endpoint, view: monkeypatch.setitem(app.view_functions, endpoint, view)


@pytest.mark.both_databases
def test_the_same_post_sent_ten_times_at_once_has_one_effect(world):
    def send(_):
        return app_client().post("/api/v1/incidents", json=STORM, headers=headers)

    api = Api(world.requester)
    headers, app_client = {"Authorization": f"Bearer {api.token}", **KEY}, api.client.application.test_client
    db.session.commit()
    with ThreadPoolExecutor(5) as pool:
        replies = {(reply.status_code, reply.text) for reply in pool.map(send, range(10))}
    assert ([status for status, _ in replies], incidents()) == ([201], 1)


def test_a_key_is_its_callers_own_fits_one_request_and_is_not_spent_by_a_refusal(world):
    api = Api(world.requester)
    assert api.send("POST", "/incidents", {"name": ""}, KEY).status_code == 422
    assert api.send("POST", "/incidents", STORM, KEY).status_code == 201
    assert "different request" in api.send("POST", "/incidents", {"name": "Flood"}, KEY).text
    assert api.send("POST", "/incidents", STORM, {"Idempotency-Key": "k" * 256}).status_code == 422
    Api(world.provider).send("POST", "/incidents", STORM, KEY)
    assert incidents() == 2
    with clock.fixed_at(hours_from_now(8 * 24)):
        idempotency.forget_old_replies()
    assert api.send("POST", "/incidents", {"name": "Flood"}, KEY).status_code == 201


def test_a_reply_that_holds_a_secret_is_neither_kept_nor_made_twice(world):
    api, body = Api(world.requester), {"name": "CAD", "roles": ["viewer"]}
    assert [api.send("POST", "/tokens", body, KEY).status_code for _ in range(2)] == [201, 409]
    assert stored(select(idempotency.Reply.body)) == [None]


def test_json_sent_under_curls_default_type_is_still_read(world):
    kind = "application/x-www-form-urlencoded"
    assert (
        Api(world.requester).send("POST", "/incidents", data=json.dumps(STORM), content_type=kind).status_code
        == 201
    )


def test_a_route_with_its_own_secret_needs_no_csrf_token_and_checks_the_secret_before_a_repeat(app, route):
    def holder(secret):
        if secret not in valid:
            raise NotFound("No such link.")
        return secret

    valid, calls = {"a", "b"}, []
    route(
        "signing_in.accept_invitation",
        guards.checks_own_secret(holder)(lambda secret: calls.append(secret) or "done"),
    )
    assert [a_browser().post(f"/join/{one}", headers=KEY).status_code for one in "aabc"] == [
        200,
        200,
        200,
        404,
    ]
    valid.clear()
    assert (a_browser().post("/join/a", headers=KEY).status_code, calls) == (404, ["a", "b"])


@pytest.mark.parametrize(("endpoint", "path"), [("accounts_api.get_caller", "/api/v1/me"), ("web.home", "/")])
def test_a_feed_token_opens_only_feeds_and_no_other_works_in_an_address(world, route, endpoint, path):
    route(endpoint, guards.feed(guards.requires(Permission.VIEW)(lambda: guards.actor().name)))
    _, secret = api_tokens.issue_token(acting(world.provider), name="GIS", roles=list(Role), feed_only=True)
    client, bearer = a_browser(), {"Authorization": f"Bearer {secret}"}
    assert client.get(f"{path}?token={secret}").text == client.get(path, headers=bearer).text == "GIS"
    assert client.get(f"{path}?token={Api(world.provider).token}").status_code == 401
    assert client.get(f"/api/v1/tokens?token={secret}").status_code == 403
    assert client.post("/api/v1/incidents", json=STORM, headers=bearer).status_code == 403


def test_a_large_body_is_refused_unless_the_route_takes_uploads(world, route):
    def upload():
        return api.send("POST", "/tokens", data={"file": (io.BytesIO(large), "fleet.csv")})

    api, large = Api(world.requester), b"x" * (bodies.LARGEST_BODY + 1)
    for reply in (upload(), api.send("POST", "/tokens", data=large)):
        assert (reply.status_code, reply.json["detail"]) == (413, "The request is over the limit of 2 MB.")
    view = guards.requires(Permission.VIEW)(lambda: str(len(request.files["file"].read())))
    route("accounts_api.issue_token", guards.body_limit(2 * len(large))(view))
    assert upload().text == str(len(large))


def test_deep_nesting_is_refused_and_brackets_in_text_are_not_nesting(world):
    api = Api(world.requester)
    assert "more than 32 levels" in api.send("POST", "/incidents", data="[" * 100_000).json["detail"]
    assert api.post("/incidents", name='\\"' + "[" * 100)["id"]


@given(st.integers(1, 40), st.text('[]{}"\\x'))
def test_nesting_is_measured_exactly_whatever_the_text(depth, value):
    for _ in range(depth):
        value = [value, "]"]
    if depth <= bodies.DEEPEST_NESTING:
        bodies.check_nesting(json.dumps(value).encode())
    else:
        with pytest.raises(Invalid):
            bodies.check_nesting(json.dumps(value).encode())


def test_an_address_that_no_database_could_hold_is_refused(world):
    api = Api(world.requester)
    assert api.send("GET", "/events?kind=a&kind=%00").json["detail"] == "The address holds a NUL character."
    assert api.send("GET", "/orders/9999999999").status_code == 404


def test_the_rate_limit_counts_each_caller_and_not_their_shared_address(world, configure):  # noqa: F811
    configure(RATE_LIMIT="3")
    busy, others = Api(world.requester), [Api(world.requester) for _ in range(4)]
    replies = [busy.send("GET", "/me") for _ in range(4)]
    assert [reply.status_code for reply in replies] == [200, 200, 200, 429]
    assert (replies[-1].mimetype, "Retry-After" in replies[-1].headers) == ("application/problem+json", True)
    assert {other.send("GET", "/me").status_code for other in others} == {200}


@pytest.mark.parametrize(("site", "secure"), [("https://aid.example.org", True), (None, False)])
def test_the_cookie_is_hidden_from_scripts_and_secure_on_an_https_site(configure, site, secure):  # noqa: F811
    configure(site)
    headers = a_browser().get("/sign-in").headers
    assert "HttpOnly" in headers["Set-Cookie"]
    assert "SameSite=Lax" in headers["Set-Cookie"]
    assert ("Secure" in headers["Set-Cookie"], "Strict-Transport-Security" in headers) == (secure, secure)


def test_every_reply_has_a_strict_policy_that_admits_only_a_tile_servers_images(world):
    for path in ("/", "/nowhere", "/api/v1/me"):
        assert signed_in(world.requester).get(path).headers["Content-Security-Policy"] == content_policy(None)
    assert "unsafe" not in content_policy(None)
    with_tiles = content_policy("https://{s}.tiles.example.org:8443/{z}/{x}/{y}.png?key=1")
    assert with_tiles == content_policy(None).replace("data:", "data: https://*.tiles.example.org:8443")
    with pytest.raises(Invalid, match="EXCHANGE_TILE_URL"):
        content_policy("https://a.example; script-src */")


@pytest.mark.parametrize(
    "options",
    [
        {"SMTP_URL": "smtp://mail"},
        {"OIDC_ISSUER": "https://id"},
        {"RATE_LIMIT": "0"},
        {"OFFER_HOURS": "a day"},
        {"DISTANCE_UNIT": "leagues"},
        {"MILES_PER_HOUR": "0"},
    ],
)
def test_a_setting_that_cannot_work_stops_the_start_and_is_named(tmp_path, options):
    from exchange.app import create_app, prepare_database

    with pytest.raises(Invalid, match=f"EXCHANGE_{next(iter(options))}"):
        prepare_database(create_app(Settings(tmp_path, options=options)))


def test_a_misspelt_setting_is_pointed_out_and_another_programs_is_not(tmp_path):
    options = {"DATABSE_URL": "postgresql://db", "SHARED_DIR": "/", "OFFER_HOURS": "4"}
    assert Settings(tmp_path, options=options).misspellings() == [
        "EXCHANGE_DATABSE_URL is not a setting, and is ignored. Did you mean EXCHANGE_DATABASE_URL?"
    ]


@pytest.mark.parametrize("headers", [{}, KEY])
@pytest.mark.parametrize("disposition", ["form-data", 'form-data; filename="fleet.csv"'])
def test_an_upload_with_a_nameless_part_is_refused(world, disposition, headers):
    parts = [
        f"--cut\r\nContent-Disposition: {one}\r\n\r\n1\r\n" for one in ('form-data; name="a"', disposition)
    ]
    reply = Api(world.requester).send(
        "POST",
        "/finance-files?kind=fema_equipment",
        headers=headers,
        data="".join(parts) + "--cut--\r\n",
        content_type="multipart/form-data; boundary=cut",
    )
    assert reply.status_code == 422
    assert "has no name" in reply.text
