"""The broker never solves while a request or a job holds a lock."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sqlalchemy import select

from exchange.core.database import db, transaction
from exchange.core.errors import Conflict
from exchange.core.outbox import Job, JobState
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.edxl.writing import write
from exchange.interop.models import ReceivedMessage
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status
from exchange.orders.planning import candidates
from exchange.orders.routing import escalation
from tests.builders import a_line, a_resource, an_organization
from tests.clients import Api
from tests.interop import messaging
from tests.orders.ordering import a_request, expire_after, notices_to


@pytest.mark.both_databases
def test_chosen_owners_are_planned_together_and_each_is_asked_for_its_best(world, solves):
    owners = [an_organization(f"NC-{n}", f"County {n}", 35, -78, parent_id=world.state.id) for n in range(8)]
    best = [a_resource(owner) for owner in owners[1:]]
    for owner in owners[1:]:
        a_resource(owner, lead_hours=3)
    line = a_line(world.requester)
    Api(world.requester).post(f"/lines/{line.id}/ask", owner_ids=[owner.id for owner in owners])
    assert ([one.resource for one in line.offers], solves) == (best, [False])
    assert "asks for offers" in notices_to(owners[0])[-1].title


@pytest.mark.both_databases
def test_a_unit_that_is_lost_while_owners_are_planned_is_replaced(app, world, monkeypatch):
    first_id, second = a_resource(world.provider).id, a_resource(world.provider, lead_hours=2)
    line, plan = a_line(world.requester), candidates.plan_nearby

    def retire():
        with app.app_context(), transaction():
            db.session.get_one(Resource, first_id).status = Status.RETIRED

    def plan_while_another_writes(*args):
        found = plan(*args)
        with ThreadPoolExecutor(1) as other:
            other.submit(retire).result(timeout=20)
        return found

    monkeypatch.setattr(candidates, "plan_nearby", plan_while_another_writes)
    Api(world.requester).post(f"/lines/{line.id}/ask", owner_ids=[world.provider.id])
    assert [one.resource for one in line.offers] == [second]


def test_an_unanswered_request_is_rerouted_with_no_lock_held(world, solves):
    line, other = a_line(world.requester), a_resource(world.partner)
    a_request(line, a_resource(world.provider))
    expire_after(hours=5)
    assert (line.offers[-1].resource, set(solves)) == (other, {False})


def test_a_quote_is_planned_with_no_lock_held(world, solves):
    a_resource(world.provider, code="E-1")
    asking = replace(messaging.a_request(), kind=MessageKind.REQUEST_QUOTE)
    assert messaging.post(Api(world.requester), write(asking)).status_code < 300
    (quoted,) = messaging.reply_to(db.session.scalars(select(ReceivedMessage)).one()).items
    assert (quoted.resource_id, solves) == ("E-1", [False])


def test_a_line_that_cannot_be_rerouted_fails_alone_and_its_request_still_expires(world, monkeypatch):
    broken, sound, send = a_line(world.requester), a_line(world.requester), escalation.send_requests
    for line in (broken, sound):
        a_request(line, a_resource(world.provider)), a_resource(world.partner)

    def refuse_one(line, *args):
        if line is broken:
            raise Conflict("No such loan.")
        return send(line, *args)

    monkeypatch.setattr(escalation, "send_requests", refuse_one)
    expire_after(hours=5)
    assert [one.state for one in (*broken.offers, *sound.offers)] == ["expired", "expired", "requested"]
    assert broken.escalated
    assert any("could not pass it on" in one.body for one in notices_to(world.requester))
    (error,) = db.session.scalars(select(Job.error).filter_by(state=JobState.FAILED))
    assert str(broken) in error
    assert "No such loan." in error
