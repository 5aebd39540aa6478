import json
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner
from sqlalchemy import func, select

from exchange.cli.main import main
from exchange.core.database import db, transaction
from exchange.core.errors import Invalid
from exchange.core.roles import Role
from exchange.directory.models import Agreement, Organization
from exchange.directory.organizations import organization_by_code
from exchange.folders.loading import FOLDER_TABLES, load_folder
from exchange.folders.reading import read_folder
from exchange.inventory.models import KeepBack, Resource
from exchange.orders.models import Line, Order
from exchange.sheets.writing import write_xlsx
from exchange.typing.catalogue import built_in
from tests.builders import ALS, ENGINE, STRIKE_TEAM, an_incident
from tests.clients import Api
from tests.inventory.importing.builders import errors_of, imported, send_file, upload

ORDER_HEADER = "order,line,incident,definition,type,quantity,needed_by,until\n"
FILES = {
    "organizations": "code,name,level,state,parent,latitude,longitude\n"
    "WAKE,Wake,,NC,NC,35.8,-78.6\nNC,The state,state,NC,,35.8,-78.7\nDARE,Dare,,NC,NC,35.9,-75.7\n",
    "agreements": "code,scope,members,free_hours,recognizes_licenses\nSW,statewide,NC,12,yes\n",
    "resources": f"owner,id,definition,type,members\nWAKE,T1,{STRIKE_TEAM},1,E1\nWAKE,E1,{ENGINE},1,\n"
    "DARE,E1,,,\n",
    "keep_back": f"owner,definition,quantity\nWAKE,{ENGINE},1\n",
    "incidents": "code,name,requester\nI1,Surge,DARE\n",
    "orders": f"{ORDER_HEADER}R1,1,I1,{ENGINE},1,2,2040-09-28 08:00,2040-10-01T00:00Z\n",
}


@pytest.fixture
def folder(tmp_path):
    def write(**changes):
        for name, text in (FILES | changes).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return write


def load(path):
    with transaction():
        reports = load_folder(read_folder(path, built_in()))
    return {noun: (one.added, one.updated) for noun, one in reports.items() if one.added or one.updated}


def count(model):
    return db.session.scalar(select(func.count()).select_from(model))


@pytest.mark.both_databases
def test_a_folder_loads_and_loading_it_again_changes_only_what_was_edited(app, folder):
    assert [added for added, _ in load(folder()).values()] == [3, 1, 3, 1, 1, 1]
    assert db.session.scalar(select(Agreement)).terms == {"free_hours": "12"}
    assert db.session.scalar(select(Agreement.recognizes_licenses))
    assert db.session.scalar(select(Line)).needed_by == datetime(2040, 9, 28, 12, tzinfo=UTC)
    assert {one.sharing for one in db.session.scalars(select(Resource))} == {"partners"}
    assert load(folder()) == {}
    edits = {
        "agreements": ("12", "8"),
        "orders": (",2,", ",3,"),
        "keep_back": (",1", ",2"),
        "incidents": ("Su", "U"),
    }
    edits["organizations"] = ("Dare", "Dare County")
    changed = load(folder(**{name: FILES[name].replace(*edit) for name, edit in edits.items()}))
    assert list(changed.values()) == [(0, 1)] * 5
    assert (db.session.scalar(select(Line.quantity)), db.session.scalar(select(KeepBack.quantity))) == (3, 2)


def test_a_refusal_in_the_last_file_undoes_the_whole_load(app, folder):
    load(folder())
    more = FILES["organizations"] + "NEW,New,,NC,NC,,\n"
    with pytest.raises(Invalid, match=r"incidents.csv, row 2, column requester: The requester of a stored"):
        load(folder(organizations=more, incidents=FILES["incidents"].replace("DARE", "WAKE")))
    assert count(Organization) == 3


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        (
            "organizations",
            "state,NC,,",
            "state,NC,WAKE,",
            "rows 2, 3, column parent: These rows refer to each other",
        ),
        ("organizations", "DARE,Dare", "wake,Dare", "row 4, column code: This repeats row 2"),
        ("agreements", "NC,12", "NC;SC,12", "row 2, column members: “SC” is not a code"),
        ("agreements", "12", "a while", "row 2, column free_hours"),
        ("resources", "DARE,E1", "DURHAM,E1", "row 4, column owner"),
        ("resources", ",1,E1", ",1,E9", "row 2, column members: The owner has no resource “E9”"),
        ("keep_back", "quantity", "how many", "column quantity: This column is required"),
        ("orders", ",1,2,", ",,2,", "row 2, column type: Say which type"),
        ("orders", "2040-10-01", "2040-09-01", "row 2, column until"),
        ("orders", "2040-09-28 08:00", "2040-03-11 02:30", "row 2, column needed_by: 02:30 does not exist"),
    ],
)
def test_each_fault_is_named_by_its_file_and_row(folder, name, old, new, said):
    with pytest.raises(Invalid, match=f"^{name}.csv, {said}"):
        read_folder(folder(**{name: FILES[name].replace(old, new)}), built_in())


def test_a_table_may_be_a_workbook_but_not_two_files_and_a_stray_file_is_named(folder):
    path = folder(resorces="id\nE1\n")
    (path / "Keep Back.XLSX").write_bytes(
        write_xlsx({"Levels": [["owner", "definition", "quantity"], ["DARE", ALS, 4]]})
    )
    with pytest.raises(Invalid, match="has both"):
        read_folder(path, built_in())
    (path / "keep_back.csv").unlink()
    found = read_folder(path, built_in())
    assert found.tables["keep_back"].rows[0]["quantity"] == 4
    assert "Did you mean resources.csv?" in found.warnings[0]


