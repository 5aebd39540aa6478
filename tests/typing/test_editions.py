"""Exporting the catalogue and importing a newer one."""

import io

import pytest
from click.testing import CliRunner

from exchange.cli.main import main
from exchange.core.access import SYSTEM
from exchange.core.errors import Invalid
from exchange.sheets import parsing
from exchange.typing.catalogue import UNKNOWN, ResourceKind, Typed, built_in
from exchange.typing.definitions import current_catalogue, install_built_in, resolve_definition
from exchange.typing.editions import imports
from exchange.typing.local_definitions import add_definition
from tests.builders import ALS, BLS, ENGINE, PUMP, a_mission, acting
from tests.clients import Api, signed_in
from tests.locks import watch_lock

HEADER = "code,name,kind,types,minimums,stands_in_for\n"
NEWER = f"{ENGINE},Structure Pumper,,1;2;3;4;5,,\n4-508-2000,Foam Trailer,equipment,1;2,foam_gal=300;100,\n"


def imported(rows):
    return imports.confirm(imports.upload(SYSTEM, (HEADER + rows).encode(), "newer.csv"), SYSTEM)


def as_upload(rows=NEWER):
    return {"file": (io.BytesIO((HEADER + rows).encode()), "newer.csv")}


@pytest.fixture
def operator(world):
    world.state.hosts_exchange = True
    return world.state


def test_the_stored_catalogue_is_the_built_in_one(app):
    assert current_catalogue().entries == built_in().entries
    assert current_catalogue().substitutions == built_in().substitutions


def test_both_exports_import_back_unchanged(world):
    add_definition(acting(world.provider), name="Flood Kit", kind=ResourceKind.SUPPLY)
    csv = Api(world.provider).send("GET", "/catalogue.csv")
    for reply in (csv, signed_in(world.provider).get("/definitions/catalogue.xlsx")):
        found = imports.check(reply.data, "catalogue")
        assert (found.changes, found.unchanged, list(found.problems)) == ([], len(built_in().entries), [])


@pytest.mark.both_databases
def test_an_import_adds_and_revises_and_survives_a_restart(app):
    imported(NEWER)
    install_built_in()
    catalogue = current_catalogue()
    engine = catalogue.find("Engine – Fire (Pumper)")
    assert (engine.name, engine.figures["tank_gal"]) == ("Structure Pumper", (300, 300, 500, 750, UNKNOWN))
    assert catalogue.substitutes_for(Typed("4-508-2000", 2)) == [Typed("4-508-2000", 1)]


def test_a_new_release_brings_stored_definitions_up_to_date(app):
    imported(f"{PUMP},Old Name,,,,")
    resolve_definition(PUMP).imported = False
    install_built_in()
    assert current_catalogue().find(PUMP) == built_in().find(PUMP)


def test_a_past_mission_keeps_what_it_recorded(world):
    mission, api = a_mission(world, "home"), Api(world.provider)
    before = api.get(f"/missions/{mission.id}")
    found = imported(f"{ENGINE},Structure Pumper,,2;3,pump_gpm=750;200,")
    assert api.get(f"/missions/{mission.id}") == before
    assert current_catalogue().find(ENGINE).figures == {"pump_gpm": (1000, 750, 200, 50)}
    assert "left out is kept" in str(*found.problems)


def test_a_substitution_that_new_minimums_forbid_is_dropped(app):
    imported(f"{ENGINE},,,,tank_gal=300;400;500;750,")
    assert current_catalogue().substitutes_for(Typed(ENGINE, 2)) == []


def test_substitutions_can_be_stated_or_removed(app):
    imported(f"{ALS},,,,,none\n4-508-1286,,,,,>{ENGINE}:2")
    assert current_catalogue().substitutes_for(Typed(BLS, None)) == []
    assert Typed("4-508-1286", None) in current_catalogue().substitutes_for(Typed(ENGINE, 2))


