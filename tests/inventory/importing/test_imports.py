import csv
import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from sqlalchemy import select

from exchange.core import events
from exchange.core.database import db
from exchange.core.outbox import run_due_jobs
from exchange.core.roles import Role
from exchange.inventory import stock
from exchange.inventory.importing import progress
from exchange.inventory.importing.listing.columns import DIRECT_COLUMNS
from exchange.inventory.importing.storing.table import ResourcesTable
from exchange.inventory.models import Resource
from exchange.sheets.reading import read_sheet
from exchange.sheets.writing import write_csv
from tests.builders import ENGINE, STRIKE_TEAM, a_line, a_resource, an_offer
from tests.clients import Api, signed_in
from tests.inventory.importing.builders import errors_of, imported, send_file, upload

PARAMEDIC, FIREFIGHTER = "3-509-1015", "4-509-1481"
FLEET = "Unit #,Description,Dept\n01,FIRE PUMPER,Fire\n02,FIRE PUMPER,Fire\n03,FORKLIFT,Yard\n04,SEDAN,Pool\n"
EVERYTHING = [
    {
        "id": "00742",
        "name": "=1+1",
        "definition": ENGINE,
        "type": 1,
        "latitude": 35.123456789,
        "longitude": -78.5,
    }
    | {"states": "NC;SC", "pump_gpm": 1500, "lead_hours": 1.5, "custom: Status": "<b>x</b>", "Dept": "-50"}
    | {column.name: f"Some {column.name};\nand more" for column in DIRECT_COLUMNS if column.default == ""},
    {
        "id": "P;1",
        "name": "Medic 1",
        "definition": PARAMEDIC,
        "full_name": "Ann Example",
        "sharing": "everyone",
    }
    | {
        "positions": rf"{PARAMEDIC} | | credentialed | State\; EMS | 77 | 2031-09-01; "
        f"{FIREFIGHTER} | 2 | trainee"
    },
    {
        "id": "T1",
        "name": "Team",
        "definition": STRIKE_TEAM,
        "type": 1,
        "members": r"00742; P\;1",
        "leader": "P;1",
    }
    | {"is_package": "yes", "daily_cost": "$1,250.50", "mutual_aid": "no", "status": "out of service"},
    {
        "id": "W",
        "name": "Water",
        "definition": "X-WATER",
        "quantity": 900,
        "lots": "A | 500 | 2031-01-31; B | 100",
    },
    {"id": "F", "name": "Depot", "kind": "facility", "capacity": 40},
]


@pytest.fixture
def api(world):
    return Api(world.provider)


def stored():
    db.session.rollback()
    return {one.code: one for one in db.session.scalars(select(Resource))}


def as_file(rows):
    header = list({name: None for row in rows for name in row})
    return write_csv([header, *([row.get(name) for name in header] for row in rows)])


def test_rows_are_typed_in_groups_and_only_the_typed_are_shared_and_all_can_be_found(world, api):
    found = upload(api, FLEET)
    groups = [(one["description"], one["rows"], one["suggested_definition"]) for one in found["groups"]]
    assert groups == [("FIRE PUMPER", 2, ENGINE), ("FORKLIFT", 1, "X-FORKLIFT"), ("SEDAN", 1, None)]
    assert stored() == {}
    typings = [{"description": "FIRE PUMPER", "definition": ENGINE, "type": 2}]
    assert api.post(f"/imports/{found['id']}/confirm", typings=typings, accepted=["FORKLIFT"])["added"] == 4
    assert [one.typed for one in stored().values()] == [(ENGINE, 2), (ENGINE, 2), ("X-FORKLIFT", None), None]
    assert [one["code"] for one in Api(world.partner).get("/resources")["items"]] == ["01", "02", "03"]
    assert [one["code"] for one in api.get("/resources?q=sedan")["items"]] == ["04"]
    assert "spreadsheet" in events.timeline(stored()["04"])[0].summary
    assert api.send("POST", f"/imports/{found['id']}/confirm").status_code == 409


def test_a_bad_row_saves_nothing_and_the_mended_file_sent_twice_makes_three_records(api):
    found = upload(api, "id,quantity\n1,1\n2,two\n3,3\n")
    assert errors_of(found) == [([3], "quantity")]
    assert (api.send("POST", f"/imports/{found['id']}/confirm").status_code, stored()) == (422, {})
    marked = read_sheet(api.send("GET", f"/imports/{found['id']}/marked.xlsx").data, "marked")
    assert "“two” is not a number" in marked.rows[1][1][-1]
    assert [imported(api, "id,quantity\n1,1\n2,2\n3,3\n")["added"] for _ in range(2)] == [3, 0]
    assert len(stored()) == 3


