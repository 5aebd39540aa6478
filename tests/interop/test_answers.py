from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.errors import Conflict, Forbidden, Invalid, NotFound
from exchange.core.places import Point
from exchange.core.roles import Role
from exchange.interop.edxl.messages import (
    DistributionStatus,
    Location,
    Recall,
    RecallType,
    Response,
    Schedule,
    ScheduleEntry,
)
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.writing import write
from exchange.inventory.holds import Hold
from exchange.missions import commitment
from exchange.missions.changes.models import Extension
from exchange.notifications.models import Notice
from exchange.orders import offers
from tests.builders import ALS, a_line, a_mission, a_resource, acting, an_incident, an_offer, hours_from_now
from tests.clients import Api
from tests.interop.messaging import a_message, an_envelope, an_item, post, reply_to, send


def accepting(line, *codes, kind=Kind.RESPONSE, **details):
    items = [
        an_item(id=code, answers=line.code, response=Response.ACCEPT, resource_id=code) for code in codes
    ]
    return a_message(kind, *items, about=line.order, **details)


def about(mission, kind, **details):
    return a_message(kind, an_item(order_id=mission.number, **details), about=mission)


def cancelling(message):
    return replace(message, id=f"{message.id} cancelled", recall=Recall(message.id, RecallType.CANCEL))


def last_notice(organization):
    return db.session.scalar(
        select(Notice).filter_by(organization_id=organization.id).order_by(Notice.id.desc())
    )


@pytest.fixture
def line(world):
    for code in ("E-1", "E-2"):
        a_resource(world.provider, code=code)
    return a_line(world.requester, quantity=2)


@pytest.mark.both_databases
def test_a_response_holds_a_unit_a_requisition_accepts_it_and_a_commitment_sends_it(world, line):
    send(world.provider, accepting(line, "E-1"))
    (offer,) = line.offers
    assert (offer.state, offer.hold.state) == ("offered", "tentative")
    stored = send(world.requester, a_message(Kind.REQUISITION, an_item(resource_id="E-1"), about=line.order))
    mission = commitment.mission_of(offer)
    assert (reply_to(stored).kind, reply_to(stored).items[0].order_id) == (Kind.COMMIT, mission.number)
    gone = an_item(response=Response.ACCEPT, resource_id="E-1", actual_departure=clock.now())
    send(world.provider, a_message(Kind.COMMIT, gone, preceding_id=stored.message_id))
    assert mission.state == "en_route"


def test_a_commitment_that_nobody_requisitioned_is_only_an_offer(world, line):
    send(world.provider, accepting(line, "E-1", kind=Kind.COMMIT))
    assert (line.offered, line.committed) == (1, 0)


def test_an_offer_of_none_is_not_taken_for_one(world, line):
    nothing = an_item(response=Response.ACCEPT, resource_id="E-1", quantity=0)
    with pytest.raises(Invalid, match="quantity is 0"):
        send(world.provider, a_message(Kind.RESPONSE, nothing, about=line.order))


def test_a_decline_declines_the_request_with_its_reason(world, line):
    asked = offers.ask(acting(world.requester), line_id=line.id, resource_id=a_resource(world.partner).id)
    no = an_item(response=Response.DECLINE, reason="In the shop")
    send(world.provider, a_message(Kind.RESPONSE, no, about=line.order))
    assert asked.state == "requested"
    send(world.partner, a_message(Kind.RESPONSE, no, about=line.order))
    assert (asked.state, asked.reason) == ("declined", "In the shop")


def test_an_updated_response_swaps_the_offer_and_a_cancelled_one_frees_it(world, line):
    first = accepting(line, "E-1")
    send(world.provider, first)
    send(world.provider, accepting(line, "E-2", recall=Recall(first.id, RecallType.UPDATE)))
    assert [(one.resource.code, one.state) for one in line.offers] == [
        ("E-1", "withdrawn"),
        ("E-2", "offered"),
    ]
    send(world.provider, cancelling(first))
    assert line.offered == 0


def test_one_bad_item_refuses_the_whole_message_and_is_named(world, line):
    refused = post(Api(world.provider), write(accepting(line, "E-1", "E-9")))
    assert (refused.status_code, line.offers) == (404, [])
    assert refused.json["detail"].startswith("Item “E-9”: No resource “E-9” is listed by Wake County")


def test_a_message_can_do_only_what_its_bringer_could(world, line):
    with pytest.raises(NotFound):
        send(world.stranger, accepting(line, "E-1"))
    with pytest.raises(NotFound):
        send(world.partner, accepting(line, "E-1"))
    offer = an_offer(line, a_resource(world.provider, code="E-3"))
    for organization, role in ((world.provider, Role.AUTHORIZER), (world.requester, Role.MANAGER)):
        with pytest.raises(Forbidden):
            send(organization, a_message(Kind.REQUISITION, an_item(resource_id="E-3"), about=offer), role)
    assert offer.state == "offered"


def test_an_exercise_or_a_test_never_moves_a_real_resource(world, line):
    exercise, test = (
        an_envelope(world.provider, status=one)
        for one in (DistributionStatus.EXERCISE, DistributionStatus.TEST)
    )
    drill = a_line(world.requester, an_incident(world.requester, exercise=True))
    send(world.provider, accepting(line, "E-1", envelope=test))
    send(world.provider, accepting(drill, "E-1", envelope=exercise))
    with pytest.raises(Conflict, match="marked Exercise"):
        send(world.provider, accepting(line, "E-1", envelope=exercise))
    assert (drill.offered, line.offered, db.session.scalar(select(Hold))) == (1, 0, None)


