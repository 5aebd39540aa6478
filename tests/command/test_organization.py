from decimal import Decimal

import pytest

from exchange.command.models import Command
from exchange.command.organization.titles import PositionKind, full_name, title_of
from exchange.core import clock
from exchange.core.database import db
from exchange.core.roles import Role
from tests.builders import a_line, a_mission, an_incident
from tests.clients import Api, signed_in
from tests.command.builders import Plan, notices


def unify(plan, ours="66.67", theirs="33.33"):
    shares = ((plan.world.requester, ours), (plan.world.partner, theirs))
    members = [{"organization_id": one.id, "percent": percent} for one, percent in shares]
    return plan.api.send(
        "POST", f"{plan.at}/command/members", {"members": members, "ordering_point": "Supply"}
    )


@pytest.mark.parametrize(
    ("kind", "name", "title"),
    [
        (PositionKind.DIVISION, "A", "Division A Supervisor"),
        (PositionKind.GROUP, "Rescue", "Rescue Group Supervisor"),
        (PositionKind.BRANCH, "II", "Branch II Director"),
        (PositionKind.UNIT, "Supply Unit", "Supply Unit Leader"),
        (PositionKind.SECTION, "intelligence", "Intelligence/Investigations Section Chief"),
        (PositionKind.STAGING_AREA, "North", "North Staging Area Manager"),
        (PositionKind.SPECIALIST, "Meteorologist", "Meteorologist"),
        (PositionKind.DEPUTY, "", "Deputy Operations Section Chief"),
    ],
)
def test_each_element_has_its_own_title(kind, name, title):
    assert title_of(kind, full_name(kind, name), "Operations Section Chief") == title


def test_an_incident_with_no_plan_shows_one_link_and_still_prints_its_forms(world):
    incident = an_incident(world.requester)
    page = signed_in(world.requester).get(f"/incidents/{incident.id}").text
    assert "Start a plan" in page
    assert "Operational period" not in page
    api = Api(world.requester)
    assert api.send("GET", f"/incidents/{incident.id}/command").status_code == 404
    for form in ("201", "204", "207", "209", "214"):
        assert api.send("GET", f"/incidents/{incident.id}/forms/ics-{form}.pdf").data.startswith(b"%PDF")


def test_an_unfilled_position_falls_to_the_nearest_supervisor(plan):
    chart = plan.chart()
    assert chart["Division A Supervisor"]["acting_id"] == chart["Incident Commander"]["id"]
    plan.staff(chart["Operations Section Chief"]["id"], "Ola Ops")
    assert plan.chart()["Division A Supervisor"]["acting_id"] == chart["Operations Section Chief"]["id"]


def test_positions_stand_only_where_the_doctrine_puts_them(plan):
    planning = plan.chart()["Planning Section Chief"]["id"]
    for body in (
        {"kind": "division", "name": "C", "parent_id": planning},
        {"kind": "deputy", "parent_id": plan.a},
        {"kind": "section", "name": "Catering"},
        {"kind": "commander"},
    ):
        assert plan.refusal(f"{plan.at}/positions", **body)[0] == 422
    assert plan.refusal(f"{plan.at}/positions", kind="division", name="division a")[0] == 409
    assert plan.add("unit", "Intelligence/Investigations", parent_id=planning)["parent_id"] == planning
    branch = plan.add("branch", "I")["id"]
    plan.api.post(f"/positions/{plan.a}/move", name="A", parent_id=branch)
    assert plan.refusal(f"/positions/{branch}/move", name="I", parent_id=planning)[0] == 422
    assert plan.refusal(f"/positions/{branch}/close")[0] == 409


def test_a_person_has_one_supervisor(plan):
    person = plan.staff(plan.a, "Sam Sup")
    status, detail = plan.refusal(f"/positions/{plan.b}/fill", person=person)
    assert status == 409
    assert "already Division A Supervisor" in detail


def test_only_checked_in_people_hold_positions_and_leaving_vacates_one(plan):
    plan.unit("committed", crew=["Not Yet"])
    mission = plan.unit(crew=["Here Now"])
    people = {one["name"]: one["key"] for one in plan.api.get(f"{plan.at}/command/people")["items"]}
    assert set(people) == {"Pat Chief", "Here Now"}
    assert plan.refusal(f"/positions/{plan.a}/fill", person="roster-999")[0] == 404
    plan.api.post(f"/positions/{plan.a}/fill", person=people["Here Now"])
    plan.api.post(f"/missions/{mission.id}/release")
    assert plan.chart()["Division A Supervisor"]["holder"] == ""