@pytest.mark.both_databases
def test_every_field_is_stored_and_an_export_imports_back_unchanged_until_a_cell_is_edited(api):
    imported(api, as_file(EVERYTHING))
    engine, medic, team, water, depot = (stored()[row["id"]] for row in EVERYTHING)
    assert (engine.name, engine.states, engine.capabilities) == ("=1+1", ["NC", "SC"], {"pump_gpm": 1500})
    assert engine.attributes == {"Status": "<b>x</b>", "Dept": "-50"}
    assert [(one.step, one.authority, one.expires_on) for one in medic.qualifications] == [
        *(("credentialed", "State; EMS", date(2031, 9, 1)), ("trainee", "", None))
    ]
    assert (team.members, team.leader, team.daily_cost) == ([engine, medic], medic, Decimal("1250.50"))
    assert ([lot.quantity for lot in water.lots], stock.discrepancies(), depot.kind) == (
        [500, 100],
        [],
        "facility",
    )
    for extension in ("xlsx", "csv"):
        export = api.send("GET", f"/exports/resources.{extension}").data
        found = upload(api, export)
        assert (found["changes"], found["preview"]["unchanged"], errors_of(found)) == ([], 5, [])
    rows = list(csv.DictReader(io.StringIO(export.decode("utf-8-sig"))))
    rows[3]["lots"] = "A | 450 | 2031-01-31"
    done = imported(
        api, as_file([row | {"name": row["name"].lstrip("'"), "Dept": row["Dept"][1:]} for row in rows])
    )
    assert [(one["row"], one["column"], one["after"]) for one in done["changes"]] == [
        (5, "lots", rows[3]["lots"])
    ]
    assert [lot.quantity for lot in stored()["W"].lots] == [450, 0]


def test_an_update_changes_only_the_columns_that_the_file_has(world, api):
    a_resource(world.provider, code="E1", name="Engine 1", lead_hours=2, attributes={"Colour": "red"})
    a_resource(world.provider, code="E2")
    found = upload(api, "id,status,Year\nE1,OOS,2019\n")
    changes = {(one["column"], one["before"], one["after"]) for one in found["changes"]}
    assert changes == {("status", "available", "out of service"), ("Year", "", "2019")}
    assert (found["groups"], found["preview"]["absent"]) == ([], 1)
    api.post(f"/imports/{found['id']}/confirm")
    engine = stored()["E1"]
    assert (engine.name, engine.lead_hours, engine.typed, engine.version) == ("Engine 1", 2, (ENGINE, 1), 2)
    assert engine.attributes == {"Colour": "red", "Year": "2019"}


def test_a_corrected_column_is_remembered_for_that_organization_alone(world, api):
    found = upload(api, "Rig,Notes\nE1,private\n")
    columns = [{"heading": "Rig", "column": "id"}, {"heading": "Notes", "column": "ignore"}]
    assert errors_of(api.post(f"/imports/{found['id']}/check", columns=columns)) == []
    api.post(f"/imports/{found['id']}/confirm")
    assert imported(api, "Notes,Rig\nx,E2\n")["added"] == 1
    assert {code: one.attributes for code, one in stored().items()} == {"E1": {}, "E2": {}}
    assert errors_of(upload(Api(world.partner), "Rig,Notes\nE1,x\n")) == [([], "id")]


def test_a_roster_keeps_names_from_partners_and_gathers_each_persons_credentials(world, api):
    roster = (
        "Name,Position,Phone,Expiration Date\nAnn Marker,Paramedic,555-0199,9/13/2031\n"
        "Ann Marker,Firefighter,555-0199,\n"
    )
    imported(api, roster, accepted=["Paramedic"])
    (person,) = stored().values()
    assert (person.full_name, person.personal_phone) == ("Ann Marker", "555-0199")
    held = [(one.definition.code, one.expires_on) for one in person.qualifications]
    assert held == [(PARAMEDIC, date(2031, 9, 13)), (FIREFIGHTER, None)]
    seen = Api(world.partner).send("GET", "/resources").text
    assert "Paramedic P-" in seen
    assert not re.search("Marker|555-0199", seen)
    assert upload(api, roster)["preview"]["unchanged"] == 1


def test_rows_for_the_lots_of_one_supply_add_up(api):
    imported(api, "id,definition,quantity,lot,expires\nW,X-WATER,10,A,46266\nW,X-WATER,5,B,\n")
    water = stored()["W"]
    assert (water.quantity, [lot.expires_on for lot in water.lots]) == (15, [date(2026, 9, 1), None])


def test_a_file_cannot_take_away_what_is_promised_or_break_a_team(world, api):
    an_offer(a_line(world.requester), a_resource(world.provider, code="E1"))
    found = upload(api, "id,quantity,members\nE1,0,\nA,1,B\nB,1,A\nC,1,nobody\n")
    assert sorted(errors_of(found)) == [([2], "quantity"), ([3, 4], "members"), ([5], "members")]


def test_a_member_that_a_file_retires_leaves_its_team(api):
    imported(api, "id,members\nT,A;B\nA,\nB,\n")
    imported(api, "id,status\nA,sold\n")
    assert [member.code for member in stored()["T"].members] == ["B"]


def test_only_a_manager_imports_and_only_the_organizations_own_resources(world, api):
    assert send_file(Api(world.provider, Role.VIEWER), FLEET).status_code == 403
    found = upload(api, "owner,id\nnc-183,1\nNC-063,2\n")
    assert errors_of(found) == [([3], "owner")]
    for stranger in (Api(world.partner), Api(world.provider, Role.VIEWER)):
        assert stranger.send("GET", f"/imports/{found['id']}").status_code == 404
    imported(api, "owner,id\nParks,1\n")
    assert stored()["1"].attributes == {"owner": "Parks"}
    assert "Parks" not in Api(world.partner).send("GET", "/exports/resources.csv").text


