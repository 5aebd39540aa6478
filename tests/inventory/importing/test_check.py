import subprocess
import sys

import pytest
from click.testing import CliRunner

from exchange.cli.main import main
from exchange.inventory.importing.listing.suggestions import suggest
from exchange.sheets.reading import read_path
from exchange.typing.catalogue import built_in
from tests.builders import ALS, ENGINE
from tests.inventory.importing.builders import check, column, errors_of

AERIAL, WILDLAND = "4-508-1273", "X-WILDLAND-ENGINE"


def test_a_resource_has_the_folders_columns_with_their_defaults(checked):
    (resource,) = checked(f"id,definition,type,lead_hours\n00742,{ENGINE},Type I,2.5\n")["resources"]
    assert resource == resource | {
        **{
            "owner": None,
            "id": "00742",
            "definition": ENGINE,
            "type": 1,
            "quantity": 1,
            "status": "available",
        },
        **{
            "mutual_aid": True,
            "latitude": None,
            "lead_hours": 2.5,
            "max_days": None,
            "states": [],
            "suggested": None,
        },
    }


def test_columns_are_told_apart_by_their_cells_as_well_as_their_headings(checked):
    found = checked(
        "Unit,Type,Status,Location,GPM,VIN,Inspection Due\n"
        'E-1,Pumper,In Service,Station 1,"1,500 gpm",1FT01,46266\nB-2,Brush Truck,OOS,Station 2,,1FT02,\n'
    )
    assert column(found, "id") == ["E-1", "B-2"]
    assert column(found, "status") == ["available", "out_of_service"]
    assert column(found, "suggested") == [{"definition": code, "type": None} for code in (ENGINE, WILDLAND)]
    assert column(found, "attributes") == [{"Inspection Due": "2026-09-01"}, {}]
    assert (column(found, "pump_gpm"), column(found, "home_location")) == (
        [1500, None],
        ["Station 1", "Station 2"],
    )


def test_a_list_of_counts_keeps_every_row_and_names_each_by_its_department(checked):
    found = checked("Department,Equipment Class,Count\nRoads,Van,2\nParks,Van,3\nParks,Van,4\n")
    assert column(found, "name") == ["Van, Roads", "Van, Parks", "Van, Parks (2)"]
    assert column(found, "quantity") == [2, 3, 4]


def test_a_list_of_stations_gets_no_vehicle_suggestions(checked):
    found = checked("Facility Name,Phone\nEngine 5,555-0100\n")
    assert (column(found, "kind"), column(found, "suggested")) == (["facility"], [None])


@pytest.mark.parametrize(
    ("repeats", "kept"),
    [
        ("first", {"7": "A", "8": "B"}),
        ("last", {"7": "C", "8": "B"}),
        ("all", {"7": "A", "8": "B", "7 (2)": "C"}),
    ],
)
def test_a_repeated_id_is_one_warning_with_a_choice(checked, repeats, kept):
    found = checked("id,name\n7,A\n8,B\n7,C\n", "--repeats", repeats)
    assert dict(zip(column(found, "id"), column(found, "name"), strict=True)) == kept
    assert [(one["severity"], one["rows"]) for one in found["problems"]] == [("warning", [4])]


def test_each_row_is_placed_by_the_most_exact_thing_that_it_says(checked):
    found = checked(
        "id,lat,long,usng,zip,city,county,state\n1,35.8,-78.6,,6830,,,\n2,,,18S UJ 2348 0648,6830,,,\n"
        "3,,,,6830,Raleigh,,\n4,,,,,Raleigh,Dare,NC\n5,,,,,Nowhereville,Dare,NC\n6,,,,,Raleigh,,\n"
    )
    assert column(found, "placed_by") == ["coordinates", "usng", "zip", "city", "county", "owner"]
    assert column(found, "latitude") == pytest.approx([35.8, 38.89, 41.04, 35.8, 35.7, None], abs=0.3)
    assert found["resources"][2]["zip"] == "06830"
    assert [(one["rows"], one["column"]) for one in found["problems"]] == [([6], "city"), ([7], "city")]


def test_every_bad_row_is_named_and_the_good_ones_are_still_shown(checked):
    found = checked(
        f"id,definition,type,latitude,longitude,status\n1,{ENGINE},9,,,\n2,Unicorn,,,,\n3,,,35,,\n"
        f"4,,,95,-78,\n,{ALS},,,,\n6,,,,,avialable\n7,{ALS},,,,\n"
    )
    assert sorted(errors_of(found)) == [
        *(
            ([2], "type"),
            ([3], "definition"),
            ([4], "latitude"),
            ([5], "latitude"),
            ([6], "id"),
            ([7], "status"),
        )
    ]
    assert column(found, "id") == ["7"]


