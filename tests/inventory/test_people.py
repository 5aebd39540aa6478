from datetime import UTC, date, datetime, timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid
from exchange.inventory import notices, stock
from exchange.inventory.vocabulary import QualificationStage
from exchange.notifications.notices import Notice
from exchange.typing.catalogue import Typed
from tests.builders import ENGINE, a_resource, acting
from tests.clients import Api, signed_in
from tests.inventory.builders import (
    EMT,
    PARAMEDIC,
    a_person,
    a_position,
    a_supply,
    days_from_today,
    hours_later,
)
from tests.jobs import run_now

pytestmark = pytest.mark.usefixtures("stopped_clock")


def sent_notices():
    return list(db.session.scalars(select(Notice.title).order_by(Notice.id)))


def test_a_person_serves_in_each_position_through_its_last_day_at_home(world):
    person = a_person(world.provider)
    a_position(person, EMT, expires_on=date(2027, 6, 30))
    midnight = datetime(2027, 7, 1, 4, tzinfo=UTC)
    assert person.serves_as(midnight) == {Typed(PARAMEDIC, None), Typed(EMT, None)}
    assert person.serves_as(midnight + timedelta(minutes=1)) == {Typed(PARAMEDIC, None)}


def test_a_trainee_does_not_serve_until_qualified(world):
    person = a_person(world.provider)
    a_position(person, PARAMEDIC, QualificationStage.TRAINEE)
    assert person.serves_as(clock.now()) == set()
    a_position(person, PARAMEDIC, QualificationStage.QUALIFIED)
    assert (person.serves_as(clock.now()), len(person.qualifications)) == ({Typed(PARAMEDIC, None)}, 1)


def test_a_position_is_a_persons_and_a_credential_has_an_issuer(world):
    person = a_person(world.provider)
    with pytest.raises(Invalid, match="not a position"):
        a_position(person, ENGINE, type=1)
    with pytest.raises(Invalid, match="which authority credentialed"):
        a_position(person, EMT, authority="")
    with pytest.raises(Conflict, match="not a person"):
        a_position(a_resource(world.provider), EMT)


def test_positions_are_added_renewed_and_removed_on_pages(world):
    path = f"/resources/{a_person(world.provider, None, kind='personnel').id}"
    page, api = signed_in(world.provider), Api(world.provider)
    page.submit(f"{path}/positions", {"definition": EMT, "step": "qualified", "number": "TB-9"})
    person = api.get(path)
    assert (person["definition"], person["positions"][0]["number"]) == (EMT, "TB-9")
    assert "number" not in Api(world.partner).get(path)["positions"][0]
    held = f"/positions/{person['positions'][0]['id']}"
    renewal = {"step": "certified", "authority": "The state", "expires_on": "2029-05-01"}
    assert "1 May 2029" in page.submit(held, renewal).text
    page.submit(f"{held}/remove")
    assert (api.get(path)["definition"], api.get(path)["kind"]) == (None, "personnel")


@pytest.mark.both_databases
def test_a_person_with_two_positions_is_counted_once(world, backend):
    person = a_person(world.provider)
    a_position(person, PARAMEDIC)
    a_position(person, EMT)
    a_position(a_person(world.provider), EMT, expires_on=days_from_today(-1))
    totals = Api(world.provider).get("/resources/totals")
    assert (totals["by_kind"]["personnel"], totals["overlap_count"]) == (2, 1)
    assert [(row["definition"], row["units"], row["also_qualified"]) for row in totals["rows"]] == [
        (EMT, 0, 1),
        (PARAMEDIC, 2, 0),
    ]


def test_an_owner_is_told_once_before_a_credential_ends_and_once_after(world):
    a_position(a_person(world.provider, name="Medic 4"), PARAMEDIC, expires_on=date(2027, 4, 15))
    for days in (0, 20, 21, 50, 51):
        with hours_later(24 * days):
            run_now(notices.remind)
    assert sent_notices() == [f"Medic 4: Paramedic {verb} on 15 Apr 2027" for verb in ("expires", "expired")]


@pytest.mark.both_databases
def test_an_owner_is_told_to_restock_once_for_each_time_that_the_stock_runs_low(world, backend):
    water, owner = a_supply(world.provider, 100, name="Water", restock_level=40), acting(world.provider)
    counts = []
    for change in (-59, -1, -5, 50, -50):
        stock.use(water, owner, quantity=-change) if change < 0 else stock.receive(
            water, owner, quantity=change
        )
        run_now(notices.remind)
        counts.append(sent_notices().count("Water needs restocking"))
    assert counts == [0, 1, 1, 1, 2]


@pytest.mark.both_databases
def test_an_owner_hears_of_lots_that_expire_and_of_stale_records(world, backend):
    water = a_supply(world.provider, name="Water")
    stock.receive(water, acting(world.provider), quantity=5, lot="A", expires_on=date(2027, 3, 20))
    run_now(notices.remind)
    for days in (100, 190, 191):
        with hours_later(24 * days):
            run_now(notices.ask_if_still_correct)
    assert sent_notices() == ["Water: lot A expires on 20 Mar 2027", "1 resource not checked in 180 days"]


def test_an_owners_list_is_in_the_order_of_the_names_that_it_shows(world):
    for label, name in (("Medic 1", "Zoe Young"), ("Medic 2", "Ann Abel")):
        a_person(world.provider, name=label, full_name=name)
    shown = signed_in(world.provider).get("/resources").text
    assert shown.index("Ann Abel") < shown.index("Zoe Young")


@pytest.mark.parametrize("zone", ["Pacific/Guam", "Pacific/Honolulu"])
def test_a_credential_expires_on_the_same_date_wherever_it_is_seen_from(world, zone):
    person = a_person(world.provider)
    a_position(person, PARAMEDIC, expires_on=date(2027, 9, 1))
    world.partner.timezone = zone
    assert "1 Sep 2027" in signed_in(world.partner).get(f"/resources/{person.id}").text
    assert Api(world.partner).get(f"/resources/{person.id}")["positions"][0]["expires_on"] == "2027-09-01"