def test_a_span_outside_three_to_seven_is_pointed_out(plan):
    def span():
        commander = plan.chart()["Incident Commander"]
        return commander["span"], bool(commander["warning"])

    plan.staff(plan.chart()["Safety Officer"]["id"], "Command staff do not count")
    seen = []
    for number in range(8):
        plan.staff(plan.add("group", f"Work {number}")["id"], f"Person {number}")
        seen.append(span())
    assert seen == [(number, not 3 <= number <= 7) for number in range(1, 9)]


def test_command_changes_hands_only_by_a_briefed_transfer_that_lenders_hear_of(plan):
    mission = plan.unit(crew=["Next Chief"])
    person = plan.api.get(f"{plan.at}/command/people")["items"][1]["key"]
    seat = plan.chart()["Incident Commander"]["id"]
    assert plan.refusal(f"/positions/{seat}/fill", person=person)[0] == 409
    assert plan.refusal(f"/positions/{seat}/transfer", person=person)[0] == 422
    plan.api.post(f"/positions/{seat}/transfer", person=person, situation="Levee holding.")
    (transfer,) = plan.api.get(f"{plan.at}/transfers")["items"]
    assert (transfer["outgoing"], transfer["incoming"], transfer["situation"]) == (
        "Pat Chief",
        "Next Chief",
        "Levee holding.",
    )
    assert "Next Chief now commands Storm" in notices(plan.world.provider)
    assert "Transfer command first" in plan.refusal(f"/missions/{mission.id}/release")[1]


def test_the_costs_page_shows_each_members_share_to_the_requester_and_not_to_a_lender(plan, world):
    mission = a_mission(world, "home", a_line(world.requester, plan.incident))
    cost = {"kind": "other", "description": "Tolls", "quantity": "1", "rate": "400"}
    provider = Api(world.provider)
    provider.post(f"/missions/{mission.id}/costs", date=clock.today().isoformat(), **cost)
    provider.post(f"/claims/{provider.post('/claims', mission_id=mission.id)['id']}/submit")
    unify(plan, "75", "25")
    page = signed_in(world.requester).get(f"{plan.at}/costs").text
    assert "$300.00" in page.partition("By member of the unified command")[2]
    assert "unified command" not in signed_in(world.provider).get(f"{plan.at}/costs").text


def test_a_unified_command_splits_every_cent_and_orders_through_one_point(plan):
    assert unify(plan, "60", "30").status_code == 422
    assert unify(plan).status_code == 200
    shares = db.session.get(Command, plan.incident.id).shares_of(Decimal("100.01"))
    assert [amount for _, amount in shares] == [Decimal("66.68"), Decimal("33.33")]
    plan.require(plan.a, 2)
    member = Api(plan.world.partner)
    order = plan.api.get(f"/orders/{member.post(f'{plan.period}/order')['id']}")
    assert (order["state"], order["requester"]["id"]) == ("draft", plan.world.requester.id)
    assert plan.refusal(f"{plan.period}/order")[0] == 409
    plan.api.post(f"{plan.at}/command/members", members=[])
    assert member.send("GET", plan.period).status_code == 404


def test_a_partner_sees_nothing_of_a_command_and_a_viewer_changes_nothing(plan):
    plan.unit()
    edition = plan.approve()["id"]
    partner, viewer = Api(plan.world.provider), Api(plan.world.requester, Role.VIEWER)
    assert partner.send("GET", plan.at).status_code == 200
    for path in (
        *(
            f"{plan.at}/{part}"
            for part in ("command", "positions", "command/people", "forms/ics-209", "editions")
        ),
        *(f"{plan.period}/{part}" for part in ("worksheet", "forms/ics-202", "draft.pdf")),
        f"/editions/{edition}/print.pdf",
    ):
        assert partner.send("GET", path).status_code == 404, path
    assert partner.send("GET", f"{plan.at}/forms/ics-203.pdf").status_code == 403
    assert viewer.send("PUT", f"{plan.period}/forms/ics-202", {"objectives": "x"}).status_code == 403
    assert Api(plan.world.requester, Role.MANAGER).send("POST", f"{plan.period}/approve").status_code == 403


def test_a_complex_counts_the_units_of_its_incidents(plan, world):
    other = an_incident(world.requester, name="Creek Fire")
    plan.incident, main = other, plan.incident
    plan.unit()
    branch = plan.api.post(f"{plan.at}/complex", incident_id=other.id)
    assert branch["title"] == "Creek Fire Branch Director"
    plan.require(branch["id"], 1)
    assert plan.figures() == [(1, 1, 0, 0)]
    for refused in (other, main, an_incident(world.requester, exercise=True), Plan(world).incident):
        assert plan.refusal(f"{plan.at}/complex", incident_id=refused.id)[0] == 409