def test_a_heading_can_be_mapped_by_hand_and_a_wrong_mapping_is_an_error(checked):
    assert errors_of(checked("Rig,Colour\nE1,red\n")) == [([], "id")]
    assert column(checked("Rig,Colour\nE1,red\n", "--column", "Rig=id"), "id") == ["E1"]
    assert "no column “ident”" in checked("Rig\nE1\n", "--column", "Rig=ident")["problems"][0]["message"]


def test_the_plain_report_says_what_was_read_and_can_write_the_marked_workbook(tmp_path):
    (tmp_path / "fleet.csv").write_text("Unit No,Description,Qty\n1,Pumper,1\n2,Van,x\n")
    result = CliRunner().invoke(
        main, ["check", f"{tmp_path}/fleet.csv", "--annotate", f"{tmp_path}/marked.xlsx"]
    )
    assert result.exit_code == 1
    assert "(Pumper) (suggested)" in result.output
    assert "Error: row 3, column quantity: “x” is not a number" in result.output
    assert read_path(tmp_path / "marked.xlsx").rows[1][1][-1].startswith("quantity:")


@pytest.mark.system
def test_checking_loads_neither_the_web_framework_nor_the_database():
    script = (
        "import sys; from exchange.cli.main import main;"
        "main(['check', 'examples/coast/resources.csv'], standalone_mode=False);"
        "sys.exit(str({'flask', 'sqlalchemy', 'zipcodes'} & set(sys.modules) or '') or 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("FIRE PUMPER", (ENGINE, None)),
        ("Engine 12", (ENGINE, None)),
        ("2015 Pierce Pumper 1500 GPM", (ENGINE, None)),
        ("Engine, Type II", (ENGINE, 2)),
        ("Type 6 Engine", (WILDLAND, 6)),
        ("Type 3 brush engine", (WILDLAND, 3)),
        ("Ladder 24", (AERIAL, None)),
        ("Type III ALS ambulance", (ALS, None)),
        ("TRUCK - 12 YD DUMP - CLASS 8", ("X-DUMP-TRUCK", None)),
        ("TRUCK - AERIAL LIFT - 55` TELELECT", ("X-BUCKET-TRUCK", None)),
        ("Generators", ("X-GENERATOR", None)),
    ],
)
def test_a_description_that_surely_means_a_definition_is_suggested(words, meant):
    assert suggest(built_in(), words) == meant


@pytest.mark.parametrize(
    "words",
    [
        *(
            "ANTIQUE PUMPER",
            "TRAILER - EXCAVATOR",
            "TRUCK - OIL TANKER",
            "Diesel engine",
            "Type 3 Engine",
            "Tender",
        ),
        *(
            "Ladder 24 ft",
            "Ladder",
            "Tiller",
            "Ambulance",
            "Engine 1/Ladder 24",
            "Water 3",
            "VAN WITH GENERATOR",
            "",
        ),
    ],
)
def test_a_description_that_could_mean_something_else_gets_no_suggestion(words):
    assert suggest(built_in(), words) is None


def test_a_citys_fleet_keeps_its_ids_and_only_its_fire_apparatus_is_suggested_as_such(shared):
    found = check(shared / "data/inventories/seattle_active_fleet_2015.csv")
    assert (len(found["resources"]), found["resources"][0]["id"]) == (4004, "01035")
    typed = [(one["suggested"], one["description"]) for one in found["resources"] if one["suggested"]]
    assert [words for one, words in typed if one["definition"] == ENGINE] == ["FIRE PUMPER"] * 47
    assert all(words.startswith("FIRE ") for one, words in typed if one["definition"] == AERIAL)
    assert {one["type"] for one, _ in typed} == {None}


@pytest.mark.parametrize(
    ("name", "count", "south", "north", "west", "east"),
    [
        ("fdny_firehouses", 219, 40.4, 41, -74.3, -73.6),
        ("chicago_fire_stations", 92, 41.6, 42.1, -88, -87.5),
        ("virginia_fire_stations_usgs", 1009, 36.5, 39.5, -83.7, -75.2),
    ],
)
def test_published_station_lists_are_placed_where_they_are(shared, name, count, south, north, west, east):
    found = check(shared / f"data/inventories/{name}.csv")
    assert (len(found["resources"]), errors_of(found), set(column(found, "suggested"))) == (count, [], {None})
    assert all(
        south < one["latitude"] < north and west < one["longitude"] < east for one in found["resources"]
    )


def test_a_countys_counts_by_department_all_arrive(shared):
    found = check(shared / "data/inventories/montgomery_md_fleet_counts_dirty.csv")
    assert (len(set(column(found, "name"))), column(found, "quantity")[:4]) == (53, [1, 2, 1, 8])
