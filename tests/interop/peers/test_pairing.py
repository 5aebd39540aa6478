import json
import re
from datetime import timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock, outbox
from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.directory.agreements import edit_agreement
from exchange.directory.models import Agreement, Organization
from exchange.directory.vocabulary import Scope
from exchange.interop.peers import delivering, keys, links, publishing
from exchange.interop.peers.models import Peer, PeerLink, PeerMessage
from exchange.inventory.models import Resource
from exchange.inventory.resources import after_bulk_save
from exchange.inventory.vocabulary import Sharing
from exchange.notifications import outgoing
from tests.builders import a_resource
from tests.clients import signed_in
from tests.interop.peers.conftest import PORTS
from tests.jobs import failing_on, failures, waiting_jobs, write_transactions

XML, JSON = "application/xml", "application/json"


def deliver(sender, recipient, body, content_type=JSON, ahead=1, **changed):
    """Post a message that `sender` has really signed, as its next."""
    with sender.inside() as session:
        peer = session.scalars(select(Peer)).one()
        number = peer.numbered + ahead
        signature = keys.sign(keys.statement("message", peer.key, number, body))
        headers = {"Peer-Key": keys.own_key(), "Peer-Number": str(number), "Peer-Signature": signature}
    client = recipient.app.test_client()
    return client.post(
        "/api/v1/peer-messages", data=body, content_type=content_type, headers=headers | changed
    )


def letter(step, status="Actual", **facts):
    sent = {"id": "1", "step": step, "status": status, "sent_at": clock.now().isoformat(), "facts": facts}
    return json.dumps(sent).encode()


def outcome(sender, recipient, body, content_type=JSON):
    assert deliver(sender, recipient, body, content_type).status_code == 202
    with recipient.app.app_context():
        outbox.run_due_jobs()
    return recipient.messages(direction="received")[-1]


def offer_key(side):
    with side.inside() as session:
        return session.scalar(select(PeerLink.key).filter_by(kind="offers"))


def names_on(side):
    return [one["name"] for one in side.county.get("/resources")["items"] if one["status"] == "available"]


def test_two_exchanges_are_paired_only_once_each_has_approved_the_other(unpaired):
    both = unpaired()
    north, south = both.sides
    north.approve(south, PORTS["SC"])
    both.settle()
    waiting = north.state.get(north.peer)
    assert (waiting["state"], "The sender is unknown" in waiting["trouble"]) == ("waiting", True)
    south.approve(north, PORTS["NC"])
    both.settle()
    assert [side.state.get(side.peer)["state"] for side in both.sides] == ["paired", "paired"]
    assert names_on(north) == []


def test_only_the_hosts_admin_adds_a_peer_and_a_bad_key_or_address_is_named(unpaired):
    north, south = unpaired().sides
    key = south.state.get("/peer-key")["key"]
    good = {"code": "SC", "name": "SC", "url": PORTS["SC"], "key": key, "agreement_id": north.agreement_id}
    assert north.county.send("POST", "/peers", good).status_code == 403
    own = north.state.get("/peer-key")["key"]
    for field, bad in [("key", key[:-2]), ("key", own), ("url", "ftp://127.0.0.1"), ("code", "S:C")]:
        reply = north.state.send("POST", "/peers", good | {field: bad})
        assert (reply.status_code, reply.json["errors"][0]["field"]) == (422, field)


def test_what_an_owner_keeps_to_itself_never_leaves_and_proposals_say_their_age(pair):
    north, south = pair.sides
    with south.inside() as session:
        county = session.get(Organization, south.county_id)
        a_resource(county, name="Hidden", sharing=Sharing.OWNER)
        a_resource(county, name="Hidden too", mutual_aid=False)
        a_resource(county, name="Engine 3", serial_number="Hidden", contact_name="Hidden")
        a_resource(session.get(Organization, south.state_id), name="Hidden, as its owner has not chosen")
    pair.settle()
    assert names_on(north) == ["Engine 1", "Engine 2", "Engine 3"]
    assert not any(b"Hidden" in body for body in pair.carried)

    order = north.order()
    listed_at = north.proposals(order)[0]["listed_at"]
    with clock.fixed_at(clock.now() + timedelta(minutes=15)):
        with south.app.app_context():
            delivering.send_heartbeats()
        pair.settle()
    assert north.proposals(order)[0]["listed_at"] > listed_at


