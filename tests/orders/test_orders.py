"""Placing, approving, copying, amending and cancelling orders."""

from datetime import timedelta

import pytest

from exchange.core import clock
from exchange.core.errors import Conflict, Forbidden
from exchange.core.roles import Role
from exchange.missions.commitment import mission_of
from exchange.orders import lines, orders
from exchange.orders.suggestions import suggest_definitions
from tests.builders import ENGINE, a_line, a_resource, acting, an_incident, an_offer, hours_from_now
from tests.clients import Api
from tests.orders.ordering import a_request, accepted, fields_of, line_body, notices_to, titles_to

REQUEST = {
    "note": "Cover two stations",
    "reporting_place": "Fairgrounds",
    "reporting_position": "Staging Area Manager",
    "safety_concerns": "Downed lines",
    "contact": "Logistics, 555-0100",
    "funding_code": "SECRET-42",
}


def placed(world, api, **body):
    return api.post(
        "/orders", **{"incident_id": an_incident(world.requester).id, "lines": [line_body()], **body}
    )


def test_an_order_keeps_everything_on_a_request_and_numbers_its_lines(world):
    asked = {
        "minimums": {"pump_gpm": 1500},
        "preferred_source_ids": [world.provider.id],
        "suggested_sources": "Rentals",
    }
    order = placed(world, Api(world.requester), lines=[line_body(), line_body(**asked)], **REQUEST)
    assert order.items() >= REQUEST.items()
    assert order["lines"][1].items() >= asked.items()
    assert [line["number"] for line in order["lines"]] == [f"{order['number']}.{n}" for n in (1, 2)]


def test_a_partner_sees_an_open_order_but_not_its_funding_or_its_preferences(world):
    order = placed(world, Api(world.requester), lines=[line_body(suggested_sources="SECRET-43")], **REQUEST)
    reply = Api(world.provider).send("GET", f"/orders/{order['id']}")
    assert reply.json["safety_concerns"] == "Downed lines"
    assert "SECRET" not in reply.text
    assert Api(world.stranger).send("GET", f"/orders/{order['id']}").status_code == 404


def test_a_managers_order_is_a_private_draft_until_an_authorizer_approves_it(world):
    manager, partner = Api(world.requester, Role.MANAGER), Api(world.provider)
    order = placed(world, manager)
    assert (order["state"], order["lines"][0]["next_move"]) == ("draft", "approve")
    assert partner.get("/orders")["items"] == partner.get("/incidents")["items"] == []
    assert titles_to(world.requester) == [f"Approve order {order['number']} for Storm"]
    assert manager.send("POST", f"/orders/{order['id']}/approve").status_code == 403
    assert Api(world.requester, Role.AUTHORIZER).post(f"/orders/{order['id']}/approve")["state"] == "open"
    assert len(partner.get("/orders")["items"]) == 1


def test_an_order_that_says_only_need_help_is_a_draft_that_asks_for_the_rest(world):
    api = Api(world.requester)
    order = placed(world, api, lines=[], note="need help")
    assert (order["state"], order["missing"]) == ("draft", ["what", "how many", "where", "when"])
    assert api.send("POST", f"/orders/{order['id']}/approve").status_code == 409
    api.post(f"/orders/{order['id']}/lines", **line_body())
    assert api.post(f"/orders/{order['id']}/approve")["state"] == "open"


def test_bad_input_is_named_by_its_field_and_saves_nothing(world):
    api, incident = Api(world.requester), an_incident(world.requester)
    faults = [
        ({"definition": "Flux capacitor"}, "definition"),
        ({"definition": None, "type": None}, "definition"),
        ({"definition": None, "capability": "Pump it"}, "type"),
        ({"type": 6}, "type"),
        ({"type": None}, "type"),
        ({"quantity": 0}, "quantity"),
        ({"minimum": 2}, "minimum"),
        ({"needed_by": hours_from_now(-1).isoformat()}, "needed_by"),
        ({"until": hours_from_now(1).isoformat()}, "until"),
        ({"until": "2026-09-28T14:00"}, "until"),
        ({"preferred_source_ids": [9999]}, "preferred_source_ids"),
        ({"minimums": {"warp": 9}}, "minimums.warp"),
    ]
    for fault, field in faults:
        reply = api.send(
            "POST", "/orders", {"incident_id": incident.id, "lines": [line_body(), line_body(**fault)]}
        )
        assert reply.status_code == 422, fault
        assert fields_of(reply)[0].startswith(f"lines.1.{field}"), fault
    assert fields_of(api.send("POST", "/orders", {"incident_id": incident.id, "lines": []})) == ["lines"]
    assert api.get("/orders")["items"] == []


