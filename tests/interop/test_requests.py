import io
import re
from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from exchange.core.database import db
from exchange.core.errors import Conflict, Forbidden
from exchange.core.roles import Role
from exchange.interop.edxl.messages import DistributionStatus, Recall, RecallType, Response
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.writing import write
from exchange.interop.incoming import drafts, receiving
from exchange.interop.incoming.receiving import receive
from exchange.interop.models import ReceivedMessage
from exchange.interop.outgoing.messages import request_for
from exchange.orders import closing, lines
from exchange.orders.models import Order
from tests.builders import ALS, ENGINE, a_line, a_resource, acting, an_incident
from tests.clients import Api, signed_in
from tests.interop.messaging import a_message, a_need, a_request, an_envelope, an_item, post, reply_to, send
from tests.locks import watch_lock


def count(model):
    return db.session.scalar(select(func.count()).select_from(model))


def recalling(message, how, **changes):
    later = message.sent_at + timedelta(minutes=changes.pop("after", 1))
    recall = Recall(message.id, RecallType(how))
    return replace(message, id=f"{message.id} {how} {later}", sent_at=later, recall=recall, **changes)


def a_vague_request(**details):
    return a_request(an_item(name="Generator on a trailer", quantity=2), **details)


def test_a_whole_request_opens_an_incident_and_an_order(world):
    facts = {"priority": "urgent", "capability.pump_gpm": "1250"}
    stored = send(world.requester, a_request(a_need(facts=facts), description="Pump out the plant"))
    order, (line,) = stored.order, stored.order.lines
    assert (stored.state, order.state, order.note) == ("applied", "open", "Pump out the plant")
    assert (order.incident.name, order.incident.point) == ("River flood", (34.2, -77.9))
    assert (line.typed, line.quantity, line.priority) == ((ENGINE, 1), 2, "urgent")
    assert line.minimums == {"pump_gpm": 1250}
    assert [(one.answers, one.response) for one in reply_to(stored).items] == [("a", Response.PROVISIONAL)]


def test_a_request_waits_for_approval_if_its_bringer_may_not_approve(world):
    assert send(world.requester, a_request(), Role.MANAGER).order.state == "draft"


@pytest.mark.both_databases
def test_a_senders_own_id_for_an_incident_is_remembered(world):
    first = send(world.requester, a_request(incident_id="eoc-9"))
    second = send(world.requester, a_request(incident_id="eoc-9", incident_name="Renamed"))
    assert first.order.incident is second.order.incident


@pytest.mark.both_databases
def test_a_repeat_has_no_second_effect_and_the_original_is_kept(world):
    api, request = Api(world.requester), a_request()
    first, again = post(api, write(request)), post(api, write(request))
    rewrapped = post(api, write(replace(request, envelope=an_envelope(world.requester))))
    assert [one.status_code for one in (first, again, rewrapped)] == [201, 200, 200]
    assert (again.json["id"], again.json["is_repeat"], count(Order)) == (first.json["id"], True, 1)
    assert api.send("GET", f"/edxl-messages/{first.json['id']}/original").data == write(request)
    assert Api(world.provider).send("GET", f"/edxl-messages/{first.json['id']}/original").status_code == 404
    assert post(api, write(replace(request, description="Something else"))).status_code == 409


def test_an_update_amends_adds_and_cancels_lines_and_a_cancellation_ends_the_order(world):
    request = a_request(a_need(), a_need(id="b"))
    order = send(world.requester, request).order
    items = [replace(request.items[0], quantity=5), a_need(id="c", definition=ALS, type=None)]
    send(world.requester, recalling(request, "Update", items=items))
    assert [(one.quantity, one.state) for one in order.lines] == [(5, "open"), (2, "cancelled"), (2, "open")]
    send(world.requester, recalling(request, "Cancel"))
    assert (order.state, count(Order)) == ("cancelled", 1)


def test_updates_that_arrive_backwards_end_as_the_latest_says(world):
    request = a_request()
    for after, quantity in ((2, 7), (1, 4)):
        items = [replace(request.items[0], quantity=quantity)]
        send(world.requester, recalling(request, "Update", after=after, items=items))
    stored = send(world.requester, request)
    assert (stored.state, stored.order.lines[0].quantity, count(Order)) == ("replaced", 7, 1)