def test_an_imported_name_wins_over_an_organizations_own_with_a_warning(world):
    add_definition(acting(world.provider), name="Foam Trailer", kind=ResourceKind.EQUIPMENT)
    assert "also names LOCAL-1" in str(*imported(NEWER).problems)
    assert current_catalogue().find("Foam Trailer").code == "4-508-2000"


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("4-508-2000,Again,equipment,,,", "code"),
        ("LOCAL-1,Mine,equipment,,,", "code"),
        ("X-NEW,,equipment,,,", "name"),
        ("X-NEW,Portable Pump,equipment,,,", "name"),
        ("X-NEW,New,gadget,,,", "kind"),
        (f"{PUMP},,team,,,", "kind"),
        (f"{ALS},,,1;2,,", "types"),
        (f"{PUMP},,,2;1,,", "types"),
        (f"{PUMP},,,,pump_gpm=1;2,", "minimums"),
        (f"{PUMP},,,,wings=1;2;3,", "minimums"),
        (f"{PUMP},,,,pump_gpm=1;2;nan,", "minimums"),
        (f"{PUMP},,,,,1>2", "stands_in_for"),
        (f"{PUMP},,,,,1>X-NOTHING", "stands_in_for"),
        (f"{PUMP},,,,,any", "stands_in_for"),
    ],
)
def test_one_faulty_row_refuses_the_whole_file(app, row, column):
    with pytest.raises(Invalid, match=f"Row 4, column {column}:"):
        imported(NEWER + row)
    assert current_catalogue().named("Foam Trailer") is None


def test_the_api_shows_changes_first_and_applies_them_once(operator):
    api = Api(operator)
    pending = api.send("POST", "/catalogue-imports", data=as_upload()).json
    assert [(one["code"], bool(one["differences"])) for one in pending["changes"]] == [
        (ENGINE, True),
        ("4-508-2000", False),
    ]
    assert api.get("/definitions?q=4-508-2000")["items"] == []
    assert api.post(f"/catalogue-imports/{pending['id']}/confirm")["state"] == "confirmed"
    assert api.get("/definitions?q=4-508-2000")["items"][0]["name"] == "Foam Trailer"
    assert api.send("POST", f"/catalogue-imports/{pending['id']}/confirm").status_code == 409


def test_an_operator_imports_from_the_page_and_no_other_admin_can(operator, world):
    client, other = signed_in(operator), signed_in(world.provider)
    assert "Row 2, column kind" in client.submit("/definitions/imports/new", as_upload("X-A,A,b,,,")).text
    checked = client.submit("/definitions/imports/new", as_upload())
    assert "Name: Structure Pumper (was Engine" in checked.text
    assert other.submit("/definitions/imports/new", as_upload()).status_code == 403
    assert other.submit(f"{checked.request.path}/confirm").status_code == 404
    assert "Added or revised 2 definitions" in client.submit(f"{checked.request.path}/confirm").text


def test_the_command_checks_imports_and_exports(tmp_path):
    runner, file = CliRunner(env={"EXCHANGE_DATA_DIR": str(tmp_path)}), tmp_path / "newer.csv"
    file.write_text(HEADER + NEWER)

    def run(*arguments):
        return runner.invoke(main, ["catalogue", *arguments, str(file)], catch_exceptions=False).output

    assert "Would change 2 definitions" in run("import", "--check")
    assert "Changed 2 definitions" in run("import")
    run("export")
    assert "Foam Trailer" in file.read_text()


def test_a_catalogue_is_parsed_with_no_lock_held(operator, monkeypatch):
    locked, api = watch_lock(monkeypatch, parsing, "read_sheet"), Api(operator)
    pending = api.send("POST", "/catalogue-imports", data=as_upload()).json
    api.post(f"/catalogue-imports/{pending['id']}/confirm")
    assert locked == [False, False]
    assert "4-508-2000" in current_catalogue().entries
