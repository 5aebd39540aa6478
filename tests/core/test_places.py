import warnings
from types import SimpleNamespace

import pytest

from exchange.core import places
from exchange.core.places import Point, find_place, from_usng, great_circle_miles, timezone_at, to_usng

METRE = 1 / 1609.344
MONUMENT = Point(38.88946, -77.03524)


def test_a_point_goes_to_the_grid_and_back():
    assert to_usng(MONUMENT).startswith("18S UJ 2348")
    assert great_circle_miles(from_usng(to_usng(MONUMENT).lower()), MONUMENT) < METRE


def test_a_short_reference_is_the_middle_of_its_square():
    assert to_usng(from_usng("4Q FJ 24 55"))[:9] in ("4Q FJ 244", "4Q FJ 245")


@pytest.mark.parametrize("text", ["18S UJ 123", "99S UJ 23 06", "18S AA 23 06", "Raleigh"])
def test_what_is_no_reference_is_refused(text):
    with pytest.raises(ValueError, match="National Grid"):
        from_usng(text)


@pytest.mark.filterwarnings("ignore:.*Latitude Warning")
@pytest.mark.parametrize("text", ["18R UJ 2348 0648", "18C UJ 2348 0648", "18S UK 2924 4000"])
def test_a_square_outside_its_band_of_latitude_is_refused(text):
    with pytest.raises(ValueError, match="National Grid"):
        from_usng(text)


def test_reading_a_reference_does_not_change_how_other_threads_warn(monkeypatch):
    def convert(_):
        during.extend(warnings.filters)
        return MONUMENT

    from_usng("18S UJ 2348 0648")
    during = []
    monkeypatch.setattr(places, "_converter", lambda: SimpleNamespace(toLatLon=convert))
    from_usng("18S UJ 2348 0648")
    assert during == warnings.filters


def test_the_published_grid_vectors_hold_to_a_metre(shared):
    lines = (shared / "data/geo/geoToMgrs_WE.txt").read_text(errors="replace").splitlines()
    vectors = [cells for cells in (line.split("\t") for line in lines) if "Successful" in "".join(cells[-2:])]
    assert len(vectors) > 1000
    for cells in vectors[::20]:
        point, expected = Point(float(cells[7]), float(cells[8])), cells[10]
        assert great_circle_miles(from_usng(expected), point) < 1.5 * METRE, expected
        assert great_circle_miles(from_usng(to_usng(point)), point) < METRE, expected


@pytest.mark.parametrize(
    ("text", "state", "near"),
    [
        ("Doña Ana County", "NM", (32.3, -106.8)),
        ("St. Tammany", "LA", (30.4, -90.0)),
        ("City of Wilmington, North Carolina", "NC", (34.2, -77.9)),
        ("6830", "CT", (41.0, -73.6)),
    ],
)
def test_a_place_is_found_however_its_name_is_spelt(text, state, near):
    assert great_circle_miles(find_place(text, state), Point(*near)) < 15


@pytest.mark.parametrize(
    ("point", "zone"),
    [
        (Point(30.42, -87.22), "America/Chicago"),
        (Point(30.44, -84.28), "America/New_York"),
        (Point(30.0, -92.0), "America/New_York"),
    ],
    ids=["Pensacola", "Tallahassee", "far from the state"],
)
def test_in_a_state_of_two_zones_a_point_has_that_of_a_zip_code_nearby(point, zone):
    assert timezone_at(point, "FL") == zone
