from datetime import datetime

import pytest

from exchange.missions.rosters.models import RosterEntry
from exchange.missions.t_card_board.models import Card
from exchange.reimbursement.costs.timesheets import timesheet_of
from tests.builders import STRIKE_TEAM, a_line, a_mission, a_resource, an_incident
from tests.clients import Api, signed_in
from tests.missions.builders import hours_later, iso, reassigned, refusal, told


def correct(api, mission, step, at):
    api.post(f"/missions/{mission.id}/corrections", step=step, at=at, reason="From the paper log")
    return datetime.fromisoformat(at)


def refused(api, mission, step, at):
    return refusal(api, f"/missions/{mission.id}/corrections", step=step, at=at, reason="From the paper log")


def test_a_recall_is_corrected_by_its_owner_as_a_release(world):
    mission, provider = a_mission(world, "checked_in"), Api(world.provider)
    with hours_later(5):
        provider.post(f"/missions/{mission.id}/recall", reason="Fire at home")
        assert refused(Api(world.requester), mission, "release", iso(-2))[0] == 403
        at = correct(provider, mission, "release", iso(-2))
    assert mission.recalled_at == mission.released_at == Card.of(mission).since == at


def test_a_cancellation_is_entered_late_and_corrected_by_the_side_that_made_it(world):
    mission, requester = a_mission(world), Api(world.requester)
    with hours_later(5):
        path, late = f"/missions/{mission.id}/cancel", iso(-1)
        assert "before it was committed" in refusal(requester, path, reason="No need", at=iso(-6))[1]
        requester.post(path, reason="No need", at=late)
        assert mission.cancelled_at == datetime.fromisoformat(late)
        assert refused(Api(world.provider), mission, "cancel", iso(-2))[0] == 403
        assert refused(requester, mission, "cancel", iso(-6))[0] == 422
        assert correct(requester, mission, "cancel", iso(-2)) == mission.cancelled_at


def test_a_corrected_reassignment_moves_the_split_between_both_missions(world):
    mission, provider = a_mission(world, "checked_in"), Api(world.provider)
    with hours_later(5):
        following = reassigned(world, mission, a_line(world.partner))
    with hours_later(8):
        Api(world.partner).post(f"/missions/{following.id}/check-in", at=iso(-1))
        assert refused(Api(world.requester), mission, "reassign", iso(-5))[0] == 403
        assert "after the next step" in refused(provider, mission, "reassign", iso(-0.5))[1]
        assert "before the step before" in refused(provider, mission, "reassign", iso(-9))[1]
        for hours in (-2, -6):
            at = correct(provider, mission, "reassign", iso(hours))
            assert mission.released_at == mission.ended_at == following.departed_at == at
    (change,) = provider.get(f"/missions/{mission.id}/reassignments")["items"]
    assert datetime.fromisoformat(change["at"]) == Card.of(mission).since == at
    assert any("corrected" in title for title in told(world.partner))


def test_a_corrected_swap_moves_who_served_when_and_their_hours(world):
    mission, provider = a_mission(world), Api(world.provider)
    path = f"/missions/{mission.id}"
    provider.post(f"{path}/roster", people=[{"name": "A. Example"}])
    provider.post(f"{path}/depart")
    with hours_later(6):
        (first,) = RosterEntry.of(mission)
        provider.post(f"{path}/roster", leaving_ids=[first.id], people=[{"name": "B. Example"}])
        (swap,) = provider.get(f"{path}/crew-swaps")["items"]
        correction = f"/crew-swaps/{swap['id']}/corrections"
        assert correction in signed_in(world.provider).get(path).text
        assert "before its departure" in refusal(provider, correction, at=iso(-7), reason="x")[1]
        swap = provider.post(correction, at=iso(-4), reason="From the paper log")
        assert "crew swap at" in refused(provider, mission, "depart", iso(-3))[1]
    assert swap["at"] == swap["joined"][0]["starts_at"] == swap["left"][0]["ends_at"]
    hours = sum(one.hours_committed for one in timesheet_of(mission) if one.name == "A. Example")
    assert round(hours) == 2


def test_a_check_in_corrected_past_a_status_change_takes_that_change_with_it(world):
    mission, requester = a_mission(world, "checked_in"), Api(world.requester)
    card = Card.of(mission)
    requester.post(f"/cards/{card.id}/status", assignment="Division A")
    with hours_later(5):
        at = correct(requester, mission, "check_in", iso(-2))
    assert ([change.at for change in card.history], card.assignment) == ([at, at], "Division A")


