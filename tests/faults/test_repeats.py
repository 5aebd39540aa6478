"""Faults that users of similar systems have reported, about holds, repeats and two tabs."""

import html
import io
import re

import pytest
from sqlalchemy import select

from exchange.core.database import db
from exchange.incidents.models import Incident
from exchange.orders import offers
from exchange.orders.line_details import details_of
from exchange.orders.lines import add_line
from tests.builders import a_line, a_mission, a_resource, acting, an_offer
from tests.clients import Api, signed_in
from tests.faults.sites import findings

pytestmark = pytest.mark.both_databases


def hidden_fields(page):
    form = page.text.partition("<main")[2]
    return dict(re.findall(r'type="hidden"[^>]* name="(\w+)"[^>]* value="([^"]*)"', form))


def test_one_engine_cannot_fill_two_lines_of_an_order_until_the_first_is_cancelled(world):
    first, engine = a_line(world.requester), a_resource(world.provider)
    second = add_line(first.order, acting(world.requester), **details_of(first))
    mission = a_mission(world, line=first, resource=engine)
    provider, again = Api(world.provider), {"line_id": second.id, "resource_id": engine.id}
    assert provider.send("POST", "/offers", again).status_code == 409

    Api(world.requester).post(f"/lines/{first.id}/cancel", reason="Covered locally")
    assert provider.post("/offers", **again)["state"] == "offered"
    assert (mission.state, mission.hold.state, findings()) == ("cancelled", "released", [])


def test_a_deployed_unit_gets_the_same_refusal_at_every_door(world):
    line, engine = a_line(world.partner), a_resource(world.provider)
    asked = offers.ask(acting(world.partner), line_id=line.id, resource_id=engine.id)
    a_mission(world, "checked_in", resource=engine)
    provider, browser = Api(world.provider), signed_in(world.provider)
    direct, by_phone = (
        {"line_id": line.id, "resource_id": engine.id},
        {"answered_by": "Desk", "offered": True},
    )
    replies = [
        provider.send("POST", "/offers", direct),
        provider.send("POST", f"/offers/{asked.id}/answer"),
        provider.send("POST", f"/orders/{line.order_id}/answers", {"offer_ids": [asked.id]}),
        Api(world.state).send("POST", f"/offers/{asked.id}/phone-answer", by_phone),
    ]
    ((status, refusal),) = {(reply.status_code, reply.json["detail"]) for reply in replies}
    assert status == 409
    for page in (
        browser.submit(f"/lines/{line.id}/offer", direct),
        browser.submit(f"/offers/{asked.id}/offer"),
    ):
        assert (page.status_code, refusal in html.unescape(page.text)) == (409, True)
    assert (asked.state, findings()) == ("requested", [])


def test_the_same_form_sent_ten_times_has_one_effect(world):
    browser = signed_in(world.requester)
    form = hidden_fields(browser.get("/incidents/new")) | {"name": "Storm"}
    replies = [browser.post("/incidents/new", data=form) for _ in range(10)]
    (incident,) = db.session.scalars(select(Incident))
    assert {(reply.status_code, reply.location) for reply in replies} == {(303, f"/incidents/{incident.id}")}


def test_an_offer_withdrawn_in_one_tab_and_accepted_in_another_says_what_changed(world):
    offer = an_offer(a_line(world.requester), a_resource(world.provider))
    provider, requester = signed_in(world.provider), signed_in(world.requester)
    provider.submit(f"/offers/{offer.id}/withdraw", {"reason": "Needed at home"})
    late = requester.submit(f"/offers/{offer.id}/accept")
    assert (late.status_code, "withdrawn" in late.text) == (409, True)
    assert (offer.state, offer.hold.state, findings()) == ("withdrawn", "released", [])


def test_a_file_imported_twice_makes_its_records_once_and_leaves_the_audit_log_whole(world):
    provider = Api(world.provider)
    for _ in range(2):
        upload = {"file": (io.BytesIO(b"id,name\nE1,Engine 1\nE2,Engine 2\n"), "fleet.csv")}
        begun = provider.send("POST", "/imports", data=upload).json
        provider.post(f"/imports/{begun['id']}/confirm")
    assert ([one["code"] for one in provider.get("/resources")["items"]], findings()) == (["E1", "E2"], [])