def test_the_template_has_drop_downs_and_its_header_is_all_known_columns(api):
    template = api.send("GET", "/import-templates/resources.xlsx").data
    assert zipfile.ZipFile(io.BytesIO(template)).read("xl/worksheets/sheet1.xml").count(b'type="list"') == 4
    assert [one["message"] for one in upload(api, template)["problems"]] == [
        "The file has no rows below its header."
    ]


@pytest.mark.both_databases
def test_a_long_file_is_checked_and_stored_by_jobs_that_show_their_progress(world, api, monkeypatch):
    monkeypatch.setattr(ResourcesTable, "long_from", 10)
    found, browser = upload(api, FLEET), signed_in(world.provider)
    path = f"/imports/{found['id']}"
    assert (found["state"], api.send("POST", f"{path}/confirm").status_code) == ("checking", 409)
    with progress.publishing(found["id"]) as publish:
        publish(0.4)
        assert (api.get(path)["percent_done"], 'value="40"' in browser.get(path).text) == (40, True)
    run_due_jobs()
    assert (api.post(f"{path}/confirm", accepted=["FORKLIFT"])["state"], stored()) == ("importing", {})
    run_due_jobs()
    assert (api.get(path)["state"], stored()["03"].title) == ("done", "Forklift")
    assert "See the resources" in browser.get(path).text


def test_a_job_that_is_refused_saves_nothing_and_says_why(world, api, monkeypatch):
    monkeypatch.setattr(ResourcesTable, "long_from", 10)
    engine = a_resource(world.provider, code="E1")
    files = ("id,quantity\nE1,0\nE2,1\n", "%PDF-1.7 and so on")
    path, other = (f"/imports/{upload(api, content)['id']}" for content in files)
    run_due_jobs()
    assert "not a spreadsheet" in signed_in(world.provider).get(other).text
    api.post(f"{path}/confirm")
    an_offer(a_line(world.requester), engine)
    db.session.commit()
    run_due_jobs()
    assert "are promised" in api.get(path)["problems"][0]["message"]
    assert list(stored()) == ["E1"]


def test_the_pages_take_a_file_from_upload_through_a_correction_to_confirmation(world):
    browser = signed_in(world.provider)
    page = browser.submit(
        "/imports/new", {"file": (io.BytesIO(FLEET.replace("Dept", "<b>").encode()), "f.csv")}
    )
    path = page.request.path
    assert "Which type are these?" in page.text
    assert "<b>" not in page.text + browser.get(f"{path}/columns").text
    twice = {"columns.0.heading": "Unit #", "columns.0.column": "id", "columns.1.heading": "<b>"}
    assert "cannot both be ID" in browser.submit(f"{path}/columns", twice | {"columns.1.column": "id"}).text
    browser.submit(f"{path}/columns", twice | {"columns.1.column": "home_location"})
    typing = {"typings.0.description": "FIRE PUMPER", "typings.0.definition": ENGINE}
    assert "no Type 7" in browser.submit(path, typing | {"typings.0.type": "7"}).text
    assert (
        "Added 4 resources"
        in browser.submit(path, typing | {"typings.0.type": "1", "accepted": "FORKLIFT"}).text
    )
    assert (stored()["03"].title, stored()["03"].home_location) == ("Forklift", "Yard")
    assert "f.csv" in browser.get("/imports").text


def test_a_fault_is_placed_by_the_files_own_heading(world):
    file = (io.BytesIO(b"Unit #,Qty On Hand\n1,2\n2,few\n3,4\n"), "f.csv")
    assert "Column: Qty On Hand" in signed_in(world.provider).submit("/imports/new", {"file": file}).text


def test_engines_whose_types_make_them_different_things_are_asked_about_apart(world):
    found = upload(Api(world.provider), "id,Description,NIMS Type\n1,Engine,1\n2,Engine,6\n")
    assert {group["description"]: group["suggested_definition"] for group in found["groups"]} == {
        "Engine": ENGINE,
        "Engine, Type 6": "X-WILDLAND-ENGINE",
    }


def test_an_imported_supply_is_counted_in_its_definitions_unit_and_says_when_none_is_left(world):
    imported(Api(world.provider), "id,definition,quantity\nW,Drinking Water,0\n")
    assert stored()["W"].unit == "liters"
    assert "None left" in signed_in(world.provider).get("/resources").text


def test_a_bare_town_name_is_pointed_out_and_used_once_it_is_called_a_city(world):
    api, rows = Api(world.provider), "\n1,Garner\n2,Headquarters\n"
    warnings = [(one["rows"], one["message"]) for one in upload(api, f"id,Location{rows}")["problems"]]
    assert [(at, message[:22]) for at, message in warnings] == [([2], "“Garner” may be a town")]
    imported(api, f"id,City{rows}")
    assert round(stored()["1"].latitude, 1) == 35.7