def test_an_unrequested_arrivals_times_are_corrected_and_its_card_follows(world):
    api, at = Api(world.requester), f"/incidents/{an_incident(world.requester).id}"
    path = f"/arrivals/{api.post(f'{at}/arrivals', name='Boat crew', people=3)['id']}"
    api.post(f"{path}/accept")
    correction, accepted = f"{path}/corrections", iso(-2)
    assert "before the step before" in refusal(api, correction, step="accept", at=accepted, reason="x")[1]
    assert "not been recorded" in refusal(api, correction, step="leave", at=accepted, reason="x")[1]
    api.post(correction, step="arrive", at=iso(-3), reason="From the paper log")
    arrival = api.post(correction, step="accept", at=accepted, reason="From the paper log")
    assert arrival["accepted_at"] == api.get(f"{at}/cards")["items"][0]["since"] == accepted
    assert correction in signed_in(world.requester).get(path).text


def travel(world, resource, *hours):
    """A new mission, whose steps are entered late at these hours from now. Returns it and the last reply."""
    line = a_line(world.requester, definition=resource.definition.code)
    mission, provider, requester = (
        a_mission(world, line=line, resource=resource),
        *map(Api, (world.provider, world.requester)),
    )
    steps = ((provider, "depart"), (requester, "check-in"), (requester, "release"), (provider, "return"))
    replies = [
        side.send("POST", f"/missions/{mission.id}/{step}", {"at": iso(at)})
        for (side, step), at in zip(steps, hours, strict=False)
    ]
    assert all(reply.status_code == 200 for reply in replies[:-1])
    return mission, replies[-1]


@pytest.mark.both_databases
@pytest.mark.parametrize("hours", [[-40], [-50], [-60, -45], [-60, -55, -52, -10]])
def test_late_times_cannot_put_a_unit_on_two_missions_at_once(world, hours):
    engine = a_resource(world.provider)
    travel(world, engine, -50, -48, -30, -28)
    _, reply = travel(world, engine, *hours)
    assert (reply.status_code, reply.json["errors"][0]["field"]) == (409, "at")
    assert "was away on another mission from" in reply.json["detail"]


def test_earlier_papers_may_be_entered_after_later_ones_but_not_corrected_into_them(world):
    engine = a_resource(world.provider)
    travel(world, engine, -50, -48, -30, -28)
    earlier, reply = travel(world, engine, -90, -88, -60, -50)
    assert reply.status_code == 200
    assert refused(Api(world.provider), earlier, "return", iso(-49))[0] == 409


def test_a_member_cannot_have_been_away_while_its_team_was(world):
    engine = a_resource(world.provider)
    travel(world, a_resource(world.provider, STRIKE_TEAM, member_ids=[engine.id]), -50, -48, -30, -28)
    assert travel(world, engine, -40)[1].status_code == 409


def test_two_of_a_pool_may_have_been_away_at_once_but_not_three(world):
    pool = a_resource(world.provider, quantity=2)
    assert [travel(world, pool, -50, -48, -30, -28)[1].status_code for _ in range(2)] == [200, 200]
    assert travel(world, pool, -40)[1].status_code == 409


def test_a_departure_in_a_mistyped_year_is_refused_however_it_is_given(world):
    mission, provider, last_year = a_mission(world), Api(world.provider), iso(-365 * 24)
    path = f"/missions/{mission.id}"
    assert "Check the year" in refusal(provider, f"{path}/depart", at=last_year)[1]
    assert "Check the year" in refusal(Api(world.requester), f"{path}/check-in", departed_at=last_year)[1]
    provider.post(f"{path}/depart", at=iso(-30 * 24))
    assert "Check the year" in refused(provider, mission, "depart", last_year)[1]


def test_a_worked_out_arrival_moves_with_a_corrected_departure_and_a_given_one_stays(world):
    mission, provider = a_mission(world, "en_route"), Api(world.provider)
    assert correct(provider, mission, "depart", iso(-1)) + mission.journey == mission.eta
    provider.post(f"/missions/{mission.id}/eta", eta=(given := iso(9)))
    correct(provider, mission, "depart", iso(-2))
    assert mission.eta == datetime.fromisoformat(given)


def test_the_time_expected_home_moves_with_a_corrected_release(world):
    mission, requester = a_mission(world, "checked_in"), Api(world.requester)
    with hours_later(5):
        requester.post(f"/missions/{mission.id}/release")
        assert correct(requester, mission, "release", iso(-2)) + mission.journey == mission.home_eta