def test_a_request_whose_cancellation_came_first_orders_nothing(world):
    request = a_request()
    send(world.requester, recalling(request, "Cancel"))
    send(world.requester, request)
    assert count(Order) == 0


def test_nobody_can_cancel_anothers_request(world):
    request = a_request()
    order = send(world.requester, request).order
    send(world.provider, recalling(request, "Cancel"))
    with pytest.raises(Forbidden):
        send(world.provider, recalling(request_for(order, acting(world.provider)), "Cancel"))
    assert order.state == "open"


def test_an_orders_own_export_orders_nothing_more_and_follows_its_changes(world):
    line, actor = a_line(world.requester), acting(world.requester)
    first = request_for(line.order, actor)
    assert (send(world.requester, first).state, count(Order)) == ("noted", 1)
    lines.amend_line(line, actor, quantity=3)
    update = request_for(line.order, actor)
    assert (update.recall, update.items[0].quantity) == (Recall(first.id, RecallType.UPDATE), 3)
    closing.cancel_order(line.order, actor, reason="Over")
    assert request_for(line.order, actor).recall == Recall(first.id, RecallType.CANCEL)


def test_a_vague_request_is_a_draft_that_the_coordinator_completes_from_suggestions(world):
    stored = send(world.requester, a_vague_request())
    assert (stored.state, count(Order)) == ("draft", 0)
    assert stored.outcomes == [
        "“Generator on a trailer” is not a known definition, has no start and has no end.",
        "It names no open incident, and no place that is known.",
    ]
    api, path = Api(world.state, Role.COORDINATOR), f"/edxl-messages/{stored.id}"
    suggested = api.get(f"{path}/suggestions")
    assert suggested["meanings"][0]["definitions"][0]["code"] == "X-GENERATOR"
    order = api.get(f"/orders/{api.post(f'{path}/complete', **suggested['order'])['order_id']}")
    assert (order["requester"]["code"], order["lines"][0]["quantity"]) == ("NC-129", 2)
    assert api.send("POST", f"{path}/complete", suggested["order"]).status_code == 409


def test_a_draft_is_uploaded_and_completed_on_the_pages(world):
    incident, client = an_incident(world.requester, name="River flood"), signed_in(world.requester)
    page = client.submit("/edxl-messages/new", {"file": (io.BytesIO(write(a_vague_request())), "need.xml")})
    assert "is not a known definition" in page.text
    assert "Requests to complete" in signed_in(world.state, Role.COORDINATOR).get("/").text
    form = client.get(path := f"{page.request.path}/complete").text
    assert re.search(rf'<option value="{incident.id}"\s+selected', form)
    typed = dict(re.findall(r'<input[^>]* name="(lines\.0\.\w+)"[^>]* value="([^"]+)"', form))
    assert typed["lines.0.definition"] == "Generator"
    assert "Opened order" in client.submit(path, {**typed, "incident_id": incident.id}).text
    assert [link.item_id for link in db.session.scalar(select(ReceivedMessage)).links] == ["a"]


def test_a_draft_can_be_dismissed_or_cancelled_by_its_sender(world):
    first, second = (
        send(world.requester, request := a_vague_request()),
        send(world.requester, a_vague_request()),
    )
    send(world.requester, recalling(request, "Cancel"))
    drafts.dismiss(second, acting(world.requester), reason="Phoned in")
    assert (first.state, second.state, count(Order)) == ("cancelled", "dismissed", 0)


def test_a_real_systems_request_and_commitments_end_in_offers(world, shared):
    def sent(organization, name):
        return receive(acting(organization), (shared / f"data/edxl-rm/messages/{name}.xml").read_bytes())[
            0
        ].message

    for name in ("RequestResource.3", "RequestResource.NoLocation"):
        suggested = drafts.suggestions(sent(world.requester, name), acting(world.requester))["order"]
        assert (suggested["state_code"], suggested["lines"][0]["definition"]) == ("VA", "X-DOZER")
    draft = sent(world.requester, "RequestResource.1")
    suggested = drafts.suggestions(draft, acting(world.requester))["order"] | {"place": ""}
    order = drafts.complete(draft, acting(world.requester), **suggested)
    for code in ("TD48", "TD7"):
        a_resource(world.provider, "X-DOZER", 1, code=code)
    sent(world.provider, "CommitResource.1")
    assert order.lines[0].offered == 2
    sent(world.provider, "CommitResource-Decline")
    assert order.lines[0].offered == 0