@pytest.mark.both_databases
def test_after_the_first_time_only_changes_travel(pair):
    north, south = pair.sides
    pair.carried.clear()
    with south.inside() as session:
        session.get(Resource, south.engine_ids[0]).name = "Engine 9"
        after_bulk_save(south.engine_ids)
        outbox.enqueue(publishing.compare_all)
    pair.settle()
    (body,) = pair.carried
    assert [one["name"] for one in json.loads(body)["facts"]["resources"]] == ["Engine 9"]
    south.county.patch(f"/resources/{south.engine_ids[1]}", sharing="owner")
    pair.settle()
    assert names_on(north) == ["Engine 9"]


def test_a_request_for_what_is_no_longer_shared_comes_back_declined(pair):
    pair.north.ask(pair.north.order())
    pair.south.county.put(f"{pair.south.peer}/sharing", shared=False)
    pair.settle()
    request = pair.north.latest("offers")
    assert (request["state"], "no longer shares" in request["reason"]) == ("declined", True)


def test_a_suspended_peer_is_not_proposed_and_its_messages_wait(pair):
    north, south = pair.sides
    pair.lend("requested")
    north.state.post(f"{north.peer}/suspend")
    south.answer()
    pair.settle()
    assert (north.latest("offers")["state"], north.proposals(north.order())) == ("requested", [])
    north.state.post(f"{north.peer}/resume")
    pair.retry()
    assert pair.agreed("offers", "state") == "offered"


def test_a_message_is_delivered_only_by_a_receipt_that_the_peer_signed(pair, monkeypatch):
    monkeypatch.setattr(outgoing, "post", lambda *_, **__: outgoing.HttpReply(202, b'{"receipt": "AAAA"}'))
    pair.lend("requested")
    assert [one["step"] for one in pair.north.messages(state="waiting")] == ["request"]
    monkeypatch.setattr(outgoing, "post", pair.post)
    pair.retry()
    assert pair.agreed("offers", "state") == "requested"


def test_messages_are_applied_in_their_own_order_and_a_repeat_has_no_second_effect(pair):
    north, south = pair.sides
    with south.inside() as session:
        engine = links.own_key(session.get(Resource, south.engine_ids[0]))
    removal, nothing = letter("inventory", removed=[engine]), letter("inventory")
    assert deliver(south, north, removal, ahead=2).status_code == 202
    pair.settle()
    assert len(names_on(north)) == 2
    for _ in range(2):
        assert deliver(south, north, nothing).status_code == 202
    pair.settle()
    assert names_on(north) == ["Engine 2"]
    assert [one["number"] for one in north.messages(direction="received")] == [1, 2, 4, 3]
    assert deliver(south, north, removal).status_code == 409


def test_a_bad_message_is_refused_with_its_cause_and_nothing_is_kept(pair):
    north, south = pair.sides
    good, before = letter("inventory"), north.messages()
    with_entity = b'<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'
    for reply, status, cause in [
        (deliver(north, north, good), 401, "unknown"),
        (deliver(south, north, good, **{"Peer-Number": "9"}), 401, "signature"),
        (deliver(south, north, good, **{"Peer-Number": ""}), 401, "Peer-Number"),
        (deliver(south, north, good, ahead=5000), 409, "too far ahead"),
        (deliver(south, north, b"{"), 422, "JSON"),
        (deliver(south, north, b"[" * 99), 422, "deep"),
        (deliver(south, north, b"<a>", XML), 422, "XML"),
        (deliver(south, north, with_entity, XML), 422, "DTD"),
    ]:
        assert (reply.status_code, cause in reply.json["detail"]) == (status, True), reply.json
    assert north.messages() == before


@pytest.mark.parametrize(("status", "state"), [("Exercise", "refused"), ("Test", "ignored")])
def test_an_envelope_marked_exercise_or_test_never_moves_a_real_resource(pair, status, state):
    north, south = pair.sides
    pair.lend("offered")
    north.step("offers", "accept")
    with north.inside() as session:
        acceptance = session.scalars(select(PeerMessage).filter_by(step="accept")).one()
        acceptance.body = re.sub(rb">Actual<", f">{status}<".encode(), acceptance.body)
    pair.settle()
    assert south.messages(direction="received")[-1]["state"] == state
    assert (south.latest("offers")["state"], south.latest("missions")) == ("offered", {})


def test_a_peer_cannot_take_the_other_partys_step(pair):
    north, south = pair.sides
    pair.lend("offered")
    refused = outcome(south, north, letter("accept", offer=offer_key(south)))
    assert (refused["state"], "is not on SC exchange" in refused["reason"]) == ("refused", True)
    assert north.latest("offers")["state"] == "offered"


