"""How many SQL statements the pages of an incident take, which must not grow with the incident."""

from exchange.missions.rosters.rosters import change_roster
from exchange.reimbursement import claims
from tests.builders import a_line, a_mission, acting
from tests.clients import counting_queries, signed_in
from tests.command.builders import Plan
from tests.reimbursement.builders import a_cost, draft_of

BUDGETS = {
    "/incidents/1": 22,
    "/incidents/1/costs": 12,
    "/incidents/1/fema-estimate": 12,
    "/incidents/1/map": 10,
    "/incidents/1/release-plan": 9,
    "/incidents/1/command": 18,
    "/incidents/1/forms/ics-201": 22,
    "/incidents/1/forms/ics-209": 27,
    "/incidents/1/forms/situation-report": 23,
    "/incidents/1/forms/after-action": 22,
    "/periods/1": 23,
    "/periods/1/postings": 20,
    "/periods/1/forms/ics-215": 20,
    "/positions/1/transfer": 12,
    "/orders/1": 16,
    "/offers": 10,
    "/missions/1": 14,
    "/missions/3": 14,
    "/audit": 9,
}


def test_pages_keep_their_budgets_as_the_incident_grows(world):
    plan, browser = Plan(world), signed_in(world.requester)
    plan.require(plan.a, 2)
    line = a_line(world.requester, plan.incident, quantity=3)

    def grow(count):
        for _ in range(count):
            here = a_mission(world, "checked_in", line)
            change_roster(here, acting(world.provider), people=[{"name": f"Officer {here.id}"}])
            a_mission(world, "en_route", line)
            home = a_mission(world, "home", line)
            a_cost(home, "100")
            claims.submit(draft_of(home), acting(world.provider))
            a_line(world.requester, plan.incident)

    def statements_of(path):
        browser.get(path)
        with counting_queries() as statements:
            assert browser.get(path).status_code == 200
        return len(statements)

    def over_budget():
        return {path: count for path, most in BUDGETS.items() if (count := statements_of(path)) > most}

    grow(1)
    assert over_budget() == {}
    plan.api.patch(f"/lines/{line.id}", quantity=9)
    grow(2)
    assert over_budget() == {}
