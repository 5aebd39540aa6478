"""The built-in tables, held against each other and against their sources."""

import json
import re
from collections import Counter
from itertools import combinations

import pytest

from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import (
    UNKNOWN,
    ResourceKind,
    Typed,
    built_in,
    implied_substitutions,
    normalize_name,
)
from tests.builders import ALS, BLS, ENGINE, PUMP, STRIKE_TEAM

ENTRIES = built_in().entries
ANY_LOWER = ["4-508-1287", "8-508-1020", "4-508-1248", "2-508-1050", STRIKE_TEAM]


def pairs(code, *levels):
    return {(Typed(code, sent), Typed(code, replaced)) for sent, replaced in levels}


def test_the_substitution_table_follows_the_minimums_but_for_named_exceptions():
    implied = {pair for entry in ENTRIES.values() for pair in implied_substitutions(entry)}
    too_heavy_for_haulers_and_bridges = pairs("X-DOZER", *combinations(range(1, 5), 2))
    not_low_and_slow = pairs("6-508-1003", (1, 2))
    a_jet_is_no_rodder = pairs("7-508-1208", (1, 3), (2, 3))
    advanced_for_basic = {
        (Typed(ALS, None), Typed(BLS, None)),
        (Typed("3-508-1294", None), Typed("3-508-1295", None)),
    }
    table = built_in().substitutions
    assert implied - table == too_heavy_for_haulers_and_bridges | not_low_and_slow | a_jet_is_no_rodder
    assert table - implied == advanced_for_basic


def test_the_most_borrowed_definitions_have_exactly_these_substitutions():
    named = {ENGINE, PUMP, ALS, BLS, "X-WILDLAND-ENGINE", *ANY_LOWER}
    expected = pairs(ENGINE, (1, 2)) | {(Typed(ALS, None), Typed(BLS, None))}
    for code in ANY_LOWER:
        expected |= pairs(code, *combinations(ENTRIES[code].types, 2))
    assert {(a, b) for a, b in built_in().substitutions if {a.definition, b.definition} & named} == expected


def test_no_name_or_alias_means_two_definitions():
    names = Counter(
        key for one in ENTRIES.values() for key in {*map(normalize_name, (one.code, one.name, *one.aliases))}
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_each_capability_is_known_and_has_a_figure_for_each_type():
    rows = [(entry, key, row) for entry in ENTRIES.values() for key, row in entry.figures.items()]
    assert {key for _, key, _ in rows} == CAPABILITIES.keys()
    assert [entry.code for entry, _, row in rows if len(row) != len(entry.levels)] == []


def test_every_team_says_what_is_known_of_its_staffing():
    teams = [one for one in ENTRIES.values() if one.kind is ResourceKind.TEAM]
    assert len(teams) > 100
    assert [one.code for one in teams if "personnel" not in one.figures] == []


def test_an_illegible_figure_is_unknown_and_no_minimum():
    direction_finders = ENTRIES["8-508-1019"]
    assert direction_finders.figures["personnel"] == (UNKNOWN, 2)
    assert direction_finders.minimums == {1: {}, 2: {"personnel": 2}}


@pytest.mark.parametrize("name", ["brush truck", "Dozer", "generator", "dump truck", "light tower", "MREs"])
def test_what_rtlt_lacks_is_there_without_a_link_to_fema(name):
    assert built_in().find(name).url is None


@pytest.fixture
def published(shared):
    records = json.loads((shared / "data/rtlt/FEMA_RTLT_NQS_Database.json").read_text())["records"]
    return {one["fema_id"]: one for one in records if re.fullmatch(r"\d+-50[89]-\d+", one["fema_id"])}


def test_every_published_definition_and_position_is_there(published, shared):
    listings = [shared / "data/rtlt" / name for name in ("fema_resource_types_raw.json", "positions_db.json")]
    listed = {one["id"] for listing in listings for one in json.loads(listing.read_text())}
    assert {code for code, entry in ENTRIES.items() if entry.url} == published.keys() | listed
    for code, record in published.items():
        assert ENTRIES[code].name.split() == record["name"].split()
        assert ENTRIES[code].url == record["source_url"].partition("?")[0]


def test_every_figure_appears_in_the_published_text(published):
    summed = {("3-508-1030", "personnel"), ("9-508-1271", "personnel"), ("9-508-1272", "personnel")}
    missing = set()
    for code, record in published.items():
        text = " ".join(map(str, record.get("components", {}).values())).replace(",", "")
        printed = {float(number) for number in re.findall(r"\d+", text)}
        for figures in ENTRIES[code].minimums.values():
            for key, figure in figures.items():
                is_just_over = figure % 100 == 1 and figure - 1 in printed
                if figure not in printed and not is_just_over:
                    missing.add((code, key))
    assert missing <= summed
