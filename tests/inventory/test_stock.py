import pytest

from exchange.core import clock
from exchange.core.errors import Conflict, Invalid
from exchange.inventory import holds, stock
from exchange.inventory.resources import edit_resource
from tests.builders import a_resource, acting
from tests.clients import Api, signed_in
from tests.inventory.builders import a_hold, a_supply, a_team, days_from_today, hours_later

pytestmark = pytest.mark.usefixtures("stopped_clock")


@pytest.fixture
def owner(world):
    return acting(world.provider)


@pytest.fixture
def water(world, owner):
    """10 with no shelf life, 30 that last a year, and 20 that last two days."""
    supply = a_supply(world.provider, 10)
    stock.receive(supply, owner, quantity=30, lot="late", expires_on=days_from_today(365))
    return stock.receive(supply, owner, quantity=20, lot="soon", expires_on=days_from_today(2))


def lots_of(supply):
    return {lot.number: lot.quantity for lot in supply.lots}


def test_supplies_promised_for_one_time_are_not_there_for_another(water):
    a_hold(water, 10, 20, 50)
    for window in ((0, 5), (30, 40)):
        with pytest.raises(Conflict, match="Only 10"):
            a_hold(water, *window, 11)


def test_a_lot_that_will_have_expired_is_not_promised(water):
    with pytest.raises(Conflict, match="Only 40"):
        a_hold(water, 100, 120, 41)


@pytest.mark.both_databases
def test_shipping_takes_the_soonest_lot_first_and_returns_go_back_where_they_were(water, owner, backend):
    hold = a_hold(water, quantity=35)
    holds.send_out(hold, clock.now())
    stock.ship(hold, owner)
    stock.ship(hold, owner)
    assert (water.quantity, lots_of(water)) == (25, {"late": 15, "soon": 0})
    a_hold(water, quantity=25)
    stock.put_back(hold, 18, owner)
    assert (water.quantity, lots_of(water), stock.still_out(hold)) == (43, {"late": 30, "soon": 3}, 17)
    with pytest.raises(Invalid, match=r"17 of .* so 18 cannot return"):
        stock.put_back(hold, 18, owner)
    assert stock.discrepancies() == []


def test_a_package_ships_its_supplies_and_nothing_else(world, water, owner):
    engine = a_resource(world.provider)
    stock.ship(a_hold(a_team(engine, water)), owner)
    assert (engine.quantity, water.quantity) == (1, 0)


def test_expired_stock_is_not_shipped_and_can_be_discarded(water, owner):
    hold = a_hold(water, quantity=45)
    with pytest.raises(Conflict, match="needed for what is promised"):
        stock.discard(water.lots[1], owner)
    with hours_later(100):
        stock.discard(water.lots[1], owner)
        with pytest.raises(Conflict, match="Only 40"):
            stock.ship(hold, owner)


def test_an_owner_cannot_use_or_count_away_what_is_promised_or_in_lots(water, owner):
    with pytest.raises(Conflict, match=r"50 of .* are in lots"):
        edit_resource(water, owner, quantity=49)
    edit_resource(water, owner, quantity=70)
    a_hold(water, quantity=65)
    with pytest.raises(Conflict, match="Only 5"):
        stock.use(water, owner, quantity=6)
    assert stock.use(water, owner, quantity=5).quantity == 65
    assert stock.discrepancies() == []


def test_a_quantity_changed_behind_the_ledger_is_found(water):
    water.quantity = 45
    ledger, lots = stock.discrepancies()
    assert ledger.endswith("has 45 on hand, but its ledger adds up to 60.")
    assert lots.endswith("its lots add up to 50.")


def test_a_program_keeps_stock_and_reads_a_ledger_that_partners_cannot(world, water):
    api, path = Api(world.provider), f"/resources/{water.id}"
    api.post(f"{path}/use", quantity=5)
    lots = api.post(f"{path}/receive", quantity=7, expires_on="2028-01-01")["lots"]
    assert (
        api.send(
            "POST", f"{path}/receive", {"quantity": 1, "lot": "late", "expires_on": "2030-01-01"}
        ).status_code
        == 409
    )
    assert api.post(f"/lots/{lots[0]['id']}/discard")["quantity"] == 32
    assert [(one["cause"], one["change"], one["lot"]) for one in api.get(f"{path}/stock")["items"][3:]] == [
        ("used", -5, "soon"),
        ("received", 7, "2028-01-01"),
        ("discarded", -30, "late"),
    ]
    assert Api(world.partner).send("GET", f"{path}/stock").status_code == 404


def test_a_manager_keeps_stock_on_its_page(world, water):
    page, path, lot = signed_in(world.provider), f"/resources/{water.id}", water.lots[0].id
    assert "B-7" in page.submit(f"{path}/receive", {"quantity": "5", "lot": "B-7"}).text
    assert "Used 3 liters, leaving 62" in page.submit(f"{path}/use", {"quantity": "3"}).text
    assert "Discarded 30 liters" in page.submit(f"/lots/{lot}/discard").text