def test_a_need_in_words_opens_and_takes_a_suggested_definition(world):
    api = Api(world.requester)
    words = line_body(definition=None, type=None, capability="Pump out a flooded underpass")
    line = placed(world, api, lines=[words])["lines"][0]
    assert (line["title"], line["definition"], line["next_move"]) == (words["capability"], None, "define")
    assert "Portable Pump" in [one["name"] for one in api.get(f"/lines/{line['id']}/suggestions")["items"]]
    assert api.patch(f"/lines/{line['id']}", definition="Portable Pump", type=1)["next_move"] == "ask"


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ("We need generators for a nursing home", "Generator"),
        ("something to rescue people from swiftwater", "Swiftwater"),
        ("buses to move residents", "Bus"),
    ],
)
def test_plain_words_suggest_the_definition_that_they_mean(app, words, name):
    assert any(name in one.name for one in suggest_definitions(words)), [
        one.name for one in suggest_definitions(words)
    ]


def test_words_that_name_nothing_suggest_nothing(app):
    assert suggest_definitions("need help xyzzy") == []


def test_a_copy_is_a_draft_that_gives_the_same_notice_from_now(world):
    with clock.fixed_at(clock.now().replace(second=0, microsecond=0)):
        line = a_line(world.requester, quantity=3, minimums={"pump_gpm": 1200})
        with clock.fixed_at(hours_from_now(200)):
            copy = orders.copy_order(line.order, acting(world.requester))
            assert (copy.lines[0].needed_by, copy.lines[0].until) == (hours_from_now(12), hours_from_now(84))
    assert (copy.state, copy.lines[0].quantity, copy.lines[0].minimums) == ("draft", 3, {"pump_gpm": 1200})
    with pytest.raises(Forbidden):
        orders.copy_order(line.order, acting(world.provider))


def test_amending_changes_only_what_is_given_and_refuses_a_stale_version(world):
    api = Api(world.requester)
    order = placed(world, api, lines=[line_body(), line_body(priority="low")], **REQUEST)
    path = f"/orders/{order['id']}"
    amended = api.patch(path, priority="urgent", version=order["version"])
    assert amended.items() >= REQUEST.items()
    assert [line["priority"] for line in amended["lines"]] == ["urgent", "low"]
    assert api.send("PATCH", path, {"note": "Late", "version": order["version"]}).status_code == 409
    line = api.patch(f"/lines/{order['lines'][1]['id']}", quantity=4)
    assert (line["quantity"], line["priority"], line["definition"]) == (4, "low", ENGINE)


def test_those_who_are_coming_hear_of_a_new_danger_at_once(world):
    line = a_line(world.requester)
    accepted(an_offer(line, a_resource(world.provider)))
    orders.amend_order(line.order, acting(world.requester), safety_concerns="Chlorine leak")
    told = notices_to(world.provider)[-1]
    assert (told.body, told.urgent) == ("Changed the safety concerns.", True)


def test_asking_for_more_than_was_approved_takes_an_authorizer(world):
    line, manager = a_line(world.requester, quantity=3), acting(world.requester, Role.MANAGER)
    for more in ({"quantity": 4}, {"until": hours_from_now(200)}, {"type": 2}):
        with pytest.raises(Forbidden, match="more than was approved"):
            lines.amend_line(line, manager, **more)
    assert lines.amend_line(line, manager, quantity=2).quantity == 2


