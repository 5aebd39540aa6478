"""A step on many offers reads and stores them together, and does what the single steps would."""

import pytest

from exchange.operations.verify import verify
from tests.builders import a_line, a_resource, an_offer
from tests.clients import Api, counting_queries


def offered(world, count, quantity):
    line = a_line(world.requester, quantity=quantity)
    return line, [an_offer(line, a_resource(world.provider)).id for _ in range(count)]


def reads(call):
    with counting_queries() as statements:
        call()
    return sum(one.startswith("SELECT") for one in statements)


@pytest.mark.both_databases
def test_offers_accepted_together_each_get_a_mission_and_the_rest_are_withdrawn(world):
    (line, ids), api = offered(world, 4, quantity=3), Api(world.requester)
    taken = api.post("/offers/accept", offer_ids=ids[:3])["items"]
    assert [one["state"] for one in taken] == ["accepted"] * 3
    assert (line.order.state, line.offers[-1].state) == ("filled", "withdrawn")
    assert [one["offer_id"] for one in api.get("/missions")["items"]] == ids[:3]
    assert not any(verify().values())


def test_one_offer_that_is_not_ours_or_is_gone_stops_them_all(world):
    (line, ids), api = offered(world, 3, quantity=3), Api(world.requester)
    theirs = an_offer(a_line(world.partner), a_resource(world.provider)).id
    Api(world.provider).post(f"/offers/{ids[-1]}/withdraw", reason="Broken")
    assert api.send("POST", "/offers/accept", {"offer_ids": [ids[0], theirs]}).status_code == 404
    assert api.send("POST", "/offers/accept", {"offer_ids": ids}).status_code == 409
    assert (line.committed, api.get("/missions")["items"]) == (0, [])


@pytest.mark.parametrize("step", ["accept", "cancel", "ask"])
def test_each_further_offer_in_a_bulk_step_costs_at_most_one_read(world, step):
    def count(size):
        if step == "ask":
            line = a_line(world.requester, quantity=size)
            for _ in range(size):
                a_resource(world.provider)
            return reads(lambda: api.post(f"/lines/{line.id}/ask", owner_ids=[world.provider.id]))
        line, ids = offered(world, size, quantity=size)
        if step == "accept":
            return reads(lambda: api.post("/offers/accept", offer_ids=ids))
        return reads(lambda: api.post(f"/orders/{line.order_id}/cancel", reason="Not needed"))

    api = Api(world.requester)
    _, few, many = count(2), count(2), count(12)
    assert many - few <= 10