def test_a_peer_cannot_name_a_record_that_it_is_not_party_to(pair):
    north, south = pair.sides
    with north.inside() as session:
        engine = a_resource(session.get(Organization, north.state_id)).id
    offer = north.state.post("/offers", line_id=north.order()["lines"][0]["id"], resource_id=engine)
    refused = outcome(south, north, letter("accept", offer=str(offer["id"])))
    assert refused["reason"] == "There is no such offer between these exchanges."
    assert north.latest("offers")["state"] == "offered"


def test_nobody_here_can_act_for_a_peers_organization(pair):
    north = pair.north
    request = north.ask(north.order())
    theirs = north.latest("organizations")["id"]
    token = {"name": "Program", "roles": ["manager"], "organization_id": theirs}
    below = {"code": "X", "name": "X", "state_code": "SC", "parent_id": theirs}
    by_phone = {"answered_by": "Their chief", "offered": True}
    assert north.state.send("POST", "/tokens", token).status_code == 403
    assert north.state.send("POST", "/organizations", below).status_code == 403
    assert north.state.send("POST", f"/offers/{request['id']}/phone-answer", by_phone).status_code == 409


def test_an_admin_pairs_and_an_owner_shares_from_the_pages(unpaired):
    both = unpaired()
    north, south = both.sides
    north.approve(south, PORTS["SC"])
    key = north.state.get("/peer-key")["key"]
    with south.app.app_context():
        admin, owner = (
            signed_in(db.session.get(Organization, one)) for one in (south.state_id, south.county_id)
        )
        db.session.commit()
    form = {"code": "NC", "name": "The north", "url": PORTS["NC"], "key": key, "agreement_id": 1}
    assert "has yet to add" in admin.submit("/peers/new", form).text
    assert "are now listed on The north" in owner.submit("/peers/1/share").text
    both.settle()
    assert names_on(north) == ["Engine 1", "Engine 2"]
    assert "Greeting" in admin.get("/peers/1").text
    assert owner.get("/peers/1").status_code == 403


def test_nothing_is_borrowed_while_the_two_copies_of_the_agreement_differ_in_scope(pair):
    north, south = pair.sides
    with south.inside() as session:
        agreement = session.get(Agreement, south.agreement_id)
        edit_agreement(agreement, SYSTEM, member_ids=[south.state_id], scope=Scope.INTERSTATE)
    pair.settle()
    assert "on file as interstate, not local" in north.state.get(north.peer)["disagreement"]
    assert north.proposals(north.order()) == []


def test_two_resources_may_swap_their_ids(pair):
    with pair.south.inside() as session:
        first, second = (session.get(Resource, one) for one in pair.south.engine_ids)
        for resource, code in [(first, "Spare"), (second, "Engine 1"), (first, "Engine 2")]:
            resource.code = code
            session.flush()
        after_bulk_save(pair.south.engine_ids)
    pair.settle()
    assert [one["code"] for one in pair.north.county.get("/resources")["items"]] == ["Engine 2", "Engine 1"]


def test_a_resource_that_cannot_be_listed_stops_no_other(pair):
    north, south = pair.sides
    with south.inside() as session:
        for engine_id, name in zip(south.engine_ids, ("Bad", "Good"), strict=True):
            session.get(Resource, engine_id).name = name
    broken = failing_on(publishing.listings_of, lambda resources: any(one.name == "Bad" for one in resources))
    with south.app.app_context(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(publishing, "listings_of", broken)
        publishing.compare_all()
        assert failures() == ["Failed on Bad. ValueError: It is damaged."]
        outbox.run_due_jobs()
    with north.app.app_context():
        outbox.run_due_jobs()
    assert names_on(north) == ["Engine 1", "Good"]
    with south.app.app_context():
        publishing.compare_all()
        with write_transactions() as begun:
            publishing.compare_all()
    pair.settle()
    assert (names_on(north), begun) == (["Bad", "Good"], [])


def test_a_busy_peer_is_left_alone_for_as_long_as_it_asks(pair, monkeypatch):
    monkeypatch.setattr(outgoing, "post", lambda *_, **__: outgoing.HttpReply(429, b"", timedelta(minutes=2)))
    pair.north.ask(pair.north.order())
    pair.settle()
    with pair.north.inside() as session:
        assert 119 < (session.scalar(select(Peer.retry_at)) - clock.now()).total_seconds() <= 132


def test_a_burst_of_messages_is_one_job_and_a_finished_round_leaves_none(pair):
    north = pair.north
    for _ in range(2):
        north.ask(north.order())
    with north.app.app_context():
        assert waiting_jobs().count("peers.deliver") == 1
        outbox.run_due_jobs()
        assert waiting_jobs() == []
    assert north.messages(direction="sent", state="waiting") == []
