import pytest

from exchange.core.roles import Role
from exchange.reimbursement.claims import draft_claim
from tests.builders import a_mission, a_resource, acting
from tests.clients import Api, counting_queries, signed_in


@pytest.mark.parametrize("path", ["/resources", "/incidents", "/orders", "/offers", "/missions", "/claims"])
def test_a_list_takes_no_more_queries_for_more_rows(world, path):
    page, api, counts = signed_in(world.provider), Api(world.provider), []
    for more in (1, 5):
        for _ in range(more):
            draft_claim(acting(world.provider), mission_id=a_mission(world, "home").id)
        page.get(path)
        with counting_queries() as queries:
            assert page.get(path).status_code == 200
            rows = len(api.get(path)["items"])
        counts.append(len(queries))
    assert rows == 6
    assert counts[1] == counts[0]


BUDGETS = {
    "/": 8,
    "/orders": 9,
    "/missions": 7,
    "/inbox": 8,
    "/resources": 9,
    "/resources?whose=others&q=unit": 12,
    "/search?q=storm": 20,
    "/api/v1/resources?q=unit": 11,
    "/api/v1/events": 6,
}


def test_each_common_page_keeps_to_its_budget_of_statements_however_much_there_is(world):
    browser, token = signed_in(world.provider, Role.MANAGER, Role.AUTHORIZER), Api(world.provider).token
    counts = []
    for more in (1, 12):
        for _ in range(more):
            a_mission(world, "checked_in")
            a_resource(world.partner)
        counts.append({})
        for path in BUDGETS:
            browser.get(path, headers={"Authorization": f"Bearer {token}"})
            with counting_queries() as queries:
                assert browser.get(path, headers={"Authorization": f"Bearer {token}"}).status_code == 200
            counts[-1][path] = len(queries)
    assert counts[1] == counts[0]
    assert {path: count for path, count in counts[1].items() if count > BUDGETS[path]} == {}