def test_a_request_for_a_quote_is_answered_and_holds_nothing_until_it_is_requisitioned(world):
    engine = a_resource(world.provider, code="E-1")
    asking = replace(a_request(), kind=Kind.REQUEST_QUOTE)
    stored = send(world.requester, asking)
    (quoted,) = reply_to(stored).items
    assert (quoted.resource_id, quoted.owner, quoted.answers) == ("E-1", "Wake County", "a")
    assert (stored.order.state, stored.order.lines[0].offers) == ("draft", [])
    send(world.requester, a_message(Kind.REQUISITION, quoted, originating_id=asking.id))
    assert [(one.resource, one.state) for one in stored.order.lines[0].offers] == [(engine, "requested")]


def test_an_exercise_request_makes_an_exercise_and_a_test_makes_nothing(world):
    real = an_incident(world.requester, name="River flood")
    marked = {status: an_envelope(world.requester, status=status) for status in DistributionStatus}
    incident = send(world.requester, a_request(envelope=marked[DistributionStatus.EXERCISE])).order.incident
    assert (incident.exercise, incident is real) == (True, False)
    assert send(world.requester, a_request(envelope=marked[DistributionStatus.TEST])).state == "noted"
    assert count(Order) == 1
    draft = send(world.requester, a_vague_request(envelope=marked[DistributionStatus.EXERCISE]))
    suggested = drafts.suggestions(draft, acting(world.requester))["order"]
    with pytest.raises(Conflict, match="marked Exercise"):
        drafts.complete(draft, acting(world.requester), **suggested | {"incident_id": real.id})


def test_an_unknown_sender_is_refused_until_an_administrator_adds_it(app, world):
    api = Api(world.requester)
    content = write(a_request(envelope=an_envelope(world.requester, sender="Desk@county.example")))
    assert app.test_client().post("/api/v1/edxl-messages", data=content).status_code == 401
    refused = post(api, content)
    assert (refused.status_code, count(ReceivedMessage)) == (403, 0)
    assert "Desk@county.example" in refused.json["detail"]
    sender = api.post("/edxl-senders", address="desk@county.example")
    assert post(Api(world.provider), content).status_code == 403
    assert post(api, content).status_code == 201
    api.delete(f"/edxl-senders/{sender['id']}")
    assert post(api, content).status_code == 403


def test_an_administrator_adds_and_removes_a_sender_on_the_page(world):
    client = signed_in(world.requester, Role.ADMIN)
    page = client.submit("/connections/senders/new", {"address": "desk@county.example"}).text
    removal = re.search(r'action="(/connections/senders/\d+/remove)"', page)[1]
    assert signed_in(world.provider).submit(removal).status_code == 404
    assert removal not in client.submit(removal).text


def test_only_a_coordinator_passes_on_a_message_from_below(world):
    request = a_request(envelope=an_envelope(world.requester))
    with pytest.raises(Forbidden):
        send(world.state, request, Role.MANAGER)
    assert send(world.state, request, Role.COORDINATOR).order.requester is world.requester


def test_bad_input_is_refused_at_the_endpoint_and_on_the_page(world):
    api = Api(world.requester)
    assert [post(api, body).status_code for body in (b"", b"<a>", b"x" * 1_100_000)] == [422, 422, 413]
    upload = {"file": (io.BytesIO(b"<!DOCTYPE a><a/>"), "a.xml")}
    assert "has a DTD" in signed_in(world.requester).submit("/edxl-messages/new", upload).text
    assert count(ReceivedMessage) == 0


def test_a_message_is_parsed_with_no_lock_held(world, monkeypatch):
    locked = watch_lock(monkeypatch, receiving, "read_all")
    assert post(Api(world.requester), write(a_vague_request())).status_code == 201
    assert locked == [False]
