"""The pages of orders and offers, as a browser would post them."""

import pytest

from exchange.core.roles import Role
from exchange.core.times import to_local
from exchange.inventory.resources import set_keep_back
from exchange.orders.routing import escalation
from tests.builders import ENGINE, a_line, a_resource, acting, an_incident, an_offer, hours_from_now
from tests.clients import Api, counting_queries, signed_in
from tests.orders.ordering import a_request, notices_to


def typed_line(prefix="lines.0.", **changes):
    by, until = (
        f"{to_local(hours_from_now(hours), 'America/New_York'):%Y-%m-%dT12:00}" for hours in (48, 120)
    )
    line = {"definition": ENGINE, "type": 1, "quantity": 2, "needed_by": by, "until": until, **changes}
    return {prefix + name: value for name, value in line.items()}


def test_one_form_opens_an_incident_and_its_order_and_shows_who_can_come(world):
    a_resource(world.provider, name="Wake Engine 9")
    minimums = {"lines.0.minimums.0.capability": "", "lines.0.minimums.0.value": ""}
    client = signed_in(world.requester)
    page = client.submit("/orders/new", {"name": "Port fire", **typed_line(), **minimums})
    proposals = f"{page.request.path}/proposals"
    assert all(text in page.text for text in ("is open", "Port fire", proposals))
    assert "Wake Engine 9" in client.get(proposals).text


def test_a_refused_order_keeps_what_was_typed_and_opens_no_incident(world):
    reply = signed_in(world.requester).submit("/orders/new", {"name": "Port fire", **typed_line(minimum=9)})
    assert reply.status_code == 422
    assert all(text in reply.text for text in ("Port fire", "cannot be more than the quantity"))
    assert Api(world.requester).get("/incidents")["items"] == []


def test_a_form_that_says_only_need_help_asks_for_the_rest(world):
    path = f"/incidents/{an_incident(world.requester).id}/orders/new"
    page = (
        signed_in(world.requester)
        .submit(path, {"note": "need help", **typed_line(definition="", type="")})
        .text
    )
    assert "what, how many, where and when" in page


def test_a_line_is_amended_from_its_form_with_a_suggested_definition(world):
    line = a_line(world.requester, definition=None, type=None, capability="Pump out <b>a tunnel</b>")
    client = signed_in(world.requester)
    page = client.get(f"/orders/{line.order_id}").text
    assert "<b>a tunnel" not in page
    assert f"/lines/{line.id}/edit?definition=4-508-1285" in page
    assert 'value="Portable Pump"' in client.get(f"/lines/{line.id}/edit?definition=4-508-1285").text
    minimums = {"minimums.0.capability": "pump_gpm", "minimums.0.value": "300"}
    page = client.submit(f"/lines/{line.id}/edit", typed_line("", definition="4-508-1285") | minimums).text
    assert all(text in page for text in ("1. Portable Pump, Type 1", "Pump flow: 300 gpm"))


def test_a_notices_link_leads_to_a_page_that_answers_in_one_tap(world):
    request, client = (
        a_request(a_line(world.requester), a_resource(world.provider)),
        signed_in(world.provider),
    )
    page = client.get(notices_to(world.provider)[0].path).text
    assert all(text in page for text in ("leaves at home", f'action="/offers/{request.id}/offer"'))
    assert "It is held for this order" in client.submit(f"/offers/{request.id}/offer").text
    assert "leaves at home" not in signed_in(world.requester).get(f"/offers/{request.id}").text


def test_answering_together_is_all_or_nothing_and_leaves_alone_what_was_not_shown(world):
    line, client = a_line(world.requester, quantity=3), signed_in(world.provider)
    requests = [a_request(line, a_resource(world.provider)) for _ in range(3)]
    set_keep_back(acting(world.provider), definition=ENGINE, quantity=2)
    path, choices = f"/orders/{line.order_id}/answer", {f"answer.{one.id}": "offer" for one in requests[:2]}
    assert "keeps back 2" in client.submit(path, choices).text
    assert [one.state for one in requests] == ["requested"] * 3
    assert "Answered 2 requests" in client.submit(path, choices | {"keep_back_override": "Covered"}).text
    assert [(one.state, one.keep_back_override) for one in requests] == [
        ("offered", ""),
        ("offered", "Covered"),
        ("requested", ""),
    ]


