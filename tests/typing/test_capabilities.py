import pytest
from marshmallow import ValidationError

from exchange.core import fields as f
from exchange.core.errors import Invalid
from exchange.typing.capabilities import (
    assess,
    describe_measurements,
    shortfalls,
    shortfalls_against,
    types_met,
)
from exchange.typing.catalogue import built_in
from exchange.typing.schemas import Capabilities, capability_rows

find = built_in().find
TANKER = {"personnel": 2, "tank_gal": 3000, "pump_gpm": 250}


def test_a_tanker_meets_the_types_below_it_and_is_told_what_the_next_needs():
    found = assess(find("tanker"), TANKER)
    assert (found.met, found.next_type) == ((2, 3), 1)
    assert [*map(str, found.lacking)] == [
        "Water tank: 3,000 gal, needs 4,000 gal",
        "Pump flow: 250 gpm, needs 300 gpm",
    ]


def test_exactly_the_minimums_of_any_known_type_meet_it():
    for entry in built_in().entries.values():
        for level in entry.known_levels:
            assert not entry.minimums[level] or level in types_met(entry, entry.minimums[level])


def test_the_best_type_lacks_nothing():
    found = assess(find("tanker"), TANKER | {"tank_gal": 4000, "pump_gpm": 300})
    assert (found.met, found.next_type, found.lacking) == ((1, 2, 3), None, ())


def test_a_high_volume_pump_does_not_meet_the_high_pressure_types():
    assert types_met(find("Portable Pump"), {"pump_gpm": 400, "pump_psi": 25}) == [1]


def test_with_no_type_met_the_nearest_is_next():
    found = assess(find("Portable Pump"), {"pump_gpm": 10, "pump_psi": 10})
    assert (found.met, found.next_type) == ((), 3)


def test_a_heavy_engine_misses_a_weight_ceiling():
    (missed,) = shortfalls_against(find("brush truck"), 6, {"gross_weight_lb": 22000, "tank_gal": 300})
    assert str(missed) == "Gross weight: 22,000 lb, needs at most 19,500 lb"


def test_what_was_not_measured_meets_nothing_but_contradicts_no_claim():
    assert types_met(find("tanker"), {"tank_gal": 5000}) == []
    assert shortfalls_against(find("tanker"), 1, {"tank_gal": 5000}) == []
    assert [*map(str, shortfalls({}, {"personnel": 1}))] == ["Staffing: not recorded, needs 1 person"]


def test_a_type_with_an_unknown_figure_is_never_said_to_be_met():
    assert types_met(find("8-508-1019"), {"personnel": 50}) == [2]


def test_measurements_are_described_with_their_units():
    assert describe_measurements({"pump_and_roll": 1, "pump_gpm": 1250.0}) == [
        ("Pump flow", "1,250 gpm"),
        ("Pump and roll", "yes"),
    ]


class Measured(f.Schema):
    capabilities = Capabilities()


@pytest.mark.parametrize("given", [TANKER, [*capability_rows(TANKER), {}]])
def test_capabilities_are_taken_as_an_object_or_as_a_forms_rows(given):
    loaded = Measured().load({"capabilities": given})
    assert loaded == Measured().dump(loaded) == {"capabilities": TANKER}


@pytest.mark.parametrize(
    ("given", "place"),
    [
        ({"wings": 2}, "capabilities.wings.capability"),
        ({"pump_gpm": -1}, "capabilities.pump_gpm.value"),
        ({"pump_gpm": "NaN"}, "capabilities.pump_gpm.value"),
        ({"pump_gpm": None}, "capabilities.pump_gpm.value"),
        ([{"capability": "pump_gpm"}], "capabilities.0.value"),
        (capability_rows({"pumps": 1}) * 2, "capabilities.1.capability"),
        ("many", "capabilities"),
    ],
)
def test_bad_capabilities_are_refused_at_their_place(given, place):
    with pytest.raises(ValidationError) as refused:
        Measured().load({"capabilities": given})
    assert list(Invalid.in_fields(refused.value.messages).fields) == [place]