def test_each_tables_export_imports_back_unchanged(app, folder):
    load(folder())
    for table in FOLDER_TABLES:
        api = Api(organization_by_code("WAKE" if table.name == "keep_back" else "NC"))
        for extension in ("csv", "xlsx"):
            found = upload(api, api.send("GET", f"/exports/{table.name}.{extension}").data, table.name)
            changed = {key: found["preview"][key] for key in ("added", "updated")}
            assert (errors_of(found), changed) == ([], {"added": 0, "updated": 0}), table.name
            assert found["preview"]["unchanged"]


@pytest.mark.both_databases
def test_orders_from_a_spreadsheet_follow_the_rules_of_any_order(world):
    an_incident(world.requester, name="Surge")
    an_incident(world.partner, name="Theirs")
    manager, times = Api(world.requester, Role.MANAGER), "9/28/2040 8:00 AM,10/1/2040 8:00 AM"
    good = f"{ORDER_HEADER}A,1,Surge,Pumper,T1,2,{times}\nA,2,Surge,{ALS},,1,{times}\n"
    found = upload(
        manager, f"{good}B,1,Theirs,{ALS},,1,{times}\nC,1,Surge,{ALS},,1,2020-01-01,2040-01-01\n", "orders"
    )
    assert errors_of(found) == [([4], "incident"), ([5], "needed_by")]
    assert (found["preview"]["added"], count(Order)) == (2, 0)
    assert imported(manager, good, "orders")["added"] == 2
    db.session.rollback()
    order = db.session.scalars(select(Order)).one()
    assert (order.state, order.lines[0].needed_by) == ("draft", datetime(2040, 9, 28, 12, tzinfo=UTC))


def test_a_table_takes_the_role_and_the_reach_that_its_pages_take(world):
    below = "code,name,state,parent\nNEW,New district,NC,{}\n"
    assert send_file(Api(world.provider, Role.MANAGER), below, "organizations").status_code == 403
    admin = Api(world.provider, Role.ADMIN)
    assert errors_of(upload(admin, below.format("NC-063"), "organizations")) == [([2], None)]
    assert imported(admin, below.format("NC-183"), "organizations")["added"] == 1
    theirs = f"owner,definition,quantity\nNC-063,{ENGINE},1\n"
    assert errors_of(upload(Api(world.provider), theirs, "keep_back")) == [([2], None)]
    assert send_file(admin, below, "passwords").status_code == 404


def test_the_shared_region_reads_with_no_warning(shared):
    found = read_folder(shared / "cases/broker/region", built_in())
    lines = (shared / "cases/broker/region/resources.csv").read_text().splitlines()
    assert (len(found.resources), found.warnings) == (len(lines) - 1, [])


def test_a_code_may_be_in_another_letter_case(app, folder):
    lower = {name: FILES[name].replace("WAKE,E1", "wake,E1").replace(",I1,", ",i1,") for name in FILES}
    lower["organizations"] = FILES["organizations"].replace("NC,NC", "N.C.,nc")
    assert [added for added, _ in load(folder(**lower)).values()] == [3, 1, 3, 1, 1, 1]


def with_minimums(cell):
    return FILES["orders"].replace("until\n", "until,minimums\n").replace("Z\n", f'Z,"{cell}"\n')


def test_match_obeys_a_lines_capability_minimums(folder):
    engines = [f"DARE,E{gpm},{ENGINE},1,{gpm}\n" for gpm in ("1000", "1500", "")]
    resources = "".join(["owner,id,definition,type,pump_gpm\n", *engines])
    path = folder(resources=resources, orders=with_minimums("Pump flow >= 1,250 gpm"))
    plan = json.loads(CliRunner().invoke(main, ["match", str(path), "--json"]).stdout)
    assert [one["resource"] for one in plan["proposals"]] == ["E1500"]


def test_capability_minimums_are_loaded_exported_and_changed(app, folder):
    load(folder(orders=with_minimums("pump_gpm=1250; pump_and_roll=yes")))
    assert db.session.scalar(select(Line.minimums)) == {"pump_gpm": 1250, "pump_and_roll": 1}
    assert load(folder()) == {}
    api = Api(organization_by_code("DARE"))
    exported = api.send("GET", "/exports/orders.csv").text
    assert upload(api, exported, "orders")["preview"]["unchanged"] == 1
    (change,) = imported(api, exported.replace("; pump_and_roll=1", ""), "orders")["changes"]
    assert (change["before"], change["after"]) == ("pump_gpm=1250; pump_and_roll=1", "pump_gpm=1250")
    assert load(folder(orders=with_minimums(""))) == {"order line": (0, 1)}


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("1250", "not a capability minimum like"),
        ("speed=5", "“speed” is not a capability"),
        ("pump_gpm=lots", "“lots” is not a number"),
        ("pump_gpm<=500", "only the least"),
        ("pump_gpm=1; Pump flow=2", "given twice"),
    ],
)
def test_a_capability_minimum_that_cannot_be_read_is_named(folder, cell, said):
    with pytest.raises(Invalid, match=f"row 2, column minimums: .*{said}"):
        read_folder(folder(orders=with_minimums(cell)), built_in())
