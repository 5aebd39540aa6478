import base64
import hmac
from datetime import timedelta

import pytest
from sqlalchemy import select

from exchange.accounts import members
from exchange.accounts.identity import member_actor
from exchange.core import chain, clock, outbox
from exchange.core.database import db
from exchange.core.roles import Role
from exchange.notifications.webhooks import deliveries, new_events, subscriptions
from exchange.notifications.webhooks.models import Delivery, Webhook
from tests.accounts.people import a_member, send
from tests.builders import a_resource, acting, an_incident, hours_from_now
from tests.clients import Api, signed_in
from tests.jobs import failing_on, failures, waiting_jobs, write_transactions


def deliver(hours=0):
    db.session.commit()
    with clock.fixed_at(hours_from_now(hours)):
        deliveries.deliver_due()


def is_signed(request, secret):
    """As the specification tells a receiver to check."""
    content = (
        f"{request.headers['webhook-id']}.{request.headers['webhook-timestamp']}.".encode() + request.data
    )
    digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), content, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}" in request.headers["webhook-signature"].split(" ")


@pytest.fixture
def admin(world):
    return Api(world.requester)


@pytest.fixture
def hook(admin, receiver):
    made = admin.post("/webhooks", url=receiver.url, kinds=["incident", "resource.add"])
    return made | {"path": f"/webhooks/{made['id']}"}


@pytest.mark.both_databases
def test_an_event_is_posted_once_signed_and_only_to_its_own_organization(world, admin, receiver, hook):
    incident = an_incident(world.requester, name="Doña Ana <b>flood</b>")
    an_incident(world.stranger)
    a_resource(world.provider)
    db.session.commit()
    outbox.run_due_jobs()
    deliver(1)
    (request,) = receiver.requests
    assert is_signed(request, hook["secret"])
    assert (request.json["type"], request.json["data"]["subject_id"]) == ("incident.open", incident.id)
    assert "Doña Ana <b>flood</b>" in request.json["data"]["summary"]
    assert "secret" not in admin.get(hook["path"])


def test_a_failure_is_retried_later_under_the_same_id_and_logged(world, admin, receiver, hook):
    an_incident(world.requester)
    for receiver.status, hours in [(500, 0), (500, 0.01), (302, 0.02), (200, 0.05), (200, 0.2), (200, 9)]:
        deliver(hours)
    (delivery,) = admin.get(f"{hook['path']}/deliveries?state=delivered")["items"]
    assert [attempt["status"] for attempt in delivery["attempts"]] == [500, 302, 200]
    assert {request.headers["webhook-id"] for request in receiver.requests} == {delivery["message_id"]}


def test_a_delivery_is_given_up_the_admins_are_told_and_it_can_be_replayed(world, admin, receiver, hook):
    an_incident(world.requester)
    receiver.status = 500
    for day in range(12):
        deliver(25 * day)
    (failed,) = admin.get(f"{hook['path']}/deliveries?state=failed")["items"]
    assert len(receiver.requests) == 10
    assert "given up" in admin.get("/notices")["items"][-1]["title"]
    assert Api(world.state).send("POST", f"/webhook-deliveries/{failed['id']}/replay").status_code == 404
    receiver.status = 204
    admin.post(f"/webhook-deliveries/{failed['id']}/replay")
    deliver()
    assert admin.get(f"{hook['path']}/deliveries")["items"][0]["state"] == "delivered"
    assert receiver.requests[-1].data == receiver.requests[0].data


def test_a_receiver_in_trouble_holds_up_one_delivery_and_not_each(world, receiver, hook):
    for _ in range(5):
        an_incident(world.requester)
    receiver.status = 503
    deliver()
    assert len(receiver.requests) == 1
    receiver.status = 200
    deliver(0.1)
    assert len(receiver.requests) == 6


def test_a_receiver_that_is_gone_pauses_the_webhook_which_catches_up_when_resumed(
    world, admin, receiver, hook
):
    receiver.status = 410
    for hours in (0, 1):
        an_incident(world.requester)
        deliver(hours)
    assert (len(receiver.requests), admin.get(hook["path"])["state"]) == (1, "paused")
    receiver.status = 200
    admin.post(f"{hook['path']}/resume")
    deliver(2)
    assert len(admin.get(f"{hook['path']}/deliveries?state=delivered")["items"]) == 2


def test_the_old_secret_signs_for_one_more_day(admin, receiver, hook):
    new = admin.post(f"{hook['path']}/secret")["secret"]
    for hours in (0, 25):
        admin.post(f"{hook['path']}/test")
        deliver(hours)
    signed = [(is_signed(one, hook["secret"]), is_signed(one, new)) for one in receiver.requests]
    assert signed == [(True, True), (False, True)]


def test_a_removed_admins_webhook_stops(world, receiver):
    membership = a_member(world.requester, Role.ADMIN, password=None)
    subscriptions.add_webhook(member_actor(membership), url=receiver.url)
    members.remove_member(membership, acting(world.state))
    an_incident(world.requester)
    deliver()
    assert receiver.requests == []


