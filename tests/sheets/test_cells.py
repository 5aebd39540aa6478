import math
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from exchange.core.places import to_usng
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.coordinates import UNKNOWN_GRID, find_pair, read_axis, settle, settle_utm
from tests.sheets.test_reading import read


def column_of(reader, *texts, separator=",", **choices):
    content = f"id{separator}value\n" + "".join(f'E{separator}"{text}"\n' for text in texts)
    rows, problems = read(content, [FileColumn("id"), FileColumn("value", reader)], **choices)
    return [value for _, value in rows], [f"{one.severity}: {one.message}" for one in problems]


@pytest.mark.parametrize(
    "text",
    [
        "46266",
        "2026-09-01",
        "2026/9/1",
        "20260901",
        "1-Sep-26",
        "Sept 1st, 2026",
        "Tue, 1 September 2026 23:30 HST",
    ],
)
def test_a_date_is_read_in_any_usual_spelling(text):
    assert column_of(cells.day, text, "") == ([date(2026, 9, 1), None], [])


def test_a_column_of_ambiguous_dates_is_month_first_and_says_so_until_one_shows_otherwise():
    assert column_of(cells.day, "03/04/2026") == (
        [date(2026, 3, 4)],
        ["warning: Dates are read month first, so “03/04/2026” is 4 Mar."],
    )
    assert column_of(cells.day, "03/04/2026", "13/04/2026")[0] == [date(2026, 4, 3), date(2026, 4, 13)]
    assert column_of(cells.day, "03/04/2026", date_order="day_first") == ([date(2026, 4, 3)], [])


def test_a_date_that_must_be_certain_is_asked_about_and_so_is_one_in_a_column_of_both_orders():
    question = "error: Is “03/04/2026” month first or day first? Choose the file's date order."
    assert column_of(cells.certain_day, "03/04/2026") == ([], [question])
    assert column_of(cells.day, "03/04/2026", "13/04/2026", "04/13/2026")[1] == [question]


def test_a_time_keeps_its_offset_or_stays_a_wall_clock_time():
    assert cells.moment("9/28/2026 2:30 PM EDT") == datetime(2026, 9, 28, 18, 30, tzinfo=UTC)
    assert cells.moment("46266.5").isoformat() == "2026-09-01T12:00:00"


def test_amounts_keep_their_digits_and_nothing_else_is_a_number():
    amount = cells.exact(2, least=-1000)
    assert column_of(amount, "8,975.00", "$1,500", "(50.00)", "50-")[0] == [8975, 1500, -50, -50]
    for text in ("NaN", "1e3", "1234,56", "1 2", "0.001"):
        values, (said,) = column_of(amount, text)
        assert (values, said[:5]) == ([], "error")


def test_a_comma_is_decimal_only_where_the_file_shows_it_or_the_user_says_so():
    amount = cells.exact()
    assert column_of(amount, "1234,56", "1.200", separator=";") == ([Decimal("1234.56"), 1200], [])
    assert column_of(amount, "1234,56", decimal_mark="comma") == ([Decimal("1234.56")], [])
    assert "thousands or decimals" in column_of(amount, "1.200", separator=";")[1][0]


def test_a_word_for_nothing_is_blank_with_a_warning():
    assert column_of(cells.number(), "n/a") == ([None], ["warning: “n/a” was read as blank."])


@pytest.mark.parametrize("text", ["6830", "06830", "6830.0", "06830-1234", "068301234", "6,830"])
def test_a_zip_code_gets_its_leading_zero_back(text):
    assert cells.zip_code(text) == "06830"


@pytest.mark.parametrize(
    "text", ["-78.68", "−78,68", "78.68 W", "(78.68)", "78°40'48\"W", "W 78 40.8", "-7.868e1"]
)
def test_a_coordinate_is_read_in_any_usual_spelling(text):
    assert read_axis(text) == pytest.approx(-78.68)


@pytest.mark.parametrize(
    "text", ["1 Main St\nRALEIGH, NC 27601\n(35.8, -78.6)", "POINT (-78.6 35.8)", "35.8N 78.6W"]
)
def test_a_pair_is_found_inside_a_cell(text):
    assert find_pair(text) == (35.8, -78.6)


@pytest.mark.parametrize(
    ("pair", "slip"), [((-78.6, 35.8), "swapped"), ((35.8, 78.6), "minus sign"), ((78.6, 35.8), "unsigned")]
)
def test_swapped_and_unsigned_coordinates_are_put_right_aloud(pair, slip):
    point, remark = settle(*pair)
    assert point == (35.8, -78.6)
    assert slip in remark


def test_guam_keeps_its_eastern_longitude_and_only_web_mercator_is_projected():
    assert settle(13.44, 144.79) == ((13.44, 144.79), None)
    x, y = 6_378_137 * math.radians(-80), 6_378_137 * math.asinh(math.tan(math.radians(37.25)))
    assert settle(y, x) == ((37.25, -80), None)
    assert settle(738_000, 2_105_000)[0] is None


@pytest.mark.parametrize("text", ["-8,902,931.5", "-8.902.931,5", "-8 902 931,5"])
def test_metres_may_have_their_thousands_marked_but_degrees_keep_three_places(text):
    assert (read_axis(text), read_axis("738,000"), read_axis("-78,680")) == (-8_902_931.5, 738_000, -78.68)


@pytest.mark.parametrize(
    ("zone", "easting", "northing", "grid_zone"),
    [(17, 713_512, 3_964_034, "17S"), (6, 344_256, 6_790_478, "6V"), (2, 532_490, 8_421_612, "2L")],
)
def test_utm_agrees_with_the_national_grid_to_the_metre(zone, easting, northing, grid_zone):
    point, remark = settle_utm(zone, easting + 0.5, northing + 0.5)
    read_zone, _, east, north = to_usng(point).split()
    assert (read_zone, int(east), int(north), remark) == (grid_zone, easting % 10**5, northing % 10**5, None)


def test_no_pair_that_could_be_state_plane_is_read_without_a_word():
    feet = range(20_000, 28_000_000, 190_000)
    assert all(settle(y, x)[1] for y in feet for x in feet)
    assert settle(738_000, 2_105_000) == (None, UNKNOWN_GRID)
    assert settle_utm(17, 641_600, 224_900)[0] is None


def test_an_expiry_may_be_a_month_which_lasts_to_its_end():
    assert column_of(cells.expiry, "02/2028", "Jun 2027")[0] == [date(2028, 2, 29), date(2027, 6, 30)]
    assert column_of(cells.day, "02/2028")[0] == []