@pytest.mark.parametrize("kind", [Kind.STATUS, Kind.REQUEST_RETURN, Kind.RELEASE, Kind.REQUEST_EXTENSION])
def test_an_exercise_never_changes_a_real_mission(world, kind):
    mission = a_mission(world, "checked_in")
    sender = world.requester if kind in (Kind.RELEASE, Kind.REQUEST_EXTENSION) else world.provider
    with pytest.raises(Conflict, match="marked Exercise"):
        send(
            sender,
            replace(about(mission, kind), envelope=an_envelope(sender, status=DistributionStatus.EXERCISE)),
        )


def test_an_unsolicited_offer_goes_to_a_line_that_it_fits_or_else_to_the_coordinator(world, line):
    a_resource(world.provider, ALS, None, code="M-1", name="Medic 1")
    items = [an_item(id=code, resource_id=code) for code in ("E-1", "M-1")]
    send(world.provider, a_message(Kind.UNSOLICITED_OFFER, *items, incident_id=line.order.incident.number))
    assert [one.resource.code for one in line.offers] == ["E-1"]
    assert "M-1" in last_notice(world.state).body


@pytest.mark.parametrize("kind", [Kind.QUOTE, Kind.INFORMATION, Kind.REQUEST_INFORMATION])
def test_a_quote_an_answer_or_a_question_reaches_the_requester_and_changes_nothing(world, line, kind):
    stored = send(world.provider, accepting(line, "E-1", kind=kind, description="Is the bridge open?"))
    assert (stored.state, line.offers) == ("noted", [])
    assert "Is the bridge open?" in last_notice(world.requester).body


def test_a_question_is_answered_at_once(world, line):
    asked = send(world.provider, a_message(Kind.REQUEST_INFORMATION, about=line.order))
    assert "is for 2: 0 offered" in reply_to(asked).items[0].reason
    assert "coordinator" in reply_to(send(world.provider, a_message(Kind.REQUEST_INFORMATION))).description


def test_each_side_reports_its_own_steps(world):
    mission, left = a_mission(world), clock.now() - timedelta(hours=1)
    send(world.provider, about(mission, Kind.STATUS, actual_departure=left, actual_arrival=clock.now()))
    assert (mission.state, mission.departed_at) == ("en_route", left)
    here = {Schedule.CURRENT: ScheduleEntry(place=Location(point=Point(35.0, -78.2)))}
    send(world.provider, about(mission, Kind.STATUS, schedule=here))
    assert mission.resource.present_point == (35.0, -78.2)
    send(
        world.requester, a_message(Kind.STATUS, an_item(resource_id=mission.resource.code, status="On scene"))
    )
    assert mission.state == "checked_in"
    send(world.requester, about(mission, Kind.RELEASE))
    send(world.provider, about(mission, Kind.STATUS, actual_return_arrival=clock.now()))
    assert mission.state == "home"


def test_a_request_for_status_is_answered_only_to_a_party(world):
    mission = a_mission(world, "en_route")
    (item,) = reply_to(send(world.requester, about(mission, Kind.REQUEST_STATUS))).items
    assert (item.status, item.time(Schedule.ACTUAL_DEPARTURE)) == ("en route", mission.departed_at)
    with pytest.raises(NotFound):
        send(world.partner, about(mission, Kind.REQUEST_STATUS))


@pytest.mark.parametrize(
    ("before", "after"), [("committed", "cancelled"), ("en_route", "returning"), ("checked_in", "released")]
)
def test_a_release_ends_a_mission_wherever_it_is_and_cannot_be_cancelled(world, before, after):
    release = about(mission := a_mission(world, before), Kind.RELEASE)
    send(world.requester, release)
    assert mission.state == after
    with pytest.raises(Conflict, match="cannot be taken back"):
        send(world.requester, cancelling(release))


def test_a_release_that_could_mean_two_missions_is_refused(world, line):
    for _ in range(2):
        a_mission(world, line=line)
    with pytest.raises(Invalid, match="any of 2 missions"):
        send(world.requester, a_message(Kind.RELEASE, an_item(), about=line.order))


def test_a_request_for_return_recalls_a_unit(world):
    mission = a_mission(world, "checked_in")
    stored = send(world.provider, about(mission, Kind.REQUEST_RETURN))
    assert (mission.recalled_at is not None, reply_to(stored).items[0].response) == (True, Response.ACCEPT)


def test_a_return_asked_for_later_waits_for_the_requesters_answer(world):
    mission = a_mission(world, "checked_in")
    send(world.provider, about(mission, Kind.REQUEST_RETURN, requested_return_departure=hours_from_now(9)))
    assert mission.state == "checked_in"
    send(world.requester, about(mission, Kind.RETURN_RESPONSE, response=Response.ACCEPT))
    assert mission.state == "released"


@pytest.mark.parametrize(
    ("response", "short_by", "state"),
    [("Accept", 0, "accepted"), ("Accept", 5, "requested"), ("Decline", 0, "declined")],
)
def test_an_extension_needs_its_owners_consent_to_all_of_it(world, response, short_by, state):
    mission, until = a_mission(world, "checked_in"), hours_from_now(120)
    send(world.requester, about(mission, Kind.REQUEST_EXTENSION, requested_return_departure=until))
    answer = {"response": Response(response), "end_available": until - timedelta(hours=short_by)}
    send(world.provider, about(mission, Kind.EXTENSION_RESPONSE, **answer))
    assert (Extension.of(mission)[0].state, mission.until == until) == (state, state == "accepted")


def test_a_request_for_more_time_can_be_cancelled(world):
    mission = a_mission(world)
    asking = about(mission, Kind.REQUEST_EXTENSION, requested_return_departure=hours_from_now(120))
    send(world.requester, asking)
    send(world.requester, cancelling(asking))
    assert Extension.of(mission)[0].state == "withdrawn"