def test_the_tests_own_receiver_is_refused_on_entry_unless_loopback_is_allowed(admin, receiver, configure):
    configure(ALLOWED_NETWORKS="")
    reply = admin.send("POST", "/webhooks", {"url": receiver.url})
    assert (reply.status_code, reply.json["errors"][0]["field"]) == (422, "url")


@pytest.mark.both_databases
def test_an_admin_adds_tests_replays_and_removes_a_webhook_from_pages(world, receiver):
    client, page = signed_in(world.requester, Role.ADMIN), "/notifications/webhooks"
    assert "whsec_" in send(client, f"{page}/new", url=receiver.url, name="CAD").text
    client.submit(f"{page}/1/test")
    deliver()
    assert "The receiver answered 200." in client.get(f"{page}/1").text
    send(client, f"{page}/deliveries/1/replay", page=f"{page}/deliveries/1")
    deliver()
    assert [request.json["type"] for request in receiver.requests] == ["webhook.test"] * 2
    assert f"{page}/1/resume" in client.submit(f"{page}/1/pause").text
    assert "Resumed." in client.submit(f"{page}/1/resume").text
    assert "There are no webhooks" in client.submit(f"{page}/1/remove").text


@pytest.mark.both_databases
def test_an_event_that_no_webhook_wants_makes_no_job_and_their_cursors_still_move(world, receiver):
    for _ in range(10):
        subscriptions.add_webhook(
            acting(world.requester), url=receiver.url, kinds=["claim", "incident.close"]
        )
        subscriptions.add_webhook(acting(world.stranger), url=receiver.url, kinds=["incident"])
    subscriptions.add_webhook(acting(world.state), url=receiver.url, kinds=["incident"])
    deliver()
    an_incident(world.requester)
    db.session.commit()
    assert waiting_jobs() == []
    with write_transactions() as begun:
        deliver()
        deliver()
    assert (len(begun), receiver.requests) == (1, [])
    assert set(db.session.scalars(select(Webhook.cursor))) == {chain.head()[0]}


@pytest.mark.both_databases
def test_a_burst_of_events_below_a_coordinator_is_one_job_that_sends_them_all(world, receiver, monkeypatch):
    monkeypatch.setattr(new_events, "EVENTS_AT_A_TIME", 2)
    subscriptions.add_webhook(
        acting(world.state), url=receiver.url, kinds=["incident"], roles=[Role.COORDINATOR]
    )
    for _ in range(5):
        an_incident(world.requester)
        db.session.commit()
    assert waiting_jobs() == ["webhooks.deliver"]
    outbox.run_due_jobs()
    assert len({one.json["data"]["position"] for one in receiver.requests}) == len(receiver.requests) == 5


def test_a_test_a_replay_and_resuming_are_acted_on_at_once(world, admin, receiver, hook):
    for path in (f"{hook['path']}/test", "/webhook-deliveries/1/replay", f"{hook['path']}/pause"):
        admin.post(path)
        outbox.run_due_jobs()
    an_incident(world.requester)
    admin.post(f"{hook['path']}/resume")
    outbox.run_due_jobs()
    assert [one.json["type"] for one in receiver.requests] == [
        "webhook.test",
        "webhook.test",
        "incident.open",
    ]


def test_a_receiver_that_asks_for_an_hour_is_left_alone_for_an_hour(world, receiver, hook):
    for _ in range(2):
        an_incident(world.requester)
    receiver.status, receiver.headers["Retry-After"] = 429, "3600"
    deliver()
    receiver.status = 200
    deliver(0.99)
    assert len(receiver.requests) == 1
    deliver(1.11)
    assert len(receiver.requests) == 3


def test_deliveries_that_fail_together_are_not_all_retried_together(world, receiver, hook):
    for _ in range(3):
        an_incident(world.requester)
    receiver.status = 500
    with clock.fixed_at(now := clock.now()):
        deliver()
    waits = {moment - now for moment in db.session.scalars(select(Delivery.send_after))}
    assert len(waits) > 1
    assert all(timedelta(seconds=60) <= wait <= timedelta(seconds=66) for wait in waits)


@pytest.mark.parametrize(
    ("module", "name", "is_bad"),
    [
        (deliveries, "body_of", lambda one: one.webhook.name == "Bad"),
        (new_events, "actor_for", lambda *it: "Bad" in it),
    ],
)
def test_a_bad_webhook_or_delivery_stops_no_other_and_loses_nothing(world, receiver, module, name, is_bad):
    for each in ("Bad", "Good"):
        subscriptions.add_webhook(acting(world.requester), url=receiver.url, name=each, kinds=["incident"])
    an_incident(world.requester)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, name, failing_on(getattr(module, name), is_bad))
        deliver()
        deliver(1)
    assert (len(receiver.requests), len(failures())) == (1, 1)
    deliver(2)
    assert (len(receiver.requests), failures()) == (2, [])
