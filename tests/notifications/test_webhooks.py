import base64
import hmac

import pytest

from exchange.accounts import members
from exchange.accounts.identity import member_actor
from exchange.core import clock, outbox
from exchange.core.database import db
from exchange.core.roles import Role
from exchange.notifications.webhooks import deliveries, subscriptions
from tests.accounts.people import a_member, send
from tests.builders import a_resource, acting, an_incident, hours_from_now
from tests.clients import Api, signed_in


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