def test_a_lower_quantity_fills_the_order_but_never_falls_below_what_is_committed(world):
    line, actor = a_line(world.requester, quantity=3), acting(world.requester)
    first, second, third = (an_offer(line, a_resource(world.provider)) for _ in range(3))
    accepted(first), accepted(second)
    with pytest.raises(Conflict, match="2 are already committed"):
        lines.amend_line(line, actor, quantity=1)
    lines.amend_line(line, actor, quantity=2)
    assert (line.order.state, third.state, third.hold.state) == ("filled", "withdrawn", "released")
    assert lines.amend_line(line, actor, quantity=5).order.state == "open"


def test_new_dates_free_an_offers_hold_and_ask_its_owner_again(world):
    line = a_line(world.requester)
    offer = an_offer(line, a_resource(world.provider))
    lines.amend_line(line, acting(world.requester), until=line.until.replace(second=0, microsecond=0))
    assert offer.state == "offered"
    lines.amend_line(line, acting(world.requester), until=line.until + timedelta(days=2))
    assert [(one.state, one.resource) for one in line.offers] == [
        ("withdrawn", offer.resource),
        ("requested", offer.resource),
    ]
    assert offer.hold.state == "released"


def test_one_engine_is_refused_on_a_second_line_until_the_first_is_cancelled(world):
    first, actor = a_line(world.requester), acting(world.requester)
    second = lines.add_line(
        first.order,
        actor,
        definition=ENGINE,
        type=1,
        quantity=1,
        needed_by=first.needed_by,
        until=first.until,
    )
    engine = a_resource(world.provider)
    mission = mission_of(accepted(an_offer(first, engine)))
    body = {"line_id": second.id, "resource_id": engine.id}
    provider = Api(world.provider)
    assert provider.send("POST", "/offers", body).status_code == 409
    Api(world.requester).post(f"/lines/{first.id}/cancel", reason="Not needed")
    assert provider.send("POST", "/offers", body).status_code == 201
    assert (mission.state, first.gap, first.order.state) == ("cancelled", 0, "open")


def test_cancelling_the_last_line_cancels_the_order(world):
    line = a_line(world.requester)
    request = a_request(line, a_resource(world.provider))
    lines.cancel_line(line, acting(world.requester), reason="The water fell")
    assert (line.order.state, request.state, request.reason) == ("cancelled", "withdrawn", "The water fell")
    with pytest.raises(Conflict, match="cannot be amended"):
        lines.amend_line(line, acting(world.requester), quantity=2)


def test_only_the_requesters_side_changes_an_order(world):
    line = a_line(world.requester)
    callers = [
        (Api(world.provider), 403),
        (Api(world.requester, Role.VIEWER, Role.FINANCE), 403),
        (Api(world.stranger), 404),
    ]
    order, reason = f"/orders/{line.order_id}", {"reason": "No"}
    calls = [
        ("PATCH", order, {"note": "x"}),
        ("POST", f"{order}/lines", line_body()),
        ("POST", f"{order}/close", None),
        ("POST", f"{order}/copy", None),
        ("POST", f"{order}/cancel", reason),
        ("PATCH", f"/lines/{line.id}", {"quantity": 2}),
    ]
    steps = {
        "cancel": reason,
        "unable-to-fill": reason,
        "broadcast": None,
        "escalate": None,
        "reopen": None,
        "ask": {"owner_ids": [world.partner.id]},
        "fills": {"source": "donor", "supplier": "A mill", "quantity": 1},
    }
    for method, path, body in calls + [
        ("POST", f"/lines/{line.id}/{step}", body) for step, body in steps.items()
    ]:
        assert [api.send(method, path, body).status_code for api, _ in callers] == [
            code for _, code in callers
        ], path


def test_a_draft_whose_time_has_passed_is_not_approved(world):
    draft = orders.copy_order(a_line(world.requester).order, acting(world.requester))
    with clock.fixed_at(hours_from_now(100)), pytest.raises(Conflict, match="Amend it"):
        orders.approve_order(draft, acting(world.requester))