def test_ticked_offers_are_accepted_together(world):
    line = a_line(world.requester, quantity=2)
    ids = [an_offer(line, a_resource(world.provider)).id for _ in range(2)]
    assert "Accepted 2 offers" in signed_in(world.requester).submit("/offers/accept", {"offer_ids": ids}).text


def test_a_call_for_offers_waits_on_the_home_page_and_lists_what_fits(world):
    a_resource(world.provider, name="Free engine")
    an_offer(a_line(world.partner), a_resource(world.provider, name="Busy engine"))
    line, client = (
        escalation.broadcast(a_line(world.requester), acting(world.requester)),
        signed_in(world.provider),
    )
    assert f"/lines/{line.id}/offer" in client.get("/").text
    page = client.get(f"/lines/{line.id}/offer").text
    assert ("Free engine" in page, "Busy engine" in page) == (True, False)


def test_a_coordinator_routes_a_line_through_its_forms(world):
    a_resource(world.provider)
    line, client = a_line(world.requester, quantity=3), signed_in(world.state, Role.COORDINATOR)
    steps = [
        ("ask", {"owner_ids": world.provider.id}, "Asked Wake County for"),
        ("broadcast", {"tier": "state"}, "to 1 owner within the state"),
        ("fills/new", {"source": "donor", "supplier": "A mill", "quantity": 1}, "1 from A mill"),
        ("unable-to-fill", {"reason": "None left"}, "Requester to amend or cancel"),
        ("reopen", {}, "Reopened line 1"),
    ]
    for step, fields, outcome in steps:
        assert outcome in client.submit(f"/lines/{line.id}/{step}", fields).text


def test_a_partners_order_page_hides_the_requesters_own_business(world):
    line = a_line(world.requester, suggested_sources="SECRET vendor")
    line.order.funding_code = "SECRET-42"
    Api(world.requester).post(
        f"/lines/{line.id}/fills", source="vendor", supplier="SECRET supplier", quantity=1
    )
    pages = [
        signed_in(side).get(f"/orders/{line.order_id}").text for side in (world.requester, world.partner)
    ]
    assert pages[0].count("SECRET") >= 3
    assert "SECRET" not in pages[1]


def test_an_orders_page_takes_no_more_queries_for_more_offers(world):
    line, client, counts = a_line(world.requester, quantity=9), signed_in(world.provider), []
    for more in (2, 4):
        for _ in range(more):
            an_offer(line, a_resource(world.provider))
        path = f"/orders/{line.order_id}"
        client.get(path)
        with counting_queries() as queries:
            client.get(path)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_asking_for_help_offers_the_open_incident_and_opens_no_twin(world):
    incident, client = an_incident(world.requester, name="Port fire"), signed_in(world.requester)
    an_incident(world.partner, name="Flood")
    assert f"/incidents/{incident.id}/orders/new" in client.get("/orders/new").text
    assert (
        "Port fire is already open"
        in client.submit("/orders/new", {"name": "PORT FIRE", **typed_line()}).text
    )
    client.submit("/orders/new", {"name": "Flood", **typed_line()})
    ours = [
        one
        for one in Api(world.requester).get("/incidents")["items"]
        if one["requester"]["id"] == world.requester.id
    ]
    assert sorted(one["name"] for one in ours) == ["Flood", "Port fire"]


@pytest.mark.parametrize(("unit", "warned"), [("cases", True), ("Liter", False), ("", False)])
def test_stock_that_is_counted_in_another_unit_is_pointed_out_at_each_step(world, unit, warned):
    water = a_resource(world.provider, "X-WATER", None, quantity=40, unit=unit)
    line = a_line(world.requester, definition="X-WATER", type=None, quantity=30)
    client, warning = signed_in(world.requester), "counts it in cases, but orders are in liters"
    proposed, listed = (
        client.get(path).text for path in (f"/orders/{line.order_id}/proposals", f"/resources/{water.id}")
    )
    offered = client.get(f"/offers/{an_offer(line, water, quantity=30).id}").text
    assert "Drinking Water (liters)" in proposed
    assert [warning in page for page in (proposed, listed, offered)] == [warned] * 3


def test_the_home_page_says_when_a_gap_is_already_offered(world):
    an_offer(a_line(world.requester), a_resource(world.provider))
    assert "; 1 offered" in signed_in(world.requester).get("/").text
