"""Requests, offers and their acceptance."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.database import db
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.roles import Role
from exchange.inventory.hold_models import Hold
from exchange.inventory.models import Qualification
from exchange.inventory.resources import edit_resource, set_keep_back
from exchange.inventory.vocabulary import QualificationStage, Sharing, Status
from exchange.missions import commitment, movement
from exchange.orders import answers, at_home, offers, recall_and_reassign
from tests.builders import (
    ENGINE,
    PUMP,
    a_line,
    a_mission,
    a_resource,
    acting,
    an_incident,
    an_offer,
    hours_from_now,
)
from tests.clients import Api
from tests.orders.ordering import a_request, accepted, notices_to, titles_to

COTS = {"definition": "X-COTS", "type": None}


@pytest.mark.parametrize(
    ("details", "why"),
    [
        ({"sharing": Sharing.OWNER}, "not shared"),
        ({"mutual_aid": False}, "not offered for mutual aid"),
        ({"status": Status.OUT_OF_SERVICE}, "out of service"),
    ],
)
def test_an_unshared_or_unready_resource_cannot_be_offered_even_once_it_was_asked_for(world, details, why):
    line, engine = a_line(world.requester), a_resource(world.provider)
    request = a_request(line, engine)
    edit_resource(engine, acting(world.provider), **details)
    with pytest.raises(Conflict, match=why):
        answers.answer(request, acting(world.provider))
    with pytest.raises(Conflict, match=why):
        an_offer(a_line(world.requester), engine)


def test_an_owner_uses_its_own_private_resource_whatever_it_keeps_back(world):
    engine = a_resource(world.requester, sharing=Sharing.OWNER, mutual_aid=False)
    set_keep_back(acting(world.requester), definition=ENGINE, quantity=1)
    assert accepted(an_offer(a_line(world.requester), engine)).agreement is None


def test_a_resource_under_no_agreement_cannot_be_asked_for_or_offered(world):
    line, engine = a_line(world.requester), a_resource(world.stranger, sharing=Sharing.EVERYONE)
    with pytest.raises(Conflict, match="No agreement"):
        a_request(line, engine)
    assert (
        Api(world.stranger)
        .send("POST", "/offers", {"line_id": line.id, "resource_id": engine.id})
        .status_code
        == 404
    )


def test_nobody_offers_anothers_resource(world):
    body = {"line_id": a_line(world.requester).id, "resource_id": a_resource(world.provider).id}
    callers = (
        Api(world.partner),
        Api(world.requester),
        Api(world.state),
        Api(world.provider, Role.AUTHORIZER),
    )
    assert [api.send("POST", "/offers", body).status_code for api in callers] == [403] * 4


def test_an_offer_that_fits_has_no_deviations(world):
    assert an_offer(a_line(world.requester), a_resource(world.provider)).deviations == []


def test_every_deviation_from_the_line_is_spelled_out_to_the_requester(world):
    line = a_line(world.requester, type=2, minimums={"pump_gpm": 1500})
    limits = {"lead_hours": 14, "max_miles": 50, "max_days": 2, "states": ["VA"]}
    offer = an_offer(line, a_resource(world.provider, capabilities={"pump_gpm": 1250}, **limits))
    assert offer.deviations == [
        "A substitute: it is Engine – Fire (Pumper), Type 1.",
        "Pump flow: 1,250 gpm, needs 1,500 gpm.",
        "It arrives 5 h after it is needed.",
        "It is 142 miles away, and its owner's limit is 50 miles.",
        "Its owner does not normally send it to North Carolina.",
        "The work lasts 3 days, and its owner's limit is 2.",
    ]
    assert "It arrives 5 h after" in notices_to(world.requester)[-1].body


def test_lateness_that_comes_of_waiting_for_acceptance_is_spelled_out_too(world):
    offer = an_offer(a_line(world.requester), a_resource(world.provider))
    with clock.fixed_at(hours_from_now(11.2)):
        late = ["Having waited for acceptance, it arrives 2 h after it is needed."]
        assert Api(world.requester).get(f"/offers/{offer.id}")["deviations"] == late
        assert (accepted(offer).deviations, offer.arrives_at > offer.line.needed_by) == (late, True)


def test_a_credential_that_lapses_before_the_end_is_spelled_out(world):
    firefighter = {"definition": "4-509-1481", "type": 1}
    person = a_resource(world.provider, **firefighter)
    person.qualifications.append(
        Qualification(
            definition=person.definition,
            type=1,
            step=QualificationStage.QUALIFIED,
            expires_on=hours_from_now(30).date(),
        )
    )
    (deviation,) = an_offer(a_line(world.requester, **firefighter), person).deviations
    assert deviation.startswith("Its credential lapses at")


def test_something_different_needs_the_difference_in_words(world):
    line, pump = a_line(world.requester), a_resource(world.provider, PUMP)
    with pytest.raises(Invalid, match="say how it differs"):
        an_offer(line, pump)
    assert an_offer(line, pump, difference="No tank").deviations[0].startswith("Not what was ordered")


def test_an_owner_answers_with_part_or_with_another_unit(world):
    provider = acting(world.provider)
    cots = a_request(
        a_line(world.requester, quantity=100, **COTS),
        a_resource(world.provider, quantity=100, **COTS),
        quantity=100,
    )
    assert answers.answer(cots, provider, quantity=60).deviations == [
        "It is 60 of the 100 that were asked for."
    ]
    request, other = (
        a_request(a_line(world.requester), a_resource(world.provider)),
        a_resource(world.provider),
    )
    assert answers.answer(request, provider, resource_id=other.id).resource is other
    assert (request.state, request.reason) == ("declined", f"Offered {other} instead.")


def test_an_owners_own_arrival_time_stands_and_is_needed_across_an_ocean(world):
    line = a_line(
        world.requester, an_incident(world.requester, state_code="HI", latitude=21.3, longitude=-157.85)
    )
    api, body = Api(world.provider), {"line_id": line.id, "resource_id": a_resource(world.provider).id}
    for bad in (None, hours_from_now(-2).isoformat(), hours_from_now(90).isoformat()):
        assert (
            api.send("POST", "/offers", body | {"arrives_at": bad}).json["errors"][0]["field"] == "arrives_at"
        )
    arrival = hours_from_now(11).isoformat()
    offer = api.post("/offers", arrives_at=arrival, **body)
    assert (offer["arrives_at"], offer["deviations"]) == (arrival, [])


def test_the_owner_alone_sees_what_lending_leaves_at_home(world):
    engines = [a_resource(world.provider) for _ in range(3)]
    set_keep_back(acting(world.provider), definition=ENGINE, quantity=1)
    line = a_line(world.requester, quantity=3)
    requests = [a_request(line, engine) for engine in engines]
    assert [pool[1:] for pool in at_home.after_lending(requests)] == [(3, 0, 1)]
    answers.answer(requests[0], acting(world.provider))
    assert [at_home.after_lending([one])[0][1:] for one in requests[:2]] == [(3, 2, 1), (2, 1, 1)]
    path = f"/offers/{requests[1].id}/at-home"
    assert [len(Api(side).get(path)["items"]) for side in (world.provider, world.requester)] == [1, 0]


def test_keep_back_is_overridden_only_with_a_reason_that_stays_on_the_owners_record(world):
    engine, line = a_resource(world.provider), a_line(world.requester)
    set_keep_back(acting(world.provider), definition=ENGINE, quantity=1)
    api, body = Api(world.provider), {"line_id": line.id, "resource_id": engine.id}
    assert api.send("POST", "/offers", body).status_code == 409
    offer = api.post("/offers", keep_back_override="SECRET cover from Durham", **body)
    assert offer["keep_back_override"] == events.timeline(engine)[-1].note == "SECRET cover from Durham"
    requester = Api(world.requester)
    for path in (f"/offers/{offer['id']}", f"/orders/{line.order_id}/events"):
        assert "SECRET" not in requester.send("GET", path).text


def test_a_decline_is_remembered(world):
    line, engine = a_line(world.requester), a_resource(world.provider)
    offers.decline(a_request(line, engine), acting(world.provider), reason="In the shop")
    assert Api(world.requester).get(f"/orders/{line.order_id}/proposals")["items"] == []
    with pytest.raises(Conflict, match="In the shop"):
        a_request(line, engine)
    assert a_request(line, engine, again=True).state == "requested"


def test_accepting_withdraws_what_it_makes_needless_and_cuts_down_what_is_too_large(world):
    line = a_line(world.requester, quantity=100, **COTS)
    first, second, third = (
        an_offer(line, a_resource(owner, quantity=80, **COTS), quantity=70)
        for owner in (world.provider, world.partner, world.partner)
    )
    accepted(first)
    assert (second.state, second.quantity, second.hold.quantity) == ("offered", 30, 30)
    accepted(second)
    assert (line.committed, line.order.state, third.state, third.hold.state) == (
        100,
        "filled",
        "withdrawn",
        "released",
    )
    assert titles_to(world.partner)[-1] == f"{third.resource} is no longer asked for"


def test_several_offers_are_accepted_together_or_not_at_all(world):
    line = a_line(world.requester, quantity=2)
    ids = [an_offer(line, a_resource(world.provider)).id for _ in range(3)]
    api = Api(world.requester)
    assert "you chose 3" in api.send("POST", "/offers/accept", {"offer_ids": ids}).json["detail"]
    Api(world.provider).post(f"/offers/{ids[2]}/withdraw", reason="Broke down")
    assert api.send("POST", "/offers/accept", {"offer_ids": [ids[0], ids[2]]}).status_code == 409
    assert api.get("/missions")["items"] == []
    assert [one["state"] for one in api.post("/offers/accept", offer_ids=ids[:2])["items"]] == [
        "accepted"
    ] * 2


def test_an_offer_withdrawn_in_one_tab_tells_the_other_what_changed(world):
    offer = an_offer(a_line(world.requester), a_resource(world.provider))
    offers.withdraw(offer, acting(world.provider), reason="Broke down")
    with pytest.raises(Conflict, match=r"is withdrawn \(NC-183 user, Wake County\)"):
        accepted(offer)


def test_an_offer_that_has_expired_or_broken_down_or_lost_its_agreement_is_not_accepted(world):
    offer = an_offer(a_line(world.requester), a_resource(world.provider))
    with clock.fixed_at(hours_from_now(25)), pytest.raises(Conflict, match="expired"):
        accepted(offer)
    world.agreement.ends_on = clock.today() - timedelta(days=1)
    with pytest.raises(Conflict, match="No agreement"):
        accepted(offer)
    offer.resource.status = Status.OUT_OF_SERVICE
    with pytest.raises(Conflict, match="out of service"):
        accepted(offer)


def test_only_the_two_sides_see_an_offer_and_only_the_requesters_authorizer_accepts(world):
    offer = an_offer(a_line(world.requester), a_resource(world.provider, name="Marker engine"))
    partner = Api(world.partner)
    assert partner.get("/offers")["items"] == []
    assert "Marker" not in partner.send("GET", f"/orders/{offer.line.order_id}/events").text
    callers = (partner, Api(world.provider), Api(world.state), Api(world.requester, Role.MANAGER))
    assert [api.send("POST", f"/offers/{offer.id}/accept").status_code for api in callers] == [
        404,
        403,
        403,
        403,
    ]


def test_a_batch_of_requests_is_one_urgent_notice_and_is_answered_together(world):
    line = a_line(world.requester, quantity=3)
    ids = [a_request(line, a_resource(world.provider)).id for _ in range(3)]
    assert [(one.path, one.urgent) for one in notices_to(world.provider)] == [(f"/offers/{ids[0]}", True)]
    api, path, body = (
        Api(world.provider),
        f"/orders/{line.order_id}/answers",
        {"offer_ids": ids[:2], "decline_ids": ids[2:]},
    )
    assert api.send("POST", path, body).status_code == 422
    assert [one["state"] for one in api.post(path, reason="No crew", **body)["items"]] == [
        "offered",
        "offered",
        "declined",
    ]


def test_a_coordinator_records_an_answer_by_phone_and_the_owner_is_told(world):
    line = a_line(world.requester, quantity=2)
    yes, no = (a_request(line, a_resource(world.provider)) for _ in range(2))
    with pytest.raises(Forbidden):
        answers.record_phone_answer(
            yes, acting(world.requester, Role.MANAGER), answered_by="Chief", offered=True
        )
    coordinator = acting(world.state, Role.COORDINATOR)
    answers.record_phone_answer(yes, coordinator, answered_by="Duty chief", offered=True)
    assert titles_to(world.provider)[-1] == f"North Carolina recorded that you offered {yes.resource}"
    answers.record_phone_answer(no, coordinator, answered_by="Duty chief", offered=False, note="No crew.")
    assert (yes.hold.state, no.state, no.reason) == (
        "tentative",
        "declined",
        "By phone, from Duty chief. No crew.",
    )
    with pytest.raises(Conflict, match="already declined"):
        answers.record_phone_answer(no, coordinator, answered_by="Duty chief", offered=True)


def test_an_exercise_neither_blocks_nor_is_blocked_by_a_real_hold(world):
    drill = an_incident(world.requester, exercise=True)
    busy, idle = a_resource(world.provider), a_resource(world.provider)
    an_offer(a_line(world.partner), busy)
    line = a_line(world.requester, drill, quantity=2)
    missions = [commitment.mission_of(accepted(an_offer(line, engine))) for engine in (busy, idle)]
    movement.STEPS["depart"](missions[1], acting(world.provider))
    assert db.session.scalars(select(Hold.resource_id)).all() == [busy.id]
    assert an_offer(a_line(world.partner), idle).hold is not None
    assert any(title.startswith("Exercise: ") for title in titles_to(world.provider))
    with pytest.raises(Conflict, match="free in this exercise"):
        an_offer(a_line(world.requester, drill), idle)


def test_a_recall_reopens_the_line_and_keeps_the_unit_held(world):
    offer = a_mission(world, "checked_in").offer
    recall_and_reassign.reopen_line(offer, acting(world.provider), "Fire at home")
    assert (offer.line.gap, offer.line.order.state, offer.hold.state) == (1, "open", "out")


def test_a_unit_goes_on_to_another_incident_without_going_home(world):
    first = a_mission(world, "checked_in").offer
    line = a_line(world.partner)
    second = recall_and_reassign.accept_for_next_line(first, line, acting(world.partner))
    assert (second.state, second.previous, first.hold.state, line.order.state) == (
        "accepted",
        first,
        "released",
        "filled",
    )
    assert second.miles > 150  # from the coast, not from next door
    with pytest.raises(Conflict, match="already promised"):
        an_offer(a_line(world.requester), first.resource)
